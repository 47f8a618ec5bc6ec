/* A point as the place from which it was first seen, a unit ray in the world and an inverse depth.
 * Unlike azimuth and elevation, the ray has no singularity under a camera that looks down. */
#pragma once

#include "estimator/filter/kalman.h"
#include "estimator/math/rotation.h"

/* Its errors. The ray has two, across itself. */
enum { RAY_ANCHOR = 0, RAY_DIRECTION = 3, RAY_INVERSE_DEPTH = 5, RAY_STATES = 6 };

typedef struct {
  Vec3 anchor_world_m;
  Vec3 ray_world, across_world[2]; /* orthonormal */
  double inverse_depth_pm;
} RayLandmark;

/* A landmark along a unit ray whose two independent noises move it by noise_cam. `model` receives
 * its errors in terms of the body's pose. The inverse depth is given a deviation as large as
 * itself, which takes in infinity. */
RayLandmark ray_landmark_new (PelPose T_world_from_body, PelPose T_body_from_cam, Vec3 ray_cam,
                              const Vec3 noise_cam[2], double inverse_depth_pm, PelModel *model);
/* The ray stays a unit vector, and carries the directions of its errors along. */
void ray_landmark_add_errors (RayLandmark *landmark, const double errors[RAY_STATES]);
/* The unit vector to the landmark. It is smooth through infinity, to negative inverse depths. */
Vec3 ray_landmark_sight_cam (const RayLandmark *landmark, PelPose T_world_from_cam);
/* Its position, and that position's model in the states from `first`. The depth must be finite. */
Vec3 ray_landmark_in_world (const RayLandmark *landmark, int first, PelModel *model);
