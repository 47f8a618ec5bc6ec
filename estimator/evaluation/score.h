/* Compares an estimate with the truth as it grows, in constant memory. */
#pragma once

#include "estimator/evaluation/truth.h"
#include "estimator/snapshot.h"

/* The running moments of pairs of positions. Starts zeroed. */
typedef struct {
  int64_t count;
  Vec3 estimated_mean_m, true_mean_m;
  Mat3 cross_m2;    /* Σ (true − mean) (estimated − mean)ᵀ */
  double spread_m2; /* the summed squared distances of both from their means */
} PelPathPair;

/* A plain value that starts zeroed. Each segment is aligned on its own, since each has its own
 * world frame. */
typedef struct {
  int segment;
  PelPose T_world_from_truth; /* valid while `path` has a pair */
  PelPathPair path;
  int64_t earlier_count; /* these three sum up the segments before this one */
  double earlier_error_m2;
  int earlier_segments;
} PelScore;

/* Takes the next frame, and returns it with the truth beside it. `truth` may be NULL. */
PelHistoryPoint pel_score_add (PelScore *score, const PelState *state, const PelTruth *truth);
/* Instead of the above, for a frame that has its truth already. */
void pel_score_add_point (PelScore *score, const PelHistoryPoint *point);
/* Absolute trajectory error: the RMS distance after the rotation and shift, without scale, that
 * minimise it. False with fewer than three poses compared. */
bool pel_score_ate (const PelScore *score, double *rmse_m);
int64_t pel_score_pose_count (const PelScore *score);
int pel_score_segment_count (const PelScore *score);

/* The turn about the vertical and the shift that bring the true pose nearest to the estimated one.
 * A camera and an IMU cannot observe these four. */
PelPose pel_align_yaw_and_shift (PelPose T_world_from_body, PelPose T_truth_from_body);

/* Normalised estimation error squared; a consistent filter's mean is 3 for each. */
typedef struct {
  double position, attitude;
} PelNees;

/* False without a pose or a truth, and where a covariance is singular. */
bool pel_nees (const PelHistoryPoint *point, PelNees *nees);
