/* Harris and Shi-Tomasi corners, spread over a uniform grid. */
#pragma once

#include "estimator/params.h"
#include "estimator/vision/pyramid.h"

/* A corner's strength is its smaller eigenvalue, or the square root of its Harris score. */
typedef struct {
  PelDetector detector;
  float harris_kappa;
  float quality;    /* the weakest strength accepted, as a fraction of the strongest */
  float spacing_px; /* the least distance between corners */
  float margin_px;  /* the least distance from the image's edge */
  int count;        /* how many corners the image should hold */
  /* May be NULL. Asked once about each corner that is about to be added, and may refuse it. */
  bool (*accept) (Vec2 position_px, void *data);
  void *accept_data;
} PelCornerOptions;

/* Remembers from image to image the strongest score, and which cells were barren. */
typedef struct PelCornerFinder PelCornerFinder;

PelCornerFinder *pel_corner_finder_new (void);
void pel_corner_finder_free (PelCornerFinder *finder);
/* Makes the next search independent of those before, as for an unrelated image. */
void pel_corner_finder_reset (PelCornerFinder *finder);

/* Appends sub-pixel corners to the `count` points in `points_px`, which has room for
 * options->count, and returns the new count. The emptiest cells are served first, and the others
 * are not even looked at. Allocates only when the grid changes. */
int pel_corner_finder_fill (PelCornerFinder *finder, const PelPyramid *pyramid,
                            const PelCornerOptions *options, Vec2 *points_px, int count);

/* Whether any of the points is nearer than `spacing_px` to a position. */
bool pel_is_crowded (const Vec2 *points_px, int count, Vec2 position_px, float spacing_px);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelCornerFinder, pel_corner_finder_free)
