/* A live camera, through GStreamer: a device as devices/device.h describes. It gives grey images
 * stamped with their time of capture, in strictly increasing order. */
#pragma once

#include "devices/camera/camera-mode.h"
#include "devices/device.h"

typedef struct PelCameraDevice PelCameraDevice;

/* Exactly one of `pipeline` and `uri` is set. A pipeline can read and write files, so it must come
 * from the user, and never from a recording. */
typedef struct {
  const char *pipeline; /* as for gst-launch-1.0, with or without a sink */
  /* /dev/video0, rtsp://HOST/PATH, rtp://ADDRESS:PORT (to listen there), or a video file */
  const char *uri;
  PelCameraMode mode; /* for V4L2; for RTP, the format alone: mjpeg or h264, else detected */
} PelCameraConfig;

/* Checks the form of the configuration, without touching a device or loading GStreamer. */
bool pel_camera_config_check (const PelCameraConfig *config, GError **error);
/* A name for people, without passwords. */
char *pel_camera_config_describe (const PelCameraConfig *config);

/* Copies the configuration and starts the device's thread, without waiting. It fails only as
 * pel_camera_config_check does: any other fault shows in the status. */
PelCameraDevice *pel_camera_device_new (const PelCameraConfig *config, PelSampleFunc on_sample,
                                        void *user_data, GError **error);
/* From any thread. */
void pel_camera_device_status (PelCameraDevice *camera, PelDeviceStatus *status);
/* Stops it. No sample is delivered after this returns. */
void pel_camera_device_free (PelCameraDevice *camera);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelCameraDevice, pel_camera_device_free)
