/* A driver whose output is kept, and optionally an emulator at the other end of its wire. */
#pragma once

#include "devices/protocols/protocol.h"
#include "devices/protocols/wire.h"
#include "tests/support/support.h"

#define BENCH_STEP_NS (5 * PEL_NS_PER_MS)

typedef struct {
  PelSample sample;
  PelDeviceStamp stamp;
} Reading;

typedef struct {
  PelDriver *driver;
  PelEmulator *emulator;
  int64_t now_ns;
  int64_t device_ahead_ns;                 /* its clock less the host's */
  GArray *readings[PEL_SAMPLE_KIND_COUNT]; /* of Reading */
  GArray *trips;                           /* of PelRoundTrip */
  GByteArray *to_device, *to_host;         /* not yet delivered */
  bool device_is_deaf;
} Bench;

/* Options are separated by spaces. A driver that does not talk only listens. */
Bench *bench_new (const char *protocol, const char *options, bool talks);
void bench_free (Bench *bench);
/* Plugs in a device that has just been switched on, in place of any other. */
void bench_plug (Bench *bench, const char *protocol, const char *options);
/* Delivers what is waiting both ways, and advances the time by one step. */
void bench_step (Bench *bench);
/* Steps for so long, while the device measures `imu` at every step. */
void bench_run (Bench *bench, double duration_s, PelImu imu);
/* Has the device measure this, now. */
void bench_measure (Bench *bench, PelSample sample);
void bench_feed (Bench *bench, const void *bytes, size_t size);
void bench_feed_hex (Bench *bench, const char *hex);
/* Checks and forgets all that the driver has sent. */
void bench_expect_sent (Bench *bench, const char *hex);
void bench_forget (Bench *bench);

guint bench_count (const Bench *bench, PelSampleKind kind);
const Reading *bench_last (const Bench *bench, PelSampleKind kind);
const char *bench_notice (const Bench *bench);

/* Pairs of hex digits and spaces; "00*N" is N zeros. */
GByteArray *bytes_from_hex (const char *hex);
void assert_sample_near (const PelSample *a, const PelSample *b, double tolerance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Bench, bench_free)
