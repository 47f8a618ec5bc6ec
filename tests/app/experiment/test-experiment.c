/* The Monte Carlo runner, its files and its command. */
#include "app/experiment/experiment.h"
#include "tests/support/files.h"

#include <json-glib/json-glib.h>
#include <sys/wait.h>

/* A perfect IMU from a start with a known error, so that every figure has a known value. */
static const char drift[] =
    "scenario: Drift & <Co>\n"
    "duration_s: 4\n"
    "path: {kind: line, to_m: [8, 0, 0]}\n"
    "camera: {rate_hz: 10, resolution: [64, 48], field_of_view_deg: [60, 47]}\n"
    "imu: {rate_hz: 50}\n"
    "world: [{kind: list, points_m: [[30, 0, 0]]}]\n"
    "features: {}\n"
    "priors: {start: {velocity_error_mps: [0, 0.5, 0]}}\n"
    "rig: {estimator: imu-only}\n"
    "experiment:\n"
    "  runs: 5\n"
    "  variants:\n"
    "    - name: exact\n"
    "    - {name: '=\"noisy\"', imu: {gyro_noise: 1e-3}}\n"
    "  sweep: {keys: [priors/start/position_sigma_m], values: [0, 2]}\n"
    "  plots:\n"
    "    - {title: a < b, over_time: [position_error_m, position_sigma_m], log: true}\n"
    "    - {title: Box, box: position_error_m.final}\n"
    "    - {title: Sweep, sweep: position_error_m.rms, statistic: rms}\n"
    "    - {title: Empty, over_time: absent}\n";

static const char *const files[] = { "runs.csv",  "summary.csv", "over-time.csv", "1-a-b.svg",
                                     "2-box.svg", "3-sweep.svg", "4-empty.svg" };

static PelOutcome *
run (const char *location, PelExperimentOptions options, const char *folder)
{
  g_autoptr (GError) error = NULL;
  PelOutcome *outcome = pel_experiment_run (location, &options, &error);
  g_assert_no_error (error);
  g_assert_true (folder == NULL || pel_outcome_write (outcome, folder, NULL));
  return outcome;
}

static char *
read_in (const char *folder, const char *name)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  return test_read (path);
}

static void
assert_same_files (const char *folder, const char *other_folder)
{
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree char *one = read_in (folder, files[i]), *other = read_in (other_folder, files[i]);
    g_assert_cmpstr (one, ==, other);
  }
}

static void
test_figures (void)
{
  test_write ("drift.yaml", drift);
  g_autoptr (PelOutcome) outcome =
      run ("drift.yaml", (PelExperimentOptions){ .runs = 60, .variant = "exact" }, NULL);
  static const struct {
    const char *figure;
    double value;
  } expected[] = {
    { "position_error_y_m.final", 1.95 },
    { "position_error_x_m.max", 0 },
    { "position_error_m.mean", 0.975 },
    { "velocity_error_mps.rms", 0.5 },
    { "attitude_error_deg.max", 0 },
    { "error_percent.final", 25 },
    { "distance_m", 7.8 },
    { "pose_share", 1 },
    { "features.mean", 1 },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (expected); i++) {
    const PelSummary summary = pel_outcome_summary (outcome, "exact, 0", expected[i].figure);
    g_assert_cmpint (summary.count, ==, 60);
    g_assert_cmpfloat_with_epsilon (summary.mean, expected[i].value, 1e-4);
  }
  g_assert_cmpfloat_with_epsilon (
      pel_outcome_summary_at (outcome, NULL, "position_error_m", 2).median, 1, 1e-4);
  const PelSummary spread = pel_outcome_summary (outcome, "exact, 2", "position_error_x_m.final");
  g_assert_cmpfloat_with_epsilon (spread.sd, 2, 0.5);
  g_assert_true (spread.min < spread.q25 && spread.q25 < spread.median && spread.median < spread.q75
                 && spread.q75 < spread.max);
  g_assert_cmpint (pel_outcome_summary (outcome, "=\"noisy\", 0", "distance_m").count, ==, 0);
}

static void
test_files (void)
{
  test_write ("drift.yaml", drift);
  pel_outcome_free (run ("drift.yaml", (PelExperimentOptions){ 0 }, "out/deep"));
  g_autofree char *runs = test_read ("out/deep/runs.csv");
  test_assert_mentions (runs, "variant,run,seed,*\n\"exact, 0\",1,1,*\n\"'=\"\"noisy\"\", 2\",5,");
  for (size_t i = 3; i < G_N_ELEMENTS (files); i++) {
    g_autofree char *svg = read_in ("out/deep", files[i]);
    static const GMarkupParser parser;
    g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (&parser, 0, NULL, NULL);
    g_assert_true (g_markup_parse_context_parse (context, svg, -1, NULL));
    g_assert_true (g_markup_parse_context_end_parse (context, NULL));
    g_assert_null (strstr (svg, "nan"));
    test_assert_mentions (svg, i + 1 < G_N_ELEMENTS (files) ? "Drift &amp; &lt;Co&gt;*exact"
                                                            : "No run has this");
  }
}

static void
assert_merge_fails (const char *const *folders, const char *pattern)
{
  GError *error = NULL;
  g_assert_null (pel_outcome_merge (folders, &error));
  test_assert_error (&error, pattern);
}

static void
test_shards (void)
{
  test_write ("drift.yaml", drift);
  pel_outcome_free (run ("drift.yaml", (PelExperimentOptions){ .runs = 3, .threads = 1 }, "whole"));
  static const char *const folders[] = { "c", "a", "empty", "b", NULL };
  static const int numbers[] = { 3, 1, 4, 2 };
  for (int i = 0; i < 4; i++) {
    const PelExperimentOptions options = {
      .runs = 3, .shard = numbers[i], .shard_count = 4, .threads = i + 1
    };
    pel_outcome_free (run ("drift.yaml", options, folders[i]));
  }
  g_autoptr (PelOutcome) merged = pel_outcome_merge (folders, NULL);
  g_assert_true (pel_outcome_write (merged, "merged", NULL));
  assert_same_files ("whole", "merged");

  const PelExperimentOptions other = {
    .runs = 3, .has_seed = true, .seed = 9, .shard = 2, .shard_count = 4
  };
  pel_outcome_free (run ("drift.yaml", other, "other"));
  assert_merge_fails ((const char *[]){ "a", "c", NULL }, "--shard 2/4");
  assert_merge_fails ((const char *[]){ "a", "a", NULL }, "Shard 1 is also in a");
  assert_merge_fails ((const char *[]){ "a", "other", NULL }, "other: *does not belong");
  assert_merge_fails ((const char *[]){ "whole", NULL }, "written with --shard");
  g_autofree char *data = NULL;
  gsize size;
  g_assert_true (g_file_get_contents ("a/shard.dat", &data, &size, NULL));
  g_assert_true (g_file_set_contents ("a/shard.dat", data, (gssize) size / 2, NULL));
  assert_merge_fails (folders, "damaged");
}

/* With vio, whose linear algebra is then on several threads at once. */
static void
test_threads (void)
{
  test_write ("hall.yaml",
              "scenario: Hall\nduration_s: 2.5\nfeatures: {count: 40, noise_px: 0.3}\n");
  g_autoptr (PelOutcome) one =
      run ("hall.yaml", (PelExperimentOptions){ .runs = 3, .threads = 1 }, "one");
  pel_outcome_free (run ("hall.yaml", (PelExperimentOptions){ .runs = 3, .threads = 3 }, "three"));
  g_autofree char *alone = test_read ("one/over-time.csv"),
                  *together = test_read ("three/over-time.csv");
  g_assert_cmpstr (alone, ==, together);
  /* Metres off, unless its world was moved onto the truth's. */
  g_assert_cmpfloat (pel_outcome_summary (one, NULL, "position_error_m.max").max, <, 0.3);
}

static bool
refuse (int done, int total, GError **error)
{
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED, "stopped with %d to do", total);
  return false;
}

static void
test_failures (void)
{
  static const char *const mistakes[][3] = {
    { "gyro_noise", "gyro_nois", "line 14*Did you mean “gyro_noise”" },
    { "position_sigma_m]", "position_sigma]", "line 15*“position_sigma_m”" },
    { "  runs: 5", "  metrics: [standrd]", "line 11*“standard”" },
    { "title: Box, box", "title: Box, bux", "line 18*“box”" },
    { "title: Box", "variants: exakt", "line 18*no variant “exakt”" },
    { "rate_hz: 50", "hidden: true", "no IMU samples" },
  };
  GError *error = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (mistakes); i++) {
    test_write ("drift.yaml", drift);
    test_replace_text ("drift.yaml", mistakes[i][0], mistakes[i][1]);
    g_assert_null (pel_experiment_run ("drift.yaml", &(PelExperimentOptions){ 0 }, &error));
    test_assert_error (&error, mistakes[i][2]);
  }
  test_write ("drift.yaml", drift);
  const PelExperimentOptions options = { .runs = PEL_MAX_RUNS, .progress = refuse };
  g_assert_null (pel_experiment_run ("drift.yaml", &options, &error));
  test_assert_error (&error, "stopped with 40000");
}

static char *
cli (int expected_status, const char *arguments)
{
  g_autofree char *program = g_shell_quote (CLI_PATH);
  g_autofree char *command = g_strjoin (" ", program, arguments, "--json", NULL);
  g_autofree char *err = NULL;
  char *out = NULL;
  int status;
  g_assert_true (g_spawn_command_line_sync (command, &out, &err, &status, NULL));
  if (!WIFEXITED (status) || WEXITSTATUS (status) != expected_status)
    g_error ("“%s” ended with wait status %d: %s", arguments, status, err);
  g_autoptr (JsonNode) json = json_from_string (out, NULL);
  g_assert_nonnull (json);
  return out;
}

static void
test_command (void)
{
  static const struct {
    int status;
    const char *arguments, *pattern;
  } calls[] = {
    { 0, "experiment --list", "hall-consistency" },
    { 0, "experiment drift.yaml --seed 7 --out whole", "\"seed\" : 7*\"exact, 0\"*\"mean\"" },
    { 0, "experiment drift.yaml --seed 7 --shard 1/2 --out a", "\"shards\" : 2" },
    { 0, "experiment drift.yaml --seed 7 --shard 2/2 --out b", "\"shard\" : 2" },
    { 0, "experiment --merge a b --out merged", "\"shards\" : 1" },
    { 0, "run drift.yaml", "imu-only" },
    { 1, "run drift.yaml --estimator vio", "never started" },
    { 1, "experiment hall-consistence", "Did you mean “hall-consistency”" },
    { 1, "experiment drift.yaml --out drift.yaml/x", "Cannot write" },
    { 2, "experiment", "needs one NAME" },
    { 2, "experiment drift.yaml --shard 0/2", "K from 1 to N" },
    { 2, "experiment drift.yaml --runs 0", "from 1 to" },
  };
  test_write ("drift.yaml", drift);
  for (size_t i = 0; i < G_N_ELEMENTS (calls); i++) {
    g_autofree char *out = cli (calls[i].status, calls[i].arguments);
    test_assert_mentions (out, calls[i].pattern);
  }
  assert_same_files ("whole", "merged");
}

static void
test_hall (void)
{
  g_autoptr (PelOutcome) outcome = run (
      "hall-consistency", (PelExperimentOptions){ .runs = 8, .variant = "with landmarks" }, NULL);
  const double position = pel_outcome_summary (outcome, NULL, "position_nees.mean").mean;
  const double attitude = pel_outcome_summary (outcome, NULL, "attitude_nees.mean").mean;
  g_assert_true (position > 0.4 && position < 1.6 && attitude > 0.4 && attitude < 1.6);
  g_assert_cmpfloat (pel_outcome_summary (outcome, NULL, "resets").max, ==, 0);
  g_assert_cmpfloat (pel_outcome_summary (outcome, NULL, "landmark_error_m.mean").mean, <, 0.5);
}

int
main (int argc, char **argv)
{
  g_setenv ("LC_ALL", "C", true);
  g_test_init (&argc, &argv, NULL);
  if (g_strcmp0 (argv[1], "--hall") == 0) {
    g_test_add_func ("/experiment/hall", test_hall);
    return g_test_run ();
  }
  test_add_with_files ("/experiment/figures", test_figures);
  test_add_with_files ("/experiment/files", test_files);
  test_add_with_files ("/experiment/shards", test_shards);
  test_add_with_files ("/experiment/threads", test_threads);
  test_add_with_files ("/experiment/failures", test_failures);
  test_add_with_files ("/experiment/command", test_command);
  return g_test_run ();
}
