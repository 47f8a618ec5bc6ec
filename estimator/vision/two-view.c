#include "estimator/vision/two-view.h"

#include "estimator/math/stats.h"
#include "estimator/vision/normal-equations.h"

#include <glib.h>

#define MIN_PAIRS 12
#define ROTATION_UNKNOWNS 3
#define UNKNOWNS 5
/* Two more than the unknowns, which five pairs would fit in several ways. */
#define SAMPLE_SIZE 7
#define SAMPLE_ITERATIONS 4
#define MIN_TRIALS 8
#define MAX_TRIALS 60
#define MISS_CHANCE 0.002
#define ROTATION_TRIALS 8
/* The threshold is at least this many median errors. */
#define THRESHOLD_PER_MEDIAN 5
/* Parallax is only noise below this many median errors, or below this share of the threshold. */
#define NOISE_PER_MEDIAN 3
#define MIN_NOISE_SHARE 0.05
/* Bounds the weight of rays along the direction of travel, whose epipolar plane is undefined. */
#define EPIPOLE_SOFTENING 1e-3

typedef struct {
  Mat3 R_after_from_before;
  Vec3 travel; /* unit, in the second camera's frame; its sign is unknown */
} Motion;

static Mat3
frame_of (Vec3 a, Vec3 b)
{
  const Vec3 x = vec3_unit (vec3_add (a, b)), y = vec3_unit (vec3_cross (a, b));
  return mat3_from_columns (x, y, vec3_cross (x, y));
}

static double
parallax_squared (Mat3 R_after_from_before, const PelRayPair *pair)
{
  const Vec3 difference = vec3_sub (mat3_apply (R_after_from_before, pair->before), pair->after);
  return vec3_dot (difference, difference);
}

/* Draws distinct pairs. */
static void
draw (const PelRayPair *pairs, int count, PelRandom *random, PelRayPair *sample, int size)
{
  uint32_t chosen[SAMPLE_SIZE];
  for (int i = 0; i < size;) {
    chosen[i] = pel_random_below (random, (uint32_t) count);
    bool is_new = true;
    for (int j = 0; j < i; j++)
      is_new &= chosen[j] != chosen[i];
    sample[i] = pairs[chosen[i]];
    i += is_new;
  }
}

/* One Gauss-Newton step on the parallax of the pairs within `limit_rad`. */
static Mat3
improve_rotation (Mat3 R, const PelRayPair *pairs, int count, double limit_rad)
{
  Mat3 scatter = { 0 }, inverse;
  Vec3 torque = { 0 };
  for (int i = 0; i < count; i++)
    if (parallax_squared (R, &pairs[i]) < limit_rad * limit_rad) {
      const Vec3 turned = mat3_apply (R, pairs[i].before);
      scatter = mat3_add_scaled (scatter, mat3_outer (turned, turned), -1);
      torque = vec3_add (torque, vec3_cross (turned, pairs[i].after));
    }
  const Mat3 hessian = mat3_add_scaled (scatter, mat3_identity (), 1e-6 - mat3_trace (scatter));
  return mat3_invert (hessian, &inverse) ? mat3_mul (so3_exp (mat3_apply (inverse, torque)), R) : R;
}

/* The pure rotation that explains most. */
static Mat3
fit_rotation (const PelRayPair *pairs, int count, double threshold_rad, PelRandom *random)
{
  Mat3 best = mat3_identity ();
  double best_cost = INFINITY;
  for (int trial = 0; trial < ROTATION_TRIALS; trial++) {
    PelRayPair two[2];
    draw (pairs, count, random, two, 2);
    const Mat3 R = mat3_mul (frame_of (two[0].after, two[1].after),
                             mat3_transpose (frame_of (two[0].before, two[1].before)));
    double cost = 0;
    for (int i = 0; i < count; i++) {
      const double squared = parallax_squared (R, &pairs[i]);
      cost += squared / (squared + threshold_rad * threshold_rad);
    }
    if (cost < best_cost && mat3_determinant (R) > 0.5) {
      best_cost = cost;
      best = R;
    }
  }
  return improve_rotation (best, pairs, count, threshold_rad);
}

/* The square of the angle between the second ray and its epipolar plane. */
static inline double
epipolar_error_squared (const Motion *motion, const PelRayPair *pair)
{
  const Vec3 normal =
      vec3_cross (motion->travel, mat3_apply (motion->R_after_from_before, pair->before));
  const double product = vec3_dot (normal, pair->after);
  return product * product / (vec3_dot (normal, normal) + EPIPOLE_SOFTENING);
}

/* One Gauss-Newton step on the epipolar errors below `limit_rad`, for the rotation alone or for
 * all unknowns. The damping holds the direction of travel where parallax does not. */
static inline void
improve (Motion *motion, const PelRayPair *pairs, int count, double limit_rad, int unknowns)
{
  const Vec3 t = motion->travel, axis = fabs (t.x) < 0.6 ? (Vec3){ 1, 0, 0 } : (Vec3){ 0, 1, 0 };
  const Vec3 across = vec3_unit (vec3_cross (t, axis)), up = vec3_cross (t, across);
  double h[PEL_MAX_UNKNOWNS][PEL_MAX_UNKNOWNS] = { 0 }, x[UNKNOWNS] = { 0 };
  for (int i = 0; i < count; i++) {
    const Vec3 turned = mat3_apply (motion->R_after_from_before, pairs[i].before);
    const Vec3 normal = vec3_cross (turned, pairs[i].after);
    const double product = vec3_dot (normal, t), cosine = vec3_dot (turned, t);
    const double weight = 1 / (1 + EPIPOLE_SOFTENING - cosine * cosine);
    if (product * product * weight > limit_rad * limit_rad)
      continue;
    const Vec3 d_dangle = vec3_cross (turned, vec3_cross (pairs[i].after, t));
    const double row[UNKNOWNS] = { d_dangle.x, d_dangle.y, d_dangle.z, vec3_dot (normal, across),
                                   vec3_dot (normal, up) };
    for (int j = 0; j < unknowns; j++) {
      x[j] -= weight * row[j] * product;
      for (int k = 0; k <= j; k++)
        h[j][k] += weight * row[j] * row[k];
    }
  }
  for (int j = 0; j < unknowns; j++)
    h[j][j] += 1e-9;
  if (!pel_normal_factor (h, unknowns))
    return;
  pel_normal_solve (h, unknowns, x);
  motion->R_after_from_before = mat3_mul (so3_exp (vec3_load (x)), motion->R_after_from_before);
  motion->travel = vec3_unit (vec3_add_scaled (vec3_add_scaled (t, across, x[3]), up, x[4]));
}

/* Truncated squared error. */
static double
motion_cost (const Motion *motion, const PelRayPair *pairs, int count, double threshold_rad,
             int *inliers)
{
  const double limit = threshold_rad * threshold_rad;
  double cost = 0;
  *inliers = 0;
  for (int i = 0; i < count; i++) {
    const double squared = epipolar_error_squared (motion, &pairs[i]);
    cost += squared < limit ? squared : limit;
    *inliers += squared < limit;
  }
  return cost;
}

/* Fits a sample by iteration, which between video frames converges from the pure rotation. */
static Motion
propose (const PelRayPair sample[SAMPLE_SIZE], Mat3 R)
{
  const Vec3 travel = vec3_cross (vec3_cross (mat3_apply (R, sample[0].before), sample[0].after),
                                  vec3_cross (mat3_apply (R, sample[1].before), sample[1].after));
  Motion motion = { R, vec3_norm (travel) > 1e-20 ? vec3_unit (travel) : (Vec3){ 0, 0, 1 } };
  for (int i = 0; i < SAMPLE_ITERATIONS; i++)
    improve (&motion, sample, SAMPLE_SIZE, INFINITY, i == 0 ? ROTATION_UNKNOWNS : UNKNOWNS);
  return motion;
}

static Motion
fit_motion (const PelRayPair *pairs, int count, Mat3 R, double threshold_rad, PelRandom *random)
{
  Motion best = { R, { 0, 0, 1 } };
  double best_cost = INFINITY, trials = MAX_TRIALS;
  int inliers;
  for (int trial = 0; trial < CLAMP (trials, MIN_TRIALS, MAX_TRIALS); trial++) {
    PelRayPair sample[SAMPLE_SIZE];
    draw (pairs, count, random, sample, SAMPLE_SIZE);
    const Motion motion = propose (sample, R);
    const double cost = motion_cost (&motion, pairs, count, threshold_rad, &inliers);
    if (cost < best_cost) {
      best_cost = cost;
      best = motion;
      /* Half of the clean samples are taken to converge. */
      trials = log (MISS_CHANCE) / log1p (-0.5 * pow ((inliers + 1.0) / (count + 1), SAMPLE_SIZE));
    }
  }
  Motion refined = best;
  for (int i = 0; i < 3; i++)
    improve (&refined, pairs, count, threshold_rad * (i == 0 ? 4 : 1), UNKNOWNS);
  return motion_cost (&refined, pairs, count, threshold_rad, &inliers) < best_cost ? refined : best;
}

void
pel_two_view_find_outliers (const PelRayPair *pairs, int count, double threshold_rad,
                            PelRandom *random, bool *is_outlier)
{
  g_return_if_fail (count <= PEL_MAX_FEATURES);
  for (int i = 0; i < count; i++)
    is_outlier[i] = false;
  if (count < MIN_PAIRS)
    return;

  const Mat3 R = fit_rotation (pairs, count, threshold_rad, random);
  const Motion motion = fit_motion (pairs, count, R, threshold_rad / 2, random);
  double errors[PEL_MAX_FEATURES];
  for (int i = 0; i < count; i++)
    errors[i] = epipolar_error_squared (&motion, &pairs[i]);
  const double median_rad = sqrt (pel_quantile (errors, (size_t) count, 0.5));
  const double limit_rad = fmax (threshold_rad, THRESHOLD_PER_MEDIAN * median_rad);
  const double noise_rad = fmax (MIN_NOISE_SHARE * threshold_rad, NOISE_PER_MEDIAN * median_rad);
  const double limit = limit_rad * limit_rad;

  int without_parallax = 0, explained_by_travel = 0, in_between = 0;
  for (int i = 0; i < count; i++) {
    const double parallax = parallax_squared (R, &pairs[i]);
    is_outlier[i] = epipolar_error_squared (&motion, &pairs[i]) > limit;
    without_parallax += parallax < noise_rad * noise_rad;
    in_between += parallax > limit / 4 && parallax <= limit;
    explained_by_travel += parallax > limit && !is_outlier[i];
  }
  /* At rest or in pure rotation the direction of travel is free, and bends to fit a few outliers.
   * More than a few, or others with somewhat less parallax, are near points before a far scene. */
  if (without_parallax > count / 2 && in_between <= 1 + count / 100
      && explained_by_travel <= UNKNOWNS + count / 50)
    for (int i = 0; i < count; i++)
      is_outlier[i] = parallax_squared (R, &pairs[i]) > limit;
}
