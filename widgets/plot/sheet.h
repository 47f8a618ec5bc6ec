/* Strokes and fills curves of time, for the screen or for paper.
 *
 * cairo takes tens of milliseconds to stroke a few noisy curves. Since ours never double back, each
 * covers one span in a column of pixels, and the screen's way paints just that. */
#pragma once

#include "widgets/plot/trace.h"

#include <cairo.h>

typedef struct {
  const float *rgb;
  double alpha, width;
  bool is_dashed;
} PelPen;

typedef struct PelSheet PelSheet;

/* Covers a rectangle of `cr`, and clips to it. `scale` is in pixels to a unit, or zero to draw
 * paths. Leave `cr` alone until the sheet is finished. */
PelSheet *pel_sheet_begin (cairo_t *cr, cairo_rectangle_t area, double scale);
/* Frees it. */
void pel_sheet_finish (PelSheet *sheet);

/* Lines are PelVertex, in `cr`'s units, from left to right. */
void pel_sheet_stroke (PelSheet *sheet, const GArray *line, PelPen pen);
/* Between two lines that have the same gaps. */
void pel_sheet_fill (PelSheet *sheet, const GArray *upper, const GArray *lower, PelPen pen);
