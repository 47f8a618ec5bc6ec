/* What every live device has in common. A device runs on its own thread, never fails for good, and
 * reconnects by itself; its status says what is wrong meanwhile. */
#pragma once

#include "estimator/sample.h"

#define PEL_DEVICE_MESSAGE_SIZE 512

typedef enum {
  PEL_DEVICE_CONNECTING,
  PEL_DEVICE_STREAMING,
  PEL_DEVICE_SILENT, /* open, but no samples come */
  PEL_DEVICE_ABSENT,
  PEL_DEVICE_BUSY,
  PEL_DEVICE_DENIED,
  PEL_DEVICE_FAULTY, /* anything else, such as a missing plug-in */
} PelDeviceState;

typedef struct {
  PelDeviceState state;
  char message[PEL_DEVICE_MESSAGE_SIZE]; /* the cause and the remedy, in plain UTF-8; or "" */
  double rate_hz, latency_ms;            /* over about the last second */
  int64_t samples, drops, checksum_errors, reconnections;
} PelDeviceStatus;

/* Called on the device's thread, and must not block. The stamp is on the host's clock. An image is
 * lent: take a reference to keep it. */
typedef void (*PelSampleFunc) (const PelSample *sample, void *user_data);

/* The host's clock: monotonic, and shifted once per process to read as Unix time. */
int64_t pel_host_time_ns (void);
