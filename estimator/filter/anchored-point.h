/* A 3-D point as a ray and an inverse depth in the frame of an anchor camera. Moving the whole
 * world leaves it unchanged, and it stays nearly linear out to infinity.
 *
 * The point is ray_cam / inverse_depth. Its three errors move the ray along across[0] and
 * across[1], and change the inverse depth. A camera's six errors are those of inertial.h. */
#pragma once

#include "estimator/camera/camera.h"
#include "estimator/math/rotation.h"

typedef struct {
  Vec3 ray_cam; /* of about unit length, so that lenses wider than 180° work */
  Vec3 across[2];
  double inverse_depth_pm;
} PelAnchoredPoint;

/* The gradient of one number with respect to a point and the two cameras involved. That with
 * respect to the anchor's position is -position. */
typedef struct {
  Vec3 point;
  Vec3 attitude, position;
  Vec3 anchor_attitude;
} PelPointGradient;

typedef struct {
  double uv_px[2];
  PelPointGradient gradient[2];
  double d_dintrinsics[2][PEL_INTRINSIC_COUNT];
} PelPointProjection;

typedef struct {
  const PelPose *T_world_from_cam;
  double uv_px[2];
} PelView;

typedef struct {
  double squared_error_px2; /* summed over the views */
  Mat3 covariance;          /* of the point, for exact cameras and 1 px of noise */
} PelPointFit;

PelAnchoredPoint pel_point_new (Vec3 ray_cam, double inverse_depth_pm);
void pel_point_correct (PelAnchoredPoint *point, Vec3 correction);

/* Returns false where pel_camera_project does. */
bool pel_point_project (const PelAnchoredPoint *point, const PelCamera *camera,
                        const PelPose *T_world_from_anchor, const PelPose *T_world_from_cam,
                        PelPointProjection *projection);

/* Re-expresses the point in another camera, and gives the gradient of each new error. */
void pel_point_reanchor (PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                         const PelPose *T_world_from_cam, PelPointGradient gradient[3]);

/* The point in the world, with the gradient of each coordinate. Here `position` is the gradient
 * with respect to the anchor's position, and `attitude` is zero. The depth must be finite. */
Vec3 pel_point_in_world (const PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                         PelPointGradient gradient[3]);

/* Fits a point anchored in views[0] to two or more views; the inverse depth may come out negative.
 * pel_point_refine starts from the point given. Both return false if it leaves some lens's range.
 */
bool pel_point_triangulate (PelAnchoredPoint *point, const PelCamera *camera, const PelView *views,
                            int count, PelPointFit *fit);
bool pel_point_refine (PelAnchoredPoint *point, const PelCamera *camera, const PelView *views,
                       int count, PelPointFit *fit);
