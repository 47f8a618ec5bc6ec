/* Finds a pose from known points and bare detections, given which way is up. Two pairs of a point
 * and a detection then fix heading and position, so pairs are drawn at random, and the pose that
 * most of the other points bear out is refined. */
#pragma once

#include "estimator/feature.h"
#include "estimator/math/random.h"
#include "estimator/settings.h"

typedef struct {
  const PelKnownPoint *points;
  int point_count;
  const PelFeatures *features;
  const PelCalibration *calibration;
  double pixel_sigma_px;
  /* Its tilt is good to tilt_sigma_rad. Its heading only chooses between poses that a symmetric
   * target cannot tell apart. */
  Mat3 R_world_from_body;
  double tilt_sigma_rad;
} PelPoseSearch;

typedef struct {
  PelPose T_world_from_body;
  double covariance[6][6]; /* attitude, position */
  int match_count;
} PelPoseFix;

/* Does a bounded amount of work, so a large map may take many frames. Returns false unless the fit
 * is too good to be chance. */
bool pel_pose_search (const PelPoseSearch *search, PelRandom *random, PelPoseFix *fix);
