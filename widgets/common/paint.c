#include "widgets/common/paint.h"

#include <math.h>

static void
trace_stroke_through (cairo_t *cr, double x, double y, double dx, double dy)
{
  cairo_move_to (cr, x - dx, y - dy);
  cairo_line_to (cr, x + dx, y + dy);
}

static void
trace_diamond (cairo_t *cr, double x, double y, double radius)
{
  cairo_move_to (cr, x - radius, y);
  cairo_line_to (cr, x, y - radius);
  cairo_line_to (cr, x + radius, y);
  cairo_line_to (cr, x, y + radius);
  cairo_close_path (cr);
}

void
pel_glyph_trace (cairo_t *cr, PelGlyph glyph, double x, double y, double radius)
{
  switch (glyph) {
  case PEL_GLYPH_CROSS:
    trace_stroke_through (cr, x, y, radius, 0);
    trace_stroke_through (cr, x, y, 0, radius);
    break;
  case PEL_GLYPH_SALTIRE:
    trace_stroke_through (cr, x, y, 0.8 * radius, 0.8 * radius);
    trace_stroke_through (cr, x, y, 0.8 * radius, -0.8 * radius);
    break;
  case PEL_GLYPH_DIAMOND:
    trace_diamond (cr, x, y, radius);
    break;
  case PEL_GLYPH_SOLID_DIAMOND:
    trace_diamond (cr, x, y, 0.6 * radius);
    trace_diamond (cr, x, y, 0.2 * radius);
    break;
  case PEL_GLYPH_DOT:
    cairo_new_sub_path (cr);
    cairo_arc (cr, x, y, cairo_get_line_width (cr) / 2, 0, 2 * M_PI);
    break;
  case PEL_GLYPH_THICK_LINE:
    cairo_rectangle (cr, x - radius, y - 0.75, 2 * radius, 1.5);
    break;
  case PEL_GLYPH_LINE:
    trace_stroke_through (cr, x, y, radius, 0);
    break;
  case PEL_GLYPH_ELLIPSE:
    cairo_save (cr);
    cairo_translate (cr, x, y);
    cairo_rotate (cr, -M_PI / 5);
    cairo_scale (cr, 1.15, 0.7);
    cairo_new_sub_path (cr);
    cairo_arc (cr, 0, 0, radius, 0, 2 * M_PI);
    cairo_restore (cr);
    break;
  }
}

PangoLayout *
pel_text_layout_new (cairo_t *cr, const PangoFontDescription *font)
{
  PangoLayout *layout = pango_cairo_create_layout (cr);
  g_autoptr (PangoAttrList) attributes = pango_attr_list_new ();
  pango_attr_list_insert (attributes, pango_attr_font_features_new ("tnum=1"));
  pango_layout_set_attributes (layout, attributes);
  pango_layout_set_font_description (layout, font);
  return layout;
}

double
pel_text_width (PangoLayout *layout, const char *text)
{
  int width;
  pango_layout_set_text (layout, text, -1);
  pango_layout_get_pixel_size (layout, &width, NULL);
  return width;
}

double
pel_text_paint (cairo_t *cr, PangoLayout *layout, const char *text, double x, double y,
                double align)
{
  int width, height;
  pango_layout_set_text (layout, text, -1);
  pango_layout_get_pixel_size (layout, &width, &height);
  cairo_move_to (cr, round (x - align * width), round (y - height / 2.0));
  pango_cairo_show_layout (cr, layout);
  cairo_new_path (cr);
  return width;
}
