#include "app/session/live-run.h"

#define PATIENCE_US 50000

struct PelLiveRun {
  PelSource *source;
  PelHistoryLimits limits;
  PelPipeline *pipeline;
  GArray *arrivals_us; /* of the frames that the pipeline holds */
  PelRecorder *recorder;
  PelLiveObserver observer;
  void *observer_data;
  int earlier_segments; /* of earlier pipelines: an autopilot's reset counter must not go back */
  PelLiveRunFigures figures;

  /* What waits for the next frame. */
  bool changed, reset;
  PelSetup setup;
};

static void
begin (PelLiveRun *run, const PelSetup *setup)
{
  run->pipeline = pel_pipeline_new (&run->source->info, setup, run->limits);
  run->changed = run->reset = false;
  g_array_set_size (run->arrivals_us, 0);
}

PelLiveRun *
pel_live_run_new (PelSource *source, const PelSetup *setup, PelHistoryLimits limits)
{
  PelLiveRun *run = g_new0 (PelLiveRun, 1);
  run->source = source;
  run->limits = limits;
  run->arrivals_us = g_array_new (false, false, sizeof (int64_t));
  begin (run, setup);
  return run;
}

void
pel_live_run_free (PelLiveRun *run)
{
  pel_pipeline_free (run->pipeline);
  g_array_unref (run->arrivals_us);
  g_free (run);
}

void
pel_live_run_observe (PelLiveRun *run, PelLiveObserver observer, void *data)
{
  run->observer = observer;
  run->observer_data = data;
}

void
pel_record_arrival (PelRecorder *recorder, const PelArrival *arrival)
{
  const PelSample *sample = &arrival->sample;
  if (arrival->is_truth)
    pel_recorder_add_truth (recorder, sample->time_ns, sample->T_world_from_body);
  else
    pel_recorder_add_sample (recorder, sample);
}

static void
consume (PelLiveRun *run, const PelArrival *arrival)
{
  const PelSample *sample = &arrival->sample;
  if (run->recorder != NULL && arrival->is_shed) {
    pel_recorder_mark_shed (run->recorder, sample->time_ns);
    run->figures.recorded_shed_frames++;
  }
  if (run->recorder != NULL)
    pel_record_arrival (run->recorder, arrival);

  if (arrival->is_truth) {
    pel_tape_add_truth (pel_pipeline_tape (run->pipeline), sample);
  } else if (!arrival->is_shed) {
    if (run->observer != NULL)
      run->observer (sample, run->observer_data);
    pel_pipeline_add (run->pipeline, sample);
    if (sample->kind == PEL_SAMPLE_IMAGE)
      g_array_append_val (run->arrivals_us, arrival->arrival_us);
  }
}

static void
apply_change (PelLiveRun *run, int64_t frame_ns)
{
  PelEventKind kind = PEL_EVENT_TUNING;
  if (run->reset)
    kind = PEL_EVENT_RESET;
  else if (run->setup.method != pel_pipeline_setup (run->pipeline)->method)
    kind = PEL_EVENT_ESTIMATOR;
  pel_pipeline_change (run->pipeline, &run->setup, run->reset);
  run->changed = run->reset = false;
  if (run->recorder != NULL) {
    g_autoptr (PelRig) rig = pel_setup_to_rig (&run->setup);
    pel_recorder_add_event (run->recorder, &(PelEvent){ kind, frame_ns, rig });
  }
}

static PelSnapshot *
process (PelLiveRun *run)
{
  PelSnapshot *snapshot = pel_pipeline_process (run->pipeline);
  PelState state = snapshot->now.state;
  state.segment += run->earlier_segments;
  pel_live_send_odometry (run->source, &state);

  run->figures.width_px = snapshot->image->width_px;
  run->figures.height_px = snapshot->image->height_px;
  run->figures.latency_us = g_get_monotonic_time () - g_array_index (run->arrivals_us, int64_t, 0);
  g_array_remove_index (run->arrivals_us, 0);
  return snapshot;
}

PelSnapshot *
pel_live_run_step (PelLiveRun *run)
{
  const int64_t deadline_us = g_get_monotonic_time () + PATIENCE_US;
  for (;;) {
    int64_t frame_ns;
    if (pel_pipeline_is_ready (run->pipeline, &frame_ns)) {
      if (pel_pipeline_lags (run->pipeline))
        pel_snapshot_unref (pel_pipeline_process (run->pipeline));
      else if (run->changed)
        apply_change (run, frame_ns);
      else
        return process (run);
      continue;
    }
    /* Past the deadline, a frame in hand still gets the samples that are already there. */
    const bool hurry = pel_pipeline_holds_frames (run->pipeline);
    PelArrival arrival;
    if ((!hurry && g_get_monotonic_time () >= deadline_us)
        || !pel_merge_take (pel_live_merge (run->source), hurry, deadline_us, &arrival))
      return NULL;
    consume (run, &arrival);
    pel_sample_clear (&arrival.sample);
  }
}

void
pel_live_run_change (PelLiveRun *run, const PelSetup *setup, bool reset)
{
  run->setup = *setup;
  run->changed = true;
  run->reset |= reset;
}

PelRun *
pel_live_run_adopt (PelLiveRun *run, PelRun *rerun)
{
  run->earlier_segments += pel_pipeline_totals (run->pipeline)->resets + 1;
  PelRun *old = pel_pipeline_adopt (run->pipeline, rerun);
  run->setup = *pel_pipeline_setup (run->pipeline); /* it is newer than any change that waits */
  return old;
}

void
pel_live_run_start_recording (PelLiveRun *run, PelRecorder *recorder, const PelSetup *setup)
{
  run->earlier_segments += pel_pipeline_totals (run->pipeline)->resets + 1;
  pel_pipeline_free (run->pipeline);
  begin (run, setup);
  run->recorder = recorder;
  run->figures.recorded_shed_frames = 0;
}

void
pel_live_run_stop_recording (PelLiveRun *run)
{
  run->recorder = NULL;
}

const PelPipeline *
pel_live_run_pipeline (const PelLiveRun *run)
{
  return run->pipeline;
}

const PelLiveRunFigures *
pel_live_run_figures (const PelLiveRun *run)
{
  return &run->figures;
}
