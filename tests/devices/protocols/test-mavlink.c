/* What the MAVLink driver says, and which of several streams it follows. */
#include "devices/protocols/mavlink/messages.h"
#include "tests/devices/protocols/bench.h"

static void
feed (Bench *bench, MavSender *sender, MavMessage message)
{
  uint8_t frame[MAV_FRAME_SIZE];
  bench_feed (bench, frame, pel_mav_pack (sender, &message, frame));
}

/* Takes the next message of this id that the driver has sent, and all before it. */
static bool
take_sent (Bench *bench, uint32_t id, MavMessage *message)
{
  GByteArray *sent = bench->to_device;
  *message = (MavMessage){ .id = UINT32_MAX };
  while (sent->len > 0 && message->id != id) {
    const PelFrame frame = pel_mav_find (sent->data, sent->len);
    g_assert_cmpint (frame.verdict, ==, PEL_FRAME_PACKET);
    *message = pel_mav_unpack (sent->data, frame.size);
    g_byte_array_remove_range (sent, 0, (guint) frame.size);
  }
  return message->id == id;
}

static void
expect_frame (MavSender sender, MavMessage message, const char *hex)
{
  g_autoptr (GByteArray) expected = bytes_from_hex (hex);
  uint8_t frame[MAV_FRAME_SIZE];
  const size_t size = pel_mav_pack (&sender, &message, frame);
  g_assert_cmpmem (frame, size, expected->data, expected->len);
}

static void
test_golden_frames (void)
{
  const MavAddress station = { 255, 190 }, autopilot = { 1, 1 };
  expect_frame ((MavSender){ station, 0, false }, pel_mav_heartbeat (6, MAV_AUTOPILOT_NONE),
                "fd09000000ffbe0000000000000006080004033d48");
  expect_frame ((MavSender){ station, 4, false },
                pel_mav_from_timesync ((MavTimesync){ .asked_ns = 1000000000 }),
                "fd0c000004ffbe6f0000000000000000000000ca9a3bd733");
  expect_frame ((MavSender){ autopilot, 5, false },
                pel_mav_from_timesync ((MavTimesync){ 5000000000, 1000000000, station }),
                "fd1200000501016f000000f2052a0100000000ca9a3b00000000ffbe5f00");
  expect_frame ((MavSender){ station, 10, false },
                pel_mav_request_rate (autopilot, MAV_HIGHRES_IMU, 200),
                "fd2000000affbe4c00000000d24200409c45 00*20 ff010101df43");
}

static void
expect_request (Bench *bench, uint32_t id)
{
  MavMessage request;
  for (int i = 0; !take_sent (bench, MAV_COMMAND_LONG, &request); i++) {
    g_assert_cmpint (i, <, 1000);
    bench_step (bench);
  }
  g_assert_cmpfloat (wire_f32 (request.payload, WIRE_LE), ==, id);
  g_assert_cmpint (request.payload[30], ==, 1);
}

static void
test_requests (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "", true);
  MavSender autopilot = { { 1, 1 }, 0, false };
  const MavMessage denial = { .id = MAV_COMMAND_ACK, .payload = { 0xFF, 1, MAV_RESULT_DENIED } };
  feed (bench, &autopilot, pel_mav_heartbeat (2, MAV_AUTOPILOT_ARDUPILOT));
  expect_request (bench, MAV_HIGHRES_IMU);
  expect_request (bench, MAV_HIGHRES_IMU); /* unanswered */
  feed (bench, &autopilot, denial);
  expect_request (bench, MAV_RAW_IMU);
  bench_feed_hex (bench, "fd0200000b01014d0000ff01e7be");
  expect_request (bench, MAV_GPS_RAW_INT);
  expect_request (bench, MAV_SCALED_IMU); /* accepted, but it never came */
  feed (bench, &autopilot, pel_mav_heartbeat (2, MAV_AUTOPILOT_ARDUPILOT));
  g_assert_nonnull (strstr (bench_notice (bench), "no IMU data"));

  g_autoptr (Bench) px4 = bench_new ("mavlink", "", true);
  feed (px4, &autopilot, pel_mav_heartbeat (2, MAV_AUTOPILOT_PX4));
  expect_request (px4, MAV_HIGHRES_IMU);
  feed (px4, &autopilot, denial);
  expect_request (px4, MAV_SCALED_IMU);
}

static void
test_heartbeats (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "", true);
  MavSender autopilot = { { 9, 1 }, 0, true };
  feed (bench, &autopilot, pel_mav_heartbeat (2, MAV_AUTOPILOT_ARDUPILOT));
  bench_run (bench, 5, (PelImu){ 0 });
  int count = 0;
  for (MavMessage beat; take_sent (bench, MAV_HEARTBEAT, &beat); count++)
    g_assert_true (beat.is_v1 && mav_same_address (beat.from, (MavAddress){ 9, 197 }));
  g_assert_cmpint (count, ==, 5);
}

static void
test_timesync (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "", true);
  bench_feed_hex (bench, "fd09000000010100000000000100020c510303a179");
  const char *reply = "fd1200000501016f000000f2052a0100000000ca9a3b00000000ffbe5f00";
  bench_feed_hex (bench, reply);
  g_assert_cmpuint (bench->trips->len, ==, 0); /* not asked for */
  bench_step (bench);
  bench_feed_hex (bench, reply);
  bench_feed_hex (bench, reply);
  g_assert_cmpuint (bench->trips->len, ==, 1);
  const PelRoundTrip *trip = &g_array_index (bench->trips, PelRoundTrip, 0);
  g_assert_cmpint (trip->sent_ns, ==, PEL_NS_PER_S);
  g_assert_cmpint (trip->received_ns, ==, bench->now_ns);
  g_assert_cmpfloat ((double) trip->stamp.ticks * trip->stamp.tick_ns, ==, 5e9);

  g_byte_array_set_size (bench->to_device, 0);
  feed (bench, &(MavSender){ .address = { 1, 1 } },
        pel_mav_from_timesync ((MavTimesync){ .asked_ns = 77 }));
  MavMessage answer;
  g_assert_true (take_sent (bench, MAV_TIMESYNC, &answer));
  g_assert_cmpint (pel_mav_to_timesync (&answer).asked_ns, ==, 77);
  g_assert_cmpint (pel_mav_to_timesync (&answer).answer_ns, ==, bench->now_ns);
}

/* Sends for so long a stream for each of `ids`, whose gyro x tells its index. */
static void
feed_streams (Bench *bench, MavSender *sender, const uint32_t *ids, int count, int steps)
{
  for (int step = 0; step < steps; step++, bench->now_ns += BENCH_STEP_NS) {
    for (int i = 0; i < count; i++) {
      const MavImu imu = { .time_us = (uint64_t) bench->now_ns / 1000,
                           .instance = i > 0 && ids[i] == ids[i - 1],
                           .imu.gyro_radps.x = i,
                           .has_imu = true };
      feed (bench, sender, pel_mav_from_imu (ids[i], &imu));
    }
  }
}

static void
expect_stream (Bench *bench, guint count, int index)
{
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, count);
  g_assert_cmpfloat_with_epsilon (bench_last (bench, PEL_SAMPLE_IMU)->sample.imu.gyro_radps.x,
                                  index, 1e-9);
  bench_forget (bench);
}

static void
test_stream_choice (void)
{
  const uint32_t ids[] = { MAV_SCALED_IMU2, MAV_SCALED_IMU, MAV_HIGHRES_IMU, MAV_HIGHRES_IMU };
  MavSender autopilot = { { 1, 1 }, 0, false }, other = { { 2, 1 }, 0, false };
  g_autoptr (Bench) bench = bench_new ("mavlink", "", false);
  feed_streams (bench, &autopilot, ids, 4, 100);
  expect_stream (bench, 100, 2);
  feed_streams (bench, &other, ids, 4, 10);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 0);
  feed_streams (bench, &autopilot, ids, 2, 289); /* the best has stopped */
  expect_stream (bench, 100, 1);

  g_autoptr (Bench) chosen = bench_new ("mavlink", "stream=scaled2 system=2", false);
  feed_streams (chosen, &autopilot, ids, 4, 10);
  feed_streams (chosen, &other, ids, 4, 20);
  expect_stream (chosen, 20, 0);
}

/* A default stream that trickles in must not hide that the one asked for is missing. */
static void
test_promise_not_kept (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "", true);
  MavSender autopilot = { { 1, 1 }, 0, false };
  feed (bench, &autopilot, pel_mav_heartbeat (2, MAV_AUTOPILOT_ARDUPILOT));
  expect_request (bench, MAV_HIGHRES_IMU);
  bench_feed_hex (bench, "fd0200000b01014d0000ff01e7be");
  expect_request (bench, MAV_GPS_RAW_INT);
  MavMessage request;
  for (int i = 0; !take_sent (bench, MAV_COMMAND_LONG, &request); i++) {
    g_assert_cmpint (i, <, 30);
    feed_streams (bench, &autopilot, (uint32_t[]){ MAV_RAW_IMU }, 1, 1);
    bench_run (bench, 0.1, (PelImu){ 0 });
  }
  g_assert_cmpfloat (wire_f32 (request.payload, WIRE_LE), ==, MAV_RAW_IMU);
}

static PelState
flying_state (void)
{
  /* Level, with forward-left-up axes, facing the world's y, and flying forward and up. */
  return (PelState){
    .time_ns = 1700000000123456789,
    .health = PEL_HEALTH_TRACKING,
    .has_pose = true,
    .segment = 258,
    .T_world_from_body = { so3_exp ((Vec3){ 0, 0, G_PI_2 }), { 1, 2, 3 } },
    .velocity_world_mps = { 0, 4, 1 },
    .position_covariance_m2 = { { { 1, 0.5, 0.25 }, { 0.5, 2, 0.125 }, { 0.25, 0.125, 3 } } },
    .attitude_covariance_rad2 = mat3_diagonal (0.1, 0.2, 0.3),
    .velocity_covariance_m2ps2 = mat3_diagonal (4, 5, 6),
    .corners_tracked = 100,
    .corners_accepted = 90,
  };
}

static void
expect_floats (const uint8_t *at, const double *expected, size_t count)
{
  for (size_t i = 0; i < count; i++)
    g_assert_cmpfloat_with_epsilon (wire_f32 (at + 4 * i, WIRE_LE), expected[i], 1e-6);
}

static void
test_odometry (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "imu_roll_deg=180 version=1", true);
  const PelState state = flying_state ();
  g_assert_true (pel_driver_send_odometry (bench->driver, &state));
  MavMessage message;
  g_assert_true (take_sent (bench, MAV_ODOMETRY, &message));
  const uint8_t *p = message.payload;
  g_assert_cmpuint (wire_uint (p, 8, WIRE_LE), ==, 1700000000123456);
  expect_floats (p + 8, (double[]){ 1, -2, -3, M_SQRT1_2, 0, 0, -M_SQRT1_2, 4, 0, -1 }, 10);
  expect_floats (p + 60, (double[]){ 1, -0.5, -0.25, 0, 0,   0, 2, 0.125, 0, 0,  0,
                                     3, 0,    0,     0, 0.2, 0, 0, 0.1,   0, 0.3 },
                 21);
  expect_floats (p + 144, (double[]){ 5, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 6 }, 12);
  g_assert_cmpmem (p + 228, 5, ((uint8_t[]){ 20, 12, 2, 3, 95 }), 5);
}

static Vec3
sent_euler_rad (const PelState *state, MavMessage *message)
{
  g_assert_true (pel_mav_from_state (state, mat3_identity (), message));
  const Vec3 v = wire_vec3_f32 (message->payload + 24, WIRE_LE, 1);
  return so3_to_euler (
      so3_from_quat ((Quat){ wire_f32 (message->payload + 20, WIRE_LE), v.x, v.y, v.z }));
}

/* An attitude that is uncertain along one direction, against a finite step that way. */
static void
test_odometry_attitude_jacobian (void)
{
  const Vec3 direction = { 0.5, -0.7, 0.3 };
  const double step = 1e-3;
  PelState state = flying_state ();
  state.T_world_from_body.R = so3_from_euler ((Vec3){ 2.5, 0.6, -1.1 });
  state.attitude_covariance_rad2 = mat3_outer (direction, direction);
  MavMessage message, moved;
  const Vec3 before_rad = sent_euler_rad (&state, &message);
  state.T_world_from_body.R =
      mat3_mul (so3_exp (vec3_scale (direction, step)), state.T_world_from_body.R);
  const Vec3 slope = vec3_scale (vec3_sub (sent_euler_rad (&state, &moved), before_rad), 1 / step);
  const uint8_t *at = message.payload + 120;
  for (int row = 0; row < 3; row++)
    for (int column = row; column < 3; column++, at += 4)
      g_assert_cmpfloat_with_epsilon (wire_f32 (at, WIRE_LE),
                                      vec3_get (slope, row) * vec3_get (slope, column), 3e-3);
}

static void
test_odometry_withheld (void)
{
  g_autoptr (Bench) bench = bench_new ("mavlink", "", true);
  PelState states[] = { flying_state (), flying_state (), flying_state () };
  states[0].has_pose = false;
  states[1].health = PEL_HEALTH_LOST;
  states[2].position_covariance_m2.m[1][1] = NAN;
  for (size_t i = 0; i < G_N_ELEMENTS (states); i++)
    g_assert_false (pel_driver_send_odometry (bench->driver, &states[i]));
  bench_expect_sent (bench, "");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mavlink/golden-frames", test_golden_frames);
  g_test_add_func ("/mavlink/requests", test_requests);
  g_test_add_func ("/mavlink/heartbeats", test_heartbeats);
  g_test_add_func ("/mavlink/timesync", test_timesync);
  g_test_add_func ("/mavlink/stream-choice", test_stream_choice);
  g_test_add_func ("/mavlink/promise-not-kept", test_promise_not_kept);
  g_test_add_func ("/mavlink/odometry/frames", test_odometry);
  g_test_add_func ("/mavlink/odometry/attitude-jacobian", test_odometry_attitude_jacobian);
  g_test_add_func ("/mavlink/odometry/withheld", test_odometry_withheld);
  return g_test_run ();
}
