/* camera-centric: its Jacobians, its filter on simulated corners, and its GPS correction. */
#include "estimator/methods/centric/gps-map.h"
#include "estimator/methods/centric/model.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#define STATES (CENTRIC_POINTS + CENTRIC_POINT_STATES)
#define STEP 1e-6

typedef struct {
  PelInertial body;
  PelPose world;
  CentricPoint point;
  Vec3 vector;
} State;

typedef enum { PREDICT, COMPOSE, REPORT, COMPOSE_POINT, SIGHT, LOCATE, EQUATIONS } Equation;

static State
evaluate (Equation equation, const double *errors, PelModel *model)
{
  const PelPose mounting = { so3_exp ((Vec3){ 0.3, -0.2, 0.5 }), { 0.1, 0.2, -0.3 } };
  const PelImuDelta delta = {
    0.1, so3_exp ((Vec3){ 0.1, 0, 0.2 }), { 0.1, 0.2, 0 }, .velocity_mps = { 1, -1, 2 }
  };
  State s = { .body = { 0,
                        { so3_exp ((Vec3){ -0.2, 0.1, 0.4 }), { 1, -2, 0.5 } },
                        .velocity_world_mps = { 3, 1, -2 } },
              .world = { so3_exp ((Vec3){ 1, 0.5, -0.7 }), { -5, 4, 9 } },
              .point = { { 0.5, -1, 2 }, 0.3, 0.4, -0.6 } };
  pel_inertial_add_errors (&s.body, errors);
  pel_pose_add_errors (&s.world, errors + CENTRIC_WORLD);
  centric_point_add_errors (&s.point, errors + CENTRIC_POINTS);
  const PelPose pose = s.body.T_world_from_body;
  if (equation == PREDICT)
    centric_predict (&s.body, &s.world, &delta, model);
  else if (equation == COMPOSE)
    centric_compose (&s.body, &s.world, mounting, model);
  else if (equation == REPORT)
    s.body = centric_body_in_world (&s.body, &s.world, model);
  else if (equation == COMPOSE_POINT)
    centric_point_compose (&s.point, CENTRIC_POINTS, pose, mounting, model);
  else if (equation == SIGHT)
    s.vector = centric_point_sight (&s.point, CENTRIC_POINTS, pose, mounting, model);
  else
    s.vector = centric_point_in_world (&s.point, CENTRIC_POINTS, &s.world, model);
  return s;
}

static void
subtract (Equation equation, const State *a, const State *b, double *outputs)
{
  if (equation >= SIGHT) {
    vec3_store (outputs, vec3_sub (a->vector, b->vector));
  } else if (equation == COMPOSE_POINT) {
    vec3_store (outputs, vec3_sub (a->point.origin_m, b->point.origin_m));
    outputs[CENTRIC_INVERSE_DEPTH] = a->point.inverse_depth_pm - b->point.inverse_depth_pm;
    outputs[CENTRIC_ELEVATION] = a->point.elevation_rad - b->point.elevation_rad;
    outputs[CENTRIC_AZIMUTH] = a->point.azimuth_rad - b->point.azimuth_rad;
  } else {
    pel_inertial_errors (&a->body, &b->body, outputs);
    vec3_store (outputs + CENTRIC_WORLD,
                so3_log (mat3_mul (a->world.R, mat3_transpose (b->world.R))));
    vec3_store (outputs + CENTRIC_WORLD + 3, vec3_sub (a->world.t_m, b->world.t_m));
  }
}

static void
test_jacobians (void)
{
  for (Equation equation = 0; equation < EQUATIONS; equation++)
    for (int state = 0; state < STATES; state++) {
      PelModel model, unused;
      double errors[STATES] = { 0 }, change[STATES] = { 0 };
      const State mean = evaluate (equation, errors, &model);
      errors[state] = STEP;
      const State moved = evaluate (equation, errors, &unused);
      subtract (equation, &moved, &mean, change);
      for (int row = 0; row < model.output_count; row++) {
        double slope = 0;
        for (int i = 0; i < model.input_count; i++)
          slope += model.inputs[i] == state ? model.A[row][i] : 0;
        g_assert_cmpfloat_with_epsilon (slope, change[row] / STEP, 1e-4);
      }
    }
}

static void
test_new_point (void)
{
  const Vec3 ray = vec3_unit ((Vec3){ 0.4, -0.5, 1 }), noise[2] = { { STEP, STEP, 0 } };
  PelModel model, unused;
  const CentricPoint point = centric_point_new (ray, noise, 0.5, 0.2, &model);
  const CentricPoint moved =
      centric_point_new (vec3_unit (vec3_add (ray, noise[0])), noise, 0.5, 0.2, &unused);
  const double up = (moved.elevation_rad - point.elevation_rad) / STEP;
  const double right = (moved.azimuth_rad - point.azimuth_rad) / STEP;
  g_assert_cmpfloat_with_epsilon (model.noise[4][5] / STEP / STEP, up * right, 1e-4);
  g_assert_cmpfloat_with_epsilon (model.noise[5][5] / STEP / STEP, right * right, 1e-4);
  const PelPose here = pel_pose_identity ();
  assert_vec3_near (centric_point_in_world (&point, 0, &here, &unused), vec3_scale (ray, 2), 1e-12);
}

static void
test_tracks (void)
{
  PelScenario scenario = flight_scenario (1, 8);
  scenario.feature_count = 50;
  scenario.rests[0] = (PelSpan){ 0, 2 };
  g_autoptr (Flight) flight = flight_new ("camera-centric", pel_simulator_open (&scenario));
  for (int landmarks = 25; landmarks >= 15; landmarks -= 10) {
    pel_settings_set (&flight->settings, PEL_PARAM_INVERSE_DEPTH_LANDMARKS, landmarks);
    flight_configure (flight);
    flight_run (flight, flight->time_s + 5);
  }
  g_assert_cmpint (flight->now.state.health, ==, PEL_HEALTH_TRACKING);
  g_assert_cmpint (flight->now.state.segment, ==, 0);
  g_assert_cmpint (flight->now.state.landmark_count, >, 3);
  g_assert_cmpint (flight->now.state.landmark_count, <=, 15);
  g_assert_cmpfloat (flight_ate_m (flight), <, 0.15);
  g_assert_false (flight->estimate->place.is_known);
}

/* The rig flies north. Its filter calls that x, is 10 % short, and climbs. One fix is wild. */
static void
test_gps (const void *corrects)
{
  const PelGpsFix origin = { 45, -76, .altitude_m = 100 };
  g_autofree GpsMap *map = g_new0 (GpsMap, 1);
  g_autofree PelEstimate *estimate = g_new0 (PelEstimate, 1);
  map->corrects = corrects != NULL;
  map->interval_s = 5;
  for (int second = 0; second <= 60; second++) {
    const Vec3 true_m = { second == 33 ? 500 : 0, 20.0 * second, 0 };
    const Vec3 believed_m = { 18.0 * second, 0, 0.2 * second };
    gps_map_add_fix (map, &(PelSample){ PEL_SAMPLE_GPS, second * PEL_NS_PER_S,
                                        .gps = pel_fix_from_local (origin, true_m) });
    estimate->state = (PelState){ .time_ns = second * PEL_NS_PER_S,
                                  .has_pose = true,
                                  .T_world_from_body = { mat3_identity (), believed_m } };
    estimate->revised_map = NULL;
    estimate->retired_count = 1;
    estimate->retired[0].position_world_m = vec3_add (believed_m, (Vec3){ 0, 0, -90 });
    gps_map_add_frame (map, estimate);
  }
  g_assert_true (estimate->place.is_known);
  const PelPose T_local_from_world = estimate->place.T_local_from_world;
  const Vec3 end_m = pel_pose_apply (T_local_from_world, estimate->state.T_world_from_body.t_m);
  assert_vec3_near (end_m, (corrects != NULL ? (Vec3){ 0, 1200, 0 } : (Vec3){ 0, 1080, 12 }), 2);
  g_assert_true ((estimate->revised_map != NULL) == (corrects != NULL));
  for (int i = 0; estimate->revised_map != NULL && i < 60; i++)
    assert_vec3_near (
        pel_pose_apply (T_local_from_world, estimate->revised_map[i].position_world_m),
        ((Vec3){ 0, 20.0 * i, -100 }), 2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/centric/jacobians", test_jacobians);
  g_test_add_func ("/centric/new-point", test_new_point);
  g_test_add_func ("/centric/tracks", test_tracks);
  g_test_add_data_func ("/centric/gps/corrects", "corrects", test_gps);
  g_test_add_data_func ("/centric/gps/only-places", NULL, test_gps);
  return g_test_run ();
}
