/* A smoothed image that can be read between its pixels. Private to this folder. */
#pragma once

#include "estimator/image.h"

#include <complex.h>
#include <stdbool.h>

/* u + i v, in pixels: plane geometry is short in complex numbers. */
typedef double complex Point;

typedef struct {
  int width, height;
  int scale; /* pixels of the image per pixel of this */
  float *values;
} PelSurface;

/* Shrinks by `scale` and applies a 1-2-1 blur `passes` times; each adds half a pixel² of variance.
 */
PelSurface *pel_surface_new (const PelImage *image, int scale, int passes);
void pel_surface_free (PelSurface *surface);

static inline bool
pel_surface_holds (const PelSurface *s, Point p, double margin)
{
  return creal (p) >= margin && cimag (p) >= margin && creal (p) < s->width - 1 - margin
         && cimag (p) < s->height - 1 - margin;
}

/* Outside, it gives the nearest value. */
static inline double
pel_surface_at (const PelSurface *s, Point p)
{
  const double u = creal (p) > 0 ? MIN (creal (p), s->width - 1.001) : 0;
  const double v = cimag (p) > 0 ? MIN (cimag (p), s->height - 1.001) : 0;
  const int x = (int) u, y = (int) v;
  const float *a = s->values + (ptrdiff_t) y * s->width + x, *b = a + s->width;
  const double top = a[0] + (u - x) * (a[1] - a[0]), bottom = b[0] + (u - x) * (b[1] - b[0]);
  return top + (v - y) * (bottom - top);
}

static inline Point
pel_surface_gradient (const PelSurface *s, Point p)
{
  return pel_surface_at (s, p + 0.5) - pel_surface_at (s, p - 0.5)
         + I * (pel_surface_at (s, p + 0.5 * I) - pel_surface_at (s, p - 0.5 * I));
}

static inline Point
pel_surface_to_image (const PelSurface *s, Point p)
{
  return (p + 0.5 + 0.5 * I) * s->scale - 0.5 - 0.5 * I;
}

/* Positive when b lies clockwise of a on the screen. */
static inline double
pel_cross (Point a, Point b)
{
  return creal (a) * cimag (b) - cimag (a) * creal (b);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSurface, pel_surface_free)
