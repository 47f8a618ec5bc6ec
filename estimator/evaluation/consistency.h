/* Whether a filter's innovations and errors are as large, and as independent, as it expects. */
#pragma once

#include "estimator/estimate.h"

#define PEL_HISTOGRAM_BINS 64
#define PEL_HISTOGRAM_SIGMAS 4.0 /* the bins cover ± this */
#define PEL_MAX_LAG 16

/* A plain value; zeroed, it knows nothing. An innovation here is a corner's, divided by the σ that
 * the filter predicted for it. Those that the gate refused count too; those at rest do not. */
typedef struct {
  int64_t count; /* of scalar innovations: some are beyond the bins */
  uint32_t histogram[PEL_HISTOGRAM_BINS];
  double spread; /* their σ, judged by their median; ideally 1 */
  /* Between innovations of one track, i + 1 frames apart, and how many such pairs there were. */
  float correlation[PEL_MAX_LAG], pairs[PEL_MAX_LAG];

  /* Sums of what PelState reports, which serve for methods that predict no corner. */
  double nis;
  int64_t nis_dof, updates;
  /* Summed over the frames that have a truth. */
  double position_nees, attitude_nees;
  int64_t nees_count;
} PelConsistency;
