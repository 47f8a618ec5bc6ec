/* The conventions in which positions and attitudes are shown. Inside, the world is always z-up. */
#pragma once

#include "estimator/snapshot.h"

typedef enum {
  PEL_AXES_Z_UP, /* x, y, z; the vehicle is forward-left-up */
  PEL_AXES_NED, /* north, east, down; forward-right-down. "North" is the world's x, not a bearing */
} PelAxes;

/* The frame whose roll, pitch and yaw are shown. An IMU's axes are arbitrary, and often near gimbal
 * lock, so it is tied to the camera. */
typedef struct {
  Mat3 R_body_from_vehicle; /* forward-left-up */
  bool camera_is_vertical;  /* at the first pose; forward is then the top of the image */
} PelVehicleFrame;

PelVehicleFrame pel_vehicle_frame (const PelSnapshot *snapshot);
/* A translated sentence that says what the angles describe. */
const char *pel_vehicle_frame_text (const PelVehicleFrame *frame);

/* A position, velocity or small rotation in the world, as shown. */
Vec3 pel_axes_vector (PelAxes axes, Vec3 v_world);
/* Roll, pitch and yaw, as shown. */
Vec3 pel_axes_attitude_rad (PelAxes axes, const PelVehicleFrame *frame, Mat3 R_world_from_body);
/* Translated and short: "x", or "N". `axis` is 0, 1 or 2. */
const char *pel_axes_label (PelAxes axes, int axis);
