/* Samples in, snapshots out, on the caller's thread: the front end writes a tape, and a run follows
 * it. A frame is held until the IMU has passed it. */
#pragma once

#include "app/session/run.h"

typedef struct PelPipeline PelPipeline;

/* A recording's `info` must outlive the pipeline. The changes that it holds are repeated, except
 * where the setup has the user's own. While the setup lacks something (see PelLack), corners are
 * tracked and nothing is estimated. */
PelPipeline *pel_pipeline_new (const PelSourceInfo *info, const PelSetup *setup,
                               PelHistoryLimits limits);
void pel_pipeline_free (PelPipeline *pipeline);
/* Acts from the frame that is ready, and needs a run that does not lag. With `reset`, or another
 * method, the estimate starts afresh in a new segment. */
void pel_pipeline_change (PelPipeline *pipeline, const PelSetup *setup, bool reset);
/* Takes a run on this pipeline's tape in place of its own, which it returns. */
PelRun *pel_pipeline_adopt (PelPipeline *pipeline, PelRun *run);
/* Whether an adopted run has yet to estimate frames that were tracked before. They are processed
 * first, and their snapshots have no image. */
bool pel_pipeline_lags (const PelPipeline *pipeline);

/* Takes the next sample in stamp order, or near it, as a live rig gives them. An image is
 * referenced, not taken. */
void pel_pipeline_add (PelPipeline *pipeline, const PelSample *sample);
/* No more samples will come, so the frames held wait no longer. */
void pel_pipeline_flush (PelPipeline *pipeline);
bool pel_pipeline_holds_frames (const PelPipeline *pipeline);
/* Whether a frame can be processed, and if so its stamp. */
bool pel_pipeline_is_ready (PelPipeline *pipeline, int64_t *time_ns);
/* Processes the frame that is ready, and returns a new reference to its snapshot. */
PelSnapshot *pel_pipeline_process (PelPipeline *pipeline);

const PelRun *pel_pipeline_run (const PelPipeline *pipeline);
PelTape *pel_pipeline_tape (const PelPipeline *pipeline);
const PelSetup *pel_pipeline_setup (const PelPipeline *pipeline);
/* The recorded rig that holds at this point; NULL for a source without one. */
const PelRig *pel_pipeline_recorded_rig (const PelPipeline *pipeline);
/* What the last snapshot was made from. Valid until the next pel_pipeline_is_ready. */
PelFrameResult pel_pipeline_last (const PelPipeline *pipeline);
const PelTotals *pel_pipeline_totals (const PelPipeline *pipeline);
const PelScore *pel_pipeline_score (const PelPipeline *pipeline);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelPipeline, pel_pipeline_free)
