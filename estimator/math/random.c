#include "estimator/math/random.h"

/* SplitMix64 (Steele, Lea and Flood, 2014). */
uint64_t
pel_random_next (PelRandom *random)
{
  uint64_t z = random->state += UINT64_C (0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * UINT64_C (0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C (0x94d049bb133111eb);
  return z ^ (z >> 31);
}

uint32_t
pel_random_below (PelRandom *random, uint32_t n)
{
  return (uint32_t) (((pel_random_next (random) >> 32) * n) >> 32);
}

double
pel_random_uniform (PelRandom *random, double low, double high)
{
  return low + (high - low) * (double) (pel_random_next (random) >> 11) * 0x1p-53;
}

double
pel_random_normal (PelRandom *random)
{
  const double radius = sqrt (-2 * log (1 - pel_random_uniform (random, 0, 1)));
  return radius * cos (pel_random_uniform (random, 0, 2 * M_PI));
}

Vec3
pel_random_normal3 (PelRandom *random, double sigma)
{
  /* Separate statements: the order of evaluation inside an initialiser is unspecified. */
  const double x = pel_random_normal (random);
  const double y = pel_random_normal (random);
  const double z = pel_random_normal (random);
  return (Vec3){ sigma * x, sigma * y, sigma * z };
}
