#include "widgets/plot/plot-draw.h"

#include "widgets/plot/lanes.h"

#define MAX_COLUMNS 3

static int
count_lanes (const PelPlot *plot)
{
  return plot->chart.kind == PEL_PLOT_CONSISTENCY ? 2 : plot->chart.lane_count;
}

/* The lanes fill rows of up to three, from `top` to `bottom`. */
static bool
place_lane (PelFrame *f, const PelPlot *plot, const PelPlotLook *look, int lane, double top,
            double bottom)
{
  const int columns = MIN (count_lanes (plot), MAX_COLUMNS);
  const int rows = count_lanes (plot) / columns, row = lane / columns;
  const double width = look->width / columns, labels = f->row + 2;
  const double height = (bottom - top - labels) / rows;
  const bool is_last = row == rows - 1;
  const cairo_rectangle_t cell = { lane % columns * width, top + row * height, width,
                                   height + (is_last ? labels : 0) };
  return pel_frame_place (f, cell, is_last);
}

/* At the foot, on one line or two. Returns its top. */
static double
draw_note (const PelFrame *f, const PelPlotLook *look, const char *note)
{
  const double left = 0.7 * f->row, width = look->width - left - PEL_FRAME_MARGIN;
  if (width < f->row || look->height < 5 * f->row)
    return look->height;
  pango_layout_set_width (f->layout, (int) width * PANGO_SCALE);
  pango_layout_set_height (f->layout, look->height > 8 * f->row ? -2 : -1);
  pango_layout_set_ellipsize (f->layout, PANGO_ELLIPSIZE_END);
  pango_layout_set_text (f->layout, note, -1);
  const double height = pango_layout_get_line_count (f->layout) * f->row;
  pel_frame_set_ink (f, PEL_INK_FOREGROUND, 0.8);
  pel_text_paint (f->cr, f->layout, note, left, look->height - 2 - height / 2, 0);
  pango_layout_set_width (f->layout, -1);
  pango_layout_set_height (f->layout, -1);
  pango_layout_set_ellipsize (f->layout, PANGO_ELLIPSIZE_NONE);
  return look->height - height;
}

void
pel_plot_draw (cairo_t *cr, const PelPlot *plot, const PelPlotLook *look)
{
  g_autoptr (PangoLayout) layout = pel_text_layout_new (cr, look->font);
  pango_layout_set_single_paragraph_mode (layout, TRUE);
  PelFrame frame = {
    .cr = cr, .layout = layout, .palette = look->palette, .row = pel_frame_row_height (look->font)
  };
  g_autofree char *note = look->is_bare ? NULL : pel_plot_note (plot);
  const double bottom = note != NULL ? draw_note (&frame, look, note) : look->height;
  double top = 0;
  if (plot->chart.is_split && !look->is_bare
      && pel_frame_place (&frame, (cairo_rectangle_t){ 0, 0, look->width, bottom }, true)) {
    pel_run_legend_draw (&frame, plot);
    top = frame.row;
  }

  const int count = count_lanes (plot);
  for (int lane = 0; lane < count && place_lane (&frame, plot, look, lane, top, bottom); lane++) {
    if (plot->chart.kind == PEL_PLOT_CONSISTENCY) {
      (lane == 0 ? pel_histogram_draw : pel_correlation_draw) (&frame, plot, look);
      continue;
    }
    const bool has_time_labels = lane >= count - MAX_COLUMNS;
    pel_time_lane_draw (&frame, plot, look, lane, has_time_labels);
    pel_lane_legend_draw (&frame, plot, look, lane, has_time_labels);
  }
}

double
pel_plot_time_at (const PelPlot *plot, const PelPlotLook *look, double x)
{
  PelFrame f = { .row = pel_frame_row_height (look->font) };
  for (int lane = 0; lane < plot->chart.lane_count; lane++)
    if (place_lane (&f, plot, look, lane, 0, look->height) && x >= f.left && x <= f.right)
      return plot->from_s + (plot->to_s - plot->from_s) * (x - f.left) / (f.right - f.left);
  return NAN;
}

double
pel_plot_slice_s (const PelPlot *plot, const PelPlotLook *look)
{
  PelFrame f = { .row = pel_frame_row_height (look->font) };
  place_lane (&f, plot, look, 0, 0, look->height);
  return (plot->to_s - plot->from_s) / fmax (f.right - f.left, 1);
}
