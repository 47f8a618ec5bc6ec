/* Re-runs, looking back and comparing, on recordings. */
#include "app/session/log.h"
#include "app/session/presets.h"
#include "tests/app/session/driver.h"
#include "tests/support/files.h"

#include <glib/gstdio.h>

static int64_t
frame_ns (int index)
{
  return TEST_EPOCH_NS + index * TEST_FRAME_NS;
}

static PelSession *
open_played (void)
{
  test_write_recording ("r");
  PelSession *session = open_paused ("r", NULL);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  return session;
}

static void
test_rerun_equals_a_fresh_run (void)
{
  g_autoptr (PelSession) session = open_played ();
  const double ate_m = status.ate_rmse_m;
  g_autoptr (PelTape) tape = pel_session_get_tape (session);

  tune (session, PEL_PARAM_ACCEL_NOISE, 0.03);
  tune (session, PEL_PARAM_PIXEL_NOISE, 1.3);
  tune (session, PEL_PARAM_FOV_H, setting (session, PEL_PARAM_FOV_H) + 1);
  tune (session, PEL_PARAM_TIME_OFFSET, 120);
  assert_equals_fresh_run (session, "r");
  g_assert_cmpint (status.state, ==, PEL_SESSION_ENDED);
  g_assert_cmpfloat (status.ate_rmse_m, !=, ate_m);
  pel_session_set_method (session, pel_method_find ("imu-only", NULL));
  assert_equals_fresh_run (session, "r");
  g_autoptr (PelTape) same = pel_session_get_tape (session);
  g_assert_true (same == tape);

  pel_session_set_method (session, pel_method_at (0));
  tune (session, PEL_PARAM_MAX_CORNERS, 20);
  tune (session, PEL_PARAM_TIME_OFFSET, -3);
  assert_equals_fresh_run (session, "r");
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_cmpint (snapshot->corner_count, <=, 25);
  g_assert_nonnull (snapshot->image);
}

static void
test_rerun_needs_no_images (void)
{
  g_autoptr (PelSession) session = open_played ();
  g_assert_cmpint (g_rename ("r/cam0/data", "away"), ==, 0);
  tune (session, PEL_PARAM_PIXEL_NOISE, 2);
  settle (session);
  pel_session_show (session, frame_ns (40));
  settle (session);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_assert_null (snapshot->image);
  g_assert_cmpint (snapshot->corner_count, >, 10);
  g_assert_cmpint (g_rename ("away", "r/cam0/data"), ==, 0);
  assert_equals_fresh_run (session, "r");

  /* A change to the front end does need them, and says so. */
  g_assert_cmpint (g_rename ("r/cam0/data", "away"), ==, 0);
  tune (session, PEL_PARAM_MAX_CORNERS, 30);
  wait_until (session, status.state == PEL_SESSION_FAILED);
  test_assert_mentions (status.failure, "cam0/data");
  g_assert_cmpint (g_rename ("away", "r/cam0/data"), ==, 0);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  assert_equals_fresh_run (session, "r");
}

/* The new offset wants samples that have not been read yet. */
static void
test_rerun_in_mid_flight (void)
{
  test_write_recording ("r");
  test_replace_lines ("r/imu0/data.csv", 450, 80, "");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  step (session, 43);
  tune (session, PEL_PARAM_TIME_OFFSET, 200);
  settle (session);
  g_assert_cmpint (status.frames, ==, 44);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  assert_equals_fresh_run (session, "r");

  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  int gaps = 0;
  for (size_t i = 0; i < pel_series_count (snapshot->incidents); i++) {
    const PelIncident *incident = pel_series_at (snapshot->incidents, i);
    if (incident->kind == PEL_INCIDENT_IMU_GAP && ++gaps)
      g_assert_cmpint (incident->interval.to_ns - incident->interval.from_ns, ==, 81 * TEST_IMU_NS);
  }
  g_assert_cmpint (gaps, ==, 1);
}

static void
assert_same_moment (const PelSnapshot *a, const PelSnapshot *b)
{
  g_assert_cmpint (a->now.state.time_ns, ==, b->now.state.time_ns);
  g_assert_cmpmem (&a->now.state.T_world_from_body, sizeof (PelPose),
                   &b->now.state.T_world_from_body, sizeof (PelPose));
  for (int row = 0; row < a->image->height_px; row++)
    g_assert_cmpmem (a->image->pixels + row * a->image->stride, a->image->width_px,
                     b->image->pixels + row * b->image->stride, b->image->width_px);
  g_assert_cmpint (a->corner_count, ==, b->corner_count);
  for (int i = 0; i < a->corner_count; i++) {
    const PelSnapshotCorner *one = &a->corners[i], *other = &b->corners[i];
    g_assert_cmpfloat (one->feature.u_px, ==, other->feature.u_px);
    g_assert_cmpint (one->observation.use, ==, other->observation.use);
    g_assert_cmpint (one->observation.has_prediction, ==, other->observation.has_prediction);
    if (one->observation.has_prediction)
      g_assert_cmpfloat (one->observation.predicted_px[1], ==, other->observation.predicted_px[1]);
    g_assert_cmpint (one->tail_count, ==, other->tail_count);
    g_assert_cmpmem (one->tail_px, sizeof one->tail_px, other->tail_px, sizeof one->tail_px);
  }
  g_assert_cmpint (a->now.state.landmark_count, ==, b->now.state.landmark_count);
  for (int i = 0; i < a->now.state.landmark_count; i++) {
    const PelLandmark *one = &a->landmarks[i], *other = &b->landmarks[i];
    g_assert_cmpfloat (one->position_world_m.z, ==, other->position_world_m.z);
    g_assert_cmpfloat ((float) one->covariance_m2.m[1][2], ==,
                       (float) other->covariance_m2.m[2][1]);
  }
}

static void
test_scrubbing_shows_what_was (void)
{
  g_autoptr (PelSession) session = open_paused ("demo:room", NULL);
  pel_session_seek (session, 3.5);
  settle (session);
  g_assert_cmpint (status.frames, >, 60);
  g_assert_cmpfloat_with_epsilon (status.position_s, 3.5, 0.03);
  g_autoptr (PelSnapshot) first = pel_session_get_snapshot (session);
  g_assert_cmpint (first->now.state.landmark_count, >, 0);
  step (session, 10);
  const int64_t frames = status.frames;

  pel_session_show (session, first->now.state.time_ns + TEST_FRAME_NS / 3);
  settle (session);
  g_autoptr (PelSnapshot) again = pel_session_get_snapshot (session);
  assert_same_moment (first, again);
  g_assert_cmpuint (pel_series_count (again->history), ==, frames);
  g_assert_cmpint (status.moment_ns, ==, first->now.state.time_ns);

  const PelLandmark *landmark = &first->landmarks[0];
  g_autofree PelTrail *trail = pel_session_get_trail (session, landmark->id);
  g_assert_true (trail->has_landmark);
  g_assert_cmpfloat (trail->landmark.position_world_m.x, ==, landmark->position_world_m.x);
  int predictions = 0;
  for (int i = 0; i < trail->count; i++) {
    g_assert_cmpuint (trail->points[i].feature.id, ==, landmark->id);
    g_assert_cmpint (trail->points[i].feature.age, ==, i);
    predictions += trail->points[i].observation.has_prediction;
  }
  g_assert_cmpint (predictions, >, 0);

  /* A corner that is not in the frame on show is found too. */
  g_autoptr (PelSnapshot) head = pel_session_get_head (session);
  const PelFeature *young = &head->corners[head->corner_count - 1].feature;
  pel_session_seek (session, 0);
  settle (session);
  g_autofree PelTrail *later = pel_session_get_trail (session, young->id);
  g_assert_cmpint (later->count, ==, young->age + 1);
}

static void
test_loop (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) session = open_paused ("r", NULL);
  const PelInterval loop = { frame_ns (20), frame_ns (30) };
  pel_session_select (session, loop);
  pel_session_set_looping (session, true);
  pel_session_set_speed (session, 10);
  pel_session_play (session);
  wait_until (session, status.moment_ns > frame_ns (24));
  for (int laps = 0; laps < 2;) {
    const int64_t before_ns = status.moment_ns;
    wait_until (session, status.moment_ns != before_ns);
    g_assert_true (pel_interval_holds (loop, status.moment_ns));
    laps += status.moment_ns < before_ns;
  }
  g_assert_cmpint (status.frames, ==, 31);
  pel_session_set_looping (session, false);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  assert_equals_fresh_run (session, "r");
}

static bool
has_scored (PelSession *session, int slot, int64_t frames, PelSummary *summary)
{
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (session, &comparison);
  *summary = comparison.runs[slot].summary;
  return comparison.runs[slot].has_summary && summary->frames == frames;
}

static void
test_pins_and_ghost (void)
{
  test_write_recording ("r");
  g_autoptr (PelSession) plain = open_paused ("r", NULL);
  play_to_end (plain, PEL_SPEED_UNLIMITED);
  const double plain_m = status.ate_rmse_m;
  g_clear_pointer (&plain, pel_session_free);

  g_autoptr (PelSession) session = open_paused ("r", NULL);
  step (session, 39);
  const double half_m = status.ate_rmse_m;
  g_assert_cmpint (pel_session_pin (session), ==, PEL_SLOT_PIN);
  tune (session, PEL_PARAM_ACCEL_NOISE, 0.05);
  settle (session);
  play_to_end (session, PEL_SPEED_UNLIMITED);
  const double tuned_m = status.ate_rmse_m;
  g_assert_cmpfloat (tuned_m, !=, plain_m);

  /* The pinned run has gone on with its own settings, and the ghost has not. */
  PelSummary summary;
  wait_until (session, has_scored (session, PEL_SLOT_PIN, TEST_FRAMES, &summary));
  g_assert_cmpfloat_with_epsilon (summary.ate_rmse_m, plain_m, 1e-12);
  wait_until (session, has_scored (session, PEL_SLOT_GHOST, 40, &summary));
  g_assert_cmpfloat_with_epsilon (summary.ate_rmse_m, half_m, 1e-12);
  wait_until (session, has_scored (session, PEL_SLOT_CURRENT, TEST_FRAMES, &summary));
  g_assert_cmpfloat_with_epsilon (summary.ate_rmse_m, tuned_m, 1e-12);
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (session, &comparison);
  g_assert_cmpfloat (comparison.runs[PEL_SLOT_CURRENT].label.values[PEL_PARAM_ACCEL_NOISE], ==,
                     0.05);
  g_assert_false (comparison.runs[PEL_SLOT_PIN].label.params.is_set[PEL_PARAM_ACCEL_NOISE]);

  pel_session_select (session, (PelInterval){ frame_ns (0), frame_ns (39) });
  wait_until (session, has_scored (session, PEL_SLOT_PIN, 40, &summary));
  g_assert_cmpfloat_with_epsilon (summary.ate_rmse_m, half_m, 1e-12);

  for (int pin = 1; pin < PEL_MAX_PINS; pin++)
    g_assert_cmpint (pel_session_pin (session), ==, PEL_SLOT_PIN + pin);
  g_assert_cmpint (pel_session_pin (session), ==, -1);
  pel_session_unpin (session, PEL_SLOT_PIN + 1);
  g_assert_cmpint (pel_session_pin (session), ==, PEL_SLOT_PIN + 1);
}

static void
act_at_random (PelSession *session, PelRandom *random, uint32_t action)
{
  const double position_s = pel_random_uniform (random, 0, 4);
  if (action == 0)
    pel_session_start_at (session, position_s);
  else if (action <= 3)
    pel_session_seek (session, position_s);
  else if (action == 4)
    pel_session_set_method (session, pel_method_at (pel_random_below (random, 2)));
  else if (action == 5)
    pel_session_pause (session);
  else if (action == 6)
    pel_session_step (session);
  else if (action == 7)
    pel_session_pin (session);
  else if (action == 8)
    pel_session_unpin (session, PEL_SLOT_GHOST + (int) pel_random_below (random, 5));
  else if (action == 9)
    tune (session, PEL_PARAM_MAX_CORNERS, pel_random_uniform (random, 20, 300));
  else if (action == 10)
    pel_session_select (session,
                        (PelInterval){ frame_ns (10), frame_ns ((int) (20 * position_s)) });
  else if (action == 11)
    pel_session_set_looping (session, position_s > 2);
  else if (action <= 16)
    pel_session_play (session);
  else
    tune (session, PEL_PARAM_TIME_OFFSET, pel_random_uniform (random, -20, 20));
}

static void
test_rapid_changes (void)
{
  g_autoptr (PelSession) session = open_played ();
  PelRandom random = { 1 };
  for (int i = 0; i < 600; i++) {
    act_at_random (session, &random, pel_random_below (&random, 32));
    g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
    g_autofree PelTrail *trail =
        pel_session_get_trail (session, 1 + pel_random_below (&random, 50));
    g_auto (PelComparison) comparison;
    pel_session_get_comparison (session, &comparison);
    if (snapshot != NULL) {
      const size_t nearest = pel_history_nearest (snapshot->history, snapshot->now.state.time_ns);
      g_assert_cmpint (pel_history_at (snapshot->history, nearest)->state.time_ns, ==,
                       snapshot->now.state.time_ns);
    }
    g_usleep (pel_random_below (&random, 4000));
  }
  pel_session_set_looping (session, false);
  pel_session_seek (session, 0);
  pel_session_set_method (session, pel_method_at (0));
  play_to_end (session, PEL_SPEED_UNLIMITED);
  assert_equals_fresh_run (session, "r");
}

static void
test_log_keeps_its_bound (void)
{
  g_autoptr (PelLog) log = pel_log_new (10000);
  for (int64_t i = 0; i < 1000; i++) {
    int64_t *record = g_new0 (int64_t, 100);
    *record = i;
    pel_log_append (log, 10 * i, record, 100 * sizeof *record);
    pel_log_trim (log, i < 500 ? 3 : INT64_MAX);
    if (i == 499)
      g_assert_cmpint (pel_log_first (log), ==, 3);
  }
  g_assert_cmpint (pel_log_end (log) - pel_log_first (log), ==, 11);
  int64_t value, found_ns;
  g_assert_cmpuint (pel_log_read (log, 988, &value, sizeof value), ==, 0);
  g_assert_cmpuint (pel_log_read (log, pel_log_find (log, 9950), &value, sizeof value), ==, 8);
  g_assert_cmpint (value, ==, 995);
  g_assert_cmpint (pel_log_find (log, 9951), ==, -1);
  g_assert_cmpint (pel_log_nearest (log, 9956, &found_ns), ==, 996);
  g_assert_cmpint (pel_log_nearest (log, 0, &found_ns), ==, 989);
}

static void
test_undo (void)
{
  PelParamSet set = { .method = pel_method_at (0) };
  g_autoptr (PelUndo) undo = pel_undo_new (&set);
  g_assert_null (pel_undo_peek (undo, -1));
  set.is_set[PEL_PARAM_PIXEL_NOISE] = true;
  for (int64_t i = 1; i <= 20; i++) { /* a drag */
    set.value[PEL_PARAM_PIXEL_NOISE] = (double) i;
    pel_undo_record (undo, &set, i * PEL_GESTURE_US / 2);
  }
  set.value[PEL_PARAM_PIXEL_NOISE] = 7;
  pel_undo_record (undo, &set, 12 * (int64_t) PEL_GESTURE_US);
  set.method = pel_method_at (1);
  pel_undo_record (undo, &set, 12 * (int64_t) PEL_GESTURE_US);

  pel_undo_move (undo, -1);
  g_assert_true (pel_undo_peek (undo, 1)->method == pel_method_at (1));
  g_assert_cmpfloat (pel_undo_peek (undo, -1)->value[PEL_PARAM_PIXEL_NOISE], ==, 20);
  pel_undo_move (undo, -1);
  g_assert_false (pel_undo_peek (undo, -1)->is_set[PEL_PARAM_PIXEL_NOISE]);
  pel_undo_record (undo, &set, 0);
  g_assert_null (pel_undo_peek (undo, 1));
}

static void
test_presets (void)
{
  static const char name[] = "../Nacht: 50% <é>";
  PelParamSet set = { .method = pel_method_at (1) }, loaded;
  set.is_set[PEL_PARAM_GYRO_NOISE] = true;
  set.value[PEL_PARAM_GYRO_NOISE] = 1.0 / 3000;
  g_assert_true (pel_presets_save ("p/q", name, &set, NULL));
  test_write ("p/q/notes.txt", "");
  g_auto (GStrv) names = pel_presets_list ("p/q");
  g_assert_cmpstrv (names, ((const char *[]){ name, NULL }));
  g_assert_true (pel_presets_load ("p/q", name, &loaded, NULL));
  PelParamId id;
  g_assert_cmpint (pel_param_set_differences (&set, &loaded, &id), ==, 0);
  g_assert_true (loaded.method == set.method);
  g_assert_true (pel_presets_delete ("p/q", name, NULL));
  g_assert_false (pel_presets_load ("p/q", name, &loaded, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/workbench/rerun-equals-a-fresh-run", test_rerun_equals_a_fresh_run);
  test_add_with_files ("/workbench/rerun-needs-no-images", test_rerun_needs_no_images);
  test_add_with_files ("/workbench/rerun-in-mid-flight", test_rerun_in_mid_flight);
  test_add_with_files ("/workbench/scrubbing-shows-what-was", test_scrubbing_shows_what_was);
  test_add_with_files ("/workbench/loop", test_loop);
  test_add_with_files ("/workbench/pins-and-ghost", test_pins_and_ghost);
  test_add_with_files ("/workbench/rapid-changes", test_rapid_changes);
  test_add_with_files ("/workbench/presets", test_presets);
  g_test_add_func ("/workbench/log-keeps-its-bound", test_log_keeps_its_bound);
  g_test_add_func ("/workbench/undo", test_undo);
  return g_test_run ();
}
