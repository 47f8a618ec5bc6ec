#include "widgets/plot/run-report.h"

#include "estimator/evaluation/advice.h"
#include "estimator/evaluation/summary.h"
#include "widgets/common/ticks.h"
#include "widgets/plot/plot-export.h"
#include "widgets/plot/top-view.h"

#include <cairo-pdf.h>
#include <glib/gi18n-lib.h>

/* A4, in units of 1/96 inch. */
#define POINTS_PER_UNIT 0.75
#define PAGE_WIDTH 793.7
#define PAGE_HEIGHT 1122.5
#define MARGIN 44.0
#define WIDTH (PAGE_WIDTH - 2 * MARGIN)
#define GAP 12.0
#define HEADING_HEIGHT 17.0
#define NAME_WIDTH 150.0
#define ROW_HEIGHT 17.0
#define MOST_COMMAND_HEIGHT 150.0
#define MOST_CALIBRATION_HEIGHT 165.0

#define TITLE_FONT "Sans Bold 20px"
#define HEADING_FONT "Sans Bold 11px"
#define BODY_FONT "Sans 11px"
#define SMALL_FONT "Sans 9px"
#define CODE_FONT "Monospace 10px"
#define SMALL_CODE_FONT "Monospace 9px"

typedef struct {
  cairo_t *cr;
  const PelPalette *palette;
  PelPlotSubject subject;
  const char *differences[PEL_INK_COUNT]; /* by the pinned runs' inks */
  double top, bottom;                     /* of what is still blank */
} Page;

/* A width of zero leaves the lines as they are; else there are at most `lines` of them. */
static PangoLayout *
set_text (const Page *page, const char *font_name, const char *text, double width, int lines)
{
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string (font_name);
  PangoLayout *layout = pango_cairo_create_layout (page->cr);
  /* Without ligatures, a command can be copied from the page. */
  g_autoptr (PangoAttrList) attributes = pango_attr_list_new ();
  pango_attr_list_insert (attributes, pango_attr_font_features_new ("liga=0,calt=0,tnum=1"));
  pango_layout_set_attributes (layout, attributes);
  pango_context_set_round_glyph_positions (pango_layout_get_context (layout), FALSE);
  pango_layout_set_font_description (layout, font);
  pango_layout_set_text (layout, text, -1);
  if (width > 0) {
    pango_layout_set_width (layout, (int) width * PANGO_SCALE);
    pango_layout_set_height (layout, -lines);
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_single_paragraph_mode (layout, TRUE);
  }
  return layout;
}

static double
height_of (PangoLayout *layout)
{
  int height;
  pango_layout_get_pixel_size (layout, NULL, &height);
  return height;
}

/* Takes the layout, and returns its height. */
static double
put (const Page *page, PangoLayout *layout, double x, double y, double alpha)
{
  const double height = height_of (layout);
  pel_palette_set_source (page->palette, page->cr, PEL_INK_FOREGROUND, alpha);
  cairo_move_to (page->cr, x, y);
  pango_cairo_show_layout (page->cr, layout);
  cairo_new_path (page->cr);
  g_object_unref (layout);
  return height;
}

static void
fill (const Page *page, cairo_rectangle_t area, PelInk ink, double alpha)
{
  pel_palette_set_source (page->palette, page->cr, ink, alpha);
  cairo_rectangle (page->cr, area.x, area.y, area.width, area.height);
  cairo_fill (page->cr);
}

static void
put_paragraph (Page *page, const char *font, const char *text, int lines, double alpha)
{
  page->top += put (page, set_text (page, font, text, WIDTH, lines), MARGIN, page->top, alpha) + 3;
}

static void
put_heading (const Page *page, const char *text, double x, double y)
{
  put (page, set_text (page, HEADING_FONT, text, 0, 0), x, y, 1);
}

static void
put_cell (const Page *page, const char *font, const char *text, int column, int columns)
{
  const double width = (WIDTH - NAME_WIDTH) / columns, gap = 5;
  PangoLayout *layout = set_text (page, font, text, width - gap, 2);
  pango_layout_set_alignment (layout, PANGO_ALIGN_RIGHT);
  put (page, layout, MARGIN + NAME_WIDTH + column * width + gap, page->top, 1);
}

static void
put_score_row (Page *page, const PelPlotRun *run)
{
  const PelSummary s = pel_summarise (run->snapshot->history, page->subject.selection);
  const struct {
    double value;
    int decimals;
  } cells[] = { { (double) s.poses, 0 },
                { s.distance_m, 2 },
                { s.ate_rmse_m, 4 },
                { s.rpe_rmse_m, 4 },
                { 100 * s.drift_per_distance, 2 },
                { s.position_nees, 2 },
                { s.attitude_nees, 2 },
                { s.nis_per_dof, 2 },
                { 100 * s.acceptance, 1 } };
  fill (page, (cairo_rectangle_t){ MARGIN, page->top, WIDTH, 0.5 }, PEL_INK_FOREGROUND, 0.2);
  page->top += 2;
  fill (page, (cairo_rectangle_t){ MARGIN, page->top + 5, 12, 3 },
        run->overlay != NULL ? run->overlay->ink : PEL_INK_ESTIMATE, 1);
  put (page, set_text (page, BODY_FONT, pel_plot_run_label (run), NAME_WIDTH - 8, 1), MARGIN + 18,
       page->top, 1);
  for (size_t i = 0; i < G_N_ELEMENTS (cells); i++) {
    char text[PEL_NUMBER_SIZE];
    put_cell (page, BODY_FONT, pel_format_number (text, cells[i].value, cells[i].decimals), (int) i,
              G_N_ELEMENTS (cells));
  }
  page->top += ROW_HEIGHT - 2;
  const char *differences = run->overlay != NULL ? page->differences[run->overlay->ink] : NULL;
  if (differences != NULL)
    page->top += put (page, set_text (page, SMALL_CODE_FONT, differences, WIDTH - 18, 2),
                      MARGIN + 18, page->top - 1, PEL_DIM)
                 + 1;
}

static void
put_scores (Page *page, const PelPlot *plot)
{
  const char *const headings[] = {
    _ ("Poses"),      _ ("Distance, m"),   _ ("Absolute error, m"), _ ("Relative error,\u00a0m"),
    _ ("Drift, %"),   _ ("Position NEES"), _ ("Attitude NEES"),     _ ("NIS per\u00a0d.o.f."),
    _ ("Accepted, %")
  };
  const PelInterval selection = page->subject.selection;
  char from[PEL_NUMBER_SIZE], to[PEL_NUMBER_SIZE];
  pel_format_number (from, 1e-9 * ((double) selection.from_ns - (double) plot->start_ns), 2);
  pel_format_number (to, 1e-9 * ((double) selection.to_ns - (double) plot->start_ns), 2);
  g_autofree char *range = g_strdup_printf (_ ("From %s to %s s"), from, to);
  put_heading (page, pel_interval_is_whole (selection) ? _ ("Whole run") : range, MARGIN,
               page->top);
  for (size_t i = 0; i < G_N_ELEMENTS (headings); i++)
    put_cell (page, SMALL_FONT, headings[i], (int) i, G_N_ELEMENTS (headings));
  page->top += 27;
  for (int r = 0; r < plot->run_count; r++)
    put_score_row (page, &plot->runs[r]);
  page->top += GAP;
}

/* Above what the foot holds already. Too long a text is set smaller, since none of it may be lost.
 */
static void
put_code (Page *page, const char *heading, const char *font, const char *code, double most_height)
{
  const double padding = 5;
  PangoLayout *layout = set_text (page, font, code, 0, 0);
  int width, height;
  pango_layout_get_pixel_size (layout, &width, &height);
  const double scale = fmin (1, fmin ((WIDTH - 2 * padding) / width, most_height / height));
  const double box_height = scale * height + 2 * padding;
  page->bottom -= box_height;
  fill (page, (cairo_rectangle_t){ MARGIN, page->bottom, WIDTH, box_height }, PEL_INK_FOREGROUND,
        0.05);
  cairo_save (page->cr);
  cairo_translate (page->cr, MARGIN + padding, page->bottom + padding);
  cairo_scale (page->cr, scale, scale);
  put (page, layout, 0, 0, 1);
  cairo_restore (page->cr);
  page->bottom -= HEADING_HEIGHT;
  put_heading (page, heading, MARGIN, page->bottom);
  page->bottom -= GAP / 2;
}

static void
put_settings (Page *page, const PelRunReport *report)
{
  put_code (page, _ ("Calibration"), SMALL_CODE_FONT, report->calibration, MOST_CALIBRATION_HEIGHT);
  if (report->remark != NULL) {
    PangoLayout *layout = set_text (page, SMALL_FONT, report->remark, WIDTH, 2);
    page->bottom -= height_of (layout);
    put (page, layout, MARGIN, page->bottom, PEL_DIM);
    page->bottom -= 3;
  }
  put_code (page, _ ("To repeat this run"), CODE_FONT, report->command, MOST_COMMAND_HEIGHT);
}

static void
put_figure (Page *page, PelPlot *plot, PelPlotKind kind, bool is_from_above, cairo_rectangle_t area)
{
  page->subject.kind = kind;
  pel_plot_update (plot, &page->subject, SIZE_MAX);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string (SMALL_FONT);
  const PelPlotLook look = { .width = area.width + PEL_FRAME_MARGIN,
                             .height = area.height - HEADING_HEIGHT + 2,
                             .palette = page->palette,
                             .font = font,
                             .cursor_s = NAN,
                             .is_bare = true };
  put_heading (page, is_from_above ? _ ("Path from Above") : pel_plot_kind_label (kind), area.x,
               area.y);
  cairo_save (page->cr);
  cairo_translate (page->cr, area.x - 8, area.y + HEADING_HEIGHT - 4);
  (is_from_above ? pel_top_view_draw : pel_plot_draw) (page->cr, plot, &look);
  cairo_restore (page->cr);
}

static void
put_figures (Page *page, PelPlot *plot)
{
  const bool has_truth = plot->run_count > 0 && plot->runs[0].curves->traces[3].has_values;
  const double left = 0.42 * WIDTH, x = MARGIN + left + GAP, right = WIDTH - left - GAP;
  const double row = (page->bottom - page->top) / 4, y = page->top;
  put_figure (page, plot, PEL_PLOT_POSITION, true, (cairo_rectangle_t){ MARGIN, y, left, 2 * row });
  put_figure (page, plot, PEL_PLOT_INNOVATIONS, false, (cairo_rectangle_t){ x, y, right, row });
  put_figure (page, plot, has_truth ? PEL_PLOT_NEES : PEL_PLOT_CORNERS, false,
              (cairo_rectangle_t){ x, y + row, right, row });
  put_figure (page, plot, has_truth ? PEL_PLOT_POSITION_ERROR : PEL_PLOT_POSITION, false,
              (cairo_rectangle_t){ MARGIN, y + 2 * row, WIDTH, row });
  put_figure (page, plot, PEL_PLOT_CONSISTENCY, false,
              (cairo_rectangle_t){ MARGIN, y + 3 * row, WIDTH, row });
}

static void
put_all (Page *page, const PelRunReport *report)
{
  g_autoptr (PelPlot) plot = pel_plot_new ();
  pel_plot_update (plot, &page->subject, SIZE_MAX);
  g_autofree char *subtitle =
      g_strdup_printf (_ ("Estimator: %s · Pelorus %s"), report->estimator, PEL_VERSION);
  put_paragraph (page, TITLE_FONT, report->source, 1, 1);
  put_paragraph (page, BODY_FONT, subtitle, 1, PEL_DIM);
  page->top += GAP;
  put_scores (page, plot);
  g_autofree char *advice = pel_advice_text (pel_advise (&page->subject.snapshot->consistency));
  put_paragraph (page, BODY_FONT, advice, 3, 1);
  page->top += GAP - 3;
  put_settings (page, report);
  put_figures (page, plot);
}

GString *
pel_run_report_to_pdf (const PelRunReport *report, GError **error)
{
  GString *contents = g_string_new (NULL);
  cairo_surface_t *surface = cairo_pdf_surface_create_for_stream (
      pel_append_to_string, contents, POINTS_PER_UNIT * PAGE_WIDTH, POINTS_PER_UNIT * PAGE_HEIGHT);
  cairo_pdf_surface_set_metadata (surface, CAIRO_PDF_METADATA_CREATOR, "Pelorus " PEL_VERSION);
  const PelPlotSubject *given = report->subject;
  Page page = { .cr = cairo_create (surface),
                .palette = pel_palette_get (false),
                .subject = { .kind = PEL_PLOT_POSITION,
                             .axes = given->axes,
                             .snapshot = given->snapshot,
                             .moment_ns = PEL_NO_MOMENT,
                             .selection = given->selection },
                .top = MARGIN - 8,
                .bottom = PAGE_HEIGHT - MARGIN + 8 };
  for (int i = 0; i < given->overlays.count; i++)
    if (!given->overlays.items[i].is_ghost) {
      page.subject.overlays.items[page.subject.overlays.count++] = given->overlays.items[i];
      page.differences[given->overlays.items[i].ink] = report->differences[i];
    }
  cairo_scale (page.cr, POINTS_PER_UNIT, POINTS_PER_UNIT);
  put_all (&page, report);
  const cairo_status_t status = cairo_status (page.cr);
  cairo_destroy (page.cr);
  return pel_finish_surface (surface, status, contents, error);
}
