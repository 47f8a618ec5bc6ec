#include "devices/simulator/canvas.h"

#include <string.h>

#define GRAIN_OFFSETS 509 /* each row reads one run of grain from one of this many offsets */
#define GRAIN_DEPTH 0.045
#define EDGE_SHADE_DEPTH 0.22
#define EDGE_SHADE_M 0.35

/* Texels from (x0, y0) up to but not including (x1, y1). */
typedef struct {
  int x0, y0, x1, y1;
} Window;

static int
nearest_edge (const PelCanvas *canvas, double position_m, int limit)
{
  return (int) CLAMP (position_m * canvas->texels_per_m + 0.5, 0, limit);
}

static Window
window_of (const PelCanvas *canvas, PelRect rect)
{
  const int width = canvas->image->width_px, height = canvas->image->height_px;
  return (Window){ nearest_edge (canvas, rect.x_m, width), nearest_edge (canvas, rect.y_m, height),
                   nearest_edge (canvas, rect.x_m + rect.width_m, width),
                   nearest_edge (canvas, rect.y_m + rect.height_m, height) };
}

static uint8_t *
row_of (const PelCanvas *canvas, int y)
{
  return canvas->image->pixels + y * canvas->image->stride;
}

static PelPoint
centre_of (const PelCanvas *canvas, int x, int y)
{
  return (PelPoint){ (x + 0.5) / canvas->texels_per_m, (y + 0.5) / canvas->texels_per_m };
}

/* Paints a texel whose centre is inside_m within a shape's outline. */
static void
blend (PelCanvas *canvas, int x, int y, double inside_m, double grey)
{
  const double cover = inside_m * canvas->texels_per_m + 0.5;
  uint8_t *texel = &row_of (canvas, y)[x];
  if (cover > 0)
    *texel = (uint8_t) (*texel + MIN (cover, 1) * (grey - *texel));
}

PelRect
pel_canvas_bounds (const PelCanvas *canvas)
{
  return (PelRect){ 0, 0, canvas->image->width_px / canvas->texels_per_m,
                    canvas->image->height_px / canvas->texels_per_m };
}

PelPoint
pel_canvas_pick_point (PelCanvas *canvas, PelRect rect)
{
  const double across = pel_canvas_pick (canvas, 0, 1);
  return pel_rect_point (rect, across, pel_canvas_pick (canvas, 0, 1));
}

void
pel_canvas_fill (PelCanvas *canvas, PelRect rect, double grey)
{
  const Window window = window_of (canvas, rect);
  for (int y = window.y0; y < window.y1 && window.x0 < window.x1; y++)
    memset (row_of (canvas, y) + window.x0, (int) CLAMP (grey, 0, 255), window.x1 - window.x0);
}

void
pel_canvas_triangle (PelCanvas *canvas, PelPoint a, PelPoint b, PelPoint c, double grey)
{
  const PelPoint corners[4] = { a, b, c, a };
  const double turn = (b.x_m - a.x_m) * (c.y_m - a.y_m) - (b.y_m - a.y_m) * (c.x_m - a.x_m);
  if (turn == 0)
    return;
  Vec3 sides[3]; /* the distance inside a side is its dot product with (x, y, 1) */
  for (int i = 0; i < 3; i++) {
    const PelPoint p = corners[i], q = corners[i + 1];
    const Vec3 line = vec3_cross ((Vec3){ p.x_m, p.y_m, 1 }, (Vec3){ q.x_m, q.y_m, 1 });
    sides[i] = vec3_scale (line, copysign (1 / hypot (line.x, line.y), turn));
  }
  PelRect bounds = { .x_m = fmin (a.x_m, fmin (b.x_m, c.x_m)),
                     .y_m = fmin (a.y_m, fmin (b.y_m, c.y_m)) };
  bounds.width_m = fmax (a.x_m, fmax (b.x_m, c.x_m)) - bounds.x_m;
  bounds.height_m = fmax (a.y_m, fmax (b.y_m, c.y_m)) - bounds.y_m;
  const Window window = window_of (canvas, bounds);
  for (int y = window.y0; y < window.y1; y++)
    for (int x = window.x0; x < window.x1; x++) {
      const PelPoint centre = centre_of (canvas, x, y);
      double inside_m = 1;
      for (int i = 0; i < 3; i++)
        inside_m = MIN (inside_m, vec3_dot (sides[i], (Vec3){ centre.x_m, centre.y_m, 1 }));
      blend (canvas, x, y, inside_m, grey);
    }
}

void
pel_canvas_disc (PelCanvas *canvas, PelPoint centre, double radius_m, double grey)
{
  const PelRect bounds = pel_rect_inset ((PelRect){ centre.x_m, centre.y_m, 0, 0 },
                                         -radius_m - 1 / canvas->texels_per_m);
  const Window window = window_of (canvas, bounds);
  for (int y = window.y0; y < window.y1; y++)
    for (int x = window.x0; x < window.x1; x++) {
      const PelPoint p = centre_of (canvas, x, y);
      const Vec3 offset_m = { p.x_m - centre.x_m, p.y_m - centre.y_m, 0 };
      blend (canvas, x, y, radius_m - vec3_norm (offset_m), grey);
    }
}

/* 1 between start and start + length, falling to 0 at `blur` outside. */
static double
plateau (double position, double start, double length, double blur)
{
  const double outside = MAX (start - position, position - start - length);
  const double x = CLAMP (1 - outside / blur, 0, 1);
  return x * x;
}

void
pel_canvas_shadow (PelCanvas *canvas, PelRect rect, double blur_m, double depth)
{
  const Window window = window_of (canvas, pel_rect_inset (rect, -blur_m));
  for (int y = window.y0; y < window.y1; y++) {
    uint8_t *row = row_of (canvas, y);
    const double row_depth =
        depth * plateau (centre_of (canvas, 0, y).y_m, rect.y_m, rect.height_m, blur_m);
    for (int x = window.x0; x < window.x1; x++) {
      const double across = plateau (centre_of (canvas, x, y).x_m, rect.x_m, rect.width_m, blur_m);
      row[x] = (uint8_t) (row[x] * (1 - row_depth * across));
    }
  }
}

static float
edge_shade (const PelCanvas *canvas, int index, int count)
{
  const double edge_m = MIN (index, count - 1 - index) / canvas->texels_per_m;
  return (float) (1 - EDGE_SHADE_DEPTH * exp (-edge_m / EDGE_SHADE_M));
}

void
pel_canvas_weather (PelCanvas *canvas, double light)
{
  const int width = canvas->image->width_px, height = canvas->image->height_px;
  g_autofree float *columns = g_new (float, width);
  for (int x = 0; x < width; x++)
    columns[x] = edge_shade (canvas, x, width);
  g_autofree float *grain = g_new (float, width + GRAIN_OFFSETS);
  for (int x = 0; x < width + GRAIN_OFFSETS; x++)
    grain[x] = (float) pel_canvas_pick (canvas, 1 - 2 * GRAIN_DEPTH, 1);
  for (int y = 0; y < height; y++) {
    uint8_t *row = row_of (canvas, y);
    const float *row_grain = grain + pel_random_below (&canvas->random, GRAIN_OFFSETS);
    const float row_light = (float) MIN (light, 1) * edge_shade (canvas, y, height);
    for (int x = 0; x < width; x++)
      row[x] = (uint8_t) ((float) row[x] * row_light * columns[x] * row_grain[x]);
  }
}
