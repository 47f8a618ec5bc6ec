/* Times re-runs of a whole recording in the real window, by the wall clock.
 *
 * usage: bench-rerun RECORDING */
#include "tests/gui/harness.h"
#include "widgets/plot-panel.h"

#define CHANGES 20
#define DRAG_STEPS 120
#define DRAG_STEP_MS 16
/* Shorter turns of the main loop did nothing to speak of, and would flatter the percentile. */
#define LEAST_TURN_MS 0.1

static const char *recording;
static Fixture *shown;

static struct {
  GArray *turns_ms; /* of the main loop, less what the window's renderer took to rasterise */
  double woke_ms, paint_ms, building_ms, rasterising_ms;
  uint64_t old_generation;
  double first_shown_ms; /* when a pose of a newer run had first been painted */
} meter;

static void (*window_snapshot) (GtkWidget *widget, GtkSnapshot *snapshot);

static double
now_ms (void)
{
  return 1e-3 * (double) g_get_monotonic_time ();
}

static const PelSnapshot *
on_show (void)
{
  return pel_plot_panel_get_subject (find_widget (shown->window, PEL_TYPE_PLOT_PANEL, NULL))
      ->snapshot;
}

static int
timed_poll (GPollFD *descriptors, guint count, int timeout_ms)
{
  const double turn_ms = now_ms () - meter.woke_ms - meter.rasterising_ms;
  if (turn_ms >= LEAST_TURN_MS)
    g_array_append_val (meter.turns_ms, turn_ms);
  const int ready = g_poll (descriptors, count, timeout_ms);
  meter.woke_ms = now_ms ();
  meter.rasterising_ms = 0;
  return ready;
}

/* All the widgets' drawing code runs in here, the 3-D view's calls of OpenGL too. */
static void
timed_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  const double start_ms = now_ms ();
  window_snapshot (widget, snapshot);
  meter.building_ms += now_ms () - start_ms;
}

static gboolean
before_paint (GSignalInvocationHint *hint, guint count, const GValue *values, gpointer data)
{
  meter.paint_ms = now_ms ();
  meter.building_ms = 0;
  return TRUE;
}

static void
after_paint (GdkFrameClock *clock)
{
  meter.rasterising_ms += now_ms () - meter.paint_ms - meter.building_ms;
  const PelSnapshot *snapshot = on_show ();
  if (meter.first_shown_ms == 0 && snapshot->now.state.has_pose
      && pel_series_generation (snapshot->history) != meter.old_generation)
    meter.first_shown_ms = now_ms ();
}

static void
start_meter (GtkWidget *window)
{
  meter.turns_ms = g_array_new (false, false, sizeof (double));
  meter.woke_ms = now_ms ();
  g_main_context_set_poll_func (NULL, timed_poll);
  window_snapshot = GTK_WIDGET_GET_CLASS (window)->snapshot;
  GTK_WIDGET_GET_CLASS (window)->snapshot = timed_snapshot;
  g_signal_add_emission_hook (g_signal_lookup ("paint", GDK_TYPE_FRAME_CLOCK), 0, before_paint,
                              NULL, NULL);
  g_signal_connect_after (gtk_widget_get_frame_clock (window), "paint", G_CALLBACK (after_paint),
                          NULL);
}

static void
set_flag (gpointer flag)
{
  *(bool *) flag = true;
}

static void
idle_for (guint time_ms)
{
  bool is_over = false;
  g_timeout_add_once (time_ms, set_flag, &is_over);
  while (!is_over)
    g_main_context_iteration (NULL, TRUE);
}

static void
finish_rerun (void)
{
  while (status_of (shown).is_rerunning || meter.first_shown_ms == 0)
    g_main_context_iteration (NULL, TRUE);
}

static int
compare (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static void
report (const char *name, double *times_ms, size_t count)
{
  qsort (times_ms, count, sizeof *times_ms, compare);
  printf ("%-14s %8.1f %8.1f %8.1f %8zu\n", name, times_ms[count / 2], times_ms[count * 99 / 100],
          times_ms[count - 1], count);
}

static void
measure (Fixture *fixture)
{
  static const PelParamId moved[] = { PEL_PARAM_PIXEL_NOISE, PEL_PARAM_ACCEL_NOISE,
                                      PEL_PARAM_FOV_H };
  shown = fixture;
  open_source (fixture, recording);
  activate (fixture, "shift-speed(99)");
  wait_until (status_of (fixture).state == PEL_SESSION_ENDED);
  activate (fixture, "pin");
  idle_for (2000);
  start_meter (GTK_WIDGET (fixture->window));

  double whole_ms[CHANGES], first_ms[CHANGES];
  for (size_t i = 0; i < CHANGES; i++) {
    meter.old_generation = pel_series_generation (on_show ()->history);
    meter.first_shown_ms = 0;
    gpointer slider =
        find_param_control (fixture, moved[i / 2 % G_N_ELEMENTS (moved)], GTK_TYPE_SCALE);
    const double start_ms = now_ms ();
    g_signal_emit_by_name (slider, "move-slider",
                           i % 2 ? GTK_SCROLL_STEP_BACKWARD : GTK_SCROLL_STEP_FORWARD);
    finish_rerun ();
    whole_ms[i] = now_ms () - start_ms;
    first_ms[i] = meter.first_shown_ms - start_ms;
    idle_for (800);
  }
  gpointer slider = find_param_control (fixture, PEL_PARAM_GYRO_NOISE, GTK_TYPE_SCALE);
  for (int i = 0; i < DRAG_STEPS; i++) {
    g_signal_emit_by_name (slider, "move-slider",
                           i / 10 % 2 ? GTK_SCROLL_STEP_BACKWARD : GTK_SCROLL_STEP_FORWARD);
    idle_for (DRAG_STEP_MS);
  }
  finish_rerun ();
  g_main_context_set_poll_func (NULL, NULL);
  g_signal_handlers_disconnect_by_func (gtk_widget_get_frame_clock (GTK_WIDGET (fixture->window)),
                                        after_paint, NULL);

  printf ("%lld frames, a window of %d×%d\n%-14s %8s %8s %8s %8s\n",
          (long long) status_of (fixture).frames,
          gtk_widget_get_width (GTK_WIDGET (fixture->window)),
          gtk_widget_get_height (GTK_WIDGET (fixture->window)), "milliseconds", "median", "99th",
          "worst", "count");
  report ("whole re-run", whole_ms, CHANGES);
  report ("first picture", first_ms, CHANGES);
  report ("main loop", (double *) meter.turns_ms->data, meter.turns_ms->len);
  g_array_unref (meter.turns_ms);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  recording = argc > 1 ? argv[1] : "demo:room";
  gui_test_add ("/rerun", measure);
  return gui_test_run ();
}
