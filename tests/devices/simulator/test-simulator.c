#include "devices/simulator/simulator.h"
#include "tests/support/support.h"

static PelScenario
small_scenario (uint64_t seed)
{
  PelScenario scenario = pel_scenario_default (seed);
  pel_scenario_set_resolution (&scenario, 96, 64);
  scenario.duration_s = 2;
  return scenario;
}

static bool
next (PelSource *source, PelSample *sample)
{
  pel_sample_clear (sample);
  const PelRead result = pel_source_read (source, sample, NULL, NULL);
  g_assert_true (result == PEL_READ_SAMPLE || result == PEL_READ_END);
  return result == PEL_READ_SAMPLE;
}

/* A checksum of the remaining samples from first_ns on. */
static char *
digest (PelSource *source, int64_t first_ns)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);
  g_auto (PelSample) sample = { 0 };
  while (next (source, &sample)) {
    if (sample.time_ns < first_ns)
      continue;
    g_checksum_update (sum, (const guchar *) &sample.time_ns, sizeof sample.time_ns);
    if (sample.kind == PEL_SAMPLE_IMU)
      g_checksum_update (sum, (const guchar *) &sample.imu, sizeof sample.imu);
    for (int y = 0; sample.kind == PEL_SAMPLE_IMAGE && y < sample.image->height_px; y++)
      g_checksum_update (sum, sample.image->pixels + y * sample.image->stride,
                         sample.image->width_px);
  }
  return g_strdup (g_checksum_get_string (sum));
}

static char *
digest_of (PelScenario scenario, int64_t first_ns)
{
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  return digest (source, first_ns);
}

static void
test_deterministic (void)
{
  g_autofree char *first = digest_of (small_scenario (5), 0);
  g_autofree char *again = digest_of (small_scenario (5), 0);
  g_autofree char *other = digest_of (small_scenario (6), 0);
  g_assert_cmpstr (first, ==, again);
  g_assert_cmpstr (first, !=, other);
}

static void
test_seek (void)
{
  PelScenario scenario = small_scenario (5);
  scenario.frame_rate_hz = 30; /* stamps that are not whole nanoseconds apart */
  scenario.imu_gap = (PelSpan){ 0.5, 0.2 };
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  const int64_t times_ns[] = { 1500000000, 33333333, 33333334, 600000000, INT64_MAX, INT64_MIN };
  for (size_t i = 0; i < G_N_ELEMENTS (times_ns); i++) {
    g_assert_true (pel_source_seek (source, times_ns[i], NULL));
    g_autofree char *sought = digest (source, INT64_MIN);
    g_autofree char *read_through = digest_of (scenario, times_ns[i]);
    g_assert_cmpstr (sought, ==, read_through);
  }
}

static bool
is_black (const PelImage *image)
{
  for (int y = 0; y < image->height_px; y++)
    for (int x = 0; x < image->width_px; x++)
      if (image->pixels[y * image->stride + x] != 0)
        return false;
  return true;
}

static void
test_order_and_faults (void)
{
  PelScenario scenario = small_scenario (1);
  scenario.blackout = (PelSpan){ 0.5, 0.25 };
  scenario.imu_gap = (PelSpan){ 1, 0.5 };
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  int64_t last_ns = source->info.start_ns, frames = 0, imu_samples = 0;
  g_auto (PelSample) sample = { 0 };
  while (next (source, &sample)) {
    const int64_t time_ms = sample.time_ns / 1000000;
    g_assert_cmpint (sample.time_ns, >=, last_ns);
    if (sample.kind == PEL_SAMPLE_IMAGE) {
      g_assert_cmpint (is_black (sample.image), ==, time_ms >= 500 && time_ms < 750);
      frames++;
    } else {
      g_assert_false (time_ms >= 1000 && time_ms < 1500);
      g_assert_true (sample.time_ns > last_ns || imu_samples == 0);
      imu_samples++;
    }
    last_ns = sample.time_ns;
  }
  g_assert_cmpint (last_ns, ==, source->info.end_ns);
  g_assert_cmpint (frames, ==, 40);
  g_assert_cmpint (imu_samples, ==, 301);
  g_assert_cmpint (source->info.frame_count, ==, frames);
  g_assert_cmpint (source->info.imu_count, ==, imu_samples);
}

static void
test_imu_integrates_to_truth (void)
{
  PelScenario scenario = pel_scenario_default (2);
  scenario.duration_s = 10;
  scenario.imu_rate_hz = 1000;
  scenario.features_only = true;
  scenario.calibration.imu_noise = (PelImuNoise){ 0 };
  scenario.gyro_bias_sigma_radps = scenario.accel_bias_sigma_mps2 = 0;
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  const PelTrueState start = pel_simulator_true_state (source, 0);
  PelPose T = start.T_world_from_body;
  Vec3 velocity_mps = start.velocity_mps;
  PelImu last = start.imu;
  const double step_s = 1 / scenario.imu_rate_hz;
  g_auto (PelSample) sample = { 0 };
  while (next (source, &sample)) {
    if (sample.kind != PEL_SAMPLE_IMU || sample.time_ns == 0)
      continue;
    const Vec3 before_mps2 = mat3_apply (T.R, last.accel_mps2);
    const Vec3 rate_radps = vec3_lerp (last.gyro_radps, sample.imu.gyro_radps, 0.5);
    T.R = mat3_mul (T.R, so3_exp (vec3_scale (rate_radps, step_s)));
    Vec3 accel_mps2 = vec3_lerp (before_mps2, mat3_apply (T.R, sample.imu.accel_mps2), 0.5);
    accel_mps2.z -= PEL_GRAVITY_MPS2;
    T.t_m = vec3_add_scaled (T.t_m, vec3_add_scaled (velocity_mps, accel_mps2, step_s / 2), step_s);
    velocity_mps = vec3_add_scaled (velocity_mps, accel_mps2, step_s);
    last = sample.imu;
  }
  PelPose T_true;
  g_assert_true (pel_truth_at (source->info.truth, source->info.end_ns, &T_true));
  g_assert_cmpfloat (vec3_distance (T_true.t_m, start.T_world_from_body.t_m), >, 2);
  assert_vec3_near (T.t_m, T_true.t_m, 1e-4);
  assert_rotation_near (T.R, T_true.R, 1e-6);
}

/* Of a zero-mean series of vectors. */
typedef struct {
  double count, squares, lag_products;
  Vec3 sum, last;
} Moments;

static void
moments_add (Moments *moments, Vec3 value)
{
  moments->count += 3;
  moments->sum = vec3_add (moments->sum, value);
  moments->squares += vec3_dot (value, value);
  moments->lag_products += vec3_dot (value, moments->last);
  moments->last = value;
}

/* To four standard errors. */
static void
assert_white (const Moments *moments, double sigma)
{
  const double tolerance = 4 / sqrt (moments->count);
  g_assert_cmpfloat_with_epsilon (sqrt (moments->squares / moments->count) / sigma, 1,
                                  tolerance / M_SQRT2);
  g_assert_cmpfloat_with_epsilon (moments->lag_products / moments->squares, 0, tolerance);
  g_assert_cmpfloat (vec3_norm (moments->sum) / moments->count / sigma, <, tolerance);
}

static void
test_noise_matches_densities (void)
{
  PelScenario scenario = pel_scenario_default (3);
  scenario.imu_rate_hz = 400;
  scenario.features_only = true;
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  Moments gyro = { 0 }, accel = { 0 }, gyro_walk = { 0 }, accel_walk = { 0 };
  PelImu last_bias = pel_simulator_true_state (source, 0).bias;
  g_auto (PelSample) sample = { 0 };
  while (next (source, &sample)) {
    if (sample.kind != PEL_SAMPLE_IMU)
      continue;
    const PelTrueState state = pel_simulator_true_state (source, sample.time_ns);
    moments_add (&gyro, vec3_sub (sample.imu.gyro_radps,
                                  vec3_add (state.imu.gyro_radps, state.bias.gyro_radps)));
    moments_add (&accel, vec3_sub (sample.imu.accel_mps2,
                                   vec3_add (state.imu.accel_mps2, state.bias.accel_mps2)));
    moments_add (&gyro_walk, vec3_sub (state.bias.gyro_radps, last_bias.gyro_radps));
    moments_add (&accel_walk, vec3_sub (state.bias.accel_mps2, last_bias.accel_mps2));
    last_bias = state.bias;
  }
  const PelImuNoise noise = source->info.calibration.imu_noise;
  assert_white (&gyro, noise.gyro_radps_rthz * 20);
  assert_white (&accel, noise.accel_mps2_rthz * 20);
  assert_white (&gyro_walk, noise.gyro_walk_radps2_rthz / 20);
  assert_white (&accel_walk, noise.accel_walk_mps3_rthz / 20);
}

static void
test_initial_biases (void)
{
  Moments gyro = { 0 }, accel = { 0 };
  PelScenario scenario = pel_scenario_default (0);
  scenario.duration_s = 0.01;
  for (; scenario.seed < 500; scenario.seed++) {
    g_autoptr (PelSource) source = pel_simulator_open (&scenario);
    const PelImu bias = pel_simulator_true_state (source, 0).bias;
    moments_add (&gyro, bias.gyro_radps);
    moments_add (&accel, bias.accel_mps2);
  }
  assert_white (&gyro, scenario.gyro_bias_sigma_radps);
  assert_white (&accel, scenario.accel_bias_sigma_mps2);
}

static void
test_demos (void)
{
  g_assert_cmpstr (pel_demo_at (0)->name, ==, "room");
  for (size_t i = 0; i < pel_demo_count (); i++) {
    g_autoptr (PelSource) source = pel_simulator_open_demo (pel_demo_at (i)->name, NULL);
    g_assert_cmpstr (source->info.name, ==, pel_demo_at (i)->label);
    g_auto (PelSample) sample = { 0 };
    while (sample.kind != PEL_SAMPLE_IMAGE)
      g_assert_true (next (source, &sample));
    g_assert_cmpint (sample.image->width_px, ==, source->info.calibration.camera.width_px);
    g_assert_false (is_black (sample.image));
  }
  g_autoptr (GError) error = NULL;
  g_assert_null (pel_simulator_open_demo ("rom", &error));
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND);
  g_assert_nonnull (strstr (error->message, "demo:room, demo:takeoff"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/simulator/deterministic", test_deterministic);
  g_test_add_func ("/simulator/seek", test_seek);
  g_test_add_func ("/simulator/order-and-faults", test_order_and_faults);
  g_test_add_func ("/simulator/imu-integrates-to-truth", test_imu_integrates_to_truth);
  g_test_add_func ("/simulator/noise-matches-densities", test_noise_matches_densities);
  g_test_add_func ("/simulator/initial-biases", test_initial_biases);
  g_test_add_func ("/simulator/demos", test_demos);
  return g_test_run ();
}
