#include "estimator/filter/anchored-point.h"

#include <stddef.h>

#define MAX_ITERATIONS 6
#define CONVERGED_PX2 0.01
/* Holds the inverse depth still when the cameras coincide, and is negligible otherwise. */
#define DEPTH_DAMPING_PX2M2 1e-2

PelAnchoredPoint
pel_point_new (Vec3 ray_cam, double inverse_depth_pm)
{
  const Vec3 other = fabs (ray_cam.y) < 0.9 ? (Vec3){ 0, 1, 0 } : (Vec3){ 1, 0, 0 };
  const Vec3 across = vec3_unit (vec3_cross (other, ray_cam));
  return (PelAnchoredPoint){ ray_cam,
                             { across, vec3_unit (vec3_cross (ray_cam, across)) },
                             inverse_depth_pm };
}

void
pel_point_correct (PelAnchoredPoint *point, Vec3 correction)
{
  point->ray_cam = vec3_add_scaled (point->ray_cam, point->across[0], correction.x);
  point->ray_cam = vec3_add_scaled (point->ray_cam, point->across[1], correction.y);
  point->inverse_depth_pm += correction.z;
}

/* The line from a camera to the point, times the inverse depth, and its parts; in world axes. */
typedef struct {
  Vec3 sight, ray, across[2], baseline_m;
  double inverse_depth_pm;
} Sight;

static inline Sight
sight_from (const PelAnchoredPoint *point, const PelPose *T_world_from_anchor, Vec3 camera_m)
{
  const Mat3 R = T_world_from_anchor->R;
  Sight s = {
    .ray = mat3_apply (R, point->ray_cam),
    .across = { mat3_apply (R, point->across[0]), mat3_apply (R, point->across[1]) },
    .baseline_m = vec3_sub (T_world_from_anchor->t_m, camera_m),
    .inverse_depth_pm = point->inverse_depth_pm,
  };
  s.sight = vec3_add_scaled (s.ray, s.baseline_m, s.inverse_depth_pm);
  return s;
}

/* Chains the gradient of a number with respect to the sight, which the camera sees in its own
 * axes. Here the gradient is given in world axes. */
static inline PelPointGradient
chain (const Sight *s, Vec3 d_dsight)
{
  return (PelPointGradient){
    .point = { vec3_dot (d_dsight, s->across[0]), vec3_dot (d_dsight, s->across[1]),
               vec3_dot (d_dsight, s->baseline_m) },
    .attitude = vec3_cross (d_dsight, s->sight),
    .position = vec3_scale (d_dsight, -s->inverse_depth_pm),
    .anchor_attitude = vec3_cross (s->ray, d_dsight),
  };
}

bool
pel_point_project (const PelAnchoredPoint *point, const PelCamera *camera,
                   const PelPose *T_world_from_anchor, const PelPose *T_world_from_cam,
                   PelPointProjection *projection)
{
  const Sight s = sight_from (point, T_world_from_anchor, T_world_from_cam->t_m);
  Vec3 duv_dcam[2];
  if (!pel_camera_project (camera, mat3_transpose_apply (T_world_from_cam->R, s.sight),
                           projection->uv_px, duv_dcam, projection->d_dintrinsics))
    return false;
  for (int i = 0; i < 2; i++)
    projection->gradient[i] = chain (&s, mat3_apply (T_world_from_cam->R, duv_dcam[i]));
  return true;
}

void
pel_point_reanchor (PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                    const PelPose *T_world_from_cam, PelPointGradient gradient[3])
{
  const Sight s = sight_from (point, T_world_from_anchor, T_world_from_cam->t_m);
  const Mat3 R = T_world_from_cam->R;
  const double scale = 1 / vec3_norm (s.sight);
  *point = pel_point_new (vec3_scale (mat3_transpose_apply (R, s.sight), scale),
                          s.inverse_depth_pm * scale);
  for (int i = 0; i < 2; i++)
    gradient[i] = chain (&s, vec3_scale (mat3_apply (R, point->across[i]), scale));
  gradient[2] = chain (&s, vec3_scale (s.sight, -point->inverse_depth_pm * scale * scale));
  gradient[2].point.z += scale;
}

Vec3
pel_point_in_world (const PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                    PelPointGradient gradient[3])
{
  const Sight s = sight_from (point, T_world_from_anchor, T_world_from_anchor->t_m);
  const double depth_m = 1 / point->inverse_depth_pm;
  for (int i = 0; i < 3; i++) {
    const Vec3 axis = mat3_row (mat3_identity (), i);
    gradient[i] = chain (&s, vec3_scale (axis, depth_m));
    gradient[i].point.z = -vec3_get (s.ray, i) * depth_m * depth_m;
    gradient[i].attitude = (Vec3){ 0 };
    gradient[i].position = axis;
  }
  return vec3_add_scaled (T_world_from_anchor->t_m, s.ray, depth_m);
}

bool
pel_point_refine (PelAnchoredPoint *point, const PelCamera *camera, const PelView *views, int count,
                  PelPointFit *fit)
{
  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    Mat3 information = mat3_diagonal (0, 0, DEPTH_DAMPING_PX2M2);
    Vec3 pull = { 0 };
    fit->squared_error_px2 = 0;
    for (int k = 0; k < count; k++) {
      const PelPose *T = views[k].T_world_from_cam;
      const Sight s = sight_from (point, views[0].T_world_from_cam, T->t_m);
      double uv_px[2];
      Vec3 duv_dcam[2];
      if (!pel_camera_project (camera, mat3_transpose_apply (T->R, s.sight), uv_px, duv_dcam, NULL))
        return false;
      for (int i = 0; i < 2; i++) {
        const Vec3 J = chain (&s, mat3_apply (T->R, duv_dcam[i])).point;
        const double error_px = views[k].uv_px[i] - uv_px[i];
        information = mat3_add_scaled (information, mat3_outer (J, J), 1);
        pull = vec3_add_scaled (pull, J, error_px);
        fit->squared_error_px2 += error_px * error_px;
      }
    }
    if (!mat3_invert (information, &fit->covariance))
      return false;
    const Vec3 step = mat3_apply (fit->covariance, pull);
    const double gain_px2 = vec3_dot (step, pull);
    pel_point_correct (point, step);
    if (gain_px2 < CONVERGED_PX2) {
      fit->squared_error_px2 = fmax (fit->squared_error_px2 - gain_px2, 0);
      break;
    }
  }
  return isfinite (point->inverse_depth_pm);
}

bool
pel_point_triangulate (PelAnchoredPoint *point, const PelCamera *camera, const PelView *views,
                       int count, PelPointFit *fit)
{
  const PelView *last = &views[count - 1];
  Vec3 ray_cam, last_ray_cam;
  if (!pel_camera_unproject (camera, views[0].uv_px[0], views[0].uv_px[1], &ray_cam)
      || !pel_camera_unproject (camera, last->uv_px[0], last->uv_px[1], &last_ray_cam))
    return false;
  *point = pel_point_new (ray_cam, 0);

  /* First guess: the inverse depth that makes the last view's sight parallel to its ray. */
  const Sight s = sight_from (point, views[0].T_world_from_cam, last->T_world_from_cam->t_m);
  const Vec3 seen = mat3_apply (last->T_world_from_cam->R, last_ray_cam);
  const Vec3 miss = vec3_cross (seen, s.ray), shift_m = vec3_cross (seen, s.baseline_m);
  point->inverse_depth_pm = -vec3_dot (miss, shift_m) / (vec3_dot (shift_m, shift_m) + 1e-6);
  return pel_point_refine (point, camera, views, count, fit);
}
