#include "estimator/diagnosis/allan.h"

#include "estimator/math/dense.h"

#include <glib/gi18n-lib.h>

/* Level n sees the running sum every 2ⁿ samples, and keeps enough of it for two averaging times of
 * 4 and 6 such steps, so that clusters overlap fourfold. Level 0 serves 1, 2 and 3 steps too. */
#define LEVELS 23
#define HISTORY 16
#define MIN_CLUSTERS 8
#define MIN_POINTS 6
/* A sensor's own filter bends the curve at shorter times than this. */
#define MIN_FIT_TAU_S 0.04
/* The walk is measured once it is this share of the variance at the longest time. */
#define MIN_WALK_SHARE 0.5
#define MIN_WALK_DURATION_S 300
/* Larger deviations at any time over 0.2 s are motion. */
#define MOVING_GYRO_RADPS 0.02
#define MOVING_ACCEL_MPS2 0.15

typedef struct {
  int64_t count;
  double sums[HISTORY][6];
} Level;

struct PelAllan {
  int64_t count, first_ns, last_ns;
  double origin[6], sum[6]; /* the first reading is subtracted, to keep the sums small */
  Level levels[LEVELS];
  double squares[PEL_ALLAN_POINTS][6];
  int64_t terms[PEL_ALLAN_POINTS];
};

static int
point_level (int point)
{
  return MAX (point - 3, 0) / 2;
}

static int
point_steps (int point)
{
  return point < 3 ? point + 1 : point % 2 == 1 ? 4 : 6;
}

static double
point_samples (int point)
{
  return ldexp (point_steps (point), point_level (point));
}

PelAllan *
pel_allan_new (void)
{
  return g_new0 (PelAllan, 1);
}

void
pel_allan_free (PelAllan *allan)
{
  g_free (allan);
}

static void
add_to_level (PelAllan *allan, int index)
{
  Level *level = &allan->levels[index];
  const int64_t now = level->count++;
  for (int axis = 0; axis < 6; axis++)
    level->sums[now % HISTORY][axis] = allan->sum[axis];
  for (int point = index == 0 ? 0 : 2 * index + 3; point < 2 * index + 5; point++) {
    const int64_t steps = point_steps (point);
    if (now < 2 * steps)
      continue;
    allan->terms[point]++;
    for (int axis = 0; axis < 6; axis++) {
      const double change = allan->sum[axis] - 2 * level->sums[(now - steps) % HISTORY][axis]
                            + level->sums[(now - 2 * steps) % HISTORY][axis];
      allan->squares[point][axis] += change * change;
    }
  }
}

void
pel_allan_add (PelAllan *allan, int64_t time_ns, const PelImu *imu)
{
  double reading[6];
  vec3_store (reading, imu->gyro_radps);
  vec3_store (reading + 3, imu->accel_mps2);
  allan->first_ns = allan->count == 0 ? time_ns : allan->first_ns;
  allan->last_ns = time_ns;
  for (int axis = 0; axis < 6; axis++) {
    allan->origin[axis] = allan->count == 0 ? reading[axis] : allan->origin[axis];
    allan->sum[axis] += reading[axis] - allan->origin[axis];
  }
  for (int level = 0; level < LEVELS && allan->count % (INT64_C (1) << level) == 0; level++)
    add_to_level (allan, level);
  allan->count++;
}

/* Least squares in relative terms, each point weighed by its number of clusters, over the terms of
 * the model in `used`. Returns the cost, which is infinite if some term comes out negative. */
static double
fit_terms (const PelAllanResult *result, const double *variances, unsigned used, double terms[3])
{
  double normal[3][3] = { { 0 } }, cost = 0, pull[3] = { 0 };
  for (int point = 0; point < result->point_count; point++) {
    const double tau_s = result->tau_s[point];
    if (tau_s < fmin (MIN_FIT_TAU_S, result->tau_s[result->point_count - 3]))
      continue;
    /* No point is trusted to better than the model, which is a few per cent. */
    const double weight = 1 / (2 * tau_s / result->duration_s + 0.002);
    const double J[3] = { (used & 1) / tau_s / variances[point], (used >> 1 & 1) / variances[point],
                          (used >> 2 & 1) * tau_s / 3 / variances[point] };
    cost += weight;
    for (int i = 0; i < 3; i++) {
      pull[i] += weight * J[i];
      for (int j = 0; j < 3; j++)
        normal[i][j] += weight * J[i] * J[j];
    }
  }
  for (int i = 0; i < 3; i++) {
    normal[i][i] += normal[i][i] == 0;
    terms[i] = pull[i];
  }
  if (!pel_dense_solve (&normal[0][0], terms, 3) || terms[0] <= 0 || terms[1] < 0 || terms[2] < 0)
    return INFINITY;
  return cost - vec3_dot (vec3_load (terms), vec3_load (pull));
}

static void
fit_curve (const PelAllanResult *result, double moving, PelAllanCurve *curve)
{
  double variances[PEL_ALLAN_POINTS] = { 0 }, best[3] = { 0 }, best_cost = INFINITY;
  curve->at_rest = true;
  for (int point = 0; point < result->point_count; point++) {
    const Vec3 deviation = vec3_load (curve->deviation[point]);
    variances[point] = vec3_dot (deviation, deviation) / 3 + 1e-30;
    if (result->tau_s[point] > 0.2 && sqrt (variances[point]) > moving)
      curve->at_rest = false;
  }
  for (unsigned used = 1; used < 8; used += 2) {
    double terms[3];
    const double cost = fit_terms (result, variances, used, terms);
    if (cost < best_cost) {
      best_cost = cost;
      vec3_store (best, vec3_load (terms));
    }
  }
  const int last = result->point_count - 1;
  const double tau_s = result->tau_s[last], walk_variance = best[2] * tau_s / 3;
  curve->noise = sqrt (best[0]);
  curve->has_walk = result->duration_s >= MIN_WALK_DURATION_S
                    && walk_variance > MIN_WALK_SHARE * (best[0] / tau_s + best[1] + walk_variance);
  curve->walk = sqrt (curve->has_walk ? best[2] : 3 * variances[last] / tau_s);
}

void
pel_allan_finish (const PelAllan *allan, PelAllanResult *result)
{
  *result = (PelAllanResult){ .duration_s = pel_seconds (allan->last_ns - allan->first_ns) };
  int count = 0;
  while (count < 2 * LEVELS + 3 && MIN_CLUSTERS * point_samples (count) <= (double) allan->count)
    count++;
  if (count < MIN_POINTS || !(result->duration_s > 0))
    return;
  result->point_count = count;
  result->rate_hz = (double) (allan->count - 1) / result->duration_s;
  for (int point = 0; point < count; point++) {
    result->tau_s[point] = point_samples (point) / result->rate_hz;
    for (int axis = 0; axis < 6; axis++)
      (axis < 3 ? &result->gyro : &result->accel)->deviation[point][axis % 3] =
          sqrt (allan->squares[point][axis] / (2 * (double) allan->terms[point]))
          / point_samples (point);
  }
  fit_curve (result, MOVING_GYRO_RADPS, &result->gyro);
  fit_curve (result, MOVING_ACCEL_MPS2, &result->accel);
}

static void
adopt (PelSettings *settings, PelParamId id, double *figure, double measured)
{
  const PelParamInfo *info = pel_param_info (id);
  *figure = CLAMP (measured, info->minimum, info->maximum);
  pel_settings_unset (settings, id);
}

void
pel_allan_apply (const PelAllanResult *result, PelSettings *settings)
{
  if (!result->gyro.at_rest || !result->accel.at_rest)
    return;
  PelImuNoise *noise = &settings->calibration.imu_noise;
  adopt (settings, PEL_PARAM_GYRO_NOISE, &noise->gyro_radps_rthz, result->gyro.noise);
  adopt (settings, PEL_PARAM_ACCEL_NOISE, &noise->accel_mps2_rthz, result->accel.noise);
  if (result->gyro.has_walk)
    adopt (settings, PEL_PARAM_GYRO_WALK, &noise->gyro_walk_radps2_rthz, result->gyro.walk);
  if (result->accel.has_walk)
    adopt (settings, PEL_PARAM_ACCEL_WALK, &noise->accel_walk_mps3_rthz, result->accel.walk);
}

const char *
pel_allan_caveat (const PelAllanResult *result)
{
  if (result->point_count == 0)
    return _ ("There are too few IMU samples. Record the rig at rest for a minute or more.");
  if (!result->gyro.at_rest || !result->accel.at_rest)
    return _ ("The IMU moved, so these curves show motion, not noise. Record it at rest, or choose "
              "a still part of the recording.");
  if (!result->gyro.has_walk || !result->accel.has_walk)
    return _ ("The recording is too short for the random walk, which shows only once a curve turns "
              "upwards. Record two hours or more at rest.");
  return NULL;
}
