/* Streams recorded from real devices, and from ArduPilot's simulator. */
#include "tests/devices/protocols/bench.h"

/* NULL if the test is skipped. */
static Bench *
play (const char *protocol, const char *relative)
{
  g_autofree char *path = test_data_path (relative), *bytes = NULL;
  gsize size = 0;
  if (path == NULL)
    return NULL;
  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  Bench *bench = bench_new (protocol, "", false);
  bench_feed (bench, bytes, size);
  g_assert_true (pel_driver_status (bench->driver).in_sync);
  return bench;
}

static double
mean_force_mps2 (const Bench *bench)
{
  const GArray *readings = bench->readings[PEL_SAMPLE_IMU];
  double sum = 0;
  for (guint i = 0; i < readings->len; i++)
    sum += g_array_index (readings, Reading, i).sample.imu.accel_mps2.z;
  return sum / readings->len;
}

static void
test_mip (void)
{
  g_autoptr (Bench) bench = play ("mip", "formats/microstrain/mip_data.bin");
  if (bench == NULL)
    return;
  const PelDriverStatus status = pel_driver_status (bench->driver);
  g_assert_cmpint (status.packets, ==, 8384);
  g_assert_cmpint (status.skipped_bytes, ==, 0);
  g_assert_cmpint (status.drops, ==, 0);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 4473);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_MAGNETOMETER), ==, 3578);
  g_assert_cmpfloat_with_epsilon (mean_force_mps2 (bench), -9.2635, 1e-4);
  const Reading *last = bench_last (bench, PEL_SAMPLE_IMU);
  g_assert_cmpuint (last[0].stamp.ticks - last[-1].stamp.ticks, ==, 8000000);
}

/* The log's own time stamps, between the frames, are noise to the driver. */
static void
test_mavlink (void)
{
  g_autoptr (Bench) bench = play ("mavlink", "formats/mavlink/vtol.tlog");
  if (bench == NULL)
    return;
  const PelDriverStatus status = pel_driver_status (bench->driver);
  g_assert_cmpint (status.packets, ==, 23894);
  g_assert_cmpint (status.skipped_bytes, ==, 23894 * INT64_C (8));
  g_assert_cmpint (status.drops, ==, 1200);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 795); /* of the first IMU alone */
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_GPS), ==, 799);
  g_assert_cmpfloat_with_epsilon (mean_force_mps2 (bench), -9.8, 1);
  g_assert_cmpfloat_with_epsilon (bench_last (bench, PEL_SAMPLE_GPS)->sample.gps.latitude_deg,
                                  -35.36, 0.01);
}

static void
test_nmea (void)
{
  const struct {
    const char *path;
    int sentences;
    guint fixes;
    PelGpsFix first;
  } logs[] = {
    { "formats/nmea/neo-m8n.log",
      293,
      23,
      { 44 + 4.14063 / 60, -121 - 18.85478 / 60, 1125.9, 0, 0 } },
    { "formats/nmea/nmea-rtk.log",
      244,
      122,
      { 41 + 34.49795459 / 60, -93 - 45.03431408 / 60, 246.719, 0, 0 } },
    { "formats/nmea/ublox-zed-f9p-nmea.log",
      1015,
      29,
      { -45 - 52.65403 / 60, 170 + 30.00668 / 60, 16, 0, 0 } },
    { "formats/nmea/garmin25lp.log", 106, 10, { 42 + 21.3871 / 60, 13 + 22.08 / 60, 790.3, 0, 0 } },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (logs); i++) {
    g_autoptr (Bench) bench = play ("nmea", logs[i].path);
    if (bench == NULL)
      return;
    g_assert_cmpint (pel_driver_status (bench->driver).packets, ==, logs[i].sentences);
    g_assert_cmpint (pel_driver_status (bench->driver).checksum_errors, ==, 0);
    g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_GPS), ==, logs[i].fixes);
    const PelSample first = { .kind = PEL_SAMPLE_GPS, .gps = logs[i].first };
    assert_sample_near (&g_array_index (bench->readings[PEL_SAMPLE_GPS], Reading, 0).sample, &first,
                        0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/captures/mip", test_mip);
  g_test_add_func ("/captures/mavlink", test_mavlink);
  g_test_add_func ("/captures/nmea", test_nmea);
  return g_test_run ();
}
