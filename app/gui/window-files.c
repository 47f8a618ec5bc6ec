/* Everything that names a file: choosers, the Open menu, drops, rig files and export. */
#include "app/gui/preferences.h"
#include "app/gui/priors-dialog.h"
#include "app/gui/topic-dialog.h"
#include "app/gui/window-private.h"
#include "app/gui/window-rig.h"
#include "app/session/export.h"
#include "devices/formats/rig-layers.h"
#include "devices/location.h"
#include "devices/simulator/scenario-file.h"

#include <glib/gi18n-lib.h>

typedef void (*PathHandler) (PelWindow *self, const char *path);

static void
show_error (PelWindow *self, const char *title, const char *message)
{
  pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, title, message);
}

/* What a background job needs when it finishes, perhaps after the window has closed. */
typedef struct {
  PelWindow *window;
  char *path, *display_name;
  PelRig *rig;
  bool may_connect, is_scenario, is_calibration;
} Job;

static Job *
job_new (PelWindow *window, const char *path)
{
  Job *job = g_new0 (Job, 1);
  job->window = g_object_ref (window);
  job->path = g_strdup (path);
  job->display_name = g_filename_display_basename (path);
  /* Quitting must not cut a file short. */
  g_application_hold (g_application_get_default ());
  return job;
}

static void
job_free (Job *job)
{
  g_application_release (g_application_get_default ());
  g_object_unref (job->window);
  g_free (job->path);
  g_free (job->display_name);
  g_clear_pointer (&job->rig, pel_rig_free);
  g_free (job);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Job, job_free)

/* Reports a failure. Returns true if the job succeeded and its window is still there. */
static bool
job_conclude (const Job *job, const GError *error, const char *failure_title)
{
  if (job->window->is_closed)
    return false;
  if (error != NULL)
    show_error (job->window, failure_title, error->message);
  else if (pel_notice_bar_get_kind (job->window->notice_bar) == PEL_NOTICE_ERROR)
    pel_notice_bar_dismiss (job->window->notice_bar);
  return error == NULL;
}

static void
job_run (Job *job, GTaskThreadFunc work, GAsyncReadyCallback done)
{
  g_autoptr (GTask) task = g_task_new (NULL, NULL, done, job);
  g_task_set_task_data (task, job, NULL);
  g_task_run_in_thread (task, work);
}

static void
return_outcome (GTask *task, GError *error)
{
  if (error != NULL)
    g_task_return_error (task, error);
  else
    g_task_return_boolean (task, TRUE);
}

static void
load_rig_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  GError *error = NULL;
  job->rig = pel_rig_load (job->path, &error);
  job->is_calibration = pel_rig_foreign_format (job->path) != NULL;
  job->is_scenario = job->rig == NULL && pel_scenario_file_matches (job->path);
  return_outcome (task, error);
}

static void
on_rig_loaded (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (Job) job = data;
  g_autoptr (GError) error = NULL;
  PelWindow *self = job->window;
  const bool is_loaded = g_task_propagate_boolean (G_TASK (result), &error);
  if (job->is_scenario && !self->is_closed) {
    pel_window_open_source (self, job->path, false);
    return;
  }
  if (is_loaded && job->may_connect && !self->is_closed
      && pel_rig_devices_any (&job->rig->devices)) {
    pel_window_open_source (self, job->path, true);
    return;
  }
  if (is_loaded && !self->is_closed)
    pel_window_take_rig (self, job->rig, &error);
  if (!job_conclude (job, error, _ ("Could not load the rig")))
    return;
  pel_preferences_set_rig_file (self->preferences, job->path);
  pel_window_announce_rig (self, job->rig);
}

void
pel_window_load_rig (PelWindow *self, const char *path)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  job_run (job_new (self, path), load_rig_in_thread, on_rig_loaded);
}

/* A rig can run a pipeline, so one that poses as a recording is not connected. */
static void
on_recording_screened (GObject *source, GAsyncResult *result, gpointer data)
{
  if (((const Job *) data)->is_calibration) {
    on_rig_loaded (source, result, data);
    return;
  }
  g_autoptr (Job) job = data;
  const bool is_rig = g_task_propagate_boolean (G_TASK (result), NULL);
  if (job->window->is_closed)
    return;
  g_autofree char *title = g_strdup_printf (_ ("Could not open “%s”"), job->display_name);
  if (is_rig)
    show_error (job->window, title,
                _ ("This is not a recording. If it is a rig file that you trust, give it a name "
                   "that ends in .yaml."));
  else
    pel_window_open_source (job->window, job->path, false);
}

void
pel_window_open (PelWindow *self, const char *location)
{
  g_return_if_fail (PEL_IS_WINDOW (self) && location != NULL);
  if (g_str_has_prefix (location, PEL_DEMO_PREFIX) || g_file_test (location, G_FILE_TEST_IS_DIR)) {
    pel_window_open_source (self, location, false);
    return;
  }
  /* A bag's metadata.yaml stands for its folder. */
  g_autofree char *lower = g_ascii_strdown (location, -1), *folder = g_path_get_dirname (location);
  if (g_str_has_suffix (lower, "/metadata.yaml")) {
    pel_window_open_source (self, folder, false);
    return;
  }
  Job *job = job_new (self, location);
  job->may_connect = g_str_has_suffix (lower, ".yaml") || g_str_has_suffix (lower, ".yml");
  job_run (job, load_rig_in_thread, job->may_connect ? on_rig_loaded : on_recording_screened);
}

static void
save_rig_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Job *job = data;
  GError *error = NULL;
  pel_rig_save (job->rig, job->path, &error);
  return_outcome (task, error);
}

static void
on_rig_saved (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (Job) job = data;
  g_autoptr (GError) error = NULL;
  g_task_propagate_boolean (G_TASK (result), &error);
  if (!job_conclude (job, error, _ ("Could not save the rig")))
    return;
  pel_preferences_set_rig_file (job->window->preferences, job->path);
  pel_window_toast (job->window, _ ("Saved “%s”"), job->display_name);
}

void
pel_window_save_rig (PelWindow *self, const char *path)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  if (self->session == NULL && self->preset_rig == NULL)
    return;
  Job *job = job_new (self, path);
  job->rig =
      self->session != NULL ? pel_session_get_rig (self->session) : pel_rig_copy (self->preset_rig);
  job_run (job, save_rig_in_thread, on_rig_saved);
}

static void
on_exported (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (Job) job = data;
  g_autoptr (GError) error = NULL;
  pel_export_finish (result, &error);
  if (job_conclude (job, error, _ ("Could not export the results")))
    pel_window_toast (job->window, _ ("Exported the trajectory, states and map to “%s”"),
                      job->display_name);
}

void
pel_window_export (PelWindow *self, const char *directory)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  g_autoptr (PelSnapshot) head =
      self->session != NULL ? pel_session_get_head (self->session) : NULL;
  if (head != NULL)
    pel_export_async (head, directory, on_exported, job_new (self, directory));
}

static bool
handle_file (PelWindow *self, GFile *file, PathHandler handler)
{
  const char *path = g_file_peek_path (file);
  if (path == NULL) {
    g_autofree char *uri = g_file_get_uri (file);
    g_autofree char *message =
        g_strdup_printf (_ ("%s is not on this computer. Copy or mount it first."), uri);
    show_error (self, _ ("Not a local file"), message);
    return false;
  }
  handler (self, path);
  return true;
}

static void
on_chooser_response (PelWindow *self, int response)
{
  g_autoptr (GtkFileChooserNative) chooser = g_steal_pointer (&self->chooser);
  if (response != GTK_RESPONSE_ACCEPT)
    return;
  g_autoptr (GFile) file = gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser));
  if (file != NULL)
    handle_file (self, file, self->chooser_handler);
}

static GtkFileChooser *
new_chooser (PelWindow *self, const char *title, GtkFileChooserAction kind, const char *accept,
             PathHandler handler)
{
  g_clear_object (&self->chooser);
  self->chooser = gtk_file_chooser_native_new (title, GTK_WINDOW (self), kind, accept, NULL);
  self->chooser_handler = handler;
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (self->chooser), TRUE);
  g_signal_connect_swapped (self->chooser, "response", G_CALLBACK (on_chooser_response), self);
  return GTK_FILE_CHOOSER (self->chooser);
}

/* Proposes a name made from the source's. */
static void
propose_name (PelWindow *self, const char *suffix)
{
  g_autofree char *name = g_strconcat (gtk_window_get_title (GTK_WINDOW (self)), suffix, NULL);
  gtk_file_chooser_set_current_name (GTK_FILE_CHOOSER (self->chooser),
                                     g_strdelimit (name, "/:", '-'));
}

/* Shows a chooser of files with these suffixes, or of any. */
static void
show_filtered (GtkFileChooser *chooser, const char *name, const char *const *suffixes)
{
  g_autoptr (GtkFileFilter) some = gtk_file_filter_new ();
  gtk_file_filter_set_name (some, name);
  for (size_t i = 0; suffixes[i] != NULL; i++)
    gtk_file_filter_add_suffix (some, suffixes[i]);
  gtk_file_chooser_add_filter (chooser, some);
  g_autoptr (GtkFileFilter) all = gtk_file_filter_new ();
  gtk_file_filter_set_name (all, _ ("All files"));
  gtk_file_filter_add_pattern (all, "*");
  gtk_file_chooser_add_filter (chooser, all);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

static bool
apply_priors (GtkWindow *window, const PelPriors *priors, GError **error)
{
  PelWindow *self = PEL_WINDOW (window);
  if (self->session == NULL)
    return true;
  if (!pel_session_set_priors (self->session, priors, error))
    return false;
  pel_window_show_tuning (self);
  return true;
}

static void
edit_priors (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  PelWindow *self = data;
  g_autofree PelSettings *settings = g_new (PelSettings, 1);
  pel_session_get_settings (self->session, settings);
  const bool has_truth = pel_session_get_info (self->session)->truth != NULL;
  gtk_window_present (
      pel_priors_dialog_new (GTK_WINDOW (self), &settings->priors, has_truth, apply_priors));
}

static void
open_chosen (GtkWindow *window, const char *location)
{
  pel_window_open_source (PEL_WINDOW (window), location, false);
}

void
pel_window_choose_topics (PelWindow *self, const char *location, const char *reason)
{
  gtk_window_present (pel_topic_dialog_new (GTK_WINDOW (self), location, reason, open_chosen));
}

static void
choose_topics (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_choose_topics (self, pel_session_get_location (PEL_WINDOW (self)->session), NULL);
}

static void
choose_recording (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser =
      new_chooser (self, _ ("Open Recording or Rig"), GTK_FILE_CHOOSER_ACTION_OPEN, _ ("_Open"),
                   pel_window_open);
  show_filtered (chooser, _ ("Recordings and rig files"),
                 (const char *[]){ "mcap", "bag", "active", "db3", "zstd", "mp4", "mov", "m4v",
                                   "mkv", "webm", "avi", "ts", "tlog", "yaml", "yml", NULL });
}

static void
choose_folder (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser =
      new_chooser (self, _ ("Open a Recording’s Folder"), GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                   _ ("_Open"), pel_window_open);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

static void
choose_recording_folder (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser =
      new_chooser (self, _ ("Folder for Recordings"), GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                   _ ("_Select"), pel_window_set_recording_folder);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

static void
choose_rig_to_load (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser = new_chooser (self, _ ("Load Rig"), GTK_FILE_CHOOSER_ACTION_OPEN,
                                         _ ("_Load"), pel_window_load_rig);
  show_filtered (chooser, _ ("Rig files and calibrations"),
                 (const char *[]){ "yaml", "yml", "json", "xml", NULL });
}

static void
choose_elevation (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser =
      new_chooser (self, _ ("Load Elevation Model"), GTK_FILE_CHOOSER_ACTION_OPEN, _ ("_Load"),
                   pel_window_load_elevation);
  show_filtered (chooser, _ ("GeoTIFF and SRTM"), (const char *[]){ "tif", "tiff", "hgt", NULL });
}

static void
choose_rig_to_save (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GtkFileChooser *chooser = new_chooser (self, _ ("Save Rig"), GTK_FILE_CHOOSER_ACTION_SAVE,
                                         _ ("_Save"), pel_window_save_rig);
  propose_name (self, ".yaml");
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

void
pel_window_choose_export (PelWindow *self, const char *title, const char *suffix,
                          PathHandler handler)
{
  GtkFileChooser *chooser =
      new_chooser (self, title, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("_Export"), handler);
  propose_name (self, suffix);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

/* Asks for a new folder's name, so that earlier results are not overwritten. */
static void
choose_export_folder (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_choose_export (self, _ ("Export Results to a New Folder"), _ ("-results"),
                            pel_window_export);
}

static void
open_location (GSimpleAction *action, GVariant *location, gpointer self)
{
  pel_window_open (self, g_variant_get_bytestring (location));
}

static void
load_rig_file (GSimpleAction *action, GVariant *path, gpointer self)
{
  pel_window_load_rig (self, g_variant_get_bytestring (path));
}

static void
forget_recent (GSimpleAction *action, GVariant *path, gpointer self)
{
  pel_preferences_remove_recent (PEL_WINDOW (self)->preferences, g_variant_get_bytestring (path));
}

static void
forget_rig (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_preset_rig (self, NULL);
}

static gboolean
on_drop (PelWindow *self, const GValue *value)
{
  return handle_file (self, g_value_get_object (value), pel_window_open);
}

static void
append_item (GMenu *menu, const char *label, const char *action, const char *location)
{
  /* A menu takes a single underscore for a mnemonic. */
  g_autoptr (GString) escaped = g_string_new (label);
  g_string_replace (escaped, "_", "__", 0);
  g_autoptr (GMenuItem) item = g_menu_item_new (escaped->str, NULL);
  g_menu_item_set_action_and_target_value (item, action, g_variant_new_bytestring (location));
  g_menu_append_item (menu, item);
}

/* Each group is a submenu. */
static void
list_demos (GMenu *top)
{
  GMenu *menu = top;
  const char *group = "";
  for (size_t i = 0; i < pel_demo_count (); i++) {
    const PelDemo *demo = pel_demo_at (i);
    if (strcmp (group, demo->group) != 0) {
      group = demo->group;
      g_autoptr (GMenu) submenu = menu = g_menu_new ();
      g_menu_append_submenu (top, _ (group), G_MENU_MODEL (submenu));
    }
    g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, demo->name, NULL);
    append_item (menu, _ (demo->label), "win.open-location", location);
  }
}

static void
show_recent (PelWindow *self)
{
  g_auto (GStrv) paths = pel_preferences_get_recent (self->preferences);
  pel_start_page_set_recent (self->start_page, (const char *const *) paths);
  g_menu_remove_all (self->recent_menu);
  for (size_t i = 0; paths[i] != NULL; i++) {
    g_autofree char *name = pel_location_display_name (paths[i]);
    append_item (self->recent_menu, name, "win.open-location", paths[i]);
  }

  g_autofree char *rig_path = pel_preferences_get_rig_file (self->preferences);
  pel_start_page_set_last_rig (self->start_page, rig_path);
  if (rig_path != NULL) {
    g_autofree char *name = g_filename_display_basename (rig_path);
    g_autofree char *label = g_strdup_printf (_ ("Load Rig “%s”"), name);
    append_item (self->recent_menu, label, "win.load-rig-file", rig_path);
  }
}

void
pel_window_files_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "open", .activate = choose_recording },
    { .name = "open-folder", .activate = choose_folder },
    { .name = "choose-topics", .activate = choose_topics },
    { .name = "choose-recording-folder", .activate = choose_recording_folder },
    { .name = "open-location", .activate = open_location, .parameter_type = "ay" },
    { .name = "forget-recent", .activate = forget_recent, .parameter_type = "ay" },
    { .name = "load-rig", .activate = choose_rig_to_load },
    { .name = "load-rig-file", .activate = load_rig_file, .parameter_type = "ay" },
    { .name = "load-elevation", .activate = choose_elevation },
    { .name = "save-rig", .activate = choose_rig_to_save },
    { .name = "edit-priors", .activate = edit_priors },
    { .name = "forget-rig", .activate = forget_rig },
    { .name = "export", .activate = choose_export_folder },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);

  list_demos (self->demo_menu);
  g_signal_connect_swapped (self->preferences, "changed::recent", G_CALLBACK (show_recent), self);
  g_signal_connect_swapped (self->preferences, "changed::last-rig-file", G_CALLBACK (show_recent),
                            self);
  show_recent (self);

  GtkDropTarget *target = gtk_drop_target_new (G_TYPE_FILE, GDK_ACTION_COPY);
  g_signal_connect_swapped (target, "drop", G_CALLBACK (on_drop), self);
  gtk_widget_add_controller (GTK_WIDGET (self->toasts), GTK_EVENT_CONTROLLER (target));
}
