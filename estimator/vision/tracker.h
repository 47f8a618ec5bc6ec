/* Follows single points from one image to the next. */
#pragma once

#include "estimator/vision/template.h"

/* Points are tracked while they are at least this far inside the image. */
#define PEL_TRACK_MARGIN_PX PEL_PATCH_RADIUS_PX

/* Where a point is expected in the next image. */
typedef struct {
  Vec2 position_px;
  Mat2 deformation; /* of its surroundings, from one image to the next */
  int level;        /* the coarsest to search; level n reaches about 2^(n + 2) px */
} PelGuess;

/* A point's appearance when it was first seen. Matching every image against it, rather than
 * against the image before, keeps errors from adding up. */
typedef struct {
  PelTemplate template;
  PelWarp warp; /* into the latest image */
  bool is_new;  /* not yet found in a second image */
  int misfits;  /* images in a row that the template did not fit */
} PelAnchor;

/* Pyramidal Lucas-Kanade. Returns false if the point is lost. */
bool pel_track_point (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelGuess guess,
                      Vec2 *to_px);
/* Its first half: improves a guess on every level but the finest, to about a pixel. */
PelGuess pel_track_coarsely (const PelPyramid *from, const PelPyramid *to, Vec2 from_px,
                             PelGuess guess);

/* Returns false if the point cannot be tracked. */
bool pel_anchor_init (PelAnchor *anchor, const PelPyramid *pyramid, Vec2 position_px);
/* Moves an anchor that is placed in `from` on to `to`. `deformation` receives the measured
 * counterpart of the guess's. Returns false, changing nothing, if the point is not found. */
bool pel_anchor_track (PelAnchor *anchor, const PelPyramid *from, const PelPyramid *to,
                       PelGuess guess, Mat2 *deformation);
