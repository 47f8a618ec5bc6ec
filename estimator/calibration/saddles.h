/* The points where two dark and two light quarters meet, and the edges that join them. Chessboards
 * and AprilGrids are both nets of these. Private to this folder. */
#pragma once

#include "estimator/calibration/detect.h"
#include "estimator/calibration/surface.h"

typedef struct {
  Point at;
  double contrast;
  /* Its four edges, clockwise on the screen. The quarter after edges 0 and 2 is dark. */
  Point directions[4];
  int neighbours[4]; /* along each; -1 for none. Links are mutual */
  int back[4];       /* which of the neighbour's edges leads here */
} PelSaddle;

/* Of PelSaddle, in the surface's pixels. */
GArray *pel_saddles_find (const PelSurface *surface);

/* Moves a point to the centre about which its surroundings are symmetric, which over-exposure does
 * not shift. Returns false, leaving it, if there is no saddle within half the radius. */
bool pel_saddle_refine (const PelSurface *surface, Point *at, double radius_px);

/* Each fills the view from `surface`, refining on `fine`, which is at the image's own scale. */
void pel_find_chessboard (const PelTarget *target, const PelSurface *surface,
                          const PelSurface *fine, PelTargetView *view);
void pel_find_aprilgrid (const PelTarget *target, const PelSurface *surface, const PelSurface *fine,
                         PelTargetView *view);
void pel_find_rectangle (const PelTarget *target, const PelSurface *surface, const PelSurface *fine,
                         PelTargetView *view);
