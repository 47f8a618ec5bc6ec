#include "app/session/setup.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

static bool
check_inputs (const PelSourceInfo *info, const PelMethod *method, GError **error)
{
  /* clang-format off */
  static const char *const names[PEL_SAMPLE_KIND_COUNT] = {
    [PEL_SAMPLE_IMU] = N_("IMU samples"),
    [PEL_SAMPLE_IMAGE] = N_("images"),
    [PEL_SAMPLE_MAGNETOMETER] = N_("magnetometer samples"),
    [PEL_SAMPLE_POSE] = N_("external poses"),
    [PEL_SAMPLE_GPS] = N_("GPS fixes"),
    [PEL_SAMPLE_MOUNTING] = N_("gimbal angles"),
  };
  /* clang-format on */
  /* Every method reports once per image. */
  const PelInputs missing = (method->inputs | PEL_INPUT (PEL_SAMPLE_IMAGE)) & ~info->inputs;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (missing & PEL_INPUT (kind))
      return pel_format_fail (error, info->name, 0,
                              _ ("The source has no %s, which the estimator “%s” needs."),
                              _ (names[kind]), method->name);
  return true;
}

static bool
check_calibrated (const PelSourceInfo *info, const PelRig *rig, GError **error)
{
  const unsigned needed = PEL_RIG_LENS | PEL_RIG_MOUNTING;
  return info->has_calibration || (rig != NULL && (rig->parts & needed) == needed)
         || pel_format_fail (error, info->name, 0,
                             _ ("The source has no camera calibration. Add cam0/sensor.yaml, or "
                                "give a rig file with the camera's lens and mounting."));
}

bool
pel_setup_check_resolution (const PelSourceInfo *info, const PelRig *rig, GError **error)
{
  const bool from_rig = rig != NULL && (rig->parts & PEL_RIG_LENS);
  const PelCamera *own = &info->calibration.camera;
  const PelCamera *camera = from_rig ? &rig->settings.calibration.camera : own;
  const int width_px = info->width_px > 0 ? info->width_px : own->width_px;
  const int height_px = info->height_px > 0 ? info->height_px : own->height_px;
  if (camera->width_px == width_px && camera->height_px == height_px)
    return true;
  const char *path = from_rig ? rig->path : info->calibration_path;
  return pel_format_fail (error, path != NULL ? path : info->name,
                          from_rig ? rig->resolution_line : info->calibration_line,
                          _ ("The calibration's resolution is %d×%d, but the images are %d×%d. Use "
                             "a calibration made at the images' resolution."),
                          camera->width_px, camera->height_px, width_px, height_px);
}

bool
pel_setup_resolve (PelSetup *setup, const PelSourceInfo *info, const PelRig *rig,
                   const PelMethod *method, GError **error)
{
  if (method == NULL)
    method = rig != NULL && rig->method != NULL ? rig->method : pel_method_at (0);
  if (!check_inputs (info, method, error) || !check_calibrated (info, rig, error)
      || !pel_setup_check_resolution (info, rig, error))
    return false;
  *setup = (PelSetup){ .method = method, .settings.calibration = info->calibration };
  if (rig != NULL)
    pel_rig_overlay (rig, &setup->settings);
  return true;
}
