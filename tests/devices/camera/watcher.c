#include "tests/devices/camera/watcher.h"

static void
on_sample (const PelSample *sample, void *data)
{
  Watcher *watcher = data;
  PEL_LOCKED (&watcher->monitor);
  GArray *samples = watcher->samples;
  g_assert_cmpint (sample->kind, ==, PEL_SAMPLE_IMAGE);
  if (samples->len > 0)
    g_assert_cmpint (sample->time_ns, >,
                     g_array_index (samples, PelSample, samples->len - 1).time_ns);
  pel_image_ref (sample->image);
  g_array_append_vals (samples, sample, 1);
  pel_monitor_wake (&watcher->monitor);
}

static void
clear_sample (void *sample)
{
  pel_sample_clear (sample);
}

Watcher *
watcher_new (PelCameraConfig config)
{
  Watcher *watcher = g_new (Watcher, 1);
  *watcher = (Watcher){ NULL, PEL_MONITOR_INIT, g_array_new (false, false, sizeof (PelSample)) };
  g_array_set_clear_func (watcher->samples, clear_sample);
  g_autoptr (GError) error = NULL;
  watcher->camera = pel_camera_device_new (&config, on_sample, watcher, &error);
  g_assert_no_error (error);
  return watcher;
}

void
watcher_stop (Watcher *watcher)
{
  g_clear_pointer (&watcher->camera, pel_camera_device_free);
}

void
watcher_free (Watcher *watcher)
{
  watcher_stop (watcher);
  g_array_unref (watcher->samples);
  pel_monitor_clear (&watcher->monitor);
  g_free (watcher);
}

PelSample
watcher_await_frames (Watcher *watcher, guint count)
{
  const int64_t deadline_us = g_get_monotonic_time () + WATCHER_PATIENCE_US;
  PEL_LOCKED (&watcher->monitor);
  const guint wanted = watcher->samples->len + count;
  while (watcher->samples->len < wanted)
    if (!pel_monitor_wait_until (&watcher->monitor, deadline_us)) {
      PelDeviceStatus status;
      pel_camera_device_status (watcher->camera, &status);
      g_error ("no frames came; state %d: %s", status.state, status.message);
    }
  return g_array_index (watcher->samples, PelSample, wanted - 1);
}

PelDeviceStatus
watcher_await_state (Watcher *watcher, PelDeviceState state, const char *pattern)
{
  const int64_t deadline_us = g_get_monotonic_time () + WATCHER_PATIENCE_US;
  g_autofree char *glob = g_strconcat ("*", pattern, "*", NULL);
  for (PelDeviceStatus status;; g_usleep (5000)) {
    pel_camera_device_status (watcher->camera, &status);
    if (status.state == state && g_pattern_match_simple (glob, status.message))
      return status;
    if (g_get_monotonic_time () > deadline_us)
      g_error ("wanted state %d with “%s”, not %d: %s", state, pattern, status.state,
               status.message);
  }
}
