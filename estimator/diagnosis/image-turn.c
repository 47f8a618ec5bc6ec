#include "estimator/diagnosis/image-turn.h"

#include "estimator/feature.h"

#include <glib.h>

#define MIN_RAYS 20
#define COARSE_DIRECTIONS 32
#define REFINEMENTS 4
/* Misfits well beyond this, about a pixel, are outliers. */
#define ROBUST_RAD 0.002

typedef struct {
  const Vec3 *before;
  Vec3 after[PEL_MAX_FEATURES]; /* turned by the estimate so far */
  double weights[PEL_MAX_FEATURES];
  int count;
  Mat3 R;
} Pairs;

typedef struct {
  double cost;
  Vec3 baseline, step_rad;
} Trial;

static void
turn (Pairs *pairs, Vec3 step_rad)
{
  const Mat3 R = so3_exp (step_rad);
  pairs->R = mat3_mul (R, pairs->R);
  for (int i = 0; i < pairs->count; i++)
    pairs->after[i] = mat3_apply (R, pairs->after[i]);
}

static Vec3
pure_turn_step (const Pairs *pairs)
{
  Mat3 information = { 0 }, inverse = { 0 };
  Vec3 pull = { 0 };
  for (int i = 0; i < pairs->count; i++) {
    const Vec3 b = pairs->after[i];
    information =
        mat3_add_scaled (mat3_add_scaled (information, mat3_identity (), 1), mat3_outer (b, b), -1);
    pull = vec3_add (pull, vec3_cross (b, pairs->before[i]));
  }
  mat3_invert (information, &inverse);
  return mat3_apply (inverse, pull);
}

/* The normal of the plane through a ray and the baseline. The later ray should lie in it. */
static Vec3
epipolar_normal (Vec3 baseline, Vec3 before)
{
  const Vec3 normal = vec3_cross (baseline, before);
  return vec3_scale (normal, 1 / sqrt (vec3_dot (normal, normal) + 1e-3));
}

/* For a given direction of travel, the turn is a linear fit. */
static Trial
try_baseline (const Pairs *pairs, Vec3 baseline)
{
  Mat3 information = { 0 }, inverse;
  Vec3 pull = { 0 };
  double cost = 0;
  for (int i = 0; i < pairs->count; i++) {
    const Vec3 normal = epipolar_normal (baseline, pairs->before[i]);
    const Vec3 J = vec3_cross (pairs->after[i], normal);
    const double misfit = vec3_dot (normal, pairs->after[i]), weight = pairs->weights[i];
    information = mat3_add_scaled (information, mat3_outer (J, J), weight);
    pull = vec3_add_scaled (pull, J, -weight * misfit);
    cost += weight * misfit * misfit;
  }
  if (!mat3_invert (information, &inverse))
    return (Trial){ .cost = INFINITY, .baseline = baseline };
  const Vec3 step_rad = mat3_apply (inverse, pull);
  return (Trial){ cost - vec3_dot (step_rad, pull), baseline, step_rad };
}

static Trial
better (Trial a, Trial b)
{
  return b.cost < a.cost ? b : a;
}

bool
pel_image_motion (const Vec3 *before, const Vec3 *after, int count, PelImageMotion *motion)
{
  if (count < MIN_RAYS)
    return false;
  Pairs pairs = { .before = before, .count = MIN (count, PEL_MAX_FEATURES), .R = mat3_identity () };
  for (int i = 0; i < pairs.count; i++) {
    pairs.after[i] = after[i];
    pairs.weights[i] = 1;
  }
  for (int i = 0; i < 2; i++)
    turn (&pairs, pure_turn_step (&pairs));
  double squares = 0;
  for (int i = 0; i < pairs.count; i++)
    squares += pow (vec3_distance (before[i], pairs.after[i]), 2);
  motion->parallax_rad = sqrt (squares / pairs.count);

  /* The cost has several minima, so search the half sphere, on a golden-angle spiral. */
  Trial best = { .cost = INFINITY, .baseline = { 0, 0, 1 } };
  for (int i = 0; i < COARSE_DIRECTIONS; i++) {
    const double z = (i + 0.5) / COARSE_DIRECTIONS, r = sqrt (1 - z * z), around_rad = 2.39996 * i;
    best = better (best,
                   try_baseline (&pairs, (Vec3){ r * cos (around_rad), r * sin (around_rad), z }));
  }
  for (int round = 0; round < REFINEMENTS; round++) {
    turn (&pairs, best.step_rad);
    for (int i = 0; i < pairs.count; i++) {
      const double misfit = vec3_dot (epipolar_normal (best.baseline, before[i]), pairs.after[i]);
      pairs.weights[i] = 1 / (1 + misfit * misfit / (ROBUST_RAD * ROBUST_RAD));
    }
    best = try_baseline (&pairs, best.baseline);
    const Mat3 R_around = so3_between ((Vec3){ 0, 0, 1 }, best.baseline);
    const double reach = ldexp (0.2, -round);
    for (int i = 0; i < 6; i++) {
      const Vec3 nearby = { reach * cos (i * M_PI / 3), reach * sin (i * M_PI / 3), 1 };
      best = better (best, try_baseline (&pairs, vec3_unit (mat3_apply (R_around, nearby))));
    }
  }
  turn (&pairs, best.step_rad);
  motion->turn_rad = so3_log (pairs.R);
  return isfinite (best.cost) && vec3_is_finite (motion->turn_rad);
}
