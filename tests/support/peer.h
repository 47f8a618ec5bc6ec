/* The far end of a link, played by the test's own thread: a pseudo-terminal or a loopback socket,
 * with an emulated device on it if wanted. */
#pragma once

#include "devices/protocols/protocol.h"

#include <termios.h>

#define TEST_PEER_PERIOD_NS (PEL_NS_PER_S / 200)

typedef struct {
  char *address; /* for the link */
  int fd, listener_fd, terminal_fd;
  PelEmulator *emulator;
  int64_t boot_ns, next_sample_ns;
  speed_t speed; /* unless 0, a port at any other speed exchanges only noise */
  GByteArray *received;
} TestPeer;

/* `scheme` is the link's: "udp", "udpout" or "tcp"; or NULL for a pseudo-terminal. */
TestPeer *test_peer_new (const char *scheme);
void test_peer_free (TestPeer *peer);
/* Powers a device up, afresh; or down, for a NULL protocol. */
void test_peer_emulate (TestPeer *peer, const char *protocol);
/* Passes a few milliseconds. An IMU sample's gyro x is 0.25 rad/s. Fails the test once the peer has
 * been at it for minutes, so it can be called until some condition holds. */
void test_peer_step (TestPeer *peer);
void test_peer_send (TestPeer *peer, const void *bytes, size_t size);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestPeer, test_peer_free)
