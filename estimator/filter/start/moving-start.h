/* Starts a rig that is already moving, from a window of corner tracks and the IMU. */
#pragma once

#include "estimator/filter/inertial.h"
#include "estimator/filter/window.h"

/* The solution's errors: these, then attitude, position and velocity for each keyframe. */
enum {
  PEL_START_GYRO_BIAS = 0,
  PEL_START_ACCEL_BIAS = 3,
  PEL_START_TIME_OFFSET = 6,
  PEL_START_FOCAL = 7, /* fx, fy */
  PEL_START_KEYFRAMES = 9,
  PEL_START_PER_KEYFRAME = 9,
  PEL_START_MAX_ERRORS = PEL_START_KEYFRAMES + PEL_START_PER_KEYFRAME * PEL_WINDOW_CAPACITY,
};

typedef struct {
  const PelWindow *window; /* only the keyframes' times are read, and the tracks */
  const PelImuBuffer *imu;
  PelCalibration calibration;
  double pixel_sigma_px;
  double time_offset_sigma_s, focal_sigma_px; /* the priors; zero holds the value fixed */
} PelStartInput;

/* The newest keyframe is at the world's origin, and defines its yaw. */
typedef struct {
  PelKeyframe keyframes[PEL_WINDOW_CAPACITY];
  PelImuBias bias;
  PelCalibration calibration; /* the input's, with time offset and focal lengths refined */
} PelStartMotion;

typedef struct {
  PelStartMotion motion;
  double scene_inverse_depth_pm; /* the median corner's */
  double relative_scale_sigma;
  int error_count;
  double covariance[PEL_START_MAX_ERRORS * PEL_START_MAX_ERRORS]; /* error_count squared */
} PelStartSolution;

/* Returns PEL_CAUSE_NONE with a solution, whose scale may still be too weak to use, or why there is
 * none. The IMU buffer must cover the window. */
PelCause pel_moving_start (const PelStartInput *input, PelStartSolution *solution);
