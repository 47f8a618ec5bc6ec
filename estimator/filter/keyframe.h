/* The body at about the time of an image, and the camera pose that follows from it. */
#pragma once

#include "estimator/settings.h"

#include <stdint.h>

typedef struct {
  int64_t frame_ns; /* the image's stamp */
  int64_t time_ns;  /* of the pose, on the IMU's clock */
  PelPose T_world_from_body;
  /* These carry the pose to the exposure when the time offset's estimate changes later. */
  Vec3 turn_body_radps, velocity_body_mps;
} PelKeyframe;

/* The camera's errors in terms of the body's, the mounting's (in body axes) and the offset's:
 *   attitude = body attitude + R_world_from_body mounting attitude + turn offset
 *   position = body position + body attitude × lever + R_world_from_body mounting position
 *              + velocity offset */
typedef struct {
  PelPose T_world_from_cam;
  Mat3 R_world_from_body;
  Vec3 lever_world_m, turn_world_radps, velocity_world_mps;
} PelExposure;

/* The body's pose at a time close to the keyframe's. */
PelPose pel_keyframe_pose_after (const PelKeyframe *keyframe, double delay_s);
PelExposure pel_keyframe_exposure (const PelKeyframe *keyframe, const PelCalibration *calibration);
