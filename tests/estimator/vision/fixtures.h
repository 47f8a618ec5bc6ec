/* Synthetic images whose motion is known exactly. */
#pragma once

#include "estimator/vision/pyramid.h"

/* An endless random texture with detail at several scales, between grey levels 40 and 200. */
double texture_at (double x, double y);

/* The texture, with its point p at pixel warp.centre_px + warp.shape p. */
PelImage *texture_image (int width_px, int height_px, PelWarp warp, double gain, double offset);
/* Builds a pyramid from texture_image. */
void texture_pyramid (PelPyramid *pyramid, int width_px, int height_px, PelWarp warp, double gain,
                      double offset);

static inline PelWarp
shift_by (float x_px, float y_px)
{
  return (PelWarp){ { x_px, y_px }, MAT2_IDENTITY };
}

/* Rounds and saturates. */
static inline void
set_pixel (PelImage *image, int x, int y, double grey)
{
  image->pixels[y * image->stride + x] = (uint8_t) lround (CLAMP (grey, 0, 255));
}
