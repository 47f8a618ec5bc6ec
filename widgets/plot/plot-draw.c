#include "widgets/plot/plot-draw.h"

#include "estimator/math/stats.h"
#include "widgets/common/paint.h"
#include "widgets/common/ticks.h"

#include <glib/gi18n-lib.h>

#define LINE_WIDTH 1.5
#define TALL_BAR 5
#define SWATCH_WIDTH 12
#define RIGHT_MARGIN 14
#define DIM 0.65
/* A band sets the scale by this quantile, since it often starts far wider than it goes on. */
#define BAND_QUANTILE 0.9
/* Time is labelled in minutes and seconds from here on. */
#define CLOCK_FROM_S 180

/* One lane, ready to paint. */
typedef struct {
  cairo_t *cr;
  PangoLayout *layout;
  const PelPlot *plot;
  const PelPlotLook *look;
  int index;
  double row; /* the height of a line of text */
  double left, right, top, bottom;
  double low, high; /* the values at the bottom and the top */
} Frame;

static Frame
lay_out (const PelPlot *plot, const PelPlotLook *look, int index)
{
  const double size = (double) pango_font_description_get_size (look->font) / PANGO_SCALE;
  const double em =
      pango_font_description_get_size_is_absolute (look->font) ? size : size * 96 / 72;
  const double row = round (1.5 * em), share = look->width / plot->lane_count;
  return (Frame){
    .plot = plot,
    .look = look,
    .index = index,
    .row = row,
    .left = round (index * share + 4.4 * em),
    .right = round ((index + 1) * share - RIGHT_MARGIN),
    .top = row + 6,
    .bottom = look->height - (pel_plot_note (plot) != NULL ? 2 : 1) * row - 4,
  };
}

static double
x_of (const Frame *f, double time_s)
{
  return f->left
         + (f->right - f->left) * (time_s - f->plot->from_s) / (f->plot->to_s - f->plot->from_s);
}

/* Bounded, because cairo's coordinates are fixed-point. */
static double
y_of (const Frame *f, double value)
{
  const double share = fmax (-10, fmin (10, (value - f->low) / (f->high - f->low)));
  return f->bottom + (f->top - f->bottom) * share;
}

static void
set_ink (const Frame *f, PelInk ink, double alpha)
{
  pel_palette_set_source (f->look->palette, f->cr, ink, alpha);
}

static double
typical_band (const GArray *bins)
{
  g_autofree double *values = g_new (double, bins->len);
  for (guint i = 0; i < bins->len; i++)
    values[i] = g_array_index (bins, PelTraceBin, i).high.value;
  const double newest = values[bins->len - 1];
  return fmax (newest, pel_quantile (values, bins->len, BAND_QUANTILE));
}

static void
choose_range (Frame *f)
{
  const PelLane *lane = &f->plot->lanes[f->index];
  double low = INFINITY, high = -INFINITY;
  for (int c = 0; c < f->plot->curve_count; c++) {
    const PelCurve *curve = &f->plot->curves[c];
    const GArray *bins = curve->trace.bins;
    if (curve->lane != f->index || bins->len == 0)
      continue;
    if (curve->style == PEL_CURVE_BAND) {
      const double band = typical_band (bins);
      low = fmin (low, -band);
      high = fmax (high, band);
      continue;
    }
    for (guint i = 0; i < bins->len; i++) {
      low = MIN (low, g_array_index (bins, PelTraceBin, i).low.value);
      high = MAX (high, g_array_index (bins, PelTraceBin, i).high.value);
    }
  }
  if (low > high)
    low = high = 0;
  low = CLAMP (low, -G_MAXFLOAT, G_MAXFLOAT);
  high = CLAMP (high, -G_MAXFLOAT, G_MAXFLOAT);
  const double range = fmax (fmax (high - low, lane->least_range), 1e-6 * fabs (high));
  f->low = lane->from_zero ? 0 : (low + high) / 2 - 0.56 * range;
  f->high = lane->from_zero ? 1.08 * fmax (high, lane->least_range) : f->low + 1.12 * range;
}

static void
fill_rule (const Frame *f, double x, double y, double width, double height, double alpha)
{
  set_ink (f, PEL_INK_FOREGROUND, alpha);
  cairo_rectangle (f->cr, floor (x), floor (y), width, height);
  cairo_fill (f->cr);
}

static void
draw_value_axis (const Frame *f)
{
  const double range = f->high - f->low;
  const double step = pel_tick_step (range * fmin (0.4, 1.2 * f->row / (f->bottom - f->top)));
  const double first = ceil (f->low / step);
  for (int i = 0; (first + i) * step <= f->high; i++) {
    char text[PEL_NUMBER_SIZE];
    const double value = (first + i) * step, y = y_of (f, value);
    fill_rule (f, f->left, y, f->right - f->left, 1, first + i == 0 ? 0.25 : 0.08);
    set_ink (f, PEL_INK_FOREGROUND, DIM);
    pel_text_paint (f->cr, f->layout, pel_format_number (text, value, pel_tick_decimals (step)),
                    f->left - 6, y, 1);
  }
  const double ideal = f->plot->lanes[f->index].ideal;
  if (ideal != 0)
    fill_rule (f, f->left, y_of (f, ideal), f->right - f->left, 1, 0.5);
}

static const char *
format_seconds (char text[PEL_NUMBER_SIZE], double time_s, int decimals)
{
  pel_format_number (text, time_s, decimals);
  g_strlcat (text, " s", PEL_NUMBER_SIZE);
  return text;
}

static void
draw_time_axis (const Frame *f)
{
  const PelPlot *plot = f->plot;
  const double step_s =
      pel_tick_step_s ((plot->to_s - plot->from_s) * 3.5 * f->row / (f->right - f->left));
  const double first = ceil (plot->from_s / step_s - 1e-3);
  for (int i = 0; (first + i) * step_s <= plot->to_s; i++) {
    char text[PEL_NUMBER_SIZE];
    const double time_s = (first + i) * step_s, x = x_of (f, time_s);
    fill_rule (f, x, f->top, 1, f->bottom - f->top, 0.08);
    if (plot->to_s >= CLOCK_FROM_S && step_s >= 1)
      pel_format_clock (text, time_s);
    else
      format_seconds (text, time_s, pel_tick_decimals (step_s));
    set_ink (f, PEL_INK_FOREGROUND, DIM);
    if (x + pel_text_width (f->layout, text) / 2 <= f->right + RIGHT_MARGIN)
      pel_text_paint (f->cr, f->layout, text, x, f->bottom + 2 + f->row / 2, 0.5);
  }
}

static void
set_stroke (const Frame *f, PelCurveStyle style)
{
  static const double dashes[] = { 4, 3 };
  cairo_set_line_width (f->cr, style == PEL_CURVE_TRUTH ? 1 : LINE_WIDTH);
  cairo_set_dash (f->cr, dashes, style == PEL_CURVE_TRUTH ? 2 : 0, 0);
}

/* The next three draw a run of bins that has no gap. */

static void
draw_band (const Frame *f, const PelTraceBin *bins, int count)
{
  for (int i = 0; i < count; i++)
    cairo_line_to (f->cr, x_of (f, bins[i].high.time_s), y_of (f, bins[i].high.value));
  for (int i = count - 1; i >= 0; i--)
    cairo_line_to (f->cr, x_of (f, bins[i].high.time_s), y_of (f, -bins[i].high.value));
  cairo_fill (f->cr);
}

static void
draw_line (const Frame *f, const PelTraceBin *bins, int count)
{
  if (count == 1) {
    cairo_rectangle (f->cr, x_of (f, bins->low.time_s) - 1, y_of (f, bins->high.value) - 1, 2,
                     y_of (f, bins->low.value) - y_of (f, bins->high.value) + 2);
    cairo_fill (f->cr);
    return;
  }
  for (int i = 0; i < count; i++) {
    const bool rises = bins[i].low.time_s <= bins[i].high.time_s;
    const PelTracePoint a = rises ? bins[i].low : bins[i].high,
                        b = rises ? bins[i].high : bins[i].low;
    cairo_line_to (f->cr, x_of (f, a.time_s), y_of (f, a.value));
    if (b.time_s != a.time_s)
      cairo_line_to (f->cr, x_of (f, b.time_s), y_of (f, b.value));
  }
  cairo_stroke (f->cr);
}

/* With several samples to a pixel, a bar for each looks like the line, at a fraction of its cost.
 * Tall bars need no smooth ends, and cairo fills whole pixels far faster, so they go separately. */
static void
draw_bars (const Frame *f, const PelTraceBin *bins, int count, bool tall)
{
  const double half_width = cairo_get_line_width (f->cr) / 2;
  for (int i = 0; i < count; i++) {
    const PelTraceBin *before = &bins[MAX (i - 1, 0)], *after = &bins[MIN (i + 1, count - 1)];
    const double top = y_of (f, fmax (bins[i].high.value, before->low.value)) - half_width;
    const double bottom = y_of (f, fmin (bins[i].low.value, before->high.value)) + half_width;
    if ((bottom - top > TALL_BAR) != tall)
      continue;
    const double x = floor (x_of (f, bins[i].low.time_s));
    cairo_rectangle (f->cr, x, tall ? round (top) : top,
                     fmax (1, floor (x_of (f, after->low.time_s)) - x),
                     tall ? round (bottom) - round (top) : bottom - top);
  }
  cairo_fill (f->cr);
}

static void
draw_curve (const Frame *f, const PelCurve *curve)
{
  PelTrace columns;
  pel_trace_init (&columns, 0, 0);
  pel_trace_coarsen (&curve->trace, (f->plot->to_s - f->plot->from_s) / (f->right - f->left),
                     &columns);
  const PelTraceBin *bins = (void *) columns.bins->data;
  const int count = (int) columns.bins->len;
  const bool is_dense = curve->trace.bins->len > 1.5 * count;

  const double alpha = is_dense && curve->style == PEL_CURVE_TRUTH ? 0.45 : 1;
  set_ink (f, curve->ink, curve->style == PEL_CURVE_BAND ? 0.18 : alpha);
  set_stroke (f, curve->style);
  for (int first = 0, end = 1; first < count; first = end++) {
    while (end < count && !bins[end].follows_gap)
      end++;
    if (curve->style == PEL_CURVE_BAND) {
      draw_band (f, bins + first, end - first);
    } else if (is_dense) {
      draw_bars (f, bins + first, end - first, true);
      draw_bars (f, bins + first, end - first, false);
    } else {
      draw_line (f, bins + first, end - first);
    }
  }
  pel_trace_release (&columns);
}

static void
draw_curves (const Frame *f)
{
  cairo_save (f->cr);
  cairo_rectangle (f->cr, f->left, f->top, f->right - f->left + 1, f->bottom - f->top + 1);
  cairo_clip (f->cr);
  cairo_set_line_join (f->cr, CAIRO_LINE_JOIN_BEVEL);
  for (int c = f->plot->curve_count - 1; c >= 0; c--) /* truth and bands go underneath */
    if (f->plot->curves[c].lane == f->index)
      draw_curve (f, &f->plot->curves[c]);
  cairo_restore (f->cr);
}

/* Returns where the next entry starts. An entry that does not fit is left out. */
static double
draw_legend_entry (const Frame *f, const PelCurve *curve, const char *text, double x)
{
  const double y = floor (f->row / 2) + 2;
  const double end = x + SWATCH_WIDTH + 5 + pel_text_width (f->layout, text);
  if (end > f->right + RIGHT_MARGIN)
    return end;
  if (curve->style == PEL_CURVE_TRUTH) {
    fill_rule (f, x, y, 5, 1, DIM);
    fill_rule (f, x + SWATCH_WIDTH - 5, y, 5, 1, DIM);
  } else {
    const double half_height = curve->style == PEL_CURVE_BAND ? 5 : 1.5;
    set_ink (f, curve->ink, curve->style == PEL_CURVE_BAND ? 0.3 : 1);
    cairo_rectangle (f->cr, x, floor (y - half_height + 0.5), SWATCH_WIDTH, 2 * half_height);
    cairo_fill (f->cr);
  }
  set_ink (f, PEL_INK_FOREGROUND, 1);
  pel_text_paint (f->cr, f->layout, text, x + SWATCH_WIDTH + 5, y, 0);
  return end + 0.7 * f->row;
}

static void
draw_legend (const Frame *f, const double *values)
{
  const PelLane *lane = &f->plot->lanes[f->index];
  const PelCurve *truth = NULL;
  double x =
      f->left - (lane->title != NULL ? 2.2 * f->row : 0); /* a title starts over the labels */
  set_ink (f, PEL_INK_FOREGROUND, DIM);
  if (lane->title != NULL)
    x +=
        pel_text_paint (f->cr, f->layout, lane->title, x, floor (f->row / 2) + 2, 0) + 0.7 * f->row;
  for (int c = 0; c < f->plot->curve_count; c++) {
    const PelCurve *curve = &f->plot->curves[c];
    if (curve->style == PEL_CURVE_TRUTH && curve->trace.bins->len > 0)
      truth = curve;
    if (curve->lane != f->index || curve->style == PEL_CURVE_TRUTH)
      continue;
    /* A figure space stands in for the minus sign, so that entries do not jump as signs change. */
    char number[PEL_NUMBER_SIZE];
    pel_format_number (number, values[c], lane->decimals);
    const char *gap = g_ascii_isdigit (number[0]) && !lane->from_zero ? "\u2007" : "";
    g_autofree char *text = g_strconcat (curve->label, " ", gap, number, lane->unit, NULL);
    x = draw_legend_entry (f, curve, text, x);
  }
  if (truth != NULL)
    draw_legend_entry (f, truth, _ ("Truth"), x);
}

static void
draw_cursor (const Frame *f, double time_s, const double *values)
{
  const double x = floor (x_of (f, time_s)) + 0.5;
  if (x < f->left - 1)
    return;
  fill_rule (f, x, f->top, 1, f->bottom - f->top + 2, 0.55);
  for (int c = 0; c < f->plot->curve_count; c++) {
    const PelCurve *curve = &f->plot->curves[c];
    if (curve->lane == f->index && curve->style == PEL_CURVE_LINE && values[c] >= f->low
        && values[c] <= f->high) {
      set_ink (f, curve->ink, 1);
      cairo_arc (f->cr, x, y_of (f, values[c]), 3.5, 0, 2 * M_PI);
      cairo_fill (f->cr);
    }
  }

  /* The time, in a pill over the axis's labels. */
  char text[PEL_NUMBER_SIZE];
  const double half_width = pel_text_width (f->layout, format_seconds (text, time_s, 2)) / 2;
  const double middle = fmin (x, f->right + RIGHT_MARGIN - half_width - f->row / 2);
  const double y = f->bottom + 2 + f->row / 2;
  cairo_arc (f->cr, middle - half_width + 2, y, f->row / 2, M_PI_2, 3 * M_PI_2);
  cairo_arc (f->cr, middle + half_width - 2, y, f->row / 2, -M_PI_2, M_PI_2);
  set_ink (f, PEL_INK_FOREGROUND, 1);
  cairo_fill (f->cr);
  set_ink (f, PEL_INK_BACKGROUND, 1);
  pel_text_paint (f->cr, f->layout, text, middle, y, 0.5);
}

static void
draw_note (const Frame *f, const char *note)
{
  pango_layout_set_width (f->layout, (int) (f->look->width - f->left - RIGHT_MARGIN) * PANGO_SCALE);
  pango_layout_set_ellipsize (f->layout, PANGO_ELLIPSIZE_END);
  set_ink (f, PEL_INK_FOREGROUND, DIM);
  pel_text_paint (f->cr, f->layout, note, f->left, f->look->height - 2 - f->row / 2, 0);
  pango_layout_set_width (f->layout, -1);
}

void
pel_plot_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look)
{
  g_autoptr (PangoLayout) layout = pel_text_layout_new (cr, look->font);
  double values[PEL_MAX_CURVES];
  const double time_s = pel_plot_read (plot, look->cursor_s, values);
  for (int i = 0; i < plot->lane_count; i++) {
    Frame frame = lay_out (plot, look, i);
    if (frame.right - frame.left < 10 || frame.bottom - frame.top < 10)
      return;
    frame.cr = cr;
    frame.layout = layout;
    choose_range (&frame);
    draw_value_axis (&frame);
    draw_time_axis (&frame);
    draw_curves (&frame);
    draw_legend (&frame, values);
    if (!isnan (look->cursor_s) && !isnan (time_s))
      draw_cursor (&frame, time_s, values);
    if (i == 0 && pel_plot_note (plot) != NULL)
      draw_note (&frame, pel_plot_note (plot));
  }
}

double
pel_plot_time_at (const PelPlot *plot, const PelPlotLook *look, double x)
{
  for (int i = 0; i < plot->lane_count; i++) {
    const Frame f = lay_out (plot, look, i);
    if (x >= f.left && x < f.right)
      return plot->from_s + (plot->to_s - plot->from_s) * (x - f.left) / (f.right - f.left);
  }
  return NAN;
}
