/* Maximises the likelihood of a reference's measurements over the noise levels.
 *
 * Raising one noise's variance lowers the summed NIS and raises ln det S. At the maximum the two
 * slopes cancel, and elsewhere their ratio says by what factor that variance is wrong. */
#include "app/tuning/fit.h"
#include "app/tuning/reference.h"

#include <glib/gi18n-lib.h>

#define MAX_ROUNDS 4
#define STEPS_PER_ROUND 3
#define MAX_RETREATS 2
/* These are in ln σ. */
#define PROBE 0.1
#define MAX_STEP 1.6
#define PRIOR_SIGMA 2.3 /* the given value is right to within ten times or so */
#define SETTLED_STEP 0.1
#define SETTLED_ROUND 0.4
#define SAME_LEVEL 0.15
/* Differences in log-likelihood. */
#define NEGLIGIBLE_NATS 0.3
#define SIGNIFICANT_NATS 3.0
#define THREE_SIGMA_NATS 4.5
/* Further than this from the fit, samples that seem quiet have been smoothed. */
#define PLAUSIBLE_SAMPLED 3.0
/* A new reference must keep this share of the old one's sound frames. */
#define SOUND_SHARE 0.9
#define REST_SHARE 0.8

typedef struct {
  const PelCourse *course;
  PelCrew *crew;
  PelTuning *tuning;
  PelReference *reference;
  PelChanges point;  /* with the corner noise that is new in each frame */
  PelChanges centre; /* of the prior */
  PelImuNoise sampled;
  double correlation;
} Fit;

static double
fitted_nats (const PelReplay *replay)
{
  return replay->is_valid ? pel_likelihood_log (replay->fitted) : -INFINITY;
}

static double
posterior_nats (const Fit *fit, const PelReplay *replay)
{
  double nats = fitted_nats (replay);
  for (int i = 0; i < fit->point.count; i++)
    nats -= pow (log (replay->changes.values[i] / fit->centre.values[i]) / PRIOR_SIGMA, 2) / 2;
  return nats;
}

/* The values to run with: the corner noise is raised to cover its correlation along a track. */
static PelChanges
deployed (const Fit *fit)
{
  PelChanges changes = fit->point;
  for (int i = 0; i < changes.count; i++) {
    double value = changes.values[i];
    if (changes.ids[i] == PEL_PARAM_PIXEL_NOISE && isnan (fit->correlation))
      value = fmax (value, pel_param_info (PEL_PARAM_PIXEL_NOISE)->fallback);
    else if (changes.ids[i] == PEL_PARAM_PIXEL_NOISE)
      value *= sqrt (fit->correlation);
    changes.values[i] = pel_fit_round (changes.ids[i], value);
  }
  return changes;
}

/* One parameter's step in ln σ, from a replay with it raised. `nats` receives the gain foreseen. */
static double
find_step (const Fit *fit, int i, const PelReplay *here, const PelReplay *raised, double *nats)
{
  *nats = 0;
  if (!raised->is_valid)
    return 0;
  /* The slopes are by ln σ². The first falls as 1 / σ², and is taken back from the midpoint. */
  const double explained = (here->fitted.nis - raised->fitted.nis) / (2 * PROBE) * exp (PROBE);
  const double expected = (raised->fitted.log_det - here->fitted.log_det) / (2 * PROBE);
  const double pull =
      log (fit->centre.values[i] / fit->point.values[i]) / (PRIOR_SIGMA * PRIOR_SIGMA);
  const double slope = explained - expected + pull;
  const double scale = fmax (expected, 0) + 1 / (2 * PRIOR_SIGMA * PRIOR_SIGMA);
  const double step = fmin (log (fmax (1 + slope / scale, exp (-2 * MAX_STEP))) / 2, MAX_STEP);
  *nats = slope * step / 2;
  return step;
}

/* The value of a white noise's parameter that the IMU's samples show; 0 for any other. */
static double
sampled_level (const Fit *fit, PelParamId id)
{
  const double factor = pel_settings_get (&fit->course->setup.settings, PEL_PARAM_NOISE_INFLATION);
  if (id == PEL_PARAM_GYRO_NOISE)
    return fit->sampled.gyro_radps_rthz / factor;
  return id == PEL_PARAM_ACCEL_NOISE ? fit->sampled.accel_mps2_rthz / factor : 0;
}

static double
keep_in_bounds (const Fit *fit, int i, double value)
{
  const PelParamId id = fit->point.ids[i];
  /* The part of the corner noise that is new in each frame may lie below the slider's range. */
  if (id == PEL_PARAM_PIXEL_NOISE)
    return CLAMP (value, pel_param_info (id)->minimum / 5, pel_param_info (id)->maximum);
  /* Beneath what the filter adds for vibration anyway, the fit would drift down without end. */
  const double added = pel_settings_get (&fit->course->setup.settings, PEL_PARAM_VIBRATION)
                       * sampled_level (fit, id);
  return pel_fit_clamp (id, fmax (value, fmin (added, fit->centre.values[i])));
}

/* Moves the point, and returns whether it has settled. `replays` are the point and its probes. */
static bool
take_step (Fit *fit, const PelReplay *replays)
{
  bool has_settled = true;
  for (int i = 0; i < fit->point.count; i++) {
    double nats;
    const double from = fit->point.values[i];
    const double step = find_step (fit, i, &replays[0], &replays[i + 1], &nats);
    fit->point.values[i] = keep_in_bounds (fit, i, from * exp (step));
    has_settled =
        has_settled
        && (fabs (log (fit->point.values[i] / from)) < SETTLED_STEP || nats < NEGLIGIBLE_NATS);
  }
  return has_settled;
}

static bool
climb (Fit *fit, bool *has_settled, GError **error)
{
  const int count = fit->point.count;
  PelChanges best = fit->point;
  double best_nats = -INFINITY;
  *has_settled = false;
  for (int steps = 0, retreats = 0; steps < STEPS_PER_ROUND && !*has_settled;) {
    PelReplay replays[PEL_MAX_CHANGES + 1];
    for (int i = 0; i <= count; i++) {
      replays[i].changes = fit->point;
      if (i > 0)
        replays[i].changes.values[i - 1] *= exp (PROBE);
    }
    pel_fit_plan (fit->crew, _ ("Fitting the noise levels"), 0.2);
    if (!pel_replays_run (replays, count + 1, fit->reference, fit->crew, error))
      return false;
    const double nats = posterior_nats (fit, &replays[0]);
    if (replays[0].is_valid && nats > best_nats - SIGNIFICANT_NATS) {
      best = fit->point;
      best_nats = nats;
      fit->correlation = replays[0].correlation;
      *has_settled = take_step (fit, replays);
      steps++;
    } else if (retreats++ < MAX_RETREATS && isfinite (best_nats)) {
      for (int i = 0; i < count; i++)
        fit->point.values[i] = sqrt (fit->point.values[i] * best.values[i]);
    } else {
      fit->point = best;
      *has_settled = true;
    }
  }
  return true;
}

typedef struct {
  const PelCourse *course;
  PelChanges changes;
  PelReference *reference;
} Renewal;

static void
renew_task (PelCrew *crew, int index, void *data)
{
  Renewal *renewal = data;
  renewal->reference = pel_reference_new (renewal->course, &renewal->changes, crew);
}

/* Measurements that were chosen with wrong noise levels are a biased sample, so choose again. */
static bool
renew_reference (Fit *fit, PelChanges *recorded_with, GError **error)
{
  Renewal renewal = { fit->course, deployed (fit), NULL };
  pel_fit_plan (fit->crew, _ ("Choosing the measurements"), 0.04);
  const bool is_done = pel_crew_run (fit->crew, 1, (double) pel_course_frames (fit->course),
                                     renew_task, &renewal, error);
  if (is_done
      && (double) pel_reference_figures (renewal.reference)->sound_frames
             >= SOUND_SHARE * (double) pel_reference_figures (fit->reference)->sound_frames) {
    pel_reference_free (fit->reference);
    fit->reference = g_steal_pointer (&renewal.reference);
  }
  g_clear_pointer (&renewal.reference, pel_reference_free);
  *recorded_with = renewal.changes;
  return is_done;
}

/* The bias walks hardly sway which measurements are chosen. */
static bool
is_near (const PelChanges *a, const PelChanges *b)
{
  for (int i = 0; i < a->count; i++)
    if (a->ids[i] != PEL_PARAM_GYRO_WALK && a->ids[i] != PEL_PARAM_ACCEL_WALK
        && fabs (log (a->values[i] / b->values[i])) > SETTLED_ROUND)
      return false;
  return true;
}

static PelChanges
whiten (const Fit *fit, const PelChanges *changes)
{
  return pel_changes_whiten (changes, &fit->course->setup.settings, fit->correlation);
}

/* What is known of a level from elsewhere, the more trusted last. Returns how many. */
static int
list_known (const Fit *fit, int i, double known[2])
{
  const double sampled = sampled_level (fit, fit->point.ids[i]);
  known[0] = fit->tuning->given.values[i];
  known[1] = pel_fit_round (fit->point.ids[i], sampled);
  return sampled > 0 && fabs (log (sampled / known[0])) > SAME_LEVEL ? 2 : 1;
}

/* How much likelihood a value known from elsewhere may lose, and still be taken. Errors that last
 * along a track pass for IMU noise, and count many times over. So it takes far more to overrule a
 * level that the samples themselves show. */
static double
tolerance_nats (const Fit *fit, PelParamId id, double fitted, double known)
{
  const double sampled = sampled_level (fit, id);
  const bool is_measured = sampled > 0 && fabs (log (known / sampled)) <= SAME_LEVEL
                           && fabs (log (fitted / sampled)) < log (PLAUSIBLE_SAMPLED);
  return is_measured ? THREE_SIGMA_NATS * fmax (fit->correlation, 1) : SIGNIFICANT_NATS;
}

/* The innovations leave a level uncertain by tens of per cent or more. Where they cannot tell the
 * fitted one from the given one, or from what the IMU's samples show, that value is taken. */
static bool
choose_values (Fit *fit, GError **error)
{
  PelTuning *tuning = fit->tuning;
  tuning->tuned = deployed (fit);
  PelReplay replays[2 * PEL_MAX_CHANGES + 1] = { { .changes = whiten (fit, &tuning->tuned) } };
  struct {
    int index;
    double value, tolerance_nats;
  } rivals[G_N_ELEMENTS (replays)];
  int count = 1;
  for (int i = 0; i < tuning->tuned.count; i++) {
    double known[2];
    for (int k = 0, known_count = list_known (fit, i, known); k < known_count; k++) {
      PelChanges changes = tuning->tuned;
      rivals[count].index = i;
      rivals[count].tolerance_nats =
          tolerance_nats (fit, changes.ids[i], changes.values[i], known[k]);
      rivals[count].value = changes.values[i] = known[k];
      replays[count++].changes = whiten (fit, &changes);
    }
  }
  pel_fit_plan (fit->crew, _ ("Checking the result"), 0.7);
  if (!pel_replays_run (replays, count, fit->reference, fit->crew, error))
    return false;
  for (int k = 1; k < count; k++)
    if (fitted_nats (&replays[k]) > fitted_nats (&replays[0]) - rivals[k].tolerance_nats)
      tuning->tuned.values[rivals[k].index] = rivals[k].value;

  /* At rest both sensors are at their best, which says nothing of how they do in motion. */
  const PelFigures *figures = pel_reference_figures (fit->reference);
  tuning->is_at_rest = (double) figures->still_frames > REST_SHARE * (double) figures->poses;
  for (int i = 0; tuning->is_at_rest && i < tuning->tuned.count; i++)
    tuning->tuned.values[i] = fmax (tuning->tuned.values[i], tuning->given.values[i]);
  return true;
}

static double
per_measurement (const PelReplay *replay)
{
  return replay->is_valid && replay->held_out.dof > 0
             ? pel_likelihood_log (replay->held_out) / (double) replay->held_out.dof
             : NAN;
}

static bool
score_held_out (Fit *fit, GError **error)
{
  PelTuning *tuning = fit->tuning;
  PelReplay replays[] = { { .changes = whiten (fit, &tuning->given) },
                          { .changes = whiten (fit, &tuning->tuned) } };
  pel_fit_plan (fit->crew, _ ("Checking the result"), 1);
  if (!pel_replays_run (replays, 2, fit->reference, fit->crew, error))
    return false;
  tuning->correlation = fit->correlation;
  tuning->held_out_s = replays[1].held_out_s;
  tuning->held_out_before = per_measurement (&replays[0]);
  tuning->held_out_after = per_measurement (&replays[1]);
  const double gain_nats =
      (tuning->held_out_after - tuning->held_out_before) * (double) replays[1].held_out.dof;
  const bool has_gain = isnan (tuning->held_out_before) ? !isnan (tuning->held_out_after)
                                                        : gain_nats > SIGNIFICANT_NATS;
  tuning->verdict = has_gain ? PEL_TUNED_GAIN : PEL_TUNED_NO_GAIN;
  return true;
}

static bool
search (Fit *fit, GError **error)
{
  PelChanges recorded_with = fit->point;
  for (int round = 1; round <= MAX_ROUNDS; round++) {
    bool has_settled;
    if (!climb (fit, &has_settled, error))
      return false;
    const PelChanges reached = deployed (fit);
    if (round == MAX_ROUNDS || (has_settled && is_near (&reached, &recorded_with)))
      break;
    if (!renew_reference (fit, &recorded_with, error))
      return false;
  }
  return true;
}

bool
pel_fit_likelihood (const PelCourse *course, PelCrew *crew, PelTuning *tuning, GError **error)
{
  PelChanges start;
  pel_fit_plan (crew, _ ("Choosing the measurements"), 0.1);
  Fit fit = { course, crew, tuning, pel_reference_find (course, &start, crew, error),
              .correlation = NAN };
  if (fit.reference == NULL)
    return false;
  fit.sampled = pel_course_measure_imu (course);
  fit.point = pel_fit_begin_at (tuning, &start);
  fit.centre = pel_fit_begin_at (tuning, &tuning->given);
  PelLap laps[2];
  const bool is_done = search (&fit, error) && choose_values (&fit, error)
                       && score_held_out (&fit, error)
                       && pel_fit_compare (course, crew, tuning, 0, laps, error);
  pel_reference_free (fit.reference);
  return is_done;
}
