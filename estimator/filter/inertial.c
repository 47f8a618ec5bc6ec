#include "estimator/filter/inertial.h"

#include "estimator/math/dense.h"

#include <string.h>

#define REST_VELOCITY_SIGMA_MPS 0.01
/* A turn too slow to show while the rig seemed to be at rest. */
#define REST_TURN_SIGMA_RADPS 1e-3
#define GRAVITY_TOLERANCE_MPS2 1.5
/* The start defines position and yaw; these only keep their covariance invertible. */
#define ORIGIN_SIGMA_M 1e-3
#define ORIGIN_SIGMA_RAD 1e-3

static const Vec3 gravity_world_mps2 = { 0, 0, -PEL_GRAVITY_MPS2 };

void
pel_inertial_advance (PelInertial *state, const PelImuDelta *delta, Mat3 Phi[3][5])
{
  PelPose *T = &state->T_world_from_body;
  const double dt_s = delta->duration_s;
  const Vec3 push_m = mat3_apply (T->R, delta->position_m);
  const Vec3 kick_mps = mat3_apply (T->R, delta->velocity_mps);
  if (Phi != NULL) {
    memset (Phi, 0, 3 * sizeof Phi[0]);
    for (int i = 0; i < 3; i++) {
      Phi[i][i] = mat3_identity ();
      Phi[i][3] = mat3_mul (T->R, delta->d_dgyro_bias[i]);
      Phi[i][4] = mat3_mul (T->R, delta->d_daccel_bias[i]);
    }
    Phi[1][0] = mat3_skew (vec3_scale (push_m, -1));
    Phi[1][2] = mat3_diagonal (dt_s, dt_s, dt_s);
    Phi[2][0] = mat3_skew (vec3_scale (kick_mps, -1));
  }
  const Vec3 mean_mps = vec3_add_scaled (state->velocity_world_mps, gravity_world_mps2, dt_s / 2);
  T->t_m = vec3_add_scaled (vec3_add (T->t_m, push_m), mean_mps, dt_s);
  T->R = so3_renormalise (mat3_mul (T->R, delta->R));
  state->velocity_world_mps =
      vec3_add_scaled (vec3_add (state->velocity_world_mps, kick_mps), gravity_world_mps2, dt_s);
  state->time_ns += pel_nanoseconds (dt_s);
}

double
pel_inertial_propagate (PelInertial *state, const PelImuBuffer *buffer, int64_t time_ns,
                        const PelImuNoise *noise, const PelFactor *factor,
                        PelRow rows[PEL_INERTIAL_STATES])
{
  PelImuDelta delta;
  Mat3 Phi[3][5];
  const Mat3 R = state->T_world_from_body.R;
  pel_imu_buffer_integrate (buffer, state->time_ns, MAX (time_ns, state->time_ns), state->bias,
                            noise, &delta);
  pel_inertial_advance (state, &delta, Phi);
  const bool has_noise = pel_dense_cholesky (&delta.covariance[0][0], 9); /* not in zero time */

  pel_rows_clear (rows, PEL_INERTIAL_STATES);
  for (int i = 0; i < PEL_GYRO_BIAS; i++) {
    PelRowSum sum;
    pel_sum_clear (&sum);
    for (int j = 0; j < PEL_INERTIAL_STATES; j += 3)
      pel_sum_add3 (&sum, &factor->L[j], mat3_row (Phi[i / 3][j / 3], i % 3));
    pel_sum_store (&sum, PEL_INERTIAL_STATES, &rows[i]);
    for (int j = 0; has_noise && j < 9; j++) {
      const int first = i - i % 3;
      const Vec3 effect_body = { delta.covariance[first][j], delta.covariance[first + 1][j],
                                 delta.covariance[first + 2][j] };
      rows[i].at[factor->count + j] = (float) vec3_dot (mat3_row (R, i % 3), effect_body);
    }
  }
  for (int i = PEL_GYRO_BIAS; i < PEL_INERTIAL_STATES; i++) {
    const double walk =
        i < PEL_ACCEL_BIAS ? noise->gyro_walk_radps2_rthz : noise->accel_walk_mps3_rthz;
    rows[i] = factor->L[i];
    rows[i].at[factor->count + i] = (float) (walk * sqrt (delta.duration_s));
  }
  return delta.gap_s;
}

/* Turning the world by d moves a vector x by d × x. When x's estimate changes by `step`, its error
 * gains d × step, so that the same turn of the world stays the same direction of the covariance. */
static void
correct_world_vector (Vec3 *x, const double *correction, PelFactor *factor, int first, int attitude)
{
  const Vec3 step = vec3_load (correction + first);
  const Mat3 dx_dattitude = mat3_skew (vec3_scale (step, -1));
  *x = vec3_add (*x, step);
  for (int i = 0; i < 3; i++) {
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add (&sum, &factor->L[first + i], 1);
    pel_sum_add3 (&sum, &factor->L[attitude], mat3_row (dx_dattitude, i));
    pel_sum_store (&sum, attitude + 3, &factor->L[first + i]);
  }
}

void
pel_pose_correct (PelPose *T_world_from_body, const double *correction, PelFactor *factor,
                  int first)
{
  T_world_from_body->R = mat3_mul (so3_exp (vec3_load (correction + first)), T_world_from_body->R);
  correct_world_vector (&T_world_from_body->t_m, correction, factor, first + PEL_POSITION, first);
}

void
pel_inertial_correct (PelInertial *state, const double *correction, PelFactor *factor)
{
  pel_pose_correct (&state->T_world_from_body, correction, factor, PEL_ATTITUDE);
  correct_world_vector (&state->velocity_world_mps, correction, factor, PEL_VELOCITY, PEL_ATTITUDE);
  PelImuBias *bias = &state->bias;
  bias->gyro_radps = vec3_add (bias->gyro_radps, vec3_load (correction + PEL_GYRO_BIAS));
  bias->accel_mps2 = vec3_add (bias->accel_mps2, vec3_load (correction + PEL_ACCEL_BIAS));
}

Mat3
pel_starting_attitude (Vec3 up_body, Mat3 R_body_from_cam)
{
  const Mat3 R_level = so3_between (up_body, (Vec3){ 0, 0, 1 });
  Vec3 ahead = mat3_apply (R_level, mat3_column (R_body_from_cam, 2));
  if (fabs (ahead.z) > cos (30 * PEL_RAD_PER_DEG))
    ahead = vec3_scale (mat3_apply (R_level, mat3_column (R_body_from_cam, 1)), -1);
  return mat3_mul (so3_exp ((Vec3){ 0, 0, -atan2 (ahead.y, ahead.x) }), R_level);
}

PelCause
pel_inertial_start_at_rest (PelInertial *state, const PelImuBuffer *buffer, int64_t from_ns,
                            int64_t to_ns, Mat3 R_body_from_cam, PelFactor *factor)
{
  PelImu mean, sigma;
  const int count = pel_imu_buffer_statistics (buffer, from_ns, to_ns, &mean, &sigma);
  if (count < 3)
    return PEL_CAUSE_NO_IMU;
  if (fabs (vec3_norm (mean.accel_mps2) - PEL_GRAVITY_MPS2) > GRAVITY_TOLERANCE_MPS2)
    return PEL_CAUSE_GRAVITY;

  /* The bias along gravity is measured; across it, bias and tilt cannot be told apart. */
  const Vec3 up_body = vec3_unit (mean.accel_mps2);
  const Mat3 R = pel_starting_attitude (up_body, R_body_from_cam);
  *state = (PelInertial){
    .time_ns = to_ns,
    .T_world_from_body = { .R = R },
    .bias = { mean.gyro_radps, vec3_add_scaled (mean.accel_mps2, up_body, -PEL_GRAVITY_MPS2) },
  };
  const double accel_sigma_mps2 = hypot (vec3_norm (sigma.accel_mps2) / sqrt (3.0 * count),
                                         REST_VELOCITY_SIGMA_MPS / pel_seconds (to_ns - from_ns));
  const double gyro_sigma_radps =
      hypot (vec3_norm (sigma.gyro_radps) / sqrt (3.0 * count), REST_TURN_SIGMA_RADPS);

  const PelRow *rows[PEL_INERTIAL_STATES];
  factor->count = 0;
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    rows[i] = pel_factor_append (factor);
  PelRow *L = factor->L;
  for (int i = 0; i < 3; i++) {
    L[PEL_POSITION + i].at[PEL_POSITION + i] = (float) ORIGIN_SIGMA_M;
    L[PEL_VELOCITY + i].at[PEL_VELOCITY + i] = (float) REST_VELOCITY_SIGMA_MPS;
    L[PEL_GYRO_BIAS + i].at[PEL_GYRO_BIAS + i] = (float) gyro_sigma_radps;
    /* Noises 0 and 1 are the bias along world x and y, and tilt the estimate to match. */
    L[PEL_ACCEL_BIAS + i].at[0] = (float) (PEL_ACCEL_BIAS_PRIOR_MPS2 * R.m[0][i]);
    L[PEL_ACCEL_BIAS + i].at[1] = (float) (PEL_ACCEL_BIAS_PRIOR_MPS2 * R.m[1][i]);
    L[PEL_ACCEL_BIAS + i].at[PEL_ACCEL_BIAS + i] = (float) accel_sigma_mps2;
  }
  L[0].at[1] = (float) (-PEL_ACCEL_BIAS_PRIOR_MPS2 / PEL_GRAVITY_MPS2);
  L[1].at[0] = (float) (PEL_ACCEL_BIAS_PRIOR_MPS2 / PEL_GRAVITY_MPS2);
  L[2].at[2] = (float) ORIGIN_SIGMA_RAD;
  pel_factor_rebuild (factor, rows, PEL_INERTIAL_STATES, PEL_INERTIAL_STATES);
  return PEL_CAUSE_NONE;
}

void
pel_inertial_report (const PelInertial *state, const PelFactor *factor, PelState *report)
{
  report->has_pose = true;
  report->T_world_from_body = state->T_world_from_body;
  report->velocity_world_mps = state->velocity_world_mps;
  report->gyro_bias_radps = state->bias.gyro_radps;
  report->accel_bias_mps2 = state->bias.accel_mps2;
  report->attitude_covariance_rad2 = pel_factor_covariance (factor, PEL_ATTITUDE);
  report->position_covariance_m2 = pel_factor_covariance (factor, PEL_POSITION);
  report->velocity_covariance_m2ps2 = pel_factor_covariance (factor, PEL_VELOCITY);
  report->gyro_bias_sigma_radps = mat3_sigmas (pel_factor_covariance (factor, PEL_GYRO_BIAS));
  report->accel_bias_sigma_mps2 = mat3_sigmas (pel_factor_covariance (factor, PEL_ACCEL_BIAS));
}
