/* Calibration files that lie with a recording, in any format that pel_rig_load reads. */
#pragma once

#include "devices/source.h"

/* These two give the paths of YAML files. */
GPtrArray *pel_calibrations_in (const char *folder);
/* Beside NAME.bag: NAME.yaml, and what Kalibr names after it. */
GPtrArray *pel_calibrations_named_after (const char *path);

/* Lays the files over `rig`. Those that contradict
 * each other, or that are named like a calibration but cannot be read, are warnings. */
void pel_calibrations_merge (const GPtrArray *paths, PelRig *rig, PelSourceInfo *info);
/* Makes the calibration that the rig states the source's own, and nothing else that it holds. */
void pel_calibration_adopt (PelSourceInfo *info, const PelRig *rig);
