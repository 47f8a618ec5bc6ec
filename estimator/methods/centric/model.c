#include "estimator/methods/centric/model.h"

/* A unit ray, and its derivatives. */
typedef struct {
  Vec3 unit, d_elevation, d_azimuth;
} Ray;

static Ray
ray_of (const CentricPoint *point)
{
  const double se = sin (point->elevation_rad), ce = cos (point->elevation_rad);
  const double sa = sin (point->azimuth_rad), ca = cos (point->azimuth_rad);
  return (Ray){ { ce * sa, se, ce * ca }, { -se * sa, ce, -se * ca }, { ce * ca, 0, -ce * sa } };
}

/* Turns the point along `ray`. Returns d(inverse depth, elevation, azimuth)/d(ray). */
static Mat3
aim (CentricPoint *point, Vec3 ray)
{
  point->elevation_rad = atan2 (ray.y, hypot (ray.x, ray.z));
  point->azimuth_rad = atan2 (ray.x, ray.z);
  const Ray aimed = ray_of (point);
  const double cosine2 = fmax (vec3_dot (aimed.d_azimuth, aimed.d_azimuth), 1e-12);
  return mat3_transpose (mat3_from_columns ((Vec3){ 0, 0, 0 }, aimed.d_elevation,
                                            vec3_scale (aimed.d_azimuth, 1 / cosine2)));
}

/* Three rows for a vector that is turned by R_new_from_old. `own` and `frame` are the columns of
 * its errors and of the new frame's. */
static void
turn_rows (PelModel *model, int row, int own, int frame, Mat3 R_new_from_old, Vec3 vector)
{
  pel_model_set_block (model, row, own, R_new_from_old);
  pel_model_set_block (model, row, frame, mat3_mul (R_new_from_old, mat3_skew (vector)));
}

/* The same for a position, given from the origin whose errors the frame's are. */
static void
move_rows (PelModel *model, int row, int own, int frame, Mat3 R_new_from_old, Vec3 offset_m)
{
  turn_rows (model, row, own, frame, R_new_from_old, offset_m);
  pel_model_set_block (model, row, frame + PEL_POSITION, mat3_scale (R_new_from_old, -1));
}

/* Six rows for a pose. */
static void
pose_rows (PelModel *model, int own, int frame, Mat3 R_new_from_old, Vec3 offset_m)
{
  pel_model_set_block (model, own, own, R_new_from_old);
  pel_model_set_block (model, own, frame, mat3_scale (R_new_from_old, -1));
  move_rows (model, own + PEL_POSITION, own + PEL_POSITION, frame, R_new_from_old, offset_m);
}

static void
begin_frame_model (PelModel *model, int outputs)
{
  pel_model_init (model, outputs);
  pel_model_add_inputs (model, 0, CENTRIC_POINTS);
  for (int i = PEL_GYRO_BIAS; i < MIN (outputs, PEL_INERTIAL_STATES); i++)
    model->A[i][i] = 1;
}

void
centric_predict (PelInertial *body, const PelPose *T_ref_from_world, const PelImuDelta *delta,
                 PelModel *model)
{
  Mat3 Phi[3][5];
  begin_frame_model (model, PEL_INERTIAL_STATES);
  pel_inertial_advance (body, delta, Phi);
  for (int i = 0; i < 15; i++)
    pel_model_set_block (model, 3 * (i / 5), 3 * (i % 5), Phi[i / 5][i % 5]);

  /* That fell along the reference's -z. */
  const Vec3 down_mps2 = { 0, 0, -PEL_GRAVITY_MPS2 };
  const Vec3 gravity_mps2 = mat3_apply (T_ref_from_world->R, down_mps2);
  const Vec3 rest_mps2 = vec3_sub (gravity_mps2, down_mps2);
  const double dt_s = delta->duration_s, drop_s2 = dt_s * dt_s / 2;
  body->T_world_from_body.t_m = vec3_add_scaled (body->T_world_from_body.t_m, rest_mps2, drop_s2);
  body->velocity_world_mps = vec3_add_scaled (body->velocity_world_mps, rest_mps2, dt_s);
  const Mat3 tilt = mat3_skew (gravity_mps2);
  pel_model_set_block (model, PEL_POSITION, CENTRIC_WORLD, mat3_scale (tilt, -drop_s2));
  pel_model_set_block (model, PEL_VELOCITY, CENTRIC_WORLD, mat3_scale (tilt, -dt_s));
}

void
centric_compose (PelInertial *body, PelPose *T_ref_from_world, PelPose T_body_from_cam,
                 PelModel *model)
{
  const PelPose T_cam_from_ref =
      pel_pose_inverse (pel_pose_mul (body->T_world_from_body, T_body_from_cam));
  begin_frame_model (model, CENTRIC_POINTS);
  turn_rows (model, PEL_VELOCITY, PEL_VELOCITY, 0, T_cam_from_ref.R, body->velocity_world_mps);
  pose_rows (model, CENTRIC_WORLD, 0, T_cam_from_ref.R,
             vec3_sub (T_ref_from_world->t_m, body->T_world_from_body.t_m));
  *T_ref_from_world = pel_pose_mul (T_cam_from_ref, *T_ref_from_world);
  T_ref_from_world->R = so3_renormalise (T_ref_from_world->R);
  body->velocity_world_mps = mat3_apply (T_cam_from_ref.R, body->velocity_world_mps);
  body->T_world_from_body = pel_pose_inverse (T_body_from_cam);
}

PelInertial
centric_body_in_world (const PelInertial *body, const PelPose *T_ref_from_world, PelModel *model)
{
  const PelPose T_world_from_ref = pel_pose_inverse (*T_ref_from_world);
  begin_frame_model (model, PEL_GYRO_BIAS);
  pose_rows (model, 0, CENTRIC_WORLD, T_world_from_ref.R,
             vec3_sub (body->T_world_from_body.t_m, T_ref_from_world->t_m));
  turn_rows (model, PEL_VELOCITY, PEL_VELOCITY, CENTRIC_WORLD, T_world_from_ref.R,
             body->velocity_world_mps);
  PelInertial in_world = *body;
  in_world.T_world_from_body = pel_pose_mul (T_world_from_ref, body->T_world_from_body);
  in_world.velocity_world_mps = mat3_apply (T_world_from_ref.R, body->velocity_world_mps);
  return in_world;
}

CentricPoint
centric_point_new (Vec3 ray, const Vec3 noise[2], double inverse_depth_pm,
                   double inverse_depth_sigma_pm, PelModel *model)
{
  CentricPoint point = { .inverse_depth_pm = inverse_depth_pm };
  const Mat3 d_ray = aim (&point, ray);
  const Mat3 covariance = mat3_sandwich (
      d_ray, mat3_add_scaled (mat3_outer (noise[0], noise[0]), mat3_outer (noise[1], noise[1]), 1));
  pel_model_init (model, CENTRIC_POINT_STATES);
  for (int i = 0; i < 3; i++)
    vec3_store (&model->noise[3 + i][3], mat3_row (covariance, i));
  model->noise[3][3] = inverse_depth_sigma_pm * inverse_depth_sigma_pm;
  return point;
}

void
centric_point_add_errors (CentricPoint *point, const double *errors)
{
  point->origin_m = vec3_add (point->origin_m, vec3_load (errors));
  point->inverse_depth_pm += errors[CENTRIC_INVERSE_DEPTH];
  point->elevation_rad += errors[CENTRIC_ELEVATION];
  point->azimuth_rad += errors[CENTRIC_AZIMUTH];
}

/* The columns of a point's model: a pose, the point's origin, and its other three states. */
enum { POSE = 0, ORIGIN = 6, RAY = 9 };

static void
begin_point_model (PelModel *model, int outputs, int pose, int first)
{
  pel_model_init (model, outputs);
  pel_model_add_inputs (model, pose, 6);
  pel_model_add_inputs (model, first, CENTRIC_POINT_STATES);
}

Vec3
centric_point_sight (const CentricPoint *point, int first, PelPose T_ref_from_body,
                     PelPose T_body_from_cam, PelModel *model)
{
  const PelPose T_ref_from_cam = pel_pose_mul (T_ref_from_body, T_body_from_cam);
  const Mat3 R = mat3_transpose (T_ref_from_cam.R);
  const Ray ray = ray_of (point);
  const double rho = point->inverse_depth_pm;
  const Vec3 baseline_m = vec3_sub (point->origin_m, T_ref_from_cam.t_m);
  const Vec3 from_body =
      vec3_add_scaled (ray.unit, vec3_sub (point->origin_m, T_ref_from_body.t_m), rho);
  begin_point_model (model, 3, PEL_ATTITUDE, first);
  pel_model_set_block (model, 0, POSE, mat3_mul (R, mat3_skew (from_body)));
  pel_model_set_block (model, 0, POSE + PEL_POSITION, mat3_scale (R, -rho));
  pel_model_set_block (model, 0, ORIGIN, mat3_scale (R, rho));
  pel_model_set_block (
      model, 0, RAY, mat3_mul (R, mat3_from_columns (baseline_m, ray.d_elevation, ray.d_azimuth)));
  return mat3_apply (R, vec3_add_scaled (ray.unit, baseline_m, rho));
}

void
centric_point_compose (CentricPoint *point, int first, PelPose T_ref_from_body,
                       PelPose T_body_from_cam, PelModel *model)
{
  const PelPose T = pel_pose_inverse (pel_pose_mul (T_ref_from_body, T_body_from_cam));
  const Ray ray = ray_of (point);
  begin_point_model (model, CENTRIC_POINT_STATES, PEL_ATTITUDE, first);
  move_rows (model, 0, ORIGIN, POSE, T.R, vec3_sub (point->origin_m, T_ref_from_body.t_m));
  point->origin_m = pel_pose_apply (T, point->origin_m);
  const Mat3 d_ray = mat3_mul (aim (point, mat3_apply (T.R, ray.unit)), T.R);
  const Mat3 d_angles = mat3_from_columns ((Vec3){ 0, 0, 0 }, ray.d_elevation, ray.d_azimuth);
  pel_model_set_block (model, 3, POSE, mat3_mul (d_ray, mat3_skew (ray.unit)));
  pel_model_set_block (model, 3, RAY, mat3_mul (d_ray, d_angles));
  model->A[CENTRIC_INVERSE_DEPTH][RAY] = 1;
}

Vec3
centric_point_in_world (const CentricPoint *point, int first, const PelPose *T_ref_from_world,
                        PelModel *model)
{
  const Mat3 R = mat3_transpose (T_ref_from_world->R);
  const Ray ray = ray_of (point);
  const double depth_m = 1 / point->inverse_depth_pm;
  const Vec3 offset_m =
      vec3_sub (vec3_add_scaled (point->origin_m, ray.unit, depth_m), T_ref_from_world->t_m);
  const Mat3 d_ray =
      mat3_from_columns (vec3_scale (ray.unit, -depth_m), ray.d_elevation, ray.d_azimuth);
  begin_point_model (model, 3, CENTRIC_WORLD, first);
  move_rows (model, 0, ORIGIN, POSE, R, offset_m);
  pel_model_set_block (model, 0, RAY, mat3_mul (R, mat3_scale (d_ray, depth_m)));
  return mat3_apply (R, offset_m);
}
