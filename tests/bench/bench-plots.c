/* What one frame of each plot costs with an hour of history, alone and with five overlays. */
#include "tests/bench/cpu-time.h"
#include "tests/widgets/flight.h"
#include "tests/widgets/picture.h"
#include "widgets/plot/plot-draw.h"

#include "estimator/math/stats.h"

#include <stdio.h>

#define FRAMES 120000
#define WIDTH 1000
#define HEIGHT 200
#define STEADY_DRAWS 30
/* Each draw counts at its best of these, which leaves out what other programs cost it. */
#define ROUNDS 3

typedef struct {
  cairo_t *cr;
  PelPlotLook look;
  PelPlot *plot;
  GArray *costs_ms;
  guint drawn; /* in this round */
} Screen;

/* Updates and paints, as the panel does. Returns whether the plot has caught up. */
static bool
show (Screen *screen, const PelPlotSubject *subject)
{
  const double before_ms = cpu_time_ms ();
  const bool is_whole = pel_plot_update (screen->plot, subject, PEL_PLOT_BUDGET);
  pel_plot_draw (screen->cr, screen->plot, &screen->look);
  const double cost_ms = cpu_time_ms () - before_ms;
  if (screen->drawn == screen->costs_ms->len)
    g_array_append_val (screen->costs_ms, cost_ms);
  double *best_ms = &g_array_index (screen->costs_ms, double, screen->drawn++);
  *best_ms = fmin (*best_ms, cost_ms);
  return is_whole;
}

static void
play_round (Screen *screen, PelPlotSubject subject)
{
  g_autoptr (PelPlot) plot = screen->plot = pel_plot_new ();
  screen->drawn = 0;
  while (!show (screen, &subject))
    continue;
  for (int i = 0; i < STEADY_DRAWS; i++) {
    show (screen, &subject);
    subject.view = pel_plot_move_view (plot, 1.4, 1800, 0);
  }
  subject.view = (PelTimeView){ 0 };
  g_autoptr (Flight) rerun = flight_new (FRAMES);
  for (int i = 0; i < STEADY_DRAWS; i++) {
    flight_advance (rerun, 2000 / 30, PEL_HEALTH_TRACKING);
    g_autoptr (PelSnapshot) snapshot = subject.snapshot = flight_snapshot (rerun);
    show (screen, &subject);
  }
}

static void
measure (Screen *screen, PelPlotSubject subject)
{
  g_array_set_size (screen->costs_ms, 0);
  for (int i = 0; i < ROUNDS; i++)
    play_round (screen, subject);
  printf ("%-15s %d", pel_plot_kind_label (subject.kind), subject.overlays.count);
  double *costs_ms = (void *) screen->costs_ms->data;
  const guint counts[] = { screen->drawn - 2 * STEADY_DRAWS, STEADY_DRAWS, STEADY_DRAWS };
  for (size_t i = 0; i < G_N_ELEMENTS (counts); costs_ms += counts[i++])
    printf ("  %4u %5.1f %5.1f", counts[i], pel_quantile (costs_ms, counts[i], 0.5),
            pel_quantile (costs_ms, counts[i], 1));
  printf ("\n");
}

int
main (void)
{
  PelSnapshot *snapshots[PEL_MAX_RUNS];
  PelOverlays overlays = { .count = PEL_MAX_OVERLAYS };
  for (int i = 0; i < PEL_MAX_RUNS; i++) {
    g_autoptr (Flight) flight = flight_new (FRAMES);
    flight->radius_m = 2 + 0.1 * i;
    flight_advance (flight, FRAMES, PEL_HEALTH_TRACKING);
    snapshots[i] = flight_snapshot (flight);
    if (i < PEL_MAX_OVERLAYS)
      overlays.items[i] = (PelOverlay){ snapshots[i], PEL_INK_PIN + i % 4, i == 4, "Another run" };
  }
  g_autoptr (cairo_surface_t) picture =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, WIDTH, HEIGHT);
  g_autoptr (cairo_t) cr = cairo_create (picture);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans 8");
  g_autoptr (GArray) costs_ms = g_array_new (FALSE, FALSE, sizeof (double));
  Screen screen = {
    cr, { WIDTH, HEIGHT, pel_palette_get (false), font, NAN, 1, false }, NULL, costs_ms, 0
  };
  g_autoptr (PelPlot) empty = pel_plot_new ();
  pel_plot_draw (cr, empty, &screen.look); /* loads the font */

  printf ("%d frames a run at %d×%d. Draws, and their median and worst in ms of CPU.\n"
          "Plot, overlays     Catching up       Zooming in        Re-running\n",
          FRAMES, WIDTH, HEIGHT);
  for (PelPlotKind kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
    PelPlotSubject subject = PEL_NO_SUBJECT;
    subject.kind = kind;
    subject.snapshot = snapshots[PEL_MAX_OVERLAYS];
    measure (&screen, subject);
    subject.overlays = overlays;
    measure (&screen, subject);
  }
  for (int i = 0; i < PEL_MAX_RUNS; i++)
    pel_snapshot_unref (snapshots[i]);
  return 0;
}
