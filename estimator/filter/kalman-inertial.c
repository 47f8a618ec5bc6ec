#include "estimator/filter/kalman-inertial.h"

/* A gyro bias that is let go in mid-run has already been good enough to fly with. */
#define RELEASED_GYRO_BIAS_SIGMA_RADPS 0.01

void
pel_kalman_inertial_reset (PelKalman *kalman, const PelInertialSigmas *sigmas)
{
  const double by_block[] = { sigmas->attitude_rad, sigmas->position_m, sigmas->velocity_mps,
                              sigmas->gyro_bias_radps, sigmas->accel_bias_mps2 };
  kalman->count = 0;
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    pel_kalman_append_prior (kalman, by_block[i / 3]);
}

static bool
has_biases (const PelKalman *kalman)
{
  return kalman->P[PEL_GYRO_BIAS][PEL_GYRO_BIAS] > 0;
}

void
pel_kalman_inertial_use_biases (PelKalman *kalman, bool use)
{
  if (use == has_biases (kalman))
    return;
  PelModel model;
  pel_model_init (&model, 6);
  for (int i = 0; use && i < 3; i++) {
    model.noise[i][i] = RELEASED_GYRO_BIAS_SIGMA_RADPS * RELEASED_GYRO_BIAS_SIGMA_RADPS;
    model.noise[3 + i][3 + i] = PEL_ACCEL_BIAS_PRIOR_MPS2 * PEL_ACCEL_BIAS_PRIOR_MPS2;
  }
  pel_kalman_transform (kalman, &model, PEL_GYRO_BIAS);
}

void
pel_kalman_inertial_add_noise (const PelKalman *kalman, Mat3 R_world_from_body,
                               const PelImuDelta *delta, const PelImuNoise *noise, PelModel *model)
{
  for (int row = 0; row < PEL_GYRO_BIAS; row += 3)
    for (int column = 0; column < PEL_GYRO_BIAS; column += 3) {
      Mat3 block;
      for (int i = 0; i < 3; i++)
        vec3_store (block.m[i], vec3_load (&delta->covariance[row + i][column]));
      block = mat3_mul (mat3_mul (R_world_from_body, block), mat3_transpose (R_world_from_body));
      for (int i = 0; i < 9; i++)
        model->noise[row + i / 3][column + i % 3] += block.m[i / 3][i % 3];
    }
  for (int i = PEL_GYRO_BIAS; has_biases (kalman) && i < PEL_INERTIAL_STATES; i++) {
    const double walk =
        i < PEL_ACCEL_BIAS ? noise->gyro_walk_radps2_rthz : noise->accel_walk_mps3_rthz;
    model->noise[i][i] += walk * walk * delta->duration_s;
  }
}

double
pel_kalman_inertial_propagate (PelInertial *state, PelKalman *kalman, const PelImuBuffer *buffer,
                               int64_t time_ns, const PelImuNoise *noise)
{
  PelImuDelta delta;
  PelModel model;
  Mat3 Phi[3][5];
  pel_imu_buffer_integrate (buffer, state->time_ns, MAX (time_ns, state->time_ns), state->bias,
                            noise, &delta);
  pel_model_init (&model, PEL_INERTIAL_STATES);
  pel_model_add_inputs (&model, 0, PEL_INERTIAL_STATES);
  pel_kalman_inertial_add_noise (kalman, state->T_world_from_body.R, &delta, noise, &model);
  pel_inertial_advance (state, &delta, Phi);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 5; j++)
      pel_model_set_block (&model, 3 * i, 3 * j, Phi[i][j]);
  for (int i = PEL_GYRO_BIAS; i < PEL_INERTIAL_STATES; i++)
    model.A[i][i] = 1;
  pel_kalman_transform (kalman, &model, 0);
  return delta.gap_s;
}

void
pel_pose_add_errors (PelPose *T_world_from_body, const double *errors)
{
  PelPose *T = T_world_from_body;
  T->R = mat3_mul (so3_exp (vec3_load (errors + PEL_ATTITUDE)), T->R);
  T->t_m = vec3_add (T->t_m, vec3_load (errors + PEL_POSITION));
}

void
pel_inertial_add_errors (PelInertial *state, const double *errors)
{
  PelImuBias *bias = &state->bias;
  pel_pose_add_errors (&state->T_world_from_body, errors);
  state->velocity_world_mps =
      vec3_add (state->velocity_world_mps, vec3_load (errors + PEL_VELOCITY));
  bias->gyro_radps = vec3_add (bias->gyro_radps, vec3_load (errors + PEL_GYRO_BIAS));
  bias->accel_mps2 = vec3_add (bias->accel_mps2, vec3_load (errors + PEL_ACCEL_BIAS));
}

void
pel_inertial_errors (const PelInertial *state, const PelInertial *mean, double *errors)
{
  const PelPose *T = &state->T_world_from_body, *T_mean = &mean->T_world_from_body;
  vec3_store (errors + PEL_ATTITUDE, so3_log (mat3_mul (T->R, mat3_transpose (T_mean->R))));
  vec3_store (errors + PEL_POSITION, vec3_sub (T->t_m, T_mean->t_m));
  vec3_store (errors + PEL_VELOCITY,
              vec3_sub (state->velocity_world_mps, mean->velocity_world_mps));
  vec3_store (errors + PEL_GYRO_BIAS, vec3_sub (state->bias.gyro_radps, mean->bias.gyro_radps));
  vec3_store (errors + PEL_ACCEL_BIAS, vec3_sub (state->bias.accel_mps2, mean->bias.accel_mps2));
}

static Mat3
covariance (const PelKalman *kalman, int first)
{
  return pel_kalman_block (kalman, first, first);
}

void
pel_kalman_inertial_report (const PelInertial *state, const PelKalman *kalman, PelState *report)
{
  report->has_pose = true;
  report->T_world_from_body = state->T_world_from_body;
  report->velocity_world_mps = state->velocity_world_mps;
  report->gyro_bias_radps = state->bias.gyro_radps;
  report->accel_bias_mps2 = state->bias.accel_mps2;
  report->attitude_covariance_rad2 = covariance (kalman, PEL_ATTITUDE);
  report->position_covariance_m2 = covariance (kalman, PEL_POSITION);
  report->velocity_covariance_m2ps2 = covariance (kalman, PEL_VELOCITY);
  report->gyro_bias_sigma_radps = mat3_sigmas (covariance (kalman, PEL_GYRO_BIAS));
  report->accel_bias_sigma_mps2 = mat3_sigmas (covariance (kalman, PEL_ACCEL_BIAS));
}
