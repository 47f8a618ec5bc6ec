/* A calibration that an operator can state from a data sheet and a look at the rig: a centred
 * pinhole with square pixels, at the IMU's origin and square to its axes. */
#pragma once

#include "devices/formats/rig-file.h"

/* Directions in the IMU's frame are numbered +x, −x, +y, −y, +z, −z. */
#define PEL_DIRECTION_COUNT 6
#define PEL_ROUGH_MIN_FOV_DEG 10.0
#define PEL_ROUGH_MAX_FOV_DEG 150.0

typedef struct {
  double fov_h_deg;
  int forward, up; /* where the camera looks, and the top of its image; on different axes */
  int width_px, height_px;
} PelRoughCalibration;

/* Sets the rig's lens and mounting. */
void pel_rough_calibration_store (const PelRoughCalibration *rough, PelRig *rig);
/* Returns false, writing nothing, unless the rig's lens and mounting are of this kind. */
bool pel_rough_calibration_load (PelRoughCalibration *rough, const PelRig *rig);
