/* The two lanes of the Consistency plot: the innovations' histogram, and their autocorrelation. */
#include "estimator/evaluation/histogram.h"
#include "widgets/common/ticks.h"
#include "widgets/plot/lanes.h"

#include <glib/gi18n-lib.h>

#define NORMAL_POINTS 129
#define BAR_ALPHA 0.55

static const PelConsistency *
present_of (const PelPlot *plot)
{
  static const PelConsistency nothing = { 0 };
  const bool is_there = plot->run_count > 0 && plot->runs[0].overlay == NULL;
  return is_there ? &plot->runs[0].snapshot->consistency : &nothing;
}

static void
add_bar (const PelFrame *f, double middle, double width, double value)
{
  const double left = pel_frame_x (f, middle - width / 2), zero_y = pel_frame_y (f, 0);
  cairo_rectangle (f->cr, left, zero_y, pel_frame_x (f, middle + width / 2) - left,
                   pel_frame_y (f, value) - zero_y);
}

static void
add_vertex (GArray *line, double x, double y)
{
  const PelVertex vertex = { x, y };
  g_array_append_val (line, vertex);
}

typedef void (*Outliner) (const PelConsistency *consistency, GArray *line);

static void
outline_histogram (const PelConsistency *consistency, GArray *line)
{
  for (int bin = 0; consistency->count > 0 && bin < PEL_HISTOGRAM_BINS; bin++)
    add_vertex (line, pel_histogram_middle (bin), pel_histogram_density (consistency, bin));
}

static void
outline_correlation (const PelConsistency *consistency, GArray *line)
{
  for (int lag = 0; lag < PEL_MAX_LAG && consistency->pairs[lag] > 0; lag++)
    add_vertex (line, lag + 1, consistency->correlation[lag]);
}

static void
outline_normal (const PelConsistency *consistency, GArray *line)
{
  for (int i = 0; i < NORMAL_POINTS; i++) {
    const double z = PEL_HISTOGRAM_SIGMAS * (2.0 * i / (NORMAL_POINTS - 1) - 1);
    add_vertex (line, z, pel_normal_density (z));
  }
}

static void
stroke (const PelFrame *f, PelSheet *sheet, Outliner outliner, const PelConsistency *consistency,
        PelPen pen)
{
  g_autoptr (GArray) line = g_array_new (FALSE, FALSE, sizeof (PelVertex));
  outliner (consistency, line);
  pel_frame_map (f, line);
  pel_sheet_stroke (sheet, line, pen);
}

static void
stroke_overlays (const PelFrame *f, PelSheet *sheet, const PelPlot *plot, Outliner outliner)
{
  for (const PelPlotRun *run = plot->runs; run < plot->runs + plot->run_count; run++)
    if (run->overlay != NULL)
      stroke (f, sheet, outliner, &run->snapshot->consistency,
              pel_run_pen (f, run, PEL_INK_ESTIMATE));
}

static void
say_in_middle (const PelFrame *f, const char *text)
{
  pel_frame_set_ink (f, PEL_INK_FOREGROUND, PEL_DIM);
  if (pel_text_width (f->layout, text) < f->right - f->left)
    pel_text_paint (f->cr, f->layout, text, (f->left + f->right) / 2, f->top + f->row, 0.5);
}

void
pel_histogram_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look)
{
  const PelConsistency *present = present_of (plot);
  double peak = pel_normal_density (0);
  for (int r = plot->is_growing && plot->runs[0].overlay == NULL; r < plot->run_count; r++)
    for (int bin = 0; bin < PEL_HISTOGRAM_BINS; bin++)
      peak = fmax (peak, pel_histogram_density (&plot->runs[r].snapshot->consistency, bin));
  f->from = -PEL_HISTOGRAM_SIGMAS;
  f->to = PEL_HISTOGRAM_SIGMAS;
  f->low = 0;
  f->high = 1.08 * peak;
  pel_frame_draw_value_axis (f);
  pel_frame_draw_number_axis (f, "σ");

  for (int bin = 0; present->count > 0 && bin < PEL_HISTOGRAM_BINS; bin++)
    add_bar (f, pel_histogram_middle (bin), 0.85 * PEL_HISTOGRAM_STEP,
             fmin (pel_histogram_density (present, bin), f->high));
  pel_frame_set_ink (f, PEL_INK_ESTIMATE, BAR_ALPHA);
  cairo_fill (f->cr);
  PelSheet *sheet = pel_frame_begin_sheet (f, look->scale);
  stroke_overlays (f, sheet, plot, outline_histogram);
  stroke (f, sheet, outline_normal, NULL, (PelPen){ f->palette->rgb[PEL_INK_TRUTH], 1, 1.2, true });
  pel_sheet_finish (sheet);

  char spread[PEL_NUMBER_SIZE];
  pel_format_number (spread, present->count > 0 ? present->spread : NAN, 2);
  g_autofree char *label = g_strdup_printf (_ ("Innovations, spread %sσ"), spread);
  const double x = pel_frame_legend (f, f->left, PEL_SWATCH_AREA, PEL_INK_ESTIMATE, label);
  pel_frame_legend (f, x, PEL_SWATCH_DASHED, PEL_INK_TRUTH, _ ("Normal curve"));
  if (present->count == 0 && present->updates > 0)
    say_in_middle (f, _ ("This estimator predicts no corners"));
}

static void
draw_bounds (const PelFrame *f, const PelConsistency *consistency)
{
  for (int lag = 0; lag < PEL_MAX_LAG && consistency->pairs[lag] > 0; lag++) {
    const double bound = pel_correlation_bound (consistency, lag);
    add_bar (f, lag + 1, 1, fmin (bound, f->high));
    add_bar (f, lag + 1, 1, fmax (-bound, f->low));
  }
  pel_frame_set_ink (f, PEL_INK_RETIRED, 0.45);
  cairo_fill (f->cr);
}

void
pel_correlation_draw (PelFrame *f, const PelPlot *plot, const PelPlotLook *look)
{
  const PelConsistency *present = present_of (plot);
  f->from = 0.4;
  f->to = PEL_MAX_LAG + 0.6;
  f->low = -0.25;
  f->high = 1.05;
  for (int r = 0; r < plot->run_count; r++)
    for (int lag = 0; lag < PEL_MAX_LAG; lag++)
      if (plot->runs[r].snapshot->consistency.correlation[lag] < f->low)
        f->low = -1.05;
  pel_frame_draw_value_axis (f);
  pel_frame_draw_number_axis (f, "");

  draw_bounds (f, present);
  for (int lag = 0; lag < PEL_MAX_LAG && present->pairs[lag] > 0; lag++)
    add_bar (f, lag + 1, 0.5, present->correlation[lag]);
  pel_frame_set_ink (f, PEL_INK_ESTIMATE, BAR_ALPHA);
  cairo_fill (f->cr);
  PelSheet *sheet = pel_frame_begin_sheet (f, look->scale);
  stroke_overlays (f, sheet, plot, outline_correlation);
  pel_sheet_finish (sheet);

  const double x = pel_frame_legend (f, f->left, PEL_SWATCH_AREA, PEL_INK_ESTIMATE,
                                     _ ("Correlation, by frames apart"));
  pel_frame_legend (f, x, PEL_SWATCH_AREA, PEL_INK_RETIRED, _ ("95 % bounds"));
  if (present->pairs[0] == 0 && present->updates > 1)
    say_in_middle (f, _ ("No corner was predicted twice in a row"));
}
