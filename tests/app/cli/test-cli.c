/* The command-line contract, through the real program. */
#include "app/session/export.h"
#include "app/session/session.h"
#include "tests/app/cli/call.h"
#include "tests/support/files.h"

#include <glib/gstdio.h>
#include <json-glib/json-glib.h>
#include <string.h>
#include <sys/wait.h>

static int
count_lines (const char *path)
{
  g_autofree char *text = test_read (path);
  int count = 0;
  for (const char *c = text; *c != '\0'; c++)
    count += *c == '\n';
  return count;
}

static void
test_usage (void)
{
  static const char *const wrong[][2] = {
    { "", "Give a command" },
    { "fly", "no command “fly”" },
    { "run", "needs a SOURCE" },
    { "run a b", "Unexpected argument “b”" },
    { "run r --fast --json", "--fast" },
    { "run r --estimator magic", "imu-only" },
    { "run r --set r.gate", "KEY=VALUE" },
    { "run r --set r.gat=1", "Did you mean “r.gate”" },
    { "run r --set r.gate=high", "“high”" },
    { "run r --start -1", "--start" },
    { "run r --duration 0", "--duration" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (wrong); i++) {
    cli (2, wrong[i][0]);
    test_assert_mentions (err, wrong[i][1]);
  }
  cli (0, "--help");
  test_assert_mentions (out, "run SOURCE*info FILE");
  cli (0, "run --help");
  test_assert_mentions (out, "--estimator*--out");
  cli (0, "--version");
  g_assert_cmpstr (out, ==, "pelorus-cli " PEL_VERSION "\n");
}

static void
test_run (void)
{
  test_write_recording ("mon vol é");
  cli (0, "run 'mon vol é' --json --out 'sortie é/a'");
  g_assert_cmpstr (err, ==, "");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES);
  g_assert_cmpfloat (number ("poses"), ==, count_lines ("sortie é/a/trajectory.tum"));
  g_assert_cmpfloat_with_epsilon (number ("started_after_s"), (TEST_FRAMES - number ("poses")) / 20,
                                  1e-6);
  g_assert_cmpint (count_lines ("sortie é/a/states.csv"), ==, TEST_FRAMES + 1);
  g_assert_cmpfloat (number ("resets") + number ("skipped"), ==, 0);
  g_assert_cmpfloat (number ("ate_rmse_m"), <, 0.2);
  g_assert_cmpfloat (number ("frontend_ms"), >, 0);
  g_assert_cmpfloat (number ("filter_ms"), >, 0);

  /* The truth only scores. */
  g_assert_no_errno (g_unlink ("mon vol é/state_groundtruth_estimate0/data.csv"));
  cli (0, "run 'mon vol é' --json --out b");
  g_assert_true (isnan (number ("ate_rmse_m")));
  test_assert_same_results ("sortie é/a", "b");
  cli (0, "run 'mon vol é'");
  test_assert_mentions (out, "Frames * 80 *no truth");
}

static void
test_convert (void)
{
  test_write_recording ("r");
  cli (0, "convert r 'vol é.mcap' --json");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES);
  g_assert_cmpfloat (number ("imu_samples"), ==, TEST_IMU_SAMPLES);
  cli (1, "convert r 'vol é.mcap'");
  test_assert_mentions (err, "already exists*--force");
  cli (2, "convert r");
  cli (2, "convert r copy.bag");
  cli (0, "convert 'vol é.mcap' 'vol é.mcap' --force");

  g_assert_no_errno (g_rename ("vol é.mcap", "copy"));
  cli (0, "info copy --json");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES);
  g_assert_cmpfloat (number ("truth_poses"), >, 0);
  cli (0, "run r --out a");
  cli (0, "run copy --out b");
  test_assert_same_results ("a", "b");
}

static void
test_span (void)
{
  test_write_recording ("r");
  cli (0, "run r --start 0.5 --set camera.time_offset_ms=7 --out rest --json");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES - 10);
  cli (0, "run r --start 0.5 --duration 2.5 --set camera.time_offset_ms=7 --out part --json");
  g_assert_cmpfloat (number ("frames"), ==, 50);
  g_autofree char *rest = test_read ("rest/states.csv");
  g_autofree char *part = test_read ("part/states.csv");
  g_assert_true (g_str_has_prefix (rest, part));
  cli (1, "run r --start 1e300");
  test_assert_mentions (err, "past the end");
}

static void
test_same_bytes_as_a_session (void)
{
  test_write_recording ("r");
  test_write ("rig.yaml", "parameters:\n  q.noise_factor: 7\n");
  cli (0, "run r --rig rig.yaml --out cli");
  g_autoptr (PelRig) rig = pel_rig_load ("rig.yaml", NULL);
  g_autoptr (PelSession) session = pel_session_new ("r", rig, NULL, NULL, NULL);
  pel_session_set_speed (session, 20);
  pel_session_play (session);
  for (PelSessionStatus status = { 0 }; status.state < PEL_SESSION_ENDED;) {
    g_main_context_iteration (NULL, true);
    pel_session_get_status (session, &status);
  }
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_true (pel_export (snapshot, "session", NULL));
  test_assert_same_results ("cli", "session");

  /* A saved rig stands in for the recording's calibration. */
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  g_autoptr (PelRig) whole = pel_rig_new (&settings, NULL);
  g_assert_true (pel_rig_save (whole, "whole.yaml", NULL));
  g_assert_no_errno (g_unlink ("r/cam0/sensor.yaml"));
  cli (1, "run r");
  test_assert_mentions (err, "no camera calibration");
  cli (0, "run r --rig whole.yaml --out whole");
  test_assert_same_results ("cli", "whole");
}

static void
test_precedence (void)
{
  test_write_recording ("r");
  test_write ("rig.yaml", "estimator: imu-only\nparameters:\n  q.noise_factor: 7\n");
  cli (0, "run r --estimator imu-only --set q.noise_factor=9 --out flags");
  cli (0, "run r --set q.noise_factor=9 --rig rig.yaml --out both");
  test_assert_same_results ("flags", "both");
  cli (0, "run r --rig rig.yaml --out rig --set vio.window=8");
  test_assert_mentions (err, "does not use vio.window");
  g_autofree char *flags = test_read ("flags/states.csv");
  g_autofree char *rig = test_read ("rig/states.csv");
  g_assert_false (g_str_equal (flags, rig));
}

static void
test_bad_input (void)
{
  test_write_recording ("r");
  cli (1, "run r --duration 0.1 --out none --json");
  test_assert_mentions (err, "never started in * s. ?*.");
  test_assert_mentions (out, "\"error\"*never started");
  g_assert_cmpfloat (number ("poses"), ==, 0);
  g_assert_false (g_file_test ("none/trajectory.tum", G_FILE_TEST_EXISTS));

  g_autofree char *frame = test_frame_path ("r", 30);
  g_assert_no_errno (g_unlink (frame));
  cli (0, "run r --json");
  test_assert_mentions (err, "Skipped*data.csv, line 32: *missing");
  g_assert_cmpfloat (number ("skipped"), ==, 1);
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES - 1);

  cli (1, "run r --out r/cam0/data.csv");
  test_assert_mentions (err, "Cannot make the output folder");
  test_write ("rig.yaml", "camera:\n  resolution: [640, 480]\n  field_of_view_deg: [90, 70]\n");
  cli (1, "run r --rig rig.yaml");
  test_assert_mentions (err, "rig.yaml, line 2: *resolution is 640×480*160×120");
  test_replace_text ("r/cam0/sensor.yaml", "[160, 120]", "[320, 240]");
  cli (1, "run r");
  test_assert_mentions (err, "sensor.yaml, line 2: *resolution is 320×240*160×120");
  g_assert_no_errno (g_rename ("r/imu0", "r/other"));
  cli (1, "run r");
  test_assert_mentions (err, "no IMU samples");
  cli (1, "run demo:absent");
  test_assert_mentions (err, "demo:room");
}

static void
test_info (void)
{
  test_write_recording ("r");
  cli (0, "info r --json");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES);
  g_assert_cmpfloat (number ("imu_samples"), ==, TEST_IMU_SAMPLES);
  g_assert_cmpfloat_with_epsilon (number ("duration_s"), 3.995, 1e-9);
  cli (0, "info r");
  test_assert_mentions (out, "80 at 20.0 Hz*800 at 200.0 Hz");

  test_write ("rig.yaml",
              "camera:\n  resolution: [640, 480]\n  intrinsics: [320, 240, 319.5, 239.5]\n");
  cli (0, "info rig.yaml --json");
  g_assert_cmpfloat (number ("fx"), ==, 320);
  g_assert_cmpfloat (number ("cy"), ==, 239.5);
  g_assert_cmpfloat_with_epsilon (number ("fov_h_deg"), 90, 1e-6);
  g_assert_cmpfloat_with_epsilon (number ("fov_v_deg"), 90, 1e-6);
  cli (1, "info absent --json");
}

static void
test_parameter_page_is_current (void)
{
  cli (0, "params --markdown");
  g_autofree char *page = test_read (DOCS_PATH "/parameters.md");
  if (!g_str_equal (out, page))
    g_test_fail_printf ("run: pelorus-cli params --markdown > docs/parameters.md");
  cli (0, "params --json");
  JsonArray *parameters = json_object_get_array_member (json_node_get_object (json), "parameters");
  g_assert_cmpuint (json_array_get_length (parameters), ==, PEL_PARAM_COUNT);
}

int
main (int argc, char **argv)
{
  g_setenv ("LC_ALL", "C", true);
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/cli/usage", test_usage);
  test_add_with_files ("/cli/run", test_run);
  test_add_with_files ("/cli/convert", test_convert);
  test_add_with_files ("/cli/span", test_span);
  test_add_with_files ("/cli/same-bytes-as-a-session", test_same_bytes_as_a_session);
  test_add_with_files ("/cli/precedence", test_precedence);
  test_add_with_files ("/cli/bad-input", test_bad_input);
  test_add_with_files ("/cli/info", test_info);
  test_add_with_files ("/cli/parameter-page-is-current", test_parameter_page_is_current);
  return g_test_run ();
}
