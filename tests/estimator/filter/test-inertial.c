#include "estimator/filter/start/start-problem.h"
#include "tests/estimator/filter/perturb.h"

#define PERIOD_NS 5000000
#define SPAN_NS (PEL_NS_PER_S / 2)

static const PelImuNoise noise = { 2e-3, 2e-2, 1e-4, 1e-3 };
static PelImuBuffer buffer;
static PelFactor factor;

/* A second of smooth motion, with white noise if `random` is given. */
static void
fill (PelRandom *random)
{
  buffer.count = 0;
  for (int64_t time_ns = 0; time_ns <= PEL_NS_PER_S; time_ns += PERIOD_NS) {
    const double t = pel_seconds (time_ns), per_rthz = 1 / sqrt (pel_seconds (PERIOD_NS));
    PelImu imu = { { sin (3 * t), 0.5, cos (2 * t) }, { 2 * cos (5 * t), t, 9.5 } };
    if (random != NULL) {
      imu.gyro_radps =
          vec3_add (imu.gyro_radps, pel_random_normal3 (random, noise.gyro_radps_rthz * per_rthz));
      imu.accel_mps2 =
          vec3_add (imu.accel_mps2, pel_random_normal3 (random, noise.accel_mps2_rthz * per_rthz));
    }
    pel_imu_buffer_add (&buffer, time_ns, &imu);
  }
}

static void
fill_constant (PelImu imu, int64_t hole_from_ns, int64_t hole_to_ns)
{
  buffer.count = 0;
  for (int64_t time_ns = 0; time_ns <= PEL_NS_PER_S; time_ns += PERIOD_NS)
    if (time_ns <= hole_from_ns || time_ns >= hole_to_ns)
      pel_imu_buffer_add (&buffer, time_ns, &imu);
}

static PelInertial
advanced (PelInertial state, Mat3 Phi[3][5])
{
  PelImuDelta delta;
  pel_imu_buffer_integrate (&buffer, state.time_ns, state.time_ns + SPAN_NS, state.bias, &noise,
                            &delta);
  pel_inertial_advance (&state, &delta, Phi);
  return state;
}

static PelInertial
some_state (void)
{
  PelRandom random = { 4 };
  return (PelInertial){
    1234567, random_pose (&random, 1, 3), { 1, -2, 0.5 }, { { 0.02, 0, -0.01 }, { 0.1, 0.05, 0 } }
  };
}

/* Level flight round a circle of radius 2 m at 1 rad/s. */
static void
test_circle (void)
{
  fill_constant ((PelImu){ { 0, 0, 1 }, { 0, 2, PEL_GRAVITY_MPS2 } }, 0, 0);
  const PelInertial start = { .T_world_from_body = pel_pose_identity (),
                              .velocity_world_mps = { 2, 0, 0 } };
  const PelInertial end = advanced (start, NULL);
  assert_vec3_near (end.T_world_from_body.t_m, ((Vec3){ 2 * sin (0.5), 2 - 2 * cos (0.5), 0 }),
                    1e-5);
  assert_rotation_near (end.T_world_from_body.R, so3_exp ((Vec3){ 0, 0, 0.5 }), 1e-12);
  g_assert_cmpint (end.time_ns, ==, SPAN_NS);
}

static void
test_jacobian (void)
{
  fill (NULL);
  Mat3 Phi[3][5];
  const PelInertial at = advanced (some_state (), Phi);
  for (int error = 0; error < PEL_INERTIAL_STATES; error++) {
    PelInertial state = some_state ();
    Vec3 *vectors[] = { &state.velocity_world_mps, &state.bias.gyro_radps, &state.bias.accel_mps2 };
    state.T_world_from_body = perturbed_pose (state.T_world_from_body, error);
    if (error >= PEL_VELOCITY)
      *vectors[error / 3 - 2] = vec3_add (*vectors[error / 3 - 2], step_along (error));
    state = advanced (state, NULL);
    const Vec3 slopes[3] = { rotation_slope (state.T_world_from_body.R, at.T_world_from_body.R),
                             slope (state.T_world_from_body.t_m, at.T_world_from_body.t_m),
                             slope (state.velocity_world_mps, at.velocity_world_mps) };
    for (int i = 0; i < 3; i++)
      assert_vec3_near (slopes[i], mat3_column (Phi[i][error / 3], error % 3), 1e-4);
  }
}

static void
test_noise_matches_scatter (void)
{
  enum { RUNS = 400 };
  static PelRow rows[PEL_INERTIAL_STATES];
  fill (NULL);
  PelInertial at = some_state ();
  factor.count = 0;
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    pel_factor_append (&factor);
  pel_inertial_propagate (&at, &buffer, at.time_ns + SPAN_NS, &noise, &factor, rows);

  PelRandom random = { 8 };
  double nees[3] = { 0 };
  for (int run = 0; run < RUNS; run++) {
    fill (&random);
    const PelInertial other = advanced (some_state (), NULL);
    const Vec3 slopes[3] = { rotation_slope (other.T_world_from_body.R, at.T_world_from_body.R),
                             slope (other.T_world_from_body.t_m, at.T_world_from_body.t_m),
                             slope (other.velocity_world_mps, at.velocity_world_mps) };
    for (ptrdiff_t i = 0; i < 3; i++) {
      Mat3 inverse = { 0 };
      g_assert_true (
          mat3_invert (pel_rows_covariance (&rows[3 * i], 2 * PEL_INERTIAL_STATES), &inverse));
      nees[i] += STEP * STEP * vec3_dot (slopes[i], mat3_apply (inverse, slopes[i])) / RUNS;
    }
  }
  for (int i = 0; i < 3; i++)
    g_assert_cmpfloat_with_epsilon (nees[i], 3, 0.4);
}

static void
test_gap_and_vibration (void)
{
  PelImuDelta whole, broken, shaken;
  const PelImu rest = { .accel_mps2 = { 0, 0, PEL_GRAVITY_MPS2 } };
  buffer.vibration_share = 0.5;
  fill_constant (rest, 0, 0);
  pel_imu_buffer_integrate (&buffer, 0, PEL_NS_PER_S, (PelImuBias){ 0 }, &noise, &whole);
  fill_constant (rest, SPAN_NS, SPAN_NS + SPAN_NS / 5);
  pel_imu_buffer_integrate (&buffer, 0, PEL_NS_PER_S, (PelImuBias){ 0 }, &noise, &broken);
  g_assert_cmpfloat (whole.gap_s, ==, 0);
  g_assert_cmpfloat_with_epsilon (broken.gap_s, 0.1, 1e-9);
  g_assert_cmpfloat (broken.covariance[0][0], >, 10 * whole.covariance[0][0]);

  PelRandom random = { 1 };
  const PelImuNoise quiet = { 1e-6, 1e-5, 1e-4, 1e-3 };
  fill (&random);
  pel_imu_buffer_integrate (&buffer, SPAN_NS, PEL_NS_PER_S, (PelImuBias){ 0 }, &quiet, &shaken);
  g_assert_cmpfloat_with_epsilon (sqrt (shaken.covariance[0][0] / 0.5), 0.5 * noise.gyro_radps_rthz,
                                  2e-4);
  buffer.vibration_share = 0;
}

static void
test_start_at_rest (void)
{
  const Mat3 R_body_from_cam = so3_exp ((Vec3){ 0.3, 1.2, 0 });
  const Vec3 up_body = vec3_unit ((Vec3){ -1, 2, 7 }), bias_radps = { 0.01, 0.02, 0.08 };
  PelInertial state;
  fill_constant ((PelImu){ bias_radps, vec3_scale (up_body, 9.9) }, 0, 0);
  g_assert_cmpint (
      pel_inertial_start_at_rest (&state, &buffer, 0, SPAN_NS, R_body_from_cam, &factor), ==,
      PEL_CAUSE_NONE);
  const Mat3 R = state.T_world_from_body.R;
  assert_vec3_near (mat3_apply (R, up_body), ((Vec3){ 0, 0, 1 }), 1e-9);
  g_assert_cmpfloat_with_epsilon (mat3_mul (R, R_body_from_cam).m[1][2], 0, 1e-9);

  /* Tilt and bias are each uncertain, but cancel: the rig is not expected to drift by them. */
  static PelRow rows[PEL_INERTIAL_STATES];
  pel_inertial_propagate (&state, &buffer, PEL_NS_PER_S, &(PelImuNoise){ 1e-6, 1e-6, 0, 0 },
                          &factor, rows);
  assert_vec3_near (state.velocity_world_mps, ((Vec3){ 0 }), 1e-9);
  g_assert_cmpfloat (mat3_sigmas (pel_rows_covariance (&rows[PEL_VELOCITY], 30)).x, <,
                     PEL_ACCEL_BIAS_PRIOR_MPS2 * 0.5 / 3);

  fill_constant ((PelImu){ bias_radps, up_body }, 0, 0); /* in g */
  g_assert_cmpint (
      pel_inertial_start_at_rest (&state, &buffer, 0, SPAN_NS, R_body_from_cam, &factor), ==,
      PEL_CAUSE_GRAVITY);
}

static void
test_start_misfit_jacobian (void)
{
  static PelStartProblem at, other;
  fill (NULL);
  const PelStartInput input = { .imu = &buffer, .calibration.imu_noise = noise };
  const PelInertial older = some_state (), newer = advanced (older, NULL);
  at = (PelStartProblem){ .input = &input, .keyframe_count = 2, .motion.bias = older.bias };
  at.motion.keyframes[0] = (PelKeyframe){ .time_ns = newer.time_ns,
                                          .T_world_from_body = newer.T_world_from_body,
                                          .velocity_body_mps = { 1, 1, 0 } };
  at.motion.keyframes[1] = (PelKeyframe){ .time_ns = older.time_ns,
                                          .T_world_from_body = older.T_world_from_body,
                                          .velocity_body_mps = { 0, 2, 1 } };
  pel_start_integrate (&at);
  double misfit[9], J[9][PEL_START_IMU_COLUMNS], after[9], unused[9][PEL_START_IMU_COLUMNS];
  pel_start_imu_misfit (&at, 0, misfit, J);
  for (int j = 0; j < PEL_START_IMU_COLUMNS; j++) {
    double step[PEL_START_MAX_ERRORS] = { 0 };
    step[j < 6 ? PEL_START_GYRO_BIAS + j : PEL_START_KEYFRAMES + j - 6] = STEP;
    other = at;
    pel_start_correct (&other, step);
    pel_start_integrate (&other);
    pel_start_imu_misfit (&other, 0, after, unused);
    for (int i = 0; i < 9; i++)
      g_assert_cmpfloat_with_epsilon ((misfit[i] - after[i]) / STEP, J[i][j], 1e-4);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/inertial/circle", test_circle);
  g_test_add_func ("/inertial/jacobian", test_jacobian);
  g_test_add_func ("/inertial/noise-matches-scatter", test_noise_matches_scatter);
  g_test_add_func ("/inertial/gap-and-vibration", test_gap_and_vibration);
  g_test_add_func ("/inertial/start-at-rest", test_start_at_rest);
  g_test_add_func ("/inertial/start-misfit-jacobian", test_start_misfit_jacobian);
  return g_test_run ();
}
