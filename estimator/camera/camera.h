/* Lens models. Camera frame: x right, y down, z forward. Pixel (0, 0) is the centre of the
 * top-left pixel. */
#pragma once

#include "estimator/math/vec.h"

typedef enum {
  PEL_LENS_PINHOLE,
  PEL_LENS_RADTAN,      /* k1, k2, p1, p2, k3, as in OpenCV */
  PEL_LENS_EQUIDISTANT, /* k1 … k4 of the Kannala-Brandt polynomial */
} PelLens;

#define PEL_DISTORTION_COUNT 5
/* fx, fy, cx, cy, then the distortion coefficients. */
#define PEL_INTRINSIC_COUNT (4 + PEL_DISTORTION_COUNT)

typedef struct {
  PelLens lens;
  int width_px, height_px;
  double fx_px, fy_px, cx_px, cy_px;
  double distortion[PEL_DISTORTION_COUNT]; /* those that the lens does not use are zero */
} PelCamera;

/* A centred pinhole camera with these angles between opposite image edges. */
PelCamera pel_camera_from_fov (int width_px, int height_px, double fov_h_rad, double fov_v_rad);

/* Projects a point or direction to raw (distorted) pixels, which may lie outside the image.
 * duv_dp and duv_dintrinsics may be NULL. Returns false, with the outputs unspecified, for NaN,
 * behind a pinhole or radtan camera, and where the lens polynomial has folded back. */
bool pel_camera_project (const PelCamera *camera, Vec3 p_cam, double uv_px[2], Vec3 duv_dp[2],
                         double duv_dintrinsics[2][PEL_INTRINSIC_COUNT]);

/* The unit ray through a raw pixel. Returns false if no ray projects there; `ray_cam` then holds
 * the nearest one found. */
bool pel_camera_unproject (const PelCamera *camera, double u_px, double v_px, Vec3 *ray_cam);

/* The angles between opposite image edges, through the principal point and the lens model. */
double pel_camera_fov_h_rad (const PelCamera *camera);
double pel_camera_fov_v_rad (const PelCamera *camera);
/* Change fx or fy alone to give this field of view, or the nearest that the lens allows. */
void pel_camera_set_fov_h (PelCamera *camera, double fov_rad);
void pel_camera_set_fov_v (PelCamera *camera, double fov_rad);

/* "pinhole", "radtan" or "equidistant". */
const char *pel_lens_name (PelLens lens);

bool pel_camera_equal (const PelCamera *a, const PelCamera *b);
/* Adds a step to the intrinsics. */
PelCamera pel_camera_stepped (PelCamera camera, const double step[PEL_INTRINSIC_COUNT]);
