#include "app/tuning/fit.h"

#include <glib/gi18n-lib.h>

#define READING_SHARE 0.15
#define SEARCH_END 0.95
/* A tuning tracks worse if it has under this share of the other's sound frames. */
#define TRACKING_SHARE 0.9

static const PelParamId noise_params[] = {
  PEL_PARAM_GYRO_NOISE,    PEL_PARAM_ACCEL_NOISE, PEL_PARAM_GYRO_WALK,  PEL_PARAM_ACCEL_WALK,
  PEL_PARAM_VELOCITY_WALK, PEL_PARAM_RATE_WALK,   PEL_PARAM_POINT_WALK, PEL_PARAM_PIXEL_NOISE,
};

const char *
pel_objective_key (PelObjective objective)
{
  return objective == PEL_OBJECTIVE_ERROR ? "error" : "likelihood";
}

bool
pel_objective_check (PelObjective objective, const PelMethod *method, bool has_truth,
                     GError **error)
{
  if (!pel_method_uses (method, PEL_PARAM_PIXEL_NOISE))
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                 _ ("The estimator “%s” takes no measurements, so noise levels do not change its "
                    "path. Choose another."),
                 method->name);
  else if (objective == PEL_OBJECTIVE_LIKELIHOOD && !method->has_likelihood)
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                 _ ("The estimator “%s” has no likelihood that can be compared between tunings. "
                    "Use the trajectory error, or another estimator."),
                 method->name);
  else if (objective == PEL_OBJECTIVE_ERROR && !has_truth)
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                         _ ("The source has no truth, so there is no trajectory error. The "
                            "likelihood needs none."));
  else
    return true;
  return false;
}

void
pel_fit_plan (PelCrew *crew, const char *activity, double share)
{
  pel_crew_plan (crew, activity, crew->fraction + share * (SEARCH_END - crew->fraction));
}

double
pel_fit_clamp (PelParamId id, double value)
{
  return CLAMP (value, pel_param_info (id)->minimum, pel_param_info (id)->maximum);
}

double
pel_fit_round (PelParamId id, double value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return pel_fit_clamp (id,
                        g_ascii_strtod (g_ascii_formatd (text, sizeof text, "%.3g", value), NULL));
}

PelChanges
pel_fit_begin_at (const PelTuning *tuning, const PelChanges *start)
{
  PelChanges point = tuning->given;
  for (int i = 0; i < point.count; i++) {
    for (int j = 0; j < start->count; j++)
      if (start->ids[j] == point.ids[i])
        point.values[i] = start->values[j];
    point.values[i] = pel_fit_clamp (point.ids[i], point.values[i]);
  }
  return point;
}

bool
pel_fit_compare (const PelCourse *course, PelCrew *crew, PelTuning *tuning, int64_t late_frame,
                 PelLap laps[2], GError **error)
{
  laps[0] = laps[1] = (PelLap){ .late_frame = late_frame };
  for (int i = 0; i < tuning->tuned.count; i++)
    if (tuning->tuned.values[i] != tuning->given.values[i])
      pel_changes_set (&laps[1].changes, tuning->tuned.ids[i], tuning->tuned.values[i]);
  pel_crew_plan (crew, _ ("Checking the result"), 1);
  if (!pel_laps_run (laps, 2, course, crew, error))
    return false;
  tuning->before = laps[0].whole;
  tuning->after = laps[1].whole;
  if (laps[1].changes.count == 0)
    tuning->verdict = PEL_TUNED_UNCHANGED;
  return true;
}

static void
withdraw_if_worse (PelTuning *tuning)
{
  const PelFigures *before = &tuning->before, *after = &tuning->after;
  if ((double) after->sound_frames >= TRACKING_SHARE * (double) before->sound_frames
      && (after->segments <= before->segments || after->sound_frames > before->sound_frames))
    return;
  tuning->verdict = PEL_TUNED_WITHDRAWN;
  tuning->tuned = tuning->given;
  tuning->after = tuning->before;
  tuning->held_out_after = tuning->held_out_before;
}

bool
pel_tune (PelCourse *course, PelObjective objective, PelCrew *crew, PelTuning *tuning,
          GError **error)
{
  const PelSetup *setup = &course->setup;
  pel_crew_plan (crew, _ ("Tracking corners"), READING_SHARE);
  if (!pel_course_prepare (course, crew, error)
      || !pel_objective_check (objective, setup->method, course->has_truth, error))
    return false;
  *tuning = (PelTuning){ .objective = objective, .correlation = NAN };
  for (size_t i = 0; i < G_N_ELEMENTS (noise_params); i++)
    if (pel_method_uses (setup->method, noise_params[i]))
      pel_changes_set (&tuning->given, noise_params[i],
                       pel_settings_get (&setup->settings, noise_params[i]));
  if (!(objective == PEL_OBJECTIVE_ERROR ? pel_fit_error : pel_fit_likelihood) (course, crew,
                                                                                tuning, error))
    return false;
  withdraw_if_worse (tuning);
  return true;
}

void
pel_tuning_apply (const PelTuning *tuning, PelSettings *settings)
{
  for (int i = 0; i < tuning->tuned.count; i++)
    if (tuning->tuned.values[i] != tuning->given.values[i])
      pel_settings_set (settings, tuning->tuned.ids[i], tuning->tuned.values[i]);
}

bool
pel_tuning_has_changes (const PelTuning *tuning)
{
  return tuning->verdict == PEL_TUNED_GAIN || tuning->verdict == PEL_TUNED_NO_GAIN;
}
