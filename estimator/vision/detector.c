#include "estimator/vision/detector.h"

#include <string.h>

#define CORNERS_PER_CELL 2.5
#define MIN_CELL_PX 16
#define CANDIDATES_PER_CELL 12
/* A cell that had nothing to offer is left alone for this many images. */
#define BARREN_IMAGES 4
/* The smaller eigenvalue that rounding and mild noise alone can give. */
#define NOISE_EIGENVALUE 60.0F
#define TILE_INTERIOR (PEL_TILE_SIDE - 2)

typedef struct {
  Vec2 position_px;
  float score;
} Candidate;

typedef struct {
  int left, top, right, bottom; /* the last two are exclusive */
} Box;

typedef struct {
  float strongest;    /* score, when last scanned */
  int resting_images; /* before it is scanned again */
  int occupancy;      /* this and the rest are for the current image */
  bool scanned;
  float ceiling; /* scores from here up were offered by an earlier scan */
  int next, candidate_count;
  Candidate candidates[CANDIDATES_PER_CELL]; /* strongest first */
} Cell;

struct PelCornerFinder {
  Box area;
  int columns, rows;
  float kappa; /* zero for Shi-Tomasi */
  Cell *cells;
  Cell **queue;
  float strongest;
  float scores[(PEL_TILE_SIDE + 1) * PEL_TILE_SIDE];
  uint16_t peaks[PEL_TILE_SIDE * PEL_TILE_SIDE / 4];
};

/* One call of pel_corner_finder_fill. */
typedef struct {
  PelCornerFinder *finder;
  const PelPyramid *pyramid;
  const PelCornerOptions *options;
  Vec2 *points_px;
  int count;
} Search;

PelCornerFinder *
pel_corner_finder_new (void)
{
  return g_new0 (PelCornerFinder, 1);
}

void
pel_corner_finder_free (PelCornerFinder *finder)
{
  g_free (finder->cells);
  g_free (finder->queue);
  g_free (finder);
}

void
pel_corner_finder_reset (PelCornerFinder *finder)
{
  for (int i = 0; i < finder->columns * finder->rows; i++) {
    finder->cells[i].strongest = 0;
    finder->cells[i].resting_images = 0;
  }
}

/* Returns false if the margins leave no room. */
static bool
lay_out_grid (PelCornerFinder *finder, const PelLevel *level, const PelCornerOptions *options)
{
  const int margin = (int) ceilf (MAX (options->margin_px, 0) + 0.5F);
  const Box area = { margin, margin, level->width_px - margin, level->height_px - margin };
  const double width = area.right - area.left, height = area.bottom - area.top;
  if (width < 1 || height < 1)
    return false;
  const double side = fmax (sqrt (width * height * CORNERS_PER_CELL / options->count), MIN_CELL_PX);
  const int columns = (int) fmax (round (width / side), 1);
  const int rows = (int) fmax (round (height / side), 1);
  const float kappa = options->detector == PEL_DETECTOR_HARRIS ? options->harris_kappa : 0;
  if (columns != finder->columns || rows != finder->rows || kappa != finder->kappa
      || memcmp (&area, &finder->area, sizeof area) != 0) {
    finder->area = area;
    finder->columns = columns;
    finder->rows = rows;
    finder->kappa = kappa;
    finder->cells = g_renew (Cell, finder->cells, (size_t) columns * rows);
    finder->queue = g_renew (Cell *, finder->queue, (size_t) columns * rows);
    pel_corner_finder_reset (finder);
  }
  return true;
}

static Box
cell_box (const PelCornerFinder *finder, const Cell *cell)
{
  const Box area = finder->area;
  const int index = (int) (cell - finder->cells), columns = finder->columns, rows = finder->rows;
  const int column = index % columns, row = index / columns;
  const int width = area.right - area.left, height = area.bottom - area.top;
  return (Box){ area.left + width * column / columns, area.top + height * row / rows,
                area.left + width * (column + 1) / columns, area.top + height * (row + 1) / rows };
}

static int
grid_index (float position_px, int low_px, int high_px, int count)
{
  const float index = (position_px - (float) low_px) * (float) count / (float) (high_px - low_px);
  return index > 0 ? (int) MIN (index, (float) (count - 1)) : 0;
}

static void
begin_image (const Search *search)
{
  PelCornerFinder *finder = search->finder;
  finder->strongest = 0;
  for (int i = 0; i < finder->columns * finder->rows; i++) {
    Cell *cell = &finder->cells[i];
    cell->occupancy = cell->next = cell->candidate_count = 0;
    cell->ceiling = INFINITY;
    cell->scanned = cell->resting_images > 0;
    cell->resting_images -= cell->scanned;
    finder->strongest = MAX (finder->strongest, cell->strongest);
    cell->strongest *= 0.9F; /* the view moves on, even where nothing is scanned */
  }
  const Box area = finder->area;
  for (int i = 0; i < search->count; i++) {
    const int column = grid_index (search->points_px[i].x, area.left, area.right, finder->columns);
    const int row = grid_index (search->points_px[i].y, area.top, area.bottom, finder->rows);
    finder->cells[row * finder->columns + column].occupancy++;
  }
}

static float
score_floor (const Search *search)
{
  const float kappa = search->finder->kappa;
  const float quality = search->options->quality, strongest = search->finder->strongest;
  if (kappa > 0) /* Harris's score is a product of two eigenvalues */
    return MAX (NOISE_EIGENVALUE * NOISE_EIGENVALUE * (1 - 4 * kappa),
                quality * quality * strongest);
  return MAX (NOISE_EIGENVALUE, quality * strongest);
}

bool
pel_is_crowded (const Vec2 *points_px, int count, Vec2 position_px, float spacing_px)
{
  int near = 0;
  for (int i = 0; i < count; i++)
    near += vec2_norm_squared (vec2_sub (points_px[i], position_px)) < spacing_px * spacing_px;
  return near > 0;
}

/* The top of the parabola through a peak and its two neighbours, within half a pixel. */
static float
peak_offset (const float *peak, ptrdiff_t step)
{
  const float rise = peak[0] - peak[-step], fall = peak[0] - peak[step];
  return 0.5F * (rise - fall) / (rise + fall);
}

static void
insert_candidate (Cell *cell, Candidate candidate)
{
  int i = MIN (cell->candidate_count, CANDIDATES_PER_CELL - 1);
  cell->candidate_count = i + 1;
  for (; i > 0 && cell->candidates[i - 1].score < candidate.score; i--)
    cell->candidates[i] = cell->candidates[i - 1];
  cell->candidates[i] = candidate;
}

/* The points that may crowd a corner inside `box`, or as many of them as fit. */
static int
collect_neighbours (const Search *search, Box box, Vec2 *neighbours_px, int capacity)
{
  const float reach_px = search->options->spacing_px + 1;
  int count = 0;
  for (int i = 0; i < search->count && count < capacity; i++) {
    const Vec2 p = search->points_px[i];
    neighbours_px[count] = p;
    count += (p.x > (float) box.left - reach_px) & (p.x < (float) box.right + reach_px)
             & (p.y > (float) box.top - reach_px) & (p.y < (float) box.bottom + reach_px);
  }
  return count;
}

static void
scan_tile (const Search *search, Cell *cell, Box box)
{
  PelCornerFinder *finder = search->finder;
  const PelKernels *kernels = search->pyramid->kernels;
  const PelLevel *level = &search->pyramid->levels[0];
  const int left = box.left - 1, top = box.top - 1;
  const int width = box.right + 1 - left, height = box.bottom + 1 - top;
  kernels->score_tile (finder->scores, level->pixels + top * level->stride + left, level->stride,
                       width, height, finder->kappa);
  const int peak_count =
      kernels->find_peaks (finder->peaks, finder->scores, width, height, score_floor (search));

  Vec2 neighbours_px[64];
  const int neighbour_count =
      collect_neighbours (search, box, neighbours_px, G_N_ELEMENTS (neighbours_px));
  for (int i = 0; i < peak_count; i++) {
    const float *peak = &finder->scores[finder->peaks[i]];
    cell->strongest = MAX (cell->strongest, *peak);
    if (*peak >= cell->ceiling
        || (cell->candidate_count == CANDIDATES_PER_CELL
            && *peak <= cell->candidates[CANDIDATES_PER_CELL - 1].score))
      continue;
    const int x = left + finder->peaks[i] % PEL_TILE_SIDE;
    const int y = top + finder->peaks[i] / PEL_TILE_SIDE;
    const Vec2 position_px = { (float) x + peak_offset (peak, 1),
                               (float) y + peak_offset (peak, PEL_TILE_SIDE) };
    if (!pel_is_crowded (neighbours_px, neighbour_count, position_px, search->options->spacing_px))
      insert_candidate (cell, (Candidate){ position_px, *peak });
  }
}

static void
scan_cell (const Search *search, Cell *cell)
{
  const Box box = cell_box (search->finder, cell);
  cell->scanned = true;
  cell->strongest = 0;
  cell->next = cell->candidate_count = 0;
  cell->resting_images = BARREN_IMAGES; /* until it yields a corner */
  for (int y = box.top; y < box.bottom; y += TILE_INTERIOR)
    for (int x = box.left; x < box.right; x += TILE_INTERIOR)
      scan_tile (
          search, cell,
          (Box){ x, y, MIN (x + TILE_INTERIOR, box.right), MIN (y + TILE_INTERIOR, box.bottom) });
  search->finder->strongest = MAX (search->finder->strongest, cell->strongest);
}

/* Adds the cell's best remaining candidate that is acceptable. */
static void
take_corner (Search *search, Cell *cell)
{
  const PelCornerOptions *options = search->options;
  while (cell->next < cell->candidate_count) {
    const Candidate candidate = cell->candidates[cell->next++];
    if (candidate.score >= score_floor (search)
        && !pel_is_crowded (search->points_px, search->count, candidate.position_px,
                            options->spacing_px)
        && (options->accept == NULL
            || options->accept (candidate.position_px, options->accept_data))) {
      search->points_px[search->count++] = candidate.position_px;
      cell->occupancy++;
      cell->resting_images = 0;
      break;
    }
  }
  if (cell->next == CANDIDATES_PER_CELL && cell->resting_images == 0) { /* there may be more */
    cell->scanned = false;
    cell->ceiling = cell->candidates[CANDIDATES_PER_CELL - 1].score;
  }
}

static bool
is_exhausted (const Cell *cell)
{
  return cell->scanned && cell->next == cell->candidate_count;
}

/* Queues the emptiest cells that have a corner to offer, strongest first, and returns how many.
 * Returns -1 once every cell is exhausted. */
static int
queue_emptiest (const Search *search)
{
  PelCornerFinder *finder = search->finder;
  Cell *const end = finder->cells + (ptrdiff_t) finder->columns * finder->rows;
  int least = G_MAXINT, count = 0;
  for (const Cell *cell = finder->cells; cell < end; cell++)
    if (!is_exhausted (cell))
      least = MIN (least, cell->occupancy);
  if (least == G_MAXINT)
    return -1;
  for (Cell *cell = finder->cells; cell < end; cell++) {
    if (cell->occupancy == least && !cell->scanned)
      scan_cell (search, cell);
    if (cell->occupancy != least || is_exhausted (cell))
      continue;
    const float score = cell->candidates[cell->next].score;
    int i = count++;
    for (; i > 0 && finder->queue[i - 1]->candidates[finder->queue[i - 1]->next].score < score; i--)
      finder->queue[i] = finder->queue[i - 1];
    finder->queue[i] = cell;
  }
  return count;
}

int
pel_corner_finder_fill (PelCornerFinder *finder, const PelPyramid *pyramid,
                        const PelCornerOptions *options, Vec2 *points_px, int count)
{
  if (count >= options->count || !lay_out_grid (finder, &pyramid->levels[0], options))
    return count;
  if (count == 0)
    pel_corner_finder_reset (finder);
  Search search = { finder, pyramid, options, points_px, count };
  begin_image (&search);
  int queued = 0;
  while (search.count < options->count && (queued = queue_emptiest (&search)) >= 0)
    for (int i = 0; i < queued && search.count < options->count; i++)
      take_corner (&search, finder->queue[i]);
  return search.count;
}
