/* What a session's threads share: its owner, the worker, and the background. */
#pragma once

#include "app/session/pipeline.h"
#include "app/session/threads.h"
#include "app/session/workbench.h"

/* How far a run has come, for other threads. It holds references, or is all zero. */
typedef struct {
  PelSnapshot *head;
  PelLog *moments;
  PelTape *tape;
  PelTotals totals;
  bool has_score;
  double ate_rmse_m;
} PelProgress;

/* A run that the background is to make. */
typedef struct {
  int serial;
  PelSetup *setup; /* NULL for none */
  PelTape *tape;
} PelOrder;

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
  uint64_t changes;   /* counts calls of pel_session_changed */

  /* What the owner wants. */
  bool closing, playing, looping, reruns_live;
  int steps; /* frames still to show while paused */
  double speed;
  PelSetup setup;
  bool settings_changed;
  int rig_number;
  bool restart; /* the worker drops what it has in hand, and begins at from_ns */
  int64_t from_ns;
  bool seeking;
  int64_t seek_ns; /* on the camera's clock, like shown_ns */
  PelInterval selection;
  PelRecorder *recorder;    /* made by the owner; the worker frees it once it is closed */
  PelSetup recording_setup; /* what it was made with */
  GPtrArray *taps;          /* NULL until the first */

  /* What the worker reports. */
  PelSource *source; /* NULL until open; the owner reads only its `info` */
  bool ended, failed;
  int setup_serial;
  PelSessionStatus status; /* without what pel_session_get_status derives */
  PelProgress run;         /* the worker's own */
  PelProgress rerun;       /* the one that is to replace it; empty until its first frame */
  bool is_catching_up;     /* the worker is going over frames that it has shown before */
  int64_t shown_ns;
  PelImage *shown_image;
  PelSnapshot *snapshot; /* made from the above when it is asked for */

  /* The current slot follows `rerun` while there is one, and else `run`. */
  PelComparison comparison;
  PelSetup *current_setup; /* what that run began with, and its tape */
  PelTape *current_tape;
  bool ghost_is_running; /* it is `run`, which a re-run has yet to replace */
  int64_t tuned_us;

  /* Between the worker and the background. */
  PelOrder orders[PEL_SLOT_COUNT];
  PelRun *finished; /* a re-run that has reached the tape's end, for the worker to adopt */
  GArray *litter;   /* what is slow to free */
};

typedef struct {
  PelTotals totals;
  int64_t shown, wall_us;
} PelMark;

/* Starts zeroed. Rates are measured from the older mark. */
typedef struct {
  PelMark older, newer;
  int64_t shown;
} PelMeter;

/* The worker thread; `data` is the session. */
void *pel_session_work (void *data);
/* Its loops, which need the lock, and hold it except while they wait or compute. */
void pel_session_work_recorded (PelSession *session);
void pel_session_work_live (PelSession *session);
/* The background thread, likewise. */
void *pel_session_work_behind (void *data);

PelProgress pel_progress_copy (const PelProgress *progress);
void pel_progress_clear (PelProgress *progress);

/* All the rest need the lock. */

/* session.c */
void pel_session_changed (PelSession *session);
void pel_session_fail (PelSession *session, const GError *error);
void pel_session_restart (PelSession *session, int64_t from_ns);
void pel_session_go_to (PelSession *session, int64_t frame_ns);
/* The IMU's clock less the camera's. */
int64_t pel_session_offset_ns (const PelSession *session);
/* The frames that playback repeats, on the camera's clock. */
PelInterval pel_session_loop (const PelSession *session);
void pel_session_enter_loop (PelSession *session);
void pel_session_starting_setup (const PelSession *session, PelSetup *setup);

/* publish.c */
/* Makes `progress`, which is `run` or `rerun`, that of this run. NULL empties it. */
void pel_session_report (PelSession *session, PelProgress *progress, const PelRun *run);
void pel_session_show_frame (PelSession *session, int64_t frame_ns, PelImage *image);
void pel_meter_count (PelMeter *meter, const PelTotals *totals, PelSessionStatus *status);
/* Leaves out the time and the frames since the last count. */
void pel_meter_skip (PelMeter *meter, const PelTotals *totals);
/* The run on show. A live rig's is always the one that is running. */
const PelProgress *pel_session_lead (const PelSession *session);
/* The same, unless it has not reached the frame on show. */
const PelProgress *pel_session_run_at_moment (const PelSession *session);
void pel_compared_run_set (PelComparedRun *compared, PelSnapshot *head, const PelTotals *totals);

/* orders.c */
/* A NULL setup cancels. */
void pel_session_order (PelSession *session, int slot, const PelSetup *setup, PelTape *tape);
/* Whether a re-run is ordered, or waits to be adopted. */
bool pel_session_is_ordered (const PelSession *session);
void pel_session_empty_slot (PelSession *session, int slot);
/* Says what the current run is made with. */
void pel_session_label (PelSession *session, const PelSetup *starting_setup, PelTape *tape);
/* The current run is about to be made again: it becomes the ghost, unless a gesture is going on. */
void pel_session_leave_ghost (PelSession *session);
/* Has the background free it. */
void pel_session_discard (PelSession *session, void *litter, GDestroyNotify release);
void pel_session_discard_run (PelSession *session, PelRun *run);
/* Frees the litter without the lock. Returns false if there was none. */
bool pel_session_sweep (PelSession *session);
PelHistoryLimits pel_session_limits (const PelSession *session);
