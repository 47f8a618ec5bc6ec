/* Seeded random numbers. Unlike GRand this is a plain value, so copying its owner copies it. */
#pragma once

#include "estimator/math/vec.h"

#include <stdint.h>

/* Any value is a valid seed: `PelRandom random = { seed };` */
typedef struct {
  uint64_t state;
} PelRandom;

uint64_t pel_random_next (PelRandom *random);
/* In [0, n); n must be positive. */
uint32_t pel_random_below (PelRandom *random, uint32_t n);
/* In [low, high). */
double pel_random_uniform (PelRandom *random, double low, double high);
/* Zero mean, unit variance. */
double pel_random_normal (PelRandom *random);
Vec3 pel_random_normal3 (PelRandom *random, double sigma);
