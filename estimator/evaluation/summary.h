/* A run, or a stretch of it, in a few figures. */
#pragma once

#include "estimator/snapshot.h"

/* The relative error compares motions that take this long. */
#define PEL_RELATIVE_SPAN_NS PEL_NS_PER_S

/* What cannot be known is NaN. Nothing is measured across a restart. */
typedef struct {
  int64_t frames, poses;
  double duration_s;
  double distance_m; /* along the truth where there is one, else along the estimate */
  double ate_rmse_m; /* absolute error: see pel_score_ate */
  /* Relative error: how far each second's motion, seen from the body at its start, is from the true
   * one. */
  double rpe_rmse_m;
  /* The error at the last pose, once the first agrees with the truth in yaw and position, as a
   * share of the distance between them. */
  double drift_per_distance;
  double position_nees, attitude_nees; /* means; ideally 3 */
  double nis_per_dof;
  double acceptance; /* the share of the tracked corners that the filter did not refuse */
} PelSummary;

/* Pure, so any thread may call it. It reads every frame of the interval. */
PelSummary pel_summarise (const PelSeries *history, PelInterval interval);
