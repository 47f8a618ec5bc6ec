/* A lightly smoothed copy of an image and its successive halvings. */
#pragma once

#include "estimator/image.h"
#include "estimator/vision/kernels.h"
#include "estimator/vision/plane.h"

#include <stdbool.h>

#define PEL_MAX_LEVELS 7
/* Each level's edge pixels are repeated this far outwards. */
#define PEL_LEVEL_BORDER_PX 16

typedef struct {
  int width_px, height_px;
  ptrdiff_t stride;
  uint8_t *pixels;
} PelLevel;

/* Start from a zeroed value. */
typedef struct {
  const PelKernels *kernels; /* for all work on this pyramid; the best if NULL when first built */
  int level_count;
  PelLevel levels[PEL_MAX_LEVELS];
  uint8_t *storage;
} PelPyramid;

/* Allocates only when the size changes. Keeps no reference to the image, which has at least one
 * pixel. */
void pel_pyramid_build (PelPyramid *pyramid, const PelImage *image);
void pel_pyramid_clear (PelPyramid *pyramid);

/* Moves a position `steps` levels coarser, or finer if negative. */
static inline Vec2
pel_pyramid_rescale (Vec2 point_px, int steps)
{
  const float scale = steps >= 0 ? 1 / (float) (1 << steps) : (float) (1 << -steps);
  return (Vec2){ (point_px.x + 0.5F) * scale - 0.5F, (point_px.y + 0.5F) * scale - 0.5F };
}

/* Whether a point is at least `margin_px` inside the outermost pixel centres. False for NaN. */
static inline bool
pel_level_contains (const PelLevel *level, Vec2 point_px, Vec2 margin_px)
{
  return point_px.x >= margin_px.x && point_px.x <= (float) (level->width_px - 1) - margin_px.x
         && point_px.y >= margin_px.y && point_px.y <= (float) (level->height_px - 1) - margin_px.y;
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelPyramid, pel_pyramid_clear)
