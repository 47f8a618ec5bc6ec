#include "estimator/filter/sighting.h"

/* Sets one row from the gradients with respect to the camera's own errors. */
static void
set_row (PelSighting *sighting, int row, const PelPointGradient *gradient, Vec3 lever_world_m,
         const double *d_dintrinsics)
{
  vec3_store (sighting->d_point.m[row], gradient->point);
  vec3_store (sighting->d_position.m[row], gradient->position);
  vec3_store (sighting->d_attitude.m[row],
              vec3_add (gradient->attitude, vec3_cross (lever_world_m, gradient->position)));
  vec3_store (sighting->d_focal.m[row], (Vec3){ d_dintrinsics[0], d_dintrinsics[1], 0 });
}

bool
pel_sight_point (const PelCalibration *calibration, const PelPose *T_world_from_body,
                 Vec3 point_world_m, PelSighting *sighting)
{
  const PelPose T_world_from_cam = pel_pose_mul (*T_world_from_body, calibration->T_body_from_cam);
  const Vec3 ray_world_m = vec3_sub (point_world_m, T_world_from_cam.t_m);
  Vec3 duv_dcam[2];
  double d_dintrinsics[2][PEL_INTRINSIC_COUNT];
  *sighting = (PelSighting){ 0 };
  if (!pel_camera_project (&calibration->camera,
                           mat3_transpose_apply (T_world_from_cam.R, ray_world_m), sighting->uv_px,
                           duv_dcam, d_dintrinsics))
    return false;
  for (int i = 0; i < 2; i++) {
    const Vec3 d_dworld = mat3_apply (T_world_from_cam.R, duv_dcam[i]);
    const PelPointGradient gradient = { .point = d_dworld,
                                        .attitude = vec3_cross (d_dworld, ray_world_m),
                                        .position = vec3_scale (d_dworld, -1) };
    set_row (sighting, i, &gradient, vec3_sub (T_world_from_cam.t_m, T_world_from_body->t_m),
             d_dintrinsics[i]);
  }
  return true;
}

bool
pel_sight_anchored (const PelCalibration *calibration, const PelPose *T_world_from_body,
                    const PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                    PelSighting *sighting)
{
  const PelPose T_world_from_cam = pel_pose_mul (*T_world_from_body, calibration->T_body_from_cam);
  PelPointProjection projection;
  if (!pel_point_project (point, &calibration->camera, T_world_from_anchor, &T_world_from_cam,
                          &projection))
    return false;
  *sighting = (PelSighting){ .uv_px = { projection.uv_px[0], projection.uv_px[1] } };
  for (int i = 0; i < 2; i++)
    set_row (sighting, i, &projection.gradient[i],
             vec3_sub (T_world_from_cam.t_m, T_world_from_body->t_m), projection.d_dintrinsics[i]);
  return true;
}

bool
pel_is_in_image (const PelCamera *camera, const double uv_px[2], double margin_px)
{
  return uv_px[0] >= margin_px - 0.5 && uv_px[0] <= camera->width_px - 0.5 - margin_px
         && uv_px[1] >= margin_px - 0.5 && uv_px[1] <= camera->height_px - 0.5 - margin_px;
}

bool
pel_known_point_faces (const PelKnownPoint *point, Vec3 camera_world_m)
{
  return vec3_dot (point->facing_world, vec3_sub (camera_world_m, point->position_world_m)) >= 0;
}
