#include "app/session/export.h"
#include "tests/app/session/driver.h"
#include "tests/support/files.h"

static void
test_same_bytes_however_played (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  g_assert_cmpint (status.state, ==, PEL_SESSION_ENDED);
  g_assert_cmpint (status.frames, ==, TEST_FRAMES);
  g_assert_cmpfloat_with_epsilon (status.camera_hz, 20, 1e-6);
  g_assert_cmpfloat_with_epsilon (status.imu_hz, 200, 25);
  g_assert_true (status.has_score);
  save (session, "fast");

  pel_session_reset (session);
  play_to_end (session, 16);
  save (session, "again");
  test_assert_same_results ("fast", "again");

  pel_session_reset (session);
  wait_until (session, status.frames == 1);
  step (session, 50);
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  pel_session_set_settings (session, &settings);
  play_to_end (session, 50);
  save (session, "stepped");
  test_assert_same_results ("fast", "stepped");
}

static void
test_settings_act_on_the_past (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  step (session, 30);
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  pel_settings_set (&settings, PEL_PARAM_FOV_H, 50);
  pel_session_set_settings (session, &settings);
  settle (session);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&snapshot->calibration.camera),
                                  50 * PEL_RAD_PER_DEG, 1e-3);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, 31);
}

static void
test_seek_and_method (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  pel_session_start_at (session, 2);
  wait_until (session, status.frames == 1);
  g_assert_cmpfloat_with_epsilon (status.position_s, 2, 1e-9);
  step (session, 3);

  const PelMethod *other = pel_method_find ("imu-only", NULL);
  pel_session_set_method (session, other);
  g_assert_true (pel_session_get_method (session) == other);
  settle (session);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpint (pel_history_at (snapshot->history, 0)->state.time_ns, ==,
                   TEST_EPOCH_NS + 2 * PEL_NS_PER_S);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, 4);

  pel_session_seek (session, 1);
  settle (session);
  g_assert_cmpint (status.frames, ==, 21);

  pel_session_start_at (session, 1e9);
  wait_until (session, status.frames == 1);
  g_assert_cmpfloat (status.position_s, >, 3.5);
}

static void
test_rigs (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  step (session, 2);
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  pel_settings_set (&settings, PEL_PARAM_PIXEL_NOISE, 3);
  g_autoptr (PelRig) rig = pel_rig_new (&settings, NULL);
  g_assert_true (pel_session_apply_rig (session, rig, NULL));
  step (session, 1);
  g_assert_cmpint (status.frames, ==, 4);

  rig->settings.calibration.camera.fx_px = 99;
  g_assert_true (pel_session_apply_rig (session, rig, NULL));
  settle (session);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpfloat (snapshot->calibration.camera.fx_px, ==, 99);
  g_assert_cmpint (status.frames, ==, 4);

  rig->settings.calibration.camera.width_px = 640;
  GError *error = NULL;
  g_assert_false (pel_session_apply_rig (session, rig, &error));
  test_assert_error (&error, "640×120*160×120");
  pel_session_get_settings (session, &settings);
  g_assert_cmpint (settings.calibration.camera.width_px, ==, 160);
  g_assert_cmpfloat (settings.calibration.camera.fx_px, ==, 99);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_PIXEL_NOISE), ==, 3);
}

static void
test_faults (void)
{
  g_autoptr (PelSession) absent = pel_session_new ("r", NULL, NULL, on_change, NULL);
  pel_session_play (absent);
  wait_until (absent, status.state != PEL_SESSION_OPENING);
  g_assert_cmpint (status.state, ==, PEL_SESSION_FAILED);
  test_assert_mentions (status.failure, "r: Cannot open");
  g_assert_null (pel_session_get_info (absent));
  g_assert_null (pel_session_get_snapshot (absent));
  g_clear_pointer (&absent, pel_session_free);

  test_write_recording ("r");
  test_replace_lines ("r/imu0/data.csv", 100, 1, "bad\n");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  g_assert_cmpint (status.skipped, ==, 1);
  test_assert_mentions (status.last_skipped, "line 100");

  for (int i = 10; i < 50; i++) {
    g_autofree char *path = test_frame_path ("r", i);
    test_write (path, "");
  }
  pel_session_reset (session);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  g_assert_cmpint (status.state, ==, PEL_SESSION_FAILED);
  g_assert_cmpint (status.frames, ==, 10);
  test_assert_mentions (status.failure, "image file is empty");
}

static void
free_session (PelSession *session, void *freed)
{
  pel_session_free (session);
  *(bool *) freed = true;
}

static void
test_close_at_any_moment (void)
{
  test_write_recording ("r");
  for (int i = 0; i < 12; i++) {
    PelSession *session = pel_session_new ("r", NULL, NULL, on_change, NULL);
    pel_session_set_speed (session, i % 2 ? PEL_SPEED_UNLIMITED : 0.001);
    pel_session_play (session);
    g_usleep (500UL * i * i);
    g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
    pel_session_free (session);
    g_assert_false (g_main_context_pending (NULL));
    if (snapshot != NULL)
      g_assert_cmpint (snapshot->image->width_px, ==, 160);
  }
  bool freed = false;
  pel_session_new ("r", NULL, NULL, free_session, &freed);
  while (!freed)
    g_main_context_iteration (NULL, true);
}

static void
on_exported (GObject *object, GAsyncResult *result, void *done)
{
  g_assert_true (pel_export_finish (result, NULL));
  *(bool *) done = true;
}

static void
test_export_in_background (void)
{
  test_write_recording ("r");
  PelSession *session = open_paused ("r", NULL);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  save (session, "direct");
  PelSnapshot *snapshot = pel_session_get_snapshot (session);
  bool done = false;
  pel_export_async (snapshot, "background", on_exported, &done);
  pel_snapshot_unref (snapshot);
  pel_session_free (session);
  while (!done)
    g_main_context_iteration (NULL, true);
  test_assert_same_results ("direct", "background");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/session/same-bytes-however-played", test_same_bytes_however_played);
  test_add_with_files ("/session/settings-act-on-the-past", test_settings_act_on_the_past);
  test_add_with_files ("/session/seek-and-method", test_seek_and_method);
  test_add_with_files ("/session/rigs", test_rigs);
  test_add_with_files ("/session/faults", test_faults);
  test_add_with_files ("/session/close-at-any-moment", test_close_at_any_moment);
  test_add_with_files ("/session/export-in-background", test_export_in_background);
  return g_test_run ();
}
