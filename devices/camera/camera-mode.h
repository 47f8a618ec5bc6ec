/* What a camera is asked to send, and its text in rig files: "mjpeg 1280x720 30". */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
  PEL_VIDEO_ANY,
  PEL_VIDEO_GREY,
  PEL_VIDEO_GREY16,
  PEL_VIDEO_COLOUR,
  PEL_VIDEO_MJPEG,
  PEL_VIDEO_H264,
  PEL_VIDEO_FORMAT_COUNT,
} PelVideoFormat;

/* Whatever is zero is left to the camera. */
typedef struct {
  PelVideoFormat format;
  int width_px, height_px;
  double rate_hz;
} PelCameraMode;

/* "any", "grey", "grey16", "colour", "mjpeg" or "h264". */
const char *pel_video_format_name (PelVideoFormat format);
/* Reads a format, a size and a rate; each may be left out, and they may come in any order. */
bool pel_camera_mode_parse (const char *text, PelCameraMode *mode, GError **error);
/* Text that reads back as the same mode. */
char *pel_camera_mode_to_text (const PelCameraMode *mode);
