#include "estimator/evaluation/advice.h"
#include "estimator/evaluation/audit.h"
#include "estimator/evaluation/histogram.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#include <string.h>

#define TRACKS 40

/* Innovations of this σ, whose errors along a track decay by `memory` in a frame. One track has
 * outliers, and the ids move on. */
static PelConsistency
audit_noise (double sigma, double memory, bool is_across_line)
{
  g_autoptr (PelAudit) audit = pel_audit_new ();
  g_autofree PelFeatures *features = g_new0 (PelFeatures, 1);
  g_autofree PelEstimate *estimate = g_new0 (PelEstimate, 1);
  estimate->state = (PelState){ .has_pose = true, .nis = 1, .nis_dof = 1 };
  const PelHistoryPoint point = { .state = estimate->state };
  g_autoptr (GRand) dice = g_rand_new_with_seed (1);
  double errors[2 * TRACKS][2] = { 0 };
  const PelConsistency *result = NULL;
  features->count = TRACKS;
  for (int frame = 0; frame < 400; frame++) {
    for (int i = 0; i < TRACKS; i++) {
      const int track = i + frame / 10;
      double *z = errors[track];
      for (int k = 0; k < 2 - is_across_line; k++) {
        const double normal =
            sqrt (-2 * log (1 - g_rand_double (dice))) * cos (2 * M_PI * g_rand_double (dice));
        z[k] = z[k] == 0 ? normal : memory * z[k] + sqrt (1 - memory * memory) * normal;
      }
      const double scale = sigma * (i == 7 && frame % 3 == 0 ? 50 : 1);
      /* The covariance's Cholesky factor is [2 0; 1 3]. */
      features->items[i] = (PelFeature){ .id = (uint32_t) track + 1,
                                         .u_px = (float) (scale * 2 * z[0]),
                                         .v_px = (float) (scale * (z[0] + 3 * z[1])) };
      estimate->observations[i] = (PelObservation){ .has_prediction = true,
                                                    .innovation_covariance_px2 = { 4, 2, 10 },
                                                    .is_across_line = is_across_line };
    }
    result = pel_audit_add (audit, features, estimate, &point);
  }
  return *result;
}

static void
test_sound_innovations (void)
{
  for (int is_across_line = 0; is_across_line < 2; is_across_line++) {
    const PelConsistency c = audit_noise (1, 0, is_across_line);
    g_assert_cmpint (c.count, ==, 400L * TRACKS * (2 - is_across_line));
    g_assert_cmpfloat_with_epsilon (c.spread, 1, 0.04);
    for (int bin = 0; bin < PEL_HISTOGRAM_BINS; bin++)
      g_assert_cmpfloat_with_epsilon (pel_histogram_density (&c, bin),
                                      pel_normal_density (pel_histogram_middle (bin)), 0.05);
    for (int lag = 0; lag < PEL_MAX_LAG; lag++)
      g_assert_cmpfloat (fabsf (c.correlation[lag]), <, 2 * pel_correlation_bound (&c, lag));
    g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_FITS);
  }
}

static void
test_correlation_is_allowed_for (void)
{
  const PelConsistency covered = audit_noise (0.3, 0.8, false);
  g_assert_cmpfloat_with_epsilon (covered.correlation[0], 0.8, 0.06);
  g_assert_cmpfloat_with_epsilon (covered.correlation[3], pow (0.8, 4), 0.06);
  g_assert_cmpint (pel_advise (&covered).kind, ==, PEL_ADVICE_FITS_CORRELATED);
  const PelConsistency uncovered = audit_noise (1, 0.9, false),
                       idle = audit_noise (0.03, 0.8, false);
  g_assert_cmpint (pel_advise (&uncovered).kind, ==, PEL_ADVICE_Q_OR_R_TOO_SMALL);
  g_assert_cmpint (pel_advise (&idle).kind, ==, PEL_ADVICE_R_TOO_LARGE);
}

static void
test_without_predictions (void)
{
  PelConsistency c = { 0 };
  g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_NO_UPDATES);
  c = (PelConsistency){ .updates = 3, .nis = 900, .nis_dof = 1000 };
  g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_TOO_EARLY);
  c.updates = 100;
  g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_FITS);
  c.nees_count = 10;
  c.attitude_nees = 10 * 3 * 16;
  g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_OVERCONFIDENT);
  g_assert_cmpfloat_with_epsilon (pel_advise (&c).factor, 4, 1e-9);
  c.nis = 1400;
  g_assert_cmpint (pel_advise (&c).kind, ==, PEL_ADVICE_NIS_HIGH);
  c.nis = 110;
  g_autofree char *text = pel_advice_text (pel_advise (&c));
  g_assert_nonnull (strstr (text, "up to 3 times too large"));
}

/* Flies with the corner noise multiplied: from 3 s on if that lessens it, which prevents a start.
 */
static PelAdvice
advise_flight (Flight *flight, double noise_factor, double until_s)
{
  flight_run (flight, noise_factor < 1 ? 3 : 0);
  pel_settings_set (&flight->settings, PEL_PARAM_PIXEL_NOISE,
                    noise_factor * pel_settings_get (&flight->settings, PEL_PARAM_PIXEL_NOISE));
  flight_configure (flight);
  g_autoptr (PelAudit) audit = pel_audit_new ();
  PelAdvice advice = { 0 };
  for (double last_s = -1; flight->time_s < until_s && flight->time_s > last_s;) {
    last_s = flight->time_s;
    flight_run (flight, last_s + 1e-3);
    flight->now.has_truth = false;
    advice = pel_advise (pel_audit_add (audit, &flight->features, flight->estimate, &flight->now));
  }
  g_autofree char *text = pel_advice_text (advice);
  g_test_message ("R × %g: %.2f. %s", noise_factor, advice.factor, text);
  return advice;
}

static void
test_factor_in_simulation (void)
{
  static const struct {
    double noise_factor;
    PelAdviceKind kind;
  } cases[] = { { 0.1, PEL_ADVICE_R_TOO_SMALL }, { 1 / 3.0, PEL_ADVICE_R_TOO_SMALL },
                { 0.5, PEL_ADVICE_R_TOO_SMALL }, { 1, PEL_ADVICE_FITS },
                { 3, PEL_ADVICE_R_TOO_LARGE },   { 10, PEL_ADVICE_R_TOO_LARGE } };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    const PelScenario scenario = flight_scenario (i + 1, 10);
    g_autoptr (Flight) flight = flight_new ("vio", pel_simulator_open (&scenario));
    const PelAdvice advice = advise_flight (flight, cases[i].noise_factor, 9);
    g_assert_cmpint (advice.kind, ==, cases[i].kind);
    if (cases[i].noise_factor < 0.2) /* beyond this it can only say "or more" */
      g_assert_cmpfloat (advice.factor, >, 2.5);
    else
      g_assert_cmpfloat_with_epsilon (log (advice.factor), fabs (log (cases[i].noise_factor)),
                                      log (1.3));
  }
}

static void
test_real_default_is_left_alone (void)
{
  g_autofree char *path = test_data_path ("recordings/euroc-mh01");
  if (path == NULL)
    return;
  g_autoptr (Flight) flight = flight_new ("vio", pel_source_open (path, NULL));
  g_assert_cmpint (advise_flight (flight, 1, 10).kind, ==, PEL_ADVICE_FITS_CORRELATED);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/advice/sound-innovations", test_sound_innovations);
  g_test_add_func ("/advice/correlation-is-allowed-for", test_correlation_is_allowed_for);
  g_test_add_func ("/advice/without-predictions", test_without_predictions);
  g_test_add_func ("/advice/factor-in-simulation", test_factor_in_simulation);
  g_test_add_func ("/advice/real-default-is-left-alone", test_real_default_is_left_alone);
  return g_test_run ();
}
