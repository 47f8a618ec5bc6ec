/* The experiments of Langelaan and Rock, with few runs. */
#include "app/experiment/experiment.h"

static PelOutcome *
run (const char *name, int runs)
{
  g_autoptr (GError) error = NULL;
  PelOutcome *outcome = pel_experiment_run (name, &(PelExperimentOptions){ .runs = runs }, &error);
  g_assert_no_error (error);
  g_assert_cmpfloat (pel_outcome_summary (outcome, NULL, "resets").max, ==, 0);
  return outcome;
}

static double
mean (const PelOutcome *outcome, const char *figure)
{
  return pel_outcome_summary (outcome, NULL, figure).mean;
}

static void
test_circle (void)
{
  g_autoptr (PelOutcome) outcome = run ("forest-circle", 30);
  g_assert_cmpfloat (mean (outcome, "error_percent.mean"), <, 1.7);
  g_assert_cmpfloat (mean (outcome, "consistency_ratio"), >, 0.8);
  g_assert_cmpfloat (mean (outcome, "consistency_ratio"), <, 1.25);
}

static void
test_exploration (void)
{
  g_autoptr (PelOutcome) outcome = run ("forest-exploration", 8);
  g_assert_cmpfloat (mean (outcome, "error_percent.mean"), <, 1.7);
  g_assert_cmpfloat (pel_outcome_summary (outcome, "arc", "error_percent.final").mean, <, 1.7);
}

/* The orbit is 400 m across. */
static void
test_station (const void *name)
{
  g_autoptr (PelOutcome) outcome = run (name, 1);
  g_assert_cmpfloat (mean (outcome, "position_error_m.mean"), <, 4);
  g_assert_cmpfloat (mean (outcome, "position_error_m.final"), <, 8);
}

static void
test_walk (void)
{
  g_autoptr (PelOutcome) outcome = run ("pylon-walk", 2);
  g_assert_cmpfloat_with_epsilon (mean (outcome, "distance_m"), 8, 0.2);
  g_assert_cmpfloat (mean (outcome, "error_percent.final"), <, 3.25);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/forest-flight/circle", test_circle);
  g_test_add_func ("/forest-flight/exploration", test_exploration);
  g_test_add_data_func ("/forest-flight/station", "station-keeping", test_station);
  g_test_add_data_func ("/forest-flight/hour", "station-keeping-hour", test_station);
  g_test_add_func ("/forest-flight/walk", test_walk);
  return g_test_run ();
}
