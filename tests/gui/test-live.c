/* The window with a virtual rig: connecting, faults, and recording. */
#include "app/gui/connect/calibration-group.h"
#include "app/gui/connect/camera-group.h"
#include "app/gui/connect/sensor-group.h"
#include "app/gui/header-status.h"
#include "app/gui/live-bar.h"
#include "app/gui/transport-bar.h"
#include "tests/gui/mock-rig.h"
#include "tests/support/files.h"
#include "widgets/imu-view.h"

#include <signal.h>
#include <sys/resource.h>

static bool
is_enabled (Fixture *fixture, const char *action)
{
  return g_action_group_get_action_enabled (G_ACTION_GROUP (fixture->window), action);
}

static bool
shows_health (Fixture *fixture, const char *word)
{
  return shows_text (find_widget (fixture->window, PEL_TYPE_HEADER_STATUS, NULL), word);
}

static char *
save_description (Fixture *fixture, const PelVirtualRig *served)
{
  char *path = g_build_filename (fixture->folder, "served.yaml", NULL);
  g_assert_true (pel_rig_save (pel_virtual_rig_description (served), path, NULL));
  return path;
}

/* Chooses the virtual rig's devices, and returns the calibration's group. */
static GtkWidget *
choose_served (GtkWindow *dialog, const PelVirtualRig *served)
{
  const PelRigDevices *devices = &pel_virtual_rig_description (served)->devices;
  GtkWidget *imu = find_widget (dialog, PEL_TYPE_SENSOR_GROUP, NULL);
  enter (find_widget (dialog, PEL_TYPE_CAMERA_GROUP, NULL), "address", devices->camera.uri);
  g_free (mock_plug ("ttyUSB0", devices->imu.port));
  gtk_widget_activate_action (GTK_WIDGET (dialog), "rig.refresh", NULL);
  wait_until (strstr (picked (imu, "port"), "Mock Adapter") != NULL);
  pick (imu, "protocol", "MAVLink");
  return find_widget (dialog, PEL_TYPE_CALIBRATION_GROUP, NULL);
}

static void
start_recording (Fixture *fixture)
{
  wait_until (pel_window_get_session (fixture->window) != NULL && status_of (fixture).frames > 0);
  click (find_widget (fixture->window, PEL_TYPE_LIVE_BAR, NULL), "Record");
  wait_until (status_of (fixture).recording.file.frames > 2);
}

static GPtrArray *
list_recordings (const char *folder)
{
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  for (const char *name; (name = g_dir_read_name (entries)) != NULL;)
    if (g_str_has_suffix (name, ".mcap"))
      g_ptr_array_add (paths, g_build_filename (folder, name, NULL));
  return paths;
}

static void
test_track_cut_record_reopen (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  g_autofree char *rig_path = save_description (fixture, served);
  GtkWindow *dialog = open_dialog (fixture);
  GtkWidget *calibration = choose_served (dialog, served);
  pick (calibration, "kind", "Rig File");
  enter (calibration, "file", rig_path);
  confirm_dialog (fixture, dialog);
  wait_until (shows_health (fixture, "Tracking"));
  g_assert_false (
      gtk_widget_get_mapped (find_widget (fixture->window, PEL_TYPE_TRANSPORT_BAR, NULL)));
  g_assert_false (is_enabled (fixture, "step") || is_enabled (fixture, "shift-speed"));
  g_assert_cmpint (check_control_names (fixture->window), >, 50);

  pel_virtual_rig_cut (served, PEL_INPUT (PEL_SAMPLE_IMU));
  wait_until (shows_text (fixture->window, "IMU: Silent") && shows_health (fixture, "Waiting"));
  pel_virtual_rig_cut (served, 0);
  wait_until (!shows_text (fixture->window, "IMU: Silent") && !shows_health (fixture, "Waiting"));

  start_recording (fixture);
  GtkWidget *bar = find_widget (fixture->window, PEL_TYPE_LIVE_BAR, NULL);
  wait_until (shows_text (bar, "Stop") && shows_text (bar, "B"));
  pel_window_open (fixture->window, "demo:room");
  wait_until (shows_text (fixture->window, "Stop recording before"));
  click (bar, "Stop");
  wait_until (shows_text (fixture->window, "Recorded “pelorus-"));
  const int64_t frames = status_of (fixture).recording.file.frames;
  GtkWidget *overlay = find_widget (fixture->window, ADW_TYPE_TOAST_OVERLAY, NULL);
  click (overlay, "Open");
  wait_until (is_enabled (fixture, "play-pause"));
  const PelSourceInfo *info = pel_session_get_info (pel_window_get_session (fixture->window));
  g_assert_cmpint (info->frame_count + (info->shed_frames_ns ? info->shed_frames_ns->len : 0), ==,
                   frames);
  g_assert_false (is_enabled (fixture, "record"));
}

static void
test_preview_then_rough_calibration (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  GtkWindow *dialog = open_dialog (fixture);
  pick (choose_served (dialog, served), "kind", "None");
  confirm_dialog (fixture, dialog);
  wait_until (shows_text (fixture->window, "Not Calibrated") && shows_health (fixture, "Preview"));
  wait_until (!shows_text (find_widget (fixture->window, PEL_TYPE_IMU_VIEW, NULL), "—"));

  /* Detection borrows the port, and cancelling gives it back. */
  dialog = open_dialog (fixture);
  click (dialog, "Detect");
  wait_until (shows_text (dialog, "Found MAVLink"));
  click (dialog, "Cancel");
  wait_until (shows_health (fixture, "Preview"));

  dialog = open_dialog (fixture);
  GtkWidget *calibration = find_widget (dialog, PEL_TYPE_CALIBRATION_GROUP, NULL);
  pick (calibration, "kind", "Approximate");
  enter (calibration, "fov", "80");
  confirm_dialog (fixture, dialog);
  wait_until (shows_health (fixture, "Tracking"));
  g_assert_cmpint (settings_of (fixture).calibration.camera.width_px, ==, MOCK_WIDTH_PX);

  close_window (fixture);
  show_new_window (fixture);
  dialog = open_dialog (fixture);
  g_assert_true (can_confirm (dialog));
  g_assert_cmpstr (entered (dialog, "fov"), ==, "80");
}

static void
test_absent_device (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  g_autofree char *path = g_build_filename (fixture->folder, "rig.yaml", NULL);
  g_autofree char *text =
      g_strdup_printf ("imu: {protocol: mavlink, port: '%s/tty<0>'}\n", fixture->folder);
  test_write (path, text);
  drop_file (fixture, path);
  wait_until (shows_text (fixture->window, "IMU: Not found"));
  g_assert_true (shows_text (fixture->window, "tty<0>"));
  g_assert_true (shows_text (fixture->window, "No Camera"));
  mock_devices_in (fixture->folder);
  g_free (mock_plug ("tty<0>", pel_virtual_rig_description (served)->devices.imu.port));
  wait_until (shows_text (fixture->window, "Streaming") && !shows_text (fixture->window, "IMU: "));
}

static void
test_closing_finishes_the_file (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  g_autofree char *rig_path = save_description (fixture, served);
  pel_window_open (fixture->window, rig_path);
  wait_until (is_enabled (fixture, "record"));
  /* Two within a second must not share a name. */
  activate (fixture, "record");
  activate (fixture, "record");
  wait_until (is_enabled (fixture, "connect") && !shows_text (fixture->window, "Saving…"));
  activate (fixture, "record");
  wait_until (status_of (fixture).recording.file.frames > 2);
  close_window (fixture);

  g_autoptr (GPtrArray) paths = list_recordings (fixture->folder);
  g_assert_cmpuint (paths->len, ==, 2);
  for (guint i = 0; i < paths->len; i++) {
    g_autofree char *bytes = NULL;
    gsize size = 0;
    g_assert_true (g_file_get_contents (paths->pdata[i], &bytes, &size, NULL));
    g_assert_cmpmem (bytes + size - 8, 8, "\x89MCAP0\r\n", 8);
  }
}

static void
test_recording_failures (Fixture *fixture)
{
  g_autoptr (PelVirtualRig) served = mock_serve (NULL);
  g_autofree char *rig_path = save_description (fixture, served);
  pel_window_open (fixture->window, rig_path);
  pel_window_set_recording_folder (fixture->window, rig_path);
  activate (fixture, "record");
  g_assert_true (shows_text (fixture->window, "Could not start recording"));

  pel_window_set_recording_folder (fixture->window, fixture->folder);
  start_recording (fixture);
  struct rlimit usual;
  g_assert_no_errno (getrlimit (RLIMIT_FSIZE, &usual));
  const struct rlimit full = { (rlim_t) status_of (fixture).recording.file.bytes, usual.rlim_max };
  (void) signal (SIGXFSZ, SIG_IGN);
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &full));
  wait_until (status_of (fixture).recording.file.failed);
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &usual));
  wait_until (shows_text (fixture->window, "Recording stopped"));

  g_autoptr (GPtrArray) paths = list_recordings (fixture->folder);
  drop_file (fixture, paths->pdata[0]);
  wait_until (is_enabled (fixture, "play-pause"));
}

static void
test_recording_runs_no_pipeline (Fixture *fixture)
{
  g_autofree char *path = g_build_filename (fixture->folder, "flight.mcap", NULL);
  test_write (path, "camera: {pipeline: videotestsrc}\n");
  drop_file (fixture, path);
  wait_until (shows_text (fixture->window, "Could not open")
              || pel_window_get_session (fixture->window) != NULL);
  g_assert_null (pel_window_get_session (fixture->window));
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/live/track-cut-record-reopen", test_track_cut_record_reopen);
  gui_test_add ("/live/preview-then-rough-calibration", test_preview_then_rough_calibration);
  gui_test_add ("/live/absent-device", test_absent_device);
  gui_test_add ("/live/closing-finishes-the-file", test_closing_finishes_the_file);
  gui_test_add ("/live/recording-failures", test_recording_failures);
  gui_test_add ("/live/recording-runs-no-pipeline", test_recording_runs_no_pipeline);
  return gui_test_run ();
}
