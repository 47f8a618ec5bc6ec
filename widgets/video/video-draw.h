/* Paints a frame and what the tracker and the filter made of it, with cairo alone. */
#pragma once

#include "estimator/snapshot.h"
#include "estimator/trail.h"
#include "widgets/video/viewport.h"

#include <cairo.h>

typedef enum {
  PEL_VIDEO_CORNERS,
  PEL_VIDEO_TAILS,
  PEL_VIDEO_LANDMARKS,
  PEL_VIDEO_REJECTED,
  PEL_VIDEO_GATES,
  PEL_VIDEO_LAYER_COUNT,
} PelVideoLayer;

/* `buffer` keeps a surface from one call to the next: start with NULL, and destroy it at the end.
 * `device_scale` is the screen's pixels per unit of `cr`. */
void pel_video_draw_image (cairo_t *cr, const PelImage *image, PelPlacement placement,
                           double device_scale, cairo_surface_t **buffer);
/* `layers` has a bit for each PelVideoLayer to draw. */
void pel_video_draw_overlay (cairo_t *cr, const PelSnapshot *snapshot, PelPlacement placement,
                             double device_scale, unsigned layers);
/* Stands in for an image that is not kept. */
void pel_video_draw_field (cairo_t *cr, const PelViewport *viewport);
/* The inspected corner's track, paler after the snapshot's moment, and its mark and gate then,
 * also magnified. It dims all that was drawn before. */
void pel_video_draw_trail (cairo_t *cr, const PelSnapshot *snapshot, const PelTrail *trail,
                           PelPlacement placement, double device_scale);
/* The id of the drawn corner nearest to a point of the canvas, or 0 if none is near. */
uint32_t pel_video_pick_corner (const PelSnapshot *snapshot, PelPlacement placement,
                                unsigned layers, double x, double y);
