/* What the window's program says and returns before it needs a display. */
#include <gio/gio.h>

typedef struct {
  const char *name;
  const char *arguments[3];
  int status;
  const char *output; /* a part of it */
} Case;

static const Case cases[] = {
  { "help", { "--help" }, 0, "--estimator" },
  { "version", { "--version" }, 0, PEL_VERSION },
  { "unknown-option", { "--fast" }, 2, "--fast" },
  { "missing-value", { "--rig" }, 2, "--rig" },
  { "two-sources", { "a", "b" }, 2, "one source" },
  { "unknown-estimator", { "--estimator", "magic" }, 2, "imu-only" },
  { "missing-rig", { "--rig", "absent.yaml" }, 1, "absent.yaml" },
  { "no-display", { "demo:room" }, 1, "pelorus-cli run" },
};

static void
test_case (gconstpointer data)
{
  const Case *expected = data;
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE);
  g_subprocess_launcher_setenv (launcher, "LC_ALL", "C.UTF-8", TRUE);
  g_subprocess_launcher_setenv (launcher, "GDK_BACKEND", "x11", TRUE);
  g_subprocess_launcher_unsetenv (launcher, "DISPLAY");

  g_autoptr (GError) error = NULL;
  g_autoptr (GSubprocess) program = g_subprocess_launcher_spawn (
      launcher, &error, g_test_get_filename (G_TEST_BUILT, "..", "app", "pelorus", NULL),
      expected->arguments[0], expected->arguments[1], NULL);
  g_assert_no_error (error);
  g_autofree char *output = NULL;
  g_subprocess_communicate_utf8 (program, NULL, NULL, &output, NULL, &error);
  g_assert_no_error (error);
  g_test_message ("%s", output);
  g_assert_cmpint (g_subprocess_get_exit_status (program), ==, expected->status);
  g_assert_nonnull (strstr (output, expected->output));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = g_strconcat ("/command-line/", cases[i].name, NULL);
    g_test_add_data_func (path, &cases[i], test_case);
  }
  return g_test_run ();
}
