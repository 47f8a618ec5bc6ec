/* What each plot shows: its lanes, its curves, and their values at one frame. */
#pragma once

#include "widgets/axes.h"
#include "widgets/common/palette.h"

#define PEL_MAX_LANES 6
#define PEL_MAX_CURVES 6
#define PEL_EXACT_BANDS 32

typedef enum {
  PEL_PLOT_POSITION,
  PEL_PLOT_ATTITUDE,
  PEL_PLOT_POSITION_ERROR,
  PEL_PLOT_INNOVATIONS,
  PEL_PLOT_NEES,
  PEL_PLOT_CONSISTENCY, /* not against time, and without curves */
  PEL_PLOT_CORNERS,
  PEL_PLOT_VELOCITY,
  PEL_PLOT_RATES,
  PEL_PLOT_BIASES,
  PEL_PLOT_ATTITUDE_ERROR,
  PEL_PLOT_KIND_COUNT,
} PelPlotKind;

typedef enum {
  PEL_CURVE_LINE,
  PEL_CURVE_TRUTH,   /* dashed */
  PEL_CURVE_BAND,    /* filled, from minus to plus its value */
  PEL_CURVE_CEILING, /* filled, down to the next curve */
  PEL_CURVE_FLOOR,
} PelCurveStyle;

/* One pair of axes. All lanes show the same time. */
typedef struct {
  const char *name;   /* translated; may be NULL */
  const char *unit;   /* as it follows a number */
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
  char key[32];      /* for files, with the unit */
  double period;     /* of an angle; else zero */
} PelCurve;

/* A plain value. */
typedef struct {
  PelPlotKind kind;
  PelAxes axes;
  bool is_split; /* each line has a lane to itself, so that colours can stand for runs */
  bool follows_world, works_without_pose;
  int lane_count, curve_count;
  PelLane lanes[PEL_MAX_LANES];
  PelCurve curves[PEL_MAX_CURVES];
  double chi2_bands[PEL_EXACT_BANDS + 1][2]; /* by degrees of freedom */
} PelChart;

/* How one run's frames are seen. */
typedef struct {
  PelPose T_shown_from_world;
  PelVehicleFrame vehicle;
} PelViewpoint;

/* Translated: a word or two, and a sentence. */
const char *pel_plot_kind_label (PelPlotKind kind);
const char *pel_plot_kind_help (PelPlotKind kind);

/* The curves come in the same order whether or not it is split. */
void pel_chart_init (PelChart *chart, PelPlotKind kind, PelAxes axes, bool is_split);
/* Missing values are NaN, and all are if `point` is NULL. */
void pel_chart_sample (const PelChart *chart, const PelViewpoint *viewpoint,
                       const PelHistoryPoint *point, double values[PEL_MAX_CURVES]);
