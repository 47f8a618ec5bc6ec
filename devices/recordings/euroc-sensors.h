/* The files of a EuRoC folder that are read whole: sensor.yaml and the truth. */
#pragma once

#include "devices/source.h"

/* The name of the folder in `root` that has the truth; or NULL. */
const char *pel_euroc_truth_folder (const char *root);
/* Fills the calibration, the truth and their warnings. `root` holds cam0 and imu0. Files that are
 * absent are no error, and neither is a truth that cannot be read. */
bool pel_euroc_read_sensors (const char *root, bool knows_noise, bool with_truth,
                             PelSourceInfo *info, GCancellable *cancellable, GError **error);
/* A table of a marker's poses, as the IMU's. Bad rows are a warning. */
PelTruth *pel_euroc_read_truth (const char *path, PelPose T_marker_from_imu, PelSourceInfo *info,
                                GCancellable *cancellable, GError **error);
