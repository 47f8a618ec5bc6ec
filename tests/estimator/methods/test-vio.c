/* How vio starts, holds, fails and recovers, on simulated corners. */
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#include "estimator/math/random.h"

static Flight *
fly (const PelScenario *scenario)
{
  return flight_new ("vio", pel_simulator_open (scenario));
}

static void
set (Flight *flight, PelParamId id, double value)
{
  pel_settings_set (&flight->settings, id, value);
  flight_configure (flight);
}

#define assert_health(flight, expected_health, expected_cause)                                     \
  do {                                                                                             \
    g_assert_cmpint ((flight)->now.state.health, ==, expected_health);                             \
    g_assert_cmpint ((flight)->now.state.cause, ==, expected_cause);                               \
  } while (0)

static void
assert_sound (const Flight *flight, double max_ate_m)
{
  assert_health (flight, PEL_HEALTH_TRACKING, PEL_CAUSE_NONE);
  g_assert_cmpint (flight->now.state.segment, ==, 0);
  g_assert_cmpfloat (flight_ate_m (flight), <, max_ate_m);
}

static void
test_starts_moving (void)
{
  PelScenario scenario = flight_scenario (1, 8);
  scenario.gyro_bias_sigma_radps = 0.06;
  g_autoptr (Flight) flight = fly (&scenario);
  flight_run (flight, 0.5);
  assert_health (flight, PEL_HEALTH_STARTING, PEL_CAUSE_COLLECTING);
  g_assert_false (flight->now.state.has_pose);
  flight_run (flight, 8);
  g_assert_cmpfloat (flight->started_s, <, 2.5);
  assert_sound (flight, 0.03);
  const PelTrueState truth = pel_simulator_true_state (flight->source, flight->now.state.time_ns);
  assert_vec3_near (flight->now.state.gyro_bias_radps, truth.bias.gyro_radps, 1e-3);
}

static void
test_landmarks_lie_in_their_ellipsoids (void)
{
  static Vec3 points_m[PEL_MAX_FEATURES];
  const PelScenario scenario = flight_scenario (2, 8);
  g_autoptr (Flight) flight = fly (&scenario);
  flight_run (flight, 7);
  const PelEstimate *estimate = flight->estimate;
  pel_simulator_features (flight->source, flight->features.time_ns, &flight->features, points_m);
  int inside = 0, predicted = 0;
  for (int i = 0; i < flight->features.count; i++) {
    predicted += estimate->observations[i].has_prediction;
    for (int j = 0; j < estimate->state.landmark_count; j++) {
      const PelLandmark *landmark = &estimate->landmarks[j];
      const Vec3 error_m = vec3_sub (pel_pose_apply (flight->score.T_world_from_truth, points_m[i]),
                                     landmark->position_world_m);
      Mat3 inverse = { 0 };
      g_assert_true (mat3_invert (landmark->covariance_m2, &inverse));
      inside += landmark->id == flight->features.items[i].id
                && vec3_dot (error_m, mat3_apply (inverse, error_m)) < 16;
    }
  }
  g_assert_cmpint (predicted, >, 30);
  g_assert_cmpint (estimate->state.landmark_count, >, 30);
  g_assert_cmpfloat (inside, >, 0.85 * estimate->state.landmark_count);
}

static void
test_holds_still (void)
{
  PelScenario scenario = flight_scenario (3, 14);
  scenario.feature_noise_px = 0.1;
  scenario.rests[0] = (PelSpan){ 0, 8 };
  g_autoptr (Flight) flight = fly (&scenario);
  flight_run (flight, 7.9);
  g_assert_cmpfloat (flight->started_s, <, 1);
  assert_health (flight, PEL_HEALTH_STILL, PEL_CAUSE_NONE);
  g_assert_cmpfloat (flight->worst_good_error_m, <, 0.003);
  flight_run (flight, 14);
  assert_sound (flight, 0.02);
}

static void
test_says_what_motion_it_needs (void)
{
  PelScenario turning = flight_scenario (4, 9), cruising = turning;
  turning.pivot = cruising.cruise = (PelSpan){ 0, 4 };
  turning.calibration.T_body_from_cam.t_m = (Vec3){ 0 };
  turning.feature_noise_px = cruising.feature_noise_px = 0.2;
  const PelCause causes[] = { PEL_CAUSE_NEEDS_TRANSLATION, PEL_CAUSE_NEEDS_ACCELERATION };
  for (int i = 0; i < 2; i++) {
    g_autoptr (Flight) flight = fly (i == 0 ? &turning : &cruising);
    flight_run (flight, 3.9);
    assert_health (flight, PEL_HEALTH_STARTING, causes[i]);
    flight_run (flight, 9);
    assert_sound (flight, 0.05);
  }
}

static void
test_survives_turning_on_the_spot (void)
{
  PelScenario scenario = flight_scenario (5, 16);
  scenario.pivot = (PelSpan){ 5, 8 };
  g_autoptr (Flight) flight = fly (&scenario);
  flight_run (flight, 16);
  assert_sound (flight, 0.04);
}

static void
test_blackout (void)
{
  for (int seconds = 2; seconds <= 6; seconds += 4) {
    PelScenario scenario = flight_scenario (6, 9 + seconds);
    scenario.blackout = (PelSpan){ 5, seconds };
    g_autoptr (Flight) flight = fly (&scenario);
    flight_run (flight, 4.9 + seconds);
    assert_health (flight, seconds == 2 ? PEL_HEALTH_DEGRADED : PEL_HEALTH_LOST,
                   PEL_CAUSE_FEW_CORNERS);
    flight_run (flight, INFINITY);
    assert_health (flight, PEL_HEALTH_TRACKING, PEL_CAUSE_NONE);
    g_assert_cmpint (flight->now.state.segment, ==, seconds == 2 ? 0 : 1);
    g_assert_cmpfloat (flight_ate_m (flight), <, 0.04);
  }
}

static void
test_imu_gap (void)
{
  for (int lost = 0; lost < 2; lost++) {
    PelScenario scenario = flight_scenario (7, 10);
    scenario.imu_gap = (PelSpan){ 5, lost ? 1 : 0.12 };
    g_autoptr (Flight) flight = fly (&scenario);
    flight_run (flight, 5.4);
    assert_health (flight, lost ? PEL_HEALTH_LOST : PEL_HEALTH_DEGRADED, PEL_CAUSE_NO_IMU);
    g_assert_true (flight->now.state.has_pose == !lost);
    flight_run (flight, 10);
    assert_health (flight, PEL_HEALTH_TRACKING, PEL_CAUSE_NONE);
    g_assert_cmpint (flight->now.state.segment, ==, lost);
    g_assert_cmpfloat (flight_ate_m (flight), <, 0.04);
  }
}

static void
mirror_after_five_seconds (double time_s, PelFeatures *features)
{
  for (int i = 0; time_s > 5 && i < features->count; i++)
    features->items[i].u_px = 751 - features->items[i].u_px;
}

static void
test_never_shows_a_runaway_as_good (void)
{
  const PelScenario scenario = flight_scenario (8, 9);
  g_autoptr (Flight) flight = fly (&scenario);
  flight->tamper = mirror_after_five_seconds;
  flight_run (flight, 9);
  assert_health (flight, PEL_HEALTH_LOST, PEL_CAUSE_DISAGREEMENT);
  g_assert_cmpfloat (flight->worst_good_error_m, <, 0.15);
}

static void
scatter_some (double time_s, PelFeatures *features)
{
  PelRandom random = { (uint64_t) features->time_ns };
  for (int i = 0; i < features->count; i++)
    if (features->items[i].id % 8 == 0)
      features->items[i].u_px += (float) (6 * pel_random_normal (&random));
}

static void
test_rejects_outliers (void)
{
  const PelScenario scenario = flight_scenario (9, 8);
  g_autoptr (Flight) flight = fly (&scenario);
  flight->tamper = scatter_some;
  flight_run (flight, 8);
  assert_sound (flight, 0.03);
  g_assert_cmpint (flight->now.state.corners_accepted, <, flight->now.state.corners_tracked - 5);
}

static void
test_calibrates_online (void)
{
  PelScenario scenario = flight_scenario (10, 15);
  scenario.hidden_time_offset_s = -0.02;
  g_autoptr (Flight) flight = fly (&scenario);
  PelCalibration *told = &flight->settings.calibration;
  told->camera.fx_px *= 1.03;
  told->T_body_from_cam.R = mat3_mul (so3_exp ((Vec3){ 0, 0.008, 0 }), told->T_body_from_cam.R);
  flight_configure (flight);
  flight_run (flight, 15);
  const PelCalibration *found = &flight->estimate->calibration;
  g_assert_cmpfloat_with_epsilon (found->time_offset_s, -0.02, 0.002);
  g_assert_cmpfloat_with_epsilon (found->camera.fx_px, scenario.calibration.camera.fx_px, 2);
  assert_rotation_near (found->T_body_from_cam.R, scenario.calibration.T_body_from_cam.R, 0.004);
  assert_sound (flight, 0.05);
}

static void
test_retuned_while_running (void)
{
  static const struct {
    PelParamId id;
    double value;
  } changes[] = {
    { PEL_PARAM_WINDOW, 20 },           { PEL_PARAM_MAX_LANDMARKS, 100 },
    { PEL_PARAM_ESTIMATE_LENS, 0 },     { PEL_PARAM_WINDOW, 4 },
    { PEL_PARAM_MAX_LANDMARKS, 0 },     { PEL_PARAM_ESTIMATE_TIME_OFFSET, 0 },
    { PEL_PARAM_WINDOW, 11 },           { PEL_PARAM_MAX_LANDMARKS, 30 },
    { PEL_PARAM_ESTIMATE_MOUNTING, 0 }, { PEL_PARAM_ESTIMATE_LENS, 1 },
    { PEL_PARAM_NOISE_INFLATION, 2 },   { PEL_PARAM_GATE, 99 },
  };
  const PelScenario scenario = flight_scenario (11, 11);
  g_autoptr (Flight) flight = fly (&scenario);
  for (size_t i = 0; i < G_N_ELEMENTS (changes); i++) {
    flight_run (flight, 3 + 0.5 * (double) i);
    set (flight, changes[i].id, changes[i].value);
  }
  flight_run (flight, 10);
  assert_sound (flight, 0.05);

  set (flight, PEL_PARAM_FOV_H, 70);
  flight_run (flight, flight->time_s + 0.01);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&flight->estimate->calibration.camera),
                                  70 * PEL_RAD_PER_DEG, 0.05);
}

static void
test_copy_goes_on_alike (void)
{
  const PelScenario scenario = flight_scenario (12, 5);
  g_autoptr (Flight) straight = fly (&scenario);
  g_autoptr (Flight) copied = fly (&scenario);
  flight_run (straight, 5);
  flight_run (copied, 3);
  PelEstimator *original = copied->estimator;
  copied->estimator = pel_estimator_copy (original);
  pel_estimator_free (original);
  flight_run (copied, 5);
  assert_vec3_near (copied->now.state.T_world_from_body.t_m,
                    straight->now.state.T_world_from_body.t_m, 0);
}

static void
test_imu_only (void)
{
  PelNees mean = { 0 };
  for (uint64_t seed = 0; seed < 10; seed++) {
    PelScenario scenario = flight_scenario (seed, 6);
    scenario.feature_count = 1;
    scenario.rests[0] = (PelSpan){ 0, 1 };
    g_autoptr (Flight) flight = flight_new ("imu-only", pel_simulator_open (&scenario));
    flight_run (flight, 6);
    assert_health (flight, PEL_HEALTH_DEGRADED, PEL_CAUSE_UNAIDED);
    g_assert_cmpfloat (flight_ate_m (flight), <, 0.3);
    mean.position += flight->nees_sum.position / flight->nees_count / 10;
    mean.attitude += flight->nees_sum.attitude / flight->nees_count / 10;
  }
  g_assert_cmpfloat (mean.position, <, 4.5);
  g_assert_cmpfloat (mean.attitude, <, 4.5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/vio/starts-moving", test_starts_moving);
  g_test_add_func ("/vio/landmarks-lie-in-their-ellipsoids",
                   test_landmarks_lie_in_their_ellipsoids);
  g_test_add_func ("/vio/holds-still", test_holds_still);
  g_test_add_func ("/vio/says-what-motion-it-needs", test_says_what_motion_it_needs);
  g_test_add_func ("/vio/survives-turning-on-the-spot", test_survives_turning_on_the_spot);
  g_test_add_func ("/vio/blackout", test_blackout);
  g_test_add_func ("/vio/imu-gap", test_imu_gap);
  g_test_add_func ("/vio/never-shows-a-runaway-as-good", test_never_shows_a_runaway_as_good);
  g_test_add_func ("/vio/rejects-outliers", test_rejects_outliers);
  g_test_add_func ("/vio/calibrates-online", test_calibrates_online);
  g_test_add_func ("/vio/retuned-while-running", test_retuned_while_running);
  g_test_add_func ("/vio/copy-goes-on-alike", test_copy_goes_on_alike);
  g_test_add_func ("/imu-only/drifts-within-its-covariance", test_imu_only);
  return g_test_run ();
}
