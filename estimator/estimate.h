/* What an estimator reports after each frame. */
#pragma once

#include "estimator/feature.h"
#include "estimator/likelihood.h"
#include "estimator/math/geodesy.h"
#include "estimator/settings.h"

#define PEL_MAX_LANDMARKS PEL_MAX_KNOWN_POINTS

typedef enum {
  PEL_HEALTH_STARTING,
  PEL_HEALTH_TRACKING,
  PEL_HEALTH_STILL,
  PEL_HEALTH_DEGRADED,
  PEL_HEALTH_LOST,
} PelHealth;

/* Why the health is what it is: what a start waits for, or what went wrong. */
typedef enum {
  PEL_CAUSE_NONE,
  PEL_CAUSE_COLLECTING,
  PEL_CAUSE_NO_IMU,
  PEL_CAUSE_FEW_CORNERS,
  PEL_CAUSE_NEEDS_TRANSLATION,
  PEL_CAUSE_NEEDS_ACCELERATION,
  PEL_CAUSE_DISAGREEMENT,
  PEL_CAUSE_GRAVITY,
  PEL_CAUSE_IMPLAUSIBLE,
  PEL_CAUSE_UNAIDED,
  PEL_CAUSE_NEEDS_REST,
  PEL_CAUSE_NO_SCALE,
  PEL_CAUSE_NO_AIRCRAFT,
  PEL_CAUSE_MODEL_MISFIT,
  PEL_CAUSE_NO_KNOWN_POINTS,
  PEL_CAUSE_NO_TARGET,
  PEL_CAUSE_TARGET_MISFIT,
  PEL_CAUSE_NO_MAGNETOMETER,
  PEL_CAUSE_NO_EXTERNAL_POSE,
  PEL_CAUSE_HANDED_OVER,
} PelCause;

/* One frame's result, small enough to keep for every frame. */
typedef struct {
  int64_t time_ns; /* the frame's stamp plus the configured time offset: on the IMU's clock */
  PelHealth health;
  PelCause cause;
  bool has_pose; /* false while Starting or Lost; the motion fields then mean nothing */
  int segment;   /* counts restarts; each segment has a world frame of its own */

  PelPose T_world_from_body;
  Vec3 velocity_world_mps;
  Vec3 gyro_bias_radps, accel_bias_mps2;
  /* The attitude error d is about the world's axes: R_true = Exp (d) R. */
  Mat3 attitude_covariance_rad2, position_covariance_m2, velocity_covariance_m2ps2;
  Vec3 gyro_bias_sigma_radps, accel_bias_sigma_mps2;
  bool has_turn_rate;
  Vec3 turn_body_radps;
  Vec3 turn_sigma_radps; /* zero where the rate is a gyro's reading, less its bias */

  int corners_tracked;  /* given by the front end, less its outliers */
  int corners_accepted; /* of those, the ones that the filter has not refused */
  int landmark_count;   /* in the state */
  /* Summed normalised innovation squared of this frame's accepted measurements, and its degrees of
   * freedom, which are zero when there was no update. Their ratio is ideally 1. */
  double nis;
  int nis_dof;
} PelState;

typedef struct {
  uint32_t id; /* of the track that it came from */
  Vec3 position_world_m;
  Mat3 covariance_m2;
} PelLandmark;

typedef enum {
  PEL_USE_TRACKED,  /* being followed, or used with its point projected out */
  PEL_USE_LANDMARK, /* updated a landmark in the state */
  PEL_USE_REJECTED, /* refused, by the front end or the filter */
} PelUse;

/* What became of one feature. Filled for rejected measurements too. */
typedef struct {
  PelUse use;
  bool has_prediction;
  float predicted_px[2];
  float innovation_covariance_px2[3]; /* uu, uv, vv */
  bool is_across_line; /* only the distance from a line was measured: one degree of freedom */
} PelObservation;

/* Large: allocate it once, on the heap. */
typedef struct {
  PelState state;
  PelCalibration calibration; /* as tuned, and refined online */
  double gate_chi2; /* the gate ellipse is where the squared Mahalanobis distance equals this */
  PelObservation observations[PEL_MAX_FEATURES]; /* parallel to the frame's features */
  PelLandmark landmarks[PEL_MAX_LANDMARKS];      /* state.landmark_count of them */
  int retired_count;
  PelLandmark retired[PEL_MAX_LANDMARKS]; /* left the state during this frame */
  /* Unless NULL, these replace all that were retired before this frame. */
  const PelLandmark *revised_map;
  int revised_count;
  PelGeoreference place;
  PelLedger ledger; /* means something only where the method has_likelihood */
} PelEstimate;

/* "starting", "tracking", …: for files. */
const char *pel_health_key (PelHealth health);
/* Translated, like the next. */
const char *pel_health_label (PelHealth health);
/* A sentence for the operator; "" for PEL_CAUSE_NONE. */
const char *pel_cause_text (PelCause cause);
