#include "estimator/camera/camera.h"

#include <stddef.h>

#define UNPROJECT_ITERATIONS 30
#define UNPROJECT_TOLERANCE 1e-11
#define FOLD_SAMPLES 16

/* A point on the distorted image plane at unit focal length, with its partial derivatives. */
typedef struct {
  double x, y;
  Vec3 d_dp[2];
  double d_dk[2][PEL_DISTORTION_COUNT];
} PlanePoint;

static inline double
negative_part (double x)
{
  return x < 0 ? x : 0;
}

/* Whether r (1 + a r² + b r⁴ + c r⁶ + d r⁸) rises all the way out to r² = r2. Some polynomials
 * fold and then rise again, which would bring points far outside the view back into the image. */
static inline bool
rises_up_to (double a, double b, double c, double d, double r2)
{
  const double falls =
      3 * negative_part (a)
      + r2 * (5 * negative_part (b) + r2 * (7 * negative_part (c) + r2 * 9 * negative_part (d)));
  if (1 + r2 * falls > 0)
    return true;
  for (int i = FOLD_SAMPLES; i > 0; i--) {
    const double s = r2 * i / FOLD_SAMPLES;
    if (!(1 + s * (3 * a + s * (5 * b + s * (7 * c + s * 9 * d))) > 0))
      return false;
  }
  return true;
}

/* Serves pinhole too, whose coefficients are zero. */
static inline bool
distort_radtan (const double k[PEL_DISTORTION_COUNT], Vec3 p, PlanePoint *out)
{
  if (!(p.z > 0))
    return false;
  const double iz = 1 / p.z, x = p.x * iz, y = p.y * iz, r2 = x * x + y * y, xy2 = 2 * x * y;
  const double radial = 1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]));
  const double dradial_dr2 = k[0] + r2 * (2 * k[1] + 3 * r2 * k[4]);
  const double xx = radial + 2 * x * x * dradial_dr2 + 2 * k[2] * y + 6 * k[3] * x;
  const double xy = xy2 * dradial_dr2 + 2 * k[2] * x + 2 * k[3] * y;
  const double yy = radial + 2 * y * y * dradial_dr2 + 6 * k[2] * y + 2 * k[3] * x;
  *out = (PlanePoint){
    .x = x * radial + k[2] * xy2 + k[3] * (r2 + 2 * x * x),
    .y = y * radial + k[2] * (r2 + 2 * y * y) + k[3] * xy2,
    .d_dp = { { xx * iz, xy * iz, -(xx * x + xy * y) * iz },
              { xy * iz, yy * iz, -(xy * x + yy * y) * iz } },
    .d_dk = { { x * r2, x * r2 * r2, xy2, r2 + 2 * x * x, x * r2 * r2 * r2 },
              { y * r2, y * r2 * r2, r2 + 2 * y * y, xy2, y * r2 * r2 * r2 } },
  };
  return radial > 0 && rises_up_to (k[0], k[1], k[4], 0, r2);
}

/* The image radius of a ray `theta` off the axis, and its slope. */
static double
equidistant_radius (const double k[PEL_DISTORTION_COUNT], double theta, double *slope)
{
  const double t2 = theta * theta;
  *slope = 1 + t2 * (3 * k[0] + t2 * (5 * k[1] + t2 * (7 * k[2] + t2 * 9 * k[3])));
  return theta * (1 + t2 * (k[0] + t2 * (k[1] + t2 * (k[2] + t2 * k[3]))));
}

static bool
distort_equidistant (const double k[PEL_DISTORTION_COUNT], Vec3 p, PlanePoint *out)
{
  const double r = sqrt (p.x * p.x + p.y * p.y);
  if (!(r > 1e-9 * fabs (p.z))) { /* on the axis every lens is a pinhole */
    const double none[PEL_DISTORTION_COUNT] = { 0 };
    return distort_radtan (none, p, out);
  }
  const double theta = atan2 (r, p.z), c = p.x / r, s = p.y / r, n2 = r * r + p.z * p.z;
  double slope;
  const double radius = equidistant_radius (k, theta, &slope);
  const double along = slope * p.z / n2, across = radius / r, axial = -slope * r / n2;
  *out = (PlanePoint){
    .x = radius * c,
    .y = radius * s,
    .d_dp = { { along * c * c + across * s * s, (along - across) * c * s, axial * c },
              { (along - across) * c * s, along * s * s + across * c * c, axial * s } },
  };
  double power = theta;
  for (int i = 0; i < 4; i++) {
    power *= theta * theta;
    out->d_dk[0][i] = power * c;
    out->d_dk[1][i] = power * s;
  }
  return isfinite (r) && rises_up_to (k[0], k[1], k[2], k[3], theta * theta);
}

bool
pel_camera_project (const PelCamera *camera, Vec3 p_cam, double uv_px[2], Vec3 duv_dp[2],
                    double duv_dintrinsics[2][PEL_INTRINSIC_COUNT])
{
  PlanePoint point;
  if (!(camera->lens == PEL_LENS_EQUIDISTANT
            ? distort_equidistant (camera->distortion, p_cam, &point)
            : distort_radtan (camera->distortion, p_cam, &point)))
    return false;
  const double focal_px[2] = { camera->fx_px, camera->fy_px };
  uv_px[0] = camera->fx_px * point.x + camera->cx_px;
  uv_px[1] = camera->fy_px * point.y + camera->cy_px;
  for (int i = 0; duv_dp != NULL && i < 2; i++)
    duv_dp[i] = vec3_scale (point.d_dp[i], focal_px[i]);
  for (int i = 0; duv_dintrinsics != NULL && i < 2; i++) {
    double *row = duv_dintrinsics[i];
    row[0] = i == 0 ? point.x : 0;
    row[1] = i == 1 ? point.y : 0;
    row[2] = i == 0;
    row[3] = i == 1;
    for (int j = 0; j < PEL_DISTORTION_COUNT; j++)
      row[4 + j] = camera->lens == PEL_LENS_PINHOLE ? 0 : focal_px[i] * point.d_dk[i][j];
  }
  return true;
}

static bool
undistort_radtan (const double k[PEL_DISTORTION_COUNT], double x, double y, Vec3 *ray)
{
  Vec3 p = { x, y, 1 }, valid = { 0, 0, 1 };
  bool converged = false;
  for (int i = 0; i < UNPROJECT_ITERATIONS && !converged; i++) {
    PlanePoint point;
    if (!distort_radtan (k, p, &point)) { /* past the fold: retreat */
      p = vec3_lerp (valid, p, 0.5);
      continue;
    }
    valid = p;
    const double ex = x - point.x, ey = y - point.y;
    const Vec3 a = point.d_dp[0], b = point.d_dp[1];
    const double determinant = a.x * b.y - a.y * b.x;
    converged = fabs (ex) + fabs (ey) < UNPROJECT_TOLERANCE;
    p.x += (b.y * ex - a.y * ey) / determinant;
    p.y += (a.x * ey - b.x * ex) / determinant;
  }
  *ray = vec3_unit (valid);
  return converged;
}

static bool
undistort_equidistant (const double k[PEL_DISTORTION_COUNT], double x, double y, Vec3 *ray)
{
  const double radius = sqrt (x * x + y * y);
  double theta = fmin (radius, M_PI / 2), valid = 0;
  bool converged = false;
  for (int i = 0; i < UNPROJECT_ITERATIONS && !converged; i++) {
    double slope;
    const double error = radius - equidistant_radius (k, theta, &slope);
    if (!(slope > 0 && theta >= 0 && theta < M_PI)) {
      theta = (theta + valid) / 2;
      continue;
    }
    valid = theta;
    converged = fabs (error) < UNPROJECT_TOLERANCE;
    theta += error / slope;
  }
  const double scale = radius > 0 ? sin (valid) / radius : 0;
  *ray = (Vec3){ x * scale, y * scale, cos (valid) };
  return converged;
}

bool
pel_camera_unproject (const PelCamera *camera, double u_px, double v_px, Vec3 *ray_cam)
{
  const double x = (u_px - camera->cx_px) / camera->fx_px;
  const double y = (v_px - camera->cy_px) / camera->fy_px;
  return camera->lens == PEL_LENS_EQUIDISTANT
             ? undistort_equidistant (camera->distortion, x, y, ray_cam)
             : undistort_radtan (camera->distortion, x, y, ray_cam);
}

PelCamera
pel_camera_from_fov (int width_px, int height_px, double fov_h_rad, double fov_v_rad)
{
  return (PelCamera){
    .lens = PEL_LENS_PINHOLE,
    .width_px = width_px,
    .height_px = height_px,
    .fx_px = width_px / (2 * tan (fov_h_rad / 2)),
    .fy_px = height_px / (2 * tan (fov_v_rad / 2)),
    .cx_px = (width_px - 1) / 2.0,
    .cy_px = (height_px - 1) / 2.0,
  };
}

/* Each returns false if an edge has no ray, and then gives the angle to the nearest one. */
static bool
span_h (const PelCamera *camera, double *fov_rad)
{
  Vec3 left, right;
  const bool has_left = pel_camera_unproject (camera, -0.5, camera->cy_px, &left);
  const bool has_right =
      pel_camera_unproject (camera, camera->width_px - 0.5, camera->cy_px, &right);
  *fov_rad = atan2 (right.x, right.z) - atan2 (left.x, left.z);
  return has_left && has_right;
}

static bool
span_v (const PelCamera *camera, double *fov_rad)
{
  Vec3 top, bottom;
  const bool has_top = pel_camera_unproject (camera, camera->cx_px, -0.5, &top);
  const bool has_bottom =
      pel_camera_unproject (camera, camera->cx_px, camera->height_px - 0.5, &bottom);
  *fov_rad = atan2 (bottom.y, bottom.z) - atan2 (top.y, top.z);
  return has_top && has_bottom;
}

double
pel_camera_fov_h_rad (const PelCamera *camera)
{
  double fov_rad;
  span_h (camera, &fov_rad);
  return fov_rad;
}

double
pel_camera_fov_v_rad (const PelCamera *camera)
{
  double fov_rad;
  span_v (camera, &fov_rad);
  return fov_rad;
}

/* Bisects on `focal_px`, a field of `camera`. The field of view falls as it grows. */
static void
solve_focal (PelCamera *camera, double *focal_px, bool (*span) (const PelCamera *, double *),
             double wanted_rad)
{
  double low_px = 10, high_px = 1e6;
  for (int i = 0; i < 50; i++) {
    double fov_rad;
    *focal_px = sqrt (low_px * high_px);
    if (!span (camera, &fov_rad) || fov_rad > wanted_rad)
      low_px = *focal_px;
    else
      high_px = *focal_px;
  }
  *focal_px = high_px;
}

void
pel_camera_set_fov_h (PelCamera *camera, double fov_rad)
{
  solve_focal (camera, &camera->fx_px, span_h, fov_rad);
}

void
pel_camera_set_fov_v (PelCamera *camera, double fov_rad)
{
  solve_focal (camera, &camera->fy_px, span_v, fov_rad);
}

const char *
pel_lens_name (PelLens lens)
{
  static const char *const names[] = { "pinhole", "radtan", "equidistant" };
  return names[lens];
}

bool
pel_camera_equal (const PelCamera *a, const PelCamera *b)
{
  for (int i = 0; i < PEL_DISTORTION_COUNT; i++)
    if (a->distortion[i] != b->distortion[i])
      return false;
  return a->lens == b->lens && a->width_px == b->width_px && a->height_px == b->height_px
         && a->fx_px == b->fx_px && a->fy_px == b->fy_px && a->cx_px == b->cx_px
         && a->cy_px == b->cy_px;
}

PelCamera
pel_camera_stepped (PelCamera camera, const double step[PEL_INTRINSIC_COUNT])
{
  camera.fx_px += step[0];
  camera.fy_px += step[1];
  camera.cx_px += step[2];
  camera.cy_px += step[3];
  for (int i = 0; i < PEL_DISTORTION_COUNT; i++)
    camera.distortion[i] += step[4 + i];
  return camera;
}
