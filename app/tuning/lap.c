#include "app/tuning/lap.h"

#include <glib/gi18n-lib.h>

void
pel_changes_set (PelChanges *changes, PelParamId id, double value)
{
  int i = 0;
  while (i < changes->count && changes->ids[i] != id)
    i++;
  g_assert (i < PEL_MAX_CHANGES);
  changes->count = MAX (changes->count, i + 1);
  changes->ids[i] = id;
  changes->values[i] = value;
}

double
pel_changes_get (const PelChanges *changes, const PelSettings *settings, PelParamId id)
{
  for (int i = 0; i < changes->count; i++)
    if (changes->ids[i] == id)
      return changes->values[i];
  return pel_settings_get (settings, id);
}

void
pel_changes_apply (const PelChanges *changes, PelSetup *setup)
{
  for (int i = 0; i < changes->count; i++) {
    const PelParamId id = changes->ids[i];
    setup->settings.value[id] = changes->values[i];
    setup->settings.is_set[id] = setup->own_params[id] = true;
  }
}

void
pel_changes_list_fallbacks (const PelSetup *setup, PelChanges fallbacks[PEL_FALLBACK_COUNT])
{
  /* Multiples of the default corner noise, and of a typical IMU's; 0 keeps the setup's IMU. */
  static const double factors[PEL_FALLBACK_COUNT][2] = { { 1, 1 }, { 1, 0 },  { 3, 1 },
                                                         { 3, 0 }, { 2, 10 }, { 9, 2 } };
  const PelImuNoise typical = PEL_IMU_NOISE_TYPICAL;
  for (int i = 0; i < PEL_FALLBACK_COUNT; i++) {
    PelChanges *changes = &fallbacks[i];
    *changes = (PelChanges){ 0 };
    pel_changes_set (changes, PEL_PARAM_PIXEL_NOISE,
                     factors[i][0] * pel_param_info (PEL_PARAM_PIXEL_NOISE)->fallback);
    if (factors[i][1] == 0)
      continue;
    const double noise =
        factors[i][1] / pel_settings_get (&setup->settings, PEL_PARAM_NOISE_INFLATION);
    const double walk =
        factors[i][1] / pel_settings_get (&setup->settings, PEL_PARAM_WALK_INFLATION);
    pel_changes_set (changes, PEL_PARAM_GYRO_NOISE, noise * typical.gyro_radps_rthz);
    pel_changes_set (changes, PEL_PARAM_ACCEL_NOISE, noise * typical.accel_mps2_rthz);
    pel_changes_set (changes, PEL_PARAM_GYRO_WALK, walk * typical.gyro_walk_radps2_rthz);
    pel_changes_set (changes, PEL_PARAM_ACCEL_WALK, walk * typical.accel_walk_mps3_rthz);
  }
}

typedef struct {
  PelFigures figures;
  PelScore score;
  double nis;
  int64_t nis_dof, tracked, accepted;
} Sums;

static void
add_state (Sums *sums, PelState state, bool continues, const PelTruth *truth)
{
  PelFigures *figures = &sums->figures;
  figures->frames++;
  if (!state.has_pose) {
    figures->cause = state.cause;
    return;
  }
  figures->segments += !continues || figures->poses == 0;
  figures->poses++;
  figures->sound_frames += state.health != PEL_HEALTH_DEGRADED;
  figures->still_frames += state.health == PEL_HEALTH_STILL;
  sums->nis += state.nis;
  sums->nis_dof += state.nis_dof;
  sums->tracked += state.corners_tracked;
  sums->accepted += state.corners_accepted;
  state.segment = figures->segments; /* a new estimator counts its own from zero again */
  if (truth != NULL)
    pel_score_add (&sums->score, &state, truth);
}

static PelFigures
conclude (const Sums *sums)
{
  PelFigures figures = sums->figures;
  if (!pel_score_ate (&sums->score, &figures.ate_rmse_m))
    figures.ate_rmse_m = NAN;
  const bool has_updated = sums->nis_dof > 0;
  figures.nis_per_dof = has_updated ? sums->nis / (double) sums->nis_dof : NAN;
  figures.acceptance = has_updated ? (double) sums->accepted / (double) sums->tracked : NAN;
  return figures;
}

void
pel_lap_run (PelLap *lap, const PelCourse *course, PelCrew *crew)
{
  g_autofree PelSetup *setup = g_memdup2 (&course->setup, sizeof *setup);
  pel_changes_apply (&lap->changes, setup);
  g_autoptr (PelRun) run = pel_run_new (course->tape, setup, course->first_frame, NULL);
  pel_run_set_script (run, lap->script);
  const int64_t end_frame = lap->end_frame > 0 ? lap->end_frame : course->end_frame;
  Sums whole = { 0 }, late = { 0 };
  int segment = -1;
  for (int64_t frame = course->first_frame;
       frame < end_frame && !crew->is_cancelled && pel_run_step (run); frame++) {
    const PelState *state = &pel_run_last (run).estimate->state;
    const bool continues = state->has_pose && state->segment == segment;
    segment = state->has_pose ? state->segment : -1;
    add_state (&whole, *state, continues, course->truth);
    if (lap->late_frame > 0 && frame >= lap->late_frame)
      add_state (&late, *state, continues, course->truth);
    if (lap->hook != NULL)
      lap->hook (run, continues, lap->hook_data);
    crew->work_done++;
  }
  lap->whole = conclude (&whole);
  lap->late = conclude (&late);
  crew->runs++;
}

typedef struct {
  PelLap *laps;
  const PelCourse *course;
} Batch;

static void
run_task (PelCrew *crew, int index, void *data)
{
  const Batch *batch = data;
  pel_lap_run (&batch->laps[index], batch->course, crew);
}

bool
pel_laps_run (PelLap *laps, int count, const PelCourse *course, PelCrew *crew, GError **error)
{
  const int64_t end_frame = laps[0].end_frame > 0 ? laps[0].end_frame : course->end_frame;
  return pel_crew_run (crew, count, (double) (count * (end_frame - course->first_frame)), run_task,
                       &(Batch){ laps, course }, error)
         && pel_laps_check_kept (course, error);
}

bool
pel_laps_fail_to_track (const PelFigures *best, GError **error)
{
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED,
               _ ("The estimator does not track at any noise level tried, so noise is not the "
                  "fault. Run the rig check. %s"),
               pel_cause_text (best->cause));
  return false;
}

bool
pel_laps_check_kept (const PelCourse *course, GError **error)
{
  if (pel_tape_first_frame (course->tape) <= course->first_frame)
    return true;
  g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED,
                       _ ("The history moved on before the work was done. Record the rig, and "
                          "tune on the recording."));
  return false;
}
