/* The calibration and diagnosis tools, worked through their widgets. */
#include "app/gui/tools/tool-window.h"
#include "tests/gui/mock-rig.h"
#include "tests/support/files.h"
#include "widgets/video-view.h"

#define SQUARE_M 0.025
#define COLUMNS 6
#define ROWS 5

static char *
give_path (GObject *tool)
{
  return g_strdup (g_object_get_data (tool, "path"));
}

static GtkWindow *
open_tool (Fixture *fixture, const char *action)
{
  activate (fixture, action);
  g_autoptr (GList) windows = gtk_window_list_toplevels ();
  for (const GList *link = windows; link != NULL; link = link->next)
    if (PEL_IS_TOOL_WINDOW (link->data)) {
      g_signal_connect (link->data, "choose-path", G_CALLBACK (give_path), NULL);
      wait_until (gtk_widget_get_width (link->data) > 0);
      check_control_names (link->data);
      return link->data;
    }
  g_error ("The tool did not open");
}

/* Sets what the next file chooser answers. */
static const char *
answer (Fixture *fixture, GtkWindow *tool, const char *name)
{
  char *path = g_build_filename (fixture->folder, name, NULL);
  g_object_set_data_full (G_OBJECT (tool), "path", path, g_free);
  return path;
}

static void
activate_row (GtkWindow *tool, const char *title)
{
  for (GtkWidget *widget = GTK_WIDGET (tool); widget != NULL; widget = next_widget (tool, widget))
    if (ADW_IS_ACTION_ROW (widget) && shows_text (widget, title)) {
      g_assert_true (gtk_widget_is_sensitive (widget));
      gtk_widget_activate (widget);
      return;
    }
  g_error ("There is no row “%s”", title);
}

static GtkWindow *
open_calibration (Fixture *fixture)
{
  GtkWindow *tool = open_tool (fixture, "calibrate");
  gtk_spin_button_set_value (find_widget (tool, GTK_TYPE_SPIN_BUTTON, "columns"), COLUMNS);
  gtk_spin_button_set_value (find_widget (tool, GTK_TYPE_SPIN_BUTTON, "rows"), ROWS);
  return tool;
}

/* From -1 to 1, with edges about a pixel wide. */
static double
shade (double x, double y, double px_per_square)
{
  const double inside = fmin (fmin (x, COLUMNS + 1 - x), fmin (y, ROWS + 1 - y));
  const double gain = px_per_square / G_PI;
  return inside < 0 ? 1 : -tanh (gain * sin (G_PI * x)) * tanh (gain * sin (G_PI * y));
}

static void
write_board (const char *path, const PelCamera *camera, int index, double tilt_rad)
{
  const double turn = 1.1 * index, distance_m = 11 * SQUARE_M * camera->fy_px / camera->height_px;
  const PelPose T_board_from_cam = pel_pose_inverse (
      (PelPose){ so3_exp ((Vec3){ tilt_rad * cos (turn), tilt_rad * sin (turn), 0 }),
                 { 0.05 * cos (2 * turn), 0.025 * sin (2 * turn), distance_m } });
  g_autofree uint8_t *pixels = g_malloc ((size_t) camera->width_px * (size_t) camera->height_px);
  for (int v = 0; v < camera->height_px; v++)
    for (int u = 0; u < camera->width_px; u++) {
      Vec3 ray;
      pel_camera_unproject (camera, u, v, &ray);
      ray = mat3_apply (T_board_from_cam.R, ray);
      const Vec3 p_m =
          vec3_add (T_board_from_cam.t_m, vec3_scale (ray, -T_board_from_cam.t_m.z / ray.z));
      pixels[v * camera->width_px + u] = (uint8_t) lround (
          128
          + 100
                * shade (p_m.x / SQUARE_M + (COLUMNS + 1) / 2.0,
                         p_m.y / SQUARE_M + (ROWS + 1) / 2.0, camera->height_px / 11.0));
    }
  test_write_png (path, camera->width_px, camera->height_px, 1, 8, pixels);
}

static void
write_photographs (Fixture *fixture, const PelCamera *camera, double tilt_rad)
{
  for (int i = 0; i < 6; i++) {
    g_autofree char *path = g_strdup_printf ("%s/photos/a&b-%d.png", fixture->folder, i);
    g_autofree char *folder = g_path_get_dirname (path);
    g_mkdir_with_parents (folder, 0700);
    write_board (path, camera, i, tilt_rad);
  }
}

static char *
open_recording (Fixture *fixture)
{
  char *folder = g_build_filename (fixture->folder, "flight", NULL);
  test_write_recording (folder);
  open_source (fixture, folder);
  rewind_source (fixture);
  return folder;
}

static double
fov_of (Fixture *fixture)
{
  const PelSettings settings = settings_of (fixture);
  const PelCalibration tuned = pel_settings_tuned_calibration (&settings);
  return pel_camera_fov_h_rad (&tuned.camera);
}

static void
test_calibrate_and_apply (Fixture *fixture)
{
  g_free (open_recording (fixture));
  const PelCamera old = settings_of (fixture).calibration.camera;
  PelCamera truth = pel_camera_from_fov (old.width_px, old.height_px, 1.1, 0.8);
  truth.fy_px = truth.fx_px;
  write_photographs (fixture, &truth, 0.5);
  type_param (fixture, PEL_PARAM_FOV_H, "90");

  GtkWindow *tool = open_calibration (fixture);
  GtkSpinButton *width = find_widget (tool, GTK_TYPE_SPIN_BUTTON, "width");
  gtk_editable_set_text (GTK_EDITABLE (width), "24,5");
  gtk_spin_button_update (width);
  g_assert_cmpfloat (gtk_spin_button_get_value (width), ==, 24.5);
  const char *path = answer (fixture, tool, "target.pdf");
  click (tool, "Save PDF");
  wait_until (g_file_test (path, G_FILE_TEST_EXISTS));
  answer (fixture, tool, "photos");
  activate_row (tool, "Folder");
  wait_until (shows_text (tool, "6 of 6 images"));
  g_assert_true (shows_text (tool, "a&b-5.png"));
  gtk_drop_down_set_selected (find_widget (tool, GTK_TYPE_DROP_DOWN, NULL), 1);
  wait_until (shows_text (tool, "Pinhole, "));
  gtk_widget_activate_action (GTK_WIDGET (tool), "calibrate.drop", "i", 4);
  wait_until (shows_text (tool, "5 of 6 images"));
  g_assert_true (shows_text (tool, "a&b-5.png") && !shows_text (tool, "a&b-4.png"));
  click (tool, "Undistorted");
  g_assert_true (shows_text (tool, "Straight edges"));
  check_control_names (tool);

  click (tool, "Apply");
  g_assert_cmpfloat_with_epsilon (fov_of (fixture), 1.1, 0.02);
  path = answer (fixture, tool, "camera_info.yaml");
  gtk_widget_activate_action (GTK_WIDGET (tool), "calibrate.export", "s", "ros");
  wait_until (g_file_test (path, G_FILE_TEST_EXISTS));
  g_autofree char *exported = test_read (path);
  g_assert_nonnull (strstr (exported, "camera_matrix"));
  path = answer (fixture, tool, "rig.yaml");
  click (tool, "Save Rig");
  wait_until (shows_text (tool, "rig.yaml"));
  g_autoptr (PelRig) saved = pel_rig_load (path, NULL);
  g_assert_cmpfloat (pel_camera_fov_h_rad (&saved->settings.calibration.camera), ==,
                     fov_of (fixture));
  gtk_window_close (tool);
}

static void
test_calibration_refused (Fixture *fixture)
{
  PelCamera truth = pel_camera_from_fov (MOCK_WIDTH_PX, MOCK_HEIGHT_PX, 1.1, 0.8);
  truth.fy_px = truth.fx_px;
  write_photographs (fixture, &truth, 0);
  GtkWindow *tool = open_calibration (fixture);
  answer (fixture, tool, "nothing");
  activate_row (tool, "Folder");
  wait_until (shows_text (tool, "Could not read the images"));
  answer (fixture, tool, "photos");
  activate_row (tool, "Folder");
  wait_until (shows_text (tool, "do not determine the lens"));
  g_assert_true (shows_text (tool, "Views kept: 6 of 6"));
  gtk_window_close (tool);
}

static double
outline_width_px (PelVideoView *view)
{
  const GArray *outline_px = pel_video_view_get_outline (view);
  double left = INFINITY, right = -INFINITY;
  for (size_t i = 0; i < outline_px->len; i++) {
    left = fmin (left, g_array_index (outline_px, double, 2 * i));
    right = fmax (right, g_array_index (outline_px, double, 2 * i));
  }
  return right - left;
}

static void
test_outline_follows_field_of_view (Fixture *fixture)
{
  gtk_window_close (open_calibration (fixture));
  g_autofree char *folder = open_recording (fixture);
  g_autofree char *frame = test_frame_path (folder, 0);
  const PelCamera camera = settings_of (fixture).calibration.camera;
  write_board (frame, &camera, 0, 0.4);
  rewind_source (fixture);
  PelVideoView *view = find_widget (fixture->window, PEL_TYPE_VIDEO_VIEW, NULL);
  g_assert_null (pel_video_view_get_outline (view));

  activate (fixture, "show-outline");
  wait_until (pel_video_view_get_outline (view) != NULL);
  const double width_px = outline_width_px (view);
  g_assert_cmpfloat_with_epsilon (width_px / camera.height_px, (COLUMNS - 1) / 11.0, 0.06);
  type_param (fixture, PEL_PARAM_FOV_H, "60");
  g_assert_cmpfloat (outline_width_px (view), >, 1.2 * width_px);
  activate (fixture, "show-outline");
  wait_until (pel_video_view_get_outline (view) == NULL);
}

static double
accel_scale_of (Fixture *fixture)
{
  const PelSettings settings = settings_of (fixture);
  return pel_settings_get (&settings, PEL_PARAM_ACCEL_SCALE);
}

/* Replaces a recording's IMU with 20 s at rest, at 200 Hz. */
static void
write_still_imu (const char *folder, double gravity, double gyro_sigma_radps)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (GString) text = g_string_new ("#timestamp [ns],wx,wy,wz,ax,ay,az\n");
  for (int i = 0; i < 4000; i++) {
    g_string_append_printf (text, "%" G_GINT64_FORMAT, TEST_EPOCH_NS + i * TEST_IMU_NS);
    for (int axis = 0; axis < 6; axis++) {
      char number[G_ASCII_DTOSTR_BUF_SIZE];
      const double noise = gyro_sigma_radps * sqrt (3) * g_rand_double_range (random, -1, 1);
      g_string_append_printf (
          text, ",%s", g_ascii_dtostr (number, sizeof number, noise + (axis == 5 ? gravity : 0)));
    }
    g_string_append_c (text, '\n');
  }
  g_autofree char *path = g_build_filename (folder, "imu0", "data.csv", NULL);
  test_write (path, text->str);
}

static void
test_check_and_fix (Fixture *fixture)
{
  g_autofree char *folder = open_recording (fixture);
  write_still_imu (folder, 1, 0.002);
  GtkWindow *tool = open_tool (fixture, "check-rig");
  activate_row (tool, "This Recording");
  wait_until (shows_text (tool, "Accelerometer Units"));
  g_assert_true (shows_text (find_widget (tool, ADW_TYPE_ACTION_ROW, "accel-units"), "Fault"));
  g_assert_true (
      shows_text (find_widget (tool, ADW_TYPE_ACTION_ROW, "time-offset"), "Cannot tell"));
  check_control_names (tool);
  click (find_widget (tool, ADW_TYPE_ACTION_ROW, "accel-units"), "Fix");
  g_assert_true (shows_text (find_widget (tool, ADW_TYPE_ACTION_ROW, "accel-units"), "Fixed"));
  g_assert_cmpfloat_with_epsilon (accel_scale_of (fixture), PEL_GRAVITY_MPS2, 0.1);

  /* Closing abandons a check in progress. */
  click (tool, "Check Again");
  gtk_window_close (tool);
}

static void
test_check_what_will_not_open (Fixture *fixture)
{
  g_autofree char *folder = open_recording (fixture);
  g_autoptr (PelRig) rig = pel_session_get_rig (pel_window_get_session (fixture->window));
  activate (fixture, "close-source");
  PelCamera *camera = &rig->settings.calibration.camera;
  const int width_px = camera->width_px;
  *camera = pel_camera_from_fov (2 * width_px, 2 * camera->height_px, 1.1, 0.8);
  pel_window_preset_rig (fixture->window, rig);
  pel_window_open (fixture->window, folder);
  wait_until (shows_text (fixture->window, "the rig check can scale it"));

  GtkWindow *tool = open_tool (fixture, "check-rig");
  answer (fixture, tool, "flight");
  activate_row (tool, "Folder");
  wait_until (shows_text (tool, "another resolution"));
  click (find_widget (tool, ADW_TYPE_ACTION_ROW, "lens"), "Fix");
  wait_until (pel_window_get_session (fixture->window) != NULL);
  g_assert_cmpint (settings_of (fixture).calibration.camera.width_px, ==, width_px);
  g_assert_cmpfloat_with_epsilon (fov_of (fixture), 1.1, 1e-3);
  gtk_window_close (tool);
}

static void
test_noise_fills_in_q (Fixture *fixture)
{
  g_autofree char *folder = open_recording (fixture);
  write_still_imu (folder, PEL_GRAVITY_MPS2, 0.005);
  const PelImuNoise before = settings_of (fixture).calibration.imu_noise;
  GtkWindow *tool = open_tool (fixture, "imu-noise");
  activate_row (tool, "This Recording");
  wait_until (shows_text (tool, "0:00:20"));
  g_assert_true (shows_text (tool, "too short for the random walk"));
  click (tool, "Fill In Q");
  const PelImuNoise after = settings_of (fixture).calibration.imu_noise;
  g_assert_cmpfloat_with_epsilon (after.gyro_radps_rthz * sqrt (200), 0.005, 0.0005);
  g_assert_cmpfloat (after.gyro_walk_radps2_rthz, ==, before.gyro_walk_radps2_rthz);
  gtk_window_close (tool);
}

static void
test_live_rig (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  g_autoptr (PelRig) rig = pel_rig_copy (pel_virtual_rig_description (served));
  pel_settings_set (&rig->settings, PEL_PARAM_ACCEL_SCALE, 1 / PEL_GRAVITY_MPS2);
  pel_window_connect (fixture->window, rig);
  wait_until (pel_window_get_session (fixture->window) != NULL);

  GtkWindow *tool = open_calibration (fixture);
  activate_row (tool, "Connected Rig");
  GtkLabel *refusal = find_widget (tool, GTK_TYPE_LABEL, "refusal");
  wait_until (*gtk_label_get_text (refusal) != '\0');
  g_assert_true (shows_text (tool, "Views kept: 0"));
  gtk_window_close (tool);

  wait_until (shows_text (fixture->window, "Accelerometer Units"));
  click (fixture->window, "Fix");
  g_assert_cmpfloat_with_epsilon (accel_scale_of (fixture), 1, 0.1);
  wait_until (!shows_text (fixture->window, "Accelerometer Units"));

  tool = open_tool (fixture, "check-rig");
  activate_row (tool, "Connected Rig");
  g_assert_true (shows_text (tool, "Hold the rig still"));
  click (tool, "Judge Now");
  wait_until (shows_text (tool, "Cannot tell"));
  gtk_window_close (tool);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/tools/calibrate-and-apply", test_calibrate_and_apply);
  gui_test_add ("/tools/calibration-refused", test_calibration_refused);
  gui_test_add ("/tools/outline-follows-field-of-view", test_outline_follows_field_of_view);
  gui_test_add ("/tools/check-and-fix", test_check_and_fix);
  gui_test_add ("/tools/check-what-will-not-open", test_check_what_will_not_open);
  gui_test_add ("/tools/noise-fills-in-q", test_noise_fills_in_q);
  gui_test_add ("/tools/live-rig", test_live_rig);
  const int status = gui_test_run ();
  pel_jobs_wait ();
  return status;
}
