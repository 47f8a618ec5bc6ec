#include "app/experiment/trial.h"

#include "app/experiment/experiment-private.h"
#include "app/session/pipeline.h"
#include "devices/simulator/keys.h"
#include "devices/simulator/world.h"

#include <glib/gi18n-lib.h>

#define MAX_TIMES 1000    /* at which quantities are kept */
#define HISTORY_LENGTH 16 /* metrics keep their own */

/* The first is always used. */
static const PelMetrics *const all_metrics[] = {
  &pel_metrics_standard,
  &pel_metrics_terrain,
  &pel_metrics_survey,
  &pel_metrics_flight,
};

#define METRICS_COUNT G_N_ELEMENTS (all_metrics)

enum { MEAN, RMS, LARGEST, FINAL, STATISTIC_COUNT };
static const char *const endings[STATISTIC_COUNT] = { ".mean", ".rms", ".max", ".final" };

typedef struct {
  int64_t count;
  double sum, squares, largest, last;
} Totals;

struct PelTrialLog {
  PelRecord *record;
  GArray *totals; /* of Totals, parallel to the record's traces */
  int time_index; /* negative on a frame that is not kept */
  double settle_s;
};

typedef struct {
  PelTrial trial;
  PelTrialLog log;
  void *states[METRICS_COUNT]; /* NULL for those not in use */
  GArray *retired;
  bool aligns;
  int aligned_segment;
  int64_t frames, stride;
} Run;

/* What metrics call */

void
pel_trial_track (PelTrial *trial, const char *name, double value)
{
  PelTrialLog *log = trial->log;
  GArray *traces = log->record->traces;
  if (!isfinite (value))
    return;
  const PelTrace *trace = pel_record_trace (log->record, name);
  if (trace == NULL) {
    const PelTrace fresh = { g_strdup (name), g_new (float, log->record->time_count) };
    for (int i = 0; i < log->record->time_count; i++)
      fresh.values[i] = NAN;
    g_array_append_val (traces, fresh);
    g_array_set_size (log->totals, traces->len);
    trace = &g_array_index (traces, PelTrace, traces->len - 1);
  }
  if (log->time_index >= 0)
    trace->values[log->time_index] = (float) value;
  Totals *totals = &g_array_index (log->totals, Totals, trace - (PelTrace *) (void *) traces->data);
  totals->last = value;
  if (trial->time_s < log->settle_s)
    return;
  totals->count++;
  totals->sum += value;
  totals->squares += value * value;
  totals->largest = fmax (totals->largest, fabs (value));
}

void
pel_trial_set (PelTrial *trial, const char *name, double value)
{
  if (!isfinite (value))
    return;
  PelFigure *figure = pel_record_figure (trial->log->record, name);
  if (figure != NULL)
    figure->value = value;
  else
    g_array_append_vals (trial->log->record->figures, &(PelFigure){ g_strdup (name), value }, 1);
}

static double
statistic_of (const PelTrialLog *log, guint trace, int statistic)
{
  const Totals *totals = &g_array_index (log->totals, Totals, trace);
  if (statistic == FINAL)
    return totals->last;
  if (totals->count == 0)
    return NAN;
  if (statistic == LARGEST)
    return totals->largest;
  return statistic == MEAN ? totals->sum / (double) totals->count
                           : sqrt (totals->squares / (double) totals->count);
}

double
pel_trial_get (const PelTrial *trial, const char *name)
{
  const PelRecord *record = trial->log->record;
  for (guint i = 0; i < record->traces->len; i++) {
    const char *quantity = g_array_index (record->traces, PelTrace, i).name;
    for (int j = 0; j < STATISTIC_COUNT && g_str_has_prefix (name, quantity); j++)
      if (strcmp (name + strlen (quantity), endings[j]) == 0)
        return statistic_of (trial->log, i, j);
  }
  const PelFigure *figure = pel_record_figure (record, name);
  return figure != NULL ? figure->value : NAN;
}

bool
pel_trial_landmark_error (const PelTrial *trial, const PelLandmark *landmark, Vec3 *error_m)
{
  const Vec3 estimate_m = pel_pose_apply (trial->T_true_from_estimated, landmark->position_world_m);
  Vec3 true_m;
  if (pel_simulator_track_point (trial->source, landmark->id, &true_m)) {
    *error_m = vec3_sub (estimate_m, true_m);
    return true;
  }
  double least_m2 = INFINITY;
  for (int i = 0; i < trial->point_count; i++) {
    const Vec3 offset_m = vec3_sub (estimate_m, trial->points_m[i]);
    if (vec3_dot (offset_m, offset_m) < least_m2) {
      least_m2 = vec3_dot (offset_m, offset_m);
      *error_m = offset_m;
    }
  }
  return isfinite (least_m2);
}

/* Running */

static bool
choose_metrics (PelYaml list, Run *run, GError **error)
{
  const char *names[METRICS_COUNT + 1] = { NULL };
  for (size_t i = 0; i < METRICS_COUNT; i++)
    names[i] = all_metrics[i]->name;
  if (!pel_key_check_list (list, error))
    return false;
  for (int i = -1, index = 0; i < pel_yaml_count (list); i++) {
    if (i >= 0 && !pel_key_choose (pel_yaml_at (list, i), names, &index, error))
      return false;
    if (run->states[index] == NULL)
      run->states[index] = g_malloc0 (MAX (all_metrics[index]->state_size, 1));
  }
  return true;
}

static bool
prepare (Run *run, PelYaml experiment, const PelSource *source, const PelSettings *settings,
         GError **error)
{
  const PelWorld *world = pel_simulator_world (source);
  run->trial = (PelTrial){
    .source = source,
    .settings = settings,
    .options = pel_yaml_get (experiment, "options"),
    .points_m = world != NULL ? (const Vec3 *) (void *) world->points_m->data : NULL,
    .point_count = world != NULL ? (int) world->points_m->len : 0,
    .truth = pel_simulator_true_state (source, 0),
    .T_true_from_estimated = pel_pose_identity (),
    .retired = run->retired,
    .log = &run->log,
  };
  PelRecord *record = run->log.record;
  run->stride = (source->info.frame_count + MAX_TIMES - 1) / MAX_TIMES;
  record->time_count = (int) ((source->info.frame_count + run->stride - 1) / run->stride);
  record->step_s = (double) run->stride / pel_simulator_scenario (source)->frame_rate_hz;

  int aligns = !settings->priors.has_start && settings->priors.point_count == 0
               && !(source->info.inputs & PEL_INPUT (PEL_SAMPLE_POSE));
  const bool ok =
      pel_key_choice (experiment, "align", PEL_KEYS ("none", "start"), &aligns, error)
      && pel_key_number (experiment, "settle_s", 0, PEL_KEY_LIMIT, &run->log.settle_s, error)
      && choose_metrics (pel_yaml_get (experiment, "metrics"), run, error);
  run->aligns = aligns;
  return ok;
}

static void
take_frame (Run *run, PelFrameResult frame, const PelHistoryPoint *now)
{
  PelTrial *trial = &run->trial;
  const PelTrueState truth = pel_simulator_true_state (trial->source, now->state.time_ns);
  trial->time_s = pel_seconds (frame.features->time_ns);
  trial->distance_m +=
      vec3_distance (truth.T_world_from_body.t_m, trial->truth.T_world_from_body.t_m);
  trial->truth = truth;
  trial->features = frame.features;
  trial->estimate = frame.estimate;
  if (run->aligns && now->state.has_pose && now->has_truth
      && now->state.segment != run->aligned_segment) {
    run->aligned_segment = now->state.segment;
    trial->T_true_from_estimated =
        pel_pose_mul (truth.T_world_from_body, pel_pose_inverse (now->T_world_from_true_body));
    g_array_set_size (run->retired, 0); /* they were in another world */
  }
  if (frame.estimate->revised_map != NULL) {
    g_array_set_size (run->retired, 0);
    g_array_append_vals (run->retired, frame.estimate->revised_map, frame.estimate->revised_count);
  }
  g_array_append_vals (run->retired, frame.estimate->retired, frame.estimate->retired_count);
  run->log.time_index = run->frames % run->stride == 0 ? (int) (run->frames / run->stride) : -1;
  run->frames++;
  for (size_t i = 0; i < METRICS_COUNT; i++)
    if (run->states[i] != NULL && all_metrics[i]->frame != NULL)
      all_metrics[i]->frame (trial, run->states[i]);
}

static void
finish (Run *run)
{
  for (size_t i = 0; i < METRICS_COUNT; i++)
    if (run->states[i] != NULL && all_metrics[i]->finish != NULL)
      all_metrics[i]->finish (&run->trial, run->states[i]);
  const GArray *traces = run->log.record->traces;
  for (guint i = 0; i < traces->len; i++)
    for (int j = 0; j < STATISTIC_COUNT; j++) {
      g_autofree char *name =
          g_strconcat (g_array_index (traces, PelTrace, i).name, endings[j], NULL);
      pel_trial_set (&run->trial, name, statistic_of (&run->log, i, j));
    }
}

/* Through the same pipeline as the window's, so that a run is what its demo shows. */
static bool
fly (Run *run, PelSource *source, const PelSetup *setup, const atomic_bool *stop)
{
  g_autoptr (PelPipeline) pipeline = pel_pipeline_new (
      &source->info, setup,
      (PelHistoryLimits){ .frames = HISTORY_LENGTH, .landmarks = HISTORY_LENGTH });
  for (bool ended = false; !ended;) {
    if (atomic_load (stop))
      return false;
    g_auto (PelSample) sample = { 0 };
    ended = pel_source_read (source, &sample, NULL, NULL) != PEL_READ_SAMPLE;
    if (ended)
      pel_pipeline_flush (pipeline);
    else
      pel_pipeline_add (pipeline, &sample);
    for (int64_t time_ns; pel_pipeline_is_ready (pipeline, &time_ns);) {
      g_autoptr (PelSnapshot) snapshot = pel_pipeline_process (pipeline);
      take_frame (run, pel_pipeline_last (pipeline), &snapshot->now);
    }
  }
  finish (run);
  return true;
}

PelRecord *
pel_trial_run (const PelScenarioFile *file, int variant, int run_index, uint64_t seed,
               const atomic_bool *stop, GError **error)
{
  g_autoptr (PelSource) source = pel_scenario_file_open (file, variant, seed, false, error);
  g_autofree PelSetup *setup = g_new (PelSetup, 1);
  if (source == NULL || !pel_setup_resolve (setup, &source->info, NULL, NULL, error))
    return NULL;
  g_autoptr (PelRecord) record = pel_record_new (variant, run_index);
  g_autoptr (GArray) totals = g_array_new (false, true, sizeof (Totals));
  g_autoptr (GArray) retired = g_array_new (false, false, sizeof (PelLandmark));
  Run run = { .log = { .record = record, .totals = totals },
              .retired = retired,
              .aligned_segment = -1 };
  const PelYaml root = pel_yaml_root (file->variants[variant].merged);
  const bool ok = prepare (&run, pel_yaml_get (root, "experiment"), source, &setup->settings, error)
                  && fly (&run, source, setup, stop);
  for (size_t i = 0; i < METRICS_COUNT; i++)
    g_free (run.states[i]);
  return ok ? g_steal_pointer (&record) : NULL;
}
