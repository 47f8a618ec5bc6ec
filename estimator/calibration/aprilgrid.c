/* Kalibr's AprilGrid. Its tags have a border two cells wide and touch small squares at their
 * corners, which defeats AprilTag's own search for quads. So tags are found as dark loops in the
 * net of saddles, and only the family's codes come from the library. */
#include "estimator/calibration/homography.h"
#include "estimator/calibration/saddles.h"

#include <apriltag/apriltag.h>
#include <apriltag/tag36h11.h>

#define BITS 36
#define MAX_WRONG_BITS 2
#define MIN_TAG_PX 12.0
#define NEAR_CORNERS 12 /* that predict a missing one */
#define RADIUS_OF_GAP 0.55
#define MAX_DARK_OVER_LIGHT 0.75
#define MAX_MISFIT_OF_GAP 0.25
#define MIN_RADIUS_PX 2.5

typedef struct {
  bool found;
  Point corners[4]; /* anticlockwise from the bottom left of the code, in the image's pixels */
} Tag;

static const apriltag_family_t *
family (void)
{
  static apriltag_family_t *shared;
  if (g_once_init_enter (&shared))
    g_once_init_leave (&shared, tag36h11_create ());
  return shared;
}

/* The library counts a one-cell border, and rows from the top.  */
static void
bit_cell (int bit, int *column, int *row)
{
  *column = 1 + (int) family ()->bit_x[bit];
  *row = PEL_TAG_CELLS - 2 - (int) family ()->bit_y[bit];
}

bool
pel_tag_cell_is_white (int id, int column, int row)
{
  for (int bit = 0; bit < BITS && id < (int) family ()->ncodes; bit++) {
    int x, y;
    bit_cell (bit, &x, &y);
    if (x == column && y == row)
      return family ()->codes[id] >> (BITS - 1 - bit) & 1;
  }
  return false;
}

static bool
fit_map (const Vec3 *points, const Point *pixels, int count, Point *origin, Mat3 *H)
{
  Vec3 directions[NEAR_CORNERS];
  *origin = pixels[0];
  for (int i = 0; i < count; i++)
    directions[i] = (Vec3){ creal (pixels[i] - *origin), cimag (pixels[i] - *origin), 100 };
  return pel_homography_fit (points, directions, count, H);
}

static Point
map_point (Point origin, Mat3 H, double x, double y)
{
  const Vec3 p = mat3_apply (H, (Vec3){ x, y, 1 });
  return origin + 100 * (p.x + I * p.y) / p.z;
}

/* Reads the tag whose corners are given anticlockwise, from any one, into its place in `tags`. */
static void
decode (const PelSurface *fine, const Point corners[4], Tag *tags, int tag_count)
{
  static const Vec3 square[4] = { { 0, 0, 0 },
                                  { PEL_TAG_CELLS, 0, 0 },
                                  { PEL_TAG_CELLS, PEL_TAG_CELLS, 0 },
                                  { 0, PEL_TAG_CELLS, 0 } };
  Point origin;
  Mat3 H;
  if (!fit_map (square, corners, 4, &origin, &H))
    return;
  double cells[PEL_TAG_CELLS][PEL_TAG_CELLS], dark = 0, light = 0;
  for (int y = 0; y < PEL_TAG_CELLS; y++)
    for (int x = 0; x < PEL_TAG_CELLS; x++)
      cells[y][x] = pel_surface_at (fine, map_point (origin, H, x + 0.5, y + 0.5));
  for (int i = 0; i < 4; i++) { /* beside the middle of each side */
    const Vec3 middle = vec3_lerp (square[i], square[(i + 1) % 4], 0.5), centre = { 5, 5, 0 };
    const Vec3 in = vec3_lerp (middle, centre, 0.2), out = vec3_lerp (middle, centre, -0.25);
    dark += pel_surface_at (fine, map_point (origin, H, in.x, in.y)) / 4;
    light += pel_surface_at (fine, map_point (origin, H, out.x, out.y)) / 4;
  }
  for (int attempt = 0; attempt < 12; attempt++) {
    static const double levels[] = { 0.5, 0.35, 0.65 }; /* blur and glare move the best one */
    const int first = attempt % 4;
    uint64_t code = 0;
    for (int bit = 0; bit < BITS; bit++) {
      int x, y;
      bit_cell (bit, &x, &y);
      for (int turn = 0; turn < first; turn++) {
        const int old_x = x;
        x = PEL_TAG_CELLS - 1 - y;
        y = old_x;
      }
      code = code << 1 | (cells[y][x] > dark + levels[attempt / 4] * (light - dark));
    }
    for (int id = 0; id < tag_count; id++)
      if (__builtin_popcountll (code ^ family ()->codes[id]) <= MAX_WRONG_BITS) {
        tags[id] = (Tag){ true,
                          { corners[first], corners[(first + 1) % 4], corners[(first + 2) % 4],
                            corners[(first + 3) % 4] } };
        return;
      }
  }
}

/* Walks round the dark quarter after an edge. Returns whether it closes in four steps. */
static bool
dark_loop (const GArray *saddles, int start, int edge, const PelSurface *surface, Point corners[4])
{
  int at = start;
  for (int i = 0; i < 4; i++) {
    const PelSaddle *saddle = &g_array_index (saddles, PelSaddle, at);
    corners[3 - i] = pel_surface_to_image (surface, saddle->at);
    at = saddle->neighbours[edge];
    if (at < start) /* no link, or the loop belongs to an earlier saddle */
      return false;
    edge = (saddle->back[edge] + 3) % 4;
  }
  return at == start && cabs (corners[0] - corners[2]) > MIN_TAG_PX * surface->scale;
}

/* Other generators print the codes another way up. Returns the quarter turns at which the tags'
 * own axes agree best with where their ids put them, or -1 with fewer than two tags. */
static int
code_turns (const PelTarget *target, const Tag *tags, int tag_count)
{
  Point vote = 0;
  for (int a = 0; a < tag_count; a++)
    for (int b = 0; b < a && tags[a].found; b++) {
      if (!tags[b].found)
        continue;
      const Point *c = tags[a].corners, x = c[1] - c[0], y = c[3] - c[0];
      const Point apart = (tags[b].corners[0] + tags[b].corners[2] - c[0] - c[2]) / 2;
      const Point in_code = (pel_cross (apart, y) + I * pel_cross (x, apart)) / pel_cross (x, y);
      const Vec3 apart_m =
          vec3_sub (pel_target_corner (target, 4 * b), pel_target_corner (target, 4 * a));
      const Point turn = in_code * (apart_m.x - I * apart_m.y);
      vote += turn / (cabs (turn) + 1e-12);
    }
  return vote == 0 ? -1 : (int) lround (carg (vote) / (M_PI / 2) + 4) % 4;
}

/* Where the nearest known corners put another, and how far a gap reaches there along x and y.
 * Returns false if they are far away. */
static bool
predict (const PelTarget *target, const Point *known, int count, int index, Point *at,
         Point gaps[2])
{
  const Vec3 wanted_m = pel_target_corner (target, index);
  Vec3 points_m[NEAR_CORNERS];
  Point pixels[NEAR_CORNERS], origin;
  int used = 0;
  for (int ring = 1; ring <= 4 && used < NEAR_CORNERS; ring++)
    for (int i = 0; i < count && used < NEAR_CORNERS; i++) {
      if (i == index || isnan (creal (known[i])))
        continue;
      points_m[used] = pel_target_corner (target, i);
      pixels[used] = known[i];
      used +=
          ring == (int) ceil (vec3_distance (points_m[used], wanted_m) / (0.55 * target->width_m));
    }
  Mat3 H;
  if (used < (isnan (creal (known[index])) ? NEAR_CORNERS / 2 + 1 : 4)
      || !fit_map (points_m, pixels, used, &origin, &H))
    return false;
  *at = map_point (origin, H, wanted_m.x, wanted_m.y);
  const double gap_m = target->width_m * fmin (target->gap, 0.35); /* or the code is nearer */
  gaps[0] = map_point (origin, H, wanted_m.x + gap_m, wanted_m.y) - *at;
  gaps[1] = map_point (origin, H, wanted_m.x, wanted_m.y + gap_m) - *at;
  return cabs (gaps[0]) + cabs (gaps[1]) < 500; /* not NaN */
}

static double
gap_width_px (const Point gaps[2])
{
  return fabs (pel_cross (gaps[0], gaps[1])) / fmax (cabs (gaps[0]), cabs (gaps[1]));
}

/* Whether the tag and the small square are both darker than the gaps beside them. */
static bool
looks_like_corner (const PelSurface *fine, Point at, const Point gaps[2], int index)
{
  const Point inward = (gaps[0] + gaps[1] * (index % 2 == 0 ? 1 : -1)) / 2;
  const Point sideways = (gaps[0] - gaps[1] * (index % 2 == 0 ? 1 : -1)) / 2;
  const double dark = fmax (pel_surface_at (fine, at + inward), pel_surface_at (fine, at - inward));
  const double light =
      fmin (pel_surface_at (fine, at + sideways), pel_surface_at (fine, at - sideways));
  return dark < MAX_DARK_OVER_LIGHT * light;
}

/* Refines every corner, and spreads from the decoded tags to those that are cut off or unread. */
static void
complete (const PelTarget *target, const PelSurface *fine, Point *known, int count,
          PelTargetView *view)
{
  g_autofree bool *done = g_new0 (bool, count);
  for (bool grew = true; grew;) {
    grew = false;
    for (int i = 0; i < count; i++) {
      Point at, gaps[2];
      if (done[i] || !predict (target, known, count, i, &at, gaps))
        continue;
      const double gap_px = gap_width_px (gaps);
      const double radius_px = fmax (RADIUS_OF_GAP * gap_px, MIN_RADIUS_PX);
      at = cabs (known[i] - at) < radius_px ? known[i] : at;
      done[i] = pel_surface_holds (fine, at, MIN_RADIUS_PX + 0.5)
                && pel_saddle_refine (fine, &at, radius_px)
                && looks_like_corner (fine, at, gaps, i);
      known[i] = done[i] ? at : NAN;
      grew = grew || done[i];
    }
  }
  for (int i = 0; i < count; i++) { /* each must agree with those around it */
    Point at, gaps[2];
    if (done[i] && predict (target, known, count, i, &at, gaps)
        && cabs (at - known[i]) < MAX_MISFIT_OF_GAP * gap_width_px (gaps))
      pel_target_view_add (view, i, creal (known[i]), cimag (known[i]));
  }
}

void
pel_find_aprilgrid (const PelTarget *target, const PelSurface *surface, const PelSurface *fine,
                    PelTargetView *view)
{
  const int count = pel_target_corner_count (target),
            tag_count = MIN (count / 4, (int) family ()->ncodes);
  g_autoptr (GArray) saddles = pel_saddles_find (surface);
  g_autofree Tag *tags = g_new0 (Tag, count / 4);
  for (guint i = 0; i < saddles->len; i++)
    for (int edge = 0; edge < 4; edge += 2) {
      Point corners[4];
      if (dark_loop (saddles, (int) i, edge, surface, corners))
        decode (fine, corners, tags, tag_count);
    }
  const int turns = code_turns (target, tags, tag_count);
  if (turns < 0)
    return;
  g_autofree Point *known = g_new (Point, count);
  for (int i = 0; i < count; i++)
    known[i] = tags[i / 4].found ? tags[i / 4].corners[(i + turns) % 4] : NAN;
  complete (target, fine, known, count, view);
  if (view->sightings->len < 8)
    g_array_set_size (view->sightings, 0);
}
