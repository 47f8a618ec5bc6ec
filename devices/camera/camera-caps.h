/* Camera modes as GStreamer's caps. */
#pragma once

#include "devices/camera/camera-mode.h"

#include <gst/gst.h>

/* The distinct PelCameraModes in `caps` that we can use, the best for tracking first. A range of
 * sizes or rates gives its best member. */
GArray *pel_camera_modes_from_caps (const GstCaps *caps);
/* Caps for the best of the offered modes that agree with `wanted`, or NULL if none does. */
GstCaps *pel_camera_choose_caps (GstCaps *offered, const PelCameraMode *wanted);
