#include "tests/gui/harness.h"

#include "app/gui/preferences.h"
#include "widgets/param-row.h"
#include "widgets/timeline.h"

#include <ftw.h>
#include <glib/gstdio.h>

static PelApplication *application;
static char *home;

static int
remove_entry (const char *path, const struct stat *info, int type, struct FTW *place)
{
  return g_remove (path);
}

static void
remove_tree (const char *path)
{
  nftw (path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static void
isolate (void)
{
  static const char *const folders[] = { "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME",
                                         "XDG_STATE_HOME" };
  home = g_dir_make_tmp ("pelorus-gui-XXXXXX", NULL);
  g_assert_nonnull (home);
  for (size_t i = 0; i < G_N_ELEMENTS (folders); i++)
    g_setenv (folders[i], home, TRUE);
  g_setenv ("GSETTINGS_BACKEND", "memory", TRUE);
  g_setenv ("DBUS_SESSION_BUS_ADDRESS", "disabled:", TRUE);
  g_setenv ("GIO_USE_VFS", "local", TRUE);
  g_setenv ("GTK_A11Y", "test", TRUE);
  g_setenv ("GSK_RENDERER", "cairo", FALSE);
  g_setenv ("LC_ALL", "C.UTF-8", TRUE);
}

void
gui_test_init (int *argc, char ***argv)
{
  isolate ();
  g_test_init (argc, argv, NULL);
  g_setenv ("GSETTINGS_SCHEMA_DIR", SCHEMA_FOLDER, TRUE);
  if (!gtk_init_check ())
    return;
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, NULL);
  g_autoptr (GError) error = NULL;
  application = pel_application_new (&error);
  g_assert_no_error (error);
  g_application_register (G_APPLICATION (application), NULL, &error);
  g_assert_no_error (error);
}

static void
reset_preferences (void)
{
  g_autoptr (GSettings) preferences = pel_preferences_new (NULL);
  g_autoptr (GSettingsSchema) schema = NULL;
  g_object_get (preferences, "settings-schema", &schema, NULL);
  g_auto (GStrv) keys = g_settings_schema_list_keys (schema);
  for (size_t i = 0; keys[i] != NULL; i++)
    g_settings_reset (preferences, keys[i]);
}

static void
run_one (gconstpointer test)
{
  if (application == NULL) {
    g_test_skip ("There is no display; run under xvfb-run.");
    return;
  }
  g_autofree char *folder = g_build_filename (home, "files", NULL);
  g_assert_no_errno (g_mkdir (folder, 0700));
  Fixture fixture = { .folder = folder };
  reset_preferences ();
  show_new_window (&fixture);
  pel_window_set_recording_folder (fixture.window, folder);
  (*(const GuiTest *) test) (&fixture);
  if (fixture.window != NULL)
    close_window (&fixture);
  remove_tree (folder);
}

void
gui_test_add (const char *path, GuiTest test)
{
  g_test_add_data_func_full (path, g_memdup2 (&test, sizeof test), run_one, g_free);
}

int
gui_test_run (void)
{
  const int status = g_test_run ();
  g_clear_object (&application);
  remove_tree (home);
  g_free (home);
  return status;
}

void
spin_main_loop (void)
{
  if (!g_main_context_iteration (NULL, FALSE))
    g_usleep (1000);
}

void
show_new_window (Fixture *fixture)
{
  fixture->window = pel_application_add_window (application);
  g_object_add_weak_pointer (G_OBJECT (fixture->window), (gpointer *) &fixture->window);
  gtk_window_present (GTK_WINDOW (fixture->window));
  wait_until (gtk_widget_get_width (GTK_WIDGET (fixture->window)) > 0);
}

void
close_window (Fixture *fixture)
{
  gtk_window_close (GTK_WINDOW (fixture->window));
  wait_until (fixture->window == NULL);
}

void
activate (Fixture *fixture, const char *detailed_action)
{
  g_autofree char *name = NULL;
  g_autoptr (GVariant) target = NULL;
  g_assert_true (g_action_parse_detailed_name (detailed_action, &name, &target, NULL));
  wait_until (g_action_group_get_action_enabled (G_ACTION_GROUP (fixture->window), name));
  g_action_group_activate_action (G_ACTION_GROUP (fixture->window), name, target);
}

PelSession *
open_source (Fixture *fixture, const char *location)
{
  const PelSession *previous = pel_window_get_session (fixture->window);
  pel_window_open (fixture->window, location);
  wait_until (pel_window_get_session (fixture->window) != previous);
  return pel_window_get_session (fixture->window);
}

PelSessionStatus
status_of (Fixture *fixture)
{
  PelSessionStatus status;
  pel_session_get_status (pel_window_get_session (fixture->window), &status);
  return status;
}

PelSettings
settings_of (Fixture *fixture)
{
  PelSettings settings;
  pel_session_get_settings (pel_window_get_session (fixture->window), &settings);
  return settings;
}

void
rewind_source (Fixture *fixture)
{
  /* Only past the first frame can the count show that the reset has happened. */
  const int64_t frames = status_of (fixture).frames;
  if (status_of (fixture).state == PEL_SESSION_PLAYING || frames < 2) {
    activate (fixture, "step");
    activate (fixture, "step");
    wait_until (status_of (fixture).frames >= 2);
  }
  activate (fixture, "reset");
  wait_until (status_of (fixture).frames == 1 && status_of (fixture).state == PEL_SESSION_PAUSED);
}

void
settle (Fixture *fixture)
{
  wait_until (!status_of (fixture).is_rerunning && !status_of (fixture).is_seeking);
}

void
move_timeline (Fixture *fixture, double position_s)
{
  const PelSourceInfo *info = pel_session_get_info (pel_window_get_session (fixture->window));
  g_signal_emit_by_name (find_widget (fixture->window, PEL_TYPE_TIMELINE, NULL), "seek",
                         (gint64) (info->start_ns + pel_nanoseconds (position_s)));
  settle (fixture);
}

void
step_frames (Fixture *fixture, int count)
{
  settle (fixture);
  const int64_t goal = status_of (fixture).frames + count;
  for (int i = 0; i < count; i++)
    activate (fixture, "step");
  wait_until (status_of (fixture).frames >= goal);
}

GtkWidget *
next_widget (gpointer root, GtkWidget *widget)
{
  GtkWidget *next = gtk_widget_get_first_child (widget);
  for (; next == NULL && widget != root; widget = gtk_widget_get_parent (widget))
    next = gtk_widget_get_next_sibling (widget);
  return next;
}

gpointer
find_widget (gpointer root, GType type, const char *name)
{
  for (GtkWidget *widget = root; widget != NULL; widget = next_widget (root, widget))
    if (G_TYPE_CHECK_INSTANCE_TYPE (widget, type)
        && (name == NULL || g_str_equal (gtk_widget_get_name (widget), name)))
      return widget;
  g_error ("There is no %s", g_type_name (type));
}

bool
shows_text (gpointer root, const char *text)
{
  for (GtkWidget *widget = root; widget != NULL; widget = next_widget (root, widget))
    if (GTK_IS_LABEL (widget) && gtk_widget_get_mapped (widget)
        && strstr (gtk_label_get_text (GTK_LABEL (widget)), text) != NULL)
      return true;
  return false;
}

gpointer
find_param_control (Fixture *fixture, PelParamId id, GType type)
{
  return find_widget (find_widget (fixture->window, PEL_TYPE_PARAM_ROW, pel_param_info (id)->key),
                      type, NULL);
}

void
type_param (Fixture *fixture, PelParamId id, const char *text)
{
  GtkEditable *entry = find_param_control (fixture, id, GTK_TYPE_ENTRY);
  gtk_editable_set_text (entry, text);
  g_signal_emit_by_name (gtk_editable_get_delegate (entry), "activate");
}

void
drop_file (Fixture *fixture, const char *path)
{
  GtkWidget *area = find_widget (fixture->window, ADW_TYPE_TOAST_OVERLAY, NULL);
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (area);
  g_autoptr (GObject) target = g_list_model_get_item (controllers, 0);
  g_auto (GValue) value = G_VALUE_INIT;
  g_value_take_object (g_value_init (&value, G_TYPE_FILE), g_file_new_for_path (path));
  gboolean accepted = FALSE;
  g_signal_emit_by_name (target, "drop", &value, 0.0, 0.0, &accepted);
  g_assert_true (accepted);
}

static bool
is_control (GtkWidget *widget)
{
  return GTK_IS_BUTTON (widget) || GTK_IS_CHECK_BUTTON (widget) || GTK_IS_MENU_BUTTON (widget)
         || GTK_IS_SCALE (widget) || GTK_IS_ENTRY (widget) || GTK_IS_SWITCH (widget)
         || GTK_IS_DROP_DOWN (widget) || ADW_IS_ACTION_ROW (widget)
         || (GTK_IS_TEXT (widget) && gtk_widget_get_ancestor (widget, ADW_TYPE_ENTRY_ROW) != NULL);
}

static bool
has_name (GtkWidget *widget)
{
  GtkAccessible *accessible = GTK_ACCESSIBLE (widget);
  return gtk_test_accessible_has_property (accessible, GTK_ACCESSIBLE_PROPERTY_LABEL)
         || gtk_test_accessible_has_relation (accessible, GTK_ACCESSIBLE_RELATION_LABELLED_BY);
}

static void
report_unnamed (GtkWidget *widget)
{
  g_autoptr (GString) place = g_string_new (NULL);
  for (GtkWidget *outer = widget; outer != NULL; outer = gtk_widget_get_parent (outer))
    g_string_append_printf (place, " < %s", gtk_widget_get_name (outer));
  g_test_message ("No accessible name:%s", place->str);
  g_test_fail ();
}

int
check_control_names (gpointer root)
{
  int count = 0;
  for (GtkWidget *widget = root; widget != NULL; widget = next_widget (root, widget)) {
    if (!is_control (widget) || !gtk_widget_is_visible (widget))
      continue;
    count++;
    if (!has_name (widget))
      report_unnamed (widget);
  }
  return count;
}

void
click (gpointer root, const char *text)
{
  for (GtkWidget *widget = root; widget != NULL; widget = next_widget (root, widget))
    if (GTK_IS_BUTTON (widget) && shows_text (widget, text)) {
      g_assert_true (gtk_widget_is_sensitive (widget));
      g_signal_emit_by_name (widget, "clicked");
      return;
    }
  g_error ("There is no button “%s”", text);
}
