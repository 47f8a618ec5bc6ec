/* camera-centric's results: on a real recording, and over terrain with and without GPS. */
#include "app/experiment/experiment.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

static void
test_recording (void)
{
  g_autofree char *path = test_data_path ("recordings/euroc-mh01");
  if (path == NULL)
    return;
  g_autoptr (Flight) flight = flight_new ("camera-centric", pel_source_open (path, NULL));
  flight_run (flight, INFINITY);
  g_assert_cmpfloat (flight_ate_m (flight), <=, 0.15);
  g_assert_cmpint (flight->health_frames[PEL_HEALTH_LOST], ==, 0);
}

static void
test_heights (void)
{
  g_autoptr (PelOutcome) outcome =
      pel_experiment_run ("demo:terrain-flight", &(PelExperimentOptions){ .runs = 3 }, NULL);
  const PelSummary with = pel_outcome_summary (outcome, "with GPS correction", "map_height_rms_m");
  const PelSummary without = pel_outcome_summary (outcome, "without", "map_height_rms_m");
  g_assert_cmpint (with.count, ==, 3);
  g_assert_cmpfloat (with.mean, <, without.mean);
  g_assert_cmpfloat (with.mean, <, 6);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/terrain/euroc-mh01", test_recording);
  g_test_add_func ("/terrain/heights", test_heights);
  return g_test_run ();
}
