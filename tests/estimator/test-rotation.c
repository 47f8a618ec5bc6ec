#include "estimator/math/random.h"
#include "tests/support/support.h"

/* On both sides of each switch of formula, and up to a half turn. */
static const double angles_rad[] = { 0, 1e-12, 1e-6, 0.99e-3, 1.01e-3, 0.3, 2, M_PI - 1e-7 };

static Vec3
random_axis (PelRandom *random)
{
  return vec3_unit (pel_random_normal3 (random, 1));
}

static Mat3
random_rotation (PelRandom *random)
{
  return so3_exp (pel_random_normal3 (random, 2));
}

static void
assert_mat3_near (Mat3 a, Mat3 b, double tolerance)
{
  for (int row = 0; row < 3; row++)
    assert_vec3_near (mat3_row (a, row), mat3_row (b, row), tolerance);
}

static void
test_values (void)
{
  const Mat3 quarter_turn = { { { 0, -1, 0 }, { 1, 0, 0 }, { 0, 0, 1 } } };
  assert_mat3_near (so3_exp ((Vec3){ 0, 0, M_PI_2 }), quarter_turn, 1e-15);
  assert_mat3_near (so3_from_quat ((Quat){ 3, 0, 0, 3 }), quarter_turn, 1e-15);
  assert_mat3_near (so3_from_euler ((Vec3){ 0, 0, M_PI_2 }), quarter_turn, 1e-15);
  /* Roll first, then yaw: x goes to y, y to z and z to x. */
  const Mat3 cycle = { { { 0, 0, 1 }, { 1, 0, 0 }, { 0, 1, 0 } } };
  assert_mat3_near (so3_from_euler ((Vec3){ M_PI_2, 0, M_PI_2 }), cycle, 1e-15);
  const Quat q = so3_to_quat (cycle);
  g_assert_cmpfloat_with_epsilon (q.w, 0.5, 1e-15);
  assert_vec3_near (((Vec3){ q.x, q.y, q.z }), ((Vec3){ 0.5, 0.5, 0.5 }), 1e-15);
  g_assert_cmpfloat_with_epsilon (fabs (so3_log (mat3_diagonal (-1, 1, -1)).y), M_PI, 1e-15);
}

static void
test_round_trips (void)
{
  PelRandom random = { 1 };
  for (size_t i = 0; i < 50 * G_N_ELEMENTS (angles_rad); i++) {
    const double size_rad = angles_rad[i % G_N_ELEMENTS (angles_rad)];
    const Vec3 angle_rad = vec3_scale (random_axis (&random), size_rad);
    const Mat3 R = so3_exp (angle_rad);
    assert_mat3_near (mat3_mul (R, mat3_transpose (R)), mat3_identity (), 1e-14);
    assert_vec3_near (so3_log (R), angle_rad, 1e-12 * size_rad);
    g_assert_cmpfloat (so3_to_quat (R).w, >=, 0);
    assert_mat3_near (so3_from_quat (so3_to_quat (R)), R, 1e-14);
    assert_mat3_near (so3_from_euler (so3_to_euler (R)), R, 1e-12);
  }
}

/* Pointing straight up or down, roll and yaw turn about the same axis. */
static void
test_euler_at_the_poles (void)
{
  for (int sign = -1; sign <= 1; sign += 2) {
    const Mat3 R = so3_renormalise (so3_from_euler ((Vec3){ 0.4, sign * M_PI_2, -1.1 }));
    assert_mat3_near (so3_from_euler (so3_to_euler (R)), R, 1e-7);
  }
}

static void
test_left_jacobian (void)
{
  const double h = 1e-6;
  PelRandom random = { 2 };
  for (size_t i = 0; i < G_N_ELEMENTS (angles_rad); i++) {
    const Vec3 angle_rad = vec3_scale (random_axis (&random), angles_rad[i]);
    for (int axis = 0; axis < 3; axis++) {
      const Vec3 unit = mat3_column (mat3_identity (), axis);
      const Mat3 above = so3_exp (vec3_add_scaled (angle_rad, unit, h));
      const Mat3 below = so3_exp (vec3_add_scaled (angle_rad, unit, -h));
      const Vec3 numeric = vec3_scale (so3_log (mat3_mul (above, mat3_transpose (below))), 0.5 / h);
      assert_vec3_near (mat3_column (so3_left_jacobian (angle_rad), axis), numeric, 1e-8);
    }
  }
}

static void
test_between (void)
{
  PelRandom random = { 3 };
  for (int i = 0; i < 60; i++) {
    const Vec3 from = i < 9 ? mat3_column (mat3_identity (), i / 3) : random_axis (&random);
    const Vec3 to = i % 3 == 0 ? random_axis (&random) : vec3_scale (from, i % 3 == 1 ? 1 : -1);
    const Mat3 R = so3_between (vec3_scale (from, 3), vec3_scale (to, 0.2));
    assert_vec3_near (mat3_apply (R, from), to, 1e-12);
    g_assert_cmpfloat_with_epsilon (cos (vec3_norm (so3_log (R))), vec3_dot (from, to), 1e-12);
  }
}

static void
test_slerp_and_renormalise (void)
{
  PelRandom random = { 4 };
  const Mat3 R = random_rotation (&random);
  const Vec3 step_rad = { 0.9, -1.2, 0.4 };
  assert_mat3_near (so3_slerp (R, mat3_mul (R, so3_exp (step_rad)), 0.25),
                    mat3_mul (R, so3_exp (vec3_scale (step_rad, 0.25))), 1e-14);
  const Mat3 mended = so3_renormalise (mat3_add_scaled (R, random_rotation (&random), 1e-5));
  assert_mat3_near (mat3_mul (mended, mat3_transpose (mended)), mat3_identity (), 1e-14);
  assert_mat3_near (mended, R, 1e-4);
}

static void
test_poses (void)
{
  PelRandom random = { 5 };
  const PelPose T_a_from_b = { random_rotation (&random), { 1, -2, 3 } };
  const PelPose T_b_from_c = { random_rotation (&random), { 0.5, 4, -1 } };
  const Vec3 p_c = { -3, 0.2, 7 };
  const Vec3 p_b = pel_pose_apply (T_b_from_c, p_c), p_a = pel_pose_apply (T_a_from_b, p_b);
  assert_vec3_near (pel_pose_apply (T_a_from_b, (Vec3){ 0, 0, 0 }), T_a_from_b.t_m, 0);
  assert_vec3_near (pel_pose_apply (pel_pose_mul (T_a_from_b, T_b_from_c), p_c), p_a, 1e-13);
  assert_vec3_near (pel_pose_apply_inverse (T_a_from_b, p_a), p_b, 1e-13);
  assert_vec3_near (pel_pose_apply (pel_pose_inverse (T_a_from_b), p_a), p_b, 1e-13);
}

static void
test_matrices (void)
{
  const Mat3 A = { { { 2, -1, 0 }, { 4, 3, 1 }, { 0, 5, -2 } } };
  const Vec3 a = { 1, 2, 3 }, b = { -2, 0, 5 };
  g_assert_cmpfloat (mat3_determinant (A), ==, -30);
  assert_vec3_near (mat3_apply (mat3_skew (a), b), ((Vec3){ 10, -11, 4 }), 0);
  Mat3 inverse = { 0 };
  g_assert_true (mat3_invert (A, &inverse));
  assert_mat3_near (mat3_mul (A, inverse), mat3_identity (), 1e-15);
  g_assert_false (mat3_invert (mat3_outer (a, b), &inverse));
  g_assert_false (mat3_invert (mat3_diagonal (1, NAN, 1), &inverse));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/rotation/values", test_values);
  g_test_add_func ("/rotation/round-trips", test_round_trips);
  g_test_add_func ("/rotation/euler-at-the-poles", test_euler_at_the_poles);
  g_test_add_func ("/rotation/left-jacobian", test_left_jacobian);
  g_test_add_func ("/rotation/between", test_between);
  g_test_add_func ("/rotation/slerp-and-renormalise", test_slerp_and_renormalise);
  g_test_add_func ("/rotation/poses", test_poses);
  g_test_add_func ("/rotation/matrices", test_matrices);
  return g_test_run ();
}
