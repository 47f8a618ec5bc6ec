/* Shares tasks among threads, while the calling thread reports progress and hears of cancelling. */
#pragma once

#include <glib.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Is called on the thread that began the work, several times a second. `activity` is translated and
 * static. Returns false to cancel. */
typedef bool (*PelCrewObserver) (double fraction, const char *activity, void *data);

/* Set the first four, and zero the rest. */
typedef struct {
  int threads;             /* 0 for one per processor */
  bool is_nice;            /* they give way to all other threads */
  PelCrewObserver observe; /* may be NULL */
  void *data;

  const char *activity;
  double fraction, goal;
  atomic_bool is_cancelled;
  atomic_llong work_done; /* in the present batch; tasks add to it */
  atomic_int runs;        /* of an estimator, so far */
} PelCrew;

/* Tasks of one batch must not depend on each other, nor so on the number of threads. */
typedef void (*PelCrewTask) (PelCrew *crew, int index, void *data);

/* Names the next batch, and the fraction of the whole that is done when it ends. */
void pel_crew_plan (PelCrew *crew, const char *activity, double goal);
/* Runs `count` tasks that come to about `work` together. Fails with G_IO_ERROR_CANCELLED. */
bool pel_crew_run (PelCrew *crew, int count, double work, PelCrewTask task, void *data,
                   GError **error);
