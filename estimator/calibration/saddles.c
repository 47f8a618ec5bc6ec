#include "estimator/calibration/saddles.h"

#include <stdlib.h>

#define RING_POINTS 24
#define RING_PX 3.5
#define MIN_CONTRAST 10.0
#define MIN_RESPONSE 0.5F
#define MAX_SADDLES 3000
#define MAX_ASYMMETRY 0.2 /* of the variance */
#define MAX_BEND 0.35     /* the tangent of the angle between an edge and the line to a neighbour */
#define MIN_LINK_PX 4.0
#define REFINE_ITERATIONS 12

bool
pel_saddle_refine (const PelSurface *s, Point *at, double radius_px)
{
  const double step_px = fmax (1, radius_px / 6);
  const int reach = (int) (radius_px / step_px);
  Point p = *at;
  for (int iteration = 0; iteration < REFINE_ITERATIONS; iteration++) {
    double uu = 0, uv = 0, vv = 0, odd = 0, weights = 0, sum = 0, squares = 0;
    Point pull = 0;
    for (int y = 0; y <= reach; y++)
      for (int x = y == 0 ? 1 : -reach; x <= reach; x++) {
        const Point d = step_px * (x + I * y);
        const double weight =
            1 - (x * x + y * y) * step_px * step_px / ((radius_px + 0.5) * (radius_px + 0.5));
        if (weight <= 0 || !pel_surface_holds (s, p + d, 0.5) || !pel_surface_holds (s, p - d, 0.5))
          continue;
        const double a = pel_surface_at (s, p + d), b = pel_surface_at (s, p - d);
        const Point J = pel_surface_gradient (s, p + d) - pel_surface_gradient (s, p - d);
        uu += weight * creal (J) * creal (J);
        uv += weight * creal (J) * cimag (J);
        vv += weight * cimag (J) * cimag (J);
        pull -= weight * (a - b) * J;
        odd += weight * (a - b) * (a - b) / 4;
        weights += weight;
        sum += weight * (a + b) / 2;
        squares += weight * (a + b) * (a + b) / 4;
      }
    const double determinant = uu * vv - uv * uv;
    if (!(determinant > 0.01 * (uu + vv) * (uu + vv))) /* an edge or a line */
      return false;
    const Point step =
        (vv * creal (pull) - uv * cimag (pull) + I * (uu * cimag (pull) - uv * creal (pull)))
        / determinant;
    p += step;
    if (cabs (p - *at) > radius_px / 2)
      return false;
    if (cabs (step) < 0.005) {
      const double variance = squares - sum * sum / weights;
      if (odd > MAX_ASYMMETRY * variance || variance < weights * MIN_CONTRAST * MIN_CONTRAST / 25)
        return false;
      *at = p;
      return true;
    }
  }
  return false;
}

/* Reads the edges from a ring about the point. Returns false unless there are two, crossing. */
static bool
read_ring (const PelSurface *s, const Point ring[RING_POINTS], PelSaddle *saddle)
{
  enum { HALF = RING_POINTS / 2 };
  double even[HALF], low = INFINITY, high = -INFINITY, odd = 0;
  for (int i = 0; i < HALF; i++) {
    const double a = pel_surface_at (s, saddle->at + ring[i]),
                 b = pel_surface_at (s, saddle->at - ring[i]);
    even[i] = (a + b) / 2;
    odd += fabs (a - b) / HALF;
    low = fmin (low, even[i]);
    high = fmax (high, even[i]);
  }
  saddle->contrast = high - low;
  if (saddle->contrast < MIN_CONTRAST || odd > 0.35 * saddle->contrast)
    return false;
  int crossings = 0;
  double angles_rad[2] = { 0 }; /* into the dark, and out of it */
  for (int i = 0; i < HALF; i++) {
    const double a = even[i] - (low + high) / 2, b = even[(i + 1) % HALF] - (low + high) / 2;
    if ((a < 0) != (b < 0)) {
      crossings++;
      angles_rad[a < 0] = M_PI * (i + a / (a - b)) / HALF;
    }
  }
  angles_rad[1] += angles_rad[1] < angles_rad[0] ? M_PI : 0;
  for (int i = 0; i < 4; i++) {
    saddle->directions[i] = cexp (I * angles_rad[i % 2]) * (i < 2 ? 1 : -1);
    saddle->neighbours[i] = -1;
  }
  return crossings == 2;
}

/* Minus the determinant of the Hessian. */
static float *
saddle_response (const PelSurface *s)
{
  const ptrdiff_t w = s->width;
  float *response = g_new0 (float, (size_t) w * s->height);
  for (int y = 1; y + 1 < s->height; y++) {
    const float *v = s->values + y * w;
    for (ptrdiff_t x = 1; x + 1 < w; x++) {
      const float xy = (v[x + w + 1] - v[x + w - 1] - v[x - w + 1] + v[x - w - 1]) / 4;
      response[y * w + x] =
          xy * xy - (v[x - 1] - 2 * v[x] + v[x + 1]) * (v[x - w] - 2 * v[x] + v[x + w]);
    }
  }
  return response;
}

static bool
is_peak (const float *r, ptrdiff_t w)
{
  for (ptrdiff_t y = -2; y <= 2; y++)
    for (ptrdiff_t x = -2; x <= 2; x++)
      if (r[y * w + x] > *r || (r[y * w + x] == *r && y * w + x > 0))
        return false;
  return true;
}

static int
by_falling_contrast (const void *a, const void *b)
{
  const double first = ((const PelSaddle *) a)->contrast,
               second = ((const PelSaddle *) b)->contrast;
  return (first < second) - (first > second);
}

/* Whether the line between two saddles has dark all along the side that `edge` says. */
static bool
is_edge (const PelSurface *s, const PelSaddle *from, const PelSaddle *to, int edge)
{
  const Point along = to->at - from->at;
  const double length_px = cabs (along);
  const Point to_dark =
      along / length_px * I * (edge % 2 == 0 ? 1 : -1) * CLAMP (0.08 * length_px, 1.5, 6);
  const double contrast = fmin (from->contrast, to->contrast);
  for (int i = 0; i < 7; i++) {
    const Point p = from->at + along * (0.5 + (i - 3) * (length_px < 12 ? 0.05 : 0.12));
    if (pel_surface_at (s, p - to_dark) - pel_surface_at (s, p + to_dark) < 0.25 * contrast)
      return false;
  }
  return true;
}

static bool
points_along (Point direction, Point line)
{
  const Point relative = line * conj (direction);
  return fabs (cimag (relative)) < MAX_BEND * creal (relative);
}

static void
link_saddle (const PelSurface *s, PelSaddle *all, guint count, guint index)
{
  PelSaddle *own = &all[index];
  for (int edge = 0; edge < 4; edge++) {
    double nearest_px2 = INFINITY;
    for (guint i = 0; i < count; i++) {
      const Point line = all[i].at - own->at;
      const double length_px2 = creal (line) * creal (line) + cimag (line) * cimag (line);
      if (length_px2 >= nearest_px2 || length_px2 < MIN_LINK_PX * MIN_LINK_PX
          || !points_along (own->directions[edge], line))
        continue;
      for (int back = 1 - edge % 2; back < 4;
           back += 2) /* seen from the far end, the dark side swaps */
        if (points_along (all[i].directions[back], -line) && is_edge (s, own, &all[i], edge)) {
          nearest_px2 = length_px2;
          own->neighbours[edge] = (int) i;
          own->back[edge] = back;
        }
    }
  }
}

GArray *
pel_saddles_find (const PelSurface *s)
{
  Point ring[RING_POINTS];
  for (int i = 0; i < RING_POINTS; i++)
    ring[i] = RING_PX * cexp (2 * M_PI * I * i / RING_POINTS);
  g_autofree float *response = saddle_response (s);
  GArray *saddles = g_array_new (false, false, sizeof (PelSaddle));
  for (int y = 3; y + 3 < s->height; y++)
    for (int x = 3; x + 3 < s->width; x++) {
      const float *r = response + (ptrdiff_t) y * s->width + x;
      if (*r < MIN_RESPONSE || !is_peak (r, s->width))
        continue;
      const float *v = s->values + (r - response);
      const ptrdiff_t w = s->width;
      /* One Newton step to where the gradient vanishes. */
      const double gx = (v[1] - v[-1]) / 2, gy = (v[w] - v[-w]) / 2, xx = v[1] - 2 * v[0] + v[-1],
                   yy = v[w] - 2 * v[0] + v[-w];
      const double xy = (v[w + 1] - v[w - 1] - v[1 - w] + v[-w - 1]) / 4;
      const Point step = (yy * gx - xy * gy + I * (xx * gy - xy * gx)) / *r;
      PelSaddle saddle = { .at = x + I * y + step };
      if (cabs (step) < 2 && read_ring (s, ring, &saddle))
        g_array_append_val (saddles, saddle);
    }
  g_array_sort (saddles, by_falling_contrast);
  g_array_set_size (saddles, MIN (saddles->len, MAX_SADDLES));

  PelSaddle *all = (PelSaddle *) saddles->data;
  for (guint i = 0; i < saddles->len; i++)
    link_saddle (s, all, saddles->len, i);
  for (guint i = 0; i < saddles->len; i++)
    for (int edge = 0; edge < 4; edge++) {
      const int other = all[i].neighbours[edge];
      if (other >= 0 && all[other].neighbours[all[i].back[edge]] != (int) i)
        all[i].neighbours[edge] = -1;
    }
  return saddles;
}
