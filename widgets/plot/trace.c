#include "widgets/plot/trace.h"

#include <math.h>

#define FIRST_SLICE_S 1e-3
/* In periods. */
#define WRAP_AT 0.52
/* Beyond this many bins in one slice, gaps are too close to see, and are closed. */
#define MAX_BINS_PER_SLICE 3

void
pel_trace_init (PelTrace *trace, guint max_bins, double period)
{
  *trace = (PelTrace){ .bins = g_array_new (FALSE, FALSE, sizeof (PelTraceBin)),
                       .max_bins = MAX (max_bins, 4 * MAX_BINS_PER_SLICE),
                       .period = period };
  pel_trace_clear (trace);
}

void
pel_trace_release (PelTrace *trace)
{
  g_clear_pointer (&trace->bins, g_array_unref);
}

void
pel_trace_clear (PelTrace *trace)
{
  g_array_set_size (trace->bins, 0);
  trace->slice_s = FIRST_SLICE_S;
  trace->in_gap = true;
}

static bool
share_slice (const PelTraceBin *a, const PelTraceBin *b, double slice_s)
{
  return floor (a->low.time_s / slice_s) == floor (b->low.time_s / slice_s);
}

/* Merges `bin` into the last of `count` bins, if it belongs there. */
static bool
absorb (PelTraceBin *bins, guint count, const PelTraceBin *bin, double slice_s)
{
  const guint back = bin->follows_gap ? MAX_BINS_PER_SLICE : 1;
  if (count < back || !share_slice (&bins[count - back], bin, slice_s))
    return false;
  PelTraceBin *last = &bins[count - 1];
  if (bin->low.value < last->low.value)
    last->low = bin->low;
  if (bin->high.value >= last->high.value)
    last->high = bin->high;
  return true;
}

static void
merge_bins (PelTrace *trace)
{
  PelTraceBin *bins = (void *) trace->bins->data;
  guint count = 0;
  for (guint i = 0; i < trace->bins->len; i++)
    if (!absorb (bins, count, &bins[i], trace->slice_s))
      bins[count++] = bins[i];
  g_array_set_size (trace->bins, count);
}

void
pel_trace_add (PelTrace *trace, double time_s, double value)
{
  if (!isfinite (value)) {
    trace->in_gap = true;
    return;
  }
  if (trace->period > 0 && !trace->in_gap) {
    const double unwrapped =
        trace->last_value + remainder (value - trace->last_value, trace->period);
    if (fabs (unwrapped) <= WRAP_AT * trace->period)
      value = unwrapped;
    else
      trace->in_gap = true;
  }
  const PelTraceBin bin = { { time_s, value }, { time_s, value }, trace->in_gap };
  trace->last_value = value;
  trace->in_gap = false;
  if (!absorb ((void *) trace->bins->data, trace->bins->len, &bin, trace->slice_s))
    g_array_append_val (trace->bins, bin);
  while (trace->bins->len > trace->max_bins) {
    trace->slice_s *= 2;
    merge_bins (trace);
  }
}

void
pel_trace_coarsen (const PelTrace *trace, double slice_s, PelTrace *coarse)
{
  g_array_set_size (coarse->bins, 0);
  g_array_append_vals (coarse->bins, trace->bins->data, trace->bins->len);
  coarse->slice_s = slice_s;
  merge_bins (coarse);
}
