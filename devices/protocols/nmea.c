/* NMEA 0183: fixes from GGA sentences, and their accuracy from GST where it is sent. */
#include "devices/protocols/driver.h"

#include "estimator/text.h"

#include <glib/gi18n.h>

#define LONGEST_SENTENCE 400
#define MAX_FIELDS 16
#define ACCURACY_LIFE_NS (3 * PEL_NS_PER_S)

enum {
  GGA_TIME = 1,
  GGA_LATITUDE,
  GGA_LONGITUDE = 4,
  GGA_QUALITY = 6,
  GGA_ALTITUDE = 9,
  GGA_SEPARATION = 11,
};
enum { GST_NORTH_SIGMA = 6, GST_EAST_SIGMA, GST_UP_SIGMA };

typedef struct {
  PelDriver base;
  double horizontal_sigma_m, vertical_sigma_m;
  int64_t accuracy_ns;
} Nmea;

static int
checksum (const char *body, size_t size)
{
  uint8_t sum = 0;
  for (size_t i = 0; i < size; i++)
    sum ^= (uint8_t) body[i];
  return sum;
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  const char *text = (const char *) bytes;
  if (text[0] == '\r' || text[0] == '\n')
    return (PelFrame){ PEL_FRAME_FILLER, 1, 0 };
  if (text[0] != '$')
    return pel_frame_noise ();
  size_t star = 1;
  for (; star < size && text[star] != '*'; star++)
    if (text[star] == '$' || !g_ascii_isprint (text[star]) || star > LONGEST_SENTENCE)
      return (PelFrame){ PEL_FRAME_SPOILT, star, 0 };
  if (size < star + 3)
    return pel_frame_incomplete ();
  const int high = g_ascii_xdigit_value (text[star + 1]);
  const int low = g_ascii_xdigit_value (text[star + 2]);
  return pel_frame_checked (star > 4 && high >= 0 && low >= 0
                                && high * 16 + low == checksum (text + 1, star - 1),
                            star + 3, PEL_EVIDENCE_SURE);
}

/* NaN for a field that is empty or no number. */
static double
read_number (const char *field)
{
  double value;
  return pel_text_to_double (field, &value) ? value : NAN;
}

/* From dddmm.mm and a hemisphere, which is one of two `letters`, the positive first. */
static double
read_degrees (const char *const *fields, const char *letters)
{
  const double value = read_number (fields[0]), minutes = fmod (value, 100);
  const char letter = fields[1][0];
  if (!(value >= 0 && minutes <= 60) || (letter != letters[0] && letter != letters[1]))
    return NAN;
  return (round ((value - minutes) / 100) + minutes / 60) * (letter == letters[0] ? 1 : -1);
}

static PelDeviceStamp
read_stamp (const char *hhmmss)
{
  const double value = read_number (hhmmss);
  if (!(value >= 0 && value < 240000))
    return PEL_NO_STAMP;
  const double seconds =
      floor (value / 10000) * 3600 + fmod (floor (value / 100), 100) * 60 + fmod (value, 100);
  return (PelDeviceStamp){ (uint64_t) llround (seconds * 1000) % PEL_MS_PER_DAY, 1e6,
                           PEL_MS_PER_DAY };
}

static void
take_gga (Nmea *self, const char *const *fields)
{
  const double quality = read_number (fields[GGA_QUALITY]);
  if (!(quality >= 1) || quality == 6 || quality == 7) /* dead reckoning, or typed in */
    return;
  const double separation_m = read_number (fields[GGA_SEPARATION]);
  const bool has_accuracy = self->base.now_ns - self->accuracy_ns < ACCURACY_LIFE_NS;
  const PelGpsFix fix = {
    .latitude_deg = read_degrees (fields + GGA_LATITUDE, "NS"),
    .longitude_deg = read_degrees (fields + GGA_LONGITUDE, "EW"),
    .altitude_m = read_number (fields[GGA_ALTITUDE]) + (isnan (separation_m) ? 0 : separation_m),
    .horizontal_sigma_m = has_accuracy ? self->horizontal_sigma_m : 0,
    .vertical_sigma_m = has_accuracy ? self->vertical_sigma_m : 0,
  };
  pel_driver_emit (&self->base, (PelSample){ .kind = PEL_SAMPLE_GPS, .gps = fix },
                   read_stamp (fields[GGA_TIME]));
}

static void
take_gst (Nmea *self, const char *const *fields)
{
  const double north_m = read_number (fields[GST_NORTH_SIGMA]);
  const double east_m = read_number (fields[GST_EAST_SIGMA]);
  self->horizontal_sigma_m = fmax (hypot (north_m, east_m) / G_SQRT2, 0); /* 0 for NaN */
  self->vertical_sigma_m = fmax (read_number (fields[GST_UP_SIGMA]), 0);
  self->accuracy_ns = self->base.now_ns;
}

static void
take (void *data, const uint8_t *sentence, size_t size)
{
  char body[LONGEST_SENTENCE + 1] = "", *rest = body;
  memcpy (body, sentence + 1, size - 4);
  const char *fields[MAX_FIELDS];
  for (int i = 0; i < MAX_FIELDS; i++)
    fields[i] = rest != NULL ? strsep (&rest, ",") : "";
  if (strlen (fields[0]) != 5 || fields[0][0] == 'P') /* a maker's own */
    return;
  if (g_str_equal (fields[0] + 2, "GGA"))
    take_gga (data, fields);
  else if (g_str_equal (fields[0] + 2, "GST"))
    take_gst (data, fields);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Nmea),
  .find = find,
  .take = take,
  .is_text = true,
  .barren_notice = N_ ("The GPS receiver reports no fix. Give its antenna a view of the sky, and "
                       "check that GGA sentences are turned on."),
};

G_GNUC_PRINTF (2, 3)
static void
send_sentence (PelEmulator *emulator, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *body = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *sentence =
      g_strdup_printf ("$%s*%02X\r\n", body, checksum (body, strlen (body)));
  pel_emulator_send (emulator, sentence, strlen (sentence));
}

static char *
write_degrees (double angle_deg, int digits, const char *letters)
{
  const uint64_t per_minute = 10000000;
  const uint64_t units = wire_round (fabs (angle_deg) * 60 * (double) per_minute, 0, 1e12);
  return g_strdup_printf ("%0*u%02u.%07u,%c", digits, (unsigned) (units / per_minute / 60),
                          (unsigned) (units / per_minute % 60), (unsigned) (units % per_minute),
                          letters[angle_deg < 0]);
}

static void
emulator_put (void *data, const PelSample *sample)
{
  if (sample->kind != PEL_SAMPLE_GPS)
    return;
  const PelGpsFix *fix = &sample->gps;
  const unsigned ms = (uint64_t) sample->time_ns / PEL_NS_PER_MS % PEL_MS_PER_DAY, s = ms / 1000;
  g_autofree char *time =
      g_strdup_printf ("%02u%02u%02u.%03u", s / 3600, s / 60 % 60, s % 60, ms % 1000);
  g_autofree char *latitude = write_degrees (fix->latitude_deg, 2, "NS");
  g_autofree char *longitude = write_degrees (fix->longitude_deg, 3, "EW");
  char altitude[G_ASCII_DTOSTR_BUF_SIZE], level[sizeof altitude], up[sizeof altitude];
  g_ascii_formatd (altitude, sizeof altitude, "%.3f", fix->altitude_m);
  g_ascii_formatd (level, sizeof level, "%.3f", fix->horizontal_sigma_m);
  g_ascii_formatd (up, sizeof up, "%.3f", fix->vertical_sigma_m);
  send_sentence (data, "GNGST,%s,,,,,%s,%s,%s", time, level, level, up);
  send_sentence (data, "GNGGA,%s,%s,%s,1,12,,%s,M,0.0,M,,", time, latitude, longitude, altitude);
}

static const struct PelEmulatorClass emulator_class = { .size = sizeof (PelEmulator),
                                                        .put = emulator_put };

const PelProtocol pel_protocol_nmea = {
  .name = "nmea",
  .label = N_ ("NMEA GPS"),
  .default_baud = 9600,
  .bauds = (const int[]){ 9600, 38400, 115200, 4800, 57600, 0 },
  .udp_port = 10110,
  .kinds = PEL_INPUT (PEL_SAMPLE_GPS),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
