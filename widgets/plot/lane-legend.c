/* The legends of the plots against time, and the cursor at which they read their values. */
#include "widgets/common/ticks.h"
#include "widgets/plot/lanes.h"

#include <glib/gi18n-lib.h>

/* The runs' values at the cursor. */
typedef struct {
  double time_s;
  double values[PEL_MAX_RUNS][PEL_MAX_CURVES];
} Reading;

/* A figure space stands in for the minus sign, so that entries do not jump as signs change. */
static char *
format_value (const PelLane *lane, double value, const char *unit)
{
  char number[PEL_NUMBER_SIZE];
  pel_format_number (number, value, lane->decimals);
  const char *gap = g_ascii_isdigit (number[0]) && !lane->from_zero ? "\u2007" : "";
  return g_strconcat (gap, number, unit, NULL);
}

static double
draw_title (const PelFrame *f, const char *name, const char *label, const char *unit)
{
  g_autofree char *title =
      g_strconcat (name != NULL ? name : "", name != NULL && label[0] != '\0' ? " " : "", label,
                   unit[0] != '\0' ? ", " : "", unit + (unit[0] == ' '), NULL);
  return pel_frame_legend (f, pel_frame_title_x (f), PEL_SWATCH_NONE, PEL_INK_FOREGROUND, title);
}

static bool
shows_truth (const PelPlot *plot)
{
  for (int c = 0; c < plot->chart.curve_count; c++)
    if (plot->chart.curves[c].style == PEL_CURVE_TRUTH && plot->run_count > 0
        && plot->runs[0].overlay == NULL && plot->runs[0].curves->traces[c].has_values)
      return true;
  return false;
}

/* Of a chart that is split: its lanes all have the same band, if any. */
static double
draw_band_entry (const PelFrame *f, const PelChart *chart, double x)
{
  const PelCurve *curve = &chart->curves[1];
  if (curve->style != PEL_CURVE_BAND && curve->style != PEL_CURVE_CEILING)
    return x;
  return pel_frame_legend (f, x, PEL_SWATCH_AREA, curve->ink, curve->label);
}

static void
draw_shared_entries (const PelFrame *f, const PelPlot *plot, double x)
{
  if (shows_truth (plot))
    x = pel_frame_legend (f, x, PEL_SWATCH_DASHED, PEL_INK_TRUTH, _ ("Truth"));
  for (int r = 0; r < plot->run_count; r++)
    if (pel_plot_run_is_ghost (&plot->runs[r]))
      x = pel_frame_legend (f, x, PEL_SWATCH_FAINT,
                            plot->chart.is_split ? PEL_INK_ESTIMATE : PEL_INK_TRUTH,
                            pel_plot_run_label (&plot->runs[r]));
}

/* Without pinned runs, colours stand for curves. `values` is NULL to leave them out. */
static void
draw_curve_entries (const PelFrame *f, const PelPlot *plot, int index, const double *values)
{
  const PelChart *chart = &plot->chart;
  const PelLane *lane = &chart->lanes[index];
  const bool has_title = lane->name != NULL;
  double x = has_title ? draw_title (f, lane->name, "", lane->unit) : f->left;
  for (int c = 0; c < chart->curve_count; c++) {
    const PelCurve *curve = &chart->curves[c];
    if (curve->lane != index || curve->style == PEL_CURVE_TRUTH || curve->style == PEL_CURVE_FLOOR)
      continue;
    const char *unit = has_title ? "" : lane->unit;
    g_autofree char *value = values != NULL ? format_value (lane, values[c], unit) : NULL;
    g_autofree char *text = NULL;
    if (value != NULL && curve->style != PEL_CURVE_CEILING)
      text = g_strconcat (curve->label, " ", value, NULL);
    else if (curve->style == PEL_CURVE_LINE && unit[0] != '\0')
      text = g_strconcat (curve->label, ", ", unit + (unit[0] == ' '), NULL);
    x = pel_frame_legend (f, x, curve->style == PEL_CURVE_LINE ? PEL_SWATCH_LINE : PEL_SWATCH_AREA,
                          curve->ink, text != NULL ? text : curve->label);
  }
  if (index == chart->lane_count - 1)
    draw_shared_entries (f, plot, x);
}

static PelInk
ink_of (const PelPlotRun *run, PelInk own)
{
  return run->overlay != NULL ? run->overlay->ink : own;
}

/* With them, a lane has one line, and colours stand for runs. */
static void
draw_run_values (const PelFrame *f, const PelPlot *plot, int index, const Reading *reading)
{
  const PelLane *lane = &plot->chart.lanes[index];
  int c = 0;
  while (plot->chart.curves[c].lane != index)
    c++;
  double x = draw_title (f, lane->name, plot->chart.curves[c].label, lane->unit);
  if (reading == NULL)
    draw_band_entry (f, &plot->chart, x);
  for (int r = 0; reading != NULL && r < plot->run_count; r++) {
    if (pel_plot_run_is_ghost (&plot->runs[r]))
      continue;
    g_autofree char *text = format_value (lane, reading->values[r][c], "");
    x = pel_frame_legend (f, x, PEL_SWATCH_NONE, ink_of (&plot->runs[r], PEL_INK_ESTIMATE), text);
  }
}

void
pel_run_legend_draw (const PelFrame *f, const PelPlot *plot)
{
  /* Long names share the row, and leave some for the entries after them. */
  const double share = (f->right - f->left) / (plot->run_count + 1);
  pango_layout_set_width (f->layout, (int) fmax (share, f->row) * PANGO_SCALE);
  pango_layout_set_ellipsize (f->layout, PANGO_ELLIPSIZE_END);
  double x = pel_frame_title_x (f);
  for (int r = 0; r < plot->run_count; r++)
    if (!pel_plot_run_is_ghost (&plot->runs[r]))
      x = pel_frame_legend (f, x, PEL_SWATCH_LINE, ink_of (&plot->runs[r], PEL_INK_ESTIMATE),
                            pel_plot_run_label (&plot->runs[r]));
  pango_layout_set_width (f->layout, -1);
  pango_layout_set_ellipsize (f->layout, PANGO_ELLIPSIZE_NONE);
  draw_shared_entries (f, plot, draw_band_entry (f, &plot->chart, x));
}

static void
draw_dots (const PelFrame *f, const PelPlot *plot, int lane, const Reading *reading, double x)
{
  for (int r = plot->run_count - 1; r >= 0; r--)
    for (int c = 0; c < plot->chart.curve_count; c++) {
      const PelCurve *curve = &plot->chart.curves[c];
      const double value = reading->values[r][c];
      if (curve->lane == lane && curve->style == PEL_CURVE_LINE
          && !pel_plot_run_is_ghost (&plot->runs[r]) && value >= f->low && value <= f->high) {
        pel_frame_set_ink (f, ink_of (&plot->runs[r], curve->ink), 1);
        cairo_arc (f->cr, x, pel_frame_y (f, value), r == 0 ? 3.5 : 2.5, 0, 2 * M_PI);
        cairo_fill (f->cr);
      }
    }
}

/* Over the axis's labels. */
static void
draw_time_pill (const PelFrame *f, double time_s, double x)
{
  char text[PEL_NUMBER_SIZE];
  pel_format_number (text, time_s, 2);
  g_strlcat (text, " s", sizeof text);
  const double half_width = pel_text_width (f->layout, text) / 2;
  const double middle = fmin (x, f->right + PEL_FRAME_MARGIN - half_width - f->row / 2);
  const double y = f->bottom + 2 + f->row / 2;
  cairo_arc (f->cr, middle - half_width + 2, y, f->row / 2, M_PI_2, 3 * M_PI_2);
  cairo_arc (f->cr, middle + half_width - 2, y, f->row / 2, -M_PI_2, M_PI_2);
  pel_frame_set_ink (f, PEL_INK_FOREGROUND, 1);
  cairo_fill (f->cr);
  pel_frame_set_ink (f, PEL_INK_BACKGROUND, 1);
  pel_text_paint (f->cr, f->layout, text, middle, y, 0.5);
}

/* Returns false, drawing nothing, if the time is out of view. */
static bool
draw_cursor (const PelFrame *f, double time_s, double alpha)
{
  const double x = pel_frame_x (f, time_s);
  if (!(x >= f->left - 1 && x <= f->right + 1))
    return false;
  pel_frame_rule (f, x, f->top, 1, f->bottom - f->top + 2, alpha);
  return true;
}

void
pel_lane_legend_draw (const PelFrame *f, const PelPlot *plot, const PelPlotLook *look, int lane,
                      bool has_time_labels)
{
  const bool is_pointed = !isnan (look->cursor_s);
  const double wanted_s = is_pointed ? look->cursor_s : plot->moment_s;
  Reading reading = { .time_s = NAN };
  for (int r = PEL_MAX_RUNS - 1; r >= 0; r--) {
    const double time_s = pel_plot_read (plot, r, wanted_s, reading.values[r]);
    reading.time_s = isnan (time_s) ? reading.time_s : time_s;
  }
  /* Without a present run, the first may be its ghost, whose values must not pass for its. */
  if (plot->run_count > 0 && pel_plot_run_is_ghost (&plot->runs[0]))
    pel_chart_sample (&plot->chart, NULL, NULL, reading.values[0]);

  if (plot->chart.is_split)
    draw_run_values (f, plot, lane, look->is_bare ? NULL : &reading);
  else
    draw_curve_entries (f, plot, lane, look->is_bare ? NULL : reading.values[0]);
  if (look->is_bare)
    return;
  if (is_pointed)
    draw_cursor (f, plot->moment_s, 0.3);
  if (!draw_cursor (f, reading.time_s, 0.55))
    return;
  const double x = floor (pel_frame_x (f, reading.time_s)) + 0.5;
  draw_dots (f, plot, lane, &reading, x);
  if (is_pointed && has_time_labels)
    draw_time_pill (f, reading.time_s, x);
}
