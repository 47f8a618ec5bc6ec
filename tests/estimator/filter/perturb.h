/* Finite differences in the filter's error conventions. */
#pragma once

#include "estimator/math/random.h"
#include "tests/support/support.h"

#define STEP 1e-6

static inline Vec3
step_along (int axis)
{
  return vec3_scale (mat3_row (mat3_identity (), axis % 3), STEP);
}

/* Errors 0 to 2 are attitude, and 3 to 5 position; any other leaves the pose alone. */
static inline PelPose
perturbed_pose (PelPose T, int error)
{
  if (error >= 0 && error < 3)
    T.R = mat3_mul (so3_exp (step_along (error)), T.R);
  else if (error >= 3 && error < 6)
    T.t_m = vec3_add (T.t_m, step_along (error));
  return T;
}

static inline Vec3
slope (Vec3 after, Vec3 before)
{
  return vec3_scale (vec3_sub (after, before), 1 / STEP);
}

static inline Vec3
rotation_slope (Mat3 after, Mat3 before)
{
  return vec3_scale (so3_log (mat3_mul (after, mat3_transpose (before))), 1 / STEP);
}

static inline PelPose
random_pose (PelRandom *random, double sigma_rad, double sigma_m)
{
  const Mat3 R = so3_exp (pel_random_normal3 (random, sigma_rad));
  return (PelPose){ R, pel_random_normal3 (random, sigma_m) };
}
