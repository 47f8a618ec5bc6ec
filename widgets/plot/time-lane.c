/* One lane of curves against time. */
#include "estimator/math/stats.h"
#include "widgets/common/ticks.h"
#include "widgets/plot/lanes.h"

/* A band sets the scale by this quantile, since it often starts far wider than it goes on. */
#define BAND_QUANTILE 0.9
/* Time is labelled in minutes and seconds from here on. */
#define CLOCK_FROM_S 180
/* The widest that a pair of extremes may stand for, in units of width. */
#define SCREEN_SLICE 2.0
#define PAPER_SLICE 1.0

/* The outlines of a lane's curves; NULL for those that play no part. */
typedef struct {
  GArray *lines[PEL_MAX_RUNS][PEL_MAX_CURVES];
} Outlines;

static bool
is_band (const PelCurve *curve)
{
  return curve->style != PEL_CURVE_LINE && curve->style != PEL_CURVE_TRUTH;
}

/* While a run grows, its ghost's truth and bands hold the scale still. */
static void
outline (Outlines *outlines, const PelPlot *plot, int lane, double slice_s)
{
  for (int r = 0; r < plot->run_count; r++)
    for (int c = 0; c < plot->chart.curve_count; c++) {
      const PelPlotRun *run = &plot->runs[r];
      const PelCurve *curve = &plot->chart.curves[c];
      const bool counts = curve->style == PEL_CURVE_LINE || run->overlay == NULL
                          || (pel_plot_run_is_ghost (run) && curve->style != PEL_CURVE_FLOOR);
      if (curve->lane != lane || !counts || !run->curves->traces[c].has_values)
        continue;
      outlines->lines[r][c] = g_array_new (FALSE, FALSE, sizeof (PelVertex));
      pel_run_curves_outline (run->curves, c, run->snapshot->history, plot->from_s, plot->to_s,
                              slice_s, outlines->lines[r][c]);
    }
}

/* NaN for an empty line. */
static double
typical_band (const GArray *line)
{
  g_autofree double *values = g_new (double, line->len + 1);
  size_t count = 0;
  for (guint i = 0; i < line->len; i++)
    if (!isnan (g_array_index (line, PelVertex, i).y))
      values[count++] = g_array_index (line, PelVertex, i).y;
  if (count == 0)
    return NAN;
  const double newest = values[count - 1];
  return fmax (newest, pel_quantile (values, count, BAND_QUANTILE));
}

static void
widen_range (const GArray *line, const PelCurve *curve, double *low, double *high)
{
  if (is_band (curve)) {
    const double band = typical_band (line);
    *low = fmin (*low, -band);
    *high = fmax (*high, band);
    return;
  }
  double least = *low, most = *high;
  for (guint i = 0; i < line->len; i++) { /* a gap fails both comparisons */
    const double value = g_array_index (line, PelVertex, i).y;
    least = value < least ? value : least;
    most = value > most ? value : most;
  }
  *low = least;
  *high = most;
}

static void
choose_range (PelFrame *f, const PelPlot *plot, const PelLane *lane, const Outlines *outlines)
{
  double low = INFINITY, high = -INFINITY;
  for (int r = 0; r < plot->run_count; r++)
    for (int c = 0; c < plot->chart.curve_count; c++) {
      const PelCurve *curve = &plot->chart.curves[c];
      const bool is_unsettled =
          plot->is_growing && plot->runs[r].overlay == NULL && is_band (curve);
      if (outlines->lines[r][c] != NULL && !is_unsettled)
        widen_range (outlines->lines[r][c], curve, &low, &high);
    }
  if (low > high)
    low = high = 0;
  const double range = fmax (fmax (high - low, lane->least_range), 1e-6 * fabs (high));
  f->low = lane->from_zero ? 0 : (low + high) / 2 - 0.56 * range;
  f->high = lane->from_zero ? 1.08 * fmax (high, lane->least_range) : f->low + 1.12 * range;
}

static void
draw_time_axis (const PelFrame *f, bool has_labels)
{
  const double step_s = pel_tick_step_s ((f->to - f->from) * 3.5 * f->row / (f->right - f->left));
  const double first = ceil (f->from / step_s - 1e-3);
  for (int i = 0; (first + i) * step_s <= f->to; i++) {
    char text[PEL_NUMBER_SIZE];
    const double time_s = (first + i) * step_s;
    if (f->to >= CLOCK_FROM_S && step_s >= 1) {
      pel_format_clock (text, time_s);
    } else {
      pel_format_number (text, time_s, pel_tick_decimals (step_s));
      g_strlcat (text, " s", sizeof text);
    }
    pel_frame_draw_tick (f, time_s, has_labels ? text : NULL);
  }
}

/* Gives the left and right of an interval, at least a pixel apart; false if it is out of view. */
static bool
place_interval (const PelFrame *f, const PelPlot *plot, PelInterval interval, double x[2])
{
  const double from_s = 1e-9 * ((double) interval.from_ns - (double) plot->start_ns);
  const double to_s = 1e-9 * ((double) interval.to_ns - (double) plot->start_ns);
  x[0] = floor (pel_frame_x (f, fmax (from_s, f->from)));
  x[1] = fmax (x[0] + 1, floor (pel_frame_x (f, fmin (to_s, f->to))));
  return to_s >= f->from && from_s <= f->to;
}

static void
shade (const PelFrame *f, const double x[2], double height, PelInk ink, double alpha)
{
  pel_frame_set_ink (f, ink, alpha);
  cairo_rectangle (f->cr, x[0], f->top, x[1] - x[0], height);
  cairo_fill (f->cr);
}

static void
draw_marks (const PelFrame *f, const PelPlot *plot)
{
  double x[2], drawn_x = -INFINITY;
  if (!pel_interval_is_whole (plot->subject.selection)
      && place_interval (f, plot, plot->subject.selection, x))
    shade (f, x, f->bottom - f->top, PEL_INK_ESTIMATE, 0.1);
  const PelSeries *incidents =
      plot->subject.snapshot != NULL ? plot->subject.snapshot->incidents : NULL;
  for (size_t i = 0; incidents != NULL && i < pel_series_count (incidents); i++) {
    const PelIncident *incident = pel_series_at (incidents, i);
    if (!place_interval (f, plot, incident->interval, x) || x[1] < drawn_x + 3)
      continue;
    drawn_x = x[1];
    const PelInk ink = incident->kind == PEL_INCIDENT_TUNING ? PEL_INK_TRUTH : PEL_INK_TROUBLE;
    shade (f, x, f->bottom - f->top, ink, x[1] - x[0] > 2 ? 0.08 : 0.25);
    shade (f, x, 3, ink, 0.6);
  }
}

static void
draw_bands (const PelFrame *f, PelSheet *sheet, const PelChart *chart, GArray *const *lines)
{
  for (int c = 0; c < chart->curve_count; c++) {
    const PelCurve *curve = &chart->curves[c];
    const PelPen pen = { .rgb = f->palette->rgb[curve->ink],
                         .alpha = curve->style == PEL_CURVE_BAND ? 0.18 : 0.28 };
    if (lines[c] != NULL && curve->style == PEL_CURVE_CEILING && lines[c + 1] != NULL)
      pel_sheet_fill (sheet, lines[c], lines[c + 1], pen);
    if (lines[c] == NULL || curve->style != PEL_CURVE_BAND)
      continue;
    g_autoptr (GArray) mirrored = g_array_copy (lines[c]);
    const double zero_y = pel_frame_y (f, 0);
    for (guint i = 0; i < mirrored->len; i++)
      g_array_index (mirrored, PelVertex, i).y =
          2 * zero_y - g_array_index (lines[c], PelVertex, i).y;
    pel_sheet_fill (sheet, lines[c], mirrored, pen);
  }
}

static void
draw_lines (const PelFrame *f, PelSheet *sheet, const PelChart *chart, const PelPlotRun *run,
            GArray *const *lines)
{
  for (int c = chart->curve_count - 1; c >= 0; c--) { /* truths go underneath */
    const PelCurve *curve = &chart->curves[c];
    if (lines[c] != NULL && curve->style == PEL_CURVE_LINE)
      pel_sheet_stroke (sheet, lines[c], pel_run_pen (f, run, curve->ink));
    else if (lines[c] != NULL && curve->style == PEL_CURVE_TRUTH && run->overlay == NULL)
      pel_sheet_stroke (sheet, lines[c], (PelPen){ f->palette->rgb[curve->ink], 0.8, 1, true });
  }
}

static void
draw_curves (const PelFrame *f, const PelPlot *plot, const Outlines *outlines, double scale)
{
  PelSheet *sheet = pel_frame_begin_sheet (f, scale);
  if (plot->runs[0].overlay == NULL)
    draw_bands (f, sheet, &plot->chart, outlines->lines[0]);
  for (int ghosts = 1; ghosts >= 0; ghosts--)
    for (int r = plot->run_count - 1; r >= 0; r--)
      if (pel_plot_run_is_ghost (&plot->runs[r]) == ghosts)
        draw_lines (f, sheet, &plot->chart, &plot->runs[r], outlines->lines[r]);
  pel_sheet_finish (sheet);
}

void
pel_time_lane_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look, int lane,
                    bool has_time_labels)
{
  Outlines outlines = { 0 };
  f->from = plot->from_s;
  f->to = plot->to_s;
  outline (&outlines, plot, lane,
           (look->scale > 0 ? SCREEN_SLICE : PAPER_SLICE) * (f->to - f->from)
               / (f->right - f->left));
  choose_range (f, plot, &plot->chart.lanes[lane], &outlines);
  for (int r = 0; r < plot->run_count; r++)
    for (int c = 0; c < PEL_MAX_CURVES; c++)
      if (outlines.lines[r][c] != NULL)
        pel_frame_map (f, outlines.lines[r][c]);

  draw_marks (f, plot);
  pel_frame_draw_value_axis (f);
  draw_time_axis (f, has_time_labels);
  const double ideal = plot->chart.lanes[lane].ideal;
  if (ideal != 0)
    pel_frame_rule (f, f->left, pel_frame_y (f, ideal), f->right - f->left, 1, 0.5);
  if (plot->run_count > 0)
    draw_curves (f, plot, &outlines, look->scale);
  for (int r = 0; r < plot->run_count; r++)
    for (int c = 0; c < PEL_MAX_CURVES; c++)
      g_clear_pointer (&outlines.lines[r][c], g_array_unref);
}
