/* One sensor's Allan deviation on logarithmic axes, with the lines fitted to it. */
#pragma once

#include "estimator/diagnosis/allan.h"

#include <gtk/gtk.h>

#define PEL_TYPE_ALLAN_PLOT (pel_allan_plot_get_type ())
G_DECLARE_FINAL_TYPE (PelAllanPlot, pel_allan_plot, PEL, ALLAN_PLOT, GtkDrawingArea)

/* `curve` is one of the result's. Both are copied. */
void pel_allan_plot_set_curve (PelAllanPlot *self, const PelAllanResult *result,
                               const PelAllanCurve *curve);
