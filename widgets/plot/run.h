/* One run's curves in one chart, worked out a limited number of frames at a time. */
#pragma once

#include "widgets/plot/chart.h"
#include "widgets/plot/trace.h"

typedef struct {
  uint64_t generation; /* of the history */
  int64_t start_ns;
  PelViewpoint viewpoint;
  int curve_count;
  GArray *times_s; /* of the frames taken in so far */
  PelTrace traces[PEL_MAX_CURVES];
} PelRunCurves;

PelRunCurves *pel_run_curves_new (const PelChart *chart, const PelSeries *history, int64_t start_ns,
                                  const PelViewpoint *viewpoint);
void pel_run_curves_free (PelRunCurves *curves);
/* Whether they were made from this history, or from more or less of it. */
bool pel_run_curves_describe (const PelRunCurves *curves, const PelSeries *history,
                              int64_t start_ns);
/* Takes in at most *budget more frames, and lessens that. Returns whether it has them all. */
bool pel_run_curves_extend (PelRunCurves *curves, const PelChart *chart, const PelSeries *history,
                            size_t *budget);
/* Fills `line` as pel_trace_outline does, from just before one time to just after another. */
void pel_run_curves_outline (const PelRunCurves *curves, int curve, const PelSeries *history,
                             double from_s, double to_s, double slice_s, GArray *line);
