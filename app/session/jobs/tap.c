#include "app/session/jobs/tap.h"

#include "devices/threads.h"

#define CAPACITY 4096
#define PATIENCE_US 100000

struct PelTap {
  PelMonitor monitor;
  bool with_imu, is_half_closed;
  int image_room;
  int first, count;
  PelSample ring[CAPACITY];
};

PelTap *
pel_tap_new (bool with_imu, int max_images)
{
  PelTap *tap = g_new0 (PelTap, 1);
  tap->monitor = (PelMonitor) PEL_MONITOR_INIT;
  tap->with_imu = with_imu;
  tap->image_room = max_images;
  return tap;
}

void
pel_tap_close (PelTap *tap)
{
  pel_monitor_lock (&tap->monitor);
  const bool is_last = tap->is_half_closed;
  tap->is_half_closed = true;
  pel_monitor_wake (&tap->monitor);
  pel_monitor_unlock (&tap->monitor);
  if (!is_last)
    return;
  for (int i = 0; i < tap->count; i++)
    pel_sample_clear (&tap->ring[(tap->first + i) % CAPACITY]);
  pel_monitor_clear (&tap->monitor);
  g_free (tap);
}

bool
pel_tap_put (PelTap *tap, const PelSample *sample)
{
  PEL_LOCKED (&tap->monitor);
  const bool is_image = sample->kind == PEL_SAMPLE_IMAGE;
  const bool is_wanted =
      is_image ? tap->image_room > 0 : sample->kind == PEL_SAMPLE_IMU && tap->with_imu;
  if (is_wanted && !tap->is_half_closed && tap->count < CAPACITY) {
    tap->ring[(tap->first + tap->count++) % CAPACITY] = *sample;
    /* Readings wait for the next image or time-out, to spare a wake-up for each. */
    if (is_image) {
      pel_image_ref (sample->image);
      tap->image_room--;
      pel_monitor_wake (&tap->monitor);
    }
  }
  return !tap->is_half_closed;
}

PelTapRead
pel_tap_take (PelTap *tap, PelSample *sample)
{
  PEL_LOCKED (&tap->monitor);
  if (tap->count == 0 && !tap->is_half_closed)
    pel_monitor_wait_until (&tap->monitor, g_get_monotonic_time () + PATIENCE_US);
  if (tap->count == 0)
    return tap->is_half_closed ? PEL_TAP_CLOSED : PEL_TAP_QUIET;
  *sample = tap->ring[tap->first];
  tap->first = (tap->first + 1) % CAPACITY;
  tap->count--;
  tap->image_room += sample->kind == PEL_SAMPLE_IMAGE;
  return PEL_TAP_SAMPLE;
}
