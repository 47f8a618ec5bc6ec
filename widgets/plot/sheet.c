#include "widgets/plot/sheet.h"

#include <math.h>
#include <stdint.h>

#define DASH 4
#define DASH_GAP 3
/* The pen's tip is narrower by this at its left and right, so that it is nearly round. */
#define SHOULDER 0.45F
#define MAX_REACH 4

/* In pixels from the top; empty where top > bottom. */
typedef struct {
  float top, bottom;
} Span;

#define NO_SPAN ((Span){ 1e9F, -1e9F })

/* A strip is half a unit wide, or one pixel if that is less: at most two make a column. */
struct PelSheet {
  cairo_t *cr;
  cairo_rectangle_t area;
  double scale;
  cairo_surface_t *image; /* NULL for paths */
  int width, height, strips_per_column, strip_count;
  uint32_t *pixels;
  int stride;
  Span *spans[2]; /* of each strip, with MAX_REACH empty ones on either side */
};

PelSheet *
pel_sheet_begin (cairo_t *cr, cairo_rectangle_t area, double scale)
{
  PelSheet *sheet = g_new (PelSheet, 1);
  *sheet = (PelSheet){ .cr = cr, .area = area, .scale = scale };
  cairo_save (cr);
  cairo_rectangle (cr, area.x, area.y, area.width, area.height);
  cairo_clip (cr);
  if (scale <= 0)
    return sheet;
  sheet->width = (int) ceil (area.width * scale);
  sheet->height = (int) ceil (area.height * scale);
  sheet->image = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, sheet->width, sheet->height);
  sheet->pixels = (void *) cairo_image_surface_get_data (sheet->image);
  if (sheet->pixels == NULL) {
    g_clear_pointer (&sheet->image, cairo_surface_destroy);
    return sheet;
  }
  sheet->stride = cairo_image_surface_get_stride (sheet->image) / 4;
  sheet->strips_per_column = scale < 2 ? 2 : 1;
  sheet->strip_count = sheet->width * sheet->strips_per_column;
  for (int i = 0; i < 2; i++)
    sheet->spans[i] = g_new (Span, sheet->strip_count + 2 * MAX_REACH);
  return sheet;
}

void
pel_sheet_finish (PelSheet *sheet)
{
  if (sheet->image != NULL) {
    cairo_surface_mark_dirty (sheet->image);
    cairo_surface_set_device_scale (sheet->image, sheet->scale, sheet->scale);
    cairo_set_source_surface (sheet->cr, sheet->image, sheet->area.x, sheet->area.y);
    cairo_paint (sheet->cr);
    cairo_surface_destroy (sheet->image);
  }
  cairo_restore (sheet->cr);
  g_free (sheet->spans[0]);
  g_free (sheet->spans[1]);
  g_free (sheet);
}

static inline void
widen (Span *span, float top, float bottom)
{
  span->top = MIN (span->top, top);
  span->bottom = MAX (span->bottom, bottom);
}

/* x is in strips, and y in pixels. */
static inline void
cover_segment (Span *spans, int count, float x0, float y0, float x1, float y1)
{
  if (x1 < 0 || x0 >= (float) count)
    return;
  const int first = (int) MAX (x0, 0), last = (int) CLAMP (x1, (float) first, (float) (count - 1));
  const float slope = x1 > x0 ? (y1 - y0) / (x1 - x0) : 0;
  float left = x0 < 0 ? y0 - slope * x0 : y0;
  for (int i = first; i <= last; i++) {
    const float right = (float) (i + 1) < x1 ? y0 + slope * ((float) (i + 1) - x0) : y1;
    widen (&spans[i], MIN (left, right), MAX (left, right));
    left = right;
  }
}

/* Returns what a line without width covers of each strip. */
static Span *
cover_line (const PelSheet *sheet, const GArray *line, Span *padded)
{
  for (int i = 0; i < sheet->strip_count + 2 * MAX_REACH; i++)
    padded[i] = NO_SPAN;
  Span *spans = padded + MAX_REACH;
  const double strips_per_unit = sheet->scale * sheet->strips_per_column;
  float x0 = 0, y0 = NAN;
  for (guint i = 0; i < line->len; i++) {
    const PelVertex vertex = g_array_index (line, PelVertex, i);
    const float x = (float) ((vertex.x - sheet->area.x) * strips_per_unit);
    const float y = (float) ((vertex.y - sheet->area.y) * sheet->scale);
    if (!isnan (y))
      cover_segment (spans, sheet->strip_count, isnan (y0) ? x : x0, isnan (y0) ? y : y0, x, y);
    x0 = x;
    y0 = y;
  }
  return spans;
}

/* Lays an opaque colour over a pixel, with an alpha from 0 to 256. */
static inline void
blend (uint32_t *pixel, uint32_t colour, uint32_t alpha)
{
  const uint32_t mask = 0x00ff00ff, rest = 256 - alpha;
  const uint32_t even = ((colour & mask) * alpha + (*pixel & mask) * rest) >> 8;
  const uint32_t odd = (colour >> 8 & mask) * alpha + (*pixel >> 8 & mask) * rest;
  *pixel = (even & mask) | (odd & ~mask);
}

/* A span in 256ths of a pixel, cut to the sheet. */
typedef struct {
  int top, bottom;
} FineSpan;

static inline FineSpan
refine (Span span, int height)
{
  return (FineSpan){ (int) (256 * CLAMP (span.top, 0, (float) height)),
                     (int) (256 * CLAMP (span.bottom, 0, (float) height)) };
}

static inline int
overlap (FineSpan span, int row)
{
  const int length = MIN (span.bottom, 256 * (row + 1)) - MAX (span.top, 256 * row);
  return MAX (length, 0);
}

static void
paint_spans (PelSheet *sheet, const Span *spans, PelPen pen)
{
  uint32_t colour = 0xff;
  for (int i = 0; i < 3; i++)
    colour = colour << 8 | (uint32_t) lroundf (255 * pen.rgb[i]);
  const int alpha = (int) (256 * pen.alpha), step = sheet->strips_per_column;
  const int dash = (int) (DASH * sheet->scale), period = dash + (int) (DASH_GAP * sheet->scale);
  const size_t stride = (size_t) sheet->stride;
  for (int column = 0; column < sheet->width; column++, spans += step) {
    if (pen.is_dashed && column % period >= dash)
      continue;
    const FineSpan a = refine (spans[0], sheet->height),
                   b = refine (spans[step - 1], sheet->height);
    const int end = (MAX (a.bottom, b.bottom) + 255) / 256;
    const int solid_from = (MAX (a.top, b.top) + 255) / 256;
    const int solid_end = MIN (a.bottom, b.bottom) / 256;
    uint32_t *pixels = sheet->pixels + column;
    for (int row = MIN (a.top, b.top) / 256; row < end; row++) {
      for (; row >= solid_from && row < solid_end; row++)
        blend (&pixels[row * stride], colour, alpha);
      if (row < end)
        blend (&pixels[row * stride], colour, alpha * (overlap (a, row) + overlap (b, row)) / 512);
    }
  }
}

static void
stroke_pixels (PelSheet *sheet, const GArray *line, PelPen pen)
{
  const Span *thin = cover_line (sheet, line, sheet->spans[0]);
  const float radius = (float) (pen.width * sheet->scale / 2);
  const int reach = MIN ((int) (radius * (float) sheet->strips_per_column - 0.25F), MAX_REACH);
  Span *thick = sheet->spans[1];
  for (int i = 0; i < sheet->strip_count; i++) {
    Span span = { thin[i].top - radius, thin[i].bottom + radius };
    for (int side = 1; side <= reach; side++)
      widen (&span, MIN (thin[i - side].top, thin[i + side].top) - SHOULDER * radius,
             MAX (thin[i - side].bottom, thin[i + side].bottom) + SHOULDER * radius);
    thick[i] = span;
  }
  paint_spans (sheet, thick, pen);
}

static void
set_source (cairo_t *cr, PelPen pen)
{
  cairo_set_source_rgba (cr, pen.rgb[0], pen.rgb[1], pen.rgb[2], pen.alpha);
}

void
pel_sheet_stroke (PelSheet *sheet, const GArray *line, PelPen pen)
{
  if (line->len == 0)
    return;
  if (sheet->image != NULL) {
    stroke_pixels (sheet, line, pen);
    return;
  }
  cairo_t *cr = sheet->cr;
  const PelVertex *vertices = (void *) line->data;
  for (guint i = 0; i < line->len; i++) {
    if (isnan (vertices[i].y))
      continue;
    if (i == 0 || isnan (vertices[i - 1].y))
      cairo_move_to (cr, vertices[i].x, vertices[i].y);
    cairo_line_to (cr, vertices[i].x, vertices[i].y); /* alone, it makes a dot */
  }
  set_source (cr, pen);
  cairo_set_line_width (cr, pen.width);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_dash (cr, (double[]){ DASH - 1, DASH_GAP + 1 }, pen.is_dashed ? 2 : 0, 0);
  cairo_stroke (cr);
}

/* The end of the stretch without a gap that starts at `first`. */
static guint
stretch_end (const GArray *line, guint first)
{
  while (first < line->len && !isnan (g_array_index (line, PelVertex, first).y))
    first++;
  return first;
}

void
pel_sheet_fill (PelSheet *sheet, const GArray *upper, const GArray *lower, PelPen pen)
{
  if (sheet->image != NULL) {
    Span *spans = cover_line (sheet, upper, sheet->spans[0]);
    const Span *floors = cover_line (sheet, lower, sheet->spans[1]);
    for (int i = 0; i < sheet->strip_count; i++)
      spans[i].bottom = floors[i].bottom;
    paint_spans (sheet, spans, pen);
    return;
  }
  const PelVertex *tops = (void *) upper->data, *bottoms = (void *) lower->data;
  for (guint a = 0, b = 0; a < upper->len && b < lower->len;) {
    const guint a_end = stretch_end (upper, a), b_end = stretch_end (lower, b);
    cairo_new_sub_path (sheet->cr);
    for (guint i = a; i < a_end; i++)
      cairo_line_to (sheet->cr, tops[i].x, tops[i].y);
    for (guint i = b_end; i > b; i--)
      cairo_line_to (sheet->cr, bottoms[i - 1].x, bottoms[i - 1].y);
    a = a_end + 1;
    b = b_end + 1;
  }
  set_source (sheet->cr, pen);
  cairo_fill (sheet->cr);
}
