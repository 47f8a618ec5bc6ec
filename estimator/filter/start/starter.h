/* Finds the first inertial state of a covariance-form filter: the one that the user gave, or else
 * one from a rig at rest or from its first motion, whichever comes first. */
#pragma once

#include "estimator/filter/kalman-inertial.h"
#include "estimator/filter/start/watch.h"

/* A zeroed block is ready for pel_starter_configure. */
typedef struct {
  int starts;                    /* so far; the segment is one less */
  PelStartChance kind;           /* of the last; PEL_START_NOT_YET stands for the given state */
  double scene_inverse_depth_pm; /* the median corner's after a moving start, and else zero */
  /* The doubt of a given state. Configuring sets it, and a method may then change it. */
  PelInertialSigmas given_sigmas;

  /* Private. */
  PelCalibration calibration;
  double pixel_sigma_px;
  bool has_given, has_seen_frame, is_watching;
  PelInertial given;
  PelStartWatch watch;
  PelStillness stillness;
  PelWindow window;
} PelStarter;

/* The doubt of a state that the user gave. Reads PEL_PARAM_START_GYRO_BIAS and …_ACCEL_BIAS. */
PelInertialSigmas pel_given_start_sigmas (const PelSettings *settings);
void pel_starter_configure (PelStarter *starter, const PelSettings *settings);

/* Takes each frame while the method is not running; time_ns is its time on the IMU's clock. Returns
 * what it waits for, or PEL_CAUSE_NONE with `state` at time_ns and `kalman` holding just the
 * inertial states, biases included. A given state holds at the first frame; the others put the body
 * at the origin. Where the image has too few corners to judge, a quiet IMU counts as rest. */
PelCause pel_starter_try (PelStarter *starter, const PelImuBuffer *imu, const PelFeatures *features,
                          int64_t time_ns, PelInertial *state, PelKalman *kalman);

/* For a method that knows by other means that the rig was at rest over a span. */
PelCause pel_kalman_start_at_rest (PelInertial *state, PelKalman *kalman, const PelImuBuffer *imu,
                                   int64_t from_ns, int64_t to_ns, Mat3 R_body_from_cam);
/* Whether the IMU has samples all through the last PEL_START_REST_NS, and felt no motion. */
bool pel_imu_is_quiet (const PelImuBuffer *imu, int64_t time_ns, const PelImuNoise *noise);
