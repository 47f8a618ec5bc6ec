/* The window's life, and the flow from its session to its widgets. */
#include "app/gui/accessibility.h"
#include "app/gui/preferences.h"
#include "app/gui/resources.h"
#include "app/gui/window-private.h"
#include "app/gui/window-rig.h"
#include "devices/formats/rig-layers.h"
#include "devices/location.h"
#include "devices/simulator/scenario.h"

#include <glib/gi18n-lib.h>

/* Figures that change faster than this cannot be read, and each change costs a layout. */
#define TEXT_INTERVAL_US (125 * G_TIME_SPAN_MILLISECOND)

G_DEFINE_FINAL_TYPE (PelWindow, pel_window, ADW_TYPE_APPLICATION_WINDOW)

AdwToast *
pel_window_toast (PelWindow *self, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *markup = g_markup_vprintf_escaped (format, arguments);
  va_end (arguments);
  AdwToast *toast = adw_toast_new (markup);
  adw_toast_set_priority (toast, ADW_TOAST_PRIORITY_HIGH);
  adw_toast_overlay_add_toast (self->toasts, toast);
  return toast;
}

static void
show_page (PelWindow *self)
{
  const bool is_opening = self->opening != NULL;
  const bool is_open = !is_opening && self->session != NULL;
  const PelSourceInfo *info = is_open ? pel_session_get_info (self->session) : NULL;
  g_autofree char *name = g_utf8_make_valid (is_open ? info->name : _ ("Pelorus"), -1);
  gtk_window_set_title (GTK_WINDOW (self), name);
  adw_window_title_set_title (self->window_title, name);
  const bool has_subtitle = is_open && g_ascii_strcasecmp (info->format, name) != 0;
  adw_window_title_set_subtitle (self->window_title, has_subtitle ? info->format : "");

  gtk_spinner_set_spinning (self->opening_spinner, is_opening);
  gtk_widget_set_visible (GTK_WIDGET (self->header_status), is_open);
  gtk_widget_set_visible (self->session_controls, is_open);
  pel_window_actions_update (self);
  if (is_open)
    pel_window_layout_place_panes (self);
  else
    pel_window_layout_save_panes (self);
  gtk_stack_set_visible_child_name (self->pages,
                                    is_open ? "session" : (is_opening ? "opening" : "start"));
}

/* Takes the reference. */
static void
show_snapshot (PelWindow *self, PelSnapshot *snapshot)
{
  g_autoptr (PelSnapshot) previous = self->snapshot;
  self->snapshot = snapshot;
  if (snapshot == previous)
    return;
  pel_video_view_set_snapshot (self->video_view, snapshot);
  pel_scene_view_set_snapshot (self->scene_view, snapshot);
  pel_plot_panel_set_snapshot (self->plot_panel, snapshot);
}

static void
report_skipped (PelWindow *self, const PelSessionStatus *status)
{
  if (status->skipped == self->shown_skipped)
    return;
  /* Once dismissed, it stays away for the rest of the run. */
  const bool is_first = self->shown_skipped == 0;
  const bool is_shown = pel_notice_bar_get_kind (self->notice_bar) == PEL_NOTICE_WARNING;
  self->shown_skipped = status->skipped;
  if (status->skipped == 0 && is_shown) {
    pel_notice_bar_dismiss (self->notice_bar);
  } else if (status->skipped > 0 && (is_first || is_shown)) {
    const gulong count = (gulong) status->skipped;
    g_autofree char *title = g_strdup_printf (
        g_dngettext (GETTEXT_PACKAGE, "Skipped %lu bad sample", "Skipped %lu bad samples", count),
        count);
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_WARNING, title, status->last_skipped);
  }
}

static void
show_status (PelWindow *self)
{
  PelSessionStatus status;
  pel_session_get_status (self->session, &status);
  show_snapshot (self, pel_session_get_snapshot (self->session));
  pel_window_workbench_show (self, &status);

  if (status.setup_serial != self->shown_setup_serial) {
    self->shown_setup_serial = status.setup_serial;
    pel_window_show_tuning (self);
  }

  const bool state_changed = status.state != self->shown_state;
  const int64_t now_us = g_get_monotonic_time ();
  const bool mode_changed = state_changed || status.is_rerunning != self->shown_rerunning
                            || status.is_looking_back != self->shown_looking_back;
  const bool is_busy =
      status.state == PEL_SESSION_PLAYING || status.is_rerunning || status.is_seeking;
  if (!mode_changed && is_busy && now_us - self->text_updated_us < TEXT_INTERVAL_US)
    return;
  if (state_changed && self->shown_state == PEL_SESSION_FAILED)
    pel_notice_bar_dismiss (self->notice_bar);
  self->shown_state = status.state;
  self->shown_rerunning = status.is_rerunning;
  self->shown_looking_back = status.is_looking_back;
  self->text_updated_us = now_us;

  pel_header_status_update (self->header_status, &status, self->snapshot);
  pel_pose_panel_update (self->pose_panel, &status, self->snapshot);
  if (pel_window_is_live (self))
    pel_window_live_update (self, &status);
  else
    pel_transport_bar_update (self->transport_bar, &status);
  pel_window_workbench_update (self, &status);
  pel_window_actions_update (self);
  report_skipped (self, &status);
  if (state_changed && status.state == PEL_SESSION_FAILED)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR,
                         status.is_live ? _ ("The rig stopped") : _ ("Playback stopped"),
                         status.failure);
}

static void
adopt_opened_session (PelWindow *self)
{
  g_clear_pointer (&self->session, pel_session_free);
  self->session = g_steal_pointer (&self->opening);
  self->shown_state = PEL_SESSION_OPENING;
  self->shown_skipped = 0;
  self->shown_setup_serial = 0;
  pel_window_show_rig_warnings (self, self->preset_rig);
  pel_window_preset_rig (self, NULL);
  pel_window_preset_method (self, NULL);
  if (self->opening_location != NULL
      && !g_str_has_prefix (self->opening_location, PEL_DEMO_PREFIX)) {
    g_autofree char *path = g_canonicalize_filename (self->opening_location, NULL);
    pel_preferences_add_recent (self->preferences, path);
  }

  const bool is_live = pel_window_is_live (self);
  if (is_live) {
    g_autoptr (PelRig) rig = pel_session_get_rig (self->session);
    pel_window_live_remember (self, rig);
  }
  pel_window_live_reset (self);
  pel_window_workbench_reset (self);

  /* An empty picture in between makes the views forget the previous source's framing. */
  show_snapshot (self, NULL);
  pel_window_actions_apply_speed (self);
  pel_session_play (self->session);
  pel_window_show_tuning (self);
  show_status (self);
  show_page (self);
  gtk_widget_grab_focus (is_live ? GTK_WIDGET (self->live_bar) : GTK_WIDGET (self->transport_bar));
}

static void
check_opening (PelWindow *self)
{
  PelSessionStatus status;
  pel_session_get_status (self->opening, &status);
  if (pel_session_get_info (self->opening) != NULL) {
    adopt_opened_session (self);
  } else if (status.state == PEL_SESSION_FAILED) {
    const char *location = self->opening_location;
    g_autofree char *name = location != NULL ? pel_location_display_name (location) : NULL;
    g_autofree char *title = name != NULL ? g_strdup_printf (_ ("Could not open “%s”"), name)
                                          : g_strdup (_ ("Could not connect the rig"));
    if (status.needs_choice)
      pel_window_choose_topics (self, location, status.failure);
    else
      pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, title, status.failure);
    g_clear_pointer (&self->opening, pel_session_free);
    show_page (self);
  }
}

static void
follow_session (PelWindow *self)
{
  show_status (self);
  PelSessionStatus status;
  pel_session_get_status (self->session, &status);
  /* Last, because it may close the session or the window. */
  pel_window_recording_update (self, &status.recording);
}

static void
on_session_changed (PelSession *session, void *user_data)
{
  PelWindow *self = user_data;
  if (session == self->opening)
    check_opening (self);
  else
    follow_session (self);
}

static void
drop_session (PelWindow *self)
{
  g_clear_pointer (&self->session, pel_session_free);
  pel_window_workbench_reset (self);
  show_snapshot (self, NULL);
  pel_window_live_reset (self);
}

/* Returns false if nothing may be opened now. */
static bool
prepare_opening (PelWindow *self, const char *location, bool is_rig)
{
  if (self->recording_path != NULL) {
    pel_window_toast (self, _ ("Stop recording before you open something else"));
    return false;
  }
  /* The next rig may need the same devices. */
  if (is_rig && pel_window_is_live (self))
    drop_session (self);
  if (self->session != NULL)
    pel_session_pause (self->session);
  g_clear_pointer (&self->opening, pel_session_free);
  g_free (self->opening_location);
  self->opening_location = g_strdup (location);
  pel_notice_bar_dismiss (self->notice_bar);
  return true;
}

void
pel_window_open_source (PelWindow *self, const char *location, bool is_rig)
{
  if (!prepare_opening (self, location, is_rig))
    return;
  self->opening =
      pel_session_new (location, self->preset_rig, self->preset_method, on_session_changed, self);
  g_autofree char *name = pel_location_display_name (location);
  g_autofree char *title = g_strdup_printf (_ ("Opening “%s”…"), name);
  adw_status_page_set_title (self->opening_page, title);
  show_page (self);
}

void
pel_window_connect (PelWindow *self, const PelRig *rig)
{
  g_return_if_fail (PEL_IS_WINDOW (self) && rig != NULL);
  if (!prepare_opening (self, NULL, true))
    return;
  self->opening = pel_session_new_live (rig, self->preset_method, on_session_changed, self);
  adw_status_page_set_title (self->opening_page, _ ("Connecting…"));
  show_page (self);
}

void
pel_window_close_source (PelWindow *self)
{
  if (pel_window_recording_defer (self, pel_window_close_source))
    return;
  if (self->opening != NULL)
    g_clear_pointer (&self->opening, pel_session_free);
  else
    drop_session (self);
  pel_notice_bar_dismiss (self->notice_bar);
  show_page (self);
}

PelSession *
pel_window_get_session (PelWindow *self)
{
  return self->session;
}

void
pel_window_preset_rig (PelWindow *self, const PelRig *rig)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  g_clear_pointer (&self->preset_rig, pel_rig_free);
  self->preset_rig = rig != NULL ? pel_rig_copy (rig) : NULL;
  pel_start_page_set_rig_path (self->start_page, rig != NULL ? rig->path : NULL);
  g_autofree char *location = rig != NULL ? pel_rig_location (rig, rig->origin.camera) : NULL;
  if (location != NULL)
    pel_preferences_set_rig_file (self->preferences, location);
  pel_window_actions_update (self);
}

void
pel_window_preset_method (PelWindow *self, const PelMethod *method)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  self->preset_method = method;
}

static void
stop_work (PelWindow *self)
{
  self->is_closed = true;
  g_clear_object (&self->chooser);
  g_clear_weak_pointer (&self->connect_dialog);
  pel_window_recording_forget (self);
  pel_window_tools_stop (self);
  pel_window_terrain_forget (self);
  g_clear_pointer (&self->opening, pel_session_free);
  g_clear_pointer (&self->session, pel_session_free);
}

static void
close_window (PelWindow *self)
{
  gtk_window_close (GTK_WINDOW (self));
}

static gboolean
pel_window_close_request (GtkWindow *window)
{
  if (pel_window_recording_defer (PEL_WINDOW (window), close_window))
    return GDK_EVENT_STOP;
  pel_window_layout_save (PEL_WINDOW (window));
  stop_work (PEL_WINDOW (window));
  return GTK_WINDOW_CLASS (pel_window_parent_class)->close_request (window);
}

static void
pel_window_dispose (GObject *object)
{
  PelWindow *self = PEL_WINDOW (object);
  stop_work (self);
  if (self->preferences != NULL) {
    pel_window_layout_dispose (self);
    g_signal_handlers_disconnect_by_data (self->preferences, self);
  }
  g_clear_object (&self->preferences);
  G_OBJECT_CLASS (pel_window_parent_class)->dispose (object);
}

static void
pel_window_finalize (GObject *object)
{
  PelWindow *self = PEL_WINDOW (object);
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  g_clear_pointer (&self->undo, pel_undo_free);
  g_clear_pointer (&self->preset_rig, pel_rig_free);
  g_clear_pointer (&self->released_rig, pel_rig_free);
  g_free (self->opening_location);
  g_free (self->shown_faults);
  G_OBJECT_CLASS (pel_window_parent_class)->finalize (object);
}

static void
bind_template (GtkWidgetClass *widget_class)
{
  const GType child_types[] = {
    PEL_TYPE_HEADER_STATUS, PEL_TYPE_NOTICE_BAR,    PEL_TYPE_SIDE_PANEL,    PEL_TYPE_LIVE_BAR,
    PEL_TYPE_PLOT_PANEL,    PEL_TYPE_POSE_PANEL,    PEL_TYPE_SCENE_VIEW,    PEL_TYPE_START_PAGE,
    PEL_TYPE_VIDEO_VIEW,    PEL_TYPE_TRANSPORT_BAR, PEL_TYPE_COMPARE_TABLE,
  };
  for (size_t i = 0; i < G_N_ELEMENTS (child_types); i++)
    g_type_ensure (child_types[i]);

  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "window.ui");
  gtk_widget_class_bind_template_child (widget_class, PelWindow, window_title);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, open_button);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, header_status);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, session_controls);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, method_picker);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, notice_bar);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, toasts);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, pages);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, start_page);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, opening_page);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, opening_spinner);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, views_paned);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, plots_paned);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, video_view);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, scene_view);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, plot_panel);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, pose_panel);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, transport_bar);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, compare_table);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, tuning_revealer);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, side_panel);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, live_bar);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, device_bar);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, watch_bar);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, scene_stack);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, lack_page);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, demo_menu);
  gtk_widget_class_bind_template_child (widget_class, PelWindow, recent_menu);
}

static void
pel_window_class_init (PelWindowClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = pel_window_dispose;
  G_OBJECT_CLASS (klass)->finalize = pel_window_finalize;
  GTK_WINDOW_CLASS (klass)->close_request = pel_window_close_request;
  bind_template (GTK_WIDGET_CLASS (klass));
  pel_window_keys_class_init (GTK_WIDGET_CLASS (klass));
}

static void
pel_window_init (PelWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->param_panel = pel_side_panel_get_params (self->side_panel);
  pel_name_inner_controls (GTK_WIDGET (self));
}

PelWindow *
pel_window_new (GtkApplication *application, GSettings *preferences)
{
  PelWindow *self = g_object_new (PEL_TYPE_WINDOW, "application", application, NULL);
  self->preferences = g_object_ref (preferences);
  pel_window_actions_init (self);
  pel_window_files_init (self);
  pel_window_export_init (self);
  pel_window_keys_init (self);
  pel_window_layout_init (self);
  pel_window_live_init (self);
  pel_window_recording_init (self);
  pel_window_tools_init (self);
  pel_window_tuning_init (self);
  pel_window_workbench_init (self);
  show_page (self);
  return self;
}
