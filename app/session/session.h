/* A source played through an estimator on a worker thread. workbench.h has more about its past.
 *
 * Call these functions from the thread that made the session. None waits for the worker, except
 * that pel_session_free lets it finish the frame in hand. */
#pragma once

#include "app/session/jobs/tap.h"
#include "app/session/setup.h"
#include "devices/live/live-status.h"
#include "devices/recordings/recorder.h"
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

typedef enum {
  PEL_RECORDING_OFF,
  PEL_RECORDING_ON,
  PEL_RECORDING_CLOSING, /* stopped, and the last data is on its way to the disk */
} PelRecordingState;

/* Describes the present recording, or else the last. One that fails stops by itself. */
typedef struct {
  PelRecordingState state;
  PelRecorderStatus file;
  int64_t shed_frames; /* in the file, but kept from the estimator */
} PelRecordingStatus;

/* Counts and scores cover the whole of the run on show, wherever in it the moment is. A live rig's
 * begins on connecting, or with the last recording or adopted re-run. */
typedef struct {
  PelSessionState state;
  double speed;
  double position_s, duration_s; /* from the source's start */
  int64_t moment_ns;             /* of the frame on show, on the IMU's clock */
  bool is_seeking;
  int64_t frames, poses;
  int resets;

  /* The past is being estimated again, with settings that have changed. */
  bool is_rerunning, rereads_images;
  double rerun_fraction;

  /* Over about the last second. */
  double camera_hz, imu_hz;      /* by the samples' stamps */
  double processed_fps;          /* by the wall clock; zero unless playing */
  double frontend_ms, filter_ms; /* CPU time per frame */

  bool has_score;
  double ate_rmse_m; /* so far, each segment aligned on its own */

  int64_t skipped;                     /* bad samples passed over */
  char last_skipped[PEL_MESSAGE_SIZE]; /* which and why: plain UTF-8, not markup */
  char failure[PEL_MESSAGE_SIZE];      /* for PEL_SESSION_FAILED */
  bool needs_choice; /* it would open once the user has chosen a topic or a timing */

  /* Changes when a replay has changed the settings or the method: read them again. */
  int setup_serial;

  /* The rest is for live rigs. It is renewed ten times a second, even while every device is
   * silent. */
  bool is_live;
  bool is_looking_back;
  PelLiveStatus live;
  double latency_ms; /* from a frame's arrival to its pose; smoothed */
  PelLack lack;
  char lack_message[PEL_MESSAGE_SIZE]; /* what is missing and the remedy, in plain UTF-8; or "" */
  PelRecordingStatus recording;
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
/* The same for a live rig that is in no file. A rig file as `location` is live too. A live session
 * is always PEL_SESSION_PLAYING once open, and ignores play, pause, step, speed and seek. It fails
 * only for a rig that is wrong in form: a device's faults show in the status. */
PelSession *pel_session_new_live (const PelRig *rig, const PelMethod *method,
                                  PelSessionNotify notify, void *user_data);
/* The same for a source that is open already, which the session takes. */
PelSession *pel_session_new_for_source (PelSource *source, PelSessionNotify notify,
                                        void *user_data);
/* Closes a recording in progress. No notification follows. Snapshots stay valid. */
void pel_session_free (PelSession *session);

void pel_session_get_status (PelSession *session, PelSessionStatus *status);
/* A new reference to the frame on show; NULL before the first. Until a recording's re-run has come
 * that far, its `now` and landmarks are the re-run's newest. */
PelSnapshot *pel_session_get_snapshot (PelSession *session);
/* NULL until the source is open; then fixed, and valid as long as the session. */
const PelSourceInfo *pel_session_get_info (PelSession *session);
/* As given to pel_session_new; else NULL. */
const char *pel_session_get_location (PelSession *session);
/* How far into the open source the present run began. */
double pel_session_get_start_s (PelSession *session);

/* At the end, it plays again from the beginning. */
void pel_session_play (PelSession *session);
void pel_session_pause (PelSession *session);
/* Pauses, and advances one frame. */
void pel_session_step (PelSession *session);
/* A positive multiple of real time, or PEL_SPEED_UNLIMITED. It never changes the estimate. */
void pel_session_set_speed (PelSession *session, double speed);

/* The rest need an open source. */

/* Shows the frame this long after the source's start, and estimates up to it if that is still to be
 * done. Before where the estimate began, it begins afresh from the source's start. */
void pel_session_seek (PelSession *session, double position_s);
/* Starts a fresh estimate there, with an empty history. A playing session plays on; any other shows
 * the first frame and pauses. */
void pel_session_start_at (PelSession *session, double position_s);
/* The same at the source's start. On a live rig, starts a new segment at the next frame. */
void pel_session_reset (PelSession *session);

const PelMethod *pel_session_get_method (PelSession *session);
/* Fails if the source lacks an input that the method needs, and says which. */
bool pel_session_check_method (PelSession *session, const PelMethod *method, GError **error);
/* Acts as new settings do. Returns false, changing nothing, for one that pel_session_check_method
 * refuses. */
bool pel_session_set_method (PelSession *session, const PelMethod *method);

/* The latest settings given, whether or not a frame has used them yet. */
void pel_session_get_settings (PelSession *session, PelSettings *settings);
/* A recording's past is estimated again; for a live rig, see pel_session_set_reruns_live. Change
 * parameters this way, and the calibration with a rig. */
void pel_session_set_settings (PelSession *session, const PelSettings *settings);
/* Replaces what is known in advance; a live estimate starts afresh. Refuses, changing nothing,
 * priors that need a truth which the source lacks, or that leave the method without its external
 * pose. */
bool pel_session_set_priors (PelSession *session, const PelPriors *priors, GError **error);
/* Replaces the settings with the source's own under `rig`. If that changes the calibration or what
 * is known, a live estimate starts afresh. A rig that does not fit the source is refused, changing
 * nothing. Its devices are ignored. */
bool pel_session_apply_rig (PelSession *session, const PelRig *rig, GError **error);
/* A new rig to save: the settings, the method, and a live rig's devices. It states no lens or
 * mounting that is unknown. */
PelRig *pel_session_get_rig (PelSession *session);

/* For live rigs. */

/* Takes the writing end of the tap, and feeds it every raw sample that the estimator gets. */
void pel_session_add_tap (PelSession *session, PelTap *tap);
/* Copies the latest readings, oldest first, and returns how many: at most PEL_RECENT_IMU. They come
 * with or without a camera and a calibration. */
size_t pel_session_get_recent_imu (PelSession *session, PelImuReading *readings, size_t capacity);
/* Creates the file, and starts the estimate afresh so that a replay can reproduce it. An existing
 * file is refused with G_FILE_ERROR_EXIST unless `overwrite`. Later faults show in the status. */
bool pel_session_start_recording (PelSession *session, const char *path, bool overwrite,
                                  GError **error);
/* The file is complete once the status says PEL_RECORDING_OFF. */
void pel_session_stop_recording (PelSession *session);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSession, pel_session_free)
