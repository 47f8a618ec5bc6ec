#include "app/tuning/reference.h"
#include "estimator/filter/factor.h"
#include "estimator/filter/kalman.h"
#include "tests/app/tuning/flight.h"
#include "tests/support/files.h"

#define STATES 11
#define ROWS 21

/* One joint update in square-root form, and one measurement after another in covariance form. */
static void
test_forms_agree (void)
{
  PelRandom random = { 3 };
  PelFactor *factor = g_aligned_alloc0 (1, sizeof *factor, _Alignof(PelFactor));
  g_autofree PelKalman *kalman = g_new0 (PelKalman, 1);
  for (int j = 0; j < STATES; j++) {
    pel_factor_append (factor)->at[j] = (float) (j + 1);
    pel_kalman_append_prior (kalman, j + 1);
  }
  PelLedger ledger = { 0 };
  pel_factor_update_begin (factor);
  for (int i = 0; i < ROWS; i++) {
    PelModel model;
    PelRow row = { 0 };
    pel_model_init (&model, 1);
    pel_model_add_inputs (&model, 0, STATES);
    model.noise[0][0] = 1;
    double variance = 1;
    for (int j = 0; j < STATES; j++) {
      model.A[0][j] = pel_random_normal (&random);
      row.at[j] = (float) (model.A[0][j] * (j + 1));
      variance += pow (model.A[0][j] * (j + 1), 2);
    }
    const double innovation = 3 * pel_random_normal (&random);
    pel_factor_update_add (factor, &row, STATES, innovation);
    g_assert_true (pel_kalman_update_scored (kalman, &model, &innovation, INFINITY, NULL, &ledger));
    const double density =
        exp (-innovation * innovation / variance / 2) / sqrt (2 * G_PI * variance);
    if (i == 0)
      g_assert_cmpfloat_with_epsilon (pel_likelihood_log (ledger.likelihood), log (density), 1e-9);
  }
  double correction[STATES];
  pel_factor_update_end (factor, correction);
  g_assert_cmpint (factor->likelihood.dof, ==, ROWS);
  g_assert_cmpfloat_with_epsilon (factor->likelihood.nis, ledger.likelihood.nis, 1e-3);
  g_assert_cmpfloat_with_epsilon (factor->likelihood.log_det, ledger.likelihood.log_det, 1e-3);
  g_aligned_free (factor);
}

static void
check_cannot_be_gamed (const PelCourse *course)
{
  const double noise_px = pel_settings_get (&course->setup.settings, PEL_PARAM_PIXEL_NOISE);
  PelCrew crew = { 0 };
  PelChanges start;
  g_autoptr (PelReference) reference = pel_reference_find (course, &start, &crew, NULL);
  g_assert_nonnull (reference);
  PelReplay replays[5] = { 0 };
  pel_changes_set (&replays[1].changes, PEL_PARAM_GATE, 50);
  pel_changes_set (&replays[2].changes, PEL_PARAM_PIXEL_NOISE, noise_px / 6);
  pel_changes_set (&replays[3].changes, PEL_PARAM_PIXEL_NOISE, noise_px * 6);
  pel_changes_set (&replays[4].changes, PEL_PARAM_GYRO_NOISE, 0.05);
  g_assert_true (pel_replays_run (replays, G_N_ELEMENTS (replays), reference, &crew, NULL));

  const double honest = pel_likelihood_log (replays[0].fitted);
  g_assert_cmpint (replays[0].fitted.dof, >, 100);
  g_assert_cmpint (replays[0].held_out.dof, >, 50);
  g_assert_cmpfloat (pel_likelihood_log (replays[1].fitted), ==, honest);
  for (size_t i = 0; i < G_N_ELEMENTS (replays); i++) {
    g_assert_true (replays[i].is_valid);
    g_assert_cmpint (replays[i].fitted.dof, ==, replays[0].fitted.dof);
    if (i >= 2)
      g_assert_cmpfloat (pel_likelihood_log (replays[i].fitted), <, honest - 10);
  }
}

static void
test_cannot_be_gamed (void)
{
  const char *const methods[] = { "vio", "inverse-depth-ukf", "camera-centric" };
  for (size_t i = 0; i < G_N_ELEMENTS (methods); i++) {
    g_autoptr (PelCourse) course = short_flight (methods[i]);
    check_cannot_be_gamed (course);
  }
  test_write ("known.yaml", "scenario: Known\nduration_s: 3\n"
                            "path: {kind: hover, position_m: [0, 0, 1]}\n"
                            "world: [{kind: box, count: 8, low_m: [4, -2, 0], high_m: [6, 2, 2]}]\n"
                            "features: {noise_px: 0.5}\npriors: {start: {}, points: {}}\n");
  g_autoptr (PelCourse) known = open_course ("known.yaml", "localize", INFINITY);
  g_assert_true (pel_course_prepare (known, &(PelCrew){ 0 }, NULL));
  check_cannot_be_gamed (known);
}

/* Left to itself the same filter does refuse what it dislikes, and its NIS hides the fault. */
static void
test_own_gate_hides_a_fault (void)
{
  g_autoptr (PelCourse) course = short_flight ("vio");
  PelLap laps[2] = { 0 };
  pel_changes_set (&laps[1].changes, PEL_PARAM_GATE, 70);
  g_assert_true (pel_laps_run (laps, 2, course, &(PelCrew){ 0 }, NULL));
  g_assert_cmpfloat (laps[1].whole.acceptance, <, laps[0].whole.acceptance);
  g_assert_cmpfloat (laps[1].whole.nis_per_dof, <, 0.8 * laps[0].whole.nis_per_dof);
}

static void
test_script (void)
{
  g_autoptr (GArray) choices = g_array_new (false, false, sizeof (int16_t));
  PelScript script = { .choices = choices };
  PelLedger ledger = { .script = &script };
  g_assert_cmpint (pel_ledger_choose (&ledger, -1), ==, -1);
  g_assert_true (pel_ledger_allow (&ledger, true, true));
  g_assert_true (pel_ledger_allow (&ledger, true, true));

  script.replays = true;
  g_assert_cmpint (pel_ledger_choose (&ledger, 7), ==, -1);
  g_assert_true (pel_ledger_allow (&ledger, true, false));
  g_assert_false (script.is_broken);
  g_assert_false (pel_ledger_allow (&ledger, false, true));
  g_assert_true (script.is_broken);
}

void
add_likelihood_tests (void)
{
  g_test_add_func ("/likelihood/forms-agree", test_forms_agree);
  g_test_add_func ("/likelihood/script", test_script);
  test_add_with_files ("/likelihood/cannot-be-gamed", test_cannot_be_gamed);
  test_add_with_files ("/likelihood/own-gate-hides-a-fault", test_own_gate_hides_a_fault);
}
