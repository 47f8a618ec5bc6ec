/* Writes a camera's calibration for other tools. */
#pragma once

#include "estimator/settings.h"

typedef enum {
  PEL_EXPORT_KALIBR, /* a camchain; with T_cam_imu and the time shift if `with_imu` */
  PEL_EXPORT_ROS,    /* camera_info */
  PEL_EXPORT_OPENCV, /* FileStorage YAML */
  PEL_EXPORT_COUNT,
} PelLensExport;

/* Replaces the file atomically. Fails, rather than drop it, on a k3 for Kalibr. */
bool pel_lens_export (const PelCalibration *calibration, bool with_imu, PelLensExport format,
                      const char *path, GError **error);
