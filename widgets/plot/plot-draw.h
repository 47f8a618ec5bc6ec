/* Paints a plot on any cairo surface: the screen, an image, SVG or PDF. */
#pragma once

#include "widgets/plot/frame.h"
#include "widgets/plot/plot.h"

typedef struct {
  double width, height;
  const PelPalette *palette;
  const PangoFontDescription *font;
  double cursor_s; /* where the legend reads its values; NaN for the moment on show */
  double scale;    /* pixels to a unit, for a quick picture on the screen; zero draws paths */
  bool is_bare;    /* without the note, the runs' names, the cursor and the values */
} PelPlotLook;

/* Leaves the background as it is. */
void pel_plot_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look);
/* The time under x, or NaN outside the lanes. */
double pel_plot_time_at (const PelPlot *plot, const PelPlotLook *look, double x);
/* The time that one unit of width stands for. */
double pel_plot_slice_s (const PelPlot *plot, const PelPlotLook *look);
