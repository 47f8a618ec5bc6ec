/* Records a session to an MCAP file, on a thread of its own. See docs/recordings.md.
 *
 * For a replay to give the live estimate:
 *  - start the front end and the estimator afresh when recording starts;
 *  - add every sample in the order in which the session consumes it, shed frames included;
 *  - mark each frame that does not reach the estimator;
 *  - add an event for each change, naming the first frame that is processed after it.
 *
 * Any thread may call these functions. None but pel_recorder_finish and pel_recorder_free waits. */
#pragma once

#include "devices/source.h"

#define PEL_RECORDER_QUEUE_BYTES (64 << 20)
#define PEL_RECORDER_MESSAGE_SIZE 512

typedef struct PelRecorder PelRecorder;

/* All zero gives the defaults. */
typedef struct {
  bool overwrite;     /* else an existing file is refused with G_FILE_ERROR_EXIST */
  int jpeg_quality;   /* 1 to 100; 0 keeps images lossless, which an exact replay needs */
  bool patient;       /* for converting: adding waits for the disk, and nothing is dropped */
  size_t queue_bytes; /* of images that wait for the disk; 0 is PEL_RECORDER_QUEUE_BYTES */
} PelRecorderOptions;

typedef struct {
  int64_t frames, imu_samples, bytes; /* in the file */
  double duration_s;
  int64_t dropped_frames, dropped_samples; /* because the disk was too slow; frames go first */
  bool finished;                           /* the file is closed */
  bool failed; /* as by a full disk: what was written stays readable, and the rest is ignored */
  char failure[PEL_RECORDER_MESSAGE_SIZE];
} PelRecorderStatus;

/* Creates the file. `rig` is what the first frame is run with; its calibration, estimator and
 * parameters are kept, and its devices are not. It and `options` may be NULL. */
PelRecorder *pel_recorder_new (const char *path, const PelRig *rig,
                               const PelRecorderOptions *options, GError **error);
/* Finishes first, if that has not been done. */
void pel_recorder_free (PelRecorder *recorder);

/* An image is referenced, not taken. */
void pel_recorder_add_sample (PelRecorder *recorder, const PelSample *sample);
/* A pose for scoring only. One that an estimator may use is a sample. */
void pel_recorder_add_truth (PelRecorder *recorder, int64_t time_ns, PelPose T_world_from_body);
/* The frame with this stamp never reached the estimator. Before or after adding it will do. */
void pel_recorder_mark_shed (PelRecorder *recorder, int64_t frame_ns);
/* The event is copied. */
void pel_recorder_add_event (PelRecorder *recorder, const PelEvent *event);

PelRecorderStatus pel_recorder_status (PelRecorder *recorder);
/* Takes nothing more, and closes the file in the background: the status says when it has. */
void pel_recorder_stop (PelRecorder *recorder);
/* Stops, and waits for the file to be closed. Returns false if the recorder failed at any time. */
bool pel_recorder_finish (PelRecorder *recorder, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRecorder, pel_recorder_free)
