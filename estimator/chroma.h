/* The colour of an image: one pair of bytes (Cb, Cr, as in JPEG) for each cell of 2×2 pixels, row
 * after row. An odd last row or column has none. */
#pragma once

#include "estimator/image.h"

#define PEL_CHROMA_NEUTRAL 128

/* One channel of a decoder's output. */
typedef struct {
  const uint8_t *data;
  ptrdiff_t step, stride; /* bytes to the next sample, and to the next row */
  int shift_x, shift_y;   /* a sample covers 2 to the power of this many pixels */
} PelChannel;

typedef struct {
  double hue_deg; /* 0 is red, 120 green and 240 blue */
  double chroma;  /* the highest of red, green and blue, less the lowest */
} PelColour;

/* These give colour to an image that has not been shared yet. The first makes it all neutral. */
void pel_chroma_add (PelImage *image);
void pel_chroma_from_planes (PelImage *image, PelChannel cb, PelChannel cr);
/* `pixels` describes whole pixels, in which red, green and blue are at these offsets. */
void pel_chroma_from_rgb (PelImage *image, PelChannel pixels, const int offsets[3]);

void pel_chroma_of_rgb (const uint8_t rgb[3], uint8_t cb_cr[2]);
PelColour pel_chroma_colour (const uint8_t cb_cr[2]);

/* The cell of a pixel; NULL outside the image, or if it is grey. */
static inline uint8_t *
pel_chroma_at (const PelImage *image, int u_px, int v_px)
{
  const ptrdiff_t columns = image->width_px / 2;
  if (image->chroma == NULL || u_px < 0 || v_px < 0 || u_px / 2 >= columns
      || v_px / 2 >= image->height_px / 2)
    return NULL;
  return image->chroma + 2 * (v_px / 2 * columns + u_px / 2);
}
