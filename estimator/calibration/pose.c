#include "estimator/calibration/pose.h"

#include "estimator/calibration/homography.h"
#include "estimator/math/dense.h"

#include <string.h>

#define POSE_ITERATIONS 15

bool
pel_view_equations (const PelTarget *target, const PelCamera *camera, const PelTargetView *view,
                    PelPose T_cam_from_target, int first, PelViewEquations *e)
{
  *e = (PelViewEquations){ 0 };
  for (guint k = 0; k < view->sightings->len; k++) {
    const PelSighting *seen = pel_target_view_at (view, k);
    const Vec3 arm_m = mat3_apply (T_cam_from_target.R, pel_target_corner (target, seen->index));
    double uv_px[2], d_dintrinsics[2][PEL_INTRINSIC_COUNT];
    Vec3 d_dp[2];
    if (!pel_camera_project (camera, vec3_add (arm_m, T_cam_from_target.t_m), uv_px, d_dp,
                             d_dintrinsics))
      return false;
    const double misfit_px[2] = { seen->uv_px[0] - uv_px[0], seen->uv_px[1] - uv_px[1] };
    const double square = misfit_px[0] * misfit_px[0] + misfit_px[1] * misfit_px[1];
    const double weight = fmin (1, PEL_CALIBRATION_HUBER_PX / sqrt (square + 1e-30));
    e->squares_px2 += square;
    e->cost += square * weight * (2 - weight);
    for (int i = 0; i < 2; i++) {
      double J[PEL_VIEW_UNKNOWNS];
      memcpy (J, d_dintrinsics[i], sizeof d_dintrinsics[i]);
      vec3_store (J + PEL_INTRINSIC_COUNT, vec3_cross (arm_m, d_dp[i]));
      vec3_store (J + PEL_INTRINSIC_COUNT + 3, d_dp[i]);
      for (int a = first; a < PEL_VIEW_UNKNOWNS; a++) {
        e->pull[a] += weight * J[a] * misfit_px[i];
        for (int b = first; b <= a; b++)
          e->information[a][b] += weight * J[a] * J[b];
      }
    }
  }
  return isfinite (e->cost);
}

PelPose
pel_view_pose_step (PelPose T, const double step[6])
{
  return (PelPose){ mat3_mul (so3_exp (vec3_load (step)), T.R),
                    vec3_add (T.t_m, vec3_load (step + 3)) };
}

double
pel_target_pose_refine (const PelTarget *target, const PelCamera *camera, const PelTargetView *view,
                        PelPose *T)
{
  PelViewEquations at, trial;
  if (!pel_view_equations (target, camera, view, *T, PEL_INTRINSIC_COUNT, &at))
    return INFINITY;
  double damping = 1e-6;
  for (int iteration = 0; iteration < POSE_ITERATIONS; iteration++) {
    double A[6][6], step[6], gain = 0;
    for (int i = 0; i < 6; i++) {
      memcpy (A[i], &at.information[PEL_INTRINSIC_COUNT + i][PEL_INTRINSIC_COUNT], sizeof A[i]);
      A[i][i] *= 1 + damping;
      step[i] = at.pull[PEL_INTRINSIC_COUNT + i];
    }
    if (!pel_dense_solve (&A[0][0], step, 6))
      return INFINITY;
    for (int i = 0; i < 6; i++)
      gain += step[i] * at.pull[PEL_INTRINSIC_COUNT + i];
    if (gain < 1e-6 * at.cost + 1e-12)
      break;
    const PelPose moved = pel_view_pose_step (*T, step);
    const bool better =
        pel_view_equations (target, camera, view, moved, PEL_INTRINSIC_COUNT, &trial)
        && trial.cost < at.cost;
    damping *= better ? 0.1 : 100;
    if (better) {
      *T = moved;
      at = trial;
    }
  }
  return sqrt (at.squares_px2 / view->sightings->len);
}

static double
pose_as_numbered (const PelTarget *target, const PelCamera *camera, const PelTargetView *view,
                  PelPose *T)
{
  const guint count = view->sightings->len;
  g_autofree Vec3 *points_m = g_new (Vec3, count), *rays = g_new (Vec3, count);
  for (guint i = 0; i < count; i++) {
    const PelSighting *seen = pel_target_view_at (view, i);
    points_m[i] = pel_target_corner (target, seen->index);
    pel_camera_unproject (camera, seen->uv_px[0], seen->uv_px[1], &rays[i]);
  }
  Mat3 H;
  if (!pel_homography_fit (points_m, rays, (int) count, &H))
    return INFINITY;
  const Vec3 x = mat3_column (H, 0), y = mat3_column (H, 1), z = vec3_unit (vec3_cross (x, y));
  const Vec3 x_axis = vec3_unit (vec3_add (vec3_unit (x), vec3_cross (vec3_unit (y), z)));
  *T = (PelPose){ mat3_from_columns (x_axis, vec3_cross (z, x_axis), z),
                  vec3_scale (mat3_column (H, 2), 2 / (vec3_norm (x) + vec3_norm (y))) };
  return pel_target_pose_refine (target, camera, view, T);
}

static void
renumber (PelTargetView *view, int quarter_turns)
{
  for (guint i = 0; i < view->sightings->len; i++)
    pel_target_view_at (view, i)->index = (pel_target_view_at (view, i)->index + quarter_turns) % 4;
}

double
pel_target_pose (const PelTarget *target, const PelCamera *camera, PelTargetView *view, PelPose *T)
{
  *T = pel_pose_identity ();
  const double rms_px = pose_as_numbered (target, camera, view, T);
  if (target->kind != PEL_TARGET_RECTANGLE)
    return rms_px;
  PelPose other;
  renumber (view, 1);
  const double other_px = pose_as_numbered (target, camera, view, &other);
  if (other_px < rms_px) {
    *T = other;
    return other_px;
  }
  renumber (view, 3);
  return rms_px;
}

double
pel_target_tilt_rad (PelPose T_cam_from_target)
{
  return acos (fmin (fabs (T_cam_from_target.R.m[2][2]), 1));
}
