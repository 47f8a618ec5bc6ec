/* Drawing on grey textures. Coordinates are metres from the top left; greys run from 0 to 255.
 * Shapes are clipped to the canvas. Cairo is not used, so that the command line need not link it.
 */
#pragma once

#include "estimator/image.h"
#include "estimator/math/random.h"

typedef struct {
  double x_m, y_m;
} PelPoint;

typedef struct {
  double x_m, y_m, width_m, height_m;
} PelRect;

typedef struct {
  PelImage *image;
  double texels_per_m;
  PelRandom random;
} PelCanvas;

static inline PelRect
pel_rect_inset (PelRect rect, double margin_m)
{
  return (PelRect){ rect.x_m + margin_m, rect.y_m + margin_m, rect.width_m - 2 * margin_m,
                    rect.height_m - 2 * margin_m };
}

/* The point these fractions of the way across and down. */
static inline PelPoint
pel_rect_point (PelRect rect, double across, double down)
{
  return (PelPoint){ rect.x_m + across * rect.width_m, rect.y_m + down * rect.height_m };
}

/* The next of the canvas's own random numbers, in [low, high). */
static inline double
pel_canvas_pick (PelCanvas *canvas, double low, double high)
{
  return pel_random_uniform (&canvas->random, low, high);
}

PelRect pel_canvas_bounds (const PelCanvas *canvas);
PelPoint pel_canvas_pick_point (PelCanvas *canvas, PelRect rect);

void pel_canvas_fill (PelCanvas *canvas, PelRect rect, double grey);
void pel_canvas_triangle (PelCanvas *canvas, PelPoint a, PelPoint b, PelPoint c, double grey);
void pel_canvas_disc (PelCanvas *canvas, PelPoint centre, double radius_m, double grey);
/* Darkens a rectangle by `depth` (0 to 1), fading out over blur_m around it. */
void pel_canvas_shadow (PelCanvas *canvas, PelRect rect, double blur_m, double depth);
/* Multiplies by `light`, dims towards the edges and adds a faint grain. */
void pel_canvas_weather (PelCanvas *canvas, double light);
