/* What the commands say about a rig file or a calibration that they were given. */
#pragma once

#include "app/cli/cli.h"

/* Loads the files of --rig, as pel_rig_load_all does, and reports their warnings. */
bool pel_cli_load_rigs (char **paths, PelRig **rig, PelReport *report, GError **error);
void pel_report_rig_warnings (PelReport *report, const PelRig *rig);
/* For `info`: the format, the cameras and the warnings, and in the JSON the distortion, the
 * mounting and the noise figures in full. */
void pel_report_rig_file (PelReport *report, const PelRig *rig);
