#include "devices/protocols/driver.h"

#include <glib/gi18n.h>

#define PAUSE_NS (150 * PEL_NS_PER_MS) /* longer than any within a packet */
#define PATIENCE_NS (2 * PEL_NS_PER_S)
#define SLOW_IMU_HZ 40
#define LARGEST_READING 1e7
#define LARGEST_STAMP_NS 4e18
#define LONGEST_GAP_STEPS 10000 /* beyond it, the clock has jumped */

PelDriver *
pel_driver_new (const PelProtocol *protocol, const char *const *options, const PelDriverSink *sink,
                GError **error)
{
  const PelOptions values = { protocol, options };
  if (!pel_options_check (&values, error))
    return NULL;
  const struct PelDriverClass *class = protocol->driver;
  PelDriver *driver = g_malloc0 (class->size);
  driver->class = class;
  if (sink != NULL)
    driver->sink = *sink;
  driver->framer = (PelFramer){ .find = class->find, .take = class->take, .owner = driver };
  if (class->init != NULL)
    class->init (driver, &values);
  return driver;
}

void
pel_driver_free (PelDriver *driver)
{
  g_free (driver);
}

static void
set_time (PelDriver *driver, int64_t host_ns)
{
  if (!driver->started)
    driver->start_ns = driver->last_sample_ns = host_ns;
  driver->started = true;
  driver->now_ns = host_ns;
}

void
pel_driver_feed (PelDriver *driver, const uint8_t *bytes, size_t size, int64_t host_ns)
{
  set_time (driver, host_ns);
  if (size > 0)
    driver->last_bytes_ns = host_ns;
  pel_framer_feed (&driver->framer, bytes, size);
}

void
pel_driver_poll (PelDriver *driver, int64_t host_ns)
{
  if (!driver->class->is_text && driver->framer.size > 0
      && host_ns - driver->last_bytes_ns > PAUSE_NS) {
    driver->now_ns = driver->last_bytes_ns;
    pel_framer_flush (&driver->framer);
  }
  set_time (driver, host_ns);
  if (driver->class->poll != NULL && driver->sink.send != NULL)
    driver->class->poll (driver);
}

static const char *
choose_notice (const PelDriver *driver)
{
  const struct PelDriverClass *class = driver->class;
  if (driver->notice[0] != '\0')
    return driver->notice;
  if (driver->now_ns - driver->last_bytes_ns > PATIENCE_NS || !driver->framer.in_sync)
    return "";
  if (class->barren_notice != NULL && driver->last_bytes_ns - driver->last_sample_ns > PATIENCE_NS)
    return _ (class->barren_notice);
  return class->slow_notice != NULL && driver->imu_rate.is_slow ? _ (class->slow_notice) : "";
}

PelDriverStatus
pel_driver_status (const PelDriver *driver)
{
  return (PelDriverStatus){
    .packets = driver->framer.packets,
    .checksum_errors = driver->framer.checksum_errors,
    .drops = driver->drops,
    .skipped_bytes = driver->framer.skipped_bytes,
    .in_sync = driver->framer.in_sync,
    .notice = choose_notice (driver),
  };
}

bool
pel_driver_send_odometry (PelDriver *driver, const PelState *state)
{
  return driver->class->send_odometry != NULL && driver->sink.send != NULL
         && driver->class->send_odometry (driver, state);
}

/* False for NaN too. */
static bool
is_reading (Vec3 v)
{
  return vec3_norm (v) < LARGEST_READING;
}

static bool
is_possible (const PelSample *sample)
{
  const PelGpsFix *gps = &sample->gps;
  switch (sample->kind) {
  case PEL_SAMPLE_IMU:
    return is_reading (sample->imu.accel_mps2) && is_reading (sample->imu.gyro_radps);
  case PEL_SAMPLE_MAGNETOMETER:
    return is_reading (sample->magnetic_field_tesla);
  case PEL_SAMPLE_POSE:
    return is_reading (sample->T_world_from_body.t_m)
           && fabs (mat3_determinant (sample->T_world_from_body.R) - 1) < 1e-6;
  case PEL_SAMPLE_GPS:
    return fabs (gps->latitude_deg) <= 90 && fabs (gps->longitude_deg) <= 180
           && is_reading (
               (Vec3){ gps->altitude_m, gps->horizontal_sigma_m, gps->vertical_sigma_m });
  default:
    return false;
  }
}

static void
watch_imu_rate (PelDriver *driver)
{
  const int64_t span_ns = driver->now_ns - driver->imu_rate.window_start_ns;
  const bool interrupted = driver->now_ns - driver->imu_rate.last_ns > PATIENCE_NS * 3 / 4;
  driver->imu_rate.last_ns = driver->now_ns;
  driver->imu_rate.count++;
  if (!interrupted && span_ns < PATIENCE_NS)
    return;
  driver->imu_rate.is_slow =
      !interrupted && driver->imu_rate.count < SLOW_IMU_HZ * pel_seconds (span_ns);
  driver->imu_rate.window_start_ns = driver->now_ns;
  driver->imu_rate.count = 0;
}

/* A step much longer than two like steps before it hides lost packets. */
static void
count_gap (PelDriver *driver, PelDeviceStamp stamp)
{
  double *steps = driver->imu_gaps.steps;
  uint64_t ticks = stamp.ticks - driver->imu_gaps.last_ticks;
  if (stamp.wrap > 0)
    ticks = (ticks + stamp.wrap) % stamp.wrap;
  const double step = (double) ticks, usual = (steps[0] + steps[1]) / 2;
  if (fabs (steps[0] - steps[1]) < usual / 2 && step > 1.75 * usual
      && step < LONGEST_GAP_STEPS * usual)
    driver->drops += llround (step / usual) - 1;
  steps[1] = steps[0];
  steps[0] = step;
  driver->imu_gaps.last_ticks = stamp.ticks;
}

bool
pel_driver_emit (PelDriver *driver, PelSample sample, PelDeviceStamp stamp)
{
  if (!is_possible (&sample))
    return false;
  if (!((double) stamp.ticks * stamp.tick_ns < LARGEST_STAMP_NS))
    stamp = PEL_NO_STAMP;
  if (sample.kind == PEL_SAMPLE_IMU) {
    watch_imu_rate (driver);
    if (driver->class->counts_gaps && stamp.tick_ns > 0)
      count_gap (driver, stamp);
  }
  sample.time_ns = driver->last_sample_ns = driver->now_ns;
  if (driver->sink.sample != NULL)
    driver->sink.sample (&sample, &stamp, driver->sink.user_data);
  return true;
}

bool
pel_driver_emit_imu (PelDriver *driver, PelImu imu, PelDeviceStamp stamp)
{
  return pel_driver_emit (driver, (PelSample){ .kind = PEL_SAMPLE_IMU, .imu = imu }, stamp);
}

bool
pel_driver_emit_field (PelDriver *driver, Vec3 field_tesla, PelDeviceStamp stamp)
{
  /* Devices without a magnetometer fill its place with zeros. */
  const PelSample sample = { .kind = PEL_SAMPLE_MAGNETOMETER, .magnetic_field_tesla = field_tesla };
  return vec3_norm (field_tesla) > 0 && pel_driver_emit (driver, sample, stamp);
}

void
pel_driver_send (PelDriver *driver, const uint8_t *bytes, size_t size)
{
  if (driver->sink.send != NULL)
    driver->sink.send (bytes, size, driver->sink.user_data);
}

void
pel_driver_notify (PelDriver *driver, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_vsnprintf (driver->notice, sizeof driver->notice, format, arguments);
  va_end (arguments);
  const char *end;
  g_utf8_validate (driver->notice, -1, &end);
  driver->notice[end - driver->notice] = '\0';
}

bool
pel_handshake_is_due (PelHandshake *handshake, int64_t now_ns)
{
  if (now_ns < handshake->due_ns)
    return false;
  handshake->tries = MIN (handshake->tries, INT_MAX - 1) + 1;
  handshake->due_ns = now_ns + PEL_RETRY_NS;
  return true;
}

void
pel_handshake_go (PelHandshake *handshake, int step, int64_t now_ns)
{
  *handshake = (PelHandshake){ step, 0, now_ns + (handshake->tries > 1 ? PEL_RETRY_NS : 0) };
}

bool
pel_handshake_has_lapsed (const PelHandshake *handshake, const PelDriver *driver)
{
  return driver->now_ns - MAX (handshake->due_ns, driver->last_sample_ns) > PEL_NS_PER_S;
}
