#include "estimator/filter/anchored-point.h"
#include "estimator/filter/keyframe.h"
#include "tests/estimator/filter/perturb.h"

static const PelCamera camera = {
  PEL_LENS_RADTAN, 752, 480, 460, 455, 370, 245, { -0.28, 0.07, 2e-4, 2e-5 }
};

typedef struct {
  PelAnchoredPoint point;
  PelPose anchor, observer;
} Scene;

#define SCENE_ERRORS 15 /* the point, the observer, the anchor */

static Scene
random_scene (uint64_t seed)
{
  PelRandom random = { seed };
  Scene scene = { .point = pel_point_new (vec3_unit ((Vec3){ 0.2, -0.1, 1 }), 0.3) };
  pel_point_correct (&scene.point, pel_random_normal3 (&random, 0.03));
  scene.anchor = random_pose (&random, 1, 5);
  scene.observer = pel_pose_mul (scene.anchor, random_pose (&random, 0.1, 0.3));
  return scene;
}

static Scene
perturbed_scene (Scene scene, int error)
{
  if (error < 3)
    pel_point_correct (&scene.point, step_along (error));
  scene.observer = perturbed_pose (scene.observer, error - 3);
  scene.anchor = perturbed_pose (scene.anchor, error - 9);
  return scene;
}

static double
gradient_entry (const PelPointGradient *g, int error)
{
  const Vec3 parts[] = { g->point, g->attitude, g->position, g->anchor_attitude,
                         vec3_scale (g->position, -1) };
  return vec3_get (parts[error / 3], error % 3);
}

static PelPointProjection
project (Scene scene)
{
  PelPointProjection projection;
  g_assert_true (
      pel_point_project (&scene.point, &camera, &scene.anchor, &scene.observer, &projection));
  return projection;
}

static Vec3
in_world (Scene scene)
{
  PelPointGradient gradient[3];
  return pel_point_in_world (&scene.point, &scene.anchor, gradient);
}

static void
test_projection (void)
{
  for (uint64_t seed = 0; seed < 10; seed++) {
    const Scene scene = random_scene (seed);
    const PelPointProjection at = project (scene);
    double uv_px[2];
    g_assert_true (pel_camera_project (
        &camera, pel_pose_apply_inverse (scene.observer, in_world (scene)), uv_px, NULL, NULL));
    for (int i = 0; i < 2; i++) {
      g_assert_cmpfloat_with_epsilon (at.uv_px[i], uv_px[i], 1e-9);
      for (int error = 0; error < SCENE_ERRORS; error++)
        g_assert_cmpfloat_with_epsilon (
            (project (perturbed_scene (scene, error)).uv_px[i] - at.uv_px[i]) / STEP,
            gradient_entry (&at.gradient[i], error), 1e-2);
    }
  }
}

static void
test_reanchor (void)
{
  for (uint64_t seed = 0; seed < 10; seed++) {
    const Scene scene = random_scene (seed);
    Scene moved = { scene.point, scene.observer, scene.observer };
    PelPointGradient gradient[3], unused[3];
    pel_point_reanchor (&moved.point, &scene.anchor, &scene.observer, gradient);
    assert_vec3_near (in_world (moved), in_world (scene), 1e-9);
    for (int error = 0; error < SCENE_ERRORS; error++) {
      Scene other = perturbed_scene (scene, error);
      pel_point_reanchor (&other.point, &other.anchor, &other.observer, unused);
      const Vec3 ray_slope = slope (other.point.ray_cam, moved.point.ray_cam);
      const double slopes[3] = { vec3_dot (ray_slope, moved.point.across[0]),
                                 vec3_dot (ray_slope, moved.point.across[1]),
                                 (other.point.inverse_depth_pm - moved.point.inverse_depth_pm)
                                     / STEP };
      for (int i = 0; i < 3; i++)
        g_assert_cmpfloat_with_epsilon (slopes[i], gradient_entry (&gradient[i], error), 1e-5);
    }
  }
}

static void
test_in_world (void)
{
  const Scene scene = random_scene (1);
  PelPointGradient gradient[3];
  const Vec3 at_m = pel_point_in_world (&scene.point, &scene.anchor, gradient);
  for (int error = 0; error < SCENE_ERRORS; error++)
    for (int i = 0; i < 3 && (error < 3 || error >= 9); i++)
      g_assert_cmpfloat_with_epsilon (
          vec3_get (slope (in_world (perturbed_scene (scene, error)), at_m), i),
          gradient_entry (&gradient[i], error) * (error >= 12 ? -1 : 1), 1e-3);
}

static void
test_triangulate (void)
{
  PelRandom random = { 5 };
  Scene scene = random_scene (2);
  PelPose poses[6];
  PelView views[6];
  for (int baseline = 1; baseline >= 0; baseline--) {
    for (int k = 0; k < 6; k++) {
      poses[k] = k == 0 ? scene.anchor
                        : pel_pose_mul (scene.anchor, random_pose (&random, 0.05, 0.2 * baseline));
      scene.observer = poses[k];
      const PelPointProjection seen = project (scene);
      views[k] = (PelView){ &poses[k], { seen.uv_px[0], seen.uv_px[1] } };
    }
    Scene found = scene;
    PelPointFit fit;
    g_assert_true (pel_point_triangulate (&found.point, &camera, views, 6, &fit));
    g_assert_cmpfloat (fit.squared_error_px2, <, 1e-6);
    if (baseline)
      assert_vec3_near (in_world (found), in_world (scene), 1e-6);
    else /* turning alone says nothing about depth */
      g_assert_cmpfloat (fit.covariance.m[2][2], >, 10);
  }
}

static void
test_exposure (void)
{
  PelRandom random = { 9 };
  const PelKeyframe keyframe = {
    1000, 1000, random_pose (&random, 1, 3), { 0.5, -1, 0.3 }, { 1, 2, -0.5 }
  };
  const PelCalibration calibration = { .T_body_from_cam = random_pose (&random, 1, 0.2),
                                       .time_offset_s = 0.02 };
  const PelExposure at = pel_keyframe_exposure (&keyframe, &calibration);
  for (int error = 0; error < 13; error++) { /* the body, the mounting, the offset */
    PelKeyframe k = keyframe;
    PelCalibration c = calibration;
    k.T_world_from_body = perturbed_pose (k.T_world_from_body, error);
    c.T_body_from_cam = perturbed_pose (c.T_body_from_cam, error - 6);
    c.time_offset_s += error == 12 ? STEP : 0;
    const Vec3 axis = vec3_scale (step_along (error), 1 / STEP), none = { 0 };
    const Vec3 turned = mat3_apply (at.R_world_from_body, axis);
    const Vec3 attitudes[] = { axis, none, turned, none, at.turn_world_radps };
    const Vec3 positions[] = { vec3_cross (axis, at.lever_world_m), axis, none, turned,
                               at.velocity_world_mps };
    const PelPose T = pel_keyframe_exposure (&k, &c).T_world_from_cam;
    assert_vec3_near (rotation_slope (T.R, at.T_world_from_cam.R), attitudes[error / 3], 1e-5);
    assert_vec3_near (slope (T.t_m, at.T_world_from_cam.t_m), positions[error / 3], 1e-5);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/anchored-point/projection", test_projection);
  g_test_add_func ("/anchored-point/reanchor", test_reanchor);
  g_test_add_func ("/anchored-point/in-world", test_in_world);
  g_test_add_func ("/anchored-point/triangulate", test_triangulate);
  g_test_add_func ("/keyframe/exposure", test_exposure);
  return g_test_run ();
}
