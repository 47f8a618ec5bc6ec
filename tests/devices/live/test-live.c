#include "devices/live/live.h"
#include "tests/support/files.h"
#include "tests/support/peer.h"

#include <string.h>

/* No such ports exist in the scratch folder. */
#define IMU "imu: {protocol: mavlink, port: ./no-imu}\n"

static PelSource *
open_text (const char *text, GError **error)
{
  test_write ("rig.yaml", text);
  return pel_source_open ("rig.yaml", error);
}

static void
test_faults_name_the_line (void)
{
  static const char *const cases[][2] = {
    { "estimator: vio\n", "names no device" },
    { "\nimu:\n  protocol: mavlink\n", "line ?: *“port”" },
    { "imu: {protocol: morse, port: ./x}\n", "line 1: *mavlink" },
    { "imu: {protocol: nmea, port: ./x}\n", "line 1: *under “sensors”" },
    { "imu: {protocol: mavlink, port: ./x, options: {colour: red}}\n", "line 1: *colour" },
    { "imu: {protocol: mavlink, port: ./x, baud: 1.5}\n", "line 1: *whole number" },
    { "camera: {uri: ./x.avi, mode: huge}\n", "line 1: *huge" },
    { "camera: {uri: a, device: b}\n", "line 1: *not both" },
    { IMU "sensors: {protocol: nmea}\n", "line 2: *a list" },
    { IMU "sensors: [{}, {}, {}, {}, {}]\n", "line 2: *at most 4" },
    { IMU "sensors: [{pose: both}]\n", "line 2: *“truth” or “input”" },
    { IMU "odometry: maybe\n", "line 2: *“on” or “off”" },
    { "imu: {protocol: witmotion, port: ./x}\nodometry: on\n", "line 2: *needs a “port”" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    GError *error = NULL;
    g_assert_null (open_text (cases[i][0], &error));
    g_assert_true (g_str_has_prefix (error->message, "rig.yaml"));
    test_assert_error (&error, cases[i][1]);
  }
}

static void
test_device_keys_survive_saving (void)
{
  test_write ("rig.yaml",
              "camera: {device: ./cam, mode: grey 30}\n"
              "imu: {protocol: text, port: ./a, baud: 9600, options: {Columns: 'a: #'}}\n"
              "sensors:\n- {protocol: nmea, port: ./b}\n"
              "- {protocol: vicon, port: ./c, pose: input, options: {x: 1}}\n"
              "odometry: {send: on, port: ./d, baud: 57600}\n");
  g_autoptr (PelRig) first = pel_rig_load ("rig.yaml", NULL);
  g_autoptr (PelRig) copy = pel_rig_copy (first);
  g_assert_true (pel_rig_save (copy, "saved.yaml", NULL));
  g_autoptr (PelRig) rig = pel_rig_load ("saved.yaml", NULL);
  const PelRigDevices *devices = &rig->devices;
  g_assert_cmpstr (devices->camera.uri, ==, "./cam");
  g_assert_cmpstr (devices->camera.mode, ==, "grey 30");
  g_assert_cmpint (devices->imu.baud, ==, 9600);
  g_assert_cmpstr (devices->imu.options[0], ==, "columns=a: #");
  g_assert_cmpint (devices->sensor_count, ==, 2);
  g_assert_false (devices->sensors[0].pose_is_input);
  g_assert_true (devices->sensors[1].pose_is_input);
  g_assert_cmpstr (devices->sensors[1].options[0], ==, "x=1");
  g_assert_true (devices->odometry.enabled);
  g_assert_cmpstr (devices->odometry.port, ==, "./d");
  g_assert_cmpint (devices->odometry.baud, ==, 57600);
}

static void
test_truth_is_no_input (void)
{
  g_autoptr (PelSource) plain = open_text (IMU, NULL);
  g_assert_true (plain->info.is_live);
  g_assert_false (plain->info.inputs & PEL_INPUT (PEL_SAMPLE_POSE));
  g_autoptr (PelSource) aided =
      open_text ("imu: {protocol: mavlink, port: ./no-imu, pose: input}\n", NULL);
  g_assert_true (aided->info.inputs & PEL_INPUT (PEL_SAMPLE_POSE));

  PelLiveStatus status = { 0 };
  for (; status.devices[0].status.state != PEL_DEVICE_ABSENT; g_usleep (1000))
    pel_live_status (plain, &status);
  g_assert_cmpint (status.devices[0].role, ==, PEL_ROLE_IMU);
  test_assert_mentions (status.devices[0].name, "no-imu");
}

static bool
heard_odometry (const TestPeer *peer)
{
  static const uint8_t message_id[] = { 331 & 0xFF, 331 >> 8, 0 };
  const GByteArray *bytes = peer->received;
  for (guint i = 0; i + 10 <= bytes->len; i++)
    if (bytes->data[i] == 0xFD && memcmp (bytes->data + i + 7, message_id, 3) == 0)
      return true;
  return false;
}

/* Sends an estimate for each IMU sample, until 40 have come. */
static void
converse (const char *odometry, bool has_pose, bool expected)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  test_peer_emulate (peer, "mavlink");
  g_autofree char *text =
      g_strdup_printf ("imu: {protocol: mavlink, port: %s}\n%s", peer->address, odometry);
  g_autoptr (PelSource) source = open_text (text, NULL);
  for (int count = 0; count < 40 || (expected && !heard_odometry (peer));) {
    test_peer_step (peer);
    for (PelArrival arrival; pel_merge_take (pel_live_merge (source), true, 0, &arrival);) {
      count += arrival.sample.kind == PEL_SAMPLE_IMU;
      pel_live_send_odometry (
          source, &(PelState){ .time_ns = arrival.sample.time_ns,
                               .has_pose = has_pose,
                               .health = has_pose ? PEL_HEALTH_TRACKING : PEL_HEALTH_LOST,
                               .T_world_from_body = pel_pose_identity () });
    }
  }
  g_assert_cmpint (heard_odometry (peer), ==, expected);
}

static void
test_odometry (void)
{
  converse ("", true, false);
  converse ("odometry: on\n", false, false);
  converse ("odometry: on\n", true, true);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/live/faults-name-the-line", test_faults_name_the_line);
  test_add_with_files ("/live/device-keys-survive-saving", test_device_keys_survive_saving);
  test_add_with_files ("/live/truth-is-no-input", test_truth_is_no_input);
  test_add_with_files ("/live/odometry", test_odometry);
  return g_test_run ();
}
