#include "tests/support/sandbox.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#define UMOCKDEV_PRELOAD "libumockdev-preload.so.0"
#define USB_DEVICE "devices/usb1/1-1"

struct TestSandbox {
  char *root, *mark, *port;
  const char *name; /* within `port` */
  GPid keeper;      /* 0 in a subprocess */
  int keeper_input;
};

static TestSandbox *
sandbox_at (char *root)
{
  TestSandbox *sandbox = g_new0 (TestSandbox, 1);
  sandbox->root = root;
  sandbox->mark = g_build_filename (root, "opened", NULL);
  /* umockdev lets through the paths in /dev that it does not hold. */
  for (int i = 0; sandbox->port == NULL || g_file_test (sandbox->port, G_FILE_TEST_EXISTS); i++) {
    g_free (sandbox->port);
    sandbox->port = g_strdup_printf ("/dev/ttyUSB%d", i);
  }
  sandbox->name = sandbox->port + strlen ("/dev/");
  return sandbox;
}

static char *
prepare (const TestSandbox *sandbox, const char *path)
{
  char *full = g_build_filename (sandbox->root, path, NULL);
  g_autofree char *folder = g_path_get_dirname (full);
  g_assert_no_errno (g_mkdir_with_parents (folder, 0755));
  g_unlink (full);
  return full;
}

void
test_sandbox_write (TestSandbox *sandbox, const char *path, const char *text)
{
  g_autofree char *full = prepare (sandbox, path);
  g_assert_true (g_file_set_contents_full (full, text, -1, G_FILE_SET_CONTENTS_NONE, 0644, NULL));
}

void
test_sandbox_link (TestSandbox *sandbox, const char *path, const char *target)
{
  g_autofree char *full = prepare (sandbox, path);
  g_assert_no_errno (symlink (target, full));
}

TestSandbox *
test_sandbox_new (void)
{
  /* umockdev-run keeps an empty test bed until its command's input ends, and then removes it. */
  const char *command[] = { "umockdev-run", "--", "sh", "-c", "echo \"$UMOCKDEV_DIR\"; cat", NULL };
  GPid keeper;
  int input, output;
  if (!g_spawn_async_with_pipes (NULL, (char **) command, NULL,
                                 G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD
                                     | G_SPAWN_CLOEXEC_PIPES,
                                 NULL, NULL, &keeper, &input, &output, NULL, NULL)) {
    g_test_skip ("umockdev is not installed");
    return NULL;
  }
  char root[PATH_MAX] = "";
  FILE *stream = fdopen (output, "r");
  g_assert_nonnull (fgets (root, sizeof root, stream));
  g_assert_no_errno (fclose (stream));
  g_assert_nonnull (strstr (root, "umockdev"));

  TestSandbox *sandbox = sandbox_at (g_strdup (g_strchomp (root)));
  sandbox->keeper = keeper;
  sandbox->keeper_input = input;
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/busnum", "1\n");
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/devnum", "2\n");
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/idVendor", "1209\n");
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/idProduct", "0001\n");
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/manufacturer", "Pelorus\n");
  test_sandbox_write (sandbox, "sys/" USB_DEVICE "/product", "Test Adapter\n");
  test_sandbox_link (sandbox, "sys/" USB_DEVICE "/interface/tty/device", "..");
  test_sandbox_unplug (sandbox);
  return sandbox;
}

void
test_sandbox_free (TestSandbox *sandbox)
{
  if (sandbox->keeper != 0) {
    close (sandbox->keeper_input);
    waitpid (sandbox->keeper, NULL, 0);
  }
  g_free (sandbox->root);
  g_free (sandbox->mark);
  g_free (sandbox->port);
  g_free (sandbox);
}

char **
test_sandbox_environ (const TestSandbox *sandbox)
{
  /* ASan would rather be the first library, but works behind these. */
  g_autofree char *asan =
      g_strjoin (":", "verify_asan_link_order=0", g_getenv ("ASAN_OPTIONS"), NULL);
  char **variables = g_get_environ ();
  variables = g_environ_setenv (variables, "ASAN_OPTIONS", asan, TRUE);
  variables =
      g_environ_setenv (variables, "LD_PRELOAD", TEST_MODEM_LINES ":" UMOCKDEV_PRELOAD, TRUE);
  variables = g_environ_setenv (variables, "UMOCKDEV_DIR", sandbox->root, TRUE);
  return g_environ_setenv (variables, "PELORUS_TEST_SERIAL_MARK", sandbox->mark, TRUE);
}

const char *
test_sandbox_port (const TestSandbox *sandbox)
{
  return sandbox->port;
}

void
test_sandbox_plug (TestSandbox *sandbox, const char *terminal)
{
  g_autofree char *entry = g_build_filename ("sys/class/tty", sandbox->name, NULL);
  g_autofree char *relative = g_build_filename ("../..", sandbox->name, NULL);
  test_sandbox_link (sandbox, entry, "../../" USB_DEVICE "/interface/tty");
  test_sandbox_link (sandbox, sandbox->port, terminal);
  test_sandbox_link (sandbox, TEST_SANDBOX_ALIAS, relative);
}

void
test_sandbox_unplug (TestSandbox *sandbox)
{
  g_autofree char *entry = g_build_filename ("sys/class/tty", sandbox->name, NULL);
  g_free (prepare (sandbox, TEST_SANDBOX_ALIAS));
  g_free (prepare (sandbox, sandbox->port));
  g_free (prepare (sandbox, entry));
}

bool
test_sandbox_was_opened (const TestSandbox *sandbox)
{
  return g_file_test (sandbox->mark, G_FILE_TEST_EXISTS);
}

static void
set_environ (char **variables)
{
  clearenv ();
  for (; *variables != NULL; variables++) {
    g_auto (GStrv) parts = g_strsplit (*variables, "=", 2);
    g_setenv (parts[0], parts[1], TRUE);
  }
}

TestSandbox *
test_sandbox_enter (void)
{
  if (g_test_subprocess ()) {
    /* Without the preloaded library, the test would reach this machine's own ports. */
    g_assert_true (g_file_test ("/sys/" USB_DEVICE "/interface", G_FILE_TEST_IS_DIR));
    return sandbox_at (g_strdup (g_getenv ("UMOCKDEV_DIR")));
  }
  g_autoptr (TestSandbox) sandbox = test_sandbox_new ();
  if (sandbox == NULL)
    return NULL;
  g_auto (GStrv) outside = g_get_environ ();
  g_auto (GStrv) inside = test_sandbox_environ (sandbox);
  set_environ (inside);
  g_test_trap_subprocess (NULL, 0, G_TEST_SUBPROCESS_INHERIT_STDERR);
  set_environ (outside);
  g_test_trap_assert_passed ();
  return NULL;
}
