/* The tuning panel, and its effect on the estimate. */
#include "estimator/chroma.h"
#include "tests/gui/harness.h"
#include "widgets/param-row.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/video-view.h"

#define DEMO "demo:room"

static PelState
state_of (Fixture *fixture)
{
  g_autoptr (PelSnapshot) snapshot =
      pel_session_get_snapshot (pel_window_get_session (fixture->window));
  return snapshot->now.state;
}

static void
press_reset (Fixture *fixture, PelParamId id)
{
  GtkWidget *help = find_param_control (fixture, id, GTK_TYPE_MENU_BUTTON);
  GtkWidget *reset = gtk_widget_get_next_sibling (help);
  g_assert_true (gtk_widget_is_sensitive (reset));
  g_signal_emit_by_name (reset, "clicked");
}

static double
value_of (Fixture *fixture, PelParamId id)
{
  const PelSettings settings = settings_of (fixture);
  return pel_settings_get (&settings, id);
}

static PelState
run_again (Fixture *fixture, int frames)
{
  rewind_source (fixture);
  step_frames (fixture, frames - 1);
  return state_of (fixture);
}

static double
distance_m (PelState a, PelState b)
{
  g_assert_cmpint (a.time_ns, ==, b.time_ns);
  g_assert_true (a.has_pose && b.has_pose);
  return vec3_distance (a.T_world_from_body.t_m, b.T_world_from_body.t_m);
}

static void
assert_views_draw (Fixture *fixture)
{
  PelVideoView *video = find_widget (fixture->window, PEL_TYPE_VIDEO_VIEW, NULL);
  PelSceneView *scene = find_widget (fixture->window, PEL_TYPE_SCENE_VIEW, NULL);
  PelPlotPanel *plots = find_widget (fixture->window, PEL_TYPE_PLOT_PANEL, NULL);
  const guint video_before = pel_video_view_get_frames_drawn (video);
  const guint scene_before = pel_scene_view_get_frames_drawn (scene);
  g_assert_cmpstr (pel_scene_view_get_problem (scene), ==, NULL);
  wait_until (pel_video_view_get_frames_drawn (video) > video_before);
  wait_until (pel_scene_view_get_frames_drawn (scene) > scene_before);
  wait_until (pel_plot_panel_get_frames_drawn (plots) > 0);
}

static void
test_changes_the_estimate (Fixture *fixture)
{
  open_source (fixture, DEMO);
  rewind_source (fixture);
  while (status_of (fixture).poses < 30)
    step_frames (fixture, 10);
  const int frames = (int) status_of (fixture).frames;
  const PelState untouched = state_of (fixture);

  GtkRange *slider = find_param_control (fixture, PEL_PARAM_ACCEL_NOISE, GTK_TYPE_SCALE);
  const double noise = value_of (fixture, PEL_PARAM_ACCEL_NOISE);
  g_signal_emit_by_name (slider, "move-slider", GTK_SCROLL_PAGE_FORWARD);
  g_assert_cmpfloat_with_epsilon (value_of (fixture, PEL_PARAM_ACCEL_NOISE) / noise, sqrt (10),
                                  0.05);
  g_assert_cmpfloat (distance_m (run_again (fixture, frames), untouched), >, 1e-7);
  press_reset (fixture, PEL_PARAM_ACCEL_NOISE);

  /* The control: with the tuning undone, the very same estimate returns. */
  g_assert_cmpfloat (distance_m (run_again (fixture, frames), untouched), ==, 0);

  /* This change comes in mid-run, and holds from the first frame. */
  run_again (fixture, frames - 20);
  const double fov_deg = round (value_of (fixture, PEL_PARAM_FOV_H)) + 2;
  g_autofree char *text = g_strdup_printf ("%.0f", fov_deg);
  type_param (fixture, PEL_PARAM_FOV_H, text);
  move_timeline (fixture, 0);
  g_autoptr (PelSnapshot) next =
      pel_session_get_snapshot (pel_window_get_session (fixture->window));
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&next->calibration.camera),
                                  fov_deg * PEL_RAD_PER_DEG, 0.5 * PEL_RAD_PER_DEG);
  move_timeline (fixture, (frames - 1) / 20.0);
  g_assert_cmpfloat (distance_m (state_of (fixture), untouched), >, 1e-7);

  activate (fixture, "play-pause");
  assert_views_draw (fixture);
  g_assert_cmpint (status_of (fixture).state, ==, PEL_SESSION_PLAYING);
  close_window (fixture);
}

static void
test_typed_values (Fixture *fixture)
{
  static const char *const invalid[] = { "", "wide", "nan", "1e9", "-3", "<b>60" };
  open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  GtkWidget *row = find_param_control (fixture, PEL_PARAM_FOV_V, PEL_TYPE_PARAM_ROW);

  GtkEditable *entry = find_widget (row, GTK_TYPE_ENTRY, NULL);
  g_autofree char *rounded_default = g_strdup (gtk_editable_get_text (entry));
  type_param (fixture, PEL_PARAM_FOV_V, rounded_default);
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_FOV_V]);

  for (size_t i = 0; i < G_N_ELEMENTS (invalid); i++) {
    type_param (fixture, PEL_PARAM_FOV_V, invalid[i]);
    g_assert_true (shows_text (row, "Enter a number from"));
    g_assert_false (settings_of (fixture).is_set[PEL_PARAM_FOV_V]);
  }
  type_param (fixture, PEL_PARAM_FOV_V, " 55,125 ° ");
  g_assert_false (shows_text (row, "Enter a number from"));
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_FOV_V), ==, 55.125);
  g_assert_cmpfloat (gtk_range_get_value (find_widget (row, GTK_TYPE_SCALE, NULL)), ==, 55.125);

  press_reset (fixture, PEL_PARAM_FOV_V);
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_FOV_V]);
  g_assert_cmpstr (gtk_editable_get_text (entry), ==, rounded_default);
}

static void
test_click_picks_a_colour (Fixture *fixture)
{
  open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  g_autoptr (PelImage) image = pel_image_new (32, 32);
  pel_chroma_add (image);
  pel_chroma_of_rgb ((const uint8_t[]){ 0, 200, 0 }, pel_chroma_at (image, 4, 6));
  gpointer view = find_widget (fixture->window, PEL_TYPE_VIDEO_VIEW, NULL);
  g_signal_emit_by_name (view, "picked", image, 4, 6);
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_BLOB_HUE]);

  gtk_drop_down_set_selected (find_param_control (fixture, PEL_PARAM_DETECTOR, GTK_TYPE_DROP_DOWN),
                              PEL_DETECTOR_BLOBS);
  g_signal_emit_by_name (view, "picked", image, 4, 6);
  g_assert_cmpfloat_with_epsilon (value_of (fixture, PEL_PARAM_BLOB_HUE), 120, 2);
  g_signal_emit_by_name (view, "picked", image, 20, 20);
  wait_until (shows_text (fixture->window, "That spot is grey"));
}

static void
test_switches_choices_and_reset_all (Fixture *fixture)
{
  open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  GtkSwitch *prediction = find_param_control (fixture, PEL_PARAM_GYRO_PREDICTION, GTK_TYPE_SWITCH);
  gtk_switch_set_active (prediction, FALSE);
  gtk_drop_down_set_selected (find_param_control (fixture, PEL_PARAM_DETECTOR, GTK_TYPE_DROP_DOWN),
                              PEL_DETECTOR_HARRIS);
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_GYRO_PREDICTION), ==, 0);
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_DETECTOR), ==, PEL_DETECTOR_HARRIS);

  activate (fixture, "reset-tuning");
  g_assert_true (gtk_switch_get_active (prediction));
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    g_assert_false (settings_of (fixture).is_set[id]);
}

static void
test_rows_follow_the_estimator (Fixture *fixture)
{
  PelSession *session = open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  GtkDropDown *picker = find_widget (find_widget (fixture->window, ADW_TYPE_HEADER_BAR, NULL),
                                     GTK_TYPE_DROP_DOWN, NULL);
  for (guint i = 0; pel_method_at (i) != NULL; i++) {
    /* One that needs an input which the demo lacks is refused, and the one before stays. */
    const bool has_inputs = pel_session_check_method (session, pel_method_at (i), NULL);
    const PelMethod *expected = has_inputs ? pel_method_at (i) : pel_session_get_method (session);
    gtk_drop_down_set_selected (picker, i);
    g_assert_true (pel_session_get_method (session) == expected);
    g_assert_true (pel_method_at (gtk_drop_down_get_selected (picker)) == expected);
    g_assert_true (has_inputs || shows_text (fixture->window, "Cannot use that estimator"));
    for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
      g_assert_cmpint (gtk_widget_is_visible (find_param_control (fixture, id, PEL_TYPE_PARAM_ROW)),
                       ==, pel_method_uses (expected, id));
  }
}

static void
test_rig_round_trip (Fixture *fixture)
{
  g_autofree char *path = g_build_filename (fixture->folder, "R&D <rig>.yaml", NULL);
  open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  type_param (fixture, PEL_PARAM_GYRO_NOISE, "3.25e-4");
  pel_window_save_rig (fixture->window, path);
  wait_until (shows_text (fixture->window, "Saved “R&D <rig>.yaml”"));

  type_param (fixture, PEL_PARAM_GYRO_NOISE, "0.01");
  type_param (fixture, PEL_PARAM_MAX_CORNERS, "77");
  pel_window_load_rig (fixture->window, path);
  wait_until (shows_text (fixture->window, "Loaded “R&D <rig>.yaml”"));
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_GYRO_NOISE), ==, 3.25e-4);
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_MAX_CORNERS]);
  g_assert_cmpstr (
      gtk_editable_get_text (find_param_control (fixture, PEL_PARAM_GYRO_NOISE, GTK_TYPE_ENTRY)),
      ==, "3.25e-4");

  /* With nothing open, the rig waits for the next source. */
  activate (fixture, "close-source");
  pel_window_load_rig (fixture->window, path);
  wait_until (shows_text (fixture->window, "for the next source"));
  open_source (fixture, DEMO);
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_GYRO_NOISE), ==, 3.25e-4);

  /* The next window offers it again, until the file has gone. */
  close_window (fixture);
  show_new_window (fixture);
  wait_until (shows_text (fixture->window, "R&D <rig>.yaml"));
  click (fixture->window, "Use Again");
  wait_until (shows_text (fixture->window, "for the next source"));
  open_source (fixture, DEMO);
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_GYRO_NOISE), ==, 3.25e-4);
  close_window (fixture);
  g_assert_no_errno (remove (path));
  show_new_window (fixture);
  g_assert_false (shows_text (fixture->window, "Use Again"));
}

static void
test_rig_failures (Fixture *fixture)
{
  g_autofree char *broken = g_build_filename (fixture->folder, "broken.yaml", NULL);
  g_autofree char *unwritable = g_build_filename (broken, "rig.yaml", NULL);
  g_assert_true (g_file_set_contents (broken, "camera: [", -1, NULL));
  open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  type_param (fixture, PEL_PARAM_MAX_CORNERS, "77");

  pel_window_load_rig (fixture->window, broken);
  wait_until (shows_text (fixture->window, "Could not load the rig"));
  g_assert_true (shows_text (fixture->window, "broken.yaml"));
  g_assert_cmpfloat (value_of (fixture, PEL_PARAM_MAX_CORNERS), ==, 77);

  pel_window_save_rig (fixture->window, unwritable);
  wait_until (shows_text (fixture->window, "Could not save the rig"));
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/tuning/typed-values", test_typed_values);
  gui_test_add ("/tuning/switches-choices-and-reset-all", test_switches_choices_and_reset_all);
  gui_test_add ("/tuning/click-picks-a-colour", test_click_picks_a_colour);
  gui_test_add ("/tuning/rows-follow-the-estimator", test_rows_follow_the_estimator);
  gui_test_add ("/tuning/rig-round-trip", test_rig_round_trip);
  gui_test_add ("/tuning/rig-failures", test_rig_failures);
  gui_test_add ("/tuning/changes-the-estimate", test_changes_the_estimate);
  return gui_test_run ();
}
