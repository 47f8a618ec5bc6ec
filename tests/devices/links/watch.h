/* A sensor under test, and what it has delivered. */
#pragma once

#include "devices/links/sensor.h"
#include "tests/support/peer.h"

typedef struct {
  PelSensor *sensor;
  PelDeviceStatus status; /* as last seen */
  int64_t last_ns[PEL_SAMPLE_KIND_COUNT];
  _Atomic int64_t count;
} Watch;

/* Asserts of every sample that it is the peer's, in order, and on the host's clock. */
Watch *watch_new (const char *protocol, const char *port, int baud);
void watch_free (Watch *watch);
/* These step the peer meanwhile. `pattern` is a glob for the whole message. */
void watch_until (Watch *watch, TestPeer *peer, PelDeviceState state, const char *pattern);
void watch_samples (Watch *watch, TestPeer *peer, int count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Watch, watch_free)
