#include "devices/simulator/path.h"
#include "devices/simulator/scene.h"
#include "tests/support/support.h"

/* Every kind of motion, one after another. */
static PelPath
varied_path (uint64_t seed, bool lands)
{
  PelScenario scenario = pel_scenario_default (seed);
  scenario.rests[0] = (PelSpan){ 0, 2 };
  scenario.cruise = (PelSpan){ 8, 3 };
  scenario.pivot = (PelSpan){ 16, 3 };
  scenario.rests[1] = (PelSpan){ 24, 2 };
  scenario.lands = lands;
  scenario.pace = 1.3;
  return pel_path_make (&scenario, &(PelRandom){ seed });
}

static void
test_derivatives (void)
{
  const double h_s = 1e-5;
  for (int lands = 0; lands < 2; lands++) {
    const PelPath path = varied_path (7, lands);
    for (int step = 0; step < 600; step++) {
      const double time_s = 0.05 * step;
      const PelTrueState before = pel_path_at (&path, time_s - h_s);
      const PelTrueState now = pel_path_at (&path, time_s);
      const PelTrueState after = pel_path_at (&path, time_s + h_s);
      const PelPose T0 = before.T_world_from_body, T1 = after.T_world_from_body;
      assert_vec3_near (now.velocity_mps, vec3_scale (vec3_sub (T1.t_m, T0.t_m), 0.5 / h_s), 1e-7);
      const Vec3 turn_rad = so3_log (mat3_mul (mat3_transpose (T0.R), T1.R));
      assert_vec3_near (now.imu.gyro_radps, vec3_scale (turn_rad, 0.5 / h_s), 1e-7);
      Vec3 force_mps2 = vec3_scale (vec3_sub (after.velocity_mps, before.velocity_mps), 0.5 / h_s);
      force_mps2.z += PEL_GRAVITY_MPS2;
      assert_vec3_near (mat3_apply (now.T_world_from_body.R, now.imu.accel_mps2), force_mps2, 1e-4);
    }
  }
}

static void
test_special_motion (void)
{
  const PelPath path = varied_path (3, true);
  const Vec3 zero = { 0, 0, 0 }, up_mps2 = { 0, 0, PEL_GRAVITY_MPS2 };
  for (int step = 0; step <= 10; step++) {
    const PelTrueState rest = pel_path_at (&path, 24 + 0.2 * step);
    assert_vec3_near (rest.velocity_mps, zero, 1e-12);
    assert_vec3_near (rest.imu.gyro_radps, zero, 1e-12);
    assert_vec3_near (rest.imu.accel_mps2, up_mps2, 1e-12);
    g_assert_cmpfloat (rest.T_world_from_body.t_m.z, <, 0.3);

    const PelTrueState cruise = pel_path_at (&path, 8 + 0.3 * step);
    assert_vec3_near (cruise.velocity_mps, ((Vec3){ 0.8, 0, 0 }), 1e-12);
    assert_vec3_near (cruise.imu.gyro_radps, zero, 1e-12);

    const PelTrueState pivot = pel_path_at (&path, 16 + 0.3 * step);
    assert_vec3_near (pivot.velocity_mps, zero, 1e-12);
    g_assert_cmpfloat (vec3_norm (pivot.imu.gyro_radps), >, 0.02);
  }
}

static void
test_stays_clear (void)
{
  const PelBox *boxes = pel_scene_boxes (), *hall = &boxes[PEL_SCENE_BOXES - 1];
  for (uint64_t seed = 0; seed < 30; seed++) {
    const PelPath path = varied_path (seed, true);
    for (int step = 0; step < 300; step++) {
      const Vec3 p_m = pel_path_at (&path, 0.2 * step).T_world_from_body.t_m;
      for (int i = 0; i < hall->face_count; i++)
        g_assert_cmpfloat (
            vec3_dot (hall->faces[i].normal, vec3_sub (p_m, hall->faces[i].origin_m)), >, 0.2);
      for (const PelBox *box = boxes; box < hall; box++)
        g_assert_cmpfloat (pel_box_distance_m (box, p_m), >, 0.4);
    }
  }
}

/* An estimator cannot find scale or biases unless every axis moves from the start. */
static void
test_excites_all_axes (void)
{
  for (uint64_t seed = 0; seed < 30; seed++) {
    const PelScenario scenario = pel_scenario_default (seed);
    const PelPath path = pel_path_make (&scenario, &(PelRandom){ seed });
    for (int axis = 0; axis < 3; axis++) {
      double peak_radps = 0, peak_mps2 = 0;
      for (int step = 0; step < 30; step++) {
        const PelTrueState state = pel_path_at (&path, 0.1 * step);
        Vec3 accel_mps2 = mat3_apply (state.T_world_from_body.R, state.imu.accel_mps2);
        accel_mps2.z -= PEL_GRAVITY_MPS2;
        peak_radps = fmax (peak_radps, fabs (vec3_get (state.imu.gyro_radps, axis)));
        peak_mps2 = fmax (peak_mps2, fabs (vec3_get (accel_mps2, axis)));
      }
      g_assert_true (peak_radps > 0.04 && peak_radps < 1);
      g_assert_true (peak_mps2 > 0.2 && peak_mps2 < 2);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/path/derivatives", test_derivatives);
  g_test_add_func ("/path/special-motion", test_special_motion);
  g_test_add_func ("/path/stays-clear", test_stays_clear);
  g_test_add_func ("/path/excites-all-axes", test_excites_all_axes);
  return g_test_run ();
}
