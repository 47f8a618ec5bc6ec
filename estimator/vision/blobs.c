#include "estimator/vision/blobs.h"

#include "estimator/chroma.h"

#define CELL_AREA_PX2 4
#define MAX_STEP_PX 40.0F
#define MIN_PICKED_CHROMA 20

typedef struct {
  PelFeature feature;
  int cells;
} Blob;

typedef struct {
  int columns, rows;
  bool *open; /* of the colour, and in no blob yet */
  int *stack;
} Mask;

void
pel_blobs_configure (PelBlobs *blobs, const PelSettings *settings)
{
  const double hue_deg = pel_settings_get (settings, PEL_PARAM_BLOB_HUE);
  const double tolerance_deg = pel_settings_get (settings, PEL_PARAM_BLOB_TOLERANCE);
  const double min_chroma = pel_settings_get (settings, PEL_PARAM_BLOB_CHROMA);
  blobs->min_area_px2 = pel_settings_get (settings, PEL_PARAM_BLOB_AREA);
  blobs->max_count =
      MIN ((int) pel_settings_get (settings, PEL_PARAM_MAX_CORNERS), PEL_MAX_FEATURES);
  if (hue_deg == blobs->hue_deg && tolerance_deg == blobs->tolerance_deg
      && min_chroma == blobs->min_chroma)
    return;
  blobs->hue_deg = hue_deg;
  blobs->tolerance_deg = tolerance_deg;
  blobs->min_chroma = min_chroma;
  for (int cb = 0; cb < 256; cb++)
    for (int cr = 0; cr < 256; cr++) {
      const PelColour colour = pel_chroma_colour ((const uint8_t[]){ (uint8_t) cb, (uint8_t) cr });
      blobs->accepts[cb][cr] = colour.chroma >= min_chroma
                               && fabs (remainder (colour.hue_deg - hue_deg, 360)) <= tolerance_deg;
    }
}

/* Takes the cells that are joined to one out of the mask. Returns false if they touch the border.
 */
static bool
flood (Mask *mask, int seed, Blob *blob)
{
  double sum_x = 0, sum_y = 0;
  int depth = 0, cells = 0;
  bool is_whole = true;
  mask->open[seed] = false;
  mask->stack[depth++] = seed;
  for (; depth > 0; cells++) {
    const int cell = mask->stack[--depth], x = cell % mask->columns, y = cell / mask->columns;
    const int neighbours[] = { x > 0 ? cell - 1 : -1, x + 1 < mask->columns ? cell + 1 : -1,
                               y > 0 ? cell - mask->columns : -1,
                               y + 1 < mask->rows ? cell + mask->columns : -1 };
    sum_x += x;
    sum_y += y;
    for (int i = 0; i < 4; i++)
      if (neighbours[i] < 0) {
        is_whole = false;
      } else if (mask->open[neighbours[i]]) {
        mask->open[neighbours[i]] = false;
        mask->stack[depth++] = neighbours[i];
      }
  }
  *blob = (Blob){
    { .u_px = (float) (2 * sum_x / cells + 0.5), .v_px = (float) (2 * sum_y / cells + 0.5) }, cells
  };
  return is_whole;
}

static int
compare_largest_first (const void *a, const void *b)
{
  return ((const Blob *) b)->cells - ((const Blob *) a)->cells;
}

static int
compare_ids (const void *a, const void *b)
{
  const uint32_t one = ((const PelFeature *) a)->id, other = ((const PelFeature *) b)->id;
  return (one > other) - (one < other);
}

/* Writes the centroids, and returns how many. */
static int
segment (const PelBlobs *blobs, const PelImage *image, PelFeature *centroids)
{
  const int columns = image->width_px / 2, rows = image->height_px / 2, cells = columns * rows;
  g_autofree bool *open = g_new0 (bool, cells);
  g_autofree int *stack = g_new (int, cells);
  g_autoptr (GArray) found = g_array_new (false, false, sizeof (Blob));
  Mask mask = { columns, rows, open, stack };
  const uint8_t *cb_cr = image->chroma;
  for (int i = 0; i < cells; i++, cb_cr += 2)
    open[i] = blobs->accepts[cb_cr[0]][cb_cr[1]];
  for (int i = 0; i < cells; i++) {
    Blob blob;
    if (open[i] && flood (&mask, i, &blob) && CELL_AREA_PX2 * blob.cells >= blobs->min_area_px2)
      g_array_append_val (found, blob);
  }
  g_array_sort (found, compare_largest_first);
  const int count = MIN ((int) found->len, blobs->max_count);
  for (int i = 0; i < count; i++)
    centroids[i] = g_array_index (found, Blob, i).feature;
  return count;
}

static int
nearest (const PelFeature *items, int count, const PelFeature *to)
{
  int found = -1;
  float least_px2 = MAX_STEP_PX * MAX_STEP_PX;
  for (int i = 0; i < count; i++) {
    const float du_px = items[i].u_px - to->u_px, dv_px = items[i].v_px - to->v_px;
    if (du_px * du_px + dv_px * dv_px < least_px2) {
      least_px2 = du_px * du_px + dv_px * dv_px;
      found = i;
    }
  }
  return found;
}

void
pel_blobs_find (const PelBlobs *blobs, const PelImage *image, uint32_t *last_id,
                PelFeatures *features)
{
  PelFeature now[PEL_MAX_FEATURES];
  const int count = image->chroma != NULL ? segment (blobs, image, now) : 0;
  for (int i = 0; i < count; i++) {
    const int before = nearest (features->items, features->count, &now[i]);
    if (before >= 0 && nearest (now, count, &features->items[before]) == i) {
      now[i].id = features->items[before].id;
      now[i].age = (uint16_t) MIN (features->items[before].age + 1, UINT16_MAX);
    } else {
      now[i].id = ++*last_id;
    }
  }
  features->count = count;
  for (int i = 0; i < count; i++)
    features->items[i] = now[i];
  qsort (features->items, (size_t) count, sizeof (PelFeature), compare_ids);
}

bool
pel_blobs_pick (PelSettings *settings, const PelImage *image, int u_px, int v_px)
{
  const uint8_t *cell = pel_chroma_at (image, u_px, v_px);
  const PelColour colour = cell != NULL ? pel_chroma_colour (cell) : (PelColour){ 0 };
  if (colour.chroma < MIN_PICKED_CHROMA)
    return false;
  pel_settings_set (settings, PEL_PARAM_BLOB_HUE, round (colour.hue_deg));
  /* Half way to grey puts the outline where a blurred edge truly is. */
  pel_settings_set (settings, PEL_PARAM_BLOB_CHROMA, colour.chroma / 2);
  return true;
}
