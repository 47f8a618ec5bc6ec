/* A run whose measurements other tunings are scored on. They take over its state at each start and
 * replay its choices, so none gains by refusing a measurement, starting late or getting lost. */
#pragma once

#include "app/tuning/lap.h"

typedef struct PelReference PelReference;

/* Runs the course with these changes and a wide gate, which leaves sound measurements their tails.
 * For a task of the crew. The method must have a likelihood, and the course outlive the result. */
PelReference *pel_reference_new (const PelCourse *course, const PelChanges *changes, PelCrew *crew);
void pel_reference_free (PelReference *reference);
const PelFigures *pel_reference_figures (const PelReference *reference);

/* Finds a reference that tracks: with the course's own noise levels if they do, and else with the
 * best of some others, which it writes to `changes`. */
PelReference *pel_reference_find (const PelCourse *course, PelChanges *changes, PelCrew *crew,
                                  GError **error);

typedef struct {
  PelChanges changes;

  bool is_valid; /* false if the filter went so far astray that it could not follow */
  PelLikelihood fitted, held_out; /* every third block of frames is held out */
  double held_out_s;
  /* How many times larger the variance of a track's mean innovation is than if they were
   * independent, in the fitted frames. NaN if too few corners were predicted. */
  double correlation;
} PelReplay;

/* For a task of the crew. */
void pel_replay_run (PelReplay *replay, const PelReference *reference, PelCrew *crew);
/* Runs them side by side. */
bool pel_replays_run (PelReplay *replays, int count, const PelReference *reference, PelCrew *crew,
                      GError **error);

/* The changes with which to replay a tuning. Its corner noise stands for errors that last along a
 * track, and the likelihood is of the part that is new in each frame. */
PelChanges pel_changes_whiten (const PelChanges *changes, const PelSettings *settings,
                               double correlation);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelReference, pel_reference_free)
