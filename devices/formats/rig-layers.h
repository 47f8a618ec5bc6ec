/* Several files as one rig, such as a camchain, an IMU file and some tuning. */
#pragma once

#include "devices/formats/rig-file.h"

/* How far from the image's centre a principal point is believed to lie, as a share of the size. */
#define PEL_MAX_OFF_CENTRE 0.08

/* Loads each file over those before it. For NULL `paths` it succeeds, and sets *rig to NULL. */
bool pel_rig_load_all (const char *const *paths, PelRig **rig, GError **error);
/* Overwrites in `rig` what `over` states, and unsets the parameters that would hide that. */
void pel_rig_lay_over (PelRig *rig, const PelRig *over);
/* Gives a lens whose file states no size that of the images, if its principal point fits. */
void pel_rig_fit_size (PelRig *rig, int width_px, int height_px);
/* Derives the mounting from the places on the vehicle, if the camera has one. */
void pel_rig_mount_on_vehicle (PelRig *rig);
void pel_rig_add_warning (PelRig *rig, const char *warning);

/* The file of a location such as "camchain.yaml#cam1". Sets *camera, unless that is NULL, to the
 * number, or to -1 without one. A file that really has such a name is left as it is. */
char *pel_rig_split_location (const char *location, int *camera);
/* The reverse, for one of the cameras of the rig's file. NULL if it is from no file. */
char *pel_rig_location (const PelRig *rig, int camera);
/* The untranslated name of the format, if the file is another tool's calibration, be it valid or
 * not; else NULL. */
const char *pel_rig_foreign_format (const char *location);
/* "cam0, cam1" */
char *pel_rig_list_cameras (const PelRigOrigin *origin);
