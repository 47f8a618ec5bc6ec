/* Line and box charts as SVG. */
#pragma once

#include "app/experiment/experiment.h"

typedef struct {
  double x, y;
  double low, high; /* of a band around the line; NaN for none */
} PelChartPoint;

typedef struct {
  char *label;
  int colour, dash; /* any counts from zero */
  GArray *points;   /* of PelChartPoint, by rising x; a NaN y is a gap */
  PelSummary box;   /* in a box chart, in place of the points */
} PelChartSeries;

typedef struct {
  const char *title, *subtitle, *x_label, *y_label;
  bool is_log, has_log_x, has_boxes, has_markers;
  GArray *series; /* of PelChartSeries */
} PelChart;

void pel_chart_draw (const PelChart *chart, GString *svg);
