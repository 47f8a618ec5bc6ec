/* Lines of numbers, as a microcontroller prints them. */
#include "devices/protocols/driver.h"

#include "estimator/text.h"

#include <glib/gi18n.h>

#define LONGEST_LINE 1000
#define MAX_COLUMNS 32
#define EVIDENCE 12
#define MISFITS_TO_REPORT 20
#define SEPARATORS " \t\r\n,;|"
#define SEPARATORS_WITH_DECIMAL_COMMA " \t\r\n;|"

typedef enum { AX, GX = AX + 3, MX = GX + 3, TIME = MX + 3, SKIP, COLUMN_KINDS } Column;
static const char *const column_names[] = { "ax", "ay", "az", "gx", "gy",   "gz",
                                            "mx", "my", "mz", "t",  "skip", NULL };

typedef struct {
  int count; /* 0 for "auto" */
  Column columns[MAX_COLUMNS];
  bool has[COLUMN_KINDS];
} Layout;

typedef struct {
  Layout layout;
  double units[TIME]; /* of the columns, in SI */
  double time_unit_ns;
} Setup;

G_GNUC_PRINTF (2, 3)
static bool
refuse (GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_propagate_error (
      error, g_error_new_valist (PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION, format, arguments));
  va_end (arguments);
  return false;
}

static bool
add_column (Layout *layout, const char *name, GError **error)
{
  Column column = AX;
  while (column < COLUMN_KINDS && g_ascii_strcasecmp (name, column_names[column]) != 0)
    column++;
  if (column == COLUMN_KINDS)
    return refuse (
        error, _ ("“%s” is no column. Use t, ax, ay, az, gx, gy, gz, mx, my, mz and skip."), name);
  if (column != SKIP && layout->has[column])
    return refuse (error, _ ("Name the column %s only once."), name);
  if (layout->count == MAX_COLUMNS)
    return refuse (error, _ ("Use at most %d columns."), MAX_COLUMNS);
  layout->has[column] = true;
  layout->columns[layout->count++] = column;
  return true;
}

static bool
parse_layout (const char *text, Layout *layout, GError **error)
{
  *layout = (Layout){ 0 };
  if (g_ascii_strcasecmp (text, "auto") == 0)
    return true;
  g_auto (GStrv) names = g_strsplit_set (text, SEPARATORS, -1);
  for (char **name = names; *name != NULL; name++)
    if (**name != '\0' && !add_column (layout, *name, error))
      return false;
  const bool has_field = layout->has[MX] || layout->has[MX + 1] || layout->has[MX + 2];
  for (Column column = AX; column < (has_field ? TIME : MX); column++)
    if (!layout->has[column])
      return refuse (error, _ ("Add the column %s, as in t,ax,ay,az,gx,gy,gz."),
                     column_names[column]);
  return true;
}

static bool
check_layout (const char *text, GError **error)
{
  Layout layout;
  return parse_layout (text, &layout, error);
}

/* The customary layout of so many columns; its count is 0 if there is none. */
static Layout
guess_layout (int count)
{
  Layout layout = { 0 };
  if (count != 6 && count != 7 && count != 9 && count != 10)
    return layout;
  if (count % 3 == 1)
    add_column (&layout, column_names[TIME], NULL);
  for (Column column = AX; layout.count < count; column++)
    add_column (&layout, column_names[column], NULL);
  return layout;
}

static Setup
read_setup (const PelOptions *options)
{
  static const double accel[] = { 1, PEL_STANDARD_GRAVITY_MPS2, 1e-3 * PEL_STANDARD_GRAVITY_MPS2 };
  static const double gyro[] = { 1, PEL_RAD_PER_DEG }, field[] = { 1e-6, 1e-4, 1e-7, 1 };
  static const double time_ns[] = { 1e3, 1e6, 1e9, 1 };
  Setup setup = { .time_unit_ns = time_ns[pel_options_choice (options, "time_unit")] };
  parse_layout (pel_options_text (options, "columns"), &setup.layout, NULL);
  for (int axis = 0; axis < 3; axis++) {
    setup.units[AX + axis] = accel[pel_options_choice (options, "accel_unit")]
                             / pel_options_number (options, "accel_counts");
    setup.units[GX + axis] = gyro[pel_options_choice (options, "gyro_unit")]
                             / pel_options_number (options, "gyro_counts");
    setup.units[MX + axis] = field[pel_options_choice (options, "mag_unit")];
  }
  return setup;
}

/* millis () and micros () wrap at 32 bits. 0 for the other units. */
static uint64_t
wrap_ns (const Setup *setup)
{
  const uint64_t unit_ns = (uint64_t) setup->time_unit_ns;
  return unit_ns == 1000 || unit_ns == 1000000 ? unit_ns << 32 : 0;
}

typedef struct {
  PelDriver base;
  Setup setup;
  bool is_automatic;
  bool at_line_start; /* not so at first: the port may have opened in mid-line */
  int last_count, same_counts, misfits;
  double values[MAX_COLUMNS];
  Vec3 field_tesla;
} Text;

static void
init (void *data, const PelOptions *options)
{
  Text *self = data;
  self->setup = read_setup (options);
  self->is_automatic = self->setup.layout.count == 0;
}

/* Reads fields such as "1.5" or "ax:1.5", with NaN for other words. Returns how many there are. */
static int
read_fields (char *line, double values[MAX_COLUMNS])
{
  const char *separators = strchr (line, ';') != NULL ? SEPARATORS_WITH_DECIMAL_COMMA : SEPARATORS;
  int count = 0;
  for (char *rest = line; rest != NULL && count <= MAX_COLUMNS;) {
    const char *field = strsep (&rest, separators), *label_end = strpbrk (field, ":=");
    if (label_end != NULL)
      field = label_end + 1;
    if (*field == '\0')
      continue;
    if (count < MAX_COLUMNS && !pel_text_to_double (field, &values[count]))
      values[count] = NAN;
    count++;
  }
  return count;
}

static bool
fits (const Layout *layout, const double *values, int count)
{
  if (count != layout->count)
    return false;
  for (int i = 0; i < count; i++)
    if (layout->columns[i] != SKIP && isnan (values[i]))
      return false;
  return true;
}

static PelVerdict
judge_line (Text *self, char *line)
{
  const int count = read_fields (line, self->values);
  if (count == 0)
    return PEL_FRAME_FILLER;
  self->same_counts = count == self->last_count ? MIN (self->same_counts + 1, 1000) : 1;
  self->last_count = count;
  /* A damaged line must not change the layout, but a new sketch may. */
  const bool is_open = self->setup.layout.count == 0 || self->same_counts >= MISFITS_TO_REPORT;
  if (self->is_automatic && is_open && count != self->setup.layout.count) {
    const Layout guess = guess_layout (count);
    if (fits (&guess, self->values, count))
      self->setup.layout = guess;
  }
  if (fits (&self->setup.layout, self->values, count)) {
    self->misfits = 0;
    pel_driver_clear_notice (&self->base);
    return PEL_FRAME_PACKET;
  }
  if (self->misfits < MISFITS_TO_REPORT)
    self->misfits++;
  else if (self->same_counts >= MISFITS_TO_REPORT / 2 && count > 2)
    pel_driver_notify (&self->base,
                       _ ("The lines have %d fields, which are not the numbers expected. Name each "
                          "in the option columns, as in t,ax,ay,az,gx,gy,gz,skip."),
                       count);
  return PEL_FRAME_SPOILT;
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  Text *self = data;
  size_t length = 0;
  while (length < MIN (size, LONGEST_LINE) && bytes[length] != '\n' && bytes[length] != '\r')
    length++;
  if (length == LONGEST_LINE) {
    self->at_line_start = false;
    return (PelFrame){ PEL_FRAME_NOISE, length, 0 };
  }
  if (length == size)
    return pel_frame_incomplete ();
  const bool is_whole = self->at_line_start;
  self->at_line_start = true;
  if (!is_whole)
    return (PelFrame){ PEL_FRAME_NOISE, length + 1, 0 };
  if (memchr (bytes, '\0', length) != NULL)
    return (PelFrame){ PEL_FRAME_SPOILT, length + 1, 0 };
  char line[LONGEST_LINE];
  memcpy (line, bytes, length);
  line[length] = '\0';
  return (PelFrame){ judge_line (self, line), length + 1, EVIDENCE };
}

static PelDeviceStamp
make_stamp (const Setup *setup, double time)
{
  const uint64_t wrap = wrap_ns (setup);
  if (wrap > 0 && time < 0) /* printed as a signed long */
    time += 0x1p32;
  const double time_ns = time * setup->time_unit_ns;
  if (!setup->layout.has[TIME] || !(time_ns >= 0 && time_ns < 0x1p62))
    return PEL_NO_STAMP;
  const uint64_t ticks = (uint64_t) llround (time_ns);
  return (PelDeviceStamp){ wrap > 0 ? ticks % wrap : ticks, 1, wrap };
}

/* Takes the values that `find` left. */
static void
take (void *data, const uint8_t *line, size_t size)
{
  Text *self = data;
  const Setup *setup = &self->setup;
  double v[COLUMN_KINDS] = { 0 };
  for (int i = 0; i < setup->layout.count; i++) {
    const Column column = setup->layout.columns[i];
    v[column] = self->values[i] * (column < TIME ? setup->units[column] : 1);
  }
  const PelDeviceStamp stamp = make_stamp (setup, v[TIME]);
  pel_driver_emit_imu (&self->base, (PelImu){ vec3_load (v + GX), vec3_load (v + AX) }, stamp);
  const Vec3 field_tesla = vec3_load (v + MX);
  if (vec3_distance (field_tesla, self->field_tesla) > 0
      && pel_driver_emit_field (&self->base, field_tesla, stamp))
    self->field_tesla = field_tesla;
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Text),
  .init = init,
  .find = find,
  .take = take,
  .is_text = true,
  .counts_gaps = true,
  .slow_notice = N_ ("The lines come too slowly for tracking. Print 100 or more a second, at "
                     "115200 baud or faster."),
};

typedef struct {
  PelEmulator base;
  Setup setup;
  bool has_greeted;
} TextEmulator;

static void
emulator_init (void *data, const PelOptions *options)
{
  TextEmulator *self = data;
  self->setup = read_setup (options);
  if (self->setup.layout.count == 0)
    self->setup.layout = guess_layout (7);
}

static void
emulator_put (void *data, const PelSample *sample)
{
  TextEmulator *self = data;
  const Setup *setup = &self->setup;
  if (sample->kind != PEL_SAMPLE_IMU)
    return;
  const uint64_t wrap = wrap_ns (setup), time_ns = (uint64_t) sample->time_ns;
  double v[COLUMN_KINDS] = { 0 };
  vec3_store (v + AX, sample->imu.accel_mps2);
  vec3_store (v + GX, sample->imu.gyro_radps);
  vec3_store (v + MX, self->base.field_tesla);
  v[TIME] = (double) (wrap > 0 ? time_ns % wrap : time_ns) / setup->time_unit_ns;

  g_autoptr (GString) line = g_string_new (self->has_greeted ? "" : "IMU ready\r\n");
  self->has_greeted = true;
  for (int i = 0; i < setup->layout.count; i++) {
    const Column column = setup->layout.columns[i];
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    if (column < TIME)
      g_ascii_formatd (number, sizeof number, "%.7g", v[column] / setup->units[column]);
    else
      pel_text_from_double (number, v[column]);
    g_string_append_printf (line, "%s%s", number, i + 1 < setup->layout.count ? "," : "\r\n");
  }
  pel_emulator_send (&self->base, line->str, line->len);
}

static const struct PelEmulatorClass emulator_class = { .size = sizeof (TextEmulator),
                                                        .init = emulator_init,
                                                        .put = emulator_put };

static const PelProtocolOption options[] = {
  { "columns", N_ ("Columns"),
    N_ ("A list of t, ax, ay, az, gx, gy, gz, mx, my, mz and skip. auto expects that order, with "
        "or without the time and the magnetometer."),
    "auto", .type = PEL_OPTION_TEXT, .check = check_layout },
  { "time_unit", N_ ("Time unit"), N_ ("The unit of the column t."), "us",
    PEL_CHOICE ("us", "ms", "s", "ns") },
  { "accel_unit", N_ ("Acceleration unit"), N_ ("The unit of ax, ay and az."), "m/s2",
    PEL_CHOICE ("m/s2", "g", "mg") },
  { "gyro_unit", N_ ("Angular rate unit"), N_ ("The unit of gx, gy and gz."), "rad/s",
    PEL_CHOICE ("rad/s", "deg/s") },
  { "mag_unit", N_ ("Magnetic field unit"), N_ ("The unit of mx, my and mz."), "uT",
    PEL_CHOICE ("uT", "gauss", "milligauss", "T") },
  { "accel_counts", N_ ("Accelerometer counts"),
    N_ ("For raw readings: how many make one unit, such as 16384 to the g."), "1",
    PEL_NUMBER (0.001, 1e9) },
  { "gyro_counts", N_ ("Gyro counts"),
    N_ ("For raw readings: how many make one unit, such as 131 to the °/s."), "1",
    PEL_NUMBER (0.001, 1e9) },
};

const PelProtocol pel_protocol_text = {
  .name = "text",
  .label = N_ ("Text lines (Arduino)"),
  .default_baud = 115200,
  .bauds = (const int[]){ 115200, 230400, 921600, 57600, 9600, 0 },
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_MAGNETOMETER),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
