/* libserialport itself, on a mocked USB adapter. */
#include "devices/links/link.h"
#include "devices/links/ports.h"
#include "tests/devices/links/watch.h"
#include "tests/support/sandbox.h"

#include <sys/ioctl.h>

static void
add_built_in (TestSandbox *sandbox, const char *name, const char *type)
{
  g_autofree char *entry = g_strconcat ("sys/class/tty/", name, NULL);
  g_autofree char *target = g_strconcat ("../../devices/serial8250/", name, NULL);
  g_autofree char *type_path = g_strconcat ("sys/devices/serial8250/", name, "/type", NULL);
  g_autofree char *device = g_strconcat ("sys/devices/serial8250/", name, "/device", NULL);
  test_sandbox_link (sandbox, entry, target);
  test_sandbox_write (sandbox, type_path, type);
  test_sandbox_link (sandbox, device, "..");
}

static void
test_list (void)
{
  g_autoptr (TestSandbox) sandbox = test_sandbox_enter ();
  if (sandbox == NULL)
    return;
  g_autoptr (GPtrArray) none = pel_port_list ();
  g_assert_cmpuint (none->len, ==, 0);

  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_sandbox_plug (sandbox, peer->address);
  add_built_in (sandbox, "ttyS900", "4\n");
  add_built_in (sandbox, "ttyS901", "0\n");
  test_sandbox_write (sandbox, "sys/devices/virtual/tty/tty900/dev", "4:900\n");
  test_sandbox_link (sandbox, "sys/class/tty/tty900", "../../devices/virtual/tty/tty900");

  g_autoptr (GPtrArray) ports = pel_port_list ();
  g_assert_cmpuint (ports->len, ==, 2);
  const PelPortInfo *usb = ports->pdata[0], *built_in = ports->pdata[1];
  g_assert_true (usb->is_usb);
  g_assert_cmpstr (usb->path, ==, test_sandbox_port (sandbox));
  g_assert_cmpstr (usb->stable_path, ==, TEST_SANDBOX_ALIAS);
  g_assert_cmpstr (usb->description, ==, "Pelorus Test Adapter");
  g_assert_false (built_in->is_usb);
  g_assert_cmpstr (built_in->stable_path, ==, "/dev/ttyS900");
  g_assert_false (test_sandbox_was_opened (sandbox));
}

static bool
is_exclusive (const TestPeer *peer)
{
  int exclusive = 0;
  g_assert_no_errno (ioctl (peer->terminal_fd, TIOCGEXCL, &exclusive));
  return exclusive != 0;
}

static void
test_open (void)
{
  g_autoptr (TestSandbox) sandbox = test_sandbox_enter ();
  if (sandbox == NULL)
    return;
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_sandbox_plug (sandbox, peer->address);
  g_autoptr (GError) error = NULL;
  PelLink *link = pel_link_open (TEST_SANDBOX_ALIAS, 38400, NULL, &error);
  g_assert_no_error (error);
  g_assert_true (test_sandbox_was_opened (sandbox));
  g_assert_true (is_exclusive (peer));
  g_assert_cmpint (pel_link_byte_time_ns (link), ==, PEL_NS_PER_S / 3840);

  g_assert_null (pel_link_open (test_sandbox_port (sandbox), 9600, NULL, &error));
  g_assert_error (error, PEL_LINK_ERROR, PEL_LINK_ERROR_BUSY);
  struct termios settings;
  g_assert_no_errno (tcgetattr (peer->terminal_fd, &settings));
  g_assert_cmpuint (cfgetospeed (&settings), ==, B38400);

  pel_link_close (link);
  g_assert_false (is_exclusive (peer));
}

static void
test_stream_and_replug (void)
{
  g_autoptr (TestSandbox) sandbox = test_sandbox_enter ();
  if (sandbox == NULL)
    return;
  g_autoptr (Watch) watch = watch_new ("mavlink", TEST_SANDBOX_ALIAS, 460800);
  for (int i = 0; i < 2; i++) {
    g_autoptr (TestPeer) peer = test_peer_new (NULL);
    watch_until (watch, peer, PEL_DEVICE_ABSENT, "*Plug *");
    peer->speed = B460800;
    test_peer_emulate (peer, "mavlink");
    test_sandbox_plug (sandbox, peer->address);
    while (peer->received->len == 0)
      test_peer_step (peer);
    watch_samples (watch, peer, 20);
    test_sandbox_unplug (sandbox);
  }
  g_assert_true (test_sandbox_was_opened (sandbox));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/serial/list", test_list);
  g_test_add_func ("/serial/open", test_open);
  g_test_add_func ("/serial/stream-and-replug", test_stream_and_replug);
  return g_test_run ();
}
