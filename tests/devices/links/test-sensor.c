#include "devices/links/link.h"
#include "tests/devices/links/watch.h"
#include "tests/support/files.h"

#include <unistd.h>

static void
test_protocols (void)
{
  const PelProtocol *protocol;
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++) {
    g_test_message ("%s", protocol->name);
    g_autoptr (TestPeer) peer = test_peer_new (protocol->default_baud != 0 ? NULL : "udp");
    test_peer_emulate (peer, protocol->name);
    g_autoptr (Watch) watch = watch_new (protocol->name, peer->address, 0);
    watch_samples (watch, peer, 4);
  }
}

static void
test_streams (const void *scheme)
{
  g_autoptr (TestPeer) peer = test_peer_new (scheme);
  test_peer_emulate (peer, "mavlink");
  g_autoptr (Watch) watch = watch_new ("mavlink", peer->address, 0);
  while (watch->status.rate_hz == 0 || peer->received->len == 0)
    watch_samples (watch, peer, 5);
  g_test_message ("%.1f Hz, %.2f ms", watch->status.rate_hz, watch->status.latency_ms);
  g_assert_cmpint (watch->status.samples, >, 0);
  g_assert_cmpint (watch->status.checksum_errors, ==, 0);
}

static void
keep_packet (const uint8_t *bytes, size_t size, void *user_data)
{
  g_byte_array_append (g_byte_array_set_size (user_data, 0), bytes, (guint) size);
}

static void
test_counts_damage (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  g_autoptr (Watch) watch = watch_new ("mavlink", peer->address, 0);
  while (peer->received->len == 0)
    test_peer_step (peer);

  g_autoptr (GByteArray) packet = g_byte_array_new ();
  g_autoptr (PelEmulator) emulator =
      pel_emulator_new (pel_protocol_find ("mavlink", NULL), NULL, keep_packet, packet, NULL);
  for (int i = 1; i <= 30; i++) {
    pel_emulator_put (emulator,
                      &(PelSample){ .time_ns = i * TEST_PEER_PERIOD_NS, .imu.gyro_radps.x = 0.25 });
    packet->data[packet->len - 1] ^= i == 10;
    if (i != 20)
      test_peer_send (peer, packet->data, packet->len);
  }
  while (watch->status.samples < 28) {
    test_peer_step (peer);
    pel_sensor_status (watch->sensor, &watch->status);
  }
  g_assert_cmpint (watch->status.checksum_errors, ==, 1);
  g_assert_cmpint (watch->status.drops, ==, 2);
}

static void
test_replug (void)
{
  g_autoptr (Watch) watch = watch_new ("mavlink", "imu", 0);
  for (int i = 0; i < 2; i++) {
    g_autoptr (TestPeer) peer = test_peer_new (NULL);
    watch_until (watch, peer, PEL_DEVICE_ABSENT, "imu: *Plug *");
    g_assert_cmpfloat (watch->status.rate_hz, ==, 0);
    test_peer_emulate (peer, "mavlink");
    g_assert_no_errno (symlink (peer->address, "imu"));
    watch_samples (watch, peer, 20);
    g_assert_cmpint (watch->status.reconnections, >=, i);
    g_assert_no_errno (unlink ("imu"));
  }
}

static void
test_busy (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_peer_emulate (peer, "mavlink");
  PelLink *rival = pel_link_open (peer->address, 115200, NULL, NULL);
  g_autoptr (Watch) watch = watch_new ("mavlink", peer->address, 0);
  watch_until (watch, peer, PEL_DEVICE_BUSY, "*in use*");
  pel_link_close (rival);
  watch_samples (watch, peer, 5);
}

/* After a power cut this device says nothing until it is set up again. */
static void
test_power_cut (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_peer_emulate (peer, "mip");
  g_autoptr (Watch) watch = watch_new ("mip", peer->address, 0);
  watch_samples (watch, peer, 100);
  test_peer_emulate (peer, NULL);
  watch_until (watch, peer, PEL_DEVICE_SILENT, "*silent*");
  test_peer_emulate (peer, "mip");
  watch_samples (watch, peer, 5);
  g_assert_cmpint (watch->status.reconnections, >=, 1);
}

static void
test_wrong_protocol (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_peer_emulate (peer, "mavlink");
  g_autoptr (Watch) watch = watch_new ("mip", peer->address, 0);
  watch_until (watch, peer, PEL_DEVICE_SILENT, "*Bytes arrive*protocol and baud*");
  g_assert_cmpint (watch->count, ==, 0);
}

static int
count_odometry (const TestPeer *peer)
{
  static const uint8_t id[] = { 331 % 256, 331 / 256, 0 };
  int count = 0;
  for (guint i = 0; i + 10 <= peer->received->len; i++)
    count += peer->received->data[i] == 0xFD && memcmp (peer->received->data + i + 7, id, 3) == 0;
  return count;
}

static void
assert_sends_odometry (PelSensor *sensor, TestPeer *peer)
{
  g_assert_true (pel_sensor_takes_odometry (sensor));
  while (peer->received->len == 0)
    test_peer_step (peer);
  PelState state = { .time_ns = pel_host_time_ns (),
                     .health = PEL_HEALTH_LOST,
                     .T_world_from_body = pel_pose_identity () };
  pel_sensor_send_odometry (sensor, &state);
  state.health = PEL_HEALTH_TRACKING;
  state.has_pose = true;
  pel_sensor_send_odometry (sensor, &state);
  while (count_odometry (peer) == 0)
    test_peer_step (peer);
  for (int i = 0; i < 20; i++)
    test_peer_step (peer);
  g_assert_cmpint (count_odometry (peer), ==, 1);
}

static void
test_odometry_on_own_link (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_peer_emulate (peer, "mavlink");
  g_autoptr (Watch) watch = watch_new ("mavlink", peer->address, 0);
  assert_sends_odometry (watch->sensor, peer);
}

static void
test_odometry_elsewhere (void)
{
  g_autoptr (TestPeer) peer = test_peer_new ("udpout");
  test_peer_emulate (peer, "mavlink");
  g_autoptr (PelSensor) output = pel_sensor_new_output (peer->address, 0, NULL);
  assert_sends_odometry (output, peer);
  PelDeviceStatus status = { 0 };
  for (; status.samples == 0; test_peer_step (peer))
    pel_sensor_status (output, &status);
  g_assert_cmpint (status.samples, ==, 1);
  g_assert_cmpint (status.state, ==, PEL_DEVICE_STREAMING);
}

static void
test_bad_config (void)
{
  const struct {
    PelSensorConfig config;
    const char *pattern;
  } cases[] = {
    { { "mavlnk", "imu", 0, NULL }, "mavlink" },
    { { NULL, "imu", 0, NULL }, "no protocol" },
    { { "mavlink", NULL, 0, NULL }, "No port" },
    { { "mavlink", "imu", -1, NULL }, "not a baud rate" },
    { { "mavlink", "imu", 0, (const char *[]){ "rate_hz=fast", NULL } }, "rate_hz" },
    { { "vicon", "imu", 0, NULL }, "udp://" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    g_assert_false (pel_sensor_config_check (&cases[i].config, &error));
    test_assert_error (&error, cases[i].pattern);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/sensor/protocols", test_protocols);
  g_test_add_data_func ("/sensor/streams/terminal", NULL, test_streams);
  g_test_add_data_func ("/sensor/streams/udp", "udp", test_streams);
  g_test_add_data_func ("/sensor/streams/udpout", "udpout", test_streams);
  g_test_add_data_func ("/sensor/streams/tcp", "tcp", test_streams);
  g_test_add_func ("/sensor/counts-damage", test_counts_damage);
  test_add_with_files ("/sensor/replug", test_replug);
  g_test_add_func ("/sensor/busy", test_busy);
  g_test_add_func ("/sensor/odometry/own-link", test_odometry_on_own_link);
  g_test_add_func ("/sensor/odometry/elsewhere", test_odometry_elsewhere);
  g_test_add_func ("/sensor/power-cut", test_power_cut);
  g_test_add_func ("/sensor/wrong-protocol", test_wrong_protocol);
  g_test_add_func ("/sensor/bad-config", test_bad_config);
  return g_test_run ();
}
