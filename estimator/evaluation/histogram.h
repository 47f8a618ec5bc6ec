/* The figures that plots of a PelConsistency show. */
#pragma once

#include "estimator/evaluation/consistency.h"

#define PEL_HISTOGRAM_STEP (2 * PEL_HISTOGRAM_SIGMAS / PEL_HISTOGRAM_BINS)

static inline double
pel_histogram_middle (int bin)
{
  return (bin + 0.5) * PEL_HISTOGRAM_STEP - PEL_HISTOGRAM_SIGMAS;
}

/* To compare with the next. NaN without innovations. */
static inline double
pel_histogram_density (const PelConsistency *consistency, int bin)
{
  return consistency->histogram[bin] / (PEL_HISTOGRAM_STEP * (double) consistency->count);
}

static inline double
pel_normal_density (double z)
{
  return exp (-z * z / 2) / sqrt (2 * M_PI);
}

/* Independent innovations give a correlation within ± this, 19 times in 20. */
static inline double
pel_correlation_bound (const PelConsistency *consistency, int lag)
{
  return 1.96 / sqrt ((double) consistency->pairs[lag]);
}
