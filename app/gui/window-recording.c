/* Recording a live rig: naming the file, and seeing it safely closed. */
#include "app/gui/preferences.h"
#include "app/gui/window-private.h"

#include <errno.h>
#include <glib/gi18n-lib.h>

#define MAX_NAME_TRIES 100
#define TOAST_TIMEOUT_S 10

static char *
get_folder (PelWindow *self)
{
  g_autoptr (GVariant) value = g_settings_get_value (self->preferences, "recording-folder");
  if (*g_variant_get_bytestring (value) != '\0')
    return g_variant_dup_bytestring (value, NULL);
  const char *documents = g_get_user_special_dir (G_USER_DIRECTORY_DOCUMENTS);
  return g_build_filename (documents != NULL ? documents : g_get_home_dir (),
                           _ ("Pelorus Recordings"), NULL);
}

static void
show_folder (PelWindow *self)
{
  g_autofree char *folder = get_folder (self);
  pel_live_bar_set_folder (self->live_bar, folder);
}

void
pel_window_set_recording_folder (PelWindow *self, const char *folder)
{
  g_settings_set_value (self->preferences, "recording-folder", g_variant_new_bytestring (folder));
}

/* Returns the path of a file that did not exist before. */
static char *
start_new_file (PelWindow *self, GError **error)
{
  g_autofree char *folder = get_folder (self);
  if (g_mkdir_with_parents (folder, 0777) != 0) {
    const int cause = errno;
    g_autofree char *name = g_filename_display_name (folder);
    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause),
                 _ ("Cannot make the folder %s: %s. Choose another beside the Record button."),
                 name, g_strerror (cause));
    return NULL;
  }
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *stem = g_date_time_format (now, "pelorus-%Y-%m-%d-%H%M%S");
  for (int number = 1;; number++) {
    g_autofree char *name = number == 1 ? g_strconcat (stem, ".mcap", NULL)
                                        : g_strdup_printf ("%s-%d.mcap", stem, number);
    g_autofree char *path = g_build_filename (folder, name, NULL);
    g_autoptr (GError) refusal = NULL;
    if (pel_session_start_recording (self->session, path, false, &refusal))
      return g_steal_pointer (&path);
    if (number == MAX_NAME_TRIES || !g_error_matches (refusal, G_FILE_ERROR, G_FILE_ERROR_EXIST)) {
      g_propagate_error (error, g_steal_pointer (&refusal));
      return NULL;
    }
  }
}

static void
toggle_recording (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  if (self->recording_path != NULL) {
    pel_session_stop_recording (self->session);
    return;
  }
  g_autoptr (GError) error = NULL;
  self->recording_path = start_new_file (self, &error);
  if (error != NULL) {
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not start recording"),
                         error->message);
    return;
  }
  pel_notice_bar_dismiss (self->notice_bar);
  self->inhibit_cookie = gtk_application_inhibit (
      gtk_window_get_application (GTK_WINDOW (self)), NULL,
      GTK_APPLICATION_INHIBIT_SUSPEND | GTK_APPLICATION_INHIBIT_LOGOUT, _ ("Recording a rig"));
  pel_window_actions_update (self);
}

static void
report_file (PelWindow *self, const char *path, const PelRecorderStatus *file)
{
  g_autofree char *name = g_filename_display_basename (path);
  g_autofree char *extent = pel_recording_describe (file);
  if (file->failed)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Recording stopped"),
                         file->failure);
  else if (file->dropped_frames + file->dropped_samples > 0)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_WARNING, _ ("The recording has gaps"),
                         _ ("The disk was too slow. Choose a folder on a faster one."));
  if (file->frames + file->imu_samples == 0) {
    if (!file->failed)
      pel_window_toast (self, _ ("“%s” is empty: no device sent anything"), name);
    return;
  }
  pel_preferences_add_recent (self->preferences, path);
  AdwToast *toast = pel_window_toast (self, _ ("Recorded “%s” (%s)"), name, extent);
  adw_toast_set_timeout (toast, TOAST_TIMEOUT_S);
  adw_toast_set_button_label (toast, _ ("Open"));
  adw_toast_set_action_target_value (toast, g_variant_new_bytestring (path));
  adw_toast_set_action_name (toast, "win.open-location");
}

void
pel_window_recording_forget (PelWindow *self)
{
  if (self->inhibit_cookie != 0)
    gtk_application_uninhibit (GTK_APPLICATION (g_application_get_default ()),
                               self->inhibit_cookie);
  self->inhibit_cookie = 0;
  self->after_recording = NULL;
  g_clear_pointer (&self->recording_path, g_free);
}

void
pel_window_recording_update (PelWindow *self, const PelRecordingStatus *recording)
{
  if (self->recording_path == NULL || recording->state != PEL_RECORDING_OFF)
    return;
  const PelWindowStep next = self->after_recording;
  report_file (self, self->recording_path, &recording->file);
  pel_window_recording_forget (self);
  pel_window_actions_update (self);
  /* A failure must be seen. */
  if (next != NULL && !recording->file.failed)
    next (self);
}

bool
pel_window_recording_defer (PelWindow *self, PelWindowStep step)
{
  if (self->recording_path == NULL)
    return false;
  self->after_recording = step;
  pel_session_stop_recording (self->session);
  return true;
}

void
pel_window_recording_init (PelWindow *self)
{
  static const GActionEntry actions[] = { { .name = "record", .activate = toggle_recording } };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_swapped (self->preferences, "changed::recording-folder",
                            G_CALLBACK (show_folder), self);
  show_folder (self);
}
