/* Minimises the trajectory error on the first part of a course. The error is a rough function of
 * the noise levels, so the search takes no slopes, and no step for a small gain. */
#include "app/tuning/fit.h"

#include <glib/gi18n-lib.h>

#define FITTED_SHARE (2.0 / 3)
#define MAX_POLLS 8
#define FIRST_FACTOR 4.0
#define LAST_FACTOR 1.4
/* In ln (error). */
#define WORTH_A_STEP 0.05
/* A short or broken path aligns better: one per cent fewer poses counts as five more error, and
 * twice the segments as four times the error. */
#define COVERAGE_POWER 5
#define SEGMENT_POWER 2

typedef struct {
  const PelCourse *course;
  PelCrew *crew;
  int64_t late_frame;
  PelLap best;
} Fit;

static double
cost (const PelFigures *figures)
{
  if (isnan (figures->ate_rmse_m))
    return INFINITY;
  return log (figures->ate_rmse_m) + SEGMENT_POWER * log (figures->segments)
         - COVERAGE_POWER * log ((double) figures->poses / (double) figures->frames);
}

/* Runs the laps, and adopts the best if it is worth a step. */
static bool
try_all (Fit *fit, PelLap *laps, int count, double share, bool *has_moved, GError **error)
{
  for (int i = 0; i < count; i++)
    laps[i].end_frame = fit->late_frame;
  pel_fit_plan (fit->crew, _ ("Fitting the noise levels"), share);
  if (!pel_laps_run (laps, count, fit->course, fit->crew, error))
    return false;
  double bar = cost (&fit->best.whole) - WORTH_A_STEP;
  for (int i = 0; i < count; i++)
    if (cost (&laps[i].whole) < bar) {
      bar = cost (&laps[i].whole);
      fit->best = laps[i];
      *has_moved = true;
    }
  return true;
}

static PelLap
scaled (const PelChanges *point, const double *factors)
{
  PelLap lap = { .changes = *point };
  for (int i = 0; i < point->count; i++)
    if (factors[i] != 1)
      lap.changes.values[i] = pel_fit_round (point->ids[i], point->values[i] * factors[i]);
  return lap;
}

/* Tries each parameter up and down, and then all that helped together. */
static bool
poll_around (Fit *fit, double factor, bool *has_moved, GError **error)
{
  const PelLap centre = fit->best;
  const int count = centre.changes.count;
  PelLap laps[2 * PEL_MAX_CHANGES];
  double factors[PEL_MAX_CHANGES];
  for (int k = 0; k < 2 * count; k++) {
    for (int i = 0; i < count; i++)
      factors[i] = i != k / 2 ? 1 : k % 2 == 0 ? factor : 1 / factor;
    laps[k] = scaled (&centre.changes, factors);
  }
  if (!try_all (fit, laps, 2 * count, 0.2, has_moved, error))
    return false;
  int helpful = 0;
  for (int i = 0, k = 0; i < count; i++, k += 2) {
    const double up = cost (&laps[k].whole), down = cost (&laps[k + 1].whole);
    const bool helps = fmin (up, down) < cost (&centre.whole) - WORTH_A_STEP;
    factors[i] = !helps ? 1 : up < down ? factor : 1 / factor;
    helpful += helps;
  }
  laps[0] = scaled (&centre.changes, factors);
  return helpful < 2 || try_all (fit, laps, 1, 0.02, has_moved, error);
}

static bool
begin (Fit *fit, const PelTuning *tuning, GError **error)
{
  PelChanges fallbacks[PEL_FALLBACK_COUNT];
  PelLap laps[PEL_FALLBACK_COUNT];
  pel_changes_list_fallbacks (&fit->course->setup, fallbacks);
  for (int i = 0; i < PEL_FALLBACK_COUNT; i++)
    laps[i] = (PelLap){ .changes = pel_fit_begin_at (tuning, &fallbacks[i]) };
  fit->best = (PelLap){ .changes = tuning->given, .end_frame = fit->late_frame };
  bool has_moved;
  pel_fit_plan (fit->crew, _ ("Fitting the noise levels"), 0.02);
  if (!pel_laps_run (&fit->best, 1, fit->course, fit->crew, error)
      || !try_all (fit, laps, PEL_FALLBACK_COUNT, 0.1, &has_moved, error))
    return false;
  if (isfinite (cost (&fit->best.whole)))
    return true;
  if (fit->best.whole.poses == 0)
    return pel_laps_fail_to_track (&fit->best.whole, error);
  g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED,
                       _ ("The truth does not cover the poses. Check its time stamps, or tune by "
                          "the likelihood."));
  return false;
}

bool
pel_fit_error (const PelCourse *course, PelCrew *crew, PelTuning *tuning, GError **error)
{
  const int64_t fitted = (int64_t) (FITTED_SHARE * (double) pel_course_frames (course));
  Fit fit = { course, crew, .late_frame = course->first_frame + fitted };
  if (!begin (&fit, tuning, error))
    return false;
  double factor = FIRST_FACTOR;
  for (int polls = 0; polls < MAX_POLLS && factor >= LAST_FACTOR; polls++) {
    bool has_moved = false;
    if (!poll_around (&fit, factor, &has_moved, error))
      return false;
    factor = has_moved ? factor : sqrt (factor);
  }
  tuning->tuned = fit.best.changes;
  tuning->verdict = PEL_TUNED_NO_GAIN;
  PelLap laps[2];
  if (!pel_fit_compare (course, crew, tuning, fit.late_frame, laps, error))
    return false;
  tuning->held_out_s = (1 - FITTED_SHARE) * course->length_s;
  tuning->held_out_before = laps[0].late.ate_rmse_m;
  tuning->held_out_after = laps[1].late.ate_rmse_m;
  if (cost (&laps[1].late) < cost (&laps[0].late) - WORTH_A_STEP)
    tuning->verdict = PEL_TUNED_GAIN;
  return true;
}
