/* Recordings in the EuRoC folder layout. See docs/recordings.md. */
#pragma once

#include "devices/source.h"

/* Opens a folder that holds cam0 or imu0, directly or in mav0. It reads the tables through once,
 * so a table that is beyond skipping is refused here. */
PelSource *pel_euroc_open (const char *folder, GCancellable *cancellable, GError **error);
