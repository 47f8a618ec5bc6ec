/* Recordings in the EuRoC folder layout, which TUM-VI shares. See docs/recordings.md. */
#pragma once

#include "devices/recordings/opening.h"

/* Beside cam0: what `convert` knew that the layout has no place for. */
#define PEL_EUROC_RIG_NAME "pelorus-rig.yaml"

bool pel_euroc_matches (const char *folder);
/* Opens a folder that holds cam0 or imu0, directly or in mav0. It reads the tables through once,
 * so a table that is beyond skipping is refused here. */
PelSource *pel_euroc_open (PelOpening *opening, GError **error);
