/* Handshakes: their bytes, their retries and their fallbacks. */
#include "tests/devices/protocols/bench.h"

static const PelSample moving = { .kind = PEL_SAMPLE_IMU,
                                  .imu = { { 0.3, -0.2, 0.1 }, { 1, -2, -9 } } };

static void
expect_streaming (Bench *bench)
{
  bench_forget (bench);
  bench_run (bench, 0.1, moving.imu);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 20);
  assert_sample_near (&bench_last (bench, PEL_SAMPLE_IMU)->sample, &moving, 0.01);
}

static void
test_mip_bytes (void)
{
  g_autoptr (Bench) bench = bench_new ("mip", "rate_hz=100 commands=old", true);
  bench_step (bench);
  bench_expect_sent (bench, "75 65 01 02 02 02 E1 C7");
  bench_feed_hex (bench, "75 65 01 04 04 F1 02 00 D6 6C");
  bench_expect_sent (bench, "75 65 0C 02 02 06 F0 F7");
  bench_feed_hex (bench, "75 65 0C 08 04 F1 06 00 04 83 03 E8 5B F5");
  for (int i = 0; i < 2; i++) { /* it refuses the newer time field */
    g_byte_array_set_size (bench->to_device, 0);
    bench_feed_hex (bench, "75 65 0C 04 04 F1 08 03 EA BD");
  }
  bench_expect_sent (bench, "75 65 0C 10 10 08 01 04 04000A 05000A 060032 12000A 84 78");
  bench_feed_hex (bench, "75 65 0C 04 04 F1 08 00 E7 BA");
  bench_expect_sent (bench, "75 65 0C 05 05 11 01 01 01 04 1A");
  bench_feed_hex (bench, "75 65 0C 04 04 F1 11 00 F0 CC");
  bench_expect_sent (bench, "75 65 01 02 02 06 E5 CB");
}

static void
test_mip_generations (void)
{
  const char *const devices[] = { "commands=old", "commands=new" };
  for (size_t i = 0; i < G_N_ELEMENTS (devices); i++) {
    g_autoptr (Bench) bench = bench_new ("mip", "", true);
    bench_plug (bench, "mip", devices[i]);
    bench_run (bench, 0.2, moving.imu);
    expect_streaming (bench);
    g_assert_cmpstr (bench_notice (bench), ==, "");
  }
  g_autoptr (Bench) mismatched = bench_new ("mip", "commands=new", true);
  bench_plug (mismatched, "mip", "commands=old");
  bench_run (mismatched, 0.5, moving.imu);
  g_assert_nonnull (strstr (bench_notice (mismatched), "refuses"));
}

static void
test_gx1_bytes (void)
{
  g_autoptr (Bench) bench = bench_new ("gx1", "", true);
  bench_step (bench);
  bench_expect_sent (bench, "10 00 00");
  bench_feed_hex (bench, "10 0000 03E8 03F8");
  const char *const commands[] = { "28 00 82", "28 00 E6", "28 00 E8", "28 00 EE",
                                   "28 00 F0", "28 00 F2", "28 00 F6" };
  for (size_t i = 0; i < G_N_ELEMENTS (commands); i++) {
    bench_expect_sent (bench, commands[i]);
    bench_feed_hex (bench, "28 21 34 03 E8 25 44");
  }
  bench_expect_sent (bench, "10 00 03");
  bench_feed_hex (bench, "10 00 03 03 E8 03 FB");
  bench_run (bench, 0.5, moving.imu);
  bench_expect_sent (bench, "");
}

static void
test_gx1_eeprom (void)
{
  g_autoptr (Bench) bench = bench_new ("gx1", "", true);
  bench_plug (bench, "gx1", "gyro_gain=10000 accel_gain=8500 tick_ms=2.5");
  bench_run (bench, 0.2, moving.imu);
  expect_streaming (bench);
  g_assert_cmpfloat (bench_last (bench, PEL_SAMPLE_IMU)->stamp.tick_ns, ==, 2.5e6);
}

static void
test_gx1_wrong_tick (void)
{
  g_autoptr (Bench) bench = bench_new ("gx1", "tick_ms=6.5536", true);
  bench_plug (bench, "gx1", "tick_ms=5");
  bench_run (bench, 5, moving.imu);
  expect_streaming (bench);
  g_assert_cmpfloat (bench_last (bench, PEL_SAMPLE_IMU)->stamp.tick_ns, ==, 0);
  g_assert_nonnull (strstr (bench_notice (bench), "about every 5 ms"));
}

static void
test_crossbow_bytes (void)
{
  g_autoptr (Bench) bench = bench_new ("crossbow", "", true);
  bench_run (bench, 0.25, moving.imu);
  bench_expect_sent (bench, "50 52");
  bench_feed (bench, "H", 1);
  bench_expect_sent (bench, "63");
  bench_feed (bench, "C", 1);
  bench_expect_sent (bench, "43");
}

static void
test_witmotion_bytes (void)
{
  g_autoptr (Bench) bench = bench_new ("witmotion", "rate_hz=100", true);
  for (int i = 0; i < 100; i++) {
    bench_feed_hex (bench, "55511400D7FF0008C40965 5552A400B8FE0000000001");
    bench_step (bench);
  }
  bench_expect_sent (bench, "FFAA6988B5 FFAA020700 FFAA6988B5 FFAA030900");
}

static void
test_slow_imu (void)
{
  g_autoptr (Bench) bench = bench_new ("witmotion", "", true);
  for (int i = 0; i < 50; i++, bench->now_ns += PEL_NS_PER_S / 10)
    bench_feed_hex (bench, "55511400D7FF0008C40965 5552A400B8FE0000000001");
  g_assert_nonnull (strstr (bench_notice (bench), "too slow"));
  bench_plug (bench, "witmotion", "");
  bench_run (bench, 5, moving.imu);
  g_assert_cmpstr (bench_notice (bench), ==, "");
}

/* Commands that are lost are repeated, and a device that restarts is set up again. */
static void
test_persistence (const void *protocol)
{
  g_autoptr (Bench) bench = bench_new (protocol, "", true);
  bench_plug (bench, protocol, "");
  for (int i = 0; i < 1200; i++) {
    const bool is_asked = bench->to_device->len > 0;
    bench_run (bench, 0.005, moving.imu);
    if (is_asked && i < 600)
      bench->device_is_deaf = !bench->device_is_deaf;
    bench->device_is_deaf &= i < 600;
  }
  expect_streaming (bench);
  bench_plug (bench, protocol, "");
  bench_run (bench, 2, moving.imu);
  expect_streaming (bench);
  g_assert_cmpstr (bench_notice (bench), ==, "");
}

/* A device that already streams, and whose receive wire is cut. */
static void
test_deaf_device (const void *protocol)
{
  g_autoptr (Bench) earlier = bench_new (protocol, "", true);
  bench_plug (earlier, protocol, "");
  bench_run (earlier, 1, moving.imu);
  g_autoptr (Bench) bench = bench_new (protocol, "", true);
  for (int i = 0; i < 400; i++, earlier->now_ns += BENCH_STEP_NS) {
    bench_measure (earlier, moving);
    bench_feed (bench, earlier->to_host->data, earlier->to_host->len);
    g_byte_array_set_size (earlier->to_host, 0);
    bench_step (bench);
  }
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), >, 150);
  assert_sample_near (&bench_last (bench, PEL_SAMPLE_IMU)->sample, &moving, 0.01);
  g_assert_true ((strstr (bench_notice (bench), "gains") != NULL) == g_str_equal (protocol, "gx1"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/start-up/mip/bytes", test_mip_bytes);
  g_test_add_func ("/start-up/mip/generations", test_mip_generations);
  g_test_add_func ("/start-up/gx1/bytes", test_gx1_bytes);
  g_test_add_func ("/start-up/gx1/eeprom", test_gx1_eeprom);
  g_test_add_func ("/start-up/gx1/wrong-tick", test_gx1_wrong_tick);
  g_test_add_func ("/start-up/crossbow/bytes", test_crossbow_bytes);
  g_test_add_func ("/start-up/witmotion/bytes", test_witmotion_bytes);
  g_test_add_func ("/start-up/witmotion/slow", test_slow_imu);
  const char *const protocols[] = { "mip", "gx1", "crossbow" };
  for (size_t i = 0; i < G_N_ELEMENTS (protocols); i++) {
    g_autofree char *persistence = g_strdup_printf ("/start-up/%s/persistence", protocols[i]);
    g_autofree char *deaf = g_strdup_printf ("/start-up/%s/deaf-device", protocols[i]);
    g_test_add_data_func (persistence, protocols[i], test_persistence);
    g_test_add_data_func (deaf, protocols[i], test_deaf_device);
  }
  return g_test_run ();
}
