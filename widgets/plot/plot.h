/* What each plot shows, and its curves as the history grows. No drawing. */
#pragma once

#include "widgets/axes.h"
#include "widgets/common/cursor.h"
#include "widgets/common/palette.h"
#include "widgets/plot/trace.h"

#define PEL_MAX_LANES 3
#define PEL_MAX_CURVES 6

typedef enum {
  PEL_PLOT_POSITION,
  PEL_PLOT_ATTITUDE,
  PEL_PLOT_VELOCITY,
  PEL_PLOT_BIASES,
  PEL_PLOT_POSITION_ERROR,
  PEL_PLOT_ATTITUDE_ERROR,
  PEL_PLOT_INNOVATIONS,
  PEL_PLOT_CORNERS,
  PEL_PLOT_RATES,
  PEL_PLOT_KIND_COUNT,
} PelPlotKind;

typedef enum {
  PEL_CURVE_LINE,
  PEL_CURVE_TRUTH, /* dashed */
  PEL_CURVE_BAND,  /* filled, from minus to plus its value */
} PelCurveStyle;

/* One pair of axes. Lanes stand side by side, and show the same time. */
typedef struct {
  const char *title;  /* translated, with the unit; may be NULL */
  const char *unit;   /* after each value in the legend */
  int decimals;       /* in the legend */
  double least_range; /* so that a constant is not magnified into its noise */
  bool from_zero;
  double ideal; /* marked by a line unless zero */
} PelLane;

typedef struct {
  int lane;
  PelCurveStyle style;
  PelInk ink;
  const char *label; /* translated */
  PelTrace trace;
} PelCurve;

/* Read-only outside plot.c. */
typedef struct {
  PelPlotKind kind;
  PelAxes axes;
  double span_s;
  int lane_count, curve_count;
  PelLane lanes[PEL_MAX_LANES];
  PelCurve curves[PEL_MAX_CURVES];
  double from_s, to_s; /* the time axis */

  PelSnapshot *snapshot; /* may be NULL */
  PelVehicleFrame vehicle;
  PelSeriesCursor cursor;
  int segment;
} PelPlot;

/* Translated: a word or two, and a sentence. */
const char *pel_plot_kind_label (PelPlotKind kind);
const char *pel_plot_kind_help (PelPlotKind kind);

/* Shows the last `span_s`, or with zero the whole history. */
PelPlot *pel_plot_new (PelPlotKind kind, PelAxes axes, double span_s);
void pel_plot_free (PelPlot *plot);
/* Takes in what the history has gained, and keeps a reference. NULL empties the plot. */
void pel_plot_update (PelPlot *plot, PelSnapshot *snapshot);
/* Each curve's value at the frame nearest to `time_s`, or the newest for NaN. Missing values are
 * NaN. Returns the frame's time, or NaN if there is none. */
double pel_plot_read (const PelPlot *plot, double time_s, double values[PEL_MAX_CURVES]);
/* A translated sentence that belongs under the plot, or NULL. */
const char *pel_plot_note (const PelPlot *plot);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelPlot, pel_plot_free)
