/* A corner's residuals over its life: measured minus predicted pixels. No GTK. */
#pragma once

#include "estimator/trail.h"
#include "widgets/common/paint.h"
#include "widgets/common/palette.h"

/* The root mean square of their lengths; NaN if the filter never predicted the corner. */
double pel_residuals_rms_px (const PelTrail *trail);
/* One strip for u above one for v: the residuals, the band of the innovation's ±σ, and a line at
 * `now_ns`. The trail must have a residual. */
void pel_residuals_draw (cairo_t *cr, PangoLayout *layout, const PelPalette *palette,
                         const PelTrail *trail, int64_t now_ns, double width, double height);
