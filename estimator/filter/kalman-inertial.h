/* The inertial state of inertial.h as the first PEL_INERTIAL_STATES states of a PelKalman. A filter
 * without bias states keeps their places with no variance, so the layout is always the same.
 * start/starter.h finds the first state. */
#pragma once

#include "estimator/filter/inertial.h"
#include "estimator/filter/kalman.h"

/* Standard deviations per axis. */
typedef struct {
  double attitude_rad, position_m, velocity_mps, gyro_bias_radps, accel_bias_mps2;
} PelInertialSigmas;

/* Empties the filter, and gives it the inertial states with independent errors. */
void pel_kalman_inertial_reset (PelKalman *kalman, const PelInertialSigmas *sigmas);
/* Holds the biases at their estimates, or lets held ones vary again. May be called every frame. */
void pel_kalman_inertial_use_biases (PelKalman *kalman, bool use);

/* Adds the process noise of `delta` to the model's first PEL_INERTIAL_STATES outputs.
 * R_world_from_body is the attitude at its beginning. Biases without variance do not walk. */
void pel_kalman_inertial_add_noise (const PelKalman *kalman, Mat3 R_world_from_body,
                                    const PelImuDelta *delta, const PelImuNoise *noise,
                                    PelModel *model);
/* Moves state and covariance to time_ns, never backwards. Returns PelImuDelta's gap_s. */
double pel_kalman_inertial_propagate (PelInertial *state, PelKalman *kalman,
                                      const PelImuBuffer *buffer, int64_t time_ns,
                                      const PelImuNoise *noise);

/* Add errors to a mean: a correction from pel_kalman_take_correction, or a sigma point. A pose
 * takes six, attitude first. pel_inertial_errors is the inverse. */
void pel_pose_add_errors (PelPose *T_world_from_body, const double *errors);
void pel_inertial_add_errors (PelInertial *state, const double *errors);
void pel_inertial_errors (const PelInertial *state, const PelInertial *mean, double *errors);

/* Fills in the motion fields, and sets has_pose. */
void pel_kalman_inertial_report (const PelInertial *state, const PelKalman *kalman,
                                 PelState *report);
