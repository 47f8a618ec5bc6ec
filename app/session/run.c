#include "app/session/run.h"

#include "app/session/preview.h"
#include "app/session/threads.h"
#include "app/session/truth-inputs.h"

/* A live truth is only ever compared with the frame in hand. */
#define LIVE_TRUTH_KEPT_NS (10 * PEL_NS_PER_S)

struct PelRun {
  PelStage stage;
  PelEstimator *estimator;
  PelScript *script;
  bool is_fresh; /* the estimator has had no frame */
  PelTruthInputs truth_inputs;
  PelTruth *live_truth;
  int64_t next_truth, next_frame;
  PelHistory *history;
  PelTotals totals;
  PelFeatures features;
  const PelEstimate *estimate;
};

static void
configure (PelStage *stage, bool afresh)
{
  PelRun *run = (PelRun *) stage;
  const PelSettings settings = pel_stage_settings (stage);
  if (afresh) {
    g_clear_pointer (&run->estimator, pel_estimator_free);
    run->estimator = pel_estimator_new (
        stage->is_preview ? &pel_method_preview : stage->setup.method, &settings);
    run->is_fresh = true;
    run->truth_inputs.has_frame = false;
  } else {
    pel_estimator_configure (run->estimator, &settings);
  }
  if (run->history != NULL)
    (afresh ? pel_history_restart : pel_history_note_tuning) (run->history);
}

static void
take (PelStage *stage, const PelSample *sample)
{
  PelRun *run = (PelRun *) stage;
  if (!pel_truth_inputs_replace (&run->truth_inputs, &stage->setup.settings.priors, sample))
    pel_estimator_add_sample (run->estimator, sample);
  if (sample->kind != PEL_SAMPLE_IMU)
    return;
  run->totals.imu_samples++;
  if (run->history != NULL)
    pel_history_note_imu (run->history, sample->time_ns);
}

PelRun *
pel_run_new (PelTape *tape, const PelSetup *setup, int64_t first_frame,
             const PelHistoryLimits *limits)
{
  static const PelStageClass class = { configure, take };
  const PelSourceInfo *info = pel_tape_info (tape);
  PelRun *run = g_new0 (PelRun, 1);
  pel_stage_init (&run->stage, &class, tape, setup);
  run->next_frame = first_frame;
  PelTapeFrame frame;
  if ((first_frame > 0 || pel_tape_has_dropped (tape, 0, 0))
      && pel_tape_read_frame (tape, first_frame, &frame, NULL)) {
    run->stage.next_sample = frame.first_sample;
    run->next_truth = frame.truth_end;
  }
  run->live_truth = info->is_live ? pel_truth_new () : NULL;
  run->truth_inputs.truth = info->is_live ? run->live_truth : info->truth;
  if (limits != NULL)
    run->history = pel_history_new (run->truth_inputs.truth, info->start_ns, *limits);
  return run;
}

PelRun *
pel_run_copy (const PelRun *run)
{
  g_return_val_if_fail (run->history == NULL, NULL);
  PelRun *copy = g_memdup2 (run, sizeof *run);
  pel_tape_ref (copy->stage.tape);
  copy->estimator = pel_estimator_copy (run->estimator);
  copy->estimate = NULL;
  copy->script = NULL;
  if (run->live_truth != NULL) /* it fills again as the frames come */
    copy->truth_inputs.truth = copy->live_truth = pel_truth_new ();
  return copy;
}

void
pel_run_set_script (PelRun *run, PelScript *script)
{
  run->script = script;
}

void
pel_run_free (PelRun *run)
{
  g_clear_pointer (&run->history, pel_history_free);
  g_clear_pointer (&run->live_truth, pel_truth_free);
  pel_estimator_free (run->estimator);
  pel_tape_unref (run->stage.tape);
  g_free (run);
}

static int64_t
imu_needed_ns (const PelRun *run, int64_t frame_ns)
{
  const int64_t needed_ns = pel_estimator_imu_needed_ns (run->estimator, frame_ns);
  return CLAMP (needed_ns, frame_ns - PEL_MAX_OFFSET_NS, frame_ns + PEL_MAX_OFFSET_NS);
}

bool
pel_run_is_ready_for (PelRun *run, const PelTapeFrame *frame)
{
  pel_stage_prepare (&run->stage, frame);
  /* The corners' ids begin again there. */
  if (frame->tracked_since == run->next_frame && !run->is_fresh)
    pel_stage_change (&run->stage, &run->stage.setup, true);
  return pel_stage_can_feed (&run->stage, imu_needed_ns (run, frame->time_ns));
}

static void
take_live_truth (PelRun *run, const PelTapeFrame *frame)
{
  for (PelSample pose; run->next_truth < frame->truth_end; run->next_truth++)
    if (pel_tape_read_truth (run->stage.tape, run->next_truth, &pose)) {
      pel_truth_append (run->live_truth, pose.time_ns, pose.T_world_from_body);
      pel_truth_forget (run->live_truth, pose.time_ns - LIVE_TRUTH_KEPT_NS);
    }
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

bool
pel_run_step_with_image (PelRun *run, PelImage *image)
{
  PelStage *stage = &run->stage;
  PelTapeFrame frame;
  const double start_s = pel_thread_cpu_s ();
  if (!pel_tape_read_frame (stage->tape, run->next_frame, &frame, NULL)
      || !pel_run_is_ready_for (run, &frame) || pel_run_is_overtaken (run)
      || !pel_tape_read_frame (stage->tape, run->next_frame, &frame, &run->features))
    return false;
  take_live_truth (run, &frame);
  /* A new estimator also gets what the old one took ahead of the front end. */
  if (run->is_fresh && run->totals.frames > 0 && stage->imu_ns == INT64_MIN)
    stage->next_sample = MIN (stage->next_sample, frame.first_sample);
  pel_stage_feed (stage, &frame, imu_needed_ns (run, frame.time_ns));
  if (!stage->is_preview)
    pel_truth_inputs_feed (&run->truth_inputs, &stage->setup.settings, run->estimator,
                           frame.time_ns);
  pel_estimator_set_script (run->estimator, run->script);
  run->estimate = pel_estimator_add_frame (run->estimator, &run->features);
  run->totals.filter_s += pel_thread_cpu_s () - start_s;

  const PelState *state = &run->estimate->state;
  if (run->history != NULL)
    state = &pel_history_add (run->history, image, &run->features, run->estimate)->now.state;
  count_frame (&run->totals, frame.time_ns, state);
  run->is_fresh = false;
  run->next_frame++;
  return true;
}

bool
pel_run_step (PelRun *run)
{
  return pel_run_step_with_image (run, NULL);
}

bool
pel_run_is_overtaken (const PelRun *run)
{
  return pel_tape_has_dropped (run->stage.tape, run->next_frame, run->stage.next_sample);
}

int64_t
pel_run_next_frame (const PelRun *run)
{
  return run->next_frame;
}

PelFrameResult
pel_run_last (const PelRun *run)
{
  return (PelFrameResult){ &run->features, run->estimate };
}

const PelTotals *
pel_run_totals (const PelRun *run)
{
  return &run->totals;
}

const PelHistory *
pel_run_history (const PelRun *run)
{
  return run->history;
}

PelTape *
pel_run_tape (const PelRun *run)
{
  return run->stage.tape;
}

PelStage *
pel_run_stage (PelRun *run)
{
  return &run->stage;
}
