#include "widgets/plot/plot-export.h"

#include "estimator/evaluation/histogram.h"

#include <cairo-svg.h>
#include <glib/gi18n-lib.h>
#include <string.h>

#define LEAST_WIDTH 720
#define LEAST_HEIGHT 280
#define PNG_SCALE 2

const char *
pel_plot_format_suffix (PelPlotFormat format)
{
  static const char *const suffixes[PEL_PLOT_FORMAT_COUNT] = { "svg", "png", "csv" };
  return suffixes[format];
}

PelPlotPicture *
pel_plot_picture_new (const PelPlotSubject *subject, const PelPlotLook *look)
{
  PelPlotPicture *picture = g_new0 (PelPlotPicture, 1);
  pel_plot_subject_set (&picture->subject, subject);
  picture->font = pango_font_description_copy (look->font);
  picture->look = (PelPlotLook){ .width = fmax (look->width, LEAST_WIDTH),
                                 .height = fmax (look->height, LEAST_HEIGHT),
                                 .palette = look->palette,
                                 .font = picture->font,
                                 .cursor_s = NAN };
  return picture;
}

void
pel_plot_picture_free (PelPlotPicture *picture)
{
  pel_plot_subject_clear (&picture->subject);
  pango_font_description_free (picture->font);
  g_free (picture);
}

cairo_status_t
pel_append_to_string (void *string, const unsigned char *data, unsigned int length)
{
  g_string_append_len (string, (const char *) data, length);
  return CAIRO_STATUS_SUCCESS;
}

GString *
pel_finish_surface (cairo_surface_t *surface, cairo_status_t status, GString *contents,
                    GError **error)
{
  cairo_surface_finish (surface);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  if (status == CAIRO_STATUS_SUCCESS)
    return contents;
  g_string_free (contents, TRUE);
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_FAILED, _ ("It could not be drawn: %s."),
               cairo_status_to_string (status));
  return NULL;
}

static GString *
export_picture (const PelPlot *plot, const PelPlotLook *look, bool is_svg, GError **error)
{
  GString *contents = g_string_new (NULL);
  cairo_surface_t *surface;
  if (is_svg) {
    surface = cairo_svg_surface_create_for_stream (pel_append_to_string, contents, look->width,
                                                   look->height);
    cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PX);
  } else {
    surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, (int) (PNG_SCALE * look->width),
                                          (int) (PNG_SCALE * look->height));
    cairo_surface_set_device_scale (surface, PNG_SCALE, PNG_SCALE);
  }
  cairo_t *cr = cairo_create (surface);
  pel_palette_set_source (look->palette, cr, PEL_INK_BACKGROUND, 1);
  cairo_paint (cr);
  pel_plot_draw (cr, plot, look);
  cairo_status_t status = cairo_status (cr);
  cairo_destroy (cr);
  if (!is_svg && status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream (surface, pel_append_to_string, contents);
  return pel_finish_surface (surface, status, contents, error);
}

/* Quoted, and with an apostrophe before what a spreadsheet would take for a formula. */
static char *
quote_label (const PelPlotRun *run)
{
  GString *text = g_string_new (pel_plot_run_label (run));
  g_string_replace (text, "\"", "\"\"", 0);
  if (text->len > 0 && strchr ("=+-@\t\r", text->str[0]) != NULL)
    g_string_prepend_c (text, '\'');
  g_string_prepend_c (text, '"');
  return g_string_free (g_string_append_c (text, '"'), FALSE);
}

/* A missing value is an empty field. */
static void
append_row (GString *csv, const char *start, const double *values, int count)
{
  g_string_append (csv, start);
  for (int i = 0; i < count; i++) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_c (csv, ',');
    if (isfinite (values[i]))
      g_string_append (csv, g_ascii_formatd (number, sizeof number, "%.12g", values[i]));
  }
  g_string_append_c (csv, '\n');
}

static void
append_frames (GString *csv, const PelPlot *plot, const PelPlotRun *run, const char *label)
{
  const PelSeries *history = run->snapshot->history;
  for (size_t i = 0; i < pel_series_count (history); i++) {
    const PelHistoryPoint *point = pel_history_at (history, i);
    double row[1 + PEL_MAX_CURVES] = { pel_seconds (point->state.time_ns - plot->start_ns) };
    /* Rounding, or a time offset, must not cost the whole view its first or last frame. */
    const bool is_whole = plot->subject.view.span_s == 0;
    if (!is_whole && (row[0] < plot->from_s - 1e-9 || row[0] > plot->to_s + 1e-9))
      continue;
    pel_chart_sample (&plot->chart, &run->curves->viewpoint, point, row + 1);
    append_row (csv, label, row, 1 + plot->chart.curve_count);
  }
}

static void
append_consistency (GString *csv, const PelConsistency *consistency, const char *label)
{
  for (int bin = 0; consistency->count > 0 && bin < PEL_HISTOGRAM_BINS; bin++) {
    const double z = pel_histogram_middle (bin), density = pel_histogram_density (consistency, bin);
    append_row (csv, label, (double[]){ z, density, pel_normal_density (z), NAN, NAN, NAN }, 6);
  }
  for (int lag = 0; lag < PEL_MAX_LAG && consistency->pairs[lag] > 0; lag++)
    append_row (csv, label,
                (double[]){ NAN, NAN, NAN, lag + 1, consistency->correlation[lag],
                            pel_correlation_bound (consistency, lag) },
                6);
}

static GString *
export_table (const PelPlot *plot)
{
  const bool has_time = plot->chart.kind != PEL_PLOT_CONSISTENCY;
  GString *csv = g_string_new (
      has_time ? "run,time_s"
               : "run,innovation_sigmas,density,normal_density,lag_frames,correlation,bound");
  for (int c = 0; c < plot->chart.curve_count; c++)
    g_string_append_printf (csv, ",%s", plot->chart.curves[c].key);
  g_string_append_c (csv, '\n');
  for (const PelPlotRun *run = plot->runs; run < plot->runs + plot->run_count; run++) {
    g_autofree char *label = quote_label (run);
    if (has_time)
      append_frames (csv, plot, run, label);
    else
      append_consistency (csv, &run->snapshot->consistency, label);
  }
  return csv;
}

GString *
pel_plot_export (const PelPlotPicture *picture, PelPlotFormat format, GError **error)
{
  g_autoptr (PelPlot) plot = pel_plot_new ();
  pel_plot_update (plot, &picture->subject, SIZE_MAX);
  if (format == PEL_PLOT_CSV)
    return export_table (plot);
  return export_picture (plot, &picture->look, format == PEL_PLOT_SVG, error);
}
