/* How epipolar-ukf and inverse-depth-ukf start, hold, fail and recover, on simulated corners. */
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

/* Begins at the true state, which spares the tests a moving start. */
static Flight *
fly (const char *method, PelScenario scenario)
{
  scenario.feature_count = 50;
  Flight *flight = flight_new (method, pel_simulator_open (&scenario));
  const PelTrueState truth = pel_simulator_true_state (flight->source, 0);
  PelPriors *priors = &flight->settings.priors;
  priors->has_start = true;
  priors->T_world_from_start = truth.T_world_from_body;
  priors->start_velocity_world_mps = truth.velocity_mps;
  pel_settings_set (&flight->settings, PEL_PARAM_INVERSE_DEPTH_LANDMARKS, 20);
  flight_configure (flight);
  return flight;
}

static void
assert_sound (const Flight *flight, int segment, double max_ate_m)
{
  g_test_message ("%.3f m", flight_ate_m (flight));
  g_assert_cmpint (flight->now.state.health, ==, PEL_HEALTH_TRACKING);
  g_assert_cmpint (flight->now.state.segment, ==, segment);
  g_assert_cmpfloat (flight_ate_m (flight), <, max_ate_m);
}

static void
test_tracks (const void *method)
{
  g_autoptr (Flight) flight = fly (method, flight_scenario (1, 6));
  double nis = 0, dof = 0;
  for (int frame = 1; frame < 120; frame++) {
    flight_run (flight, frame * 0.05 - 0.01);
    nis += flight->now.state.nis;
    dof += flight->now.state.nis_dof;
  }
  assert_sound (flight, 0, 0.15);
  g_assert_cmpfloat_with_epsilon (nis / dof, 0.85, 0.25);
  const PelTrueState truth = pel_simulator_true_state (flight->source, flight->now.state.time_ns);
  assert_vec3_near (flight->now.state.gyro_bias_radps, truth.bias.gyro_radps, 3e-3);
  int predicted = 0;
  for (int i = 0; i < flight->features.count; i++) {
    const PelObservation *seen = &flight->estimate->observations[i];
    const PelFeature *feature = &flight->features.items[i];
    predicted +=
        seen->has_prediction
        && hypotf (seen->predicted_px[0] - feature->u_px, seen->predicted_px[1] - feature->v_px)
               < 3;
  }
  g_assert_cmpint (predicted, >=, 15);
}

static void
test_holds_still (const void *method)
{
  PelScenario scenario = flight_scenario (3, 7);
  scenario.feature_noise_px = 0.1;
  scenario.rests[0] = (PelSpan){ 0, 3 };
  g_autoptr (Flight) flight = fly (method, scenario);
  flight->settings.priors.has_start = false;
  flight_configure (flight);
  flight_run (flight, 2.9);
  g_assert_cmpint (flight->now.state.health, ==, PEL_HEALTH_STILL);
  g_assert_cmpfloat (flight->worst_good_error_m, <, 0.01);
  flight_run (flight, INFINITY);
  assert_sound (flight, 0, 0.1);
}

static void
test_imu_gap (const void *method)
{
  PelScenario scenario = flight_scenario (7, 6);
  scenario.imu_gap = (PelSpan){ 1, 0.6 };
  g_autoptr (Flight) flight = fly (method, scenario);
  flight_run (flight, 1.55);
  g_assert_cmpint (flight->now.state.health, ==, PEL_HEALTH_LOST);
  g_assert_cmpint (flight->now.state.cause, ==, PEL_CAUSE_NO_IMU);
  g_assert_false (flight->now.state.has_pose);
  flight_run (flight, INFINITY);
  assert_sound (flight, 1, 0.15);
}

static void
test_blackout (const void *method)
{
  PelScenario scenario = flight_scenario (6, 5);
  scenario.blackout = (PelSpan){ 2.5, 1 };
  g_autoptr (Flight) flight = fly (method, scenario);
  flight_run (flight, 3.4);
  g_assert_cmpint (flight->now.state.cause, ==, PEL_CAUSE_FEW_CORNERS);
  flight_run (flight, INFINITY);
  assert_sound (flight, 0, 0.2);
}

static void
spoil (double time_s, PelFeatures *features)
{
  for (int i = 0; time_s > 1 && i < features->count; i++) {
    PelFeature *feature = &features->items[i];
    if (feature->id % 10 == 0) {
      feature->u_px += (float) (30 * sin (41 * time_s + i));
      feature->v_px += (float) (30 * cos (53 * time_s + i));
    } else if (feature->id % 25 == 1) {
      feature->u_px = i % 2 ? NAN : 1e30F;
    }
  }
}

static void
test_outliers (const void *method)
{
  g_autoptr (Flight) flight = fly (method, flight_scenario (8, 4));
  flight->tamper = spoil;
  flight_run (flight, INFINITY);
  g_assert_cmpint (flight->now.state.corners_accepted, <, flight->now.state.corners_tracked);
  assert_sound (flight, 0, 0.15);
}

static void
test_retuning (const void *method)
{
  static const struct {
    PelParamId id;
    double value;
  } changes[] = { { PEL_PARAM_INVERSE_DEPTH_LANDMARKS, 64 },
                  { PEL_PARAM_EPIPOLAR_INTERVAL, 0 },
                  { PEL_PARAM_PIXEL_NOISE, 1 },
                  { PEL_PARAM_TIME_OFFSET, -1 },
                  { PEL_PARAM_EPIPOLAR_INTERVAL, 0.3 },
                  { PEL_PARAM_INVERSE_DEPTH_LANDMARKS, 12 } };
  g_autoptr (Flight) flight = fly (method, flight_scenario (9, 4));
  for (size_t i = 0; i < G_N_ELEMENTS (changes); i++) {
    flight_run (flight, 2 + 0.15 * (double) i);
    pel_settings_set (&flight->settings, changes[i].id, changes[i].value);
    flight_configure (flight);
  }
  flight_run (flight, INFINITY);
  assert_sound (flight, 0, 0.15);
  g_assert_cmpint (flight->now.state.landmark_count, <=, 12);
}

static void
test_landmarks_lie_in_their_ellipsoids (void)
{
  static Vec3 points_m[PEL_MAX_FEATURES];
  g_autoptr (Flight) flight = fly ("inverse-depth-ukf", flight_scenario (2, 5));
  flight_run (flight, 4);
  const PelEstimate *estimate = flight->estimate;
  pel_simulator_features (flight->source, flight->features.time_ns, &flight->features, points_m);
  int inside = 0;
  for (int i = 0; i < flight->features.count; i++)
    for (int j = 0; j < estimate->state.landmark_count; j++) {
      const PelLandmark *landmark = &estimate->landmarks[j];
      const Vec3 error_m = vec3_sub (points_m[i], landmark->position_world_m);
      Mat3 inverse = { 0 };
      g_assert_true (mat3_invert (landmark->covariance_m2, &inverse));
      inside += landmark->id == flight->features.items[i].id
                && vec3_dot (error_m, mat3_apply (inverse, error_m)) < 16;
    }
  g_assert_cmpint (estimate->state.landmark_count, >, 12);
  g_assert_cmpfloat (inside, >, 0.75 * estimate->state.landmark_count);
}

static void
test_imu_only_takes_a_given_start (void)
{
  PelScenario scenario = flight_scenario (4, 1);
  scenario.gyro_bias_sigma_radps = scenario.accel_bias_sigma_mps2 = 0;
  g_autoptr (Flight) flight = fly ("imu-only", scenario);
  flight_run (flight, INFINITY);
  const PelTrueState truth = pel_simulator_true_state (flight->source, flight->now.state.time_ns);
  g_assert_cmpfloat (flight->started_s, <, 0.1);
  assert_vec3_near (flight->now.state.T_world_from_body.t_m, truth.T_world_from_body.t_m, 0.02);
}

int
main (int argc, char **argv)
{
  static const char *const methods[] = { "epipolar-ukf", "inverse-depth-ukf" };
  static const struct {
    const char *name;
    GTestDataFunc function;
  } tests[] = { { "tracks", test_tracks },     { "holds-still", test_holds_still },
                { "imu-gap", test_imu_gap },   { "blackout", test_blackout },
                { "outliers", test_outliers }, { "retuning", test_retuning } };
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (methods); i++)
    for (size_t j = 0; j < G_N_ELEMENTS (tests); j++) {
      g_autofree char *path = g_strdup_printf ("/%s/%s", methods[i], tests[j].name);
      g_test_add_data_func (path, methods[i], tests[j].function);
    }
  g_test_add_func ("/inverse-depth-ukf/ellipsoids", test_landmarks_lie_in_their_ellipsoids);
  g_test_add_func ("/imu-only/given-start", test_imu_only_takes_a_given_start);
  return g_test_run ();
}
