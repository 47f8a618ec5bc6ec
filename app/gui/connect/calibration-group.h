/* Chooses where the lens and mounting come from. Store the camera first. */
#pragma once

#include "app/gui/connect/form-group.h"

#define PEL_TYPE_CALIBRATION_GROUP (pel_calibration_group_get_type ())
G_DECLARE_FINAL_TYPE (PelCalibrationGroup, pel_calibration_group, PEL, CALIBRATION_GROUP,
                      PelFormGroup)

/* Whether the stored lens is for an image size that only the camera can confirm. */
bool pel_calibration_group_guesses_size (PelCalibrationGroup *self);
