#include "devices/recordings/sensor-log.h"

#include "devices/formats/error.h"
#include "devices/formats/stamp.h"
#include "devices/protocols/mavlink/frame.h"
#include "devices/protocols/wire.h"
#include "devices/recordings/folder.h"
#include "devices/recordings/spool-stream.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>

#define HEAD_BYTES 4096
#define PIECE_BYTES 65536
#define ARRIVAL_SIZE 8
#define RECORD_BYTES (ARRIVAL_SIZE + MAV_FRAME_SIZE)
#define TLOG_PROOF_RECORDS 3
/* The autopilot's clock was set anew if it goes back by the first, or gains the second on the
 * log's. A radio link that stalls makes it lose, and regain, several seconds. */
#define CLOCK_SETBACK_NS (2 * PEL_NS_PER_S)
#define CLOCK_GAIN_NS (60 * PEL_NS_PER_S)

typedef struct {
  const char *path;
  const PelSensorLog *log;
  PelSampleStream **streams; /* NULL on the pass that only measures the clock */
  PelSourceInfo *info;
  int64_t unstamped, unordered;

  /* A .tlog's clock: for each stretch between jumps, the least delay from stamp to arrival. */
  GArray *delays_ns;
  guint stretches;
  int64_t arrival_ns, last_device_ns, last_delay_ns;

  /* A capture's */
  bool has_ticks;
  uint64_t last_ticks;
  long double ticks;
} Reading;

/* The size of the .tlog record at the front, or 0. */
static size_t
find_record (const uint8_t *bytes, size_t size, int64_t *arrival_ns)
{
  if (size <= ARRIVAL_SIZE)
    return 0;
  const uint64_t arrival_us = wire_uint (bytes, ARRIVAL_SIZE, WIRE_BE);
  const PelFrame frame = pel_mav_find (bytes + ARRIVAL_SIZE, size - ARRIVAL_SIZE);
  if (frame.verdict != PEL_FRAME_PACKET || arrival_us > PEL_MAX_STAMP_NS / 1000)
    return 0;
  *arrival_ns = (int64_t) arrival_us * 1000;
  return ARRIVAL_SIZE + frame.size;
}

static bool
is_tlog (const uint8_t *bytes, size_t size)
{
  int in_a_row = 0;
  for (size_t at = 0; at < size && in_a_row < TLOG_PROOF_RECORDS;) {
    int64_t arrival_ns;
    const size_t taken = find_record (bytes + at, size - at, &arrival_ns);
    in_a_row = taken > 0 ? in_a_row + 1 : 0;
    at += MAX (taken, 1);
  }
  return in_a_row == TLOG_PROOF_RECORDS;
}

bool
pel_sensor_log_detect (const char *path, PelSensorLog *log)
{
  /* The other protocols cannot be scaled or timed from their bytes alone. */
  static const char *const names[] = { "mavlink", "mip", "nmea" };
  uint8_t head[HEAD_BYTES];
  const size_t size = pel_file_head (path, head, sizeof head);
  log->has_arrivals = is_tlog (head, size);
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    log->protocol = pel_protocol_find (names[i], NULL);
    g_autoptr (PelDriver) driver = pel_driver_new (log->protocol, NULL, NULL, NULL);
    pel_driver_feed (driver, head, size, 0);
    const PelDriverStatus status = pel_driver_status (driver);
    if (log->has_arrivals || (status.in_sync && status.skipped_bytes < (int64_t) size / 2))
      return true;
  }
  return false;
}

const char *
pel_sensor_log_format (const PelSensorLog *log)
{
  return log->has_arrivals                           ? _ ("MAVLink telemetry log")
         : g_str_equal (log->protocol->name, "mip")  ? _ ("MicroStrain MIP capture")
         : g_str_equal (log->protocol->name, "nmea") ? _ ("NMEA log")
                                                     : _ ("MAVLink capture");
}

/* The IMU teaches the delay, and the other samples borrow it. */
static void
stamp_by_arrival (Reading *reading, PelSample *sample, const PelDeviceStamp *stamp)
{
  sample->time_ns = reading->arrival_ns;
  if (stamp->tick_ns == 0)
    return;
  const int64_t device_ns = (int64_t) stamp->ticks * (int64_t) stamp->tick_ns;
  const int64_t delay_ns = sample->time_ns - device_ns;
  if (sample->kind == PEL_SAMPLE_IMU) {
    if (reading->stretches == 0 || device_ns < reading->last_device_ns - CLOCK_SETBACK_NS
        || delay_ns < reading->last_delay_ns - CLOCK_GAIN_NS)
      reading->stretches++;
    reading->last_device_ns = device_ns;
    reading->last_delay_ns = delay_ns;
    if (reading->delays_ns->len < reading->stretches)
      g_array_append_val (reading->delays_ns, delay_ns);
  }
  if (reading->stretches == 0)
    return;
  int64_t *least_ns = &g_array_index (reading->delays_ns, int64_t, reading->stretches - 1);
  if (sample->kind == PEL_SAMPLE_IMU)
    *least_ns = MIN (*least_ns, delay_ns);
  sample->time_ns = CLAMP (device_ns + *least_ns, -PEL_MAX_STAMP_NS, PEL_MAX_STAMP_NS);
}

static bool
stamp_by_ticks (Reading *reading, PelSample *sample, const PelDeviceStamp *stamp)
{
  if (stamp->tick_ns == 0)
    return false;
  if (reading->has_ticks && stamp->wrap > 0) {
    const uint64_t step =
        (stamp->ticks + stamp->wrap - reading->last_ticks % stamp->wrap) % stamp->wrap;
    reading->ticks += (long double) step - (step > stamp->wrap / 2 ? (long double) stamp->wrap : 0);
  } else {
    reading->ticks = (long double) stamp->ticks;
  }
  reading->has_ticks = true;
  reading->last_ticks = stamp->ticks;
  const long double time_ns = reading->ticks * stamp->tick_ns;
  if (fabsl (time_ns) > PEL_MAX_STAMP_NS)
    return false;
  sample->time_ns = llroundl (time_ns);
  return true;
}

static void
take_sample (const PelSample *given, const PelDeviceStamp *stamp, void *user_data)
{
  Reading *reading = user_data;
  PelSample sample = *given;
  if (reading->log->has_arrivals) {
    stamp_by_arrival (reading, &sample, stamp);
  } else if (!stamp_by_ticks (reading, &sample, stamp)) {
    reading->unstamped++;
    return;
  }
  if (reading->streams == NULL)
    return;
  PelSampleStream **stream = &reading->streams[sample.kind];
  if (*stream == NULL)
    *stream = pel_spool_stream_new (reading->path);
  if ((*stream)->count == 0 || sample.time_ns > (*stream)->last_ns) {
    pel_spool_stream_add (*stream, &sample, NULL);
  } else if (sample.kind != PEL_SAMPLE_IMU) {
    reading->unordered++;
  } else if (reading->info->bad_count++ == 0) {
    char text[PEL_STAMP_TEXT_SIZE];
    g_autofree char *name = g_filename_display_name (reading->path);
    reading->info->first_bad =
        g_strdup_printf (_ ("%s, at %s s: The stamp is not later than the one before it."), name,
                         pel_stamp_format (text, sample.time_ns));
  }
}

/* Returns how many bytes it has used. The driver is told that no time passes, or after a stall it
 * would turn to another of the autopilot's IMUs. */
static size_t
feed (Reading *reading, PelDriver *driver, const uint8_t *bytes, size_t size, bool is_last)
{
  if (!reading->log->has_arrivals) {
    pel_driver_feed (driver, bytes, size, 0);
    return size;
  }
  size_t at = 0;
  while (at < size && (is_last || size - at >= RECORD_BYTES)) {
    const size_t taken = find_record (bytes + at, size - at, &reading->arrival_ns);
    if (taken > 0)
      pel_driver_feed (driver, bytes + at + ARRIVAL_SIZE, taken - ARRIVAL_SIZE, 0);
    at += MAX (taken, 1);
  }
  return at;
}

static bool
play (Reading *reading, GCancellable *cancellable, GError **error)
{
  FILE *file = fopen (reading->path, "rbe");
  if (file == NULL)
    return pel_format_fail_errno (error, reading->path, _ ("Cannot open the file"));
  const PelDriverSink sink = { .sample = take_sample, .user_data = reading };
  g_autoptr (PelDriver) driver = pel_driver_new (reading->log->protocol, NULL, &sink, NULL);
  g_autofree uint8_t *piece = g_malloc (PIECE_BYTES);
  reading->stretches = 0;
  bool ok = true;
  for (size_t size = 0; ok && !feof (file);) {
    size += fread (piece + size, 1, PIECE_BYTES - size, file);
    ok =
        (!ferror (file) || pel_format_fail_errno (error, reading->path, _ ("Cannot read the file")))
        && !g_cancellable_set_error_if_cancelled (cancellable, error);
    const size_t used = feed (reading, driver, piece, size, feof (file));
    size -= used;
    memmove (piece, piece + used, size);
  }
  (void) fclose (file);
  return ok;
}

bool
pel_sensor_log_read (const char *path, const PelSensorLog *log,
                     PelSampleStream *streams[PEL_SAMPLE_KIND_COUNT], int64_t *shift_ns,
                     PelSourceInfo *info, GCancellable *cancellable, GError **error)
{
  g_autoptr (GArray) delays_ns = g_array_new (false, false, sizeof (int64_t));
  Reading reading = { .path = path, .log = log, .info = info, .delays_ns = delays_ns };
  if (log->has_arrivals && !play (&reading, cancellable, error))
    return false;
  reading.streams = streams;
  if (!play (&reading, cancellable, error))
    return false;
  *shift_ns = delays_ns->len > 0 ? g_array_index (delays_ns, int64_t, 0) : 0;
  if (delays_ns->len > 1)
    pel_source_info_warn (info,
                          _ ("In %s the autopilot's clock jumps against the log's, as after a "
                             "restart. Jumps: %u."),
                          path, delays_ns->len - 1);
  if (reading.unstamped + reading.unordered > 0)
    pel_source_info_warn (info,
                          _ ("%s: Samples left out for lack of a stamp, or of a later one: %lld."),
                          path, (long long) reading.unstamped + reading.unordered);
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (streams[kind] != NULL)
      return true;
  return pel_format_fail (error, path, 0,
                          reading.unstamped > 0
                              ? _ ("The samples in this %s have no time stamps. Set the device to "
                                   "send them, or record it with “pelorus-cli record”.")
                              : _ ("This %s holds no IMU samples, fixes or poses."),
                          pel_sensor_log_format (log));
}
