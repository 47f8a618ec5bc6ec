#include "app/session/pipeline.h"

#include "app/session/preview.h"
#include "app/session/truth-inputs.h"
#include "estimator/vision/front-end.h"

#include <time.h>

/* Bounds what is held, whatever offset an estimator comes to believe in. */
#define MAX_OFFSET_NS (2 * PEL_NS_PER_S)

/* One reader of the queued samples. */
typedef struct {
  guint next;
  int64_t imu_ns; /* the last IMU sample that it was given */
} Cursor;

struct PelPipeline {
  PelSetup setup;
  PelInputs inputs;
  PelTruthInputs truth_inputs;
  int width_px, height_px; /* of the images; 0 before the first */
  bool is_preview;
  PelFrontEnd *front_end;
  PelEstimator *estimator;
  PelHistory *history;
  int64_t front_end_offset_ns;

  GArray *frames, *samples; /* of PelSample: the images, and all else */
  Cursor front_end_cursor, estimator_cursor;
  int64_t newest_ns, newest_imu_ns;
  bool flushed;
  PelTotals totals;
  PelFrameResult last;
};

static double
cpu_time_s (void)
{
  struct timespec now;
  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return (double) now.tv_sec + pel_seconds (now.tv_nsec);
}

static void
clear_sample (void *sample)
{
  pel_sample_clear (sample);
}

static bool
needs_preview (const PelPipeline *pipeline)
{
  return pel_setup_lack (&pipeline->setup, pipeline->inputs, pipeline->width_px,
                         pipeline->height_px, NULL)
         != PEL_LACK_NOTHING;
}

static PelSettings
settings_in_use (const PelPipeline *pipeline)
{
  const PelSettings *settings = &pipeline->setup.settings;
  return pipeline->is_preview
             ? pel_preview_settings (settings, pipeline->width_px, pipeline->height_px)
             : *settings;
}

static void
start (PelPipeline *pipeline)
{
  pipeline->is_preview = needs_preview (pipeline);
  pipeline->truth_inputs.has_frame = false;
  const PelSettings settings = settings_in_use (pipeline);
  const PelMethod *method = pipeline->is_preview ? &pel_method_preview : pipeline->setup.method;
  pipeline->front_end = pel_front_end_new (&settings);
  pipeline->estimator = pel_estimator_new (method, &settings);
  pipeline->front_end_offset_ns = pel_nanoseconds (settings.calibration.time_offset_s);
  pipeline->front_end_cursor = pipeline->estimator_cursor = (Cursor){ .imu_ns = INT64_MIN };
}

static void
restart (PelPipeline *pipeline)
{
  pel_front_end_free (pipeline->front_end);
  pel_estimator_free (pipeline->estimator);
  pel_history_restart (pipeline->history);
  start (pipeline);
}

PelPipeline *
pel_pipeline_new (const PelSourceInfo *info, const PelSetup *setup, PelHistoryLimits limits)
{
  PelPipeline *pipeline = g_new (PelPipeline, 1);
  *pipeline = (PelPipeline){
    .setup = *setup,
    .inputs = info->inputs,
    .truth_inputs.truth = info->truth,
    .history = pel_history_new (info->truth, info->start_ns, limits),
    .frames = g_array_new (false, false, sizeof (PelSample)),
    .samples = g_array_new (false, false, sizeof (PelSample)),
    .newest_ns = INT64_MIN,
    .newest_imu_ns = INT64_MIN,
  };
  g_array_set_clear_func (pipeline->frames, clear_sample);
  start (pipeline);
  return pipeline;
}

void
pel_pipeline_free (PelPipeline *pipeline)
{
  pel_front_end_free (pipeline->front_end);
  pel_estimator_free (pipeline->estimator);
  pel_history_free (pipeline->history);
  g_array_unref (pipeline->frames);
  g_array_unref (pipeline->samples);
  g_free (pipeline);
}

void
pel_pipeline_change (PelPipeline *pipeline, const PelSetup *setup, bool reset)
{
  reset |= setup->method != pipeline->setup.method;
  pipeline->setup = *setup;
  if (reset || needs_preview (pipeline) != pipeline->is_preview) {
    restart (pipeline);
    return;
  }
  const PelSettings settings = settings_in_use (pipeline);
  pel_front_end_configure (pipeline->front_end, &settings);
  pel_estimator_configure (pipeline->estimator, &settings);
  pipeline->front_end_offset_ns = pel_nanoseconds (settings.calibration.time_offset_s);
}

const PelSetup *
pel_pipeline_setup (const PelPipeline *pipeline)
{
  return &pipeline->setup;
}

/* The cursor's next sample, until it has passed an IMU sample at or after needed_ns or would pass
 * limit_ns. */
static const PelSample *
next_sample (const PelPipeline *pipeline, Cursor *cursor, int64_t needed_ns, int64_t limit_ns)
{
  if (cursor->imu_ns >= needed_ns || cursor->next == pipeline->samples->len)
    return NULL;
  const PelSample *sample = &g_array_index (pipeline->samples, PelSample, cursor->next);
  if (sample->time_ns > limit_ns)
    return NULL;
  cursor->next++;
  if (sample->kind == PEL_SAMPLE_IMU)
    cursor->imu_ns = sample->time_ns;
  return sample;
}

static void
feed_front_end (PelPipeline *pipeline, int64_t needed_ns, int64_t limit_ns)
{
  const PelSample *sample;
  while ((sample = next_sample (pipeline, &pipeline->front_end_cursor, needed_ns, limit_ns)))
    if (sample->kind == PEL_SAMPLE_IMU && !pipeline->is_preview)
      pel_front_end_add_imu (pipeline->front_end, sample->time_ns, &sample->imu);
}

static void
feed_estimator (PelPipeline *pipeline, int64_t needed_ns, int64_t limit_ns)
{
  const PelSample *sample;
  while ((sample = next_sample (pipeline, &pipeline->estimator_cursor, needed_ns, limit_ns))) {
    if (!pel_truth_inputs_replace (&pipeline->truth_inputs, &pipeline->setup.settings.priors,
                                   sample))
      pel_estimator_add_sample (pipeline->estimator, sample);
    pipeline->totals.imu_samples += sample->kind == PEL_SAMPLE_IMU;
  }
}

static void
drop_used_samples (PelPipeline *pipeline)
{
  const guint used = MIN (pipeline->front_end_cursor.next, pipeline->estimator_cursor.next);
  g_array_remove_range (pipeline->samples, 0, used);
  pipeline->front_end_cursor.next -= used;
  pipeline->estimator_cursor.next -= used;
}

/* While the camera is silent, passes on the samples that precede any frame still to come. */
static void
drain_old_samples (PelPipeline *pipeline)
{
  const int64_t limit_ns = pipeline->newest_ns - MAX_OFFSET_NS - 1;
  if (pipeline->frames->len > 0
      || g_array_index (pipeline->samples, PelSample, 0).time_ns > limit_ns - MAX_OFFSET_NS)
    return;
  feed_front_end (pipeline, INT64_MAX, limit_ns);
  const double start_s = cpu_time_s ();
  feed_estimator (pipeline, INT64_MAX, limit_ns);
  pipeline->totals.filter_s += cpu_time_s () - start_s;
  drop_used_samples (pipeline);
}

void
pel_pipeline_add (PelPipeline *pipeline, const PelSample *sample)
{
  pipeline->newest_ns = MAX (pipeline->newest_ns, sample->time_ns);
  if (sample->kind == PEL_SAMPLE_IMAGE) {
    pel_image_ref (sample->image);
    g_array_append_vals (pipeline->frames, sample, 1);
    return;
  }
  if (sample->kind == PEL_SAMPLE_IMU)
    pipeline->newest_imu_ns = sample->time_ns;
  g_array_append_vals (pipeline->samples, sample, 1);
  drain_old_samples (pipeline);
}

void
pel_pipeline_flush (PelPipeline *pipeline)
{
  pipeline->flushed = true;
}

bool
pel_pipeline_holds_frames (const PelPipeline *pipeline)
{
  return pipeline->frames->len > 0;
}

static int64_t
estimator_needed_ns (const PelPipeline *pipeline, int64_t frame_ns)
{
  const int64_t needed_ns = pel_estimator_imu_needed_ns (pipeline->estimator, frame_ns);
  return CLAMP (needed_ns, frame_ns - MAX_OFFSET_NS, frame_ns + MAX_OFFSET_NS);
}

bool
pel_pipeline_is_ready (const PelPipeline *pipeline, int64_t *time_ns)
{
  if (!pel_pipeline_holds_frames (pipeline))
    return false;
  *time_ns = g_array_index (pipeline->frames, PelSample, 0).time_ns;
  const int64_t for_estimator_ns = estimator_needed_ns (pipeline, *time_ns);
  const int64_t needed_ns = MAX (*time_ns + pipeline->front_end_offset_ns, for_estimator_ns);
  return pipeline->flushed || pipeline->is_preview || pipeline->newest_imu_ns >= needed_ns
         || pipeline->newest_ns > needed_ns + PEL_MAX_IMU_WAIT_NS;
}

static void
count_frame (PelTotals *totals, int64_t frame_ns, const PelState *state)
{
  if (totals->frames++ == 0)
    totals->first_frame_ns = frame_ns;
  totals->last_frame_ns = frame_ns;
  if (state->has_pose && totals->poses++ == 0)
    totals->first_pose_ns = frame_ns;
  totals->resets = state->segment;
}

/* A live camera's images can have any size, and another after it reconnects. */
static void
fit_image (PelPipeline *pipeline, const PelImage *image)
{
  if (image->width_px == pipeline->width_px && image->height_px == pipeline->height_px)
    return;
  pipeline->width_px = image->width_px;
  pipeline->height_px = image->height_px;
  if (pipeline->is_preview || needs_preview (pipeline))
    restart (pipeline);
}

PelSnapshot *
pel_pipeline_process (PelPipeline *pipeline)
{
  g_return_val_if_fail (pel_pipeline_holds_frames (pipeline), NULL);
  const PelSample *frame = &g_array_index (pipeline->frames, PelSample, 0);
  fit_image (pipeline, frame->image);

  const double start_s = cpu_time_s ();
  int64_t needed_ns = frame->time_ns + pipeline->front_end_offset_ns;
  feed_front_end (pipeline, needed_ns, needed_ns + PEL_MAX_IMU_WAIT_NS);
  const PelFeatures *features = frame->image->features;
  if (features == NULL)
    features = pel_front_end_process (pipeline->front_end, frame->time_ns, frame->image);

  const double tracked_s = cpu_time_s ();
  needed_ns = estimator_needed_ns (pipeline, frame->time_ns);
  feed_estimator (pipeline, needed_ns, needed_ns + PEL_MAX_IMU_WAIT_NS);
  if (!pipeline->is_preview)
    pel_truth_inputs_feed (&pipeline->truth_inputs, &pipeline->setup.settings, pipeline->estimator,
                           frame->time_ns);
  const PelEstimate *estimate = pel_estimator_add_frame (pipeline->estimator, features);

  pipeline->last = (PelFrameResult){ features, estimate };
  pipeline->totals.filter_s += cpu_time_s () - tracked_s;
  pipeline->totals.frontend_s += tracked_s - start_s;
  PelSnapshot *snapshot = pel_history_add (pipeline->history, frame->image, features, estimate);
  count_frame (&pipeline->totals, frame->time_ns, &snapshot->now.state);
  g_array_remove_index (pipeline->frames, 0);
  drop_used_samples (pipeline);
  return snapshot;
}

PelFrameResult
pel_pipeline_last (const PelPipeline *pipeline)
{
  return pipeline->last;
}

const PelTotals *
pel_pipeline_totals (const PelPipeline *pipeline)
{
  return &pipeline->totals;
}

const PelScore *
pel_pipeline_score (const PelPipeline *pipeline)
{
  return pel_history_score (pipeline->history);
}
