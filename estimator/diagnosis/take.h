/* A stretch of a rig's samples, with the images reduced to corners. Private to this folder. */
#pragma once

#include "estimator/diagnosis/findings.h"
#include "estimator/diagnosis/image-turn.h"
#include "estimator/feature.h"
#include "estimator/filter/imu-buffer.h"

typedef struct {
  int64_t time_ns;
  guint first, count; /* in `corners` */
} PelTakeFrame;

typedef struct {
  GArray *imu;     /* PelStampedImu, raw */
  GArray *frames;  /* PelTakeFrame */
  GArray *corners; /* PelFeature */
} PelTake;

/* The camera's mean rate of turn between two frames, in its own axes. */
typedef struct {
  int64_t from_ns, to_ns;
  Vec3 rate_radps;
} PelImageRate;

/* rate seen in the image = gain × Q × gyro + a constant */
typedef struct {
  double explained; /* share of the image's turning */
  bool in_step;     /* the two agree on some offset */
  double time_offset_s, time_offset_sigma_s;
  double drift, drift_sigma, drift_span_s; /* seconds per second, and over how long it was seen */
  double gain;
  Vec3 gyro_bias_radps;
  Mat3 Q;                    /* orthogonal; a reflection if the gyro has a mirrored axis */
  double rotation_sigma_rad; /* about its least certain axis */
  bool handedness_known;
  /* The turn seen across the optical axis over that seen about it, each relative to the gyro: the
   * factor by which the focal length is too short. NaN when either was too little. */
  double focal_ratio;
  double image_turn_radps; /* RMS */
} PelTurnFit;

bool pel_take_motion (const PelTake *take, const PelTakeFrame *before, const PelTakeFrame *after,
                      const PelCamera *camera, PelImageMotion *motion);
/* Of PelImageRate; at most `limit`, spread over the take. */
GArray *pel_take_image_rates (const PelTake *take, const PelCamera *camera, guint limit);
/* Compares them with the gyro, as corrected by `settings`. */
PelTurnFit pel_take_fit_turns (const PelTake *take, const GArray *rates,
                               const PelSettings *settings);

/* Judges gyro-units, the focal length, mounting and time-offset, and the accelerometer's signs. */
void pel_take_judge_motion (const PelTake *take, PelFindings *findings);

/* How the default estimator fares on the take's liveliest seconds. */
typedef struct {
  double tracking_share;      /* of the frames after its start; zero if they were few */
  PelCalibration calibration; /* as it refined it */
} PelRehearsal;
PelRehearsal pel_take_rehearse (const PelTake *take, const PelSettings *settings,
                                double duration_s);

/* The accelerometer's axes to negate, as bits, so that gravity stays put when turned by the gyro;
 * up to negating all three. Zero unless that is clearly better than none. */
unsigned pel_take_accel_flips (const PelTake *take, const PelSettings *settings,
                               Vec3 gyro_bias_radps);
