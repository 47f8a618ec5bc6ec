/* One run of one variant, as metrics see it. To add metrics, define a PelMetrics in a file of its
 * own, declare it here, list it in trial.c, and name it under `experiment: metrics`. */
#pragma once

#include "devices/simulator/scenario-file.h"

typedef struct PelTrialLog PelTrialLog;

typedef struct {
  const PelSource *source; /* a simulator */
  const PelSettings *settings;
  PelYaml options;      /* the variant's `experiment: options`, for the metrics' own use */
  const Vec3 *points_m; /* the world's true points, in the file's order; none in the hall */
  int point_count;

  /* The latest frame. */
  double time_s, distance_m; /* the distance is along the true path */
  const PelFeatures *features;
  const PelEstimate *estimate;
  PelTrueState truth;
  PelPose T_true_from_estimated; /* between the worlds: the identity unless `align: start` */
  const GArray *retired;         /* of PelLandmark: all that have left the state so far */

  PelTrialLog *log;
} PelTrial;

/* Any function may be NULL. Runs share nothing, and are on several threads at once. */
typedef struct {
  const char *name;
  size_t state_size;                             /* of a block that is zeroed for each run */
  void (*frame) (PelTrial *trial, void *state);  /* after every frame, also one without a pose */
  void (*finish) (PelTrial *trial, void *state); /* after the last, which `trial` still shows */
} PelMetrics;

extern const PelMetrics pel_metrics_survey;
extern const PelMetrics pel_metrics_terrain;
extern const PelMetrics pel_metrics_standard;
extern const PelMetrics pel_metrics_flight;

/* Records a quantity at this frame. It is kept over time, and gives the run the figures NAME.mean,
 * NAME.rms, NAME.max (of the magnitude) and NAME.final. End names in their unit. Like the next, it
 * copies the name and ignores a value that is not finite. */
void pel_trial_track (PelTrial *trial, const char *name, double value);
/* Records one figure for the run, replacing any of that name. */
void pel_trial_set (PelTrial *trial, const char *name, double value);
/* A figure so far, such as "position_error_m.final"; NaN if there is none. */
double pel_trial_get (const PelTrial *trial, const char *name);
/* A landmark's estimate minus the true point of its track, or minus the nearest true point where
 * tracks do not tell. False if there is neither. */
bool pel_trial_landmark_error (const PelTrial *trial, const PelLandmark *landmark, Vec3 *error_m);
