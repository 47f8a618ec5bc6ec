/* The real program on a virtual rig: RTP video through GStreamer, and MAVLink through libserialport
 * in a sandbox. With --flights it runs the long tests on real data. */
#include "devices/simulator/simulator.h"
#include "devices/virtual/virtual-rig.h"
#include "estimator/evaluation/score.h"
#include "tests/support/files.h"
#include "tests/support/sandbox.h"
#include "tests/support/support.h"

#include <json-glib/json-glib.h>
#include <signal.h>

#define BAUD 921600
#define FLIGHT "recordings/euroc-mh01"
#define FLIGHT_ATE_M 0.05

typedef struct {
  TestSandbox *sandbox;
  PelVirtualRig *rig;
  PelVirtualRigStatus served;
  GSubprocess *child;
  JsonNode *report;
} Stage;

static void
stage_clear (Stage *stage)
{
  g_clear_pointer (&stage->rig, pel_virtual_rig_free);
  g_clear_pointer (&stage->sandbox, test_sandbox_free);
  g_clear_pointer (&stage->report, json_node_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stage, stage_clear)

/* Writes rig.yaml, which names the sandbox's serial port. False if the test is skipped. */
static bool
serve (Stage *stage, PelSource *source, PelVirtualRigConfig config, unsigned parts)
{
  config.baud = BAUD;
  config.wait_for_client = true;
  stage->rig = pel_virtual_rig_new (source, &config, NULL);
  if ((stage->sandbox = test_sandbox_new ()) == NULL)
    return false;
  g_autoptr (PelRig) rig = pel_rig_copy (pel_virtual_rig_description (stage->rig));
  test_sandbox_plug (stage->sandbox, rig->devices.imu.port);
  g_free (rig->devices.imu.port);
  rig->devices.imu.port = g_strdup (test_sandbox_port (stage->sandbox));
  rig->devices.imu.baud = BAUD;
  rig->parts &= parts;
  g_assert_true (pel_rig_save (rig, "rig.yaml", NULL));
  return true;
}

static void
start (Stage *stage, const char *arguments)
{
  g_autofree char *program = g_shell_quote (CLI_PATH);
  g_autofree char *command = g_strjoin (" ", program, arguments, "--json", NULL);
  g_auto (GStrv) words = NULL;
  g_assert_true (g_shell_parse_argv (command, NULL, &words, NULL));
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE);
  g_auto (GStrv) environment =
      stage->sandbox != NULL ? test_sandbox_environ (stage->sandbox) : g_get_environ ();
  g_subprocess_launcher_set_environ (launcher, environment);
  stage->child = g_subprocess_launcher_spawnv (launcher, (const char *const *) words, NULL);
}

static JsonObject *
finish (Stage *stage, int expected_status)
{
  g_autoptr (GSubprocess) child = g_steal_pointer (&stage->child);
  g_autofree char *out = NULL;
  g_assert_true (g_subprocess_communicate_utf8 (child, NULL, NULL, &out, NULL, NULL));
  if (!g_subprocess_get_if_exited (child)
      || g_subprocess_get_exit_status (child) != expected_status)
    g_error ("Wait status %d: %s", g_subprocess_get_status (child), out);
  g_clear_pointer (&stage->report, json_node_unref);
  stage->report = json_from_string (out, NULL);
  return json_node_get_object (stage->report);
}

static JsonObject *
cli (Stage *stage, int expected_status, const char *arguments)
{
  start (stage, arguments);
  return finish (stage, expected_status);
}

/* Runs the command until the rig has played, and then ends it with the signal. */
static JsonObject *
attend (Stage *stage, const char *arguments, int signal_number)
{
  start (stage, arguments);
  for (; !stage->served.finished; g_usleep (20000)) {
    g_assert_true (pel_virtual_rig_status (stage->rig, &stage->served, NULL));
    g_assert_nonnull (g_subprocess_get_identifier (stage->child));
  }
  g_subprocess_send_signal (stage->child, signal_number);
  JsonObject *report = finish (stage, 0);
  g_assert_true (test_sandbox_was_opened (stage->sandbox));
  return report;
}

/* Scores out/trajectory.tum from this far into the source, as one path. */
static PelScore
score_from (const Stage *stage, const PelSourceInfo *info, double from_s)
{
  g_autofree char *text = test_read ("out/trajectory.tum");
  g_auto (GStrv) lines = g_strsplit (text, "\n", 0);
  PelScore score = { 0 };
  for (char **line = lines; *line != NULL; line++) {
    char *next = *line;
    double values[4];
    for (int i = 0; i < 4; i++)
      values[i] = g_ascii_strtod (next, &next);
    const PelState state = {
      .time_ns = pel_nanoseconds (values[0]) - stage->served.host_minus_source_ns,
      .has_pose = true,
      .T_world_from_body = { pel_pose_identity ().R, vec3_load (values + 1) },
    };
    if (next != *line && state.time_ns >= info->start_ns + pel_nanoseconds (from_s))
      pel_score_add (&score, &state, info->truth);
  }
  return score;
}

static void
assert_accurate (const PelScore *score, int64_t min_poses, double max_ate_m)
{
  double ate_m = NAN;
  pel_score_ate (score, &ate_m);
  g_test_message ("%.4f m over %d poses", ate_m, (int) pel_score_pose_count (score));
  g_assert_cmpint (pel_score_pose_count (score), >=, min_poses);
  g_assert_cmpfloat (ate_m, <=, max_ate_m);
}

static PelSource *
small_demo (double duration_s)
{
  PelScenario scenario = pel_scenario_default (1);
  pel_scenario_set_resolution (&scenario, 256, 160);
  scenario.duration_s = duration_s;
  scenario.rests[0] = (PelSpan){ 0, 2.5 };
  return pel_simulator_open (&scenario);
}

/* Stamps depend on the machine's load, so the bounds are loose. */
static void
test_run_demo (void)
{
  g_auto (Stage) stage = { 0 };
  if (!serve (&stage, small_demo (5), (PelVirtualRigConfig){ 0 }, PEL_RIG_ALL_PARTS))
    return;
  JsonObject *report = attend (&stage, "run rig.yaml --out out", SIGINT);
  g_assert_cmpuint (json_array_get_length (json_object_get_array_member (report, "devices")), ==,
                    2);
  g_autoptr (PelSource) source = small_demo (5);
  const PelScore score = score_from (&stage, &source->info, 0);
  assert_accurate (&score, 5, 0.5);
}

static void
test_record_without_calibration (void)
{
  g_auto (Stage) stage = { 0 };
  if (!serve (&stage, small_demo (3), (PelVirtualRigConfig){ 0 }, 0))
    return;
  JsonObject *report = attend (&stage, "record rig.yaml --out a.mcap", SIGTERM);
  const int64_t frames = json_object_get_int_member (report, "frames");
  const int64_t imu_samples = json_object_get_int_member (report, "imu_samples");
  g_assert_cmpint (frames, >, 0);
  g_assert_cmpint (imu_samples, >, frames);

  report = cli (&stage, 1, "record rig.yaml --out a.mcap --duration 1");
  test_assert_mentions (json_object_get_string_member (report, "error"), "--force");
  report = cli (&stage, 0, "info a.mcap");
  g_assert_cmpint (json_object_get_int_member (report, "frames"), ==, frames);
  g_assert_cmpint (json_object_get_int_member (report, "imu_samples"), ==, imu_samples);
  report = cli (&stage, 1, "run rig.yaml");
  test_assert_mentions (json_object_get_string_member (report, "error"), "no calibration");

  g_assert_true (pel_rig_save (pel_virtual_rig_description (stage.rig), "calibrated.yaml", NULL));
  report = cli (&stage, 0, "run a.mcap --rig calibrated.yaml");
  g_assert_cmpint (json_object_get_int_member (report, "frames"), ==, frames);
}

static void
test_duration_and_usage (void)
{
  g_auto (Stage) stage = { 0 };
  test_write ("rig.yaml", "camera:\n  pipeline: videotestsrc is-live=true\n");
  cli (&stage, 2, "record rig.yaml");
  cli (&stage, 2, "run rig.yaml --start 1");
  test_assert_mentions (
      json_object_get_string_member (cli (&stage, 1, "convert rig.yaml a.mcap"), "error"),
      "not a recording");
  test_write ("a.mcap", "old");
  JsonObject *report = cli (&stage, 0, "record rig.yaml --out a.mcap --duration 0.3 --force");
  g_assert_cmpint (json_object_get_int_member (report, "frames"), >, 0);
}

static void
fly (PelVirtualRigConfig config, double score_from_s, int64_t min_poses)
{
  g_autofree char *path = test_data_path (FLIGHT);
  g_auto (Stage) stage = { 0 };
  if (path == NULL || !serve (&stage, pel_source_open (path, NULL), config, PEL_RIG_ALL_PARTS))
    return;
  JsonObject *report = attend (&stage, "run rig.yaml --out out", SIGINT);
  g_test_message ("%d resets, %d frames shed; served up to %.0f ms late",
                  (int) json_object_get_int_member (report, "resets"),
                  (int) json_object_get_int_member (report, "shed_frames"),
                  stage.served.worst_delay_ms);
  g_autoptr (PelSource) source = pel_source_open (path, NULL);
  const PelScore score = score_from (&stage, &source->info, score_from_s);
  assert_accurate (&score, min_poses, FLIGHT_ATE_M);
  if (config.cut != 0)
    g_assert_cmpuint (json_array_get_length (json_object_get_array_member (report, "warnings")), >,
                      0);
}

static void
test_flight (void)
{
  fly ((PelVirtualRigConfig){ 0 }, 0, 450);
}

/* The rig moves from the start to 15 s. */
static void
test_flight_with_a_cut (void)
{
  fly (
      (PelVirtualRigConfig){
          .duration_s = 17, .cut = PEL_INPUT (PEL_SAMPLE_IMU), .cut_at_s = 5, .cut_for_s = 2 },
      7, 100);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  if (g_strv_contains ((const char *const *) argv, "--flights")) {
    test_add_with_files ("/live-cli/flight", test_flight);
    test_add_with_files ("/live-cli/flight-with-a-cut", test_flight_with_a_cut);
  } else {
    test_add_with_files ("/live-cli/run-demo", test_run_demo);
    test_add_with_files ("/live-cli/record-without-calibration", test_record_without_calibration);
    test_add_with_files ("/live-cli/duration-and-usage", test_duration_and_usage);
  }
  return g_test_run ();
}
