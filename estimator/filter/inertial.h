/* The inertial state that every IMU-driven method has, as the first states of its factor.
 * docs/estimator.md derives the equations. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/filter/factor.h"
#include "estimator/filter/imu-buffer.h"

/* Errors are true minus estimated, with R_true = Exp (attitude) R. */
enum {
  PEL_ATTITUDE = 0,
  PEL_POSITION = 3,
  PEL_VELOCITY = 6,
  PEL_GYRO_BIAS = 9,
  PEL_ACCEL_BIAS = 12,
  PEL_INERTIAL_STATES = 15,
};

/* What is assumed of any IMU before it has been observed. */
#define PEL_GYRO_BIAS_PRIOR_RADPS 0.1
#define PEL_ACCEL_BIAS_PRIOR_MPS2 0.1
/* No pose survives a longer hole in the IMU's samples. */
#define PEL_MAX_IMU_GAP_S 0.3

typedef struct {
  int64_t time_ns;
  PelPose T_world_from_body;
  Vec3 velocity_world_mps;
  PelImuBias bias;
} PelInertial;

/* Moves the state by `delta`. Phi (may be NULL) receives d(new error)/d(old error) for attitude,
 * position and velocity, in 3×3 blocks. */
void pel_inertial_advance (PelInertial *state, const PelImuDelta *delta, Mat3 Phi[3][5]);

/* Moves the state to time_ns, and writes its new error rows for pel_factor_rebuild. The process
 * noise takes PEL_INERTIAL_STATES columns from factor->count on. Returns PelImuDelta's gap_s. */
double pel_inertial_propagate (PelInertial *state, const PelImuBuffer *buffer, int64_t time_ns,
                               const PelImuNoise *noise, const PelFactor *factor,
                               PelRow rows[PEL_INERTIAL_STATES]);

/* Applies an update's correction to a pose whose attitude and position errors are the six states
 * from `first`, or to the whole inertial state. Both also re-express the factor about the new
 * estimate, which keeps yaw and position unobservable. */
void pel_pose_correct (PelPose *T_world_from_body, const double *correction, PelFactor *factor,
                       int first);
void pel_inertial_correct (PelInertial *state, const double *correction, PelFactor *factor);

/* The attitude that a start gives a body: level, with the camera facing along world x. For a camera
 * that looks nearly up or down, the top of the image does. */
Mat3 pel_starting_attitude (Vec3 up_body, Mat3 R_body_from_cam);

/* Starts a rig that was at rest over a span: tilt and gyro bias come from the mean readings. The
 * factor is replaced. Returns PEL_CAUSE_NONE, or why it cannot start. */
PelCause pel_inertial_start_at_rest (PelInertial *state, const PelImuBuffer *buffer,
                                     int64_t from_ns, int64_t to_ns, Mat3 R_body_from_cam,
                                     PelFactor *factor);

/* Fills in the motion fields, and sets has_pose. */
void pel_inertial_report (const PelInertial *state, const PelFactor *factor, PelState *report);
