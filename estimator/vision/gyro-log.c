#include "estimator/vision/gyro-log.h"

/* The longest that one reading may stand in for missing ones. */
#define MAX_GAP_NS (PEL_NS_PER_S / 20)

static const struct PelGyroReading *
reading (const PelGyroLog *log, int64_t index)
{
  return &log->ring[index % PEL_GYRO_LOG_SIZE];
}

void
pel_gyro_log_add (PelGyroLog *log, int64_t time_ns, Vec3 rate_radps)
{
  if (vec3_is_finite (rate_radps)
      && (log->count == 0 || time_ns > reading (log, log->count - 1)->time_ns))
    log->ring[log->count++ % PEL_GYRO_LOG_SIZE] = (struct PelGyroReading){ time_ns, rate_radps };
}

bool
pel_gyro_log_rotation (const PelGyroLog *log, int64_t start_ns, int64_t end_ns,
                       Mat3 *R_start_from_end)
{
  const int64_t oldest = MAX (log->count - PEL_GYRO_LOG_SIZE, 0);
  const struct PelGyroReading *later = NULL;
  Mat3 R = mat3_identity ();
  int64_t reached_ns = end_ns;
  for (int64_t i = log->count - 1; i >= oldest && reached_ns > start_ns; i--) {
    const struct PelGyroReading *earlier = reading (log, i);
    if (earlier->time_ns > end_ns)
      continue;
    if (reached_ns - earlier->time_ns > MAX_GAP_NS)
      return false;
    const int64_t from_ns = MAX (earlier->time_ns, start_ns);
    const Vec3 rate_radps = later != NULL ? vec3_lerp (earlier->rate_radps, later->rate_radps, 0.5)
                                          : earlier->rate_radps;
    R = mat3_mul (so3_exp (vec3_scale (rate_radps, pel_seconds (reached_ns - from_ns))), R);
    reached_ns = from_ns;
    later = earlier;
  }
  if (later == NULL || reached_ns - start_ns > MAX_GAP_NS)
    return false;
  *R_start_from_end =
      mat3_mul (so3_exp (vec3_scale (later->rate_radps, pel_seconds (reached_ns - start_ns))), R);
  return true;
}
