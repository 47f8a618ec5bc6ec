#include "estimator/filter/start/starter.h"

#include <string.h>

#define STILL_PX 0.5
#define QUIET_GYRO_RADPS 0.02
#define QUIET_ACCEL_MPS2 0.1
#define QUIET_NOISE_FACTOR 3.0
/* The IMU of a recording may begin a little after its camera. */
#define MAX_GIVEN_AGE_S PEL_MAX_IMU_GAP_S

PelInertialSigmas
pel_given_start_sigmas (const PelSettings *settings)
{
  return (PelInertialSigmas){ 0.005, 0.005, 0.02,
                              pel_settings_get (settings, PEL_PARAM_START_GYRO_BIAS),
                              pel_settings_get (settings, PEL_PARAM_START_ACCEL_BIAS) };
}

void
pel_starter_configure (PelStarter *starter, const PelSettings *settings)
{
  const PelPriors *priors = &settings->priors;
  starter->calibration = pel_settings_tuned_calibration (settings);
  starter->pixel_sigma_px = pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE);
  starter->given_sigmas = pel_given_start_sigmas (settings);
  if (starter->has_seen_frame)
    return;
  starter->has_given = priors->has_start;
  starter->given = (PelInertial){ .T_world_from_body = priors->T_world_from_start,
                                  .velocity_world_mps = priors->start_velocity_world_mps };
}

PelCause
pel_kalman_start_at_rest (PelInertial *state, PelKalman *kalman, const PelImuBuffer *imu,
                          int64_t from_ns, int64_t to_ns, Mat3 R_body_from_cam)
{
  PelFactor *factor = g_aligned_alloc0 (1, sizeof (PelFactor), G_ALIGNOF (PelFactor));
  const PelCause cause =
      pel_inertial_start_at_rest (state, imu, from_ns, to_ns, R_body_from_cam, factor);
  if (cause == PEL_CAUSE_NONE) {
    pel_kalman_inertial_reset (kalman, &(PelInertialSigmas){ 0 });
    for (int i = 0; i < PEL_INERTIAL_STATES; i++)
      for (int j = 0; j <= i; j++)
        kalman->P[i][j] = kalman->P[j][i] = pel_row_dot (&factor->L[i], &factor->L[j], j + 1);
  }
  g_aligned_free (factor);
  return cause;
}

bool
pel_imu_is_quiet (const PelImuBuffer *imu, int64_t time_ns, const PelImuNoise *noise)
{
  const int64_t from_ns = time_ns - PEL_START_REST_NS;
  if (imu->count < 2 || pel_imu_buffer_oldest_ns (imu) > from_ns)
    return false;
  PelImu mean, sigma;
  const int count = pel_imu_buffer_statistics (imu, from_ns, time_ns, &mean, &sigma);
  const double rate_hz = count / pel_seconds (PEL_START_REST_NS);
  const double allowed = QUIET_NOISE_FACTOR * sqrt (rate_hz);
  return count >= 3 && rate_hz * imu->period_s > 0.7
         && vec3_norm (mean.gyro_radps) < PEL_GYRO_BIAS_PRIOR_RADPS
         && vec3_norm (sigma.gyro_radps) < QUIET_GYRO_RADPS + allowed * noise->gyro_radps_rthz
         && vec3_norm (sigma.accel_mps2) < QUIET_ACCEL_MPS2 + allowed * noise->accel_mps2_rthz;
}

static PelCause
start_moving (PelStarter *starter, const PelImuBuffer *imu, PelInertial *state, PelKalman *kalman)
{
  const PelStartInput input = { .window = &starter->window,
                                .imu = imu,
                                .calibration = starter->calibration,
                                .pixel_sigma_px = starter->pixel_sigma_px };
  g_autofree PelStartSolution *solution = g_new (PelStartSolution, 1);
  if (!pel_start_watch_solve (&starter->watch, &input, solution))
    return starter->watch.waiting_for;
  *state = pel_start_inertial (solution);
  starter->scene_inverse_depth_pm = solution->scene_inverse_depth_pm;
  pel_kalman_inertial_reset (kalman, &(PelInertialSigmas){ 0 });
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    for (int j = 0; j <= i; j++)
      kalman->P[i][j] = kalman->P[j][i] =
          PEL_START_SIGMA_FACTOR * PEL_START_SIGMA_FACTOR
          * solution->covariance[pel_start_inertial_error (i) * solution->error_count
                                 + pel_start_inertial_error (j)];
  return PEL_CAUSE_NONE;
}

static PelCause
start_given (PelStarter *starter, const PelImuBuffer *imu, int64_t time_ns, PelInertial *state,
             PelKalman *kalman)
{
  if (imu->count == 0)
    return PEL_CAUSE_NO_IMU;
  *state = starter->given;
  pel_kalman_inertial_reset (kalman, &starter->given_sigmas);
  pel_kalman_inertial_propagate (state, kalman, imu, time_ns, &starter->calibration.imu_noise);
  starter->kind = PEL_START_NOT_YET;
  starter->has_given = false;
  return PEL_CAUSE_NONE;
}

static PelCause
start_watched (PelStarter *starter, const PelImuBuffer *imu, const PelFeatures *features,
               int64_t time_ns, PelInertial *state, PelKalman *kalman)
{
  PelStartWatch *watch = &starter->watch;
  if (!starter->is_watching) {
    memset (&starter->stillness, 0, sizeof starter->stillness);
    starter->window.keyframe_count = starter->window.track_count = 0;
    starter->is_watching = true;
  }
  pel_stillness_update (&starter->stillness, features,
                        fmax (STILL_PX, 2 * starter->pixel_sigma_px));
  starter->kind =
      pel_start_watch (watch, &starter->window, imu, &starter->stillness, features, time_ns, false);
  if (watch->waiting_for == PEL_CAUSE_FEW_CORNERS
      && pel_imu_is_quiet (imu, time_ns, &starter->calibration.imu_noise))
    starter->kind = PEL_START_AT_REST;
  if (starter->kind == PEL_START_AT_REST)
    watch->waiting_for = pel_kalman_start_at_rest (state, kalman, imu, time_ns - PEL_START_REST_NS,
                                                   time_ns, starter->calibration.T_body_from_cam.R);
  else if (starter->kind == PEL_START_MOVING)
    watch->waiting_for = start_moving (starter, imu, state, kalman);
  else if (watch->waiting_for == PEL_CAUSE_NONE)
    watch->waiting_for = PEL_CAUSE_COLLECTING;
  return watch->waiting_for;
}

PelCause
pel_starter_try (PelStarter *starter, const PelImuBuffer *imu, const PelFeatures *features,
                 int64_t time_ns, PelInertial *state, PelKalman *kalman)
{
  if (!starter->has_seen_frame)
    starter->given.time_ns = time_ns;
  starter->has_seen_frame = true;
  starter->scene_inverse_depth_pm = 0;
  if (pel_seconds (time_ns - starter->given.time_ns) > MAX_GIVEN_AGE_S)
    starter->has_given = false;
  const PelCause cause = starter->has_given
                             ? start_given (starter, imu, time_ns, state, kalman)
                             : start_watched (starter, imu, features, time_ns, state, kalman);
  if (cause == PEL_CAUSE_NONE) {
    starter->starts++;
    starter->is_watching = false;
  }
  return cause;
}
