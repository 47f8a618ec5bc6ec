#include "app/session/pipeline.h"

#include "app/session/threads.h"
#include "estimator/vision/front-end.h"

typedef struct {
  PelImage *image;
  int64_t time_ns, own_sample;
} Held;

struct PelPipeline {
  PelStage stage; /* the front end's */
  PelFrontEnd *front_end;
  int64_t tracked_since;
  uint32_t last_id;
  GArray *held;
  PelRun *run;
  PelTotals totals; /* the run's, with the front end's time */
};

static void
configure (PelStage *stage, bool afresh)
{
  PelPipeline *pipeline = (PelPipeline *) stage;
  const PelSettings settings = pel_stage_settings (stage);
  if (!afresh) {
    pel_front_end_configure (pipeline->front_end, &settings);
    return;
  }
  g_clear_pointer (&pipeline->front_end, pel_front_end_free);
  pipeline->front_end = pel_front_end_new (&settings);
  pipeline->tracked_since = pel_tape_frame_end (stage->tape);
  pipeline->last_id = 0;
}

static void
take (PelStage *stage, const PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_IMU && !stage->is_preview)
    pel_front_end_add_imu (((PelPipeline *) stage)->front_end, sample->time_ns, &sample->imu);
}

static void
clear_held (void *held)
{
  pel_image_unref (((Held *) held)->image);
}

PelPipeline *
pel_pipeline_new (const PelSourceInfo *info, const PelSetup *setup, PelHistoryLimits limits)
{
  static const PelStageClass class = { configure, take };
  g_autoptr (PelTape) tape = pel_tape_new (info, limits.tape_bytes);
  PelPipeline *pipeline = g_new0 (PelPipeline, 1);
  pel_stage_init (&pipeline->stage, &class, tape, setup);
  pipeline->run = pel_run_new (tape, setup, 0, &limits);
  pipeline->held = g_array_new (false, false, sizeof (Held));
  g_array_set_clear_func (pipeline->held, clear_held);
  return pipeline;
}

void
pel_pipeline_free (PelPipeline *pipeline)
{
  pel_front_end_free (pipeline->front_end);
  pel_run_free (pipeline->run);
  g_array_unref (pipeline->held);
  pel_tape_unref (pipeline->stage.tape);
  g_free (pipeline);
}

void
pel_pipeline_change (PelPipeline *pipeline, const PelSetup *setup, bool reset)
{
  /* An adopted run may have another method than the front end has heard of. */
  pipeline->stage.setup.method = pel_pipeline_setup (pipeline)->method;
  pel_stage_change (&pipeline->stage, setup, reset);
  pel_stage_change (pel_run_stage (pipeline->run), setup, reset);
}

static void
update_totals (PelPipeline *pipeline)
{
  const double frontend_s = pipeline->totals.frontend_s;
  pipeline->totals = *pel_run_totals (pipeline->run);
  pipeline->totals.frontend_s = frontend_s;
}

PelRun *
pel_pipeline_adopt (PelPipeline *pipeline, PelRun *run)
{
  PelRun *old = pipeline->run;
  pipeline->run = run;
  update_totals (pipeline);
  return old;
}

bool
pel_pipeline_lags (const PelPipeline *pipeline)
{
  return pel_run_next_frame (pipeline->run) < pel_tape_frame_end (pipeline->stage.tape);
}

static void
trim (PelPipeline *pipeline)
{
  pel_tape_trim (pipeline->stage.tape, pel_run_next_frame (pipeline->run),
                 MIN (pipeline->stage.next_sample, pel_run_stage (pipeline->run)->next_sample));
}

void
pel_pipeline_add (PelPipeline *pipeline, const PelSample *sample)
{
  const int64_t index = pel_tape_add_sample (pipeline->stage.tape, sample);
  if (sample->kind == PEL_SAMPLE_IMAGE) {
    const Held held = { pel_image_ref (sample->image), sample->time_ns, index };
    g_array_append_val (pipeline->held, held);
  } else if (!pel_pipeline_holds_frames (pipeline)) {
    /* Samples must not pile up while the camera is silent. */
    const int64_t earliest_frame_ns = sample->time_ns - PEL_MAX_OFFSET_NS;
    pel_stage_drain (&pipeline->stage, earliest_frame_ns);
    pel_stage_drain (pel_run_stage (pipeline->run), earliest_frame_ns);
    trim (pipeline);
  }
}

void
pel_pipeline_flush (PelPipeline *pipeline)
{
  pel_tape_finish (pipeline->stage.tape);
}

bool
pel_pipeline_holds_frames (const PelPipeline *pipeline)
{
  return pipeline->held->len > 0 || pel_pipeline_lags (pipeline);
}

static PelTapeFrame
describe_held (const PelPipeline *pipeline)
{
  const Held *held = &g_array_index (pipeline->held, Held, 0);
  return (PelTapeFrame){
    .time_ns = held->time_ns,
    .width_px = held->image->width_px,
    .height_px = held->image->height_px,
    .own_sample = held->own_sample,
    .first_sample = pipeline->stage.next_sample,
    .tracked_since = pipeline->tracked_since,
  };
}

static int64_t
gyro_needed_ns (const PelPipeline *pipeline, int64_t frame_ns)
{
  return frame_ns + pel_nanoseconds (pipeline->stage.setup.settings.calibration.time_offset_s);
}

bool
pel_pipeline_is_ready (PelPipeline *pipeline, int64_t *time_ns)
{
  PelTapeFrame frame;
  if (!pel_tape_read_frame (pipeline->stage.tape, pel_run_next_frame (pipeline->run), &frame,
                            NULL)) {
    if (pipeline->held->len == 0)
      return false;
    frame = describe_held (pipeline);
    pel_stage_prepare (&pipeline->stage, &frame);
    if (!pel_stage_can_feed (&pipeline->stage, gyro_needed_ns (pipeline, frame.time_ns)))
      return false;
    frame = describe_held (pipeline);
  }
  *time_ns = frame.time_ns;
  return pel_run_is_ready_for (pipeline->run, &frame);
}

/* Puts the first frame held on the tape, and returns its image. */
static PelImage *
track (PelPipeline *pipeline)
{
  PelTapeFrame frame = describe_held (pipeline);
  PelImage *image = pel_image_ref (g_array_index (pipeline->held, Held, 0).image);
  g_array_remove_index (pipeline->held, 0);

  const double start_s = pel_thread_cpu_s ();
  pel_stage_feed (&pipeline->stage, &frame, gyro_needed_ns (pipeline, frame.time_ns));
  const PelFeatures *features = image->features;
  if (features == NULL)
    features = pel_front_end_process (pipeline->front_end, frame.time_ns, image);
  pipeline->totals.frontend_s += pel_thread_cpu_s () - start_s;

  if (features->count > 0)
    pipeline->last_id = MAX (pipeline->last_id, features->items[features->count - 1].id);
  frame.last_id = pipeline->last_id;
  pel_tape_add_frame (pipeline->stage.tape, &frame, features);
  return image;
}

PelSnapshot *
pel_pipeline_process (PelPipeline *pipeline)
{
  int64_t frame_ns;
  g_return_val_if_fail (pel_pipeline_is_ready (pipeline, &frame_ns), NULL);
  g_autoptr (PelImage) image = pel_pipeline_lags (pipeline) ? NULL : track (pipeline);
  pel_run_step_with_image (pipeline->run, image);
  update_totals (pipeline);
  trim (pipeline);
  return pel_snapshot_ref (pel_history_head (pel_run_history (pipeline->run)));
}

const PelRun *
pel_pipeline_run (const PelPipeline *pipeline)
{
  return pipeline->run;
}

PelTape *
pel_pipeline_tape (const PelPipeline *pipeline)
{
  return pipeline->stage.tape;
}

const PelSetup *
pel_pipeline_setup (const PelPipeline *pipeline)
{
  return &pel_run_stage (pipeline->run)->setup;
}

const PelRig *
pel_pipeline_recorded_rig (const PelPipeline *pipeline)
{
  return pipeline->stage.recorded_rig;
}

PelFrameResult
pel_pipeline_last (const PelPipeline *pipeline)
{
  return pel_run_last (pipeline->run);
}

const PelTotals *
pel_pipeline_totals (const PelPipeline *pipeline)
{
  return &pipeline->totals;
}

const PelScore *
pel_pipeline_score (const PelPipeline *pipeline)
{
  return pel_history_score (pel_run_history (pipeline->run));
}
