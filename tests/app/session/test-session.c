#include "app/session/export.h"
#include "app/session/session.h"
#include "tests/support/files.h"

static PelSessionStatus status;

static void
on_change (PelSession *session, void *data)
{
  pel_session_get_status (session, &status);
}

/* Only notifications update `status`, so one that is lost hangs the test. */
#define wait_until(session, condition)                                                             \
  for (on_change (session, NULL); !(condition);)                                                   \
  g_main_context_iteration (NULL, true)

static PelSession *
open_paused (const char *location, const PelMethod *method)
{
  PelSession *session = pel_session_new (location, NULL, method, on_change, NULL);
  wait_until (session, status.frames == 1 || status.state == PEL_SESSION_FAILED);
  g_assert_cmpstr (status.failure, ==, "");
  g_assert_cmpint (status.state, ==, PEL_SESSION_PAUSED);
  return session;
}

static void
play_to_end (PelSession *session, double speed)
{
  pel_session_set_speed (session, speed);
  pel_session_play (session);
  wait_until (session, status.state != PEL_SESSION_PLAYING);
}

static void
step (PelSession *session, int count)
{
  on_change (session, NULL);
  const int64_t frames = status.frames + count;
  for (int i = 0; i < count; i++)
    pel_session_step (session);
  wait_until (session, status.frames >= frames);
  g_assert_cmpint (status.frames, ==, frames);
}

static void
save (PelSession *session, const char *folder)
{
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_true (pel_export (snapshot, folder, NULL));
}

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
test_settings_act_on_the_next_frame (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  step (session, 30);
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  pel_settings_set (&settings, PEL_PARAM_FOV_H, 50);
  pel_session_set_settings (session, &settings);
  step (session, 1);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&snapshot->calibration.camera),
                                  50 * PEL_RAD_PER_DEG, 1e-3);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, 32);
}

static void
test_seek_and_method (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  pel_session_seek (session, 2);
  wait_until (session, status.frames == 1);
  g_assert_cmpfloat_with_epsilon (status.position_s, 2, 1e-9);
  step (session, 3);

  const PelMethod *other = pel_method_find ("imu-only", NULL);
  pel_session_set_method (session, other);
  g_assert_true (pel_session_get_method (session) == other);
  wait_until (session, status.frames == 1);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpint (snapshot->now.state.time_ns, ==, TEST_EPOCH_NS + 2 * PEL_NS_PER_S);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, 1);

  pel_session_seek (session, 1e9);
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
  wait_until (session, status.frames == 1);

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
  play_to_end (session, PEL_SPEED_UNLIMITED);
  g_assert_cmpint (status.state, ==, PEL_SESSION_FAILED);
  g_assert_cmpint (status.frames, ==, 10);
  test_assert_mentions (status.failure, "image file is empty");
}

static void
test_rapid_changes (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  PelSettings original;
  pel_session_get_settings (session, &original);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  save (session, "before");

  PelRandom random = { 1 };
  for (int i = 0; i < 400; i++) {
    PelSettings settings = original;
    pel_settings_set (&settings, PEL_PARAM_MAX_CORNERS, pel_random_uniform (&random, 20, 300));
    pel_settings_set (&settings, PEL_PARAM_TIME_OFFSET, pel_random_uniform (&random, -20, 20));
    pel_session_set_settings (session, &settings);
    const uint32_t action = pel_random_below (&random, 12);
    if (action == 0)
      pel_session_seek (session, pel_random_uniform (&random, 0, 4));
    else if (action == 1)
      pel_session_set_method (session, pel_method_at (i % 2));
    else if (action == 2)
      pel_session_pause (session);
    else if (action == 3)
      pel_session_step (session);
    else
      pel_session_play (session);
    g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
    const PelHistoryPoint *last =
        pel_series_at (snapshot->history, pel_series_count (snapshot->history) - 1);
    g_assert_cmpint (last->state.time_ns, ==, snapshot->now.state.time_ns);
    g_usleep (pel_random_below (&random, 2000));
  }

  pel_session_pause (session);
  pel_session_set_settings (session, &original);
  pel_session_set_method (session, pel_method_at (0));
  pel_session_reset (session);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  save (session, "after");
  test_assert_same_results ("before", "after");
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
  test_add_with_files ("/session/settings-act-on-the-next-frame",
                       test_settings_act_on_the_next_frame);
  test_add_with_files ("/session/seek-and-method", test_seek_and_method);
  test_add_with_files ("/session/rigs", test_rigs);
  test_add_with_files ("/session/faults", test_faults);
  test_add_with_files ("/session/rapid-changes", test_rapid_changes);
  test_add_with_files ("/session/close-at-any-moment", test_close_at_any_moment);
  test_add_with_files ("/session/export-in-background", test_export_in_background);
  return g_test_run ();
}
