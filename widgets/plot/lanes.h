/* The parts of pel_plot_draw. Each is given a frame that has its place, but not yet its ranges. */
#pragma once

#include "widgets/plot/plot-draw.h"

#define PEL_LINE_WIDTH 1.5
#define PEL_GHOST_ALPHA 0.3

/* time-lane.c */
void pel_time_lane_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look, int lane,
                         bool has_time_labels);

/* lane-legend.c */
/* The values at the cursor, and the cursor itself. */
void pel_lane_legend_draw (const PelFrame *f, const PelPlot *plot, const PelPlotLook *look,
                           int lane, bool has_time_labels);
/* The runs' names, above the frame. */
void pel_run_legend_draw (const PelFrame *f, const PelPlot *plot);

/* spread-lanes.c */
void pel_histogram_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look);
void pel_correlation_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look);

/* For one run's line, where the present run's has `ink`. */
static inline PelPen
pel_run_pen (const PelFrame *f, const PelPlotRun *run, PelInk ink)
{
  if (run->overlay == NULL)
    return (PelPen){ f->palette->rgb[ink], 1, PEL_LINE_WIDTH, false };
  if (run->overlay->is_ghost)
    return (PelPen){ f->palette->rgb[ink], PEL_GHOST_ALPHA, PEL_LINE_WIDTH, false };
  return (PelPen){ f->palette->rgb[run->overlay->ink], 0.85, 1.3, false };
}
