#include "estimator/math/rotation.h"

/* Below this angle the series are exact to rounding, and the closed forms are not. */
#define SMALL_ANGLE_RAD 1e-3

/* I + a [v]× + b [v]×² */
static Mat3
skew_polynomial (Vec3 v, double a, double b)
{
  const Mat3 K = mat3_skew (v);
  return mat3_add_scaled (mat3_add_scaled (mat3_identity (), K, a), mat3_mul (K, K), b);
}

Mat3
so3_exp (Vec3 angle_rad)
{
  const double t = vec3_norm (angle_rad), t2 = t * t;
  if (t < SMALL_ANGLE_RAD)
    return skew_polynomial (angle_rad, 1 - t2 / 6, 0.5 - t2 / 24);
  return skew_polynomial (angle_rad, sin (t) / t, (1 - cos (t)) / t2);
}

Vec3
so3_log (Mat3 R)
{
  const Quat q = so3_to_quat (R);
  const Vec3 axis = { q.x, q.y, q.z };
  const double sine = vec3_norm (axis);
  return vec3_scale (axis, sine < 1e-10 ? 2 : 2 * atan2 (sine, q.w) / sine);
}

Mat3
so3_left_jacobian (Vec3 angle_rad)
{
  const double t = vec3_norm (angle_rad), t2 = t * t;
  if (t < SMALL_ANGLE_RAD)
    return skew_polynomial (angle_rad, 0.5 - t2 / 24, 1.0 / 6 - t2 / 120);
  return skew_polynomial (angle_rad, (1 - cos (t)) / t2, (t - sin (t)) / (t2 * t));
}

Mat3
so3_renormalise (Mat3 R)
{
  return so3_from_quat (so3_to_quat (R));
}

Mat3
so3_between (Vec3 from, Vec3 to)
{
  const Vec3 a = vec3_unit (from), b = vec3_unit (to);
  Vec3 axis = vec3_cross (a, b);
  const double angle_rad = atan2 (vec3_norm (axis), vec3_dot (a, b));
  if (vec3_norm (axis) < 1e-9) /* parallel or opposite: any perpendicular axis serves */
    axis = vec3_cross (a, fabs (a.y) < 0.9 ? (Vec3){ 0, 1, 0 } : (Vec3){ 1, 0, 0 });
  return so3_exp (vec3_scale (vec3_unit (axis), angle_rad));
}

Mat3
so3_slerp (Mat3 R0, Mat3 R1, double t)
{
  return mat3_mul (R0, so3_exp (vec3_scale (so3_log (mat3_mul (mat3_transpose (R0), R1)), t)));
}

Vec3
so3_to_euler (Mat3 R)
{
  const double cos_pitch = hypot (R.m[2][1], R.m[2][2]), pitch_rad = atan2 (-R.m[2][0], cos_pitch);
  if (cos_pitch < 1e-8) /* straight up or down, roll and yaw are one turn: call it yaw */
    return (Vec3){ 0, pitch_rad, atan2 (-R.m[0][1], R.m[1][1]) };
  return (Vec3){ atan2 (R.m[2][1], R.m[2][2]), pitch_rad, atan2 (R.m[1][0], R.m[0][0]) };
}

Mat3
so3_from_euler (Vec3 roll_pitch_yaw_rad)
{
  const Mat3 roll = so3_exp ((Vec3){ roll_pitch_yaw_rad.x, 0, 0 });
  const Mat3 pitch = so3_exp ((Vec3){ 0, roll_pitch_yaw_rad.y, 0 });
  const Mat3 yaw = so3_exp ((Vec3){ 0, 0, roll_pitch_yaw_rad.z });
  return mat3_mul (yaw, mat3_mul (pitch, roll));
}

Quat
so3_to_quat (Mat3 R)
{
  /* 4 q qᵀ is linear in R; its row with the largest diagonal is the best-conditioned copy of q. */
  const double xx = R.m[0][0], yy = R.m[1][1], zz = R.m[2][2];
  const double wx = R.m[2][1] - R.m[1][2], wy = R.m[0][2] - R.m[2][0], wz = R.m[1][0] - R.m[0][1];
  const double xy = R.m[0][1] + R.m[1][0], xz = R.m[0][2] + R.m[2][0], yz = R.m[1][2] + R.m[2][1];
  const double outer[4][4] = { { 1 + xx + yy + zz, wx, wy, wz },
                               { wx, 1 + xx - yy - zz, xy, xz },
                               { wy, xy, 1 - xx + yy - zz, yz },
                               { wz, xz, yz, 1 - xx - yy + zz } };
  int best = 0;
  for (int i = 1; i < 4; i++)
    if (outer[i][i] > outer[best][best])
      best = i;
  const double *q = outer[best];
  const double s =
      (q[0] < 0 ? -1 : 1) / sqrt (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
  return (Quat){ s * q[0], s * q[1], s * q[2], s * q[3] };
}

Mat3
so3_from_quat (Quat q)
{
  const Vec3 axis = { q.x, q.y, q.z };
  const double scale = 2 / (q.w * q.w + vec3_dot (axis, axis));
  return skew_polynomial (axis, scale * q.w, scale);
}
