/* One pair of axes on a cairo surface, with its grid, labels and legend. */
#pragma once

#include "widgets/common/paint.h"
#include "widgets/common/palette.h"
#include "widgets/plot/sheet.h"

#define PEL_FRAME_MARGIN 14 /* to the right */
#define PEL_DIM 0.65

typedef struct {
  cairo_t *cr;
  PangoLayout *layout;
  const PelPalette *palette;
  double row; /* the height of a line of text */
  double left, right, top, bottom;
  double from, to;  /* the values at the left and the right */
  double low, high; /* and at the bottom and the top */
} PelFrame;

typedef enum {
  PEL_SWATCH_NONE,
  PEL_SWATCH_LINE,
  PEL_SWATCH_FAINT,
  PEL_SWATCH_DASHED,
  PEL_SWATCH_AREA,
} PelSwatch;

double pel_frame_row_height (const PangoFontDescription *font);
/* Puts the axes in `cell`, leaving a row above for the legend, and room for labels to the left and,
 * if asked, below. Needs `row`. Returns false if too little is left. */
bool pel_frame_place (PelFrame *frame, cairo_rectangle_t cell, bool has_labels_below);

/* Both are bounded, because cairo's coordinates are fixed-point. */
static inline double
pel_frame_x (const PelFrame *f, double value)
{
  const double share = (value - f->from) / (f->to - f->from);
  return f->left + (f->right - f->left) * CLAMP (share, -100, 100);
}

/* NaN stays NaN. */
static inline double
pel_frame_y (const PelFrame *f, double value)
{
  const double share = (value - f->low) / (f->high - f->low);
  return f->bottom + (f->top - f->bottom) * CLAMP (share, -10, 10);
}

void pel_frame_set_ink (const PelFrame *f, PelInk ink, double alpha);
/* A rectangle of the foreground, on whole pixels. */
void pel_frame_rule (const PelFrame *f, double x, double y, double width, double height,
                     double alpha);
void pel_frame_draw_value_axis (const PelFrame *f);
/* A grid line, and unless `text` is NULL its label. */
void pel_frame_draw_tick (const PelFrame *f, double value, const char *text);
/* Ticks at round numbers, each followed by `unit`. */
void pel_frame_draw_number_axis (const PelFrame *f, const char *unit);

/* See pel_sheet_begin. */
PelSheet *pel_frame_begin_sheet (const PelFrame *f, double scale);
/* Turns a line's values into places. */
void pel_frame_map (const PelFrame *f, GArray *line);

/* An entry in the row above the axes. Without a swatch, the text has the ink. Returns where the
 * next starts; an entry that does not fit is left out. */
double pel_frame_legend (const PelFrame *f, double x, PelSwatch swatch, PelInk ink,
                         const char *text);
/* Where the legend starts if it begins with a title. */
double pel_frame_title_x (const PelFrame *f);
