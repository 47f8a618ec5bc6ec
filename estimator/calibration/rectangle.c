/* A plain dark rectangle on a lighter ground. Its corners come from where its sides meet, each
 * fitted as a parabola, since the lens bends them. */
#include "estimator/calibration/saddles.h"

#define LEVELS 5
#define MIN_AREA_SHARE 0.002
#define MIN_CONTRAST 25.0
#define SIDE_POINTS 40
#define MAX_SIDE_MISFIT_PX 0.5

/* Floods the dark region at `seed`, marking it in `seen`. Returns its size, with its pixels first
 * in `pixels`, or zero if it touches the image's edge. */
static int
flood (const PelSurface *s, double level, int seed, bool *seen, int *pixels)
{
  int count = 0;
  bool inside = true;
  pixels[count++] = seed;
  seen[seed] = true;
  for (int i = 0; i < count; i++) {
    const int p = pixels[i], x = p % s->width, y = p / s->width;
    const int next[4] = { x > 0 ? p - 1 : -1, x + 1 < s->width ? p + 1 : -1,
                          y > 0 ? p - s->width : -1, y + 1 < s->height ? p + s->width : -1 };
    for (int j = 0; j < 4; j++) {
      inside = inside && next[j] >= 0;
      if (next[j] >= 0 && !seen[next[j]] && s->values[next[j]] < level) {
        seen[next[j]] = true;
        pixels[count++] = next[j];
      }
    }
  }
  return inside ? count : 0;
}

static Point
pixel_point (const PelSurface *s, int pixel)
{
  const int y = pixel / s->width;
  return pixel % s->width + I * y;
}

/* The largest quadrilateral inside a region, anticlockwise on the screen. Returns its area. */
static double
inscribe (const PelSurface *s, const int *pixels, int count, Point quad[4])
{
  for (int i = 0; i < 4; i++)
    quad[i] = pixel_point (s, pixels[i < 2 ? 0 : count - 1]);
  for (int move = 1; move < 13; move++) { /* each corner in turn goes farthest from the diagonal */
    const int corner = (int[]){ 2, 1, 3, 0 }[move % 4];
    const Point diagonal = quad[(corner + 1) % 4] - quad[(corner + 3) % 4];
    for (int i = 0; i < count; i++)
      if (pel_cross (diagonal, pixel_point (s, pixels[i]) - quad[corner]) > 0)
        quad[corner] = pixel_point (s, pixels[i]);
  }
  return pel_cross (quad[3] - quad[1], quad[2] - quad[0]) / 2;
}

/* The points from + (to - from) (t + i (c0 + c1 t + c2 t²)). */
typedef struct {
  Point from, along;
  Vec3 c;
} Side;

static Point
side_at (const Side *side, double t)
{
  return side->from + side->along * (t + I * vec3_dot (side->c, (Vec3){ 1, t, t * t }));
}

/* How far outwards from `at` the edge lies: where a step between the same levels would have the
 * same area, which holds for any symmetric blur. */
static double
edge_offset_px (const PelSurface *fine, Point at, Point out, double reach_px)
{
  const int steps = 2 * (int) ceil (reach_px);
  const double dark = pel_surface_at (fine, at - out * reach_px),
               light = pel_surface_at (fine, at + out * reach_px);
  double darkness = 0;
  for (int i = -steps; i < steps; i++)
    darkness += light - pel_surface_at (fine, at + out * (i + 0.5) * reach_px / steps);
  return light - dark < MIN_CONTRAST ? NAN : (darkness / (light - dark) / steps - 1) * reach_px;
}

/* Moves the side onto the edge. Returns the RMS misfit, which is NaN without an edge. */
static double
fit_side (const PelSurface *fine, Side *side, double reach_px)
{
  const double length_px = cabs (side->along), margin = fmin (0.25, (reach_px + 3) / length_px);
  Mat3 moments = { 0 }, inverse;
  Vec3 pull = { 0 };
  double squares = 0;
  for (int i = 0; i < SIDE_POINTS; i++) {
    const double t = margin + (1 - 2 * margin) * i / (SIDE_POINTS - 1);
    const double offset_px =
        edge_offset_px (fine, side_at (side, t), I * side->along / length_px, reach_px);
    const Vec3 basis = { 1, t, t * t };
    moments = mat3_add_scaled (moments, mat3_outer (basis, basis), 1);
    pull = vec3_add_scaled (pull, basis, offset_px);
    squares += offset_px * offset_px;
  }
  if (!mat3_invert (moments, &inverse) || isnan (squares))
    return NAN;
  const Vec3 step_px = mat3_apply (inverse, pull);
  side->c = vec3_add_scaled (side->c, step_px, 1 / length_px);
  return sqrt (fmax (squares - vec3_dot (step_px, pull), 0) / SIDE_POINTS);
}

static Point
meeting (const Side *before, const Side *after)
{
  double s = 1, t = 0;
  for (int i = 0; i < 8; i++) {
    const Point apart = side_at (after, t) - side_at (before, s);
    s += pel_cross (apart, after->along) / pel_cross (before->along, after->along);
    t += pel_cross (apart, before->along) / pel_cross (before->along, after->along);
  }
  return side_at (after, t);
}

static bool
refine (const PelSurface *surface, const PelSurface *fine, Point quad[4])
{
  Side sides[4];
  double shortest_px = INFINITY;
  for (int i = 0; i < 4; i++) {
    sides[i] = (Side){ pel_surface_to_image (surface, quad[i]),
                       (quad[(i + 1) % 4] - quad[i]) * surface->scale,
                       { 0, 0, 0 } };
    shortest_px = fmin (shortest_px, cabs (sides[i].along));
  }
  const double final_px = 4.0 * surface->scale;
  for (int i = 0; i < 4 && shortest_px > 4 * final_px; i++) {
    const double bulge_px = fmin (0.05 * cabs (sides[i].along) + final_px, 0.3 * shortest_px);
    if (isnan (fit_side (fine, &sides[i], bulge_px))
        && isnan (fit_side (fine, &sides[i], 1.5 * final_px)))
      return false;
    fit_side (fine, &sides[i], final_px);
    if (!(fit_side (fine, &sides[i], final_px) < MAX_SIDE_MISFIT_PX * surface->scale))
      return false;
  }
  for (int i = 0; i < 4; i++) {
    quad[i] = meeting (&sides[(i + 3) % 4], &sides[i]);
    if (!(cabs (quad[i] - sides[i].from) < 2 * final_px))
      return false;
  }
  return shortest_px > 4 * final_px;
}

void
pel_find_rectangle (const PelTarget *target, const PelSurface *s, const PelSurface *fine,
                    PelTargetView *view)
{
  const int size = s->width * s->height;
  double low = 255, high = 0, best_area = MIN_AREA_SHARE * size;
  for (int i = 0; i < size; i++) {
    low = MIN (low, s->values[i]);
    high = MAX (high, s->values[i]);
  }
  g_autofree int *pixels = g_new0 (int, size);
  for (int level = 1; level <= LEVELS && high - low > MIN_CONTRAST; level++) {
    const double threshold = low + (high - low) * level / (LEVELS + 2);
    g_autofree bool *seen = g_new0 (bool, size);
    for (int seed = 0; seed < size; seed++) {
      const int count =
          !seen[seed] && s->values[seed] < threshold ? flood (s, threshold, seed, seen, pixels) : 0;
      Point quad[4];
      if (count < 1.2 * best_area || fabs (inscribe (s, pixels, count, quad) / count - 0.95) > 0.15
          || !refine (s, fine, quad))
        continue;
      best_area = count;
      const bool wide_first = cabs (quad[1] - quad[0]) + cabs (quad[3] - quad[2])
                              > cabs (quad[2] - quad[1]) + cabs (quad[0] - quad[3]);
      const int first = wide_first != (target->width_m > target->height_m);
      g_array_set_size (view->sightings, 0);
      for (int i = 0; i < 4; i++)
        pel_target_view_add (view, i, creal (quad[(i + first) % 4]), cimag (quad[(i + first) % 4]));
    }
  }
}
