/* An estimator going along a tape, on any one thread. With a setup that the tape suits (see
 * pel_setup_same_tracks), it gives the bytes that a pipeline with that setup would. */
#pragma once

#include "app/session/history.h"
#include "app/session/stage.h"

typedef struct PelRun PelRun;

typedef struct {
  int64_t frames, poses, imu_samples;
  int resets;
  int64_t first_frame_ns, last_frame_ns; /* the images' stamps; valid with a frame */
  int64_t first_pose_ns;                 /* likewise, with a pose */
  double frontend_s, filter_s;           /* summed CPU time */
} PelTotals;

typedef struct {
  const PelFeatures *features;
  const PelEstimate *estimate;
} PelFrameResult;

/* Starts at first_frame, which must be kept. Without `limits` it keeps no history. */
PelRun *pel_run_new (PelTape *tape, const PelSetup *setup, int64_t first_frame,
                     const PelHistoryLimits *limits);
/* Goes on from the same frame by itself. The run must keep no history. */
PelRun *pel_run_copy (const PelRun *run);
void pel_run_free (PelRun *run);
/* See pel_estimator_set_script. */
void pel_run_set_script (PelRun *run, PelScript *script);

/* Estimates the next frame. False if the tape does not have it yet, or not all its samples. */
bool pel_run_step (PelRun *run);
/* Whether the tape has dropped what the next step needs. */
bool pel_run_is_overtaken (const PelRun *run);
int64_t pel_run_next_frame (const PelRun *run);

/* Valid until the next step. */
PelFrameResult pel_run_last (const PelRun *run);
const PelTotals *pel_run_totals (const PelRun *run);
/* NULL without. */
const PelHistory *pel_run_history (const PelRun *run);
PelTape *pel_run_tape (const PelRun *run);

/* For a pipeline. */

PelStage *pel_run_stage (PelRun *run);
/* Prepares for the next frame, which need not be on the tape yet. */
bool pel_run_is_ready_for (PelRun *run, const PelTapeFrame *frame);
/* Steps, and gives the snapshot this image. */
bool pel_run_step_with_image (PelRun *run, PelImage *image);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRun, pel_run_free)
