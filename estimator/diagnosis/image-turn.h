/* The camera's rotation between two frames, from the images alone. */
#pragma once

#include "estimator/math/rotation.h"

typedef struct {
  Vec3 turn_rad;       /* R_before_from_after */
  double parallax_rad; /* the RMS motion of the rays that no turn explains */
} PelImageMotion;

/* Takes `count` pairs of unit rays. Sliding sideways is told from turning through the epipolar
 * constraint. Returns false for too few rays. */
bool pel_image_motion (const Vec3 *before, const Vec3 *after, int count, PelImageMotion *motion);
