/* A source played through an estimator on a worker thread.
 *
 * Call these functions from the thread that made the session. None waits for the worker, except
 * that pel_session_free lets it finish the frame in hand. */
#pragma once

#include "devices/formats/rig-file.h"
#include "devices/source.h"
#include "estimator/snapshot.h"

typedef struct PelSession PelSession;

#define PEL_SPEED_UNLIMITED INFINITY
#define PEL_MESSAGE_SIZE 1024

typedef enum {
  PEL_SESSION_OPENING,
  PEL_SESSION_PAUSED,
  PEL_SESSION_PLAYING,
  PEL_SESSION_ENDED,
  PEL_SESSION_FAILED, /* it never opened if pel_session_get_info is NULL */
} PelSessionState;

/* Counts and scores cover the run since the last reset, seek or change of estimator. */
typedef struct {
  PelSessionState state;
  double speed;
  double position_s, duration_s; /* from the source's start */
  int64_t frames, poses;
  int resets;

  /* Over about the last second. */
  double camera_hz, imu_hz;      /* by the samples' stamps */
  double processed_fps;          /* by the wall clock; zero unless playing */
  double frontend_ms, filter_ms; /* CPU time per frame */

  bool has_score;
  double ate_rmse_m; /* so far, each segment aligned on its own */

  int64_t skipped;                     /* bad samples passed over */
  char last_skipped[PEL_MESSAGE_SIZE]; /* which and why: plain UTF-8, not markup */
  char failure[PEL_MESSAGE_SIZE];      /* for PEL_SESSION_FAILED */
} PelSessionStatus;

/* Says that the status, and perhaps the snapshot, changed. Calls are coalesced, and run
 * in the thread-default GMainContext of pel_session_new's caller. It may free the
 * session. */
typedef void (*PelSessionNotify) (PelSession *session, void *user_data);

/* Returns at once and opens `location` (see pel_source_open) in the background. The session then
 * shows the first frame and pauses, unless pel_session_play has been called. `rig` is copied and
 * overlays the source's own calibration; `method` overrides the rig's. Both may be NULL. */
PelSession *pel_session_new (const char *location, const PelRig *rig, const PelMethod *method,
                             PelSessionNotify notify, void *user_data);
/* No notification follows. Snapshots stay valid. */
void pel_session_free (PelSession *session);

void pel_session_get_status (PelSession *session, PelSessionStatus *status);
/* A new reference to the latest; NULL before the first frame. */
PelSnapshot *pel_session_get_snapshot (PelSession *session);
/* NULL until the source is open; then fixed, and valid as long as the session. */
const PelSourceInfo *pel_session_get_info (PelSession *session);

/* At the end, playing starts again from the beginning. */
void pel_session_play (PelSession *session);
void pel_session_pause (PelSession *session);
/* Pauses, and advances one frame. */
void pel_session_step (PelSession *session);
/* A positive multiple of real time, or PEL_SPEED_UNLIMITED. It never changes the estimate. */
void pel_session_set_speed (PelSession *session, double speed);

/* The rest need an open source. */

/* Starts a fresh estimate, with an empty history, this long after the source's start. A playing
 * session plays on; any other shows the first frame there and pauses. */
void pel_session_seek (PelSession *session, double position_s);
/* Seeks to the start. */
void pel_session_reset (PelSession *session);

const PelMethod *pel_session_get_method (PelSession *session);
/* Another method starts again from where the present run began. */
void pel_session_set_method (PelSession *session, const PelMethod *method);

/* The latest settings given, whether or not a frame has used them yet. */
void pel_session_get_settings (PelSession *session, PelSettings *settings);
/* Acts on the next frame. Change parameters this way, and the calibration with a rig. */
void pel_session_set_settings (PelSession *session, const PelSettings *settings);
/* Replaces the settings with the source's own under `rig`. If that changes the calibration or the
 * method, the run starts again. A rig that does not fit the source is refused, changing nothing.
 * To save a rig, give the settings and the method to pel_rig_new. */
bool pel_session_apply_rig (PelSession *session, const PelRig *rig, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSession, pel_session_free)
