/* Opening, playback, errors, what is remembered, and accessibility. */
#include "app/gui/notice-bar.h"

#include "tests/gui/harness.h"
#include "tests/support/support.h"

#include <unistd.h>

#define DEMO "demo:room"

static void
test_playback (Fixture *fixture)
{
  open_source (fixture, DEMO);
  wait_until (status_of (fixture).frames > 2);
  activate (fixture, "play-pause");
  wait_until (status_of (fixture).state == PEL_SESSION_PAUSED);

  activate (fixture, "shift-speed(-1)");
  g_assert_cmpfloat (status_of (fixture).speed, ==, 0.5);
  activate (fixture, "shift-speed(99)");
  g_assert_true (isinf (status_of (fixture).speed));

  move_timeline (fixture, 2);
  wait_until (shows_text (fixture->window, "0:02.0"));
  g_assert_cmpint (status_of (fixture).state, ==, PEL_SESSION_PAUSED);

  pel_session_start_at (pel_window_get_session (fixture->window), status_of (fixture).duration_s);
  activate (fixture, "play-pause");
  wait_until (status_of (fixture).state == PEL_SESSION_ENDED);
  wait_until (!g_action_group_get_action_enabled (G_ACTION_GROUP (fixture->window), "step"));
  activate (fixture, "rewind");
  wait_until (status_of (fixture).frames == 1 && status_of (fixture).position_s < 1);
}

static void
test_export (Fixture *fixture)
{
  g_autofree char *folder = g_build_filename (fixture->folder, "results", NULL);
  g_autofree char *trajectory = g_build_filename (folder, "trajectory.tum", NULL);
  open_source (fixture, DEMO);
  wait_until (g_action_group_get_action_enabled (G_ACTION_GROUP (fixture->window), "export"));
  pel_window_export (fixture->window, folder);
  /* The files must arrive even if the window goes first. */
  close_window (fixture);
  g_assert_true (g_file_test (trajectory, G_FILE_TEST_IS_REGULAR));
}

static void
test_bad_source (Fixture *fixture)
{
  g_autofree char *missing = g_build_filename (fixture->folder, "<b>a & b\xff", NULL);
  pel_window_open (fixture->window, missing);
  wait_until (shows_text (fixture->window, "Could not open “<b>a & b"));
  g_assert_null (pel_window_get_session (fixture->window));
  g_assert_true (shows_text (fixture->window, "Try a Demo"));
  g_assert_false (shows_text (fixture->window, "Recent Files"));

  const PelSession *session = open_source (fixture, DEMO);
  PelNoticeBar *notices = find_widget (fixture->window, PEL_TYPE_NOTICE_BAR, NULL);
  g_assert_cmpint (pel_notice_bar_get_kind (notices), ==, PEL_NOTICE_NONE);
  drop_file (fixture, fixture->folder);
  wait_until (pel_notice_bar_get_kind (notices) == PEL_NOTICE_ERROR);
  g_assert_true (pel_window_get_session (fixture->window) == session);
}

static void
test_close_while_opening (Fixture *fixture)
{
  pel_window_open (fixture->window, DEMO);
  activate (fixture, "close-source");
  g_assert_true (shows_text (fixture->window, "Try a Demo"));
  pel_window_open (fixture->window, DEMO);
  pel_window_open (fixture->window, DEMO);
  close_window (fixture);
}

static void
test_dropped_recording_becomes_recent (Fixture *fixture)
{
  g_autofree char *path = test_data_path ("recordings/euroc-v101-rest");
  if (path == NULL)
    return;
  drop_file (fixture, path);
  wait_until (pel_window_get_session (fixture->window) != NULL && status_of (fixture).frames > 2);
  close_window (fixture);
  show_new_window (fixture);
  g_assert_true (shows_text (fixture->window, "Recent Files"));
  g_assert_true (shows_text (fixture->window, "euroc-v101-rest"));
}

static void
link_part (const char *from, const char *to, const char *part)
{
  g_autofree char *target = g_build_filename (from, part, NULL);
  g_autofree char *absolute = g_canonicalize_filename (target, NULL);
  g_autofree char *name = g_build_filename (to, part, NULL);
  g_autofree char *folder = g_path_get_dirname (name);
  g_assert_no_errno (g_mkdir_with_parents (folder, 0700));
  g_assert_no_errno (symlink (absolute, name));
}

static void
test_skipped_sample_is_reported (Fixture *fixture)
{
  g_autofree char *whole = test_data_path ("recordings/euroc-v101-rest/mav0");
  if (whole == NULL)
    return;
  link_part (whole, fixture->folder, "imu0");
  link_part (whole, fixture->folder, "cam0/sensor.yaml");
  link_part (whole, fixture->folder, "cam0/data");
  g_autofree char *whole_list = g_build_filename (whole, "cam0/data.csv", NULL);
  g_autofree char *list = g_build_filename (fixture->folder, "cam0/data.csv", NULL);
  g_autofree char *text = NULL;
  g_assert_true (g_file_get_contents (whole_list, &text, NULL, NULL));
  g_autoptr (GString) damaged = g_string_new (text);
  g_string_replace (damaged, ".png", "-absent.png", 1);
  g_assert_true (g_file_set_contents (list, damaged->str, -1, NULL));

  open_source (fixture, fixture->folder);
  wait_until (shows_text (fixture->window, "Skipped 1 bad sample"));
  g_assert_true (shows_text (fixture->window, "-absent.png"));
  wait_until (status_of (fixture).frames > 2);
}

static void
test_layout_is_remembered (Fixture *fixture)
{
  open_source (fixture, DEMO);
  g_assert_true (shows_text (fixture->window, "Process Noise"));
  activate (fixture, "show-tuning");
  activate (fixture, "axes::ned");
  gtk_paned_set_position (find_widget (fixture->window, GTK_TYPE_PANED, NULL), 300);
  close_window (fixture);

  show_new_window (fixture);
  open_source (fixture, DEMO);
  g_assert_false (shows_text (fixture->window, "Process Noise"));
  g_assert_true (shows_text (fixture->window, "NED"));
  g_assert_cmpint (gtk_paned_get_position (find_widget (fixture->window, GTK_TYPE_PANED, NULL)), ==,
                   300);
}

static void
test_controls_are_named (Fixture *fixture)
{
  open_source (fixture, DEMO);
  g_assert_cmpint (check_control_names (fixture->window), >, 50);
}

static void
test_fits_a_small_screen (Fixture *fixture)
{
  open_source (fixture, DEMO);
  GtkRequisition minimum;
  gtk_widget_get_preferred_size (GTK_WIDGET (fixture->window), &minimum, NULL);
  g_assert_cmpint (minimum.width, <=, 1200);
  g_assert_cmpint (minimum.height, <=, 600);
}

static void
test_dialogs (Fixture *fixture)
{
  static const char *const actions[] = { "app.about", "win.show-help-overlay" };
  for (size_t i = 0; i < G_N_ELEMENTS (actions); i++) {
    g_assert_true (gtk_widget_activate_action (GTK_WIDGET (fixture->window), actions[i], NULL));
    g_autoptr (GList) windows = gtk_window_list_toplevels ();
    int shown = 0;
    for (const GList *link = windows; link != NULL; link = link->next)
      if (link->data != fixture->window && gtk_widget_get_visible (link->data)) {
        shown++;
        wait_until (gtk_widget_get_width (link->data) > 0);
        gtk_window_close (link->data);
      }
    g_assert_cmpint (shown, ==, 1);
  }
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/window/playback", test_playback);
  gui_test_add ("/window/export", test_export);
  gui_test_add ("/window/bad-source", test_bad_source);
  gui_test_add ("/window/close-while-opening", test_close_while_opening);
  gui_test_add ("/window/dropped-recording-becomes-recent", test_dropped_recording_becomes_recent);
  gui_test_add ("/window/skipped-sample-is-reported", test_skipped_sample_is_reported);
  gui_test_add ("/window/layout-is-remembered", test_layout_is_remembered);
  gui_test_add ("/window/fits-a-small-screen", test_fits_a_small_screen);
  gui_test_add ("/window/dialogs", test_dialogs);
  gui_test_add ("/window/controls-are-named", test_controls_are_named);
  return gui_test_run ();
}
