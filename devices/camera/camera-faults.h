/* Tells absent, busy and forbidden cameras apart, and words the remedy. Every function sets a
 * PEL_CAMERA_ERROR when it returns false. */
#pragma once

#include "devices/camera/camera-address.h"
#include "devices/camera/gstreamer.h"

/* Whether the device or file is there and may be used. It opens nothing. */
bool pel_camera_check_device (const char *path, GError **error);
bool pel_camera_check_file (const char *path, GError **error);

/* These always fail. */
bool pel_camera_fail_bind (const PelCameraAddress *address, const GError *cause, GError **error);
bool pel_camera_fail_silent (const PelCameraAddress *address, bool packets_come, GError **error);
/* For an error message from the pipeline's bus. */
bool pel_camera_fail_message (const PelCameraAddress *address, GstMessage *message, GError **error);
