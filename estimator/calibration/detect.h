/* Finds a printed target in an image, to a small fraction of a pixel. */
#pragma once

#include "estimator/image.h"
#include "estimator/target.h"

typedef struct {
  int index; /* see pel_target_corner */
  double uv_px[2];
} PelSighting;

typedef struct {
  int width_px, height_px; /* of the image */
  GArray *sightings;       /* of PelSighting; empty if the target was not found */
  double edge_px;          /* how wide its edges are: about 2 when sharp */
  /* The largest whole grid of inner corners seen, for explaining a wrong chessboard size. */
  int seen_columns, seen_rows;
} PelTargetView;

/* A chessboard or rectangle must be seen whole, and an AprilGrid needs two tags. Which end of a
 * chessboard or side of a rectangle comes first is arbitrary. Any thread; 10 to 40 ms. */
PelTargetView *pel_target_detect (const PelTarget *target, const PelImage *image);
PelTargetView *pel_target_view_new (int width_px, int height_px);
PelTargetView *pel_target_view_copy (const PelTargetView *view);
void pel_target_view_add (PelTargetView *view, int index, double u_px, double v_px);
void pel_target_view_free (PelTargetView *view);

static inline PelSighting *
pel_target_view_at (const PelTargetView *view, guint i)
{
  return &g_array_index (view->sightings, PelSighting, i);
}

/* An AprilGrid tag has 10×10 cells, the outer two rings black. Cell (0, 0) is at its bottom left.
 */
#define PEL_TAG_CELLS 10
bool pel_tag_cell_is_white (int id, int column, int row);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelTargetView, pel_target_view_free)
