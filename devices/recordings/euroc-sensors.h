/* The files of a EuRoC folder that are read whole: sensor.yaml and the truth. */
#pragma once

#include "devices/source.h"

/* Fills the calibration, the truth and their warnings. `root` holds cam0 and imu0. Files that are
 * absent are no error, and neither is a truth that cannot be read. */
bool pel_euroc_read_sensors (const char *root, PelSourceInfo *info, GCancellable *cancellable,
                             GError **error);
