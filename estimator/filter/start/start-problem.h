/* What the steps of a moving start share. Private to this folder. */
#pragma once

#include "estimator/filter/start/moving-start.h"

typedef struct {
  const PelTrack *track;
  Vec3 rays_body[PEL_WINDOW_CAPACITY]; /* by keyframe, where the track was seen */
  PelAnchoredPoint point;
  PelPointFit fit;
  bool valid; /* `point` and `fit` hold for the motion last evaluated */
} PelStartPoint;

typedef struct {
  const PelStartInput *input;
  int keyframe_count, point_count;
  PelStartPoint *points;
  PelStartMotion motion;
  PelImuDelta deltas[PEL_WINDOW_CAPACITY]; /* [k] runs from keyframe k + 1 to keyframe k */
} PelStartProblem;

/* Refreshes `deltas` and the keyframes' turn rates for the motion's biases. */
void pel_start_integrate (PelStartProblem *problem);

/* The first guesses, in the order in which they are made. */

/* Candidates for the gyro bias, from rays between keyframes being coplanar with their baseline. */
#define PEL_START_GUESSES 3
void pel_start_guess_gyro_biases (PelStartProblem *problem, Vec3 biases_radps[PEL_START_GUESSES]);
/* Sets the keyframes' attitudes from the gyro, and their positions to zero. */
void pel_start_chain_attitudes (PelStartProblem *problem);
/* Sets the cameras' positions at an arbitrary scale, as body positions: use no lever arm until the
 * scale is known. Returns false if the tracks show too little parallax. */
bool pel_start_guess_path (PelStartProblem *problem);
/* Finds the scale and gravity at which the path fits the accelerometer, and moves the motion into
 * a level, metric world. */
void pel_start_guess_scale (PelStartProblem *problem, double min_scale);

typedef struct {
  double cost;
  double explained_share;        /* of the points: those that fit within the corner noise */
  double scene_inverse_depth_pm; /* the median */
  double inertial_nis;           /* per degree of freedom */
} PelStartFit;

/* Bundle adjustment of the motion, with the points eliminated. Without `metric` it leaves out the
 * accelerometer, the lever arm and the time offset. `information` has room for the errors squared,
 * and receives their information matrix's lower triangle. */
PelStartFit pel_start_adjust (PelStartProblem *problem, bool metric, double *information);

/* The misfit of keyframe k to the IMU's prediction from keyframe k + 1, in the body axes of the
 * latter. J's columns are both biases, then keyframe k's errors, then keyframe k + 1's. */
#define PEL_START_IMU_COLUMNS (6 + 2 * PEL_START_PER_KEYFRAME)
void pel_start_imu_misfit (const PelStartProblem *problem, int k, double misfit[9],
                           double J[9][PEL_START_IMU_COLUMNS]);
/* Applies a step in the solution's errors. */
void pel_start_correct (PelStartProblem *problem, const double *step);

static inline int
pel_start_error_count (const PelStartProblem *problem)
{
  return PEL_START_KEYFRAMES + PEL_START_PER_KEYFRAME * problem->keyframe_count;
}

static inline int
pel_start_keyframe_error (int keyframe)
{
  return PEL_START_KEYFRAMES + PEL_START_PER_KEYFRAME * keyframe;
}
