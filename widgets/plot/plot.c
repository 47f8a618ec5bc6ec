#include "widgets/plot/plot.h"

#include "estimator/evaluation/advice.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* The time axis starts this long, so that the first seconds do not stretch across it. */
#define LEAST_DURATION_S 10
#define LEAST_ZOOMED_S 0.2
/* A run has a value this far beyond its ends. */
#define REACH_S 0.25
/* Curves are worked out again when the mounting or the alignment changes by more than these. */
#define REMOUNT_RAD (1 * PEL_RAD_PER_DEG)
#define REALIGN_RAD 1e-6
#define REALIGN_M 1e-5

void
pel_plot_subject_set (PelPlotSubject *subject, const PelPlotSubject *from)
{
  g_autoptr (PelSnapshot) previous = subject->snapshot;
  pel_overlays_set (&subject->overlays, &from->overlays);
  *subject = *from;
  if (subject->snapshot != NULL)
    pel_snapshot_ref (subject->snapshot);
}

void
pel_plot_subject_clear (PelPlotSubject *subject)
{
  pel_plot_subject_set (subject, &PEL_NO_SUBJECT);
}

PelPlot *
pel_plot_new (void)
{
  PelPlot *plot = g_new0 (PelPlot, 1);
  pel_chart_init (&plot->chart, PEL_PLOT_POSITION, PEL_AXES_Z_UP, false);
  pel_plot_update (plot, &PEL_NO_SUBJECT, 0);
  return plot;
}

static void
release_runs (PelPlotRun *runs, int count)
{
  for (int i = 0; i < count; i++) {
    g_clear_pointer (&runs[i].curves, pel_run_curves_free);
    g_clear_pointer (&runs[i].next, pel_run_curves_free);
  }
}

void
pel_plot_free (PelPlot *plot)
{
  release_runs (plot->runs, plot->run_count);
  pel_plot_subject_clear (&plot->subject);
  g_free (plot);
}

static void
choose_chart (PelPlot *plot)
{
  const PelPlotSubject *subject = &plot->subject;
  bool has_pins = false;
  for (int i = 0; i < subject->overlays.count; i++)
    has_pins |= !subject->overlays.items[i].is_ghost;
  const bool is_same = subject->kind == plot->chart.kind && subject->axes == plot->chart.axes;
  if (!is_same)
    release_runs (plot->runs, plot->run_count);
  if (!is_same || has_pins != plot->chart.is_split)
    pel_chart_init (&plot->chart, subject->kind, subject->axes, has_pins);
}

/* What is known of a history is kept, also when it becomes the ghost or is pinned. */
static void
add_run (PelPlot *plot, const PelSnapshot *snapshot, const PelOverlay *overlay, PelPlotRun *old,
         int old_count)
{
  if (snapshot == NULL || snapshot->history == NULL || pel_series_count (snapshot->history) == 0)
    return;
  if (plot->run_count == 0)
    plot->start_ns = snapshot->start_ns;
  PelPlotRun *run = &plot->runs[plot->run_count++];
  *run = (PelPlotRun){ .T_shown_from_world = pel_pose_identity () };
  for (int i = 0; i < old_count && run->curves == NULL; i++)
    if (old[i].curves != NULL
        && pel_run_curves_describe (old[i].curves, snapshot->history, plot->start_ns)) {
      *run = old[i];
      old[i].curves = old[i].next = NULL;
    }
  run->snapshot = snapshot;
  run->overlay = overlay;
}

static void
list_runs (PelPlot *plot)
{
  PelPlotRun old[PEL_MAX_RUNS];
  const int old_count = plot->run_count;
  memcpy (old, plot->runs, sizeof old);
  plot->run_count = 0;
  add_run (plot, plot->subject.snapshot, NULL, old, old_count);
  const PelOverlays *overlays = &plot->subject.overlays;
  for (int i = 0; i < overlays->count; i++)
    add_run (plot, overlays->items[i].snapshot, &overlays->items[i], old, old_count);
  release_runs (old, old_count);
}

static double
turn_between_rad (Mat3 A, Mat3 B)
{
  return vec3_norm (so3_log (mat3_mul (mat3_transpose (A), B)));
}

static bool
looks_the_same (const PelViewpoint *a, const PelViewpoint *b)
{
  return !(turn_between_rad (a->T_shown_from_world.R, b->T_shown_from_world.R) > REALIGN_RAD
           || vec3_distance (a->T_shown_from_world.t_m, b->T_shown_from_world.t_m) > REALIGN_M
           || turn_between_rad (a->vehicle.R_body_from_vehicle, b->vehicle.R_body_from_vehicle)
                  > REMOUNT_RAD);
}

/* As pel_overlay_align, within the budget. Until the two share a pose, the overlay stays where it
 * was. Returns false if frames are left to try. */
static bool
align (PelPlotRun *run, const PelSeries *history, size_t *budget)
{
  if (pel_series_cursor_rewind (&run->search, history))
    run->is_aligned = false;
  while (!run->is_aligned && run->search.next < pel_series_count (history)) {
    if (*budget == 0)
      return false;
    --*budget;
    const PelHistoryPoint *point = pel_series_cursor_next (&run->search, history);
    run->is_aligned =
        pel_overlay_align_at (&point->state, run->snapshot->history, &run->T_shown_from_world);
  }
  return true;
}

static PelViewpoint
find_viewpoint (const PelPlot *plot, const PelPlotRun *run)
{
  if (plot->chart.kind == PEL_PLOT_ATTITUDE)
    return (PelViewpoint){ run->T_shown_from_world, pel_vehicle_frame (run->snapshot) };
  return (PelViewpoint){ run->T_shown_from_world, { mat3_identity (), false } };
}

static bool
catch_up (PelPlot *plot, PelPlotRun *run, size_t *budget)
{
  const PelSeries *history = run->snapshot->history;
  bool is_placed = true;
  if (run->overlay == NULL) {
    run->T_shown_from_world = pel_pose_identity ();
    run->search = (PelSeriesCursor){ 0 };
  } else if (plot->chart.follows_world && plot->runs[0].overlay == NULL) {
    is_placed = align (run, plot->runs[0].snapshot->history, budget);
  }
  const PelViewpoint viewpoint = find_viewpoint (plot, run);
  if (run->next != NULL && !looks_the_same (&run->next->viewpoint, &viewpoint))
    g_clear_pointer (&run->next, pel_run_curves_free);
  if (run->curves == NULL)
    run->curves = pel_run_curves_new (&plot->chart, history, plot->start_ns, &viewpoint);
  else if (run->next == NULL && !looks_the_same (&run->curves->viewpoint, &viewpoint))
    run->next = pel_run_curves_new (&plot->chart, history, plot->start_ns, &viewpoint);
  if (plot->chart.curve_count == 0)
    return true;
  if (run->next == NULL)
    return pel_run_curves_extend (run->curves, &plot->chart, history, budget) && is_placed;

  const bool is_whole = pel_run_curves_extend (run->next, &plot->chart, history, budget);
  if (is_whole || run->next->times_s->len >= run->curves->times_s->len) {
    pel_run_curves_free (run->curves);
    run->curves = g_steal_pointer (&run->next);
  }
  return is_whole && is_placed;
}

static double
time_at (const PelPlot *plot, const PelPlotRun *run, size_t index)
{
  return pel_seconds (pel_history_at (run->snapshot->history, index)->state.time_ns
                      - plot->start_ns);
}

static double
end_of (const PelPlot *plot, const PelPlotRun *run)
{
  return time_at (plot, run, pel_series_count (run->snapshot->history) - 1);
}

static void
find_extent (PelPlot *plot)
{
  double first_s = INFINITY, last_s = -INFINITY;
  plot->is_growing = false;
  for (int i = 0; i < plot->run_count; i++) {
    const PelPlotRun *run = &plot->runs[i];
    first_s = fmin (first_s, time_at (plot, run, 0));
    last_s = fmax (last_s, end_of (plot, run));
    plot->is_growing |=
        pel_plot_run_is_ghost (run) && end_of (plot, run) > end_of (plot, plot->runs) + REACH_S;
  }
  plot->first_s = plot->run_count == 0 || first_s < 1 ? 0 : first_s;
  plot->last_s = fmax (last_s, plot->first_s + LEAST_DURATION_S);

  plot->moment_s = NAN;
  if (plot->run_count > 0) {
    const int64_t given_ns = plot->subject.moment_ns,
                  own_ns = plot->runs->snapshot->now.state.time_ns;
    plot->moment_s = pel_seconds ((given_ns != PEL_NO_MOMENT ? given_ns : own_ns) - plot->start_ns);
  }
}

static void
place_axis (PelPlot *plot)
{
  const PelTimeView *view = &plot->subject.view;
  const double span_s = view->span_s > 0 ? view->span_s : plot->last_s - plot->first_s;
  if (view->is_zoomed)
    plot->from_s = view->from_s;
  else if (view->span_s > 0)
    plot->from_s = fmax (plot->first_s, plot->moment_s - span_s);
  else
    plot->from_s = plot->first_s;
  plot->to_s = plot->from_s + span_s;
}

bool
pel_plot_update (PelPlot *plot, const PelPlotSubject *subject, size_t budget)
{
  pel_plot_subject_set (&plot->subject, subject);
  choose_chart (plot);
  list_runs (plot);
  find_extent (plot);
  place_axis (plot);
  bool is_whole = true;
  for (int i = 0; i < plot->run_count; i++)
    is_whole &= catch_up (plot, &plot->runs[i], &budget);
  return is_whole;
}

PelTimeView
pel_plot_move_view (const PelPlot *plot, double factor, double about_s, double shift_s)
{
  const double old_span_s = plot->to_s - plot->from_s;
  const double span_s = fmax (old_span_s / factor, LEAST_ZOOMED_S);
  if (span_s >= (plot->last_s - plot->first_s) * (1 - 1e-9))
    return (PelTimeView){ .span_s = factor < 1 || plot->subject.view.is_zoomed
                                        ? 0
                                        : plot->subject.view.span_s };
  const double from_s = about_s - (about_s - plot->from_s) * span_s / old_span_s + shift_s;
  return (PelTimeView){ span_s, true, CLAMP (from_s, plot->first_s, plot->last_s - span_s) };
}

double
pel_plot_read (const PelPlot *plot, int run, double time_s, double values[PEL_MAX_CURVES])
{
  const PelPlotRun *own = &plot->runs[run];
  if (run >= plot->run_count || !(time_s >= time_at (plot, own, 0) - REACH_S)
      || time_s > end_of (plot, own) + REACH_S) {
    pel_chart_sample (&plot->chart, NULL, NULL, values);
    return NAN;
  }
  const PelSeries *history = own->snapshot->history;
  const size_t index = pel_history_nearest (history, plot->start_ns + pel_nanoseconds (time_s));
  pel_chart_sample (&plot->chart, &own->curves->viewpoint, pel_history_at (history, index), values);
  return time_at (plot, own, index);
}

/* While a run grows, its ghost has what it will have, so the note does not come and go. */
static bool
has_values (const PelPlot *plot, int curve)
{
  for (int i = 0; i < plot->run_count; i++)
    if (plot->runs[i].curves->traces[curve].has_values
        && (i == 0 || (plot->is_growing && pel_plot_run_is_ghost (&plot->runs[i]))))
      return true;
  return false;
}

char *
pel_plot_note (const PelPlot *plot)
{
  if (plot->run_count == 0)
    return NULL;
  const PelPlotRun *run = &plot->runs[0];
  const PelPlotKind kind = plot->chart.kind;
  const bool is_empty = plot->chart.curve_count > 0 && !has_values (plot, 0);
  if (is_empty && !run->snapshot->now.state.has_pose)
    return g_strdup (_ ("Nothing to plot until the estimator has a pose."));
  if (is_empty && kind == PEL_PLOT_INNOVATIONS)
    return g_strdup (_ ("No measurement has updated the filter."));
  if (is_empty && kind == PEL_PLOT_NEES)
    return g_strdup (_ ("NEES needs a truth. Innovations and Consistency work without one."));
  if (is_empty && plot->chart.curves[1].style == PEL_CURVE_BAND)
    return g_strdup (
        _ ("There is no truth to compare with, so only the filter’s own ±3σ is shown."));
  if (kind == PEL_PLOT_INNOVATIONS || kind == PEL_PLOT_NEES || kind == PEL_PLOT_CONSISTENCY)
    return pel_advice_text (pel_advise (&run->snapshot->consistency));
  if (kind == PEL_PLOT_ATTITUDE)
    return g_strdup (pel_vehicle_frame_text (&run->curves->viewpoint.vehicle));
  return NULL;
}

const char *
pel_plot_run_label (const PelPlotRun *run)
{
  if (run->overlay == NULL)
    return _ ("Current");
  return run->overlay->is_ghost && run->overlay->label[0] == '\0' ? _ ("Before")
                                                                  : run->overlay->label;
}
