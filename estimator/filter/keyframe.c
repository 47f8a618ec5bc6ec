#include "estimator/filter/keyframe.h"

#include "estimator/sample.h"

PelPose
pel_keyframe_pose_after (const PelKeyframe *keyframe, double delay_s)
{
  return pel_pose_mul (keyframe->T_world_from_body,
                       (PelPose){ so3_exp (vec3_scale (keyframe->turn_body_radps, delay_s)),
                                  vec3_scale (keyframe->velocity_body_mps, delay_s) });
}

PelExposure
pel_keyframe_exposure (const PelKeyframe *keyframe, const PelCalibration *calibration)
{
  const PelPose *T = &keyframe->T_world_from_body;
  const PelPose T_exposed = pel_keyframe_pose_after (
      keyframe, calibration->time_offset_s - pel_seconds (keyframe->time_ns - keyframe->frame_ns));
  const PelPose T_world_from_cam = pel_pose_mul (T_exposed, calibration->T_body_from_cam);
  const Vec3 turn_radps = mat3_apply (T->R, keyframe->turn_body_radps);
  const Vec3 swing_mps = vec3_cross (turn_radps, vec3_sub (T_world_from_cam.t_m, T_exposed.t_m));
  return (PelExposure){
    .T_world_from_cam = T_world_from_cam,
    .R_world_from_body = T_exposed.R,
    .lever_world_m = vec3_sub (T_world_from_cam.t_m, T->t_m),
    .turn_world_radps = turn_radps,
    .velocity_world_mps = vec3_add (mat3_apply (T->R, keyframe->velocity_body_mps), swing_mps),
  };
}
