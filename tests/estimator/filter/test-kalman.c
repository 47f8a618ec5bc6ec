#include "estimator/filter/kalman.h"
#include "tests/support/support.h"

#define assert_near(a, b) g_assert_cmpfloat_with_epsilon (a, b, 1e-9)

static PelKalman kalman;

/* States x ~ 2, y ~ 1, their sum plus a noise of 1, and a clone of x. */
static void
set_up (void)
{
  kalman = (PelKalman){ 0 };
  pel_kalman_append_prior (&kalman, 2);
  pel_kalman_append_prior (&kalman, 1);
  PelModel model;
  pel_model_init (&model, 2);
  pel_model_add_inputs (&model, 0, 2);
  model.A[0][0] = model.A[0][1] = model.A[1][0] = model.noise[0][0] = 1;
  pel_kalman_transform (&kalman, &model, 2);
}

static void
test_transform_and_remove (void)
{
  set_up ();
  assert_near (kalman.P[2][2], 6);
  assert_near (kalman.P[2][3], 4);
  pel_kalman_remove (&kalman, 0, 1);
  g_assert_cmpint (kalman.count, ==, 3);
  const Mat3 P = pel_kalman_block (&kalman, 0, 0);
  assert_vec3_near (mat3_row (P, 0), ((Vec3){ 1, 1, 0 }), 1e-12);
  assert_vec3_near (mat3_row (P, 1), ((Vec3){ 1, 6, 4 }), 1e-12);
}

static void
test_sequential_update (void)
{
  set_up ();
  PelModel model;
  pel_model_init (&model, 1);
  pel_model_add_inputs (&model, 2, 1);
  model.A[0][0] = 1;
  model.noise[0][0] = 4;
  double nis, correction[4];
  g_assert_false (pel_kalman_update (&kalman, &model, (double[]){ 20 }, 9, &nis));
  assert_near (nis, 40);
  /* Together these are one measurement of 4, with variance 2. */
  g_assert_true (pel_kalman_update (&kalman, &model, (double[]){ 3 }, 9, NULL));
  g_assert_true (pel_kalman_update (&kalman, &model, (double[]){ 5 }, 9, NULL));
  pel_kalman_take_correction (&kalman, correction);
  assert_near (correction[0], 4 * 4 / 8.0);
  assert_near (correction[2], 4 * 6 / 8.0);
  assert_near (kalman.P[0][0], 4 - 4 * 4 / 8.0);
}

static bool
linear_and_square (const double *errors, double *outputs, void *data)
{
  outputs[0] = 1 + errors[1] - 2 * errors[2] + errors[3];
  outputs[1] = errors[0] * errors[0];
  return true;
}

static void
test_unscented (void)
{
  set_up ();
  PelModel model;
  double mean[2], S[4];
  pel_model_init (&model, 2);
  pel_model_add_inputs (&model, 0, 4);
  g_assert_true (pel_unscented_model (&kalman, linear_and_square, NULL, &model, mean));
  pel_kalman_output_covariance (&kalman, &model, S);
  assert_near (mean[0], 1);
  assert_near (S[0], 4 + 1 + 4); /* -x - y - 2 noise */
  assert_near (mean[1], 4);
  assert_near (S[3], 3 * 16); /* the fourth moment */
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/kalman/transform-and-remove", test_transform_and_remove);
  g_test_add_func ("/kalman/sequential-update", test_sequential_update);
  g_test_add_func ("/kalman/unscented", test_unscented);
  return g_test_run ();
}
