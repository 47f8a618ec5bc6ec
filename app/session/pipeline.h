/* Samples in, snapshots out: the front end, the estimator and the history, on the caller's thread.
 *
 * A frame is held until the IMU has passed it. The front end and the estimator are then each given
 * the samples up to their own idea of the frame's time, chosen by stamp alone. So the result does
 * not depend on when samples arrive, and the front end's not on the estimator. */
#pragma once

#include "app/session/history.h"
#include "app/session/setup.h"

/* A frame is let go once any sample is this much later than the IMU sample that it waits for. */
#define PEL_MAX_IMU_WAIT_NS (PEL_NS_PER_S / 4)

typedef struct PelPipeline PelPipeline;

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

/* The source's truth must outlive the pipeline. While the setup lacks something (see PelLack),
 * corners are tracked and nothing is estimated. */
PelPipeline *pel_pipeline_new (const PelSourceInfo *info, const PelSetup *setup,
                               PelHistoryLimits limits);
void pel_pipeline_free (PelPipeline *pipeline);
/* Acts from the next pel_pipeline_process. With `reset`, or another method, the estimate and the
 * history start afresh in a new segment; the samples held, the totals and the score are kept. */
void pel_pipeline_change (PelPipeline *pipeline, const PelSetup *setup, bool reset);
const PelSetup *pel_pipeline_setup (const PelPipeline *pipeline);

/* Takes the next sample in stamp order, or near it, as a live rig gives them. An image is
 * referenced, not taken. */
void pel_pipeline_add (PelPipeline *pipeline, const PelSample *sample);
/* No more samples will come, so the frames held wait no longer. */
void pel_pipeline_flush (PelPipeline *pipeline);
bool pel_pipeline_holds_frames (const PelPipeline *pipeline);
/* Whether a frame can be processed, and if so its stamp. */
bool pel_pipeline_is_ready (const PelPipeline *pipeline, int64_t *time_ns);
/* Processes the frame that is ready, and returns a new snapshot. */
PelSnapshot *pel_pipeline_process (PelPipeline *pipeline);

/* What the last snapshot was made from. Valid until the next pel_pipeline_process. */
PelFrameResult pel_pipeline_last (const PelPipeline *pipeline);
const PelTotals *pel_pipeline_totals (const PelPipeline *pipeline);
const PelScore *pel_pipeline_score (const PelPipeline *pipeline);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelPipeline, pel_pipeline_free)
