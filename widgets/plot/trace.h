/* A curve of bounded size: the lowest and highest sample in each slice of time, so no spike is
 * lost. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
  double time_s, value;
} PelTracePoint;

typedef struct {
  PelTracePoint low, high;
  bool follows_gap;
} PelTraceBin;

typedef struct {
  GArray *bins;   /* PelTraceBin, in time order */
  double slice_s; /* doubles whenever there would be more than max_bins */
  guint max_bins;
  double period; /* of an angle; else zero */
  double last_value;
  bool in_gap;
} PelTrace;

void pel_trace_init (PelTrace *trace, guint max_bins, double period);
void pel_trace_release (PelTrace *trace);
void pel_trace_clear (PelTrace *trace);
/* A value that is not finite makes a gap. So does an angle's wrapping round, which is put off until
 * it is a little past the half turn, so that noise there does not shred the curve. */
void pel_trace_add (PelTrace *trace, double time_s, double value);
/* Fills `coarse`, an initialised trace, with the same curve in slices of `slice_s`. */
void pel_trace_coarsen (const PelTrace *trace, double slice_s, PelTrace *coarse);
