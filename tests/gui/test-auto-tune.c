/* The auto-tune and sweep windows, worked through their widgets. */
#include "app/gui/tools/tool-window.h"
#include "app/session/workbench.h"
#include "tests/gui/mock-rig.h"
#include "tests/support/files.h"

#define TRUE_NOISE_PX 0.6

static GtkWindow *
open_tool (Fixture *fixture, const char *action)
{
  activate (fixture, action);
  GListModel *windows = gtk_window_get_toplevels ();
  g_autoptr (GtkWindow) tool =
      g_list_model_get_item (windows, g_list_model_get_n_items (windows) - 1);
  g_assert_true (PEL_IS_TOOL_WINDOW (tool));
  wait_until (gtk_widget_get_width (GTK_WIDGET (tool)) > 0);
  check_control_names (tool);
  return tool;
}

static GtkWindow *
open_on_flight (Fixture *fixture, const char *action)
{
  g_autofree char *path = g_build_filename (fixture->folder, "flight.yaml", NULL);
  test_write (path, "scenario: Short\nduration_s: 6\ncamera: {rate_hz: 10}\n"
                    "features: {noise_px: " G_STRINGIFY (
                        TRUE_NOISE_PX) ", count: 30}\n"
                                       "rig: {parameters: {r.pixel_noise: 1.2, vio.window: 6, "
                                       "vio.landmarks: 12}}\n");
  pel_session_pause (open_source (fixture, path));
  return open_tool (fixture, action);
}

static double
corner_noise_px (Fixture *fixture)
{
  const PelSettings settings = settings_of (fixture);
  return pel_settings_get (&settings, PEL_PARAM_PIXEL_NOISE);
}

static void
test_tune (Fixture *fixture)
{
  GtkWindow *tool = open_on_flight (fixture, "auto-tune");
  gtk_widget_activate_action (GTK_WIDGET (tool), "tune.by-error", NULL);
  click (tool, "Cancel");
  wait_until (shows_text (tool, "By Likelihood"));
  gtk_widget_activate_action (GTK_WIDGET (tool), "tune.by-likelihood", NULL);
  wait_until (shows_text (tool, "Fits the held-out part better"));
  g_assert_true (shows_text (tool, "1.2 → 0."));
  check_control_names (tool);
  g_assert_cmpfloat (corner_noise_px (fixture), ==, 1.2);
  click (tool, "Apply");
  wait_until (corner_noise_px (fixture) != 1.2);
  g_assert_cmpfloat_with_epsilon (corner_noise_px (fixture), TRUE_NOISE_PX, 0.12);
}

static char *
give_path (Fixture *fixture)
{
  return g_build_filename (fixture->folder, "sweep.csv", NULL);
}

static void
press (GtkWidget *widget, double x, double y)
{
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (widget);
  for (guint i = 0; i < g_list_model_get_n_items (controllers); i++) {
    g_autoptr (GObject) controller = g_list_model_get_item (controllers, i);
    if (GTK_IS_GESTURE_CLICK (controller))
      g_signal_emit_by_name (controller, "pressed", 1, x, y);
  }
}

static void
test_sweep (Fixture *fixture)
{
  GtkWindow *tool = open_on_flight (fixture, "sweep");
  GtkEditable *from = find_widget (tool, GTK_TYPE_ENTRY, NULL);
  gtk_editable_set_text (from, "much");
  click (tool, "Sweep");
  wait_until (shows_text (tool, "Cannot sweep that"));

  gtk_editable_set_text (from, "0.7");
  gtk_spin_button_set_value (find_widget (tool, GTK_TYPE_SPIN_BUTTON, NULL), 2);
  gtk_widget_activate_action (GTK_WIDGET (tool), "sweep.start", NULL);
  wait_until (!gtk_widget_get_visible (find_widget (tool, GTK_TYPE_PROGRESS_BAR, NULL)));
  GtkWidget *canvas = find_widget (tool, GTK_TYPE_DRAWING_AREA, NULL);
  wait_until (gtk_widget_get_width (canvas) > 0);
  check_control_names (tool);
  press (canvas, gtk_widget_get_width (canvas) / 3.0, gtk_widget_get_height (canvas) / 2.0);
  g_assert_cmpfloat (corner_noise_px (fixture), ==, 0.7);
  g_assert_true (shows_text (tool, "Applied: Corner noise 0.7 px · Trajectory error (m): 0."));

  g_signal_connect_swapped (tool, "choose-path", G_CALLBACK (give_path), fixture);
  gtk_widget_activate_action (GTK_WIDGET (tool), "sweep.export", "s", "csv");
  g_autofree char *path = give_path (fixture);
  wait_until (g_file_test (path, G_FILE_TEST_EXISTS));
  g_autofree char *csv = test_read (path);
  test_assert_mentions (csv, "r.pixel_noise,*\n0.7,0.*\n12,");

  /* Closing it stops a sweep under way. */
  gtk_widget_activate_action (GTK_WIDGET (tool), "sweep.start", NULL);
  gtk_window_close (tool);
  pel_jobs_wait ();
}

static int64_t
frames_kept (Fixture *fixture)
{
  PelSession *session = pel_window_get_session (fixture->window);
  g_autoptr (PelTape) tape = session != NULL ? pel_session_get_tape (session) : NULL;
  return tape != NULL ? pel_tape_frame_end (tape) : 0;
}

static void
test_live (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  pel_window_connect (fixture->window, pel_virtual_rig_description (served));
  wait_until (frames_kept (fixture) >= 40);
  GtkWindow *tool = open_tool (fixture, "sweep");
  g_assert_true (shows_text (tool, "Likelihood"));
  AdwComboRow *measure = find_widget (tool, ADW_TYPE_COMBO_ROW, "measure");
  adw_combo_row_set_selected (measure,
                              g_list_model_get_n_items (adw_combo_row_get_model (measure)) - 1);
  gtk_spin_button_set_value (find_widget (tool, GTK_TYPE_SPIN_BUTTON, NULL), 2);
  gtk_widget_activate_action (GTK_WIDGET (tool), "sweep.start", NULL);
  wait_until (!gtk_widget_get_visible (find_widget (tool, GTK_TYPE_PROGRESS_BAR, NULL)));
  GtkWidget *canvas = find_widget (tool, GTK_TYPE_DRAWING_AREA, NULL);
  wait_until (gtk_widget_get_width (canvas) > 0);
  press (canvas, 0.8 * gtk_widget_get_width (canvas), gtk_widget_get_height (canvas) / 2.0);
  g_assert_true (shows_text (tool, "Share of frames with a pose: "));
  gtk_window_close (tool);
  const int64_t frames = frames_kept (fixture);
  wait_until (frames_kept (fixture) > frames);
  close_window (fixture);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/auto-tune/tune", test_tune);
  gui_test_add ("/auto-tune/sweep", test_sweep);
  gui_test_add ("/auto-tune/live", test_live);
  return gui_test_run ();
}
