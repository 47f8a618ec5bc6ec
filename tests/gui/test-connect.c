/* The connection dialog: lists, validation, detection, and the rig that it makes. */
#include "app/gui/connect/calibration-group.h"
#include "app/gui/connect/camera-group.h"
#include "app/gui/connect/connect-dialog.h"
#include "app/gui/connect/extras-group.h"
#include "app/gui/connect/rough-calibration.h"
#include "app/gui/connect/sensor-group.h"
#include "tests/gui/mock-rig.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <fcntl.h>
#include <glib/gstdio.h>

typedef struct {
  GtkWindow *dialog;
  GtkWidget *camera, *imu, *calibration, *extras;
} Form;

static Form
find_form (GtkWindow *dialog)
{
  return (Form){ dialog, find_widget (dialog, PEL_TYPE_CAMERA_GROUP, NULL),
                 find_widget (dialog, PEL_TYPE_SENSOR_GROUP, NULL),
                 find_widget (dialog, PEL_TYPE_CALIBRATION_GROUP, NULL),
                 find_widget (dialog, PEL_TYPE_EXTRAS_GROUP, NULL) };
}

static GtkWidget *
further_sensor (const Form *form)
{
  return gtk_widget_get_last_child (gtk_widget_get_next_sibling (form->imu));
}

static PelRig *
save_and_load (Fixture *fixture, GtkWindow *dialog)
{
  g_autofree char *path = g_build_filename (fixture->folder, "saved.yaml", NULL);
  g_assert_true (can_confirm (dialog));
  pel_connect_dialog_save (PEL_CONNECT_DIALOG (dialog), path);
  g_autoptr (GError) error = NULL;
  PelRig *rig = pel_rig_load (path, &error);
  g_assert_no_error (error);
  return rig;
}

static void
test_plugged_devices_are_chosen (Fixture *fixture)
{
  const Form form = find_form (open_dialog (fixture));
  g_assert_false (can_confirm (form.dialog));
  g_assert_true (shows_text (form.camera, "Plug in a camera"));

  g_autofree char *camera = mock_plug ("video0", "nothing");
  g_autofree char *port = mock_plug ("ttyUSB0", "nothing");
  wait_until (can_confirm (form.dialog));
  test_assert_mentions (picked (form.camera, "source"), "Mock <Cam> & Co");
  test_assert_mentions (picked (form.imu, "port"), "Mock Adapter");
  pick (form.camera, "mode", "1280 × 720 · 60 Hz · MJPEG");
  pick (form.imu, "protocol", "WitMotion");
  pick (form.imu, "baud", "230400");
  enter (form.calibration, "fov", "90");
  pick (form.calibration, "forward", "−z");
  pick (form.calibration, "up", "+x");

  /* The choices outlast a search, and a device that goes is not swapped for another. */
  g_assert_no_errno (g_unlink (port));
  g_free (mock_plug ("ttyUSB1", "nothing"));
  wait_until (g_str_equal (entered (form.imu, "address"), port));

  g_autoptr (PelRig) rig = save_and_load (fixture, form.dialog);
  g_assert_cmpstr (rig->devices.camera.uri, ==, camera);
  g_assert_cmpstr (rig->devices.camera.mode, ==, "mjpeg 1280x720 60");
  g_assert_cmpstr (rig->devices.imu.port, ==, port);
  g_assert_cmpstr (rig->devices.imu.protocol, ==, "witmotion");
  g_assert_cmpint (rig->devices.imu.baud, ==, 230400);
  g_assert_false (rig->devices.odometry.enabled);
  const PelCalibration *calibration = &rig->settings.calibration;
  g_assert_cmpint (calibration->camera.width_px, ==, 1280);
  g_assert_cmpfloat_with_epsilon (calibration->camera.fy_px, 640, 1);
  assert_vec3_near (mat3_column (calibration->T_body_from_cam.R, 2), ((Vec3){ 0, 0, -1 }), 1e-9);
  assert_vec3_near (mat3_column (calibration->T_body_from_cam.R, 0), ((Vec3){ 0, -1, 0 }), 1e-9);
}

static void
assert_refused (const Form *form, gpointer group, const char *reason)
{
  g_assert_false (can_confirm (form->dialog));
  g_assert_true (shows_text (group, reason));
}

static void
test_validation (Fixture *fixture)
{
  const Form form = find_form (open_dialog (fixture));
  enter (form.camera, "address", "rtp://127.0.0.1:5600");
  enter (form.imu, "address", "udp://127.0.0.1:14550");
  g_assert_true (can_confirm (form.dialog));

  enter (form.imu, "address", "udp://<b>");
  assert_refused (&form, form.imu, "udp://<b>");
  enter (form.imu, "address", "udp://127.0.0.1:14550");
  enter (form.calibration, "fov", "400");
  assert_refused (&form, form.calibration, "10 to 150");
  enter (form.calibration, "fov", "62,5");
  pick (form.calibration, "up", "−x");
  assert_refused (&form, form.calibration, "different axes");
  pick (form.calibration, "kind", "Rig File");
  g_autofree char *path = g_build_filename (fixture->folder, "bare.yaml", NULL);
  test_write (path, "estimator: vio\n");
  enter (form.calibration, "file", path);
  assert_refused (&form, form.calibration, "lacks");
  pick (form.calibration, "kind", "None");

  pick (form.imu, "protocol", "Text");
  enter (form.imu, "columns", "t, ax, wrong");
  assert_refused (&form, form.imu, "wrong");
  enter (form.imu, "columns", "auto");
  gtk_switch_set_active (find_widget (form.extras, GTK_TYPE_SWITCH, NULL), TRUE);
  assert_refused (&form, form.extras, "No sensor speaks MAVLink");
  pick (form.imu, "protocol", "MAVLink");
  g_assert_true (can_confirm (form.dialog));

  click (form.extras, "GPS");
  g_assert_cmpstr (picked (further_sensor (&form), "protocol"), ==, "NMEA GPS");
  enter (further_sensor (&form), "address", "udp://127.0.0.1:14550");
  assert_refused (&form, further_sensor (&form), "Another sensor");
  g_signal_emit_by_name (find_widget (further_sensor (&form), GTK_TYPE_BUTTON, "remove"),
                         "clicked");
  g_assert_true (can_confirm (form.dialog));

  pick (form.camera, "source", "Video File");
  enter (form.camera, "file", "absent.mkv");
  assert_refused (&form, form.camera, "no such file");
  pick (form.camera, "source", "No Camera");
  pick (form.imu, "port", "No IMU");
  assert_refused (&form, form.imu, "needs a camera or an IMU");
}

static void
test_rig_passes_through (Fixture *fixture)
{
  static const char text[] =
      "camera: {uri: 'rtp://127.0.0.1:5600', mode: h264, resolution: [752, 480], lens: radtan,\n"
      "  intrinsics: [460, 459, 367, 248], distortion: [-0.28, 0.07, 0, 0],\n"
      "  mounting: {roll_pitch_yaw_deg: [-89, 0, -90], position_m: [0.05, 0, 0]}}\n"
      "imu: {protocol: mavlink, port: /absent/tty, baud: 123456, options: {rate_hz: 250}}\n"
      "sensors:\n"
      "  - {protocol: vicon, port: 'udp://127.0.0.1:51001', pose: input, options: {up: y}}\n"
      "  - {protocol: nmea, port: /absent/gps, baud: 9600}\n"
      "odometry: {send: on, port: 'udpout://127.0.0.1:14540'}\n"
      "parameters: {r.pixel_noise: 1.5}\n";
  g_autoptr (PelRig) rig = pel_rig_from_text (text, "rig", NULL);
  pel_window_preset_rig (fixture->window, rig);
  GtkWindow *dialog = open_dialog (fixture);
  g_autoptr (PelRig) saved = save_and_load (fixture, dialog);
  g_autoptr (GString) before = pel_rig_to_text (rig);
  g_autoptr (GString) after = pel_rig_to_text (saved);
  g_assert_cmpstr (after->str, ==, before->str);

  g_assert_cmpint (check_control_names (dialog), >, 30);
  GtkRequisition minimum;
  gtk_widget_get_preferred_size (GTK_WIDGET (dialog), &minimum, NULL);
  g_assert_true (minimum.width <= 1000 && minimum.height <= 600);
}

static void
test_detection (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve ("witmotion");
  const Form form = find_form (open_dialog (fixture));
  const int silent = posix_openpt (O_RDWR | O_NOCTTY);
  g_assert_no_errno (unlockpt (silent));
  enter (form.imu, "address", ptsname (silent));
  click (form.imu, "Detect");
  g_assert_true (shows_text (form.imu, "Listening"));
  click (form.imu, "Stop");
  g_assert_false (shows_text (form.imu, "Listening"));

  enter (form.imu, "address", pel_virtual_rig_description (served)->devices.imu.port);
  click (form.imu, "Detect");
  wait_until (shows_text (form.imu, "Found WitMotion"));
  test_assert_mentions (picked (form.imu, "protocol"), "WitMotion");

  enter (form.imu, "address", ptsname (silent));
  click (form.imu, "Detect");
  close_window (fixture);
  g_close (silent, NULL);
}

static void
test_rough_calibration (void)
{
  for (int i = 0; i < PEL_DIRECTION_COUNT * PEL_DIRECTION_COUNT; i++) {
    const PelRoughCalibration rough = { 62.5, i / PEL_DIRECTION_COUNT, i % PEL_DIRECTION_COUNT, 640,
                                        360 };
    if (rough.forward / 2 == rough.up / 2)
      continue;
    PelRig rig = { 0 };
    PelRoughCalibration found;
    pel_rough_calibration_store (&rough, &rig);
    g_assert_true (pel_rough_calibration_load (&found, &rig));
    g_assert_cmpmem (&found, sizeof found, &rough, sizeof rough);
    const Mat3 R = rig.settings.calibration.T_body_from_cam.R;
    assert_vec3_near (vec3_cross (mat3_column (R, 0), mat3_column (R, 1)), mat3_column (R, 2), 0);
    rig.settings.calibration.camera.cx_px += 0.1;
    g_assert_false (pel_rough_calibration_load (&found, &rig));
  }
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/connect/plugged-devices-are-chosen", test_plugged_devices_are_chosen);
  gui_test_add ("/connect/validation", test_validation);
  gui_test_add ("/connect/rig-passes-through", test_rig_passes_through);
  gui_test_add ("/connect/detection", test_detection);
  g_test_add_func ("/connect/rough-calibration", test_rough_calibration);
  return gui_test_run ();
}
