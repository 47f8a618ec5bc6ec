#include "estimator/diagnosis/allan.h"
#include "estimator/math/random.h"
#include "tests/support/support.h"

#define RATE_HZ 50

static const PelImuNoise truth = { 2e-4, 2e-3, 2e-5, 3e-4 };

static void
measure (double duration_s, double sway_radps, PelAllanResult *result)
{
  PelRandom random = { 1 };
  g_autoptr (PelAllan) allan = pel_allan_new ();
  PelImu bias = { { 0.01, -0.02, 0.08 }, { 0, 0, PEL_GRAVITY_MPS2 } };
  const double root_hz = sqrt (RATE_HZ);
  for (int64_t i = 0; i < (int64_t) (duration_s * RATE_HZ); i++) {
    bias.gyro_radps = vec3_add (
        bias.gyro_radps, pel_random_normal3 (&random, truth.gyro_walk_radps2_rthz / root_hz));
    bias.accel_mps2 = vec3_add (bias.accel_mps2,
                                pel_random_normal3 (&random, truth.accel_walk_mps3_rthz / root_hz));
    PelImu imu = bias;
    imu.gyro_radps =
        vec3_add (imu.gyro_radps, pel_random_normal3 (&random, truth.gyro_radps_rthz * root_hz));
    imu.accel_mps2 =
        vec3_add (imu.accel_mps2, pel_random_normal3 (&random, truth.accel_mps2_rthz * root_hz));
    imu.gyro_radps.x += sway_radps * sin ((double) i / RATE_HZ);
    pel_allan_add (allan, i * PEL_NS_PER_S / RATE_HZ, &imu);
  }
  pel_allan_finish (allan, result);
}

static void
test_two_hours (void)
{
  static PelSettings settings;
  PelAllanResult result;
  measure (7200, 0, &result);
  g_assert_null (pel_allan_caveat (&result));
  pel_settings_set (&settings, PEL_PARAM_GYRO_NOISE, 0.5);
  pel_allan_apply (&result, &settings);
  g_assert_cmpfloat_with_epsilon (
      pel_settings_get (&settings, PEL_PARAM_GYRO_NOISE) / truth.gyro_radps_rthz, 1, 0.02);
  g_assert_cmpfloat_with_epsilon (
      pel_settings_get (&settings, PEL_PARAM_ACCEL_NOISE) / truth.accel_mps2_rthz, 1, 0.02);
  g_assert_cmpfloat_with_epsilon (
      pel_settings_get (&settings, PEL_PARAM_GYRO_WALK) / truth.gyro_walk_radps2_rthz, 1, 0.15);
  g_assert_cmpfloat_with_epsilon (
      pel_settings_get (&settings, PEL_PARAM_ACCEL_WALK) / truth.accel_walk_mps3_rthz, 1, 0.15);
}

static void
test_too_short_for_the_walk (void)
{
  static PelSettings settings = { .calibration.imu_noise = { 1, 1, 1, 1 } };
  PelAllanResult result;
  measure (30, 0, &result);
  g_assert_nonnull (strstr (pel_allan_caveat (&result), "too short for the random walk"));
  g_assert_cmpfloat (result.gyro.walk, >, truth.gyro_walk_radps2_rthz);
  pel_allan_apply (&result, &settings);
  g_assert_cmpfloat_with_epsilon (
      settings.calibration.imu_noise.gyro_radps_rthz / truth.gyro_radps_rthz, 1, 0.1);
  g_assert_cmpfloat (settings.calibration.imu_noise.gyro_walk_radps2_rthz, ==, 1);
}

static void
test_refusals (void)
{
  PelAllanResult result;
  measure (30, 0.2, &result);
  g_assert_nonnull (strstr (pel_allan_caveat (&result), "moved"));
  measure (0.2, 0, &result);
  g_assert_nonnull (strstr (pel_allan_caveat (&result), "too few"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/allan/two-hours", test_two_hours);
  g_test_add_func ("/allan/too-short-for-the-walk", test_too_short_for_the_walk);
  g_test_add_func ("/allan/refusals", test_refusals);
  return g_test_run ();
}
