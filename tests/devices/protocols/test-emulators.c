/* Properties of every protocol, through its emulator. */
#include "estimator/math/random.h"
#include "tests/devices/protocols/bench.h"

typedef struct {
  const char *name, *protocol, *options;
  double tolerance;
  bool has_stamps;
  PelInputs inexact; /* kinds that this set-up does not carry whole */
} Device;

static const Device devices[] = {
  { "mavlink", "mavlink", "", 1e-5, true, 0 },
  { "mavlink-v1", "mavlink", "version=1 stream=scaled2 pose=vision", 0.01, true,
    PEL_INPUT (PEL_SAMPLE_GPS) },
  { "mavlink-ardupilot", "mavlink", "stream=raw pose=odometry system=7", 0.01, true, 0 },
  { "mip", "mip", "", 1e-5, true, 0 },
  { "mip-old", "mip", "commands=old", 1e-5, true, 0 },
  { "mip-new", "mip", "commands=new", 1e-5, true, PEL_INPUT (PEL_SAMPLE_MAGNETOMETER) },
  { "gx1", "gx1", "", 0.002, true, 0 },
  { "crossbow", "crossbow", "", 0.004, false, 0 },
  { "witmotion", "witmotion", "mag_count_ut=0.01 rate_hz=200", 0.005, true, 0 },
  { "text", "text", "", 1e-5, true, PEL_INPUT (PEL_SAMPLE_MAGNETOMETER) },
  { "text-mapped", "text", "columns=mx,my,mz,gx,gy,gz,skip,ax,ay,az,t time_unit=ms accel_unit=mg",
    1e-5, true, 0 },
  { "nmea", "nmea", "", 0, true, 0 },
  { "vicon", "vicon", "frame_rate_hz=200 up=y object=drone", 1e-9, true, 0 },
};

static PelSample
random_sample (PelRandom *random, PelSampleKind kind)
{
  PelSample sample = { .kind = kind };
  const Vec3 a = pel_random_normal3 (random, 0.5), b = pel_random_normal3 (random, 8);
  if (kind == PEL_SAMPLE_IMU)
    sample.imu = (PelImu){ a, b };
  else if (kind == PEL_SAMPLE_MAGNETOMETER)
    sample.magnetic_field_tesla = vec3_scale (a, 5e-5);
  else if (kind == PEL_SAMPLE_POSE)
    sample.T_world_from_body = (PelPose){ so3_exp (vec3_scale (a, 3)), b };
  else
    sample.gps =
        (PelGpsFix){ pel_random_uniform (random, -90, 90), pel_random_uniform (random, -180, 180),
                     100 * b.x, fabs (a.x), fabs (a.y) };
  return sample;
}

static PelInputs
kinds_of (const Device *device)
{
  return pel_protocol_find (device->protocol, NULL)->kinds & ~device->inexact;
}

/* The magnetometer goes first, as it travels with the next IMU sample. */
static const PelSampleKind kinds[] = { PEL_SAMPLE_MAGNETOMETER, PEL_SAMPLE_IMU, PEL_SAMPLE_POSE,
                                       PEL_SAMPLE_GPS };

static void
measure_all (Bench *bench, PelRandom *random, PelSample samples[PEL_SAMPLE_KIND_COUNT])
{
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++) {
    samples[kinds[i]] = random_sample (random, kinds[i]);
    bench_measure (bench, samples[kinds[i]]);
  }
}

/* Starts shortly before midnight, so that several of the clocks wrap. */
static Bench *
start (const Device *device, PelRandom *random)
{
  Bench *bench = bench_new (device->protocol, device->options, true);
  bench->device_ahead_ns = 86397 * PEL_NS_PER_S;
  bench_plug (bench, device->protocol, device->options);
  for (int i = 0; i < 200; i++) {
    PelSample samples[PEL_SAMPLE_KIND_COUNT];
    measure_all (bench, random, samples);
    bench_step (bench);
  }
  g_assert_true (pel_driver_status (bench->driver).in_sync);
  return bench;
}

static void
check_stamp (const Device *device, PelDeviceStamp stamp, int64_t device_ns)
{
  g_assert_true ((stamp.tick_ns > 0) == device->has_stamps);
  if (!device->has_stamps)
    return;
  const uint64_t ticks = (uint64_t) llround ((double) device_ns / stamp.tick_ns);
  g_assert_cmpuint (stamp.ticks, ==, stamp.wrap > 0 ? ticks % stamp.wrap : ticks);
}

static void
test_round_trip (const void *data)
{
  const Device *device = data;
  PelRandom random = { 2 };
  g_autoptr (Bench) bench = start (device, &random);
  for (int i = 0; i < 600; i++) {
    PelSample samples[PEL_SAMPLE_KIND_COUNT];
    const int64_t host_ns = bench->now_ns;
    bench_forget (bench);
    measure_all (bench, &random, samples);
    while (bench->to_host->len > 0) {
      const guint size = 1 + pel_random_below (&random, bench->to_host->len);
      bench_feed (bench, bench->to_host->data, size);
      g_byte_array_remove_range (bench->to_host, 0, size);
    }
    for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
      if (!(kinds_of (device) & PEL_INPUT (kind)))
        continue;
      g_assert_cmpuint (bench_count (bench, kind), ==, 1);
      const Reading *reading = bench_last (bench, kind);
      assert_sample_near (&reading->sample, &samples[kind], device->tolerance);
      g_assert_cmpint (reading->sample.time_ns, ==, host_ns);
      check_stamp (device, reading->stamp, host_ns + bench->device_ahead_ns);
    }
    bench_step (bench);
  }
  const PelDriverStatus status = pel_driver_status (bench->driver);
  g_assert_cmpint (status.drops, ==, 0);
  g_assert_cmpint (status.checksum_errors, ==, 0);
  g_assert_cmpstr (status.notice, ==, "");
}

/* After each burst of damage, samples are right again within a few steps. */
static void
test_recovery (const void *data)
{
  const Device *device = data;
  PelRandom random = { 3 };
  g_autoptr (Bench) bench = start (device, &random);
  for (int burst = 0; burst < 30; burst++) {
    PelSample samples[PEL_SAMPLE_KIND_COUNT];
    for (int i = 0; i < 25; i++) {
      bench_forget (bench);
      measure_all (bench, &random, samples);
      for (int j = 0; i < 3 && j < 5; j++)
        bench->to_host->data[pel_random_below (&random, bench->to_host->len)] =
            (uint8_t) pel_random_next (&random);
      if (i == 3)
        g_byte_array_set_size (bench->to_host, pel_random_below (&random, bench->to_host->len));
      bench_step (bench);
    }
    for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
      if (kinds_of (device) & PEL_INPUT (kind))
        assert_sample_near (&bench_last (bench, kind)->sample, &samples[kind], device->tolerance);
    g_assert_true (pel_driver_status (bench->driver).in_sync);
  }
}

static void
test_drops (const void *data)
{
  const Device *device = data;
  PelRandom random = { 4 };
  g_autoptr (Bench) bench = start (device, &random);
  const PelSampleKind kind =
      g_str_equal (device->protocol, "vicon") ? PEL_SAMPLE_POSE : PEL_SAMPLE_IMU;
  for (int i = 0; i < 20; i++) {
    bench_measure (bench, random_sample (&random, kind));
    if (i == 5 || i == 6 || i == 12)
      g_byte_array_set_size (bench->to_host, 0);
    bench_step (bench);
  }
  g_assert_cmpint (pel_driver_status (bench->driver).drops, ==, 3);
}

static void
test_not_finite (const void *data)
{
  const Device *device = data;
  PelRandom random = { 5 };
  g_autoptr (Bench) bench = start (device, &random);
  const double poisons[] = { NAN, INFINITY, -INFINITY, 1e300 };
  bench_forget (bench);
  for (size_t i = 0; i < G_N_ELEMENTS (poisons) * G_N_ELEMENTS (kinds) * 3; i++) {
    PelSample sample = random_sample (&random, kinds[i % 4]);
    double *values[] = { &sample.gps.latitude_deg, &sample.gps.altitude_m,
                         &sample.gps.vertical_sigma_m };
    *values[i / 16] = poisons[i / 4 % 4]; /* these overlay every kind */
    bench_measure (bench, sample);
    bench_step (bench);
  }
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++) {
    for (guint j = 0; j < bench_count (bench, kinds[i]); j++) {
      const PelSample *sample = &g_array_index (bench->readings[kinds[i]], Reading, j).sample;
      assert_sample_near (sample, sample, 1e-6); /* fails for NaN and infinity */
    }
  }
}

/* Detection rests on this: a stream puts its own driver in sync, and never another. */
static void
test_only_own_driver_syncs (const void *data)
{
  const Device *device = data;
  PelRandom random = { 6 };
  g_autoptr (Bench) source = start (device, &random);
  for (int i = 0; i < 300; i++, source->now_ns += BENCH_STEP_NS) {
    PelSample samples[PEL_SAMPLE_KIND_COUNT];
    if (i < 200)
      measure_all (source, &random, samples);
    else
      bench_measure (source, (PelSample){ .imu.accel_mps2 = { 0, -0.01, 9.8 } });
  }
  for (size_t i = 0; pel_protocol_at (i) != NULL; i++) {
    g_autoptr (Bench) listener = bench_new (pel_protocol_at (i)->name, "", false);
    bool synced = false;
    for (guint at = 0; at + 16 <= source->to_host->len; at += 16) {
      bench_feed (listener, source->to_host->data + at, 16);
      synced |= pel_driver_status (listener->driver).in_sync;
    }
    if (!g_str_equal (device->name, "text-mapped")) /* which needs its options */
      g_assert_true (synced == g_str_equal (pel_protocol_at (i)->name, device->protocol));
  }
}

static void
test_noise_never_syncs (void)
{
  for (size_t i = 0; pel_protocol_at (i) != NULL; i++) {
    g_autoptr (Bench) bench = bench_new (pel_protocol_at (i)->name, "", true);
    PelRandom random = { 7 };
    for (int j = 0; j < 20000; j++) {
      const uint64_t noise = j < 19000 ? pel_random_next (&random) : j < 19500 ? 0 : UINT64_MAX;
      bench_feed (bench, &noise, sizeof noise);
      bench_step (bench);
      g_assert_false (pel_driver_status (bench->driver).in_sync);
    }
  }
}

static void
expect_refusal (const char *protocol, const char *setting, const char *words)
{
  g_autoptr (GError) error = NULL;
  g_assert_null (pel_driver_new (pel_protocol_find (protocol, NULL),
                                 (const char *const[]){ setting, NULL }, NULL, &error));
  g_assert_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION);
  g_assert_nonnull (strstr (error->message, words));
  g_assert_true (g_utf8_validate (error->message, -1, NULL));
}

static void
test_options (void)
{
  for (size_t i = 0; pel_protocol_at (i) != NULL; i++) {
    const PelProtocol *protocol = pel_protocol_at (i);
    g_assert_cmpint (protocol->bauds[0], ==, protocol->default_baud);
    for (size_t j = 0; j < protocol->option_count; j++)
      g_assert_true (pel_protocol_check_option (protocol, protocol->options[j].key,
                                                protocol->options[j].default_value, NULL));
  }
  expect_refusal ("mavlink", "rate=100", "Did you mean “rate_hz”");
  expect_refusal ("mavlink", "rate_hz=1.5", "whole number from 0 to 2000");
  expect_refusal ("mavlink", "stream=\xff", "auto, highres");
  expect_refusal ("crossbow", "gyro_range_dps=nan", "from 1 to 2000");
  expect_refusal ("nmea", "a=b", "no options");
  expect_refusal ("text", "columns=ax,ay,az,gx,gy", "Add the column gz");
  expect_refusal ("text", "columns=ax,ax", "only once");
  expect_refusal ("text", "columns=wx", "“wx” is no column");
  expect_refusal ("vicon", "object=a name of over twenty-four bytes", "24");

  g_autoptr (GError) error = NULL;
  g_assert_null (pel_protocol_find ("mavlnk", &error));
  g_assert_nonnull (strstr (error->message, "Did you mean “mavlink”"));
}

static void
add_test (const Device *device, const char *name, GTestDataFunc test)
{
  g_autofree char *path = g_strdup_printf ("/emulators/%s/%s", device->name, name);
  g_test_add_data_func (path, device, test);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (const Device *device = devices; device < devices + G_N_ELEMENTS (devices); device++) {
    add_test (device, "round-trip", test_round_trip);
    add_test (device, "recovery", test_recovery);
    add_test (device, "not-finite", test_not_finite);
    add_test (device, "only-own-driver-syncs", test_only_own_driver_syncs);
    if (device->has_stamps && !g_str_equal (device->protocol, "nmea"))
      add_test (device, "drops", test_drops);
  }
  g_test_add_func ("/emulators/noise-never-syncs", test_noise_never_syncs);
  g_test_add_func ("/emulators/options", test_options);
  return g_test_run ();
}
