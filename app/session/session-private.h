/* What the two sides of a session share. */
#pragma once

#include "app/session/pipeline.h"
#include "app/session/session.h"
#include "app/session/threads.h"

struct PelSession {
  /* Fixed before the worker starts. */
  char *location;          /* NULL for a given source, and for `rig` as a live rig */
  PelSource *given_source; /* until the worker takes it */
  PelRig *rig;
  const PelMethod *asked_method;
  GCancellable *cancellable;
  PelSessionNotify notify;
  void *user_data;
  GSource *notifier;
  pthread_t thread;

  PelMonitor monitor; /* guards the rest */

  /* What the owner wants. */
  bool closing, playing;
  int steps; /* frames still to show while paused */
  double speed;
  PelSetup setup;
  bool settings_changed;
  bool restart; /* the worker drops what it has in hand, and begins at from_ns */
  int64_t from_ns;
  PelRecorder *recorder;    /* made by the owner; the worker frees it once it is closed */
  PelSetup recording_setup; /* what it was made with */
  GPtrArray *taps;          /* NULL until the first */

  /* What the worker reports. */
  PelSource *source; /* NULL until open; the owner reads only its `info` */
  bool ended, failed;
  int setup_serial;
  PelSessionStatus status; /* without its state and speed, which follow from the above */
  PelSnapshot *snapshot;
};

typedef struct {
  PelTotals totals;
  int64_t wall_us;
} PelMark;

/* Starts zeroed. Rates are measured from the older mark. */
typedef struct {
  PelMark older, newer;
} PelMeter;

/* The worker thread; `data` is the session. */
void *pel_session_work (void *data);
/* Its loop for a live source. */
void pel_session_work_live (PelSession *session);

/* These need the lock. */
void pel_session_changed (PelSession *session);
void pel_session_restart (PelSession *session, int64_t from_ns);
/* Reports the pipeline's latest frame, and takes its snapshot. */
void pel_session_publish (PelSession *session, PelMeter *meter, const PelPipeline *pipeline,
                          PelSnapshot *snapshot);
