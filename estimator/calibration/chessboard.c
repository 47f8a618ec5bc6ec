/* Lays the net of saddles out on a lattice, and looks for the board in it. */
#include "estimator/calibration/saddles.h"

#include <string.h>

#define REACH 64 /* lattice steps from the seed */
#define SIDE (2 * REACH + 1)
#define MIN_RADIUS_PX 2.5
#define RADIUS_OF_SQUARE 0.3
#define MAX_RADIUS_PX 12.0

/* x and y are right-handed on the printed side: y is anticlockwise of x on the screen. */
static const int steps[4][2] = { { 1, 0 }, { 0, -1 }, { -1, 0 }, { 0, 1 } };

typedef struct {
  bool filled[SIDE][SIDE];
  Point at[SIDE][SIDE]; /* [y][x] */
  int low[2], high[2];
} Lattice;

typedef struct {
  int saddle, x, y;
  int turn; /* its edge e leads along steps[(e + turn) % 4] */
} Visit;

typedef struct {
  int x, y, columns, rows;
} Block;

static int
lay_out (const GArray *saddles, int seed, bool *visited, Lattice *lattice)
{
  g_autofree Visit *queue = g_new (Visit, saddles->len);
  int count = 0;
  memset (lattice->filled, 0, sizeof lattice->filled);
  lattice->low[0] = lattice->low[1] = lattice->high[0] = lattice->high[1] = REACH;
  queue[count++] = (Visit){ seed, REACH, REACH, 0 };
  visited[seed] = lattice->filled[REACH][REACH] = true;
  for (int i = 0; i < count; i++) {
    const Visit v = queue[i];
    const PelSaddle *saddle = &g_array_index (saddles, PelSaddle, v.saddle);
    lattice->at[v.y][v.x] = saddle->at;
    for (int axis = 0; axis < 2; axis++) {
      lattice->low[axis] = MIN (lattice->low[axis], axis == 0 ? v.x : v.y);
      lattice->high[axis] = MAX (lattice->high[axis], axis == 0 ? v.x : v.y);
    }
    for (int edge = 0; edge < 4; edge++) {
      const int next = saddle->neighbours[edge], step = (edge + v.turn) % 4;
      const int x = v.x + steps[step][0], y = v.y + steps[step][1];
      if (next < 0 || visited[next] || MAX (ABS (x - REACH), ABS (y - REACH)) > REACH - 3
          || lattice->filled[y][x])
        continue;
      visited[next] = lattice->filled[y][x] = true;
      queue[count++] = (Visit){ next, x, y, (step + 6 - saddle->back[edge]) % 4 };
    }
  }
  return count;
}

/* Looks again for the corners that the first search missed, where their neighbours put them. */
static void
fill_holes (const PelSurface *surface, Lattice *lattice)
{
  for (int y = lattice->low[1]; y <= lattice->high[1]; y++)
    for (int x = lattice->low[0]; x <= lattice->high[0]; x++)
      for (int i = 0; i < 4 && !lattice->filled[y][x]; i++) {
        const int *a = steps[i], *b = steps[(i + 1) % 4];
        const int xs[3] = { x + a[0], x + b[0], x + a[0] + b[0] },
                  ys[3] = { y + a[1], y + b[1], y + a[1] + b[1] };
        if (!lattice->filled[ys[0]][xs[0]] || !lattice->filled[ys[1]][xs[1]]
            || !lattice->filled[ys[2]][xs[2]])
          continue;
        const Point p = lattice->at[ys[0]][xs[0]], q = lattice->at[ys[1]][xs[1]],
                    far = lattice->at[ys[2]][xs[2]];
        lattice->at[y][x] = p + q - far;
        lattice->filled[y][x] = pel_saddle_refine (surface, &lattice->at[y][x],
                                                   0.45 * fmin (cabs (p - far), cabs (q - far)));
      }
}

static Block
largest_block (const Lattice *lattice)
{
  Block best = { 0 };
  for (int y = lattice->low[1]; y <= lattice->high[1]; y++)
    for (int x = lattice->low[0]; x <= lattice->high[0]; x++)
      for (int rows = 1, columns = SIDE; lattice->filled[y + rows - 1][x]; rows++) {
        int run = 1;
        while (run < columns && lattice->filled[y + rows - 1][x + run])
          run++;
        columns = run;
        if (MIN (columns, rows) > 1 && columns * rows > best.columns * best.rows)
          best = (Block){ x, y, columns, rows };
      }
  return best;
}

/* The distance from a corner to the nearest edge that does not pass through it. */
static double
clearance_px (const Lattice *lattice, Block b, int x, int y)
{
  const Point p = lattice->at[y][x];
  const Point across = lattice->at[y][x + 1 < b.x + b.columns ? x + 1 : x - 1] - p;
  const Point up = lattice->at[y + 1 < b.y + b.rows ? y + 1 : y - 1][x] - p;
  return fabs (pel_cross (across, up)) / fmax (cabs (across), cabs (up));
}

static void
take_block (const PelTarget *target, const Lattice *lattice, Block b, const PelSurface *surface,
            const PelSurface *fine, PelTargetView *view)
{
  const bool turned = b.columns != target->columns;
  for (int index = 0; index < target->columns * target->rows; index++) {
    const int column = index % target->columns, row = index / target->columns;
    const int x = b.x + (turned ? b.columns - 1 - row : column), y = b.y + (turned ? column : row);
    Point p = pel_surface_to_image (surface, lattice->at[y][x]);
    const double radius_px =
        surface->scale
        * CLAMP (RADIUS_OF_SQUARE * clearance_px (lattice, b, x, y), MIN_RADIUS_PX, MAX_RADIUS_PX);
    if (pel_saddle_refine (fine, &p, radius_px) || pel_saddle_refine (fine, &p, radius_px / 2))
      pel_target_view_add (view, index, creal (p), cimag (p));
  }
  if (10 * view->sightings->len < 9 * (guint) (target->columns * target->rows))
    g_array_set_size (view->sightings, 0);
}

void
pel_find_chessboard (const PelTarget *target, const PelSurface *surface, const PelSurface *fine,
                     PelTargetView *view)
{
  g_autoptr (GArray) saddles = pel_saddles_find (surface);
  g_autofree bool *visited = g_new0 (bool, saddles->len);
  g_autofree Lattice *lattice = g_new0 (Lattice, 1);
  for (guint seed = 0; seed < saddles->len && view->sightings->len == 0; seed++) {
    const int *links = g_array_index (saddles, PelSaddle, seed).neighbours;
    if (visited[seed] || (links[0] >= 0) + (links[1] >= 0) + (links[2] >= 0) + (links[3] >= 0) < 2
        || lay_out (saddles, (int) seed, visited, lattice) < 4)
      continue;
    for (int pass = 0; pass < 2; pass++)
      fill_holes (surface, lattice);
    const Block b = largest_block (lattice);
    if (b.columns * b.rows > view->seen_columns * view->seen_rows) {
      view->seen_columns = MAX (b.columns, b.rows);
      view->seen_rows = MIN (b.columns, b.rows);
    }
    if (b.columns * b.rows == target->columns * target->rows
        && (b.columns == target->columns || b.columns == target->rows))
      take_block (target, lattice, b, surface, fine, view);
  }
}
