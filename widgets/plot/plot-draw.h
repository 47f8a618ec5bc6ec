/* Paints a plot on any cairo surface: the screen, an image, SVG or PDF. */
#pragma once

#include "widgets/plot/plot.h"

#include <pango/pango.h>

typedef struct {
  double width, height;
  const PelPalette *palette;
  const PangoFontDescription *font;
  double cursor_s; /* where the legend reads its values; NaN for the newest */
} PelPlotLook;

/* Leaves the background as it is. */
void pel_plot_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look);
/* The time under x, or NaN outside the lanes. */
double pel_plot_time_at (const PelPlot *plot, const PelPlotLook *look, double x);
