/* Where a camera on a body sees a point, with the Jacobians that a filter needs. */
#pragma once

#include "estimator/filter/anchored-point.h"
#include "estimator/settings.h"

/* Rows 0 and 1 of each Jacobian are u and v, and row 2 is zero. The body's errors are those of
 * inertial.h; d_focal's columns are fx and fy. */
typedef struct {
  double uv_px[2];
  Mat3 d_point, d_attitude, d_position, d_focal;
} PelSighting;

/* Both return false where pel_camera_project does. */
bool pel_sight_point (const PelCalibration *calibration, const PelPose *T_world_from_body,
                      Vec3 point_world_m, PelSighting *sighting);
bool pel_sight_anchored (const PelCalibration *calibration, const PelPose *T_world_from_body,
                         const PelAnchoredPoint *point, const PelPose *T_world_from_anchor,
                         PelSighting *sighting);

/* Whether a pixel lies at least margin_px inside the image. The margin may be negative. */
bool pel_is_in_image (const PelCamera *camera, const double uv_px[2], double margin_px);
/* Whether a camera here is on the side from which the point can be seen. */
bool pel_known_point_faces (const PelKnownPoint *point, Vec3 camera_world_m);
