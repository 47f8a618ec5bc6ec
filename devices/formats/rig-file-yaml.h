/* For files that hold a rig, or part of one, inside them. */
#pragma once

#include "devices/formats/rig-file.h"
#include "devices/formats/yaml-file.h"

#define PEL_RIG_CALIBRATION_KEYS                                                                   \
  "resolution", "lens", "intrinsics", "distortion", "field_of_view_deg", "mounting", "time_offset_s"

PelRig *pel_rig_from_yaml (PelYaml root, GError **error);
/* In seconds, with t_imu = t_camera + offset. It may be absent. */
bool pel_rig_read_time_offset (PelYaml yaml, PelRig *rig, GError **error);
/* Reads those keys of a `camera` section, and ignores any others. */
bool pel_rig_read_calibration (PelYaml camera, PelRig *rig, GError **error);
