/* Looking back and comparing: the timeline, the runs beside the current one, and the inspector. */
#include "app/gui/window-private.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

static PelTimeline *
timeline_of (PelWindow *self)
{
  return pel_window_is_live (self) ? pel_live_bar_get_timeline (self->live_bar)
                                   : pel_transport_bar_get_timeline (self->transport_bar);
}

static bool
is_on (PelWindow *self, const char *action)
{
  g_autoptr (GVariant) state = g_action_group_get_action_state (G_ACTION_GROUP (self), action);
  return g_variant_get_boolean (state);
}

static void
turn (PelWindow *self, const char *action, bool on)
{
  g_action_group_change_action_state (G_ACTION_GROUP (self), action, g_variant_new_boolean (on));
}

static void
show_trail (PelWindow *self)
{
  g_autofree PelTrail *trail =
      self->inspected_id != 0 ? pel_session_get_trail (self->session, self->inspected_id) : NULL;
  pel_video_view_set_trail (self->video_view, trail);
  pel_scene_view_set_trail (self->scene_view, trail);
}

static void
on_inspect (PelWindow *self, guint id)
{
  self->inspected_id = self->session != NULL ? id : 0;
  show_trail (self);
}

static void
show_overlays (PelWindow *self, const PelOverlays *overlays)
{
  pel_scene_view_set_overlays (self->scene_view, overlays);
  pel_plot_panel_set_overlays (self->plot_panel, overlays);
}

/* A live rig's running estimate stays in front, and its re-run grows beside it. */
static PelOverlays
overlays_of (const PelComparison *comparison, const PelSnapshot *shown)
{
  PelOverlays overlays = { 0 };
  for (int slot = 0; slot < PEL_SLOT_COUNT && overlays.count < PEL_MAX_OVERLAYS; slot++) {
    PelSnapshot *snapshot = comparison->runs[slot].snapshot;
    if (snapshot == NULL || (slot < PEL_SLOT_PIN && shown == NULL)
        || (slot < PEL_SLOT_PIN
            && pel_series_generation (snapshot->history) == pel_series_generation (shown->history)))
      continue;
    PelOverlay *overlay = &overlays.items[overlays.count++];
    *overlay = (PelOverlay){ snapshot, pel_slot_ink (slot), slot < PEL_SLOT_PIN, "" };
    pel_text_copy (overlay->label, slot == PEL_SLOT_CURRENT ? _ ("Re-run") : pel_slot_name (slot),
                   sizeof overlay->label);
  }
  return overlays;
}

void
pel_window_workbench_show (PelWindow *self, const PelSessionStatus *status)
{
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (self->session, &comparison);
  /* It may have moved on since the snapshot was taken. */
  if (!status->is_live)
    g_clear_pointer (&comparison.runs[PEL_SLOT_CURRENT].snapshot, pel_snapshot_unref);
  const PelOverlays overlays = overlays_of (&comparison, self->snapshot);
  show_overlays (self, &overlays);

  const PelSourceInfo *info = pel_session_get_info (self->session);
  PelInterval extent = { info->start_ns, info->end_ns };
  if (status->is_live && self->snapshot != NULL) {
    const PelSeries *history = self->snapshot->history;
    extent.from_ns = pel_history_at (history, 0)->state.time_ns;
    extent.to_ns = pel_history_at (history, pel_series_count (history) - 1)->state.time_ns;
  }
  PelTimeline *timeline = timeline_of (self);
  extent.to_ns = MAX (extent.to_ns, extent.from_ns + 1);
  pel_timeline_set_extent (timeline, info->start_ns, extent);
  pel_timeline_set_snapshot (timeline, self->snapshot);
  if (!status->is_seeking)
    pel_timeline_set_moment (timeline, status->moment_ns);
  pel_plot_panel_set_moment (self->plot_panel, status->moment_ns);
}

void
pel_window_workbench_update (PelWindow *self, const PelSessionStatus *status)
{
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (self->session, &comparison);
  if (is_on (self, "show-comparison"))
    pel_compare_table_update (self->compare_table, &comparison,
                              pel_session_get_selection (self->session),
                              pel_session_get_info (self->session)->start_ns);

  /* Other images, or other corners in them, have other ids. */
  if (status->rereads_images && self->inspected_id != 0)
    on_inspect (self, 0);
  else if (self->inspected_id != 0)
    show_trail (self);
}

static void
select_range (PelWindow *self, PelInterval selection)
{
  pel_scene_view_set_selection (self->scene_view, selection);
  pel_plot_panel_set_selection (self->plot_panel, selection);
  if (self->session == NULL)
    return;
  pel_timeline_set_selection (timeline_of (self), selection);
  pel_session_select (self->session, selection);
}

static void
on_selected (PelWindow *self, PelTimeline *timeline)
{
  const PelInterval selection = pel_timeline_get_selection (timeline);
  select_range (self, selection);
  if (!pel_interval_is_whole (selection) && !is_on (self, "loop"))
    turn (self, "show-comparison", true);
}

static void
on_seek (PelWindow *self, gint64 time_ns)
{
  if (self->session == NULL)
    return;
  const PelSeries *history = self->snapshot != NULL ? self->snapshot->history : NULL;
  const bool is_present =
      pel_window_is_live (self)
      && (history == NULL
          || time_ns >= pel_history_at (history, pel_series_count (history) - 1)->state.time_ns);
  pel_session_show (self->session, is_present ? PEL_PRESENT : time_ns);
}

void
pel_window_workbench_reset (PelWindow *self)
{
  g_clear_pointer (&self->undo, pel_undo_free);
  on_inspect (self, 0);
  show_overlays (self, NULL);
  select_range (self, PEL_ALL_TIME);
  turn (self, "loop", false);
  turn (self, "rerun-live", is_on (self, "rerun-live"));
  pel_timeline_set_snapshot (pel_live_bar_get_timeline (self->live_bar), NULL);
  pel_timeline_set_snapshot (pel_transport_bar_get_timeline (self->transport_bar), NULL);
}

static void
pin (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  if (pel_session_pin (self->session) < 0)
    pel_window_toast (self, _ ("Four runs are pinned. Remove one from the table first."));
  turn (self, "show-comparison", true);
}

static void
unpin (GSimpleAction *action, GVariant *slot, gpointer self)
{
  pel_session_unpin (PEL_WINDOW (self)->session, g_variant_get_int32 (slot));
}

static void
use_run (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  const int slot = g_variant_get_int32 (parameter);
  g_return_if_fail (slot >= 0 && slot < PEL_SLOT_COUNT);
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (self->session, &comparison);
  if (comparison.runs[slot].snapshot != NULL)
    pel_window_use_params (self, &comparison.runs[slot].label.params);
}

static void
go_live (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  on_seek (self, PEL_PRESENT);
}

static void
change_loop (GSimpleAction *action, GVariant *on, gpointer user_data)
{
  PelWindow *self = user_data;
  g_simple_action_set_state (action, on);
  if (self->session != NULL)
    pel_session_set_looping (self->session, g_variant_get_boolean (on));
}

static void
change_rerun_live (GSimpleAction *action, GVariant *on, gpointer user_data)
{
  PelWindow *self = user_data;
  g_simple_action_set_state (action, on);
  if (self->session != NULL)
    pel_session_set_reruns_live (self->session, g_variant_get_boolean (on));
}

static void
change_show_comparison (GSimpleAction *action, GVariant *on, gpointer user_data)
{
  PelWindow *self = user_data;
  g_simple_action_set_state (action, on);
  gtk_widget_set_visible (GTK_WIDGET (self->compare_table), g_variant_get_boolean (on));
  if (self->session == NULL)
    return;
  PelSessionStatus status;
  pel_session_get_status (self->session, &status);
  pel_window_workbench_update (self, &status);
}

void
pel_window_workbench_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "pin", .activate = pin },
    { .name = "unpin", .activate = unpin, .parameter_type = "i" },
    { .name = "use-run", .activate = use_run, .parameter_type = "i" },
    { .name = "go-live", .activate = go_live },
    { .name = "loop", .state = "false", .change_state = change_loop },
    { .name = "rerun-live", .state = "false", .change_state = change_rerun_live },
    { .name = "show-comparison", .state = "false", .change_state = change_show_comparison },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  PelTimeline *const timelines[] = { pel_transport_bar_get_timeline (self->transport_bar),
                                     pel_live_bar_get_timeline (self->live_bar) };
  for (size_t i = 0; i < G_N_ELEMENTS (timelines); i++) {
    g_signal_connect_swapped (timelines[i], "seek", G_CALLBACK (on_seek), self);
    g_signal_connect_swapped (timelines[i], "selected", G_CALLBACK (on_selected), self);
  }
  g_signal_connect_swapped (self->plot_panel, "seek", G_CALLBACK (on_seek), self);
  g_signal_connect_swapped (self->video_view, "inspect", G_CALLBACK (on_inspect), self);
  g_signal_connect_swapped (self->scene_view, "inspect", G_CALLBACK (on_inspect), self);
}
