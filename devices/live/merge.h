/* Puts the samples of a rig's devices in time order. Any thread may put; one takes.
 *
 * An image waits for the IMU to pass its stamp, and other samples wait for the next image, but
 * nothing waits longer than PEL_MERGE_WAIT_US or for an IMU that has fallen silent. So a late
 * sample can follow a later one of another kind. Within a kind, stamps rise strictly. */
#pragma once

#include "devices/live/live-status.h"

#define PEL_MERGE_WAIT_US 100000
/* An image is shed if it has queued this long and there is a newer one. */
#define PEL_MERGE_STALE_US 200000

/* Beyond these the oldest are lost. Images run out of room many seconds before the rest do. */
#define PEL_MERGE_IMAGES 128
#define PEL_MERGE_IMAGE_BYTES (128 << 20)
#define PEL_MERGE_SAMPLES 16384

typedef struct PelMerge PelMerge;

typedef struct {
  PelSample sample;
  int64_t arrival_us; /* on g_get_monotonic_time's clock */
  bool is_truth;      /* a pose for scoring only; it does not wait */
  bool is_shed;       /* set by the merge: an image to record, but not to process */
} PelArrival;

PelMerge *pel_merge_new (void);
void pel_merge_free (PelMerge *merge);

/* Never waits. An image is referenced, not taken. */
void pel_merge_put (PelMerge *merge, const PelArrival *arrival);
/* Gives the next sample, which the caller then owns, or returns false at the deadline. With `hurry`
 * nothing waits for the next image: set it while a frame in hand needs more of the IMU. */
bool pel_merge_take (PelMerge *merge, bool hurry, int64_t deadline_us, PelArrival *arrival);

/* These two are for any thread. The first fills in the counts of what was shed and lost. */
void pel_merge_count (PelMerge *merge, PelLiveStatus *status);
/* Copies the latest readings, oldest first, and returns how many. */
size_t pel_merge_recent_imu (PelMerge *merge, PelImuReading *readings, size_t capacity);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMerge, pel_merge_free)
