/* A camera's configuration, understood. Nothing here loads GStreamer. */
#pragma once

#include "devices/camera/camera-device.h"

#include <gio/gio.h>

typedef enum {
  PEL_CAMERA_PIPELINE,
  PEL_CAMERA_V4L2,
  PEL_CAMERA_RTSP,
  PEL_CAMERA_RTP,
  PEL_CAMERA_FILE,
} PelCameraKind;

typedef struct {
  PelCameraKind kind;
  char *target;           /* the pipeline, path or URI */
  char *name;             /* for messages */
  GSocketAddress *listen; /* for RTP */
  PelCameraMode mode;
} PelCameraAddress;

/* `address` starts zeroed, and needs clearing even after a failure. */
bool pel_camera_address_init (PelCameraAddress *address, const PelCameraConfig *config,
                              GError **error);
void pel_camera_address_clear (PelCameraAddress *address);

/* The text as valid UTF-8, without the passwords of any URIs or element properties in it. */
char *pel_hide_passwords (const char *text);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelCameraAddress, pel_camera_address_clear)
