/* `serve` and `devices`, through the real program. */
#include "devices/formats/rig-file.h"
#include "tests/support/files.h"
#include "tests/support/sandbox.h"

#include <json-glib/json-glib.h>
#include <signal.h>

#ifdef __SANITIZE_THREAD__
const char *__tsan_default_options (void);

/* GSubprocess hands strings to GLib's own thread under locks that ThreadSanitizer cannot see. This
 * program starts no threads of ours; the program that it runs is checked as ever. */
const char *
__tsan_default_options (void)
{
  return "ignore_interceptors_accesses=1";
}
#endif

/* A NULL environment is our own. */
static GSubprocess *
start (char **environment, const char *arguments)
{
  g_autofree char *program = g_shell_quote (CLI_PATH);
  g_autofree char *command = g_strjoin (" ", program, arguments, NULL);
  g_auto (GStrv) words = NULL;
  g_assert_true (g_shell_parse_argv (command, NULL, &words, NULL));
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE);
  if (environment != NULL)
    g_subprocess_launcher_set_environ (launcher, environment);
  GSubprocess *process = g_subprocess_launcher_spawnv (launcher, (const char *const *) words, NULL);
  g_assert_nonnull (process);
  return process;
}

static char *
finish (GSubprocess *process, int expected_status)
{
  char *out = NULL;
  g_assert_true (g_subprocess_communicate_utf8 (process, NULL, NULL, &out, NULL, NULL));
  g_assert_true (g_subprocess_get_if_exited (process));
  g_assert_cmpint (g_subprocess_get_exit_status (process), ==, expected_status);
  g_object_unref (process);
  return out;
}

static JsonObject *
finish_json (GSubprocess *process, int expected_status)
{
  g_autofree char *out = finish (process, expected_status);
  g_autoptr (JsonNode) root = json_from_string (out, NULL);
  g_assert_nonnull (root);
  return json_node_dup_object (root);
}

static void
test_usage (void)
{
  static const char *const wrong[][2] = {
    { "--protocol morse", "mavlink" }, { "--option pitch=high", "pitch" },
    { "--video grey", "h264" },        { "--video-port 70000", "65535" },
    { "--cut-for 1", "--cut-at" },     { "--cut-at 1 --cut-link rope", "imu" },
    { "--duration 0", "--duration" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (wrong); i++) {
    g_autofree char *arguments = g_strconcat ("serve demo:room --json ", wrong[i][0], NULL);
    g_autoptr (JsonObject) json = finish_json (start (NULL, arguments), 2);
    test_assert_mentions (json_object_get_string_member (json, "error"), wrong[i][1]);
  }
}

static void
test_serve (void)
{
  test_write_recording ("r");
  GSubprocess *plain = start (NULL, "serve r --duration 0.1");
  g_autoptr (JsonObject) json = finish_json (
      start (NULL, "serve r --duration 0.5 --cut-at 0.21 --cut-for 0.1 --cut-link camera --json "
                   "--out rig.yaml"),
      0);
  g_assert_cmpint (json_object_get_int_member (json, "frames"), ==, 10 - 2);
  g_assert_cmpint (json_object_get_int_member (json, "imu_samples"), ==, 100);
  g_assert_cmpint (json_object_get_int_member (json, "host_minus_source_ns"), >, 0);
  g_autofree char *saved = test_read ("rig.yaml");
  g_assert_cmpstr (json_object_get_string_member (json, "rig"), ==, saved);

  g_autofree char *printed = finish (plain, 0);
  g_autoptr (PelRig) rig = pel_rig_from_text (printed, "output", NULL);
  g_assert_cmpint (rig->settings.calibration.camera.width_px, ==, 160);
  g_assert_cmpstr (rig->devices.imu.protocol, ==, "mavlink");
  g_assert_true (g_str_has_prefix (rig->devices.camera.uri, "rtp://127.0.0.1:"));
}

static PelRig *
await_rig (const char *path)
{
  const int64_t deadline_us = g_get_monotonic_time () + G_TIME_SPAN_MINUTE;
  while (!g_file_test (path, G_FILE_TEST_EXISTS) && g_get_monotonic_time () < deadline_us)
    g_usleep (5000);
  PelRig *rig = pel_rig_load (path, NULL);
  g_assert_nonnull (rig);
  return rig;
}

static void
test_detect (void)
{
  test_write_recording ("r");
  GSubprocess *server = start (NULL, "serve r --loop --out rig.yaml --json");
  g_autoptr (PelRig) rig = await_rig ("rig.yaml");
  g_autofree char *arguments =
      g_strconcat ("devices --json --detect ", rig->devices.imu.port, NULL);
  g_autoptr (JsonObject) found = finish_json (start (NULL, arguments), 0);
  g_assert_cmpstr (json_object_get_string_member (found, "protocol"), ==, "mavlink");
  g_subprocess_send_signal (server, SIGINT);
  g_autoptr (JsonObject) served = finish_json (server, 0);
  g_assert_true (json_object_has_member (served, "frames"));

  g_autoptr (JsonObject) failed = finish_json (start (NULL, "devices --json --detect ./absent"), 1);
  test_assert_mentions (json_object_get_string_member (failed, "error"), "absent");
}

static void
test_list (void)
{
  g_autoptr (TestSandbox) sandbox = test_sandbox_new ();
  if (sandbox == NULL)
    return;
  test_write ("terminal", "");
  g_autofree char *terminal = g_canonicalize_filename ("terminal", NULL);
  test_sandbox_plug (sandbox, terminal);
  /* Without plug-ins, nothing can reach a real camera. */
  g_auto (GStrv) environment = test_sandbox_environ (sandbox);
  environment = g_environ_setenv (environment, "GST_PLUGIN_SYSTEM_PATH_1_0", "", true);
  environment = g_environ_setenv (environment, "GST_PLUGIN_PATH_1_0", "", true);
  environment = g_environ_setenv (environment, "GST_REGISTRY_1_0", "./registry.bin", true);

  g_autoptr (JsonObject) json = finish_json (start (environment, "devices --json"), 0);
  JsonArray *ports = json_object_get_array_member (json, "ports");
  g_assert_cmpuint (json_array_get_length (ports), ==, 1);
  g_assert_cmpstr (
      json_object_get_string_member (json_array_get_object_element (ports, 0), "stable_path"), ==,
      TEST_SANDBOX_ALIAS);
  g_assert_cmpuint (json_array_get_length (json_object_get_array_member (json, "cameras")), ==, 0);
  test_assert_mentions (
      json_array_get_string_element (json_object_get_array_member (json, "warnings"), 0),
      "gstreamer1.0-plugins-good");
  g_autofree char *text = finish (start (environment, "devices"), 0);
  test_assert_mentions (text, test_sandbox_port (sandbox));
  g_assert_false (test_sandbox_was_opened (sandbox));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/serve/usage", test_usage);
  test_add_with_files ("/serve/plays", test_serve);
  test_add_with_files ("/devices/detect", test_detect);
  test_add_with_files ("/devices/list", test_list);
  return g_test_run ();
}
