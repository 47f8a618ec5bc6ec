/* The projective map from a flat target to rays or pixels. */
#pragma once

#include "estimator/math/vec.h"

/* Finds H such that H (x, y, 1) is parallel to, and along, each of four or more directions. The z
 * of `points` is ignored. For pixels, pass (u, v, 1) scaled to about unit size. */
bool pel_homography_fit (const Vec3 *points, const Vec3 *directions, int count, Mat3 *H);
