/* Rotations and rigid transforms. R_a_from_b turns b coordinates into a coordinates. */
#pragma once

#include "estimator/math/vec.h"

#define PEL_RAD_PER_DEG (M_PI / 180)

/* Hamilton convention. */
typedef struct {
  double w, x, y, z;
} Quat;

/* T_a_from_b: p_a = R p_b + t_m, so t_m is b's origin in a. */
typedef struct {
  Mat3 R;
  Vec3 t_m;
} PelPose;

Mat3 so3_exp (Vec3 angle_rad);
/* The rotation vector of R, no longer than π. */
Vec3 so3_log (Mat3 R);
/* J such that Exp (a + d) ≈ Exp (J d) Exp (a). The right Jacobian is its transpose. */
Mat3 so3_left_jacobian (Vec3 angle_rad);
/* Removes rounding from a matrix that is nearly a rotation. */
Mat3 so3_renormalise (Mat3 R);
/* The smallest rotation that turns direction `from` into direction `to`. */
Mat3 so3_between (Vec3 from, Vec3 to);
Mat3 so3_slerp (Mat3 R0, Mat3 R1, double t);
/* (roll, pitch, yaw), where R = Rz (yaw) Ry (pitch) Rx (roll). */
Vec3 so3_to_euler (Mat3 R);
Mat3 so3_from_euler (Vec3 roll_pitch_yaw_rad);
/* Unit length, with w ≥ 0. */
Quat so3_to_quat (Mat3 R);
/* q need not have unit length, but must not be zero. */
Mat3 so3_from_quat (Quat q);

static inline PelPose
pel_pose_identity (void)
{
  return (PelPose){ mat3_identity (), { 0, 0, 0 } };
}

static inline Vec3
pel_pose_apply (PelPose T_a_from_b, Vec3 p_b_m)
{
  return vec3_add (mat3_apply (T_a_from_b.R, p_b_m), T_a_from_b.t_m);
}

static inline Vec3
pel_pose_apply_inverse (PelPose T_a_from_b, Vec3 p_a_m)
{
  return mat3_transpose_apply (T_a_from_b.R, vec3_sub (p_a_m, T_a_from_b.t_m));
}

static inline PelPose
pel_pose_mul (PelPose T_a_from_b, PelPose T_b_from_c)
{
  return (PelPose){ mat3_mul (T_a_from_b.R, T_b_from_c.R),
                    pel_pose_apply (T_a_from_b, T_b_from_c.t_m) };
}

static inline PelPose
pel_pose_inverse (PelPose T)
{
  return (PelPose){ mat3_transpose (T.R), vec3_scale (mat3_transpose_apply (T.R, T.t_m), -1) };
}
