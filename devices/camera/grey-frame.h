/* Turns decoded video into grey images, with chroma where it has colour. */
#pragma once

#include "estimator/image.h"

#include <gst/gst.h>

/* The formats whose brightness can be read as it is. GStreamer converts the others. */
#define PEL_GREY_FRAME_CAPS                                                                        \
  "video/x-raw, format={GRAY8, GRAY16_LE, GRAY16_BE, I420, YV12, NV12, NV21, NV16, Y42B, Y444, "   \
  "YUY2, UYVY}"

typedef struct {
  PelImagePool *pool;
  /* Cameras often put 10, 12 or 14 bits in 16. Such frames are scaled by the least of these depths
   * that has held every pixel so far. Starts at zero. */
  int shift;
} PelGreyConverter;

/* Of an interlaced frame it keeps the earlier field, at full height. */
PelImage *pel_grey_convert (PelGreyConverter *converter, GstSample *sample, GError **error);
