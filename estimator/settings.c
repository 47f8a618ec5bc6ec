#include "estimator/settings.h"

double
pel_settings_default (const PelSettings *settings, PelParamId id)
{
  const PelCalibration *calibration = &settings->calibration;
  switch (id) {
  case PEL_PARAM_GYRO_NOISE:
    return calibration->imu_noise.gyro_radps_rthz;
  case PEL_PARAM_ACCEL_NOISE:
    return calibration->imu_noise.accel_mps2_rthz;
  case PEL_PARAM_GYRO_WALK:
    return calibration->imu_noise.gyro_walk_radps2_rthz;
  case PEL_PARAM_ACCEL_WALK:
    return calibration->imu_noise.accel_walk_mps3_rthz;
  case PEL_PARAM_FOV_H:
    return pel_camera_fov_h_rad (&calibration->camera) / PEL_RAD_PER_DEG;
  case PEL_PARAM_FOV_V:
    return pel_camera_fov_v_rad (&calibration->camera) / PEL_RAD_PER_DEG;
  case PEL_PARAM_TIME_OFFSET:
    return calibration->time_offset_s * 1e3;
  default:
    return pel_param_info (id)->fallback;
  }
}

double
pel_settings_get (const PelSettings *settings, PelParamId id)
{
  return settings->is_set[id] ? settings->value[id] : pel_settings_default (settings, id);
}

void
pel_settings_set (PelSettings *settings, PelParamId id, double value)
{
  g_return_if_fail (!isnan (value));
  const PelParamInfo *info = pel_param_info (id);
  const bool continuous = info->scale == PEL_SCALE_LINEAR || info->scale == PEL_SCALE_LOG;
  settings->value[id] =
      fmin (fmax (continuous ? value : round (value), info->minimum), info->maximum);
  settings->is_set[id] = true;
}

void
pel_settings_unset (PelSettings *settings, PelParamId id)
{
  settings->value[id] = 0;
  settings->is_set[id] = false;
}

PelPose
pel_settings_mounting (const PelSettings *settings)
{
  PelPose T = settings->calibration.T_body_from_cam;
  const double pan_rad = pel_settings_get (settings, PEL_PARAM_PAN) * PEL_RAD_PER_DEG;
  const double tilt_rad = pel_settings_get (settings, PEL_PARAM_TILT) * PEL_RAD_PER_DEG;
  T.R = mat3_mul (T.R,
                  mat3_mul (so3_exp ((Vec3){ 0, pan_rad, 0 }), so3_exp ((Vec3){ tilt_rad, 0, 0 })));
  return T;
}

PelCalibration
pel_settings_tuned_calibration (const PelSettings *settings)
{
  PelCalibration tuned = settings->calibration;
  tuned.T_body_from_cam = pel_settings_mounting (settings);
  if (settings->is_set[PEL_PARAM_FOV_H])
    pel_camera_set_fov_h (&tuned.camera, settings->value[PEL_PARAM_FOV_H] * PEL_RAD_PER_DEG);
  if (settings->is_set[PEL_PARAM_FOV_V])
    pel_camera_set_fov_v (&tuned.camera, settings->value[PEL_PARAM_FOV_V] * PEL_RAD_PER_DEG);
  if (settings->is_set[PEL_PARAM_TIME_OFFSET])
    tuned.time_offset_s = settings->value[PEL_PARAM_TIME_OFFSET] * 1e-3;
  const double noise = pel_settings_get (settings, PEL_PARAM_NOISE_INFLATION);
  const double walk = pel_settings_get (settings, PEL_PARAM_WALK_INFLATION);
  tuned.imu_noise = (PelImuNoise){
    noise * pel_settings_get (settings, PEL_PARAM_GYRO_NOISE),
    noise * pel_settings_get (settings, PEL_PARAM_ACCEL_NOISE),
    walk * pel_settings_get (settings, PEL_PARAM_GYRO_WALK),
    walk * pel_settings_get (settings, PEL_PARAM_ACCEL_WALK),
  };
  return tuned;
}

static Vec3
correct (const PelSettings *settings, Vec3 raw, PelParamId scale, PelParamId flip)
{
  const Vec3 gains = vec3_scale (pel_flip_signs ((unsigned) pel_settings_get (settings, flip)),
                                 pel_settings_get (settings, scale));
  return (Vec3){ gains.x * raw.x, gains.y * raw.y, gains.z * raw.z };
}

PelImu
pel_imu_correct (const PelSettings *settings, PelImu raw)
{
  return (
      PelImu){ correct (settings, raw.gyro_radps, PEL_PARAM_GYRO_SCALE, PEL_PARAM_GYRO_FLIP),
               correct (settings, raw.accel_mps2, PEL_PARAM_ACCEL_SCALE, PEL_PARAM_ACCEL_FLIP) };
}
