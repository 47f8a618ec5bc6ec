/* The cameras that are plugged in, and their modes. */
#pragma once

#include "devices/camera/camera-mode.h"

typedef struct {
  char *name;    /* for people, in UTF-8 */
  char *uri;     /* for PelCameraConfig, such as /dev/video0 */
  GArray *modes; /* of PelCameraMode, the best for tracking first; may be empty */
} PelCameraInfo;

/* An array that owns its PelCameraInfo, or NULL if GStreamer cannot list cameras. This can take a
 * second: keep it off the main loop. */
GPtrArray *pel_camera_list (GError **error);
