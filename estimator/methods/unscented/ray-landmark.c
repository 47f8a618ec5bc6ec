#include "estimator/methods/unscented/ray-landmark.h"

#include "estimator/filter/anchored-point.h"
#include "estimator/filter/inertial.h"

RayLandmark
ray_landmark_new (PelPose T_world_from_body, PelPose T_body_from_cam, Vec3 ray_cam,
                  const Vec3 noise_cam[2], double inverse_depth_pm, PelModel *model)
{
  const PelPose T = pel_pose_mul (T_world_from_body, T_body_from_cam);
  const Vec3 ray_world = mat3_apply (T.R, ray_cam);
  const PelAnchoredPoint point = pel_point_new (ray_world, inverse_depth_pm);
  pel_model_init (model, RAY_STATES);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  pel_model_set_block (model, RAY_ANCHOR, PEL_ATTITUDE,
                       mat3_skew (vec3_sub (T_world_from_body.t_m, T.t_m)));
  pel_model_set_block (model, RAY_ANCHOR, PEL_POSITION, mat3_identity ());
  double noise_rad[2][2];
  for (int i = 0; i < 2; i++) {
    const int row = RAY_DIRECTION + i;
    vec3_store (&model->A[row][PEL_ATTITUDE], vec3_cross (ray_world, point.across[i]));
    for (int k = 0; k < 2; k++)
      noise_rad[i][k] = vec3_dot (point.across[i], mat3_apply (T.R, noise_cam[k]));
    for (int j = 0; j <= i; j++)
      model->noise[row][RAY_DIRECTION + j] = model->noise[RAY_DIRECTION + j][row] =
          noise_rad[i][0] * noise_rad[j][0] + noise_rad[i][1] * noise_rad[j][1];
  }
  model->noise[RAY_INVERSE_DEPTH][RAY_INVERSE_DEPTH] = inverse_depth_pm * inverse_depth_pm;
  return (RayLandmark){ T.t_m, ray_world, { point.across[0], point.across[1] }, inverse_depth_pm };
}

void
ray_landmark_add_errors (RayLandmark *landmark, const double errors[RAY_STATES])
{
  Vec3 *across = landmark->across_world, ray = landmark->ray_world;
  for (int i = 0; i < 2; i++)
    ray = vec3_add_scaled (ray, across[i], errors[RAY_DIRECTION + i]);
  landmark->anchor_world_m = vec3_add (landmark->anchor_world_m, vec3_load (errors + RAY_ANCHOR));
  landmark->ray_world = vec3_unit (ray);
  across[0] = vec3_unit (vec3_cross (across[1], landmark->ray_world));
  across[1] = vec3_cross (landmark->ray_world, across[0]);
  landmark->inverse_depth_pm += errors[RAY_INVERSE_DEPTH];
}

Vec3
ray_landmark_sight_cam (const RayLandmark *landmark, PelPose T_world_from_cam)
{
  const Vec3 baseline_m = vec3_sub (landmark->anchor_world_m, T_world_from_cam.t_m);
  const Vec3 sight = vec3_add_scaled (landmark->ray_world, baseline_m, landmark->inverse_depth_pm);
  return vec3_unit (mat3_transpose_apply (T_world_from_cam.R, sight));
}

Vec3
ray_landmark_in_world (const RayLandmark *landmark, int first, PelModel *model)
{
  const double depth_m = 1 / landmark->inverse_depth_pm;
  const Mat3 axes = mat3_from_columns (landmark->across_world[0], landmark->across_world[1],
                                       vec3_scale (landmark->ray_world, -depth_m));
  pel_model_init (model, 3);
  pel_model_add_inputs (model, first, RAY_STATES);
  pel_model_set_block (model, 0, RAY_ANCHOR, mat3_identity ());
  pel_model_set_block (model, 0, RAY_DIRECTION, mat3_scale (axes, depth_m));
  return vec3_add_scaled (landmark->anchor_world_m, landmark->ray_world, depth_m);
}
