#include "tests/support/peer.h"

#include "devices/device.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define TIMEOUT_NS (120 * PEL_NS_PER_S)
#define UPTIME_NS (10 * PEL_NS_PER_S)

static void
open_terminal (TestPeer *peer)
{
  char path[64];
  struct termios settings;
  peer->fd = posix_openpt (O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  g_assert_no_errno (unlockpt (peer->fd));
  g_assert_cmpint (ptsname_r (peer->fd, path, sizeof path), ==, 0);
  peer->address = g_strdup (path);
  /* Held open and raw, it neither hangs up nor echoes between links. */
  peer->terminal_fd = open (path, O_RDWR | O_NOCTTY | O_CLOEXEC);
  g_assert_no_errno (tcgetattr (peer->terminal_fd, &settings));
  cfmakeraw (&settings);
  g_assert_no_errno (tcsetattr (peer->terminal_fd, TCSANOW, &settings));
}

static int
bind_loopback (int type, struct sockaddr_in *address)
{
  const int fd = socket (AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  socklen_t size = sizeof *address;
  *address = (struct sockaddr_in){ .sin_family = AF_INET, .sin_addr = { htonl (INADDR_LOOPBACK) } };
  g_assert_no_errno (bind (fd, (struct sockaddr *) address, size));
  g_assert_no_errno (getsockname (fd, (struct sockaddr *) address, &size));
  return fd;
}

static void
open_socket (TestPeer *peer, const char *scheme)
{
  struct sockaddr_in address;
  if (g_str_equal (scheme, "tcp")) {
    peer->listener_fd = bind_loopback (SOCK_STREAM, &address);
    g_assert_no_errno (listen (peer->listener_fd, 4));
  } else {
    peer->fd = bind_loopback (SOCK_DGRAM, &address);
  }
  if (g_str_equal (scheme, "udp")) {
    close (bind_loopback (SOCK_DGRAM, &address)); /* leaves a free port for the link */
    g_assert_no_errno (connect (peer->fd, (struct sockaddr *) &address, sizeof address));
  }
  peer->address = g_strdup_printf ("%s://127.0.0.1:%d", scheme, ntohs (address.sin_port));
}

TestPeer *
test_peer_new (const char *scheme)
{
  TestPeer *peer = g_new0 (TestPeer, 1);
  peer->fd = peer->listener_fd = peer->terminal_fd = -1;
  peer->received = g_byte_array_new ();
  test_peer_emulate (peer, NULL);
  if (scheme == NULL)
    open_terminal (peer);
  else
    open_socket (peer, scheme);
  return peer;
}

void
test_peer_free (TestPeer *peer)
{
  const int fds[] = { peer->fd, peer->listener_fd, peer->terminal_fd };
  for (size_t i = 0; i < G_N_ELEMENTS (fds); i++)
    if (fds[i] >= 0)
      close (fds[i]);
  g_clear_pointer (&peer->emulator, pel_emulator_free);
  g_byte_array_unref (peer->received);
  g_free (peer->address);
  g_free (peer);
}

static bool
is_garbled (const TestPeer *peer)
{
  struct termios settings;
  return peer->speed != 0 && tcgetattr (peer->terminal_fd, &settings) == 0
         && cfgetospeed (&settings) != peer->speed;
}

void
test_peer_send (TestPeer *peer, const void *bytes, size_t size)
{
  g_autofree uint8_t *copy = g_memdup2 (bytes, size);
  if (is_garbled (peer))
    for (size_t i = 0; i < size; i++)
      copy[i] = (uint8_t) (copy[i] >> 1 | 0x80) & 0xEE;
  /* Like a real device, it does not care who is listening. */
  if (peer->terminal_fd < 0)
    send (peer->fd, copy, size, MSG_NOSIGNAL);
  else if (write (peer->fd, copy, size) < 0)
    g_assert_cmpint (errno, ==, EAGAIN);
}

static void
send_packet (const uint8_t *bytes, size_t size, void *user_data)
{
  test_peer_send (user_data, bytes, size);
}

void
test_peer_emulate (TestPeer *peer, const char *protocol)
{
  g_clear_pointer (&peer->emulator, pel_emulator_free);
  if (protocol != NULL)
    peer->emulator =
        pel_emulator_new (pel_protocol_find (protocol, NULL), NULL, send_packet, peer, NULL);
  peer->boot_ns = pel_host_time_ns () - UPTIME_NS;
  peer->next_sample_ns = UPTIME_NS;
}

static void
receive (TestPeer *peer)
{
  if (peer->listener_fd >= 0) {
    const int fd = accept4 (peer->listener_fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd >= 0 && peer->fd >= 0)
      close (peer->fd);
    if (fd >= 0)
      peer->fd = fd;
  }
  uint8_t bytes[4096];
  struct sockaddr_in sender;
  socklen_t sender_size = sizeof sender;
  poll (&(struct pollfd){ .fd = peer->fd, .events = POLLIN }, 1, 2);
  const ssize_t size =
      peer->terminal_fd >= 0
          ? read (peer->fd, bytes, sizeof bytes)
          : recvfrom (peer->fd, bytes, sizeof bytes, 0, (struct sockaddr *) &sender, &sender_size);
  if (size <= 0 || is_garbled (peer))
    return;
  if (g_str_has_prefix (peer->address, "udpout"))
    g_assert_no_errno (connect (peer->fd, (struct sockaddr *) &sender, sender_size));
  g_byte_array_append (peer->received, bytes, (guint) size);
  if (peer->emulator != NULL)
    pel_emulator_feed (peer->emulator, bytes, (size_t) size, pel_host_time_ns () - peer->boot_ns);
}

static void
measure (PelEmulator *emulator, int64_t time_ns)
{
  const PelSample samples[] = {
    { PEL_SAMPLE_IMU, time_ns, .imu = { { 0.25, 0, 0 }, { 0, 0, PEL_GRAVITY_MPS2 } } },
    { PEL_SAMPLE_POSE, time_ns, .T_world_from_body = { mat3_identity (), { 1, 2, 3 } } },
    { PEL_SAMPLE_GPS, time_ns, .gps = { 47, 8, 500, 1, 2 } },
  };
  const size_t count = time_ns % (20 * TEST_PEER_PERIOD_NS) == 0 ? G_N_ELEMENTS (samples) : 1;
  for (size_t i = 0; i < count; i++)
    pel_emulator_put (emulator, &samples[i]);
}

void
test_peer_step (TestPeer *peer)
{
  receive (peer);
  const int64_t now_ns = pel_host_time_ns () - peer->boot_ns;
  g_assert_cmpint (now_ns, <, UPTIME_NS + TIMEOUT_NS);
  if (peer->emulator == NULL)
    return;
  pel_emulator_poll (peer->emulator, now_ns);
  for (; peer->next_sample_ns <= now_ns; peer->next_sample_ns += TEST_PEER_PERIOD_NS)
    measure (peer->emulator, peer->next_sample_ns);
}
