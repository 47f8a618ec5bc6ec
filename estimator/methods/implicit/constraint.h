/* The epipolar constraint between two frames, and the camera motion that best meets it. */
#pragma once

#include "estimator/camera/camera.h"
#include "estimator/feature.h"
#include "estimator/math/rotation.h"

/* A step's errors: three of its rotation, and two of its direction. Length is not seen. */
#define STEP_ERRORS 5

/* A unit ray in its own camera, and its change per pixel. */
typedef struct {
  Vec3 ray, per_px[2];
} PixelRay;

typedef struct {
  int feature; /* its index in the later frame */
  PixelRay before, after;
} RayPair;

/* The later camera as the earlier one sees it. */
typedef struct {
  Mat3 R;
  Vec3 direction;
  Vec3 axes[2]; /* about which the direction's errors turn it */
} CameraStep;

/* A step with errors applied. */
typedef struct {
  CameraStep step;    /* its axes give the direction's turn per further error */
  Mat3 turn_by_error; /* likewise for the rotation */
} MovedStep;

typedef struct {
  double distance_px; /* the constraint over its standard deviation at 1 px of noise */
  double jacobian[STEP_ERRORS];
  double across[2]; /* its change per pixel of the later corner */
} Residual;

typedef struct {
  const RayPair *pairs;
  int count;
  double noise_px;
  bool corrects_direction;
  CameraStep predicted;
  double prior[STEP_ERRORS], information[STEP_ERRORS][STEP_ERRORS]; /* of its errors */
} StepProblem;

bool pixel_ray_from_feature (const PelCamera *camera, const PelFeature *feature, PixelRay *ray);
CameraStep camera_step_new (Mat3 R, Vec3 direction);
MovedStep camera_step_move (const CameraStep *step, const double errors[STEP_ERRORS]);
Residual constraint_residual (const MovedStep *moved, const RayPair *pair);
/* How far the corner moved along its epipolar line: positive if the point is in front. */
double constraint_parallax_px (const CameraStep *step, const RayPair *pair);
/* Finds the most probable errors, and returns their squared Mahalanobis distance from the prior. */
double constraint_solve (const StepProblem *problem, double errors[STEP_ERRORS]);
