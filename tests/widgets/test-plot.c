#include "tests/widgets/flight.h"
#include "tests/widgets/picture.h"
#include "widgets/plot/plot-draw.h"

#include <string.h>

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelTrace, pel_trace_release)

static const PelTraceBin *
bin_at (const PelTrace *trace, guint index)
{
  return &g_array_index (trace->bins, PelTraceBin, index);
}

static int
count_runs (const PelTrace *trace)
{
  int runs = 0;
  for (guint i = 0; i < trace->bins->len; i++)
    runs += bin_at (trace, i)->follows_gap;
  return runs;
}

static void
test_an_hour_keeps_spikes_and_gaps (void)
{
  g_auto (PelTrace) trace, coarse;
  pel_trace_init (&trace, 500, 0);
  pel_trace_init (&coarse, 0, 0);
  for (int i = 0; i < 72000; i++)
    pel_trace_add (&trace, i * 0.05, i == 1234 ? 50 : i == 1235 ? -70 : i == 40000 ? NAN : sin (i));
  g_assert_cmpuint (trace.bins->len, <=, 500);
  g_assert_cmpuint (trace.bins->len, >, 250);

  pel_trace_coarsen (&trace, 100, &coarse);
  g_assert_cmpuint (coarse.bins->len, <=, 37);
  g_assert_cmpint (count_runs (&coarse), ==, 2);
  g_assert_cmpfloat (bin_at (&coarse, 0)->high.value, ==, 50);
  g_assert_cmpfloat (bin_at (&coarse, 0)->high.time_s, ==, 1234 * 0.05);
  g_assert_cmpfloat (bin_at (&coarse, 0)->low.value, ==, -70);
}

static void
test_endless_gaps_stay_bounded (void)
{
  g_auto (PelTrace) trace;
  pel_trace_init (&trace, 100, 0);
  for (int i = 0; i < 20000; i++)
    pel_trace_add (&trace, (i % 1000 == 0 ? i - 5 : i) * 0.05, i % 2 ? NAN : 1);
  g_assert_cmpuint (trace.bins->len, <=, 100);
  g_assert_cmpuint (trace.bins->len, >, 30);
}

static void
test_angles_wrap_without_a_jump (void)
{
  g_auto (PelTrace) turning, hovering;
  pel_trace_init (&turning, 100, 360);
  pel_trace_init (&hovering, 100, 360);
  for (int i = 0; i < 1000; i++) {
    pel_trace_add (&turning, i, remainder (i, 360));
    pel_trace_add (&hovering, i, i % 2 ? 179.5 : -179.5);
  }
  g_assert_cmpint (count_runs (&turning), ==, 4);
  g_assert_cmpint (count_runs (&hovering), ==, 1);
  for (guint i = 0; i < turning.bins->len; i++)
    g_assert_cmpfloat (bin_at (&turning, i)->high.value - bin_at (&turning, i)->low.value, <, 30);
}

static PelPlot *
plot_of (Flight *flight, PelPlotKind kind, PelAxes axes, double span_s)
{
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  PelPlot *plot = pel_plot_new (kind, axes, span_s);
  pel_plot_update (plot, snapshot);
  return plot;
}

static void
test_values_follow_the_axes (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  flight_advance (flight, 10, PEL_HEALTH_STARTING);
  flight_advance (flight, 90, PEL_HEALTH_TRACKING);
  double values[PEL_MAX_CURVES];

  g_autoptr (PelPlot) errors = plot_of (flight, PEL_PLOT_POSITION_ERROR, PEL_AXES_NED, 0);
  g_assert_cmpfloat_with_epsilon (pel_plot_read (errors, 1.04, values), 1.05, 1e-9);
  g_assert_cmpfloat_with_epsilon (values[4], -0.02, 1e-9);
  g_assert_cmpfloat_with_epsilon (values[5], 0.06, 1e-9);
  pel_plot_read (errors, 0.1, values);
  g_assert_true (isnan (values[4]));

  g_autoptr (PelPlot) attitude = plot_of (flight, PEL_PLOT_ATTITUDE, PEL_AXES_NED, 0);
  const double time_s = pel_plot_read (attitude, NAN, values);
  g_assert_cmpfloat_with_epsilon (values[2], -0.3 * time_s / PEL_RAD_PER_DEG, 1e-9);
}

static void
test_growing_equals_starting_afresh (void)
{
  g_autoptr (Flight) flight = flight_new (256);
  g_autoptr (PelPlot) grown = pel_plot_new (PEL_PLOT_POSITION, PEL_AXES_Z_UP, 0);
  for (int i = 0; i < 60; i++) {
    flight->segment = i / 40;
    flight_advance (flight, 7, PEL_HEALTH_TRACKING);
    g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
    pel_plot_update (grown, snapshot);
  }
  g_autoptr (PelPlot) fresh = plot_of (flight, PEL_PLOT_POSITION, PEL_AXES_Z_UP, 0);
  const PelTrace *a = &grown->curves[0].trace, *b = &fresh->curves[0].trace;
  g_assert_cmpint (count_runs (a), ==, 2);
  g_assert_cmpuint (a->bins->len, ==, b->bins->len);
  for (guint i = 0; i < a->bins->len; i++)
    g_assert_cmpfloat (bin_at (a, i)->low.value, ==, bin_at (b, i)->low.value);

  g_autoptr (PelPlot) recent = plot_of (flight, PEL_PLOT_POSITION, PEL_AXES_Z_UP, 2);
  g_assert_cmpfloat_with_epsilon (recent->from_s, grown->to_s - 2, 1e-9);
  g_assert_cmpuint (recent->curves[0].trace.bins->len, <=, 42);
}

static void
test_missing_truth_is_explained (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  flight->has_truth = false;
  flight_advance (flight, 20, PEL_HEALTH_TRACKING);
  g_autoptr (PelPlot) plot = plot_of (flight, PEL_PLOT_ATTITUDE_ERROR, PEL_AXES_Z_UP, 0);
  g_assert_nonnull (strstr (pel_plot_note (plot), "no truth"));
  g_assert_cmpuint (plot->curves[0].trace.bins->len, ==, 0);
  g_assert_cmpuint (plot->curves[1].trace.bins->len, ==, 20);
}

/* How much of the first curve shows below the legend. At twice the scale, lines cover whole pixels.
 */
static int
paint (const PelPlot *plot, int width, int height)
{
  g_autoptr (cairo_surface_t) picture = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, 1800, 480);
  cairo_surface_set_device_scale (picture, 2, 2);
  g_autoptr (cairo_t) cr = cairo_create (picture);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans 9");
  const PelPlotLook look = { width, height, pel_palette_get (false), font, 2 };
  pel_plot_draw (cr, plot, &look);
  g_assert_cmpint (cairo_status (cr), ==, CAIRO_STATUS_SUCCESS);
  return picture_count_ink (picture, &(cairo_rectangle_int_t){ 0, 48, 1800, 432 }, look.palette,
                            plot->curves[0].ink);
}

static void
test_every_kind_draws (void)
{
  g_autoptr (Flight) flight = flight_new (10000);
  for (int frames = 200; frames <= 5000; frames *= 25) { /* as a line, then as bars */
    flight_advance (flight, frames, PEL_HEALTH_TRACKING);
    for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
      g_autoptr (PelPlot) plot = plot_of (flight, kind, PEL_AXES_Z_UP, 0);
      g_assert_cmpint (paint (plot, 900, 240), >, 100);
      g_assert_cmpint (paint (plot, 30, 20), ==, 0);
      pel_plot_update (plot, NULL);
      g_assert_cmpint (paint (plot, 900, 240), ==, 0);
    }
  }
}

static void
test_a_runaway_estimate_draws (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  const double radii_m[] = { 2, 1e150, NAN, INFINITY, 1e308 };
  for (size_t i = 0; i < G_N_ELEMENTS (radii_m); i++) {
    flight->radius_m = radii_m[i];
    flight_advance (flight, 60, PEL_HEALTH_DEGRADED);
    g_autoptr (PelPlot) plot = plot_of (flight, PEL_PLOT_POSITION, PEL_AXES_Z_UP, 0);
    g_assert_cmpint (paint (plot, 900, 240), >, 0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/widgets/plot/an-hour-keeps-spikes-and-gaps",
                   test_an_hour_keeps_spikes_and_gaps);
  g_test_add_func ("/widgets/plot/endless-gaps-stay-bounded", test_endless_gaps_stay_bounded);
  g_test_add_func ("/widgets/plot/angles-wrap-without-a-jump", test_angles_wrap_without_a_jump);
  g_test_add_func ("/widgets/plot/values-follow-the-axes", test_values_follow_the_axes);
  g_test_add_func ("/widgets/plot/growing-equals-starting-afresh",
                   test_growing_equals_starting_afresh);
  g_test_add_func ("/widgets/plot/missing-truth-is-explained", test_missing_truth_is_explained);
  g_test_add_func ("/widgets/plot/every-kind-draws", test_every_kind_draws);
  g_test_add_func ("/widgets/plot/a-runaway-estimate-draws", test_a_runaway_estimate_draws);
  return g_test_run ();
}
