/* The simulator's random numbers. */
#pragma once

#include "estimator/math/random.h"

/* Independent of each other, so that changing one part of a scenario leaves the rest alone. */
typedef enum {
  PEL_STREAM_PATH,
  PEL_STREAM_BIAS,
  PEL_STREAM_IMU,
  PEL_STREAM_IMAGE,
  PEL_STREAM_FEATURES,
  PEL_STREAM_SCALE,
  PEL_STREAM_MAGNETOMETER,
  PEL_STREAM_GPS,
  PEL_STREAM_POSE,
  PEL_STREAM_WORLD,
  PEL_STREAM_PRIORS,
  PEL_STREAM_RUN,
} PelStream;

/* Depends on nothing that was drawn before, which is what makes seeking exact. */
static inline PelRandom
pel_random_for (uint64_t seed, PelStream stream, int64_t index)
{
  PelRandom random = { seed };
  random.state = pel_random_next (&random) + stream;
  random.state = pel_random_next (&random) + (uint64_t) index;
  return (PelRandom){ pel_random_next (&random) };
}

/* With a standard deviation for each axis. */
static inline Vec3
pel_draw_normal (PelRandom *random, Vec3 sigma)
{
  return mat3_apply (mat3_diagonal (sigma.x, sigma.y, sigma.z), pel_random_normal3 (random, 1));
}
