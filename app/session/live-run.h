/* Runs a live source through a pipeline, on the caller's thread, in a way that a replay can follow
 * step for step: a change acts only at the moment when a frame is ready, and is recorded with that
 * frame's stamp. */
#pragma once

#include "app/session/pipeline.h"
#include "devices/live/live.h"
#include "devices/recordings/recorder.h"

/* Ten minutes at 30 Hz. Beyond these the older half is thinned, so memory is then flat. */
#define PEL_LIVE_HISTORY ((PelHistoryLimits){ .frames = 18000, .landmarks = 20000 })

typedef struct PelLiveRun PelLiveRun;

typedef struct {
  int width_px, height_px;      /* of the latest image; 0 before the first */
  int64_t latency_us;           /* from the latest frame's arrival to its snapshot */
  int64_t recorded_shed_frames; /* in the present or the last recording */
} PelLiveRunFigures;

/* `source` must outlive the run. */
PelLiveRun *pel_live_run_new (PelSource *source, const PelSetup *setup, PelHistoryLimits limits);
void pel_live_run_free (PelLiveRun *run);

typedef void (*PelLiveObserver) (const PelSample *sample, void *data);
/* Shows it each raw sample that goes to the pipeline. */
void pel_live_run_observe (PelLiveRun *run, PelLiveObserver observer, void *data);

/* Returns the next frame's new snapshot, having sent it as odometry; or NULL after some 50 ms
 * without a frame. */
PelSnapshot *pel_live_run_step (PelLiveRun *run);
/* Acts on the next frame. The estimate starts afresh with `reset`, or with another method. */
void pel_live_run_change (PelLiveRun *run, const PelSetup *setup, bool reset);

/* Takes a run on the pipeline's tape in place of the present one, which it returns. Not while
 * recording: a replay could not follow. */
PelRun *pel_live_run_adopt (PelLiveRun *run, PelRun *rerun);

/* Starts afresh, with a new pipeline. The recorder is borrowed, and was made with `setup`. */
void pel_live_run_start_recording (PelLiveRun *run, PelRecorder *recorder, const PelSetup *setup);
void pel_live_run_stop_recording (PelLiveRun *run);

const PelPipeline *pel_live_run_pipeline (const PelLiveRun *run);
const PelLiveRunFigures *pel_live_run_figures (const PelLiveRun *run);

/* Records a sample, or truth. Marking a shed frame is left to the caller. */
void pel_record_arrival (PelRecorder *recorder, const PelArrival *arrival);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelLiveRun, pel_live_run_free)
