#include "widgets/plot/top-view.h"

#include "widgets/plot/lanes.h"

#include <glib/gi18n-lib.h>

#define LEAST_RANGE_M 0.1
#define FARTHEST_M 1e12
/* A step shorter than this, in units of the page, waits for the next. */
#define LEAST_STEP 0.4

/* To the right and upwards: x and y, or east and north. */
static GArray *
collect_path (const PelPlot *plot, const PelPlotRun *run, bool is_truth)
{
  GArray *path = g_array_new (FALSE, FALSE, sizeof (PelVertex));
  const PelSeries *history = run->snapshot->history;
  const int across = plot->chart.axes == PEL_AXES_NED, first = is_truth ? 3 : 0;
  for (size_t i = 0; i < pel_series_count (history); i++) {
    const PelHistoryPoint *point = pel_history_at (history, i);
    double values[PEL_MAX_CURVES];
    pel_chart_sample (&plot->chart, &run->curves->viewpoint, point, values);
    const PelVertex gap = { NAN, NAN },
                    vertex = { values[first + across], values[first + !across] };
    if (i > 0 && pel_history_at (history, i - 1)->state.segment != point->state.segment)
      g_array_append_val (path, gap);
    g_array_append_vals (path, hypot (vertex.x, vertex.y) < FARTHEST_M ? &vertex : &gap, 1);
  }
  return path;
}

/* Both axes get the same scale. */
static void
choose_ranges (PelFrame *f, GArray *const *paths, int count)
{
  PelVertex low = { INFINITY, INFINITY }, high = { -INFINITY, -INFINITY };
  for (int p = 0; p < count; p++)
    for (guint i = 0; i < paths[p]->len; i++) {
      const PelVertex vertex = g_array_index (paths[p], PelVertex, i);
      low = (PelVertex){ fmin (low.x, vertex.x), fmin (low.y, vertex.y) };
      high = (PelVertex){ fmax (high.x, vertex.x), fmax (high.y, vertex.y) };
    }
  if (low.x > high.x)
    low = high = (PelVertex){ 0, 0 };
  const double width = f->right - f->left, height = f->bottom - f->top;
  const double half_scale_m =
      0.55 * fmax (fmax (high.x - low.x, LEAST_RANGE_M) / width, (high.y - low.y) / height);
  f->from = (low.x + high.x) / 2 - half_scale_m * width;
  f->to = (low.x + high.x) / 2 + half_scale_m * width;
  f->low = (low.y + high.y) / 2 - half_scale_m * height;
  f->high = (low.y + high.y) / 2 + half_scale_m * height;
}

static void
stroke_path (const PelFrame *f, PelSheet *sheet, GArray *path, PelPen pen)
{
  pel_frame_map (f, path);
  PelVertex *vertices = (void *) path->data;
  guint kept = 0;
  for (guint i = 0; i < path->len; i++)
    if (kept == 0
        || !(hypot (vertices[i].x - vertices[kept - 1].x, vertices[i].y - vertices[kept - 1].y)
             < LEAST_STEP))
      vertices[kept++] = vertices[i];
  pel_sheet_stroke (sheet, g_array_set_size (path, kept), pen);
}

void
pel_top_view_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look)
{
  g_autoptr (PangoLayout) layout = pel_text_layout_new (cr, look->font);
  PelFrame f = {
    .cr = cr, .layout = layout, .palette = look->palette, .row = pel_frame_row_height (look->font)
  };
  const int count = plot->run_count;
  if (count == 0
      || !pel_frame_place (&f, (cairo_rectangle_t){ 0, 0, look->width, look->height }, true))
    return;
  GArray *paths[PEL_MAX_RUNS + 1];
  for (int r = 0; r <= count; r++)
    paths[r] = collect_path (plot, &plot->runs[r % count], r == count);
  choose_ranges (&f, paths, count + 1);
  pel_frame_draw_value_axis (&f);
  pel_frame_draw_number_axis (&f, "");

  PelSheet *sheet = pel_frame_begin_sheet (&f, 0);
  for (int r = count; r >= 0; r--) {
    stroke_path (&f, sheet, paths[r],
                 r == count ? (PelPen){ f.palette->rgb[PEL_INK_TRUTH], 0.8, 1, true }
                            : pel_run_pen (&f, &plot->runs[r], PEL_INK_ESTIMATE));
    g_array_unref (paths[r]);
  }
  pel_sheet_finish (sheet);

  const int across = plot->chart.axes == PEL_AXES_NED;
  g_autofree char *title = g_strdup_printf (_ ("%s to the right and %s up, m"),
                                            pel_axes_label (plot->chart.axes, across),
                                            pel_axes_label (plot->chart.axes, !across));
  const double x =
      pel_frame_legend (&f, pel_frame_title_x (&f), PEL_SWATCH_NONE, PEL_INK_FOREGROUND, title);
  if (plot->runs[0].curves->traces[3].has_values)
    pel_frame_legend (&f, x + f.row / 2, PEL_SWATCH_DASHED, PEL_INK_TRUTH, _ ("Truth"));
}
