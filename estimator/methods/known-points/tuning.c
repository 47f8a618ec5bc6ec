#include "estimator/methods/known-points/tuning.h"

#include "estimator/math/stats.h"

/* A field of view read off a data sheet, or measured with a ruler, is about this far out. */
#define FOCAL_RELATIVE_SIGMA 0.08

KnownTuning
known_tuning_new (const PelSettings *settings)
{
  KnownTuning tuning = {
    .calibration = pel_settings_tuned_calibration (settings),
    .pixel_sigma_px = pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE),
    .gate_chi2 = pel_chi2_quantile (pel_settings_get (settings, PEL_PARAM_GATE) / 100, 2),
    .pose_sigma_m = pel_settings_get (settings, PEL_PARAM_POSE_NOISE),
    .pose_sigma_rad = pel_settings_get (settings, PEL_PARAM_POSE_ANGLE_NOISE) * PEL_RAD_PER_DEG,
    .estimates_biases = pel_settings_get (settings, PEL_PARAM_LOCALIZE_BIASES) != 0,
    .compass = (PelCompass) pel_settings_get (settings, PEL_PARAM_COMPASS),
    .north_rad = (90 - pel_settings_get (settings, PEL_PARAM_NORTH)) * PEL_RAD_PER_DEG,
    .heading_sigma_rad = pel_settings_get (settings, PEL_PARAM_HEADING_NOISE) * PEL_RAD_PER_DEG,
  };
  const PelFovAxes axes = (PelFovAxes) pel_settings_get (settings, PEL_PARAM_ESTIMATE_FOV);
  if (axes & PEL_FOV_HORIZONTAL)
    tuning.focal_sigma_px[0] = FOCAL_RELATIVE_SIGMA * tuning.calibration.camera.fx_px;
  if (axes & PEL_FOV_VERTICAL)
    tuning.focal_sigma_px[1] = FOCAL_RELATIVE_SIGMA * tuning.calibration.camera.fy_px;
  return tuning;
}

bool
known_tuning_same_lens (const KnownTuning *a, const KnownTuning *b)
{
  return pel_camera_equal (&a->calibration.camera, &b->calibration.camera)
         && a->focal_sigma_px[0] == b->focal_sigma_px[0]
         && a->focal_sigma_px[1] == b->focal_sigma_px[1];
}
