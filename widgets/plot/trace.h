/* A curve that keeps every sample, and the extremes of ever longer blocks of them. So any stretch
 * can be outlined in a time that depends on the pixels alone, and no spike is lost. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define PEL_TRACE_LEVELS 20

/* A corner of a line. One whose y is NaN is a gap. */
typedef struct {
  double x, y;
} PelVertex;

typedef struct {
  GArray *samples;
  GArray *blocks[PEL_TRACE_LEVELS];
  double period; /* of an angle; else zero */
  /* Values are kept as floats. Those of a place, which may be far away, are from the first. */
  bool is_place;
  double origin;
  double last_value;
  bool has_values;
} PelTrace;

/* Up to `capacity` samples, adding one never moves the others. */
void pel_trace_init (PelTrace *trace, double period, bool is_place, guint capacity);
void pel_trace_release (PelTrace *trace);
/* A value that is not finite makes a gap. So does an angle's wrapping round, which is put off until
 * it is a little past the half turn, so that noise there does not shred the curve. */
void pel_trace_add (PelTrace *trace, double value, bool follows_gap);
/* Appends to `line` the samples from `first` to before `end`, as PelVertex of time and value. Where
 * many lie within `slice_s`, their lowest and highest stand for them. `times_s` has each one's
 * time.
 */
void pel_trace_outline (const PelTrace *trace, const double *times_s, guint first, guint end,
                        double slice_s, GArray *line);
