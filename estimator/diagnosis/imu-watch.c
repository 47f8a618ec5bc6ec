#include "estimator/diagnosis/watch.h"

#include <glib/gi18n-lib.h>

#define BINS_PER_OCTAVE 4
#define SHORTEST_STEP_NS 1000.0
#define MIN_SAMPLES 20
#define MIN_RATE_HZ 60
#define GAP_PERIODS 3.5
#define MIN_GAP_S 0.02
#define BURST_PERIODS 0.3
#define MAX_SHARE 0.1 /* of samples that may be in bursts or repeated */
#define MIN_CLIPPED 6
#define NEAR_EXTREME 0.02 /* of the range */
/* Smaller swings than these are noise, whose coarse steps repeat by chance. */
#define MIN_GYRO_SWING_RADPS 0.15
#define MIN_ACCEL_SWING_MPS2 1.0
/* About 2000 °/s, the widest range of common gyros. */
#define FASTEST_TURN_RADPS 36.0
#define GRAVITY_TOLERANCE 0.15
#define MAX_GRAVITY_SPREAD 0.45 /* standard deviation over mean */

static double
bin_step_s (int bin)
{
  return 1e-9 * SHORTEST_STEP_NS * exp2 ((bin + 0.5) / BINS_PER_OCTAVE);
}

static void
follow_extreme (PelExtreme *extreme, double value, double range, bool first)
{
  if (first || value > extreme->value)
    *extreme = (PelExtreme){ .value = value };
  extreme->at += value == extreme->value;
  extreme->near += value < extreme->value && value > extreme->value - NEAR_EXTREME * range;
}

void
pel_imu_watch_add (PelImuWatch *watch, int64_t time_ns, const PelImu *imu)
{
  const bool first = watch->count++ == 0;
  if (first) {
    watch->first_ns = time_ns;
  } else {
    const int64_t step_ns = time_ns - watch->last_ns;
    const double bin = BINS_PER_OCTAVE * log2 (fmax ((double) step_ns / SHORTEST_STEP_NS, 1));
    watch->steps[MIN ((int) bin, PEL_WATCH_STEP_BINS - 1)]++;
    watch->longest_step_ns = MAX (watch->longest_step_ns, step_ns);
  }
  const bool repeated = !first && vec3_distance (imu->gyro_radps, watch->last.gyro_radps) == 0
                        && vec3_distance (imu->accel_mps2, watch->last.accel_mps2) == 0;
  watch->repeats += repeated;
  watch->last_ns = time_ns;
  watch->last = *imu;
  watch->accel_sum_mps2 += vec3_norm (imu->accel_mps2);
  watch->accel_sum2_m2ps4 += vec3_dot (imu->accel_mps2, imu->accel_mps2);
  watch->too_fast += vec3_norm (imu->gyro_radps) > FASTEST_TURN_RADPS;
  for (int axis = 0; axis < 6 && !repeated; axis++) {
    PelExtreme *ends = watch->extremes[axis];
    const double value = vec3_get (axis < 3 ? imu->gyro_radps : imu->accel_mps2, axis % 3);
    follow_extreme (&ends[0], value, ends[0].value + ends[1].value, first);
    follow_extreme (&ends[1], -value, ends[0].value + ends[1].value, first);
  }
}

static void
judge_timing (const PelImuWatch *watch, PelFindings *findings)
{
  const double count = (double) watch->count;
  const double mean_s = pel_seconds (watch->last_ns - watch->first_ns) / (count - 1);
  int median = 0;
  for (int64_t below = watch->steps[0]; 2 * below < watch->count - 1; below += watch->steps[median])
    median++;
  /* One long gap inflates the mean, and bursts shrink the median, but not the other way round. */
  const double usual_s = fmin (mean_s, 4 * bin_step_s (median));
  double bunched = 0, gaps = 0;
  for (int bin = 0; bin < PEL_WATCH_STEP_BINS; bin++) {
    const double step_s = bin_step_s (bin), steps = (double) watch->steps[bin];
    bunched += step_s < BURST_PERIODS * usual_s ? steps : 0;
    gaps += step_s > fmax (GAP_PERIODS * bin_step_s (median), MIN_GAP_S) ? steps : 0;
  }
  const double longest_ms = 1e3 * pel_seconds (watch->longest_step_ns);

  const PelCheckId id = PEL_CHECK_IMU_TIMING;
  if (bunched > MAX_SHARE * count || (usual_s < mean_s && 1e-3 * longest_ms < 50 * mean_s))
    pel_findings_fault (
        findings, id, false,
        _ ("IMU stamps come in bursts, up to %.0f ms apart, as when samples are stamped on "
           "arrival. Use the device's own stamps, or shorten the USB adapter's latency timer."),
        longest_ms);
  else if (gaps > 0)
    pel_findings_fault (findings, id, false,
                        _ ("The IMU's samples have gaps: %.0f, the longest of %.0f ms. Check the "
                           "cable, and that the baud rate can carry the sample rate."),
                        gaps, longest_ms);
  if (1 / mean_s < MIN_RATE_HZ && 1 / bin_step_s (median) < MIN_RATE_HZ * 1.2)
    pel_findings_fault (findings, id, false,
                        _ ("The IMU's rate is too low: %.0f Hz. Raise it to 100 Hz or more."),
                        1 / mean_s);
  if ((double) watch->repeats > MAX_SHARE * count)
    pel_findings_fault (findings, id, false,
                        _ ("%.0f %% of the IMU's readings are duplicates of the one before. Read "
                           "it no faster than it measures."),
                        100 * (double) watch->repeats / count);
  if (watch->refused > 1)
    pel_findings_fault (findings, id, false,
                        _ ("%lld IMU stamps are duplicates or out of order. Check how the logger "
                           "stamps its samples."),
                        (long long) watch->refused);
}

static void
judge_clipping (const PelImuWatch *watch, PelFindings *findings)
{
  for (int sensor = 0; sensor < 2; sensor++) {
    int clipped = 0;
    double limit = 0;
    for (int i = 0; i < 6; i++) {
      const PelExtreme *ends = watch->extremes[3 * sensor + i / 2], *end = &ends[i % 2];
      if (ends[0].value + ends[1].value
              > (sensor == 0 ? MIN_GYRO_SWING_RADPS : MIN_ACCEL_SWING_MPS2)
          && end->at >= MIN_CLIPPED && 3 * end->at > end->near) {
        clipped += end->at;
        limit = fabs (end->value);
      }
    }
    if (clipped > 0)
      pel_findings_fault (findings, PEL_CHECK_IMU_CLIPPING, false,
                          sensor == 0
                              ? _ ("The gyro saturates at %.3g rad/s in %d readings. Choose a "
                                   "wider range, or turn more gently.")
                              : _ ("The accelerometer saturates at %.3g m/s² in %d readings. "
                                   "Choose a wider range, or damp the vibration."),
                          limit, clipped);
  }
}

static void
rescale (PelFindings *findings, PelParamId id, double factor)
{
  pel_settings_set (&findings->fixed, id, pel_settings_get (&findings->fixed, id) * factor);
}

static void
judge_gravity (const PelImuWatch *watch, PelFindings *findings)
{
  static const struct {
    double mps2;
    const char *name;
  } units[] = { { 9.80665, "g" }, { 9.80665e-3, "mg" }, { 0.3048, "ft/s²" }, { 0.01, "cm/s²" } };
  const double mean = watch->accel_sum_mps2 / (double) watch->count;
  const double spread =
      sqrt (fmax (watch->accel_sum2_m2ps4 / (double) watch->count - mean * mean, 0));
  const PelCheckId id = PEL_CHECK_ACCEL_UNITS;
  const bool steady = spread < MAX_GRAVITY_SPREAD * mean;
  /* Hard motion only lengthens the reading, by about its own spread. */
  if (mean > (1 - GRAVITY_TOLERANCE) * PEL_GRAVITY_MPS2
      && mean - spread < (1 + GRAVITY_TOLERANCE) * PEL_GRAVITY_MPS2)
    return;
  for (size_t i = 0; i < G_N_ELEMENTS (units); i++)
    if (steady && fabs (mean * units[i].mps2 / PEL_GRAVITY_MPS2 - 1) < GRAVITY_TOLERANCE) {
      rescale (findings, PEL_PARAM_ACCEL_SCALE, units[i].mps2);
      pel_findings_fault (
          findings, id, true,
          _ ("The accelerometer reads gravity as %.3g, so it is in %s, not m/s². Scale it by %g."),
          mean, units[i].name, units[i].mps2);
      return;
    }
  if (mean < PEL_GRAVITY_MPS2 && (!steady || mean < 0.8)) {
    pel_findings_fault (findings, id, false,
                        _ ("The accelerometer reads only %.2g m/s² on average, so gravity has been "
                           "removed. Use the raw reading, not “linear” or “free” acceleration."),
                        mean);
    return;
  }
  rescale (findings, PEL_PARAM_ACCEL_SCALE, PEL_GRAVITY_MPS2 / mean);
  pel_findings_fault (findings, id, true,
                      _ ("The accelerometer reads gravity as %.3g, not 9.81 m/s². Check its range "
                         "setting, or scale it by %.4g."),
                      mean, PEL_GRAVITY_MPS2 / mean);
}

void
pel_imu_watch_judge (const PelImuWatch *watch, PelFindings *findings)
{
  if (watch->count < MIN_SAMPLES) {
    const PelCheckId ids[] = { PEL_CHECK_ACCEL_UNITS, PEL_CHECK_IMU_TIMING,
                               PEL_CHECK_IMU_CLIPPING };
    for (size_t i = 0; i < G_N_ELEMENTS (ids); i++)
      pel_findings_doubt (findings, ids[i], _ ("There are too few IMU samples."));
    return;
  }
  judge_timing (watch, findings);
  judge_clipping (watch, findings);
  judge_gravity (watch, findings);
  if (watch->too_fast > MAX (watch->count / 200, 2)) {
    rescale (findings, PEL_PARAM_GYRO_SCALE, PEL_RAD_PER_DEG);
    pel_findings_fault (findings, PEL_CHECK_GYRO_UNITS, true,
                        _ ("The gyro reads over %.0f, which is beyond common gyros in rad/s. It "
                           "seems to be in degrees per second."),
                        FASTEST_TURN_RADPS);
  }
}
