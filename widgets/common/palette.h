/* The colours of all views. Hues follow Okabe and Ito's set, which colour-blind people tell apart.
 */
#pragma once

#include <cairo.h>
#include <stdbool.h>

typedef enum {
  PEL_INK_BACKGROUND,
  PEL_INK_FOREGROUND,
  PEL_INK_X, /* then y and z, so that an axis can be added */
  PEL_INK_Y,
  PEL_INK_Z,
  PEL_INK_ESTIMATE,
  PEL_INK_TRUTH,
  PEL_INK_TROUBLE,
  PEL_INK_CORNER,
  PEL_INK_LANDMARK,
  PEL_INK_RETIRED,
  PEL_INK_PIN, /* the first of four */
  PEL_INK_COUNT = PEL_INK_PIN + 4,
} PelInk;

typedef struct {
  float rgb[PEL_INK_COUNT][3];
} PelPalette;

const PelPalette *pel_palette_get (bool dark);
void pel_palette_set_source (const PelPalette *palette, cairo_t *cr, PelInk ink, double alpha);
