/* Other tools' calibrations in the window, and the window under a German locale. */
#include "app/gui/connect/calibration-group.h"
#include "app/gui/connect/connect-dialog.h"
#include "app/gui/window-private.h"
#include "tests/gui/mock-rig.h"
#include "tests/support/files.h"
#include "tests/support/german.h"

#include <locale.h>

#define DEMO "demo:room"
#define IMU_FILE "gyroscope_noise_density: 0.00123\nTg: [[0.1, 0, 0], [0, 0, 0], [0, 0, 0]]\n"

static char *
write_file (const Fixture *fixture, const char *name, const char *text)
{
  char *path = g_build_filename (fixture->folder, name, NULL);
  test_write (path, text);
  return path;
}

/* Two cameras of the open source's size, with focal lengths of 401 and 402 pixels. */
static char *
write_stereo (Fixture *fixture)
{
  const PelCamera camera = settings_of (fixture).calibration.camera;
  g_autofree char *text =
      g_strdup_printf ("{\"image_size\": [%d, %d],\n"
                       " \"K1\": [401, 0, 150, 0, 401, 100, 0, 0, 1], \"D1\": [],\n"
                       " \"K2\": [402, 0, 150, 0, 402, 100, 0, 0, 1], \"D2\": []}\n",
                       camera.width_px, camera.height_px);
  return write_file (fixture, "stereo.json", text);
}

static void
test_files_add_up (Fixture *fixture)
{
  PelSession *session = open_source (fixture, DEMO);
  activate (fixture, "play-pause");
  type_param (fixture, PEL_PARAM_MAX_CORNERS, "77");
  g_autofree char *stereo = write_stereo (fixture);
  g_autofree char *imu = write_file (fixture, "imu.yaml", IMU_FILE);
  drop_file (fixture, stereo);
  wait_until (shows_text (fixture->window, "Loaded cam0"));
  g_assert_cmpfloat (settings_of (fixture).calibration.camera.fx_px, ==, 401);
  click (fixture->window, "Use cam1");
  wait_until (settings_of (fixture).calibration.camera.fx_px == 402);

  pel_window_open (fixture->window, imu);
  wait_until (shows_text (fixture->window, "“Tg” is not used"));
  const PelSettings settings = settings_of (fixture);
  g_assert_true (pel_window_get_session (fixture->window) == session);
  g_assert_cmpfloat (settings.calibration.camera.fx_px, ==, 402);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_GYRO_NOISE), ==, 0.00123);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_MAX_CORNERS), ==, 77);

  pel_window_save_rig (fixture->window, imu);
  wait_until (shows_text (fixture->window, "Could not save the rig"));
  g_autofree char *kept = test_read (imu);
  g_assert_cmpstr (kept, ==, IMU_FILE);

  /* With nothing open, both wait for the next source. */
  activate (fixture, "close-source");
  pel_window_open (fixture->window, stereo);
  wait_until (shows_text (fixture->window, "for the next source"));
  pel_window_load_rig (fixture->window, imu);
  wait_until (shows_text (fixture->window, "“Tg” is not used"));
  g_autofree char *both = g_build_filename (fixture->folder, "both.yaml", NULL);
  pel_window_save_rig (fixture->window, both);
  wait_until (g_file_test (both, G_FILE_TEST_EXISTS));
  g_autoptr (PelRig) saved = pel_rig_load (both, NULL);
  g_assert_cmpfloat (saved->settings.calibration.camera.fx_px, ==, 401);
  g_assert_cmpfloat (saved->settings.calibration.imu_noise.gyro_radps_rthz, ==, 0.00123);
  open_source (fixture, DEMO);
  g_assert_cmpfloat (settings_of (fixture).calibration.camera.fx_px, ==, 401);
  g_assert_cmpfloat (settings_of (fixture).calibration.imu_noise.gyro_radps_rthz, ==, 0.00123);
}

static void
test_dialog_asks_for_the_mounting (Fixture *fixture)
{
  g_autofree char *lens =
      write_file (fixture, "lens.yml", "K: [401, 0, 320, 0, 401, 240, 0, 0, 1]\nD: []\n");
  g_autofree char *saved = g_build_filename (fixture->folder, "saved.yaml", NULL);
  mock_devices_in (fixture->folder);
  g_autofree char *camera = mock_plug ("video0", "nothing");
  g_autofree char *port = mock_plug ("ttyUSB0", "nothing");
  GtkWindow *dialog = open_dialog (fixture);
  GtkWidget *group = find_widget (dialog, PEL_TYPE_CALIBRATION_GROUP, NULL);
  pick (group, "kind", "Calibration");
  enter (group, "file", lens);
  wait_until (can_confirm (dialog));
  g_assert_true (shows_text (group, "no image size"));
  g_assert_false (shows_text (group, "Field of View"));
  pick (group, "forward", "+y");
  pel_connect_dialog_save (PEL_CONNECT_DIALOG (dialog), saved);
  g_autoptr (PelRig) rig = pel_rig_load (saved, NULL);
  g_assert_cmpfloat (rig->settings.calibration.camera.fx_px, ==, 401);
  g_assert_cmpfloat (rig->settings.calibration.T_body_from_cam.R.m[1][2], ==, 1);
  g_assert_nonnull (rig->devices.imu.port);
  gtk_window_close (dialog);
}

/* Tunes, runs a little, and writes a rig and the results to a new folder. */
static char *
work_under (Fixture *fixture, const char *locale, const char *typed)
{
  g_assert_nonnull (setlocale (LC_ALL, locale));
  g_autofree char *name = g_strconcat ("Flüge ", locale, NULL);
  char *folder = g_build_filename (fixture->folder, name, NULL);
  g_autofree char *rig = g_build_filename (folder, "rig é.yaml", NULL);
  PelSession *session = open_source (fixture, DEMO);
  rewind_source (fixture);
  type_param (fixture, PEL_PARAM_PIXEL_NOISE, typed);
  rewind_source (fixture);
  step_frames (fixture, 40);
  g_autoptr (PelSnapshot) last = pel_session_get_snapshot (session);
  wait_until (fixture->window->snapshot->now.state.time_ns == last->now.state.time_ns);
  pel_window_export (fixture->window, folder);
  wait_until (shows_text (fixture->window, name));
  pel_window_save_rig (fixture->window, rig);
  wait_until (g_file_test (rig, G_FILE_TEST_EXISTS));
  activate (fixture, "close-source");
  return folder;
}

static void
test_german_locale (Fixture *fixture)
{
  if (!test_make_german (fixture->folder))
    return;
  g_autofree char *before = g_strdup (setlocale (LC_ALL, NULL));
  g_autofree char *plain = work_under (fixture, "C", "1.25");
  g_autofree char *german = work_under (fixture, TEST_GERMAN, "1,25");
  g_assert_cmpstr (localeconv ()->decimal_point, ==, ",");
  g_unsetenv ("LOCPATH");
  g_assert_nonnull (setlocale (LC_ALL, before));
  test_assert_same_results (plain, german);
  g_autofree char *plain_rig = g_build_filename (plain, "rig é.yaml", NULL);
  g_autofree char *german_rig = g_build_filename (german, "rig é.yaml", NULL);
  g_autofree char *expected = test_read (plain_rig), *found = test_read (german_rig);
  test_assert_mentions (found, "pixel_noise: 1.25");
  g_assert_cmpstr (found, ==, expected);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/foreign-rigs/files-add-up", test_files_add_up);
  gui_test_add ("/foreign-rigs/dialog-asks-for-the-mounting", test_dialog_asks_for_the_mounting);
  gui_test_add ("/foreign-rigs/german-locale", test_german_locale);
  return gui_test_run ();
}
