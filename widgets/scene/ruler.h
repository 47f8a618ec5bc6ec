/* The distance between two landmarks that the user picks, without GTK. It follows them by id, so
 * the reading improves as the estimate does. */
#pragma once

#include "estimator/snapshot.h"
#include "widgets/common/palette.h"
#include "widgets/scene/orbit.h"

/* A zeroed block has no ends. */
typedef struct {
  int count;
  PelLandmark ends[2];
} PelRuler;

/* Takes the landmark, present or retired, nearest to a point of the canvas. A third begins anew,
 * and a point near none clears the ruler. `snapshot` may be NULL, here and below. */
void pel_ruler_pick (PelRuler *ruler, const PelSnapshot *snapshot, const PelOrbit *orbit,
                     PelCanvasSize size, double x, double y);
/* Moves one end to the next landmark in the state, or to the one before: for the keyboard. */
void pel_ruler_step (PelRuler *ruler, const PelSnapshot *snapshot, int end, int direction);
/* Brings the ends up to date, and drops those that are gone. */
void pel_ruler_update (PelRuler *ruler, const PelSnapshot *snapshot);

/* Needs both ends. Their errors are taken as independent, so an error that they share makes σ too
 * large or, if it is one of scale, too small. */
double pel_ruler_distance_m (const PelRuler *ruler, double *sigma_m);
/* The reading, or what to do next. Free with g_free. */
char *pel_ruler_describe (const PelRuler *ruler);
void pel_ruler_draw (const PelRuler *ruler, cairo_t *cr, const PelPalette *palette,
                     const PelOrbit *orbit, PelCanvasSize size);
