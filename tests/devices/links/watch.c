#include "tests/devices/links/watch.h"

static void
check_sample (const PelSample *sample, void *user_data)
{
  Watch *watch = user_data;
  g_assert_cmpint (sample->time_ns, >, watch->last_ns[sample->kind]);
  g_assert_cmpint (llabs (pel_host_time_ns () - sample->time_ns), <, 600 * PEL_NS_PER_S);
  if (sample->kind == PEL_SAMPLE_IMU)
    g_assert_cmpfloat_with_epsilon (sample->imu.gyro_radps.x, 0.25, 0.01);
  watch->last_ns[sample->kind] = sample->time_ns;
  watch->count++;
}

Watch *
watch_new (const char *protocol, const char *port, int baud)
{
  g_autoptr (GError) error = NULL;
  Watch *watch = g_new0 (Watch, 1);
  const PelSensorConfig config = { protocol, port, baud, NULL };
  watch->sensor = pel_sensor_new (&config, check_sample, watch, &error);
  g_assert_no_error (error);
  return watch;
}

void
watch_free (Watch *watch)
{
  pel_sensor_free (watch->sensor);
  g_free (watch);
}

void
watch_until (Watch *watch, TestPeer *peer, PelDeviceState state, const char *pattern)
{
  do {
    test_peer_step (peer);
    pel_sensor_status (watch->sensor, &watch->status);
  } while (watch->status.state != state
           || !g_pattern_match_simple (pattern, watch->status.message));
}

void
watch_samples (Watch *watch, TestPeer *peer, int count)
{
  for (const int64_t wanted = watch->count + count; watch->count < wanted;)
    test_peer_step (peer);
  watch_until (watch, peer, PEL_DEVICE_STREAMING, "*");
}
