/* Offers further sensors, and sets the odometry output. Store the sensors first. */
#pragma once

#include "app/gui/connect/form-group.h"

#define PEL_TYPE_EXTRAS_GROUP (pel_extras_group_get_type ())
G_DECLARE_FINAL_TYPE (PelExtrasGroup, pel_extras_group, PEL, EXTRAS_GROUP, PelFormGroup)
