/* The default tuning's error on real recordings, and its consistency in simulation. */
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#define RUNS 30

typedef struct {
  const char *name;
  double max_ate_m, max_start_s;
} Target;

static void
test_recording (const void *data)
{
  const Target *target = data;
  g_autofree char *relative = g_build_filename ("recordings", target->name, NULL);
  g_autofree char *path = test_data_path (relative);
  if (path == NULL)
    return;
  g_autoptr (Flight) flight = flight_new ("vio", pel_source_open (path, NULL));
  flight_run (flight, INFINITY);
  g_test_message ("%.4f m, started after %.2f s", flight_ate_m (flight), flight->started_s);
  g_assert_cmpfloat (flight_ate_m (flight), <=, target->max_ate_m);
  g_assert_cmpfloat (flight->started_s, <=, target->max_start_s);
  g_assert_cmpint (flight->health_frames[PEL_HEALTH_LOST], ==, 0);
}

static void
test_nees (const void *rendered)
{
  PelNees mean = { 0 };
  for (uint64_t seed = 1; seed <= RUNS; seed++) {
    PelScenario scenario = flight_scenario (seed, 12);
    scenario.features_only = rendered == NULL;
    g_autoptr (Flight) flight = flight_new ("vio", pel_simulator_open (&scenario));
    flight_run (flight, INFINITY);
    g_assert_cmpint (flight->health_frames[PEL_HEALTH_LOST], ==, 0);
    mean.position += flight->nees_sum.position / flight->nees_count / RUNS;
    mean.attitude += flight->nees_sum.attitude / flight->nees_count / RUNS;
  }
  g_test_message ("mean NEES: position %.2f, attitude %.2f", mean.position, mean.attitude);
  g_assert_cmpfloat_with_epsilon (mean.position, 3, 1.5);
  g_assert_cmpfloat_with_epsilon (mean.attitude, 3, 1.5);
}

int
main (int argc, char **argv)
{
  static const Target targets[] = { { "euroc-mh01", 0.0055, 2.5 },
                                    { "euroc-v101-rest", 0.0015, 2.5 },
                                    { "kitti-00", 0.8, 6 } };
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (targets); i++) {
    g_autofree char *path = g_strconcat ("/accuracy/", targets[i].name, NULL);
    g_test_add_data_func (path, &targets[i], test_recording);
  }
  g_test_add_data_func ("/accuracy/nees/projected", NULL, test_nees);
  g_test_add_data_func ("/accuracy/nees/rendered", "rendered", test_nees);
  return g_test_run ();
}
