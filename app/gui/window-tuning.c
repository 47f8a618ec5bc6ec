/* Changing the parameters and the estimator: the panel, undo and presets. */
#include "app/gui/preset-menu.h"
#include "app/gui/window-private.h"
#include "app/session/presets.h"
#include "estimator/vision/blobs.h"

#include <glib/gi18n-lib.h>

typedef struct {
  char *name;
  PelParamSet params;
} Preset;

static PelParamSet
present_params (PelWindow *self)
{
  return pel_param_set_of (pel_session_get_method (self->session),
                           pel_param_panel_get_settings (self->param_panel));
}

static void
note_change (PelWindow *self)
{
  const PelParamSet present = present_params (self);
  if (self->undo == NULL)
    self->undo = pel_undo_new (&present);
  pel_undo_record (self->undo, &present, g_get_monotonic_time ());
  pel_window_actions_update (self);
}

void
pel_window_show_tuning (PelWindow *self)
{
  PelSettings settings;
  pel_session_get_settings (self->session, &settings);
  pel_param_panel_set_settings (self->param_panel, &settings);

  const PelMethod *method = pel_session_get_method (self->session);
  pel_param_panel_set_method (self->param_panel, method);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->method_picker), _ (method->summary));
  for (guint i = 0; pel_method_at (i) != NULL; i++)
    if (pel_method_at (i) == method)
      gtk_drop_down_set_selected (self->method_picker, i);
  note_change (self);
}

static bool
check_method (PelWindow *self, const PelMethod *method)
{
  g_autoptr (GError) error = NULL;
  if (method == pel_session_get_method (self->session)
      || pel_session_check_method (self->session, method, &error))
    return true;
  pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Cannot use that estimator"),
                       error->message);
  return false;
}

void
pel_window_use_params (PelWindow *self, const PelParamSet *params)
{
  if (params->method != NULL && check_method (self, params->method))
    pel_session_set_method (self->session, params->method);
  PelSettings settings;
  pel_session_get_settings (self->session, &settings);
  pel_param_set_apply (params, &settings);
  pel_session_set_settings (self->session, &settings);
  pel_window_show_tuning (self);
}

static void
on_tuning_changed (PelWindow *self)
{
  if (self->session == NULL)
    return;
  pel_session_set_settings (self->session, pel_param_panel_get_settings (self->param_panel));
  note_change (self);
}

static void
on_video_picked (PelWindow *self, const PelImage *image, int u_px, int v_px)
{
  PelSettings settings = *pel_param_panel_get_settings (self->param_panel);
  if (pel_settings_get (&settings, PEL_PARAM_DETECTOR) != PEL_DETECTOR_BLOBS)
    return;
  if (!pel_blobs_pick (&settings, image, u_px, v_px)) {
    pel_window_toast (self, "%s",
                      image->chroma == NULL ? _ ("This video has no colour.")
                                            : _ ("That spot is grey. Click a coloured marker."));
    return;
  }
  pel_param_panel_set_settings (self->param_panel, &settings);
  on_tuning_changed (self);
}

static void
on_method_picked (PelWindow *self)
{
  const PelMethod *method = pel_method_at (gtk_drop_down_get_selected (self->method_picker));
  if (self->session == NULL || method == pel_session_get_method (self->session))
    return;
  if (check_method (self, method))
    pel_session_set_method (self->session, method);
  pel_window_show_tuning (self);
}

static void
step_through_changes (PelWindow *self, int direction)
{
  const PelParamSet params = *pel_undo_peek (self->undo, direction);
  pel_undo_move (self->undo, direction);
  pel_window_use_params (self, &params);
}

static void
undo (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  step_through_changes (self, -1);
}

static void
redo (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  step_through_changes (self, 1);
}

static void
reset_tuning (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_use_params (self, &(PelParamSet){ 0 });
  AdwToast *toast = pel_window_toast (self, _ ("All parameters are at their defaults"));
  adw_toast_set_button_label (toast, _ ("_Undo"));
  adw_toast_set_action_name (toast, "win.undo");
}

static Preset *
preset_new (const char *name, PelParamSet params)
{
  return g_memdup2 (&(Preset){ g_strdup (name), params }, sizeof (Preset));
}

static void
preset_free (void *preset)
{
  g_free (((Preset *) preset)->name);
  g_free (preset);
}

static void
save_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Preset *preset = data;
  g_autofree char *folder = pel_preset_folder ();
  GError *error = NULL;
  if (pel_presets_save (folder, preset->name, &preset->params, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
on_saved (GObject *source, GAsyncResult *result, gpointer window)
{
  g_autoptr (PelWindow) self = window;
  const Preset *preset = g_task_get_task_data (G_TASK (result));
  g_autoptr (GError) error = NULL;
  g_task_propagate_boolean (G_TASK (result), &error);
  g_application_release (g_application_get_default ());
  if (self->is_closed)
    return;
  if (error != NULL)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not save the preset"),
                         error->message);
  else
    pel_window_toast (self, _ ("Saved the preset “%s”"), preset->name);
}

static void
start_saving (PelWindow *self, const char *name, PelParamSet params)
{
  g_application_hold (g_application_get_default ());
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_saved, g_object_ref (self));
  g_task_set_task_data (task, preset_new (name, params), preset_free);
  g_task_run_in_thread (task, save_in_thread);
}

static void
save_preset (GSimpleAction *action, GVariant *name, gpointer self)
{
  start_saving (self, g_variant_get_string (name, NULL), present_params (self));
}

static void
load_preset (GSimpleAction *action, GVariant *name, gpointer user_data)
{
  PelWindow *self = user_data;
  g_autofree char *folder = pel_preset_folder ();
  g_autoptr (GError) error = NULL;
  PelParamSet params;
  if (pel_presets_load (folder, g_variant_get_string (name, NULL), &params, &error))
    pel_window_use_params (self, &params);
  else
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not load the preset"),
                         error->message);
}

static void
restore_preset (AdwToast *toast, PelWindow *self)
{
  const Preset *preset = g_object_get_data (G_OBJECT (toast), "preset");
  start_saving (self, preset->name, preset->params);
}

static void
delete_preset (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  const char *name = g_variant_get_string (parameter, NULL);
  g_autofree char *folder = pel_preset_folder ();
  g_autoptr (GError) error = NULL;
  PelParamSet params;
  const bool is_sound = pel_presets_load (folder, name, &params, NULL);
  if (!pel_presets_delete (folder, name, &error)) {
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not delete the preset"),
                         error->message);
    return;
  }
  AdwToast *toast = pel_window_toast (self, _ ("Deleted the preset “%s”"), name);
  if (!is_sound)
    return;
  adw_toast_set_button_label (toast, _ ("_Undo"));
  g_object_set_data_full (G_OBJECT (toast), "preset", preset_new (name, params), preset_free);
  g_signal_connect_object (toast, "button-clicked", G_CALLBACK (restore_preset), self, 0);
}

void
pel_window_tuning_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "undo", .activate = undo },
    { .name = "redo", .activate = redo },
    { .name = "reset-tuning", .activate = reset_tuning },
    { .name = "load-preset", .activate = load_preset, .parameter_type = "s" },
    { .name = "save-preset", .activate = save_preset, .parameter_type = "s" },
    { .name = "delete-preset", .activate = delete_preset, .parameter_type = "s" },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);

  g_autoptr (GtkStringList) labels = gtk_string_list_new (NULL);
  for (size_t i = 0; pel_method_at (i) != NULL; i++)
    gtk_string_list_append (labels, _ (pel_method_at (i)->label));
  gtk_drop_down_set_model (self->method_picker, G_LIST_MODEL (labels));
  g_signal_connect_swapped (self->method_picker, "notify::selected", G_CALLBACK (on_method_picked),
                            self);
  g_signal_connect_swapped (self->param_panel, "changed", G_CALLBACK (on_tuning_changed), self);
  g_signal_connect_swapped (self->video_view, "picked", G_CALLBACK (on_video_picked), self);
}
