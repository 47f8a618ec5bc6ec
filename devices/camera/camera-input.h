/* The first half of a camera's pipeline: from the device to video that may still be compressed. */
#pragma once

#include "devices/camera/camera-faults.h"

/* Binds the address of an RTP camera. */
GSocket *pel_camera_listen (const PelCameraAddress *address, GError **error);
/* Waits a little for an RTP packet, and tells its format: PEL_VIDEO_ANY if none has come. */
PelVideoFormat pel_camera_detect_rtp (GSocket *socket, int64_t timeout_us);

/* A new pipeline, whose `tail` element gives the video, now or on a pad that it adds later.
 * `socket` and `format` are for RTP. */
GstElement *pel_camera_input_new (const PelCameraAddress *address, GSocket *socket,
                                  PelVideoFormat format, GstElement **tail, GError **error);
/* If `tail` is a V4L2 source, opens it and adds a new tail that selects its best fitting mode. If
 * it does not open, starting the pipeline will say why. */
bool pel_camera_input_select_mode (const PelCameraAddress *address, GstElement *pipeline,
                                   GstElement **tail, GError **error);
