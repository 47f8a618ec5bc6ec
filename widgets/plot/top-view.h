/* The paths of a plot's runs and their truth, seen from above. */
#pragma once

#include "widgets/plot/plot-draw.h"

/* `plot` is an up-to-date one of PEL_PLOT_POSITION. Reads every frame. */
void pel_top_view_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look);
