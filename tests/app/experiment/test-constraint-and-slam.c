/* The claims of Taylor, Veth, Raquet and Miller, and both of their filters on real recordings. */
#include "app/experiment/experiment.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#define RUNS 40

static PelOutcome *
run (const char *name)
{
  g_autoptr (GError) error = NULL;
  PelOutcome *outcome = pel_experiment_run (name, &(PelExperimentOptions){ .runs = RUNS }, &error);
  g_assert_no_error (error);
  return outcome;
}

static PelSummary
final (const PelOutcome *outcome, const char *variant, const char *quantity)
{
  g_autofree char *figure = g_strconcat (quantity, ".final", NULL);
  const PelSummary summary = pel_outcome_summary (outcome, variant, figure);
  g_assert_cmpint (summary.count, ==, RUNS);
  return summary;
}

static void
test_altitude_bias (void)
{
  g_autoptr (PelOutcome) outcome = run ("epipolar-altitude-bias");
  const char *height = "position_error_z_m";
  g_assert_cmpfloat (final (outcome, "unmodified, 5", height).mean, <, -0.4);
  g_assert_cmpfloat (fabs (final (outcome, "unmodified, 50", height).mean), <, 0.15);
  g_assert_cmpfloat (fabs (final (outcome, "sine removed, 5", height).mean), <, 0.1);
}

static void
test_modifications (void)
{
  static const char *const best_first[] = { "speed corrected", "sine removed", "unmodified",
                                            "IMU only" };
  g_autoptr (PelOutcome) outcome = run ("epipolar-modifications");
  for (size_t i = 1; i < G_N_ELEMENTS (best_first); i++)
    g_assert_cmpfloat (final (outcome, best_first[i - 1], "position_error_m").median, <,
                       final (outcome, best_first[i], "position_error_m").median);
  const char *along = "position_error_y_m";
  g_assert_cmpfloat (final (outcome, "unmodified", along).mean, <, -150);
  g_assert_cmpfloat (final (outcome, "sine removed", along).mean, >, 40);
  g_assert_cmpfloat (fabs (final (outcome, "speed corrected", along).mean), <, 35);
}

typedef struct {
  const char *name, *constraints[2];
  double slam_advantage;
} Comparison;

static void
test_comparison (const void *data)
{
  const Comparison *comparison = data;
  g_autoptr (PelOutcome) outcome = run (comparison->name);
  const char *error = "position_error_m";
  for (int i = 0; i < 2; i++) {
    const double constraint_m = final (outcome, comparison->constraints[i], error).mean;
    g_assert_cmpfloat (comparison->slam_advantage * final (outcome, "SLAM", error).mean, <,
                       constraint_m);
    g_assert_cmpfloat (3 * constraint_m, <, final (outcome, "IMU only", error).mean);
  }
  g_assert_cmpfloat_with_epsilon (pel_outcome_summary (outcome, "SLAM", "position_nees.mean").mean,
                                  1, 0.6);
}

/* Many short updates on many threads once met in the linear algebra library's work buffer. */
static void
test_threads_change_nothing (void)
{
  double means_m[2];
  for (int i = 0; i < 2; i++) {
    const PelExperimentOptions options = { .runs = RUNS, .threads = 1 + 3 * i, .variant = "SLAM" };
    g_autoptr (PelOutcome) outcome = pel_experiment_run ("mav-straight", &options, NULL);
    means_m[i] = final (outcome, "SLAM", "position_error_m").mean;
  }
  g_assert_cmpfloat (means_m[0], ==, means_m[1]);
}

static double
error_on_m (const char *method, const char *path)
{
  g_autoptr (Flight) flight = flight_new (method, pel_source_open (path, NULL));
  flight_run (flight, INFINITY);
  g_test_message ("%s: %.4f m", method, flight_ate_m (flight));
  g_assert_cmpfloat (flight->started_s, <, 2.5);
  g_assert_cmpint (flight->health_frames[PEL_HEALTH_LOST], ==, 0);
  return flight_ate_m (flight);
}

static void
test_recording (void)
{
  g_autofree char *path = test_data_path ("recordings/euroc-mh01");
  if (path == NULL)
    return;
  g_assert_cmpfloat (error_on_m ("inverse-depth-ukf", path), <, 0.02);
  g_assert_cmpfloat (error_on_m ("epipolar-ukf", path), <, 0.03);
  g_assert_cmpfloat (error_on_m ("imu-only", path), >, 1);
}

int
main (int argc, char **argv)
{
  static const Comparison comparisons[] = {
    { "mav-straight", { "constraint 10", "constraint 40" }, 10 },
    { "mav-s-pattern", { "constraint 10", "constraint 40" }, 10 },
    { "mav-fixed-camera", { "constraint 30", "constraint 120" }, 1 },
  };
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/constraint-and-slam/altitude-bias", test_altitude_bias);
  g_test_add_func ("/constraint-and-slam/modifications", test_modifications);
  for (size_t i = 0; i < G_N_ELEMENTS (comparisons); i++) {
    g_autofree char *path = g_strconcat ("/constraint-and-slam/", comparisons[i].name, NULL);
    g_test_add_data_func (path, &comparisons[i], test_comparison);
  }
  g_test_add_func ("/constraint-and-slam/threads", test_threads_change_nothing);
  g_test_add_func ("/constraint-and-slam/euroc-mh01", test_recording);
  return g_test_run ();
}
