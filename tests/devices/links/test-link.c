#include "devices/links/link.h"
#include "devices/threads.h"
#include "tests/support/files.h"
#include "tests/support/peer.h"

#include <sys/fsuid.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONG_MS 600000
#define NOBODY 65534

static PelLink *
open_link (const char *address, PelInterrupt *interrupt)
{
  g_autoptr (GError) error = NULL;
  PelLink *link = pel_link_open (address, 115200, interrupt, &error);
  g_assert_no_error (error);
  return link;
}

static void
assert_refused (const char *address, PelLinkError code, const char *pattern)
{
  g_autoptr (GError) error = NULL;
  g_assert_null (pel_link_open (address, 115200, NULL, &error));
  g_assert_error (error, PEL_LINK_ERROR, (int) code);
  test_assert_mentions (error->message, address);
  test_assert_error (&error, pattern);
}

static void
assert_reads (PelLink *link, const uint8_t *expected, size_t size)
{
  uint8_t bytes[256];
  for (size_t have = 0; have < size;) {
    const ssize_t got = pel_link_read (link, bytes + have, sizeof bytes - have, LONG_MS, NULL);
    g_assert_cmpint (got, >=, 0);
    have += (size_t) got;
  }
  g_assert_cmpmem (bytes, size, expected, size);
}

static void
assert_writes (PelLink *link, TestPeer *peer, const uint8_t *bytes, size_t size)
{
  g_byte_array_set_size (peer->received, 0);
  g_assert_true (pel_link_write (link, bytes, size));
  while (peer->received->len < size)
    test_peer_step (peer);
  g_assert_cmpmem (peer->received->data, peer->received->len, bytes, size);
}

static void
test_every_byte (const void *scheme)
{
  uint8_t bytes[256];
  for (size_t i = 0; i < sizeof bytes; i++)
    bytes[i] = (uint8_t) i;
  g_autoptr (TestPeer) peer = test_peer_new (scheme);
  g_autoptr (PelLink) link = open_link (peer->address, NULL);
  if (g_strcmp0 (scheme, "udp") == 0)
    g_assert_false (pel_link_write (link, bytes, 1)); /* it has nobody to reply to yet */
  else
    assert_writes (link, peer, bytes, sizeof bytes);
  test_peer_send (peer, bytes, 0);
  test_peer_send (peer, bytes, sizeof bytes);
  assert_reads (link, bytes, sizeof bytes);
  assert_writes (link, peer, bytes, sizeof bytes);
  g_assert_cmpint (pel_link_byte_time_ns (link), ==, 0);
}

static void
test_hang_up (const void *scheme)
{
  TestPeer *peer = test_peer_new (scheme);
  g_autoptr (PelLink) link = open_link (peer->address, NULL);
  while (peer->fd < 0)
    test_peer_step (peer);
  test_peer_free (peer);
  uint8_t byte = 0;
  g_autoptr (GError) error = NULL;
  g_assert_cmpint (pel_link_read (link, &byte, 1, LONG_MS, &error), ==, -1);
  g_assert_error (error, PEL_LINK_ERROR, PEL_LINK_ERROR_ABSENT);
  pel_link_write (link, &byte, 1); /* TCP takes one more */
  while (pel_link_write (link, &byte, 1))
    g_usleep (1000);
}

static void
test_full (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  g_autoptr (PelLink) link = open_link (peer->address, NULL);
  uint8_t packet[251] = { 1 }, byte;
  size_t accepted = 0;
  while (pel_link_write (link, packet, sizeof packet))
    accepted++;
  while (peer->received->len < accepted * sizeof packet) {
    test_peer_step (peer);
    g_assert_cmpint (pel_link_read (link, &byte, 1, 0, NULL), ==, 0);
  }
  for (size_t i = 0; i < accepted; i++)
    g_assert_cmpmem (peer->received->data + i * sizeof packet, sizeof packet, packet,
                     sizeof packet);
}

static void *
raise_interrupt (void *interrupt)
{
  g_usleep (10000);
  pel_interrupt_raise (interrupt);
  return NULL;
}

static void
test_interrupt (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  g_autoptr (PelInterrupt) interrupt = pel_interrupt_new ();
  g_autoptr (PelLink) link = open_link (peer->address, interrupt);
  const pthread_t thread = pel_thread_start ("interrupter", raise_interrupt, interrupt);
  uint8_t byte;
  g_assert_cmpint (pel_link_read (link, &byte, 1, -1, NULL), ==, 0);
  g_assert_true (pel_interrupt_is_raised (interrupt));
  pthread_join (thread, NULL);
}

static void
test_addresses (void)
{
  const char *good[] = { "/dev/ttyUSB0", "imu", "udp://0.0.0.0:14550", "tcp://[::1]:5760",
                         "udpout://drone.local:14540" };
  const char *bad[] = { "udp://:14550",          "udp://127.0.0.1",
                        "udp://127.0.0.1:70000", "tcp://h:0",
                        "udp:127.0.0.1:14550",   "http://h:80",
                        "tcp://h:1/x",           "\xff://" };
  for (size_t i = 0; i < G_N_ELEMENTS (good); i++)
    g_assert_true (pel_link_check_address (good[i], NULL));
  for (size_t i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_autoptr (GError) error = NULL;
    g_assert_false (pel_link_check_address (bad[i], &error));
    g_assert_true (g_utf8_validate (error->message, -1, NULL));
    test_assert_error (&error, "udp://HOST:PORT");
  }
  g_assert_false (pel_link_check_address ("", NULL));
}

static void
test_absent (void)
{
  assert_refused ("nothing", PEL_LINK_ERROR_ABSENT, "Plug the device in");
  test_write ("file", "text");
  assert_refused ("file", PEL_LINK_ERROR_FAILED, "not a serial port");
  g_assert_no_errno (symlink ("loop", "loop"));
  assert_refused ("loop", PEL_LINK_ERROR_FAILED, "Cannot open");

  g_autoptr (TestPeer) peer = test_peer_new ("tcp");
  g_assert_no_errno (shutdown (peer->listener_fd, SHUT_RDWR));
  assert_refused (peer->address, PEL_LINK_ERROR_ABSENT, "Cannot connect");
}

static void
test_busy (const void *scheme)
{
  g_autoptr (TestPeer) peer = test_peer_new (scheme);
  PelLink *link = open_link (peer->address, NULL);
  assert_refused (peer->address, PEL_LINK_ERROR_BUSY, "Close the other program");
  pel_link_close (link);
  pel_link_close (open_link (peer->address, NULL));
}

static void
test_denied (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  g_assert_no_errno (fchmod (peer->terminal_fd, 0));
  setfsuid (NOBODY); /* root may open anything; for others this does nothing */
  assert_refused (peer->address, PEL_LINK_ERROR_DENIED, "usermod -aG dialout");
  setfsuid (geteuid ());
}

static void
test_listens_only_there (void)
{
  g_autoptr (TestPeer) peer = test_peer_new ("udp");
  g_autoptr (PelLink) link = open_link (peer->address, NULL);
  g_autofree char *neighbour = g_strconcat ("udp://127.0.0.2", strrchr (peer->address, ':'), NULL);
  pel_link_close (open_link (neighbour, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/link/every-byte/terminal", NULL, test_every_byte);
  g_test_add_data_func ("/link/every-byte/udp", "udp", test_every_byte);
  g_test_add_data_func ("/link/every-byte/udpout", "udpout", test_every_byte);
  g_test_add_data_func ("/link/every-byte/tcp", "tcp", test_every_byte);
  g_test_add_data_func ("/link/hang-up/terminal", NULL, test_hang_up);
  g_test_add_data_func ("/link/hang-up/tcp", "tcp", test_hang_up);
  g_test_add_data_func ("/link/busy/terminal", NULL, test_busy);
  g_test_add_data_func ("/link/busy/udp", "udp", test_busy);
  g_test_add_func ("/link/full", test_full);
  g_test_add_func ("/link/interrupt", test_interrupt);
  g_test_add_func ("/link/addresses", test_addresses);
  test_add_with_files ("/link/absent", test_absent);
  g_test_add_func ("/link/denied", test_denied);
  g_test_add_func ("/link/listens-only-there", test_listens_only_there);
  return g_test_run ();
}
