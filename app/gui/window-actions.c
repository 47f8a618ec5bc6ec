/* Playback actions, and which actions are available. */
#include "app/gui/window-private.h"
#include "app/program/folders.h"
#include "devices/simulator/scenario.h"

#include <glib/gi18n-lib.h>

static void
play_pause (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  PelSessionStatus status;
  pel_session_get_status (self->session, &status);
  if (status.state == PEL_SESSION_PLAYING)
    pel_session_pause (self->session);
  else
    pel_session_play (self->session);
}

static void
step (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_session_step (PEL_WINDOW (self)->session);
}

static void
reset (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_session_reset (PEL_WINDOW (self)->session);
}

static void
go_to_start (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_session_seek (PEL_WINDOW (self)->session, 0);
}

static void
start_here (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  PelSessionStatus status;
  pel_session_get_status (self->session, &status);
  if (status.is_live)
    pel_session_reset (self->session);
  else
    pel_session_start_at (self->session, status.position_s);
}

static int
get_speed_index (PelWindow *self)
{
  g_autoptr (GVariant) state = g_action_group_get_action_state (G_ACTION_GROUP (self), "speed");
  return g_variant_get_int32 (state);
}

void
pel_window_actions_apply_speed (PelWindow *self)
{
  const int index = get_speed_index (self);
  pel_transport_bar_show_speed (self->transport_bar, index);
  if (self->session != NULL)
    pel_session_set_speed (self->session, pel_transport_speed_at (index));
}

static void
change_speed (GSimpleAction *action, GVariant *index, gpointer self)
{
  const int bounded = CLAMP (g_variant_get_int32 (index), 0, PEL_TRANSPORT_SPEED_COUNT - 1);
  g_simple_action_set_state (action, g_variant_new_int32 (bounded));
  pel_window_actions_apply_speed (self);
}

static void
shift_speed (GSimpleAction *action, GVariant *steps, gpointer self)
{
  const int index = get_speed_index (self) + g_variant_get_int32 (steps);
  g_action_group_change_action_state (self, "speed", g_variant_new_int32 (index));
}

static void
close_source (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_close_source (self);
}

static void
show_manual (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  PelWindow *self = data;
  g_autofree char *path = pel_program_find_manual ();
  g_autofree char *uri = path != NULL ? g_filename_to_uri (path, NULL, NULL) : NULL;
  g_autoptr (GdkAppLaunchContext) context =
      gdk_display_get_app_launch_context (gtk_widget_get_display (GTK_WIDGET (self)));
  if (uri != NULL && g_app_info_launch_default_for_uri (uri, G_APP_LAUNCH_CONTEXT (context), NULL))
    return;
  g_autofree char *detail =
      uri != NULL ? g_strdup_printf (_ ("No browser would open it. It begins at %s"), path)
                  : g_strdup (_ ("It is not installed. Read README.md in Pelorus’s sources."));
  pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not show the manual"), detail);
}

static bool
is_tuned (const PelSettings *settings)
{
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (settings->is_set[id])
      return true;
  return false;
}

static void
enable (PelWindow *self, const char *name, bool enabled)
{
  GAction *action = g_action_map_lookup_action (G_ACTION_MAP (self), name);
  g_simple_action_set_enabled (G_SIMPLE_ACTION (action), enabled);
}

void
pel_window_actions_update (PelWindow *self)
{
  const bool is_open = self->session != NULL && self->opening == NULL;
  const bool has_failed = self->shown_state == PEL_SESSION_FAILED;
  const bool is_live = is_open && pel_window_is_live (self), is_played = is_open && !is_live;
  const bool is_recording = self->recording_path != NULL;
  enable (self, "open", !is_recording);
  enable (self, "open-folder", !is_recording);
  const char *location = is_played ? pel_session_get_location (self->session) : NULL;
  enable (self, "choose-topics", location != NULL && !g_str_has_prefix (location, PEL_DEMO_PREFIX));
  enable (self, "connect", !is_recording);
  enable (self, "record", is_live && (!has_failed || is_recording));
  enable (self, "play-pause", is_played && !has_failed);
  enable (self, "step", is_played && !has_failed && self->shown_state != PEL_SESSION_ENDED);
  enable (self, "shift-speed", is_played);
  enable (self, "load-rig", self->opening == NULL);
  enable (self, "save-rig", is_open || (self->opening == NULL && self->preset_rig != NULL));

  const bool has_run = is_open && self->snapshot != NULL;
  enable (self, "export", has_run && !self->shown_rerunning);
  enable (self, "export-report", has_run && !self->shown_rerunning);
  enable (self, "pin", has_run);
  enable (self, "loop", is_played);
  enable (self, "rewind", is_played);
  enable (self, "go-live", is_live && self->shown_looking_back);
  enable (self, "rerun-live", is_live && !is_recording);
  enable (self, "undo", is_open && self->undo != NULL && pel_undo_peek (self->undo, -1) != NULL);
  enable (self, "redo", is_open && self->undo != NULL && pel_undo_peek (self->undo, 1) != NULL);
  static const char *const when_open[] = { "auto-tune",       "sweep",      "edit-priors",
                                           "load-preset",     "reset",      "save-preset",
                                           "show-comparison", "start-here", "unpin",
                                           "use-run" };
  for (size_t i = 0; i < G_N_ELEMENTS (when_open); i++)
    enable (self, when_open[i], is_open);
  enable (self, "reset-tuning",
          is_open && is_tuned (pel_param_panel_get_settings (self->param_panel)));
  enable (self, "close-source", self->session != NULL || self->opening != NULL);
}

void
pel_window_actions_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "play-pause", .activate = play_pause },
    { .name = "step", .activate = step },
    { .name = "reset", .activate = reset },
    { .name = "rewind", .activate = go_to_start },
    { .name = "start-here", .activate = start_here },
    { "speed", NULL, "i", G_STRINGIFY (PEL_TRANSPORT_REAL_TIME), change_speed, { 0 } },
    { .name = "shift-speed", .activate = shift_speed, .parameter_type = "i" },
    { .name = "close-source", .activate = close_source },
    { .name = "manual", .activate = show_manual },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  pel_window_actions_apply_speed (self);
}
