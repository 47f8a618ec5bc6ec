/* Auto-tune. With --slow, how well it does on whole flights. */
#include "app/tuning/tune.h"
#include "tests/app/cli/call.h"
#include "tests/app/tuning/flight.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <unistd.h>

PelCourse *
open_course (const char *location, const char *method, double duration_s)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source = pel_source_open_recording (location, NULL, &error);
  g_assert_no_error (error);
  g_autofree PelSetup *setup = g_new (PelSetup, 1);
  g_assert_true (
      pel_setup_resolve (setup, &source->info, NULL, pel_method_find (method, NULL), NULL));
  return pel_course_new (setup, location, &source->info, 0, duration_s);
}

void
write_short_flight (void)
{
  test_write ("flight.yaml",
              "scenario: Short\nduration_s: 6\ncamera: {rate_hz: 10}\n"
              "features: {noise_px: " G_STRINGIFY (
                  FLIGHT_NOISE_PX) ", count: 30}\n"
                                   "rig:\n  parameters: {r.pixel_noise: " G_STRINGIFY (
                                       FLIGHT_NOISE_PX) ",\n"
                                                        "    vio.window: 6, vio.landmarks: 12, "
                                                        "inverse_depth.landmarks: 10}\n");
}

PelCourse *
short_flight (const char *method)
{
  write_short_flight ();
  PelCourse *course = open_course ("flight.yaml", method, INFINITY);
  g_assert_true (pel_course_prepare (course, &(PelCrew){ 0 }, NULL));
  return course;
}

static void
assert_within (double value, double truth, double factor)
{
  g_assert_cmpfloat (value, <, truth * factor);
  g_assert_cmpfloat (value, >, truth / factor);
}

static double
tuned (const PelTuning *tuning, const PelCourse *course, PelParamId id)
{
  return pel_changes_get (&tuning->tuned, &course->setup.settings, id);
}

static bool
check_progress (double fraction, const char *activity, void *data)
{
  double *last = data;
  g_assert_cmpfloat (fraction, >=, *last - 1e-9);
  g_assert_nonnull (activity);
  *last = fraction;
  return true;
}

/* Neither the number of threads nor the truth has any say. */
static void
test_threads (void)
{
  g_autoptr (PelCourse) course = short_flight ("vio");
  pel_settings_set (&course->setup.settings, PEL_PARAM_PIXEL_NOISE, 2 * FLIGHT_NOISE_PX);
  PelTuning alone, shared;
  double fraction = 0;
  PelCrew crew = { .threads = 4, .observe = check_progress, .data = &fraction };
  g_assert_true (pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &crew, &shared, NULL));
  g_assert_cmpfloat_with_epsilon (fraction, 1, 1e-9);
  g_assert_cmpint (shared.verdict, ==, PEL_TUNED_GAIN);
  g_assert_cmpfloat (shared.held_out_after, >, shared.held_out_before + 0.1);
  assert_within (tuned (&shared, course, PEL_PARAM_PIXEL_NOISE), FLIGHT_NOISE_PX, 1.2);

  course->truth = NULL;
  course->has_truth = false;
  g_assert_true (
      pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &(PelCrew){ .threads = 1 }, &alone, NULL));
  g_assert_cmpmem (alone.tuned.values, sizeof alone.tuned.values, shared.tuned.values,
                   sizeof shared.tuned.values);
  g_assert_cmpfloat (alone.held_out_after, ==, shared.held_out_after);
}

static bool
cancel_midway (double fraction, const char *activity, void *data)
{
  return fraction < 0.2;
}

static void
test_cancel (void)
{
  g_autoptr (PelCourse) course = short_flight ("vio");
  g_autoptr (GError) error = NULL;
  PelTuning tuning;
  PelCrew crew = { .observe = cancel_midway };
  g_assert_false (pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &crew, &tuning, &error));
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_assert_cmpint (crew.runs, <, 10);
}

static void
test_command (void)
{
  write_short_flight ();
  cli (0, "tune flight.yaml --set r.pixel_noise=1.2 --out tuned.yaml --json");
  g_assert_cmpfloat (number ("held_out_gain"), >, 0);
  const double promised_m = json_object_get_double_member (
      json_object_get_object_member (json_node_get_object (json), "after"), "ate_rmse_m");
  cli (0, "run flight.yaml --rig tuned.yaml --json");
  g_assert_cmpfloat (number ("ate_rmse_m"), ==, promised_m);
}

static void
test_refusals (void)
{
  write_short_flight ();
  cli (2, "tune flight.yaml --objective luck");
  cli (2, "tune flight.yaml --threads 0");
  cli (1, "tune flight.yaml --estimator imu-only");
  test_assert_mentions (err, "takes no measurements");
  cli (1, "tune flight.yaml --estimator epipolar-ukf");
  test_assert_mentions (err, "no likelihood*trajectory error");
  cli (1, "tune flight.yaml --duration 1 --out tuned.yaml");
  test_assert_mentions (err, "too few frames");
  g_assert_false (g_file_test ("tuned.yaml", G_FILE_TEST_EXISTS));
  cli (1, "tune flight.yaml --duration 3.5 --set imu.accel_scale=0.1");
  test_assert_mentions (err, "does not track at any noise level");
}

static void
test_recovers (double error_factor)
{
  test_write ("hall.yaml", "scenario: Hall\nduration_s: 30\n"
                           "features: {noise_px: 1, count: 100, loss: 0.01}\n");
  g_autoptr (PelCourse) course = open_course ("hall.yaml", "vio", INFINITY);
  PelSettings *settings = &course->setup.settings;
  const PelImuNoise truth = settings->calibration.imu_noise;
  const PelParamId ids[] = { PEL_PARAM_GYRO_NOISE, PEL_PARAM_ACCEL_NOISE, PEL_PARAM_PIXEL_NOISE };
  const double levels[] = { truth.gyro_radps_rthz, truth.accel_mps2_rthz, 1 };
  for (size_t i = 0; i < G_N_ELEMENTS (ids); i++)
    pel_settings_set (settings, ids[i], error_factor * levels[i]);
  PelTuning tuning;
  g_assert_true (pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &(PelCrew){ 0 }, &tuning, NULL));
  g_assert_cmpint (tuning.verdict, ==, PEL_TUNED_GAIN);
  for (size_t i = 0; i < G_N_ELEMENTS (ids); i++) {
    g_test_message ("%s: %.3f of the truth", pel_param_info (ids[i])->key,
                    tuned (&tuning, course, ids[i]) / levels[i]);
    assert_within (tuned (&tuning, course, ids[i]), levels[i], 1.5);
  }
}

static void
test_from_below (void)
{
  test_recovers (0.1);
}

static void
test_from_above (void)
{
  test_recovers (10);
}

/* Tracked corners err alike from frame to frame, which must not pass for IMU noise. */
static void
test_rendered (void)
{
  g_autoptr (PelCourse) course = open_course ("demo:room", "vio", 20);
  PelSettings *settings = &course->setup.settings;
  const PelImuNoise truth = settings->calibration.imu_noise;
  pel_settings_set (settings, PEL_PARAM_GYRO_NOISE, 10 * truth.gyro_radps_rthz);
  pel_settings_set (settings, PEL_PARAM_ACCEL_NOISE, truth.accel_mps2_rthz / 10);
  PelTuning tuning;
  g_assert_true (pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &(PelCrew){ 0 }, &tuning, NULL));
  assert_within (tuned (&tuning, course, PEL_PARAM_GYRO_NOISE), truth.gyro_radps_rthz, 1.5);
  assert_within (tuned (&tuning, course, PEL_PARAM_ACCEL_NOISE), truth.accel_mps2_rthz, 1.5);
}

static void
test_by_error (void)
{
  test_write ("hall.yaml", "scenario: Hall\nduration_s: 15\nfeatures: {noise_px: 0.3, count: 40}\n"
                           "rig: {parameters: {vio.landmarks: 15, r.pixel_noise: 4}}\n");
  g_autoptr (PelCourse) course = open_course ("hall.yaml", "vio", INFINITY);
  PelTuning tuning;
  g_assert_true (pel_tune (course, PEL_OBJECTIVE_ERROR, &(PelCrew){ 0 }, &tuning, NULL));
  g_assert_cmpint (tuning.verdict, ==, PEL_TUNED_GAIN);
  g_assert_cmpfloat (tuning.held_out_after, <, tuning.held_out_before);
  g_assert_cmpint (tuning.after.poses, >=, tuning.before.poses);
}

static void
test_without_truth (void)
{
  g_autofree char *recording = test_data_path ("recordings/euroc-mh01");
  if (recording == NULL)
    return;
  g_assert_cmpint (g_mkdir_with_parents ("blind/mav0", 0700), ==, 0);
  const char *const sensors[] = { "cam0", "imu0" };
  for (size_t i = 0; i < G_N_ELEMENTS (sensors); i++) {
    g_autofree char *target = g_build_filename (recording, "mav0", sensors[i], NULL);
    g_autofree char *link = g_build_filename ("blind/mav0", sensors[i], NULL);
    g_assert_cmpint (symlink (target, link), ==, 0);
  }
  cli (1, "tune blind --objective error");
  test_assert_mentions (err, "no truth");
  cli (0, "tune blind --set q.gyro_noise=5.66e-6 --set q.accel_noise=6.67e-5 "
          "--set q.gyro_walk=6.46e-7 --set q.accel_walk=1e-4 --out tuned.yaml");
  g_autofree char *quoted = g_shell_quote (recording);
  g_autofree char *arguments = g_strdup_printf ("run %s --rig tuned.yaml --json", quoted);
  cli (0, arguments);
  g_test_message ("error %.4f m", number ("ate_rmse_m"));
  g_assert_cmpfloat (number ("ate_rmse_m"), <=, 0.015);
  g_assert_cmpfloat (number ("resets"), ==, 0);
}

static void
test_at_rest (void)
{
  g_autofree char *recording = test_data_path ("recordings/euroc-v101-rest");
  if (recording == NULL)
    return;
  g_autoptr (PelCourse) course = open_course (recording, "vio", INFINITY);
  PelTuning tuning;
  g_assert_true (pel_tune (course, PEL_OBJECTIVE_LIKELIHOOD, &(PelCrew){ 0 }, &tuning, NULL));
  g_assert_true (tuning.is_at_rest);
  for (int i = 0; i < tuning.tuned.count; i++)
    g_assert_cmpfloat (tuning.tuned.values[i], >=, tuning.given.values[i]);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  if (g_strv_contains ((const char *const *) argv, "--slow")) {
    test_add_with_files ("/tune/from-below", test_from_below);
    test_add_with_files ("/tune/from-above", test_from_above);
    test_add_with_files ("/tune/rendered", test_rendered);
    test_add_with_files ("/tune/by-error", test_by_error);
    test_add_with_files ("/tune/without-truth", test_without_truth);
    g_test_add_func ("/tune/at-rest", test_at_rest);
    return g_test_run ();
  }
  if (g_strv_contains ((const char *const *) argv, "--unit")) {
    add_likelihood_tests ();
    test_add_with_files ("/tune/command", test_command);
    test_add_with_files ("/tune/refusals", test_refusals);
    return g_test_run ();
  }
  add_sweep_tests ();
  test_add_with_files ("/tune/threads", test_threads);
  test_add_with_files ("/tune/cancel", test_cancel);
  return g_test_run ();
}
