/* Notices what a timeline marks, as a run's frames and samples go by. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/series.h"
#include "estimator/timeline.h"

typedef struct {
  int64_t count, last_ns;
  double usual_ns;
} PelBeat;

typedef struct {
  PelSeriesWriter *found; /* PelIncident */
  PelBeat frames, imu;
  int segment;
  bool is_tuned; /* since the last frame */
  int64_t marked_tuning_ns;
} PelIncidents;

void pel_incidents_init (PelIncidents *incidents);
void pel_incidents_clear (PelIncidents *incidents);
void pel_incidents_add_imu (PelIncidents *incidents, int64_t time_ns);
void pel_incidents_add_frame (PelIncidents *incidents, const PelState *state);
