/* One run of an estimator over a course, with some parameters changed. */
#pragma once

#include "app/session/run.h"
#include "app/tuning/course.h"

#define PEL_MAX_CHANGES 10

typedef struct {
  int count;
  PelParamId ids[PEL_MAX_CHANGES];
  double values[PEL_MAX_CHANGES];
} PelChanges;

/* Adds it, or replaces its value. */
void pel_changes_set (PelChanges *changes, PelParamId id, double value);
/* The changed value, or else the settings' own. */
double pel_changes_get (const PelChanges *changes, const PelSettings *settings, PelParamId id);
/* Makes them the user's own. Values are taken as they are, even beyond a parameter's range. */
void pel_changes_apply (const PelChanges *changes, PelSetup *setup);

/* Noise levels to try where the setup's own do not track. */
#define PEL_FALLBACK_COUNT 6
void pel_changes_list_fallbacks (const PelSetup *setup, PelChanges fallbacks[PEL_FALLBACK_COUNT]);

/* What cannot be known is NaN. */
typedef struct {
  int64_t frames, poses;
  int64_t sound_frames; /* Tracking or Still */
  int64_t still_frames;
  int segments;
  double ate_rmse_m, nis_per_dof, acceptance;
  PelCause cause; /* at the last frame without a pose */
} PelFigures;

static inline int
pel_figures_resets (const PelFigures *figures)
{
  return MAX (figures->segments - 1, 0);
}

/* Sees each frame after it has been estimated. `continues` says that it has a pose in the same
 * segment as the frame before. */
typedef void (*PelLapHook) (PelRun *run, bool continues, void *data);

typedef struct {
  PelChanges changes;
  int64_t end_frame;  /* 0 for the course's */
  int64_t late_frame; /* where `late` begins; 0 for no such part */
  PelScript *script;  /* these three may be NULL */
  PelLapHook hook;
  void *hook_data;

  PelFigures whole, late;
} PelLap;

/* For a task of the crew. Each frame is one unit of its work. */
void pel_lap_run (PelLap *lap, const PelCourse *course, PelCrew *crew);
/* Runs them side by side. */
bool pel_laps_run (PelLap *laps, int count, const PelCourse *course, PelCrew *crew, GError **error);
/* Sets the error that even these, the best figures, are no use. Returns false. */
bool pel_laps_fail_to_track (const PelFigures *best, GError **error);
/* Fails if a live rig's history has dropped the course's beginning, which voids any lap. */
bool pel_laps_check_kept (const PelCourse *course, GError **error);
