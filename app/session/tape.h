/* All that an estimator needs of a source: the front end's output, and the samples other than
 * images, in the order of their arrival. A pipeline writes it, and any thread may read it. */
#pragma once

#include "app/session/setup.h"

/* A frame is let go once any sample is this much later than the IMU sample that it waits for. */
#define PEL_MAX_IMU_WAIT_NS (PEL_NS_PER_S / 4)

typedef struct PelTape PelTape;

/* Frames and samples are numbered from zero. Each image leaves a sample without a picture. */
typedef struct {
  int64_t time_ns; /* the image's stamp */
  int width_px, height_px;
  int64_t own_sample;
  int64_t first_sample;  /* where an estimator that starts at this frame begins to read */
  int64_t truth_end;     /* how many poses of a live truth had come */
  int64_t tracked_since; /* the frame at which the front end last began afresh, and its ids too */
  uint32_t last_id;      /* the highest since then */
} PelTapeFrame;

/* Beyond max_bytes the oldest is dropped; with 0, all that has been used. A recording's `info` must
 * outlive the tape, unless the tape is given its source. */
PelTape *pel_tape_new (const PelSourceInfo *info, size_t max_bytes);
void pel_tape_keep_source (PelTape *tape, PelSource *source);
PelTape *pel_tape_ref (PelTape *tape);
void pel_tape_unref (PelTape *tape);
/* Of a live rig's, only `is_live`, `inputs` and `start_ns`. */
const PelSourceInfo *pel_tape_info (const PelTape *tape);

/* The oldest frame from which an estimator can start; 0 unless something has been dropped. */
int64_t pel_tape_first_frame (PelTape *tape);
int64_t pel_tape_frame_end (PelTape *tape);
/* Whether either is no longer kept. */
bool pel_tape_has_dropped (PelTape *tape, int64_t frame, int64_t sample);
/* The kept frame whose stamp is nearest; -1 without any. */
int64_t pel_tape_nearest_frame (PelTape *tape, int64_t time_ns, int64_t *found_ns);
/* These three fail for what has not come, or is no longer kept. `features` may be NULL. */
bool pel_tape_read_frame (PelTape *tape, int64_t index, PelTapeFrame *frame, PelFeatures *features);
bool pel_tape_read_sample (PelTape *tape, int64_t index, PelSample *sample);
bool pel_tape_read_truth (PelTape *tape, int64_t index, PelSample *pose);
/* Whether the IMU has reached this time, or is no longer to be waited for. */
bool pel_tape_has_imu (PelTape *tape, int64_t needed_ns);

/* For the writer. */

/* Returns the sample's number. */
int64_t pel_tape_add_sample (PelTape *tape, const PelSample *sample);
void pel_tape_add_truth (PelTape *tape, const PelSample *pose);
/* Fills in truth_end. */
void pel_tape_add_frame (PelTape *tape, const PelTapeFrame *frame, const PelFeatures *features);
/* No more samples will come. */
void pel_tape_finish (PelTape *tape);
/* Keeps the bound, but drops nothing from this frame and this sample on. */
void pel_tape_trim (PelTape *tape, int64_t needed_frame, int64_t needed_sample);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelTape, pel_tape_unref)
