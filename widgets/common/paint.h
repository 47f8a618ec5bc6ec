/* Symbols and text, with cairo. */
#pragma once

#include <pango/pangocairo.h>

typedef enum {
  PEL_GLYPH_CROSS,
  PEL_GLYPH_SALTIRE,
  PEL_GLYPH_DIAMOND,
  PEL_GLYPH_SOLID_DIAMOND,
  PEL_GLYPH_DOT,
  PEL_GLYPH_LINE,
  PEL_GLYPH_THICK_LINE,
  PEL_GLYPH_ELLIPSE,
} PelGlyph;

/* Adds a symbol to the path, to be stroked. */
void pel_glyph_trace (cairo_t *cr, PelGlyph glyph, double x, double y, double radius);

/* A layout with figures of equal width, so that changing numbers stay put. `font` may be NULL. */
PangoLayout *pel_text_layout_new (cairo_t *cr, const PangoFontDescription *font);
/* Draws plain text, centred on y, and returns its width. `align` is 0 to start at x, 1 to end
 * there. */
double pel_text_paint (cairo_t *cr, PangoLayout *layout, const char *text, double x, double y,
                       double align);
double pel_text_width (PangoLayout *layout, const char *text);
