#include "widgets/plot/frame.h"

#include "widgets/common/ticks.h"

#include <math.h>

#define SWATCH_WIDTH 12
#define LABEL_ROWS 2.9 /* the width of the value axis's labels */

double
pel_frame_row_height (const PangoFontDescription *font)
{
  const double size = (double) pango_font_description_get_size (font) / PANGO_SCALE;
  return round (1.5 * (pango_font_description_get_size_is_absolute (font) ? size : size * 96 / 72));
}

bool
pel_frame_place (PelFrame *frame, cairo_rectangle_t cell, bool has_labels_below)
{
  frame->left = round (cell.x + LABEL_ROWS * frame->row);
  frame->right = round (cell.x + cell.width - PEL_FRAME_MARGIN);
  frame->top = round (cell.y + frame->row + 6);
  frame->bottom = round (cell.y + cell.height - (has_labels_below ? frame->row + 4 : 2));
  return frame->right - frame->left >= 10 && frame->bottom - frame->top >= 10;
}

void
pel_frame_set_ink (const PelFrame *f, PelInk ink, double alpha)
{
  pel_palette_set_source (f->palette, f->cr, ink, alpha);
}

void
pel_frame_rule (const PelFrame *f, double x, double y, double width, double height, double alpha)
{
  pel_frame_set_ink (f, PEL_INK_FOREGROUND, alpha);
  cairo_rectangle (f->cr, floor (x), floor (y), width, height);
  cairo_fill (f->cr);
}

void
pel_frame_draw_value_axis (const PelFrame *f)
{
  const double range = f->high - f->low;
  const double step = pel_tick_step (range * fmin (0.4, 1.2 * f->row / (f->bottom - f->top)));
  const double first = ceil (f->low / step);
  double labelled_y = INFINITY;
  for (int i = 0; (first + i) * step <= f->high; i++) {
    char text[PEL_NUMBER_SIZE];
    const double value = (first + i) * step, y = pel_frame_y (f, value);
    pel_frame_rule (f, f->left, y, f->right - f->left, 1, first + i == 0 ? 0.25 : 0.08);
    if (labelled_y - y < 0.7 * f->row)
      continue;
    labelled_y = y;
    pel_frame_set_ink (f, PEL_INK_FOREGROUND, PEL_DIM);
    pel_text_paint (f->cr, f->layout, pel_format_number (text, value, pel_tick_decimals (step)),
                    f->left - 6, y, 1);
  }
}

void
pel_frame_draw_tick (const PelFrame *f, double value, const char *text)
{
  const double x = pel_frame_x (f, value);
  pel_frame_rule (f, x, f->top, 1, f->bottom - f->top, 0.08);
  pel_frame_set_ink (f, PEL_INK_FOREGROUND, PEL_DIM);
  if (text != NULL
      && (x + 2 * f->row < f->right
          || x + pel_text_width (f->layout, text) / 2 <= f->right + PEL_FRAME_MARGIN))
    pel_text_paint (f->cr, f->layout, text, x, f->bottom + 2 + f->row / 2, 0.5);
}

void
pel_frame_draw_number_axis (const PelFrame *f, const char *unit)
{
  const double step = pel_tick_step ((f->to - f->from) * 2.5 * f->row / (f->right - f->left));
  const double first = ceil (f->from / step);
  for (int i = 0; (first + i) * step <= f->to; i++) {
    char text[PEL_NUMBER_SIZE];
    pel_format_number (text, (first + i) * step, pel_tick_decimals (step));
    g_strlcat (text, unit, sizeof text);
    pel_frame_draw_tick (f, (first + i) * step, text);
  }
}

PelSheet *
pel_frame_begin_sheet (const PelFrame *f, double scale)
{
  const cairo_rectangle_t area = { f->left, f->top, f->right - f->left + 1,
                                   f->bottom - f->top + 1 };
  return pel_sheet_begin (f->cr, area, scale);
}

void
pel_frame_map (const PelFrame *f, GArray *line)
{
  const PelFrame frame = *f; /* so that the loop need not read it again after each store */
  PelVertex *vertices = (void *) line->data;
  for (guint i = 0; i < line->len; i++)
    vertices[i] =
        (PelVertex){ pel_frame_x (&frame, vertices[i].x), pel_frame_y (&frame, vertices[i].y) };
}

static void
draw_swatch (const PelFrame *f, double x, double y, PelSwatch swatch, PelInk ink)
{
  if (swatch == PEL_SWATCH_DASHED) {
    pel_frame_rule (f, x, y, 5, 1, PEL_DIM);
    pel_frame_rule (f, x + SWATCH_WIDTH - 5, y, 5, 1, PEL_DIM);
    return;
  }
  const double half_height = swatch == PEL_SWATCH_AREA ? 5 : 1.5;
  pel_frame_set_ink (f, ink, swatch == PEL_SWATCH_LINE ? 1 : 0.35);
  cairo_rectangle (f->cr, x, floor (y - half_height + 0.5), SWATCH_WIDTH, 2 * half_height);
  cairo_fill (f->cr);
}

double
pel_frame_legend (const PelFrame *f, double x, PelSwatch swatch, PelInk ink, const char *text)
{
  const double y = f->top - 4 - ceil (f->row / 2), limit = f->right + PEL_FRAME_MARGIN;
  if (x >= limit)
    return x;
  const double text_x = swatch == PEL_SWATCH_NONE ? x : x + SWATCH_WIDTH + 5;
  const double end = text_x + pel_text_width (f->layout, text);
  if (end > limit)
    return end;
  if (swatch != PEL_SWATCH_NONE)
    draw_swatch (f, x, y, swatch, ink);
  const bool is_title = swatch == PEL_SWATCH_NONE && ink == PEL_INK_FOREGROUND;
  pel_frame_set_ink (f, swatch == PEL_SWATCH_NONE ? ink : PEL_INK_FOREGROUND,
                     is_title ? PEL_DIM : 1);
  /* The layout has the text already, and shaping it is most of the cost. */
  int height;
  pango_layout_get_pixel_size (f->layout, NULL, &height);
  cairo_move_to (f->cr, round (text_x), round (y - height / 2.0));
  pango_cairo_show_layout (f->cr, f->layout);
  cairo_new_path (f->cr);
  return end + (swatch == PEL_SWATCH_NONE ? 0.4 : 0.7) * f->row;
}

double
pel_frame_title_x (const PelFrame *f)
{
  return f->left - (LABEL_ROWS - 0.7) * f->row;
}
