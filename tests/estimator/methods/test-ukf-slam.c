/* The map of ukf-slam, and the whole method on bare detections. */
#include "devices/simulator/scenario-file.h"
#include "estimator/methods/unscented/ground-map.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

/* A camera that looks straight down from 5 m. */
static UkfCore *
hover (void)
{
  UkfCore *core = g_aligned_alloc0 (1, sizeof (UkfCore), 64);
  core->calibration.camera = pel_camera_from_fov (641, 481, 1, 0.8);
  core->calibration.T_body_from_cam.R = mat3_diagonal (1, -1, -1);
  core->inertial.T_world_from_body = (PelPose){ mat3_identity (), { 1, 2, 5 } };
  core->pixel_sigma_px = 1;
  core->gate_chi2 = 9.21;
  pel_kalman_inertial_reset (&core->kalman, &(PelInertialSigmas){ 0.01, 0.2, 0.1, 0.01, 0.1 });
  ukf_add_accel_scale (core, 0.01);
  return core;
}

static void
test_begins_on_the_ground (void)
{
  UkfCore *core = hover ();
  GroundMap map = { .roughness_m = 0.3 };
  g_assert_true (ground_map_add (&map, core, &(PelFeature){ .u_px = 320, .v_px = 240 }));
  assert_vec3_near (map.landmarks[0].position_world_m, ((Vec3){ 1, 2, 0 }), 1e-6);
  const int first = ground_first_state (0);
  g_assert_cmpfloat_with_epsilon (core->kalman.P[first][PEL_POSITION], 0.2 * 0.2, 1e-6);
  g_assert_cmpfloat_with_epsilon (core->kalman.P[first][PEL_ATTITUDE + 1], -5 * 0.01 * 0.01, 1e-6);
  g_assert_cmpfloat_with_epsilon (core->kalman.P[first + 2][first + 2], 0.3 * 0.3, 1e-6);

  core->calibration.T_body_from_cam.R = mat3_identity ();
  g_assert_false (ground_map_add (&map, core, &(PelFeature){ .u_px = 320, .v_px = 240 }));
  g_assert_cmpint (core->kalman.count, ==, ground_first_state (1));
  g_aligned_free (core);
}

static int
count_after_sighting (bool merges, int detections)
{
  UkfCore *core = hover ();
  GroundMap map = { .roughness_m = 0.3, .merges = merges };
  const PelFeatures features = { .count = detections,
                                 .items = { { .id = 1, .u_px = 400, .v_px = 200 },
                                            { .id = 2, .u_px = 100, .v_px = 200 },
                                            { .id = 3, .u_px = 403, .v_px = 200 } } };
  for (int i = 0; i < 3; i++)
    g_assert_true (ground_map_add (&map, core, &features.items[i]));
  g_autofree PelEstimate *estimate = g_new0 (PelEstimate, 1);
  bool is_new[3];
  ground_map_observe (&map, core, &features, is_new, estimate, &(PelEvidence){ 0 });
  g_assert_cmpuint (map.landmarks[0].id, ==, 1);
  g_assert_cmpint (core->kalman.count, ==, ground_first_state (map.count));
  g_aligned_free (core);
  return map.count;
}

static void
test_merges_only_duplicates (void)
{
  g_assert_cmpint (count_after_sighting (true, 2), ==, 2);
  g_assert_cmpint (count_after_sighting (true, 3), ==, 3);
  g_assert_cmpint (count_after_sighting (false, 2), ==, 3);
}

static void
spoil (double time_s, PelFeatures *features)
{
  const float u_px = (float) (320 + 300 * sin (41 * time_s));
  const PelFeature junk[] = { { .u_px = NAN }, { .u_px = 1e30F }, { .u_px = u_px, .v_px = 400 } };
  for (size_t i = 0; i < G_N_ELEMENTS (junk); i++)
    features->items[features->count++] = junk[i];
}

static Flight *
fly_circle (void)
{
  g_autoptr (PelScenarioFile) file = pel_scenario_file_parse (
      "scenario: Circle\n"
      "duration_s: 10\n"
      "path: {kind: circle, centre_m: [0, 0, 5], radius_m: 10, speed_mps: 8, attitude: level}\n"
      "camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [80, 64],\n"
      "         pitch_down_deg: 30}\n"
      "imu: {rate_hz: 50, gyro_noise: 1e-3, accel_noise: 1e-2, gyro_bias: 0.01, accel_bias: 0.1}\n"
      "world: [{kind: box, count: 40, low_m: [-25, -25, 0], high_m: [25, 25, 0]}]\n"
      "features: {noise_px: 0.5, bare: true}\n",
      "circle.yaml", NULL);
  Flight *flight = flight_new ("ukf-slam", pel_scenario_file_open (file, -1, 1, false, NULL));
  const PelTrueState truth = pel_simulator_true_state (flight->source, 0);
  PelPriors *priors = &flight->settings.priors;
  priors->has_start = true;
  priors->T_world_from_start = truth.T_world_from_body;
  priors->start_velocity_world_mps = truth.velocity_mps;
  pel_settings_set (&flight->settings, PEL_PARAM_UKF_SLAM_HEIGHT, 5);
  flight_configure (flight);
  return flight;
}

static void
test_closes_the_loop (void)
{
  g_autoptr (Flight) flight = fly_circle ();
  const PelState *state = &flight->now.state;
  flight->tamper = spoil;
  flight_run (flight, 5);
  const double open_m2 = mat3_trace (state->position_covariance_m2);
  flight_run (flight, 7.9);
  g_assert_cmpfloat (mat3_trace (state->position_covariance_m2), <, open_m2 / 2);
  g_assert_cmpint (state->landmark_count, >, 20);
  g_assert_cmpint (state->landmark_count, <=, 40);
  g_assert_cmpint (state->segment, ==, 0);
  g_assert_cmpfloat (flight_ate_m (flight), <, 0.3);

  const int mapped = state->landmark_count;
  pel_settings_set (&flight->settings, PEL_PARAM_UKF_SLAM_LANDMARKS, 8);
  flight_configure (flight);
  flight_run (flight, 7.95);
  g_assert_cmpint (state->landmark_count, <=, 8);
  g_assert_cmpint (flight->estimate->retired_count, >=, mapped - 8);
  flight_run (flight, INFINITY);
  g_assert_true (state->has_pose);
}

static void
test_still_period (void)
{
  PelScenario scenario = flight_scenario (3, 5);
  scenario.feature_count = 20;
  scenario.bare_features = true;
  scenario.rests[0] = (PelSpan){ 0, 5 };
  g_autoptr (Flight) flight = flight_new ("ukf-slam", pel_simulator_open (&scenario));
  pel_settings_set (&flight->settings, PEL_PARAM_UKF_SLAM_STILL, 4);
  flight_configure (flight);
  flight_run (flight, 3.5);
  g_assert_cmpint (flight->now.state.cause, ==, PEL_CAUSE_NEEDS_REST);
  flight_run (flight, 4.3);
  g_assert_cmpfloat_with_epsilon (flight->started_s, 4, 0.2);
  const PelTrueState truth = pel_simulator_true_state (flight->source, flight->now.state.time_ns);
  assert_vec3_near (flight->now.state.gyro_bias_radps, truth.bias.gyro_radps, 1e-3);
  const double measured = flight->estimate->calibration.imu_noise.gyro_radps_rthz;
  const double stated = scenario.calibration.imu_noise.gyro_radps_rthz;
  g_assert_cmpfloat (measured, !=, stated);
  g_assert_cmpfloat_with_epsilon (measured / stated, 1, 0.15);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ukf-slam/begins-on-the-ground", test_begins_on_the_ground);
  g_test_add_func ("/ukf-slam/merges-only-duplicates", test_merges_only_duplicates);
  g_test_add_func ("/ukf-slam/closes-the-loop", test_closes_the_loop);
  g_test_add_func ("/ukf-slam/still-period", test_still_period);
  return g_test_run ();
}
