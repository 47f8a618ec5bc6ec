/* The settings that `localize` and `map` share. Private to this folder; see docs/methods.md. */
#pragma once

#include "estimator/settings.h"

typedef struct {
  PelCalibration calibration;
  double pixel_sigma_px, gate_chi2;
  double focal_sigma_px[2]; /* the priors of fx and fy; zero holds one fixed */
  double pose_sigma_m, pose_sigma_rad;
  bool estimates_biases;
  PelCompass compass;
  double north_rad; /* anticlockwise from world x */
  double heading_sigma_rad;
} KnownTuning;

KnownTuning known_tuning_new (const PelSettings *settings);
/* Whether a lens that was refined under one may be kept under the other. */
bool known_tuning_same_lens (const KnownTuning *a, const KnownTuning *b);

#define KNOWN_TUNING_PARAMS                                                                        \
  PEL_PARAM_GYRO_NOISE, PEL_PARAM_ACCEL_NOISE, PEL_PARAM_GYRO_WALK, PEL_PARAM_ACCEL_WALK,          \
      PEL_PARAM_NOISE_INFLATION, PEL_PARAM_WALK_INFLATION, PEL_PARAM_VIBRATION,                    \
      PEL_PARAM_PIXEL_NOISE, PEL_PARAM_GATE, PEL_PARAM_FOV_H, PEL_PARAM_FOV_V,                     \
      PEL_PARAM_TIME_OFFSET, PEL_PARAM_ESTIMATE_FOV, PEL_PARAM_LOCALIZE_BIASES, PEL_PARAM_COMPASS, \
      PEL_PARAM_NORTH, PEL_PARAM_HEADING_NOISE
