/* implicit-ekf's Jacobians, its aircraft, and its behaviour. */
#include "devices/formats/aircraft-file.h"
#include "devices/formats/rig-priors.h"
#include "devices/simulator/scenario-file.h"
#include "estimator/methods/implicit/implicit.h"
#include "tests/estimator/methods/flight.h"

#define STEP 1e-6

static const PelCommands no_commands;

static PelAircraft
six_inch (void)
{
  PelAircraft aircraft;
  g_assert_true (pel_aircraft_load ("six-inch", &aircraft, NULL));
  return aircraft;
}

static PelFlightState
banked_state (void)
{
  return (PelFlightState){ { so3_exp ((Vec3){ 0.4, -0.2, 1 }), { 3, 4, 50 } },
                           { 10, 1, -1.5 },
                           { 0.3, -0.2, 0.1 } };
}

static PelFlightState
nudged (PelFlightState state, int error)
{
  double errors[IEKF_STATES] = { 0 };
  errors[error] = STEP;
  return iekf_corrected (&state, errors);
}

static void
test_constraint_jacobian (void)
{
  const PelCamera camera = pel_scenario_default (1).calibration.camera;
  const CameraStep step =
      camera_step_new (so3_exp ((Vec3){ 0.1, 0, 0.2 }), vec3_unit ((Vec3){ 1, -2, 1 }));
  RayPair pair;
  PelFeature after = { .u_px = 180, .v_px = 330 };
  g_assert_true (
      pixel_ray_from_feature (&camera, &(PelFeature){ .u_px = 100, .v_px = 300 }, &pair.before));
  g_assert_true (pixel_ray_from_feature (&camera, &after, &pair.after));
  double errors[STEP_ERRORS] = { 0.02, -0.1, 0.05, 0.4, -0.3 };
  const MovedStep moved = camera_step_move (&step, errors);
  const Residual residual = constraint_residual (&moved, &pair);
  for (int i = 0; i < STEP_ERRORS; i++) {
    errors[i] += STEP;
    const MovedStep further = camera_step_move (&step, errors);
    errors[i] -= STEP;
    const double change_px =
        constraint_residual (&further, &pair).distance_px - residual.distance_px;
    g_assert_cmpfloat_with_epsilon (change_px / STEP, residual.jacobian[i], 0.01);
  }
  for (int i = 0; i < 2; i++) {
    Vec3 ray;
    g_assert_true (pel_camera_unproject (&camera, 180 + 0.1 * (1 - i), 330 + 0.1 * i, &ray));
    const Vec3 expected = vec3_add_scaled (pair.after.ray, pair.after.per_px[i], 0.1);
    g_assert_cmpfloat (vec3_distance (ray, expected), <, 1e-6);
  }
}

static void
assert_step_follows (const CameraStep *step, const PelModel *model, int column, CameraStep actual,
                     double tolerance)
{
  double errors[STEP_ERRORS];
  for (int i = 0; i < STEP_ERRORS; i++)
    errors[i] = model->A[i][column] * STEP;
  const CameraStep expected = camera_step_move (step, errors).step;
  const Vec3 turn_rad = so3_log (mat3_mul (actual.R, mat3_transpose (expected.R)));
  g_assert_cmpfloat (vec3_distance (actual.direction, expected.direction), <, tolerance * STEP);
  g_assert_cmpfloat (vec3_norm (turn_rad), <, tolerance * STEP);
}

static void
test_step_jacobian (void)
{
  const PelPose mounting = { so3_exp ((Vec3){ 1, -1, 0.5 }), { 0.1, 0.2, -0.1 } };
  const PelPose mountings[] = { mounting, { so3_exp ((Vec3){ 1, -0.9, 0.5 }), mounting.t_m } };
  PelFlightState states[] = { banked_state (), banked_state () };
  states[1].T_world_from_body = (PelPose){ so3_exp ((Vec3){ 0.5, -0.2, 1.1 }), { 4, 4.5, 50.2 } };
  const PelPose poses[] = { states[0].T_world_from_body, states[1].T_world_from_body };
  PelModel model, unused;
  const CameraStep step = iekf_camera_step (poses, mountings, &model);
  for (int column = 0; column < model.input_count; column++) {
    const int k = model.inputs[column] < IEKF_BEFORE;
    PelPose moved[] = { poses[0], poses[1] };
    moved[k] = nudged (states[k], model.inputs[column] % IEKF_STATES).T_world_from_body;
    assert_step_follows (&step, &model, column, iekf_camera_step (moved, mountings, &unused), 1e-4);
  }
}

static void
test_steady_jacobian (void)
{
  const PelPose mounting = { so3_exp ((Vec3){ 1, -1, 0.5 }), { 0.1, 0.2, -0.1 } };
  const PelPose mountings[] = { mounting, mounting };
  const PelFlightState state = banked_state ();
  PelModel model, unused;
  const CameraStep step = iekf_steady_step (&state, 0.1, mountings, &model);
  for (int column = 0; column < model.input_count; column++) {
    const PelFlightState moved = nudged (state, model.inputs[column]);
    assert_step_follows (&step, &model, column, iekf_steady_step (&moved, 0.1, mountings, &unused),
                         2e-3);
  }
}

static void
test_transition (void)
{
  const PelAircraft aircraft = six_inch ();
  const double step_s = 1e-4;
  for (PelDynamicsKind kind = 0; kind <= PEL_DYNAMICS_TABULATED; kind++) {
    PelDynamics dynamics;
    g_assert_true (pel_dynamics_init (&dynamics, kind, &aircraft, &no_commands));
    PelFlightState end = banked_state ();
    PelModel model;
    iekf_transition (&dynamics, &end, 0, step_s, &model);
    for (int j = 0; j < IEKF_STATES; j++) {
      const PelFlightState from = nudged (banked_state (), j);
      const PelFlightState to = pel_dynamics_step (&dynamics, &from, 0, step_s);
      const Vec3 changes[] = {
        so3_log (mat3_mul (to.T_world_from_body.R, mat3_transpose (end.T_world_from_body.R))),
        vec3_sub (to.T_world_from_body.t_m, end.T_world_from_body.t_m),
        vec3_sub (to.velocity_body_mps, end.velocity_body_mps),
        vec3_sub (to.turn_body_radps, end.turn_body_radps),
      };
      for (int i = 0; i < IEKF_STATES; i++)
        g_assert_cmpfloat_with_epsilon (vec3_get (changes[i / 3], i % 3) / STEP, model.A[i][j],
                                        0.05 * step_s);
    }
  }
}

static void
test_trim (void)
{
  const PelAircraft aircraft = six_inch ();
  for (PelDynamicsKind kind = PEL_DYNAMICS_LINEAR; kind <= PEL_DYNAMICS_TABULATED; kind++) {
    PelDynamics dynamics;
    g_assert_true (pel_dynamics_init (&dynamics, kind, &aircraft, &no_commands));
    PelFlightState level = dynamics.trim, upset = dynamics.trim;
    upset.turn_body_radps = (Vec3){ 0.5, 0.5, 0.5 };
    for (int i = 0; i < 1000; i++) {
      level = pel_dynamics_step (&dynamics, &level, i * 0.01, 0.01);
      upset = pel_dynamics_step (&dynamics, &upset, i * 0.01, 0.01);
    }
    g_assert_cmpfloat (vec3_distance (level.T_world_from_body.t_m, (Vec3){ 112.78, 0, 0 }), <,
                       1e-6);
    g_assert_cmpfloat_with_epsilon (vec3_norm (pel_dynamics_force_mps2 (&dynamics, &level, 0)),
                                    PEL_GRAVITY_MPS2, 1e-6);
    g_assert_cmpfloat (vec3_norm (upset.turn_body_radps), <, 0.05);
  }
}

static bool
read_known (const char *text, PelPriors *priors, GError **error)
{
  g_autoptr (PelYamlFile) file = pel_yaml_file_parse (text, "rig.yaml", error);
  return file != NULL
         && pel_rig_priors_read (pel_yaml_get (pel_yaml_root (file), "known"), NULL, priors, error);
}

static void
test_file (void)
{
  g_autofree PelPriors *priors = g_new0 (PelPriors, 1), *again = g_new0 (PelPriors, 1);
  g_assert_true (read_known ("known: {aircraft: six-inch, controls: [[1, 0, 0, 0], [2, 0, 0.1, 0]],"
                             " start: {position_m: [0, 0, 0], roll_pitch_yaw_deg: [0, 0, 0],"
                             " rates_radps: [1, 2, 3]}}",
                             priors, NULL));
  g_autoptr (GString) text = g_string_new (NULL);
  pel_rig_priors_write (text, priors, NULL);
  g_assert_true (read_known (text->str, again, NULL));
  g_assert_cmpmem (&again->aircraft, sizeof (PelAircraft), &priors->aircraft, sizeof (PelAircraft));
  g_assert_cmpfloat (again->commands.items[1].controls.y, ==, 0.1);
  g_assert_cmpfloat (again->start_turn_body_radps.z, ==, 3);

  static const char *const faults[][3] = {
    { "mass_kg: 0.0544", "mass_kg: -1", "*rig.yaml*mass_kg*positive*" },
    { "mass_kg: 0.0544", "mass_kg: 50", "*cannot fly level*" },
    { "roll_p", "rol_p", "*rol_p*roll_p*" },
    { "[47.9,", "[99,", "*three rising*" },
    { "- [2,", "- [1,", "*times must rise*" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (GString) wrong = g_string_new (text->str);
    g_autoptr (GError) error = NULL;
    g_assert_cmpuint (g_string_replace (wrong, faults[i][0], faults[i][1], 1), ==, 1);
    g_assert_false (read_known (wrong->str, again, &error));
    g_assert_true (g_pattern_match_simple (faults[i][2], error->message));
  }

  /* Whatever a damaged file gives is refused with a reason, or can fly. */
  g_autoptr (GRand) random = g_rand_new_with_seed (4);
  for (int i = 0; i < 200; i++) {
    g_autofree char *damaged = g_strdup (text->str);
    g_autoptr (GError) error = NULL;
    PelDynamics dynamics;
    damaged[g_rand_int_range (random, 0, (int) text->len)] =
        "0e9-[], :x"[g_rand_int_range (random, 0, 10)];
    if (read_known (damaged, again, &error))
      g_assert_true (
          pel_dynamics_init (&dynamics, PEL_DYNAMICS_LINEAR, &again->aircraft, &again->commands));
    else
      g_assert_nonnull (error);
  }
}

static double
rate_error_radps (const Flight *flight)
{
  const PelState *state = &flight->estimate->state;
  g_assert_true (state->has_turn_rate);
  return vec3_distance (state->turn_body_radps,
                        pel_simulator_true_state (flight->source, state->time_ns).imu.gyro_radps);
}

static Flight *
hall_flight (double duration_s, PelSpan blackout)
{
  PelScenario scenario = flight_scenario (1, duration_s);
  scenario.hides_imu = true;
  scenario.feature_count = 60;
  scenario.blackout = blackout;
  return flight_new ("implicit-ekf", pel_simulator_open (&scenario));
}

static void
spoil_some (double time_s, PelFeatures *features)
{
  for (int i = 0; i < features->count; i += 10) {
    features->items[i].u_px += (float) (20 * cos (1000 * time_s + i));
    features->items[i].v_px += (float) (20 * sin (1000 * time_s + i));
  }
  features->items[1].u_px = NAN;
}

static void
test_random_walk (void)
{
  g_autoptr (Flight) flight = hall_flight (3, (PelSpan){ 0 });
  flight->tamper = spoil_some;
  double error_radps = 0, agreement = 0;
  for (int i = 0; i < 20; i++) {
    flight_run (flight, 0.5 + 0.1 * i);
    const PelState *state = &flight->estimate->state;
    const PelTrueState truth = pel_simulator_true_state (flight->source, state->time_ns);
    error_radps += rate_error_radps (flight) / 20;
    agreement +=
        vec3_dot (mat3_transpose_apply (state->T_world_from_body.R, state->velocity_world_mps),
                  vec3_unit (mat3_transpose_apply (truth.T_world_from_body.R, truth.velocity_mps)))
        / 20;
  }
  g_test_message ("rate error %.3f rad/s, direction's cosine %.2f", error_radps, agreement);
  g_assert_cmpfloat (error_radps, <, 0.15);
  g_assert_cmpfloat (agreement, >, 0.7);
  g_assert_cmpint (flight->health_frames[PEL_HEALTH_TRACKING], ==, 0);
  g_assert_cmpint (flight->estimate->state.cause, ==, PEL_CAUSE_NO_SCALE);
  g_assert_cmpfloat (flight->estimate->state.position_covariance_m2.m[0][0], >, 1);
  g_assert_true (flight->estimate->observations[2].has_prediction);
}

static void
test_blackout (void)
{
  g_autoptr (Flight) flight = hall_flight (7, (PelSpan){ 0.5, 5.5 });
  flight_run (flight, 1);
  g_assert_cmpint (flight->estimate->state.cause, ==, PEL_CAUSE_FEW_CORNERS);
  flight_run (flight, 5.5);
  g_assert_cmpint (flight->estimate->state.health, ==, PEL_HEALTH_LOST);
  flight_run (flight, INFINITY);
  g_assert_cmpint (flight->estimate->state.segment, ==, 1);
  g_assert_cmpfloat (rate_error_radps (flight), <, 0.2);
}

static void
test_model_changes (void)
{
  g_autoptr (PelScenarioFile) file = pel_scenario_file_load ("demo:roll-doublet", NULL);
  g_autoptr (Flight) flight =
      flight_new ("implicit-ekf", pel_scenario_file_open (file, 0, 1, false, NULL));
  flight->settings = flight->source->info.rig->settings;
  flight->settings.priors.aircraft.mass_kg = 0;
  flight_configure (flight);
  g_autofree PelFeatures *features = g_new (PelFeatures, 1);
  const PelState *state = NULL;
  for (int frame = 0; frame < 40; frame++) {
    if (frame == 2) {
      g_assert_cmpint (state->cause, ==, PEL_CAUSE_NO_AIRCRAFT);
      g_assert_false (state->has_pose);
      flight->settings.priors.aircraft = six_inch ();
    }
    if (frame == 20)
      pel_settings_set (&flight->settings, PEL_PARAM_IMPLICIT_MODEL, PEL_DYNAMICS_LINEAR);
    flight_configure (flight);
    pel_simulator_features (flight->source, frame * PEL_NS_PER_S / 10, features, NULL);
    state = &pel_estimator_add_frame (flight->estimator, features)->state;
  }
  g_assert_cmpint (state->health, ==, PEL_HEALTH_TRACKING);
  g_assert_cmpint (state->segment, ==, 0);
  g_assert_cmpfloat_with_epsilon (vec3_norm (state->velocity_world_mps), 11.3, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/implicit/jacobian/constraint", test_constraint_jacobian);
  g_test_add_func ("/implicit/jacobian/step", test_step_jacobian);
  g_test_add_func ("/implicit/jacobian/steady", test_steady_jacobian);
  g_test_add_func ("/implicit/jacobian/transition", test_transition);
  g_test_add_func ("/implicit/aircraft/trim", test_trim);
  g_test_add_func ("/implicit/aircraft/file", test_file);
  g_test_add_func ("/implicit/random-walk", test_random_walk);
  g_test_add_func ("/implicit/blackout", test_blackout);
  g_test_add_func ("/implicit/model-changes", test_model_changes);
  return g_test_run ();
}
