#include "widgets/plot/run.h"

PelRunCurves *
pel_run_curves_new (const PelChart *chart, const PelSeries *history, int64_t start_ns,
                    const PelViewpoint *viewpoint)
{
  const guint count = (guint) pel_series_count (history);
  PelRunCurves *curves = g_new (PelRunCurves, 1);
  *curves = (PelRunCurves){ .generation = pel_series_generation (history),
                            .start_ns = start_ns,
                            .viewpoint = *viewpoint,
                            .curve_count = chart->curve_count,
                            .times_s = g_array_sized_new (FALSE, FALSE, sizeof (double), count) };
  for (int c = 0; c < curves->curve_count; c++)
    pel_trace_init (&curves->traces[c], chart->curves[c].period, chart->kind == PEL_PLOT_POSITION,
                    count);
  return curves;
}

void
pel_run_curves_free (PelRunCurves *curves)
{
  for (int c = 0; c < curves->curve_count; c++)
    pel_trace_release (&curves->traces[c]);
  g_array_unref (curves->times_s);
  g_free (curves);
}

bool
pel_run_curves_describe (const PelRunCurves *curves, const PelSeries *history, int64_t start_ns)
{
  return curves->generation == pel_series_generation (history) && curves->start_ns == start_ns;
}

bool
pel_run_curves_extend (PelRunCurves *curves, const PelChart *chart, const PelSeries *history,
                       size_t *budget)
{
  const size_t count = pel_series_count (history);
  for (size_t i = curves->times_s->len; i<count && * budget> 0; i++, --*budget) {
    const PelHistoryPoint *point = pel_history_at (history, i);
    const bool restarted =
        i > 0 && !chart->works_without_pose
        && pel_history_at (history, i - 1)->state.segment != point->state.segment;
    const double time_s = pel_seconds (point->state.time_ns - curves->start_ns);
    double values[PEL_MAX_CURVES];
    pel_chart_sample (chart, &curves->viewpoint, point, values);
    g_array_append_val (curves->times_s, time_s);
    for (int c = 0; c < curves->curve_count; c++)
      pel_trace_add (&curves->traces[c], values[c], restarted);
  }
  return curves->times_s->len >= count;
}

/* How many of the times are before `time_s`. */
static guint
count_before (const double *times_s, guint count, double time_s)
{
  guint low = 0, high = count;
  while (low < high) {
    const guint middle = low + (high - low) / 2;
    if (times_s[middle] < time_s)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

void
pel_run_curves_outline (const PelRunCurves *curves, int curve, const PelSeries *history,
                        double from_s, double to_s, double slice_s, GArray *line)
{
  const double *times_s = (void *) curves->times_s->data;
  const guint count = (guint) MIN (curves->times_s->len, pel_series_count (history));
  const guint first = count_before (times_s, count, from_s);
  const guint last = count_before (times_s, count, to_s);
  g_array_set_size (line, 0);
  if (first < count)
    pel_trace_outline (&curves->traces[curve], times_s, first > 0 ? first - 1 : 0,
                       MIN (last + 1, count), slice_s, line);
}
