#include "tests/gui/mock-rig.h"

#include "app/gui/connect/connect-dialog.h"
#include "app/gui/connect/device-lists.h"
#include "devices/simulator/simulator.h"

#include <unistd.h>

static char device_folder[PATH_MAX];

static GPtrArray *
list_files (const char *prefix)
{
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) folder = g_dir_open (device_folder, 0, NULL);
  const char *name = NULL;
  while (folder != NULL && (name = g_dir_read_name (folder)) != NULL)
    if (g_str_has_prefix (name, prefix))
      g_ptr_array_add (paths, g_build_filename (device_folder, name, NULL));
  return paths;
}

static void
free_camera (gpointer data)
{
  PelCameraInfo *camera = data;
  g_free (camera->uri);
  g_array_unref (camera->modes);
  g_free (camera);
}

static GPtrArray *
list_cameras (GError **error)
{
  static const PelCameraMode modes[] = { { PEL_VIDEO_GREY, 752, 480, 30 },
                                         { PEL_VIDEO_MJPEG, 1280, 720, 60 } };
  g_autoptr (GPtrArray) paths = list_files ("video");
  GPtrArray *cameras = g_ptr_array_new_with_free_func (free_camera);
  for (guint i = 0; i < paths->len; i++) {
    PelCameraInfo *camera = g_new0 (PelCameraInfo, 1);
    *camera = (PelCameraInfo){ "Mock <Cam> & Co", g_strdup (paths->pdata[i]),
                               g_array_new (FALSE, FALSE, sizeof modes[0]) };
    g_array_append_vals (camera->modes, modes, G_N_ELEMENTS (modes));
    g_ptr_array_add (cameras, camera);
  }
  return cameras;
}

static void
free_port (gpointer data)
{
  g_free (((PelPortInfo *) data)->path);
  g_free (data);
}

static GPtrArray *
list_ports (void)
{
  g_autoptr (GPtrArray) paths = list_files ("tty");
  GPtrArray *ports = g_ptr_array_new_with_free_func (free_port);
  for (guint i = 0; i < paths->len; i++) {
    char *path = g_strdup (paths->pdata[i]);
    const PelPortInfo port = { path, path, "Mock Adapter", true };
    g_ptr_array_add (ports, g_memdup2 (&port, sizeof port));
  }
  return ports;
}

void
mock_devices_in (const char *folder)
{
  static const PelDeviceFinder finder = { list_cameras, list_ports, device_folder };
  g_strlcpy (device_folder, folder, sizeof device_folder);
  pel_device_lists_use_finder (&finder);
}

char *
mock_plug (const char *name, const char *target)
{
  char *path = g_build_filename (device_folder, name, NULL);
  g_assert_no_errno (symlink (target, path));
  return path;
}

PelVirtualRig *
mock_serve (const char *protocol)
{
  PelScenario scenario = pel_demo_at (0)->scenario ();
  pel_scenario_set_resolution (&scenario, MOCK_WIDTH_PX, MOCK_HEIGHT_PX);
  const PelVirtualRigConfig config = { .protocol = protocol, .loop = true };
  g_autoptr (GError) error = NULL;
  PelVirtualRig *rig = pel_virtual_rig_new (pel_simulator_open (&scenario), &config, &error);
  g_assert_no_error (error);
  return rig;
}

GtkWindow *
open_dialog (Fixture *fixture)
{
  mock_devices_in (fixture->folder);
  activate (fixture, "connect");
  g_autoptr (GList) windows = gtk_window_list_toplevels ();
  for (const GList *link = windows; link != NULL; link = link->next)
    if (PEL_IS_CONNECT_DIALOG (link->data)) {
      GtkSpinner *searching = find_widget (link->data, GTK_TYPE_SPINNER, NULL);
      wait_until (gtk_widget_get_width (link->data) > 0 && !gtk_spinner_get_spinning (searching));
      return link->data;
    }
  g_error ("The dialog did not open");
}

bool
can_confirm (GtkWindow *dialog)
{
  return gtk_widget_is_sensitive (gtk_window_get_default_widget (dialog));
}

void
confirm_dialog (Fixture *fixture, GtkWindow *dialog)
{
  g_assert_true (can_confirm (dialog));
  g_signal_emit_by_name (gtk_window_get_default_widget (dialog), "clicked");
  wait_until (shows_text (fixture->window, "Restart Estimate"));
}

void
pick (gpointer group, const char *row, const char *text)
{
  AdwComboRow *combo = find_widget (group, ADW_TYPE_COMBO_ROW, row);
  GtkStringList *choices = GTK_STRING_LIST (adw_combo_row_get_model (combo));
  for (guint i = 0; gtk_string_list_get_string (choices, i) != NULL; i++)
    if (strstr (gtk_string_list_get_string (choices, i), text) != NULL) {
      adw_combo_row_set_selected (combo, i);
      return;
    }
  g_error ("There is no choice “%s”", text);
}

const char *
picked (gpointer group, const char *row)
{
  return gtk_string_object_get_string (
      adw_combo_row_get_selected_item (find_widget (group, ADW_TYPE_COMBO_ROW, row)));
}

void
enter (gpointer group, const char *row, const char *text)
{
  GtkEditable *entry = find_widget (group, ADW_TYPE_ENTRY_ROW, row);
  g_assert_true (gtk_widget_is_visible (GTK_WIDGET (entry)));
  gtk_editable_set_text (entry, text);
}

const char *
entered (gpointer group, const char *row)
{
  return gtk_editable_get_text (find_widget (group, ADW_TYPE_ENTRY_ROW, row));
}
