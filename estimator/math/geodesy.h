/* WGS 84 places, and the local frame at one of them: x east, y north, z up. */
#pragma once

#include "estimator/sample.h"

/* Where on Earth an estimator's world is. Zeroed, it is unknown. */
typedef struct {
  bool is_known;
  PelGpsFix origin; /* of the local frame */
  PelPose T_local_from_world;
} PelGeoreference;

/* Each is the other's inverse. The fix has no sigmas. */
PelGpsFix pel_fix_from_local (PelGpsFix origin, Vec3 east_north_up_m);
Vec3 pel_local_from_fix (PelGpsFix origin, PelGpsFix fix);
