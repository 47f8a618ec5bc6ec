/* The landmark of inverse-depth-ukf, and the rays that both unscented filters measure. */
#include "estimator/methods/unscented/core.h"
#include "estimator/methods/unscented/ray-landmark.h"
#include "tests/estimator/filter/perturb.h"

#define TRIALS 20

static const Vec3 no_noise[2];

static Vec3
column (const PelModel *model, int row, int input)
{
  return (Vec3){ model->A[row][input], model->A[row + 1][input], model->A[row + 2][input] };
}

static void
test_birth (void)
{
  PelRandom random = { 1 };
  for (int trial = 0; trial < TRIALS; trial++) {
    const PelPose body = random_pose (&random, 2, 5), mounting = random_pose (&random, 2, 0.3);
    const Vec3 ray = vec3_unit (pel_random_normal3 (&random, 1));
    PelModel model, unused;
    const RayLandmark point = ray_landmark_new (body, mounting, ray, no_noise, 0.2, &model);
    assert_vec3_near (ray_landmark_sight_cam (&point, pel_pose_mul (body, mounting)), ray, 1e-12);
    for (int error = 0; error < 6; error++) {
      const RayLandmark moved =
          ray_landmark_new (perturbed_pose (body, error), mounting, ray, no_noise, 0.2, &unused);
      const Vec3 turn = slope (moved.ray_world, point.ray_world);
      const Vec3 expected = { vec3_dot (turn, point.across_world[0]),
                              vec3_dot (turn, point.across_world[1]), 0 };
      assert_vec3_near (column (&model, RAY_ANCHOR, error),
                        slope (moved.anchor_world_m, point.anchor_world_m), 1e-5);
      assert_vec3_near (column (&model, RAY_DIRECTION, error), expected, 1e-5);
    }
  }
}

static void
test_position (void)
{
  PelRandom random = { 2 };
  for (int trial = 0; trial < TRIALS; trial++) {
    PelModel model, unused;
    const RayLandmark point = ray_landmark_new (random_pose (&random, 2, 5), pel_pose_identity (),
                                                (Vec3){ 0, 0, 1 }, no_noise, 0.25, &unused);
    const Vec3 position_m = ray_landmark_in_world (&point, 0, &model);
    g_assert_cmpfloat_with_epsilon (vec3_distance (position_m, point.anchor_world_m), 4, 1e-12);
    for (int error = 0; error < RAY_STATES; error++) {
      double errors[RAY_STATES] = { 0 };
      errors[error] = STEP;
      RayLandmark moved = point;
      ray_landmark_add_errors (&moved, errors);
      assert_vec3_near (column (&model, 0, error),
                        slope (ray_landmark_in_world (&moved, 0, &unused), position_m), 1e-3);
    }
  }
}

/* Azimuth and elevation would fail here. */
static void
test_straight_down (void)
{
  const Vec3 noise[2] = { { 0.002, 0, 0 }, { 0, 0.002, 0 } };
  PelModel model;
  RayLandmark point = ray_landmark_new (pel_pose_identity (), pel_pose_identity (),
                                        (Vec3){ 0, 0, -1 }, noise, 0.01, &model);
  for (int i = RAY_DIRECTION; i < RAY_INVERSE_DEPTH; i++)
    g_assert_cmpfloat_with_epsilon (sqrt (model.noise[i][i]), 0.002, 1e-12);
  for (int i = 0; i < 100; i++)
    ray_landmark_add_errors (&point, (const double[RAY_STATES]){ [RAY_DIRECTION] = 0.1, -0.2 });
  g_assert_cmpfloat_with_epsilon (vec3_norm (point.ray_world), 1, 1e-12);
  assert_vec3_near (vec3_cross (point.across_world[0], point.across_world[1]), point.ray_world,
                    1e-12);
}

static void
test_sighting (void)
{
  g_autofree UkfCore *core = g_new0 (UkfCore, 1);
  PelCamera *camera = &core->calibration.camera;
  *camera = pel_camera_from_fov (640, 480, 1.2, 0.9);
  camera->lens = PEL_LENS_RADTAN;
  camera->distortion[0] = -0.1;
  UkfSighting sighting;
  g_assert_true (ukf_sight (core, &(PelFeature){ .u_px = 70, .v_px = 400 }, &sighting));
  for (int i = 0; i < 2; i++) {
    Vec3 ray;
    g_assert_true (pel_camera_unproject (camera, 70 + 0.1 * (i == 0), 400 + 0.1 * (i == 1), &ray));
    assert_vec3_near (vec3_scale (vec3_sub (ray, sighting.ray_cam), 10), sighting.dray_duv[i],
                      1e-6);
  }
  g_assert_false (ukf_sight (core, &(PelFeature){ .rejected = true }, &sighting));
  g_assert_false (ukf_sight (core, &(PelFeature){ .u_px = NAN }, &sighting));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ray-landmark/birth", test_birth);
  g_test_add_func ("/ray-landmark/position", test_position);
  g_test_add_func ("/ray-landmark/straight-down", test_straight_down);
  g_test_add_func ("/ray-landmark/sighting", test_sighting);
  return g_test_run ();
}
