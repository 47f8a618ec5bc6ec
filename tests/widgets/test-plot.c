#include "estimator/math/stats.h"
#include "tests/support/support.h"
#include "tests/widgets/flight.h"
#include "tests/widgets/picture.h"
#include "widgets/plot/plot-export.h"
#include "widgets/plot/run-report.h"

#include <string.h>

#define HOUR_FRAMES 72000

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelTrace, pel_trace_release)

/* Of samples that are a second apart. */
static GArray *
outline (const PelTrace *trace, guint first, guint end, double slice_s)
{
  g_autofree double *times_s = g_new (double, end);
  for (guint i = 0; i < end; i++)
    times_s[i] = i;
  GArray *line = g_array_new (FALSE, FALSE, sizeof (PelVertex));
  pel_trace_outline (trace, times_s, first, end, slice_s, line);
  return line;
}

static PelVertex
vertex_at (const GArray *line, guint index)
{
  return g_array_index (line, PelVertex, index);
}

static int
count_gaps (const GArray *line)
{
  int gaps = 0;
  for (guint i = 0; i < line->len; i++)
    gaps += isnan (vertex_at (line, i).y) != 0;
  return gaps;
}

static void
test_an_hour_keeps_spikes_gaps_and_detail (void)
{
  g_auto (PelTrace) trace;
  pel_trace_init (&trace, 0, true, 0);
  for (int i = 0; i < HOUR_FRAMES; i++)
    pel_trace_add (&trace, 4e6 + (i == 1234 ? 50 : i == 1235 ? -70 : sin (i)), i == 40000);
  g_autoptr (GArray) whole = outline (&trace, 0, HOUR_FRAMES, 200);
  g_assert_cmpuint (whole->len, <=, 4 * HOUR_FRAMES / 200);
  g_assert_cmpint (count_gaps (whole), ==, 1);
  guint spike = 0;
  while (vertex_at (whole, spike).y != 4e6 + 50)
    spike++;
  g_assert_cmpfloat_with_epsilon (vertex_at (whole, spike).x, 1234, 200);
  g_assert_cmpfloat (vertex_at (whole, spike + 1).y, ==, 4e6 - 70);

  g_autoptr (GArray) close = outline (&trace, 50001, 50101, 0.5);
  g_assert_cmpuint (close->len, ==, 100);
  for (guint i = 0; i < close->len; i++)
    g_assert_cmpfloat_with_epsilon (vertex_at (close, i).y, 4e6 + sin (50001 + i), 1e-6);
}

static void
test_endless_gaps_stay_bounded (void)
{
  g_auto (PelTrace) trace;
  pel_trace_init (&trace, 0, false, 0);
  for (int i = 0; i < 20000; i++)
    pel_trace_add (&trace, i % 2 ? NAN : 1, i % 6 == 0);
  g_autoptr (GArray) line = outline (&trace, 0, 20000, 400);
  g_assert_cmpuint (line->len, <=, 1200);
  g_assert_cmpuint (line->len, >, 100);
}

static void
test_angles_wrap_without_a_jump (void)
{
  g_auto (PelTrace) turning, hovering;
  pel_trace_init (&turning, 360, false, 0);
  pel_trace_init (&hovering, 360, false, 0);
  for (int i = 0; i < 1000; i++) {
    pel_trace_add (&turning, remainder (i, 360), false);
    pel_trace_add (&hovering, i % 2 ? 179.5 : -179.5, false);
  }
  g_autoptr (GArray) turns = outline (&turning, 0, 1000, 8);
  g_autoptr (GArray) hover = outline (&hovering, 0, 1000, 8);
  g_assert_cmpint (count_gaps (turns), ==, 3);
  g_assert_cmpint (count_gaps (hover), ==, 0);
  for (guint i = 1; i < turns->len; i++)
    g_assert_false (fabs (vertex_at (turns, i).y - vertex_at (turns, i - 1).y) > 30);
}

static PelSnapshot *
fly (int frames, double radius_m)
{
  g_autoptr (Flight) flight = flight_new (10000);
  flight->radius_m = radius_m;
  flight_advance (flight, frames, PEL_HEALTH_TRACKING);
  return flight_snapshot (flight);
}

static PelPlotSubject
subject_of (PelSnapshot *snapshot, PelPlotKind kind)
{
  PelPlotSubject subject = PEL_NO_SUBJECT;
  subject.snapshot = snapshot;
  subject.kind = kind;
  return subject;
}

static PelPlot *
plot_of (Flight *flight, PelPlotKind kind, PelAxes axes)
{
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  PelPlotSubject subject = subject_of (snapshot, kind);
  subject.axes = axes;
  PelPlot *plot = pel_plot_new ();
  g_assert_true (pel_plot_update (plot, &subject, SIZE_MAX));
  return plot;
}

static void
test_values (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  flight_advance (flight, 10, PEL_HEALTH_STARTING);
  flight_advance (flight, 90, PEL_HEALTH_TRACKING);
  double values[PEL_MAX_CURVES];

  g_autoptr (PelPlot) errors = plot_of (flight, PEL_PLOT_POSITION_ERROR, PEL_AXES_NED);
  g_assert_cmpfloat_with_epsilon (pel_plot_read (errors, 0, 1.04, values), 1.05, 1e-9);
  g_assert_cmpfloat_with_epsilon (values[4], -0.02, 1e-9);
  g_assert_cmpfloat_with_epsilon (values[5], 0.06, 1e-9);
  pel_plot_read (errors, 0, 0.1, values);
  g_assert_true (isnan (values[4]));

  g_autoptr (PelPlot) attitude = plot_of (flight, PEL_PLOT_ATTITUDE, PEL_AXES_NED);
  const double time_s = pel_plot_read (attitude, 0, attitude->moment_s, values);
  g_assert_cmpfloat_with_epsilon (values[2], -0.3 * time_s / PEL_RAD_PER_DEG, 1e-9);

  g_autoptr (PelPlot) nis = plot_of (flight, PEL_PLOT_INNOVATIONS, PEL_AXES_Z_UP);
  pel_plot_read (nis, 0, 2, values);
  g_assert_cmpfloat_with_epsilon (values[1], pel_chi2_quantile (0.975, 40) / 40, 1e-3);
  g_assert_cmpfloat_with_epsilon (values[2], pel_chi2_quantile (0.025, 40) / 40, 1e-3);
  g_autoptr (PelPlot) nees = plot_of (flight, PEL_PLOT_NEES, PEL_AXES_Z_UP);
  pel_plot_read (nees, 0, 2, values);
  g_assert_cmpfloat_with_epsilon (values[0], 1, 1e-9);
  g_assert_cmpfloat_with_epsilon (values[1], 9.348, 1e-3);
}

static GArray *
first_curve (const PelPlot *plot)
{
  GArray *line = g_array_new (FALSE, FALSE, sizeof (PelVertex));
  pel_run_curves_outline (plot->runs[0].curves, 0, plot->runs[0].snapshot->history, plot->from_s,
                          plot->to_s, 0.3, line);
  return line;
}

static void
test_growing_equals_starting_afresh (void)
{
  g_autoptr (Flight) flight = flight_new (256);
  g_autoptr (PelPlot) grown = pel_plot_new ();
  int unfinished = 0;
  for (int i = 0; i < 60; i++) {
    flight->segment = i / 40;
    flight_advance (flight, 7, PEL_HEALTH_TRACKING);
    g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
    const PelPlotSubject subject = subject_of (snapshot, PEL_PLOT_POSITION);
    while (!pel_plot_update (grown, &subject, 50))
      unfinished++;
  }
  g_assert_cmpint (unfinished, >, 0); /* each thinning is more than one budget's work */
  g_autoptr (PelPlot) fresh = plot_of (flight, PEL_PLOT_POSITION, PEL_AXES_Z_UP);
  g_autoptr (GArray) a = first_curve (grown);
  g_autoptr (GArray) b = first_curve (fresh);
  g_assert_cmpint (count_gaps (a), ==, 1);
  g_assert_cmpmem (a->data, a->len * sizeof (PelVertex), b->data, b->len * sizeof (PelVertex));
}

static void
test_time_view (void)
{
  g_autoptr (PelSnapshot) snapshot = fly (2001, 2);
  PelPlotSubject subject = subject_of (snapshot, PEL_PLOT_POSITION);
  g_autoptr (PelPlot) plot = pel_plot_new ();
  subject.view.span_s = 10;
  subject.moment_ns = 40 * PEL_NS_PER_S;
  pel_plot_update (plot, &subject, 0);
  g_assert_cmpfloat_with_epsilon (plot->from_s, 30, 1e-9);

  subject.view = pel_plot_move_view (plot, 2, 32, 0);
  pel_plot_update (plot, &subject, 0);
  g_assert_cmpfloat_with_epsilon (plot->from_s, 31, 1e-9);
  g_assert_cmpfloat_with_epsilon (plot->to_s, 36, 1e-9);
  g_assert_cmpfloat_with_epsilon (pel_plot_move_view (plot, 1, 0, 1e4).from_s, 95, 1e-9);
  g_assert_cmpfloat (pel_plot_move_view (plot, 1e9, 33, 0).span_s, >, 0.1);
  g_assert_false (pel_plot_move_view (plot, 0.01, 33, 0).is_zoomed);
}

static void
test_overlays_are_aligned (void)
{
  g_autoptr (PelSnapshot) snapshot = fly (100, 2);
  const PelPose T = { so3_exp ((Vec3){ 0, 0, 2 }), { 5, 6, 7 } };
  g_autoptr (PelSeriesWriter) writer = pel_series_writer_new (sizeof (PelHistoryPoint), 100);
  for (size_t i = 0; i < 100; i++) {
    PelHistoryPoint point = *pel_history_at (snapshot->history, i);
    point.state.T_world_from_body = pel_pose_mul (T, point.state.T_world_from_body);
    point.state.velocity_world_mps = mat3_apply (T.R, point.state.velocity_world_mps);
    pel_series_writer_append (writer, &point);
  }
  g_autoptr (PelSnapshot) other = pel_snapshot_new (0, 0);
  other->history = pel_series_writer_view (writer);
  other->calibration = snapshot->calibration;

  const PelPlotKind kinds[] = { PEL_PLOT_POSITION, PEL_PLOT_ATTITUDE, PEL_PLOT_VELOCITY };
  g_autoptr (PelPlot) plot = pel_plot_new ();
  for (size_t k = 0; k < G_N_ELEMENTS (kinds); k++) {
    PelPlotSubject subject = subject_of (snapshot, kinds[k]);
    subject.overlays = (PelOverlays){ 1, { { other, PEL_INK_PIN, false, "Turned" } } };
    while (!pel_plot_update (plot, &subject, 20))
      continue;
    double own[PEL_MAX_CURVES], pinned[PEL_MAX_CURVES];
    pel_plot_read (plot, 0, 4, own);
    pel_plot_read (plot, 1, 4, pinned);
    assert_vec3_near (vec3_load (own), vec3_load (pinned), 1e-9);
    g_assert_cmpint (plot->chart.lane_count, ==, 3);
  }
}

static void
test_missing_truth_is_explained (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  flight->has_truth = false;
  flight_advance (flight, 20, PEL_HEALTH_TRACKING);
  g_autoptr (PelPlot) plot = plot_of (flight, PEL_PLOT_ATTITUDE_ERROR, PEL_AXES_Z_UP);
  g_autofree char *note = pel_plot_note (plot);
  g_assert_nonnull (strstr (note, "no truth"));
  g_assert_false (plot->runs[0].curves->traces[0].has_values);
  g_assert_true (plot->runs[0].curves->traces[1].has_values);
}

/* At twice the scale, lines cover whole pixels. */
static cairo_surface_t *
paint (const PelPlot *plot, int width, int height, double scale)
{
  cairo_surface_t *picture = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, 1800, 480);
  cairo_surface_set_device_scale (picture, 2, 2);
  g_autoptr (cairo_t) cr = cairo_create (picture);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans 9");
  const PelPlotLook look = { width, height, pel_palette_get (false), font, NAN, scale, true };
  pel_plot_draw (cr, plot, &look);
  g_assert_cmpint (cairo_status (cr), ==, CAIRO_STATUS_SUCCESS);
  return picture;
}

/* How much of the first curve shows below the legend. */
static int
count_ink (const PelPlot *plot, int width, int height, double scale)
{
  g_autoptr (cairo_surface_t) picture = paint (plot, width, height, scale);
  return picture_count_ink (picture, &(cairo_rectangle_int_t){ 0, 48, 1800, 432 },
                            pel_palette_get (false), plot->chart.curves[0].ink);
}

static void
test_every_kind_draws (void)
{
  g_autoptr (Flight) flight = flight_new (10000);
  for (int frames = 200; frames <= 5000; frames *= 25) { /* frame by frame, then in blocks */
    flight_advance (flight, frames, PEL_HEALTH_TRACKING);
    for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
      if (kind == PEL_PLOT_CONSISTENCY)
        continue;
      g_autoptr (PelPlot) plot = plot_of (flight, kind, PEL_AXES_Z_UP);
      g_assert_cmpint (count_ink (plot, 900, 240, 2), >, 100);
      g_assert_cmpint (count_ink (plot, 30, 20, 2), ==, 0);
      const PelPlotSubject nothing = subject_of (NULL, kind);
      pel_plot_update (plot, &nothing, 0);
      g_assert_cmpint (count_ink (plot, 900, 240, 2), ==, 0);
    }
  }
}

static void
test_quick_strokes_match_cairo (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  flight_advance (flight, 900, PEL_HEALTH_TRACKING);
  g_autoptr (PelPlot) plot = plot_of (flight, PEL_PLOT_VELOCITY, PEL_AXES_Z_UP);
  g_autoptr (cairo_surface_t) quick = paint (plot, 900, 240, 2);
  g_autoptr (cairo_surface_t) exact = paint (plot, 900, 240, 0);
  const uint32_t *a = (void *) cairo_image_surface_get_data (quick);
  const uint32_t *b = (void *) cairo_image_surface_get_data (exact);
  int inked = 0, different = 0;
  for (int i = 0; i < 1800 * 480; i++) {
    inked += b[i] >> 24 > 200;
    different += abs ((int) (a[i] >> 24) - (int) (b[i] >> 24)) > 128;
  }
  g_assert_cmpint (inked, >, 10000);
  g_assert_cmpint (different, <, inked / 20);
}

/* The axes' labels are compared, to the left and below. */
static void
test_axes_hold_still_over_a_ghost (void)
{
  g_autoptr (PelSnapshot) ghost = fly (1000, 2);
  for (PelPlotKind kind = PEL_PLOT_POSITION; kind <= PEL_PLOT_NEES; kind++) {
    PelPlotSubject subject = subject_of (ghost, kind);
    g_autoptr (PelPlot) plot = pel_plot_new ();
    pel_plot_update (plot, &subject, SIZE_MAX);
    g_autoptr (cairo_surface_t) before = paint (plot, 900, 240, 2);
    const PelRunCurves *known = plot->runs[0].curves;

    g_autoptr (PelSnapshot) rerun = subject.snapshot = fly (30, 2);
    subject.overlays = (PelOverlays){ 1, { { .snapshot = ghost, .is_ghost = true } } };
    g_assert_true (pel_plot_update (plot, &subject, 40));
    g_assert_true (plot->runs[1].curves == known);
    g_autoptr (cairo_surface_t) after = paint (plot, 900, 240, 2);
    for (size_t y = 48; y < 480; y++) {
      const size_t start = y * 1800 * 4, length = y < 442 ? 96 * 4 : 1800 * 4;
      g_assert_cmpmem (cairo_image_surface_get_data (before) + start, length,
                       cairo_image_surface_get_data (after) + start, length);
    }
  }
}

static GString *export(const PelPlotSubject *subject, PelPlotFormat format)
{
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans 9");
  const PelPlotLook look = { .width = 800, .palette = pel_palette_get (false), .font = font };
  g_autoptr (PelPlotPicture) picture = pel_plot_picture_new (subject, &look);
  GString *contents = pel_plot_export (picture, format, NULL);
  g_assert_nonnull (contents);
  return contents;
}

static void
assert_report_is_one_page (const PelPlotSubject *subject)
{
  const PelRunReport report = { "<b>a & b",           "vio",     subject,
                                "pelorus-cli run a",  "camera:", NULL,
                                { "--estimator map" } };
  g_autoptr (GString) pdf = pel_run_report_to_pdf (&report, NULL);
  g_assert_true (g_str_has_prefix (pdf->str, "%PDF-"));
  g_assert_cmpuint (pdf->len, >, 10000);
  g_assert_null (memmem (pdf->str, pdf->len, "/Count 2", 8));
}

static void
test_export (void)
{
  g_autoptr (PelSnapshot) snapshot = fly (400, 2);
  g_autoptr (PelSnapshot) other = fly (400, 3);
  other->consistency = (PelConsistency){
    .count = 8, .histogram = { [32] = 8 }, .correlation = { 0.5F }, .pairs = { 4 }
  };
  PelPlotSubject subject = subject_of (snapshot, PEL_PLOT_VELOCITY);
  subject.overlays = (PelOverlays){ 1, { { other, PEL_INK_PIN, false, "=\"a\", <b>" } } };
  subject.view = (PelTimeView){ 0.1, true, 0 };
  g_autoptr (GString) csv = export(&subject, PEL_PLOT_CSV);
  g_auto (GStrv) lines = g_strsplit (csv->str, "\n", 0);
  g_assert_cmpuint (g_strv_length (lines), ==, 1 + 2 * 3 + 1);
  g_assert_cmpstr (lines[0], ==, "run,time_s,x_mps,y_mps,z_mps");
  g_assert_cmpstr (lines[1], ==, "\"Current\",0,0.6,0,0");
  g_assert_cmpstr (lines[4], ==, "\"'=\"\"a\"\", <b>\",0,0.9,0,0");

  for (subject.kind = 0; subject.kind < PEL_PLOT_KIND_COUNT; subject.kind++) {
    g_autoptr (GString) svg = export(&subject, PEL_PLOT_SVG);
    g_autoptr (GMarkupParseContext) parser =
        g_markup_parse_context_new (&(GMarkupParser){ 0 }, 0, NULL, NULL);
    g_assert_true (g_markup_parse_context_parse (parser, svg->str, -1, NULL));
    g_assert_nonnull (strstr (svg->str, "stroke-width"));
    g_assert_null (strstr (svg->str, "<image"));
  }
  subject.kind = PEL_PLOT_CONSISTENCY;
  g_autoptr (GString) table = export(&subject, PEL_PLOT_CSV);
  g_assert_nonnull (strstr (table->str, ",0.0625,8,0.398"));
  g_assert_true (g_str_has_suffix (table->str, ",,,,1,0.5,0.98\n"));
  g_autoptr (GString) png = export(&subject, PEL_PLOT_PNG);
  g_assert_true (g_str_has_prefix (png->str, "\x89PNG"));
  assert_report_is_one_page (&subject);
}

static void
test_a_runaway_estimate_draws (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  const double radii_m[] = { 2, 1e150, NAN, INFINITY, 1e308 };
  for (size_t i = 0; i < G_N_ELEMENTS (radii_m); i++) {
    flight->radius_m = radii_m[i];
    flight_advance (flight, 60, PEL_HEALTH_DEGRADED);
    g_autoptr (PelPlot) plot = plot_of (flight, PEL_PLOT_POSITION, PEL_AXES_Z_UP);
    g_assert_cmpint (count_ink (plot, 900, 240, 2), >, 0);
    assert_report_is_one_page (&plot->subject);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/widgets/plot/an-hour-keeps-spikes-gaps-and-detail",
                   test_an_hour_keeps_spikes_gaps_and_detail);
  g_test_add_func ("/widgets/plot/endless-gaps-stay-bounded", test_endless_gaps_stay_bounded);
  g_test_add_func ("/widgets/plot/angles-wrap-without-a-jump", test_angles_wrap_without_a_jump);
  g_test_add_func ("/widgets/plot/values", test_values);
  g_test_add_func ("/widgets/plot/growing-equals-starting-afresh",
                   test_growing_equals_starting_afresh);
  g_test_add_func ("/widgets/plot/time-view", test_time_view);
  g_test_add_func ("/widgets/plot/overlays-are-aligned", test_overlays_are_aligned);
  g_test_add_func ("/widgets/plot/missing-truth-is-explained", test_missing_truth_is_explained);
  g_test_add_func ("/widgets/plot/every-kind-draws", test_every_kind_draws);
  g_test_add_func ("/widgets/plot/quick-strokes-match-cairo", test_quick_strokes_match_cairo);
  g_test_add_func ("/widgets/plot/axes-hold-still-over-a-ghost", test_axes_hold_still_over_a_ghost);
  g_test_add_func ("/widgets/plot/export", test_export);
  g_test_add_func ("/widgets/plot/a-runaway-estimate-draws", test_a_runaway_estimate_draws);
  return g_test_run ();
}
