#include "devices/live/merge.h"

#include "devices/threads.h"

/* There is a lane for each kind of sample, and one more. */
#define TRUTH_LANE PEL_SAMPLE_KIND_COUNT
#define LANE_COUNT (TRUTH_LANE + 1)

typedef struct {
  PelArrival *ring; /* NULL until first used */
  int capacity, head, count;
  int64_t newest_ns, last_arrival_us;
} Lane;

struct PelMerge {
  PelMonitor monitor; /* guards the rest */
  Lane lanes[LANE_COUNT];
  int64_t shed_frames, lost_frames, lost_samples;
  PelImuReading recent[PEL_RECENT_IMU];
  size_t imu_count;
};

static const PelArrival *
first (const Lane *lane)
{
  return &lane->ring[lane->head];
}

static PelArrival
pop (Lane *lane)
{
  const PelArrival arrival = *first (lane);
  lane->head = --lane->count > 0 ? (lane->head + 1) % lane->capacity : 0;
  return arrival;
}

static void
discard (Lane *lane)
{
  PelArrival arrival = pop (lane);
  pel_sample_clear (&arrival.sample);
}

PelMerge *
pel_merge_new (void)
{
  PelMerge *merge = g_new0 (PelMerge, 1);
  merge->monitor = (PelMonitor) PEL_MONITOR_INIT;
  for (int i = 0; i < LANE_COUNT; i++)
    merge->lanes[i] = (Lane){
      .capacity = i == PEL_SAMPLE_IMAGE ? PEL_MERGE_IMAGES : PEL_MERGE_SAMPLES,
      .newest_ns = INT64_MIN,
    };
  return merge;
}

void
pel_merge_free (PelMerge *merge)
{
  for (int i = 0; i < LANE_COUNT; i++) {
    while (merge->lanes[i].count > 0)
      discard (&merge->lanes[i]);
    g_free (merge->lanes[i].ring);
  }
  pel_monitor_clear (&merge->monitor);
  g_free (merge);
}

static void
make_room (PelMerge *merge, Lane *lane, const PelSample *sample)
{
  if (lane->ring == NULL)
    lane->ring = g_new (PelArrival, lane->capacity);
  int64_t room = lane->capacity, *lost = &merge->lost_samples;
  if (sample->kind == PEL_SAMPLE_IMAGE) {
    const int64_t bytes = sample->image->stride * sample->image->height_px;
    room = CLAMP (PEL_MERGE_IMAGE_BYTES / bytes, 2, room);
    lost = &merge->lost_frames;
  }
  for (; lane->count >= room; ++*lost)
    discard (lane);
}

void
pel_merge_put (PelMerge *merge, const PelArrival *arrival)
{
  const PelSample *sample = &arrival->sample;
  PEL_LOCKED (&merge->monitor);
  Lane *lane = &merge->lanes[arrival->is_truth ? TRUTH_LANE : sample->kind];
  if (sample->time_ns <= lane->newest_ns) {
    merge->lost_samples++;
    return;
  }
  make_room (merge, lane, sample);
  lane->ring[(lane->head + lane->count++) % lane->capacity] = *arrival;
  lane->newest_ns = sample->time_ns;
  lane->last_arrival_us = arrival->arrival_us;
  if (sample->kind == PEL_SAMPLE_IMAGE)
    pel_image_ref (sample->image);
  if (sample->kind == PEL_SAMPLE_IMU)
    merge->recent[merge->imu_count++ % PEL_RECENT_IMU] =
        (PelImuReading){ sample->time_ns, sample->imu };
  pel_monitor_wake (&merge->monitor);
}

/* NULL if all are empty. At equal stamps the IMU goes first. */
static Lane *
next_lane (PelMerge *merge)
{
  if (merge->lanes[TRUTH_LANE].count > 0)
    return &merge->lanes[TRUTH_LANE];
  Lane *next = NULL;
  for (Lane *lane = merge->lanes; lane < merge->lanes + TRUTH_LANE; lane++)
    if (lane->count > 0
        && (next == NULL || first (lane)->sample.time_ns < first (next)->sample.time_ns))
      next = lane;
  return next;
}

/* When the earliest sample stops waiting for an earlier one that may be on its way; 0 is now. */
static int64_t
due_us (const PelMerge *merge, const PelArrival *next, bool hurry)
{
  const Lane *imu = &merge->lanes[PEL_SAMPLE_IMU], *images = &merge->lanes[PEL_SAMPLE_IMAGE];
  if (next->sample.kind == PEL_SAMPLE_IMAGE)
    return imu->ring == NULL || imu->newest_ns >= next->sample.time_ns
               ? 0
               : MIN (next->arrival_us, imu->last_arrival_us) + PEL_MERGE_WAIT_US;
  return next->is_truth || hurry || images->count > 0 ? 0 : next->arrival_us + PEL_MERGE_WAIT_US;
}

bool
pel_merge_take (PelMerge *merge, bool hurry, int64_t deadline_us, PelArrival *arrival)
{
  PEL_LOCKED (&merge->monitor);
  for (;;) {
    Lane *lane = next_lane (merge);
    const int64_t now_us = g_get_monotonic_time ();
    const int64_t next_us = lane != NULL ? due_us (merge, first (lane), hurry) : INT64_MAX;
    if (lane != NULL && next_us <= now_us) {
      *arrival = pop (lane);
      arrival->is_shed = arrival->sample.kind == PEL_SAMPLE_IMAGE && lane->count > 0
                         && now_us - arrival->arrival_us >= PEL_MERGE_STALE_US;
      merge->shed_frames += arrival->is_shed;
      return true;
    }
    if (now_us >= deadline_us)
      return false;
    pel_monitor_wait_until (&merge->monitor, MIN (next_us, deadline_us));
  }
}

void
pel_merge_count (PelMerge *merge, PelLiveStatus *status)
{
  PEL_LOCKED (&merge->monitor);
  status->shed_frames = merge->shed_frames + merge->lost_frames;
  status->lost_frames = merge->lost_frames;
  status->lost_samples = merge->lost_samples;
}

size_t
pel_merge_recent_imu (PelMerge *merge, PelImuReading *readings, size_t capacity)
{
  PEL_LOCKED (&merge->monitor);
  const size_t count = MIN (MIN (capacity, PEL_RECENT_IMU), merge->imu_count);
  for (size_t i = 0; i < count; i++)
    readings[i] = merge->recent[(merge->imu_count - count + i) % PEL_RECENT_IMU];
  return count;
}
