#include "estimator/calibration/lens-fit.h"

#include "estimator/calibration/surface.h"

#define MAX_FOV_RAD (120 * PEL_RAD_PER_DEG)

PelImage *
pel_undistort (const PelCamera *camera, const PelImage *image)
{
  g_autoptr (PelSurface) surface = pel_surface_new (image, 1, 0);
  PelImage *flat = pel_image_new (image->width_px, image->height_px);
  const double focal_px =
      image->width_px / (2 * tan (fmin (pel_camera_fov_h_rad (camera), MAX_FOV_RAD) / 2));
  for (int y = 0; y < flat->height_px; y++)
    for (int x = 0; x < flat->width_px; x++) {
      double uv_px[2];
      if (pel_camera_project (camera, (Vec3){ x - camera->cx_px, y - camera->cy_px, focal_px },
                              uv_px, NULL, NULL)
          && pel_surface_holds (surface, uv_px[0] + I * uv_px[1], -0.5))
        flat->pixels[y * flat->stride + x] =
            (uint8_t) lround (pel_surface_at (surface, uv_px[0] + I * uv_px[1]));
    }
  return flat;
}
