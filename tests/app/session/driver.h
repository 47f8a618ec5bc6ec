/* Drives a session as its owner would. */
#pragma once

#include "app/session/workbench.h"

/* Of the session that last notified. */
extern PelSessionStatus status;
void on_change (PelSession *session, void *data);

/* Only notifications update `status`, so one that is lost hangs the test. */
#define wait_until(session, condition)                                                             \
  for (on_change (session, NULL); !(condition);)                                                   \
  g_main_context_iteration (NULL, true)

/* At its first frame. */
PelSession *open_paused (const char *location, const PelMethod *method);
void play_to_end (PelSession *session, double speed);
void step (PelSession *session, int count);
/* Waits until it has no re-run or seek to see to. */
void settle (PelSession *session);
void tune (PelSession *session, PelParamId id, double value);
double setting (PelSession *session, PelParamId id);
void save (PelSession *session, const char *folder);
/* What the session exports is what `pelorus-cli run LOCATION` writes with its rig. */
void assert_equals_fresh_run (PelSession *session, const char *location);
