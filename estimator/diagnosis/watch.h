/* The cheap checks: running statistics of each sensor on its own, in constant memory. */
#pragma once

#include "estimator/diagnosis/findings.h"
#include "estimator/sample.h"

#define PEL_WATCH_STEP_BINS 96

/* How often a reading sat at its extreme, and how often just short of it. */
typedef struct {
  double value;
  int at, near;
} PelExtreme;

/* A zeroed block has seen nothing. */
typedef struct {
  int64_t count, first_ns, last_ns, longest_step_ns;
  int64_t steps[PEL_WATCH_STEP_BINS]; /* by the logarithm of their length */
  int64_t repeats;                    /* of the whole last reading */
  int64_t refused;                    /* for their stamps; counted by the owner */
  PelImu last;
  double accel_sum_mps2, accel_sum2_m2ps4; /* of the length */
  int64_t too_fast;
  PelExtreme extremes[6][2]; /* by axis: the highest, and the negated lowest */
} PelImuWatch;

typedef struct {
  int64_t count, dark, washed_out, blurred, bare;
  int width_px, height_px;
} PelImageWatch;

/* Takes readings as the estimator would: after pel_imu_correct. */
void pel_imu_watch_add (PelImuWatch *watch, int64_t time_ns, const PelImu *imu);
/* Judges accel-units, imu-timing and imu-clipping, and gyro-units where it is blatant. */
void pel_imu_watch_judge (const PelImuWatch *watch, PelFindings *findings);

/* Looks at a few rows: about 20 µs. */
void pel_image_watch_add (PelImageWatch *watch, const PelImage *image, int corners_tracked);
/* Judges image-quality, and the lens as far as its numbers alone show. */
void pel_image_watch_judge (const PelImageWatch *watch, PelFindings *findings);

/* The camera for the same lens at another resolution, assuming that the image was scaled. */
PelCamera pel_camera_resized (const PelCamera *camera, int width_px, int height_px);
