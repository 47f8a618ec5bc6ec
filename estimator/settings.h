/* Everything that decides an estimate besides the samples: a calibration, and tuning on top. */
#pragma once

#include "estimator/camera/camera.h"
#include "estimator/math/rotation.h"
#include "estimator/params.h"
#include "estimator/priors.h"
#include "estimator/sample.h"

/* Continuous-time densities. */
typedef struct {
  double gyro_radps_rthz, accel_mps2_rthz;
  double gyro_walk_radps2_rthz, accel_walk_mps3_rthz;
} PelImuNoise;

/* Typical of a consumer MEMS IMU, for rigs that state no figures. */
#define PEL_IMU_NOISE_TYPICAL ((PelImuNoise){ 5e-4, 5e-3, 4e-5, 2e-3 })

typedef struct {
  PelCamera camera;
  PelPose T_body_from_cam;
  double time_offset_s; /* t_imu = t_cam + offset */
  PelImuNoise imu_noise;
} PelCalibration;

/* A plain value. With `is_set` all false, every parameter has its default. */
typedef struct {
  PelCalibration calibration;
  bool is_set[PEL_PARAM_COUNT];
  double value[PEL_PARAM_COUNT];
  PelPriors priors;
} PelSettings;

/* The calibration's value where it has one, else the table's. */
double pel_settings_default (const PelSettings *settings, PelParamId id);
double pel_settings_get (const PelSettings *settings, PelParamId id);
/* Clamps to the parameter's range and rounds where it is discrete. */
void pel_settings_set (PelSettings *settings, PelParamId id, double value);
void pel_settings_unset (PelSettings *settings, PelParamId id);

/* The calibrated mounting, panned and tilted. */
PelPose pel_settings_mounting (const PelSettings *settings);
/* The calibration with pan, tilt, field of view, time offset and noise applied. Estimators use
 * this. The front end uses the untuned `calibration`, so that its output stays valid when these
 * are changed. */
PelCalibration pel_settings_tuned_calibration (const PelSettings *settings);

/* A raw reading with the `imu.…` scales and signs applied. The front end and estimators are given
 * this; recordings keep the raw one. */
PelImu pel_imu_correct (const PelSettings *settings, PelImu raw);

/* The signs that a value of PEL_PARAM_GYRO_FLIP or PEL_PARAM_ACCEL_FLIP stands for. */
static inline Vec3
pel_flip_signs (unsigned flips)
{
  return (Vec3){ flips & 1 ? -1 : 1, flips & 2 ? -1 : 1, flips & 4 ? -1 : 1 };
}
