/* Chooses the camera and its mode. */
#pragma once

#include "app/gui/connect/form-group.h"
#include "devices/camera/camera-list.h"

#define PEL_TYPE_CAMERA_GROUP (pel_camera_group_get_type ())
G_DECLARE_FINAL_TYPE (PelCameraGroup, pel_camera_group, PEL, CAMERA_GROUP, PelFormGroup)

/* Takes a reference to an array of PelCameraInfo. The choice stays; without one, the first camera
 * is chosen. */
void pel_camera_group_set_cameras (PelCameraGroup *self, GPtrArray *cameras);
