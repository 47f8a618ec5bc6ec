/* Finds the tracks that disagree with one rigid motion between two images. */
#pragma once

#include "estimator/feature.h"
#include "estimator/math/random.h"
#include "estimator/math/rotation.h"

/* Unit rays to one point, each in its own camera's frame. */
typedef struct {
  Vec3 before, after;
} PelRayPair;

/* RANSAC over rotation and direction of travel; it needs no prior for either. Sets `is_outlier`
 * for each of at most PEL_MAX_FEATURES pairs. The threshold is raised where even the typical pair
 * fits badly, as with a wrong lens model. Too few pairs to judge are all accepted. */
void pel_two_view_find_outliers (const PelRayPair *pairs, int count, double threshold_rad,
                                 PelRandom *random, bool *is_outlier);
