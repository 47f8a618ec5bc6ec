#include "tests/devices/protocols/bench.h"

static void
keep_sample (const PelSample *sample, const PelDeviceStamp *stamp, void *user_data)
{
  Bench *bench = user_data;
  const Reading reading = { *sample, *stamp };
  g_array_append_val (bench->readings[sample->kind], reading);
}

static void
keep_trip (const PelRoundTrip *trip, void *user_data)
{
  g_array_append_vals (((Bench *) user_data)->trips, trip, 1);
}

static void
send_to_device (const uint8_t *bytes, size_t size, void *user_data)
{
  g_byte_array_append (((Bench *) user_data)->to_device, bytes, (guint) size);
}

static void
send_to_host (const uint8_t *bytes, size_t size, void *user_data)
{
  g_byte_array_append (((Bench *) user_data)->to_host, bytes, (guint) size);
}

Bench *
bench_new (const char *protocol, const char *options, bool talks)
{
  Bench *bench = g_new0 (Bench, 1);
  bench->now_ns = PEL_NS_PER_S;
  for (int kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    bench->readings[kind] = g_array_new (false, false, sizeof (Reading));
  bench->trips = g_array_new (false, false, sizeof (PelRoundTrip));
  bench->to_device = g_byte_array_new ();
  bench->to_host = g_byte_array_new ();
  g_auto (GStrv) settings = g_strsplit (options, " ", -1);
  g_autoptr (GError) error = NULL;
  const PelDriverSink sink = { keep_sample, talks ? send_to_device : NULL, keep_trip, bench };
  bench->driver = pel_driver_new (pel_protocol_find (protocol, NULL),
                                  (const char *const *) settings, &sink, &error);
  g_assert_no_error (error);
  return bench;
}

void
bench_free (Bench *bench)
{
  pel_driver_free (bench->driver);
  pel_emulator_free (bench->emulator);
  for (int kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    g_array_unref (bench->readings[kind]);
  g_array_unref (bench->trips);
  g_byte_array_unref (bench->to_device);
  g_byte_array_unref (bench->to_host);
  g_free (bench);
}

void
bench_plug (Bench *bench, const char *protocol, const char *options)
{
  g_auto (GStrv) settings = g_strsplit (options, " ", -1);
  g_autoptr (GError) error = NULL;
  pel_emulator_free (bench->emulator);
  bench->emulator = pel_emulator_new (pel_protocol_find (protocol, NULL),
                                      (const char *const *) settings, send_to_host, bench, &error);
  g_assert_no_error (error);
}

void
bench_step (Bench *bench)
{
  const int64_t device_ns = bench->now_ns + bench->device_ahead_ns;
  if (bench->emulator != NULL) {
    if (!bench->device_is_deaf)
      pel_emulator_feed (bench->emulator, bench->to_device->data, bench->to_device->len, device_ns);
    g_byte_array_set_size (bench->to_device, 0);
    pel_emulator_poll (bench->emulator, device_ns);
  }
  bench_feed (bench, bench->to_host->data, bench->to_host->len);
  g_byte_array_set_size (bench->to_host, 0);
  pel_driver_poll (bench->driver, bench->now_ns);
  bench->now_ns += BENCH_STEP_NS;
}

void
bench_measure (Bench *bench, PelSample sample)
{
  sample.time_ns = bench->now_ns + bench->device_ahead_ns;
  if (bench->emulator != NULL)
    pel_emulator_put (bench->emulator, &sample);
}

void
bench_run (Bench *bench, double duration_s, PelImu imu)
{
  for (int64_t left_ns = pel_nanoseconds (duration_s); left_ns > 0; left_ns -= BENCH_STEP_NS) {
    bench_measure (bench, (PelSample){ .kind = PEL_SAMPLE_IMU, .imu = imu });
    bench_step (bench);
  }
}

void
bench_feed (Bench *bench, const void *bytes, size_t size)
{
  pel_driver_feed (bench->driver, bytes, size, bench->now_ns);
}

void
bench_feed_hex (Bench *bench, const char *hex)
{
  g_autoptr (GByteArray) bytes = bytes_from_hex (hex);
  bench_feed (bench, bytes->data, bytes->len);
}

void
bench_expect_sent (Bench *bench, const char *hex)
{
  g_autoptr (GByteArray) expected = bytes_from_hex (hex);
  g_assert_cmpmem (bench->to_device->data, bench->to_device->len, expected->data, expected->len);
  g_byte_array_set_size (bench->to_device, 0);
}

void
bench_forget (Bench *bench)
{
  for (int kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    g_array_set_size (bench->readings[kind], 0);
}

guint
bench_count (const Bench *bench, PelSampleKind kind)
{
  return bench->readings[kind]->len;
}

const Reading *
bench_last (const Bench *bench, PelSampleKind kind)
{
  g_assert_cmpuint (bench_count (bench, kind), >, 0);
  return &g_array_index (bench->readings[kind], Reading, bench_count (bench, kind) - 1);
}

const char *
bench_notice (const Bench *bench)
{
  return pel_driver_status (bench->driver).notice;
}

GByteArray *
bytes_from_hex (const char *hex)
{
  GByteArray *bytes = g_byte_array_new ();
  while (*(hex += strspn (hex, " ")) != '\0') {
    const uint8_t byte =
        (uint8_t) (g_ascii_xdigit_value (hex[0]) * 16 + g_ascii_xdigit_value (hex[1]));
    hex += 2;
    for (guint64 count = *hex == '*' ? g_ascii_strtoull (hex + 1, (char **) &hex, 10) : 1;
         count > 0; count--)
      g_byte_array_append (bytes, &byte, 1);
  }
  return bytes;
}

/* The tolerance is in m/s², rad/s, gauss, m or rad. */
void
assert_sample_near (const PelSample *a, const PelSample *b, double tolerance)
{
  g_assert_cmpint (a->kind, ==, b->kind);
  if (a->kind == PEL_SAMPLE_IMU) {
    assert_vec3_near (a->imu.accel_mps2, b->imu.accel_mps2, tolerance);
    assert_vec3_near (a->imu.gyro_radps, b->imu.gyro_radps, tolerance);
  } else if (a->kind == PEL_SAMPLE_MAGNETOMETER) {
    assert_vec3_near (a->magnetic_field_tesla, b->magnetic_field_tesla, tolerance * 1e-4);
  } else if (a->kind == PEL_SAMPLE_POSE) {
    assert_vec3_near (a->T_world_from_body.t_m, b->T_world_from_body.t_m, tolerance);
    assert_rotation_near (a->T_world_from_body.R, b->T_world_from_body.R, tolerance);
  } else {
    g_assert_cmpfloat_with_epsilon (a->gps.latitude_deg, b->gps.latitude_deg, 1e-7);
    g_assert_cmpfloat_with_epsilon (a->gps.longitude_deg, b->gps.longitude_deg, 1e-7);
    g_assert_cmpfloat_with_epsilon (a->gps.altitude_m, b->gps.altitude_m, 1e-3);
    g_assert_cmpfloat_with_epsilon (a->gps.horizontal_sigma_m, b->gps.horizontal_sigma_m, 1e-3);
    g_assert_cmpfloat_with_epsilon (a->gps.vertical_sigma_m, b->gps.vertical_sigma_m, 1e-3);
  }
}
