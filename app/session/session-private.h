/* What the two sides of a session share. */
#pragma once

#include "app/session/session.h"
#include "app/session/setup.h"
#include "app/session/threads.h"

struct PelSession {
  /* Fixed before the worker starts. */
  char *location;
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

  /* What the worker reports. */
  PelSource *source; /* NULL until open; the owner reads only its `info` */
  bool ended, failed;
  PelSessionStatus status; /* without its state and speed, which follow from the above */
  PelSnapshot *snapshot;
};

/* The worker thread; `data` is the session. */
void *pel_session_work (void *data);

/* These two need the lock. */
void pel_session_changed (PelSession *session);
void pel_session_restart (PelSession *session, int64_t from_ns);
