#include "app/gui/connect/rough-calibration.h"

#define TOLERANCE 1e-6

static Vec3
direction_vector (int direction)
{
  return vec3_scale (mat3_column (mat3_identity (), direction / 2), direction % 2 == 0 ? 1 : -1);
}

/* Negative if the vector is along no axis. */
static int
find_direction (Vec3 vector)
{
  for (int direction = 0; direction < PEL_DIRECTION_COUNT; direction++)
    if (vec3_norm (vec3_sub (vector, direction_vector (direction))) < TOLERANCE)
      return direction;
  return -1;
}

static PelCamera
make_camera (const PelRoughCalibration *rough)
{
  const double fov_h_rad = rough->fov_h_deg * PEL_RAD_PER_DEG;
  PelCamera camera = pel_camera_from_fov (rough->width_px, rough->height_px, fov_h_rad, fov_h_rad);
  camera.fy_px = camera.fx_px;
  return camera;
}

void
pel_rough_calibration_store (const PelRoughCalibration *rough, PelRig *rig)
{
  const Vec3 forward = direction_vector (rough->forward);
  const Vec3 down = vec3_scale (direction_vector (rough->up), -1);
  PelCalibration *calibration = &rig->settings.calibration;
  calibration->camera = make_camera (rough);
  calibration->T_body_from_cam =
      (PelPose){ .R = mat3_from_columns (vec3_cross (down, forward), down, forward) };
  rig->parts |= PEL_RIG_LENS | PEL_RIG_MOUNTING;
}

bool
pel_rough_calibration_load (PelRoughCalibration *rough, const PelRig *rig)
{
  const PelCamera *camera = &rig->settings.calibration.camera;
  const PelPose *T = &rig->settings.calibration.T_body_from_cam;
  if (!(rig->parts & PEL_RIG_LENS) || !(rig->parts & PEL_RIG_MOUNTING)
      || camera->lens != PEL_LENS_PINHOLE || vec3_norm (T->t_m) > 0)
    return false;
  const PelRoughCalibration found = {
    .fov_h_deg = round (pel_camera_fov_h_rad (camera) / PEL_RAD_PER_DEG * 100) / 100,
    .forward = find_direction (mat3_column (T->R, 2)),
    .up = find_direction (vec3_scale (mat3_column (T->R, 1), -1)),
    .width_px = camera->width_px,
    .height_px = camera->height_px,
  };
  const PelCamera ideal = make_camera (&found);
  const double misfit_px = fabs (ideal.fx_px - camera->fx_px) + fabs (ideal.fy_px - camera->fy_px)
                           + fabs (ideal.cx_px - camera->cx_px)
                           + fabs (ideal.cy_px - camera->cy_px);
  if (found.forward < 0 || found.up < 0 || !(misfit_px < TOLERANCE))
    return false;
  *rough = found;
  return true;
}
