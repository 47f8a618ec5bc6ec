/* Choosing among a recording's parts, as a user meets it. */
#include "app/gui/topic-dialog.h"
#include "tests/gui/harness.h"
#include "tests/support/files.h"

#include <glib/gstdio.h>

static GtkWindow *
find_dialog (void)
{
  GListModel *windows = gtk_window_get_toplevels ();
  for (guint i = 0; i < g_list_model_get_n_items (windows); i++) {
    g_autoptr (GtkWindow) window = g_list_model_get_item (windows, i);
    if (PEL_IS_TOPIC_DIALOG (window))
      return window;
  }
  return NULL;
}

static GtkWindow *
await_dialog (void)
{
  wait_until (find_dialog () != NULL && shows_text (find_dialog (), "Timing"));
  return find_dialog ();
}

static void
move (const char *folder, const char *from, const char *to)
{
  g_autofree char *old = g_build_filename (folder, from, NULL),
                  *new = g_build_filename (folder, to, NULL);
  g_assert_no_errno (g_rename (old, new));
}

static void
test_choose (Fixture *fixture)
{
  const char *folder = fixture->folder;
  g_autofree char *recording = g_build_filename (folder, "r", NULL);
  test_write_recording (recording);
  move (folder, "r/cam0/data", "frames");
  move (folder, "r/cam0/sensor.yaml", "camera.yaml");
  move (folder, "r/imu0/data.csv", "left <b>&.csv");
  g_autofree char *other = g_build_filename (folder, "a.csv", NULL);
  test_write (other, "1,0,0,0,0,0,9.8\n2,0,0,0,0,0,9.8\n");

  drop_file (fixture, folder);
  GtkWindow *dialog = await_dialog ();
  g_assert_true (shows_text (dialog, "left <b>&.csv"));
  g_assert_cmpint (check_control_names (dialog), >, 3);
  gtk_check_button_set_active (find_widget (dialog, GTK_TYPE_CHECK_BUTTON, "left <b>&.csv"), TRUE);
  GtkEditable *rate = find_widget (dialog, ADW_TYPE_ENTRY_ROW, "camera-rate");
  gtk_editable_set_text (rate, "fast");
  click (dialog, "Open");
  wait_until (shows_text (dialog, "must be a number"));
  gtk_editable_set_text (rate, "");
  click (dialog, "Open");
  wait_until (pel_window_get_session (fixture->window) != NULL && find_dialog () == NULL);
  PelSession *session = pel_window_get_session (fixture->window);
  g_assert_cmpint (pel_session_get_info (session)->imu_count, ==, TEST_IMU_SAMPLES);

  /* It comes back with the choice that was made, and may be closed before it has listed. */
  activate (fixture, "choose-topics");
  dialog = await_dialog ();
  g_assert_true (
      gtk_check_button_get_active (find_widget (dialog, GTK_TYPE_CHECK_BUTTON, "left <b>&.csv")));
  gtk_window_destroy (dialog);
  activate (fixture, "choose-topics");
  dialog = find_dialog ();
  g_object_add_weak_pointer (G_OBJECT (dialog), (gpointer *) &dialog);
  gtk_window_destroy (dialog);
  wait_until (dialog == NULL);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/topics/choose", test_choose);
  return gui_test_run ();
}
