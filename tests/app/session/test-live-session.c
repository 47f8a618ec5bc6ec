/* A live session whose devices are played by the test, from a small recording. */
#include "devices/live/live.h"
#include "tests/app/session/driver.h"
#include "tests/support/files.h"

#include <signal.h>
#include <sys/resource.h>

#define BOTH (PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE))
#define HOUR_US (3600 * (int64_t) G_USEC_PER_SEC)

typedef struct {
  PelSource *played;
  PelRig *calibration;
  PelInputs inputs;
  PelMerge *merge;
  PelSession *session;
  int64_t last_frame_ns;
} Bench;

static Bench
bench_open (unsigned parts, PelInputs inputs)
{
  test_write_recording ("r");
  Bench bench = { .played = pel_source_open ("r", NULL), .inputs = inputs };
  bench.calibration =
      pel_rig_new (&(PelSettings){ .calibration = bench.played->info.calibration }, NULL);
  g_autoptr (PelRig) rig = pel_rig_copy (bench.calibration);
  rig->parts = parts;
  rig->devices.imu.port = g_strdup ("./imu");
  PelSource *source = pel_live_open_manual (rig, inputs);
  bench.merge = pel_live_merge (source);
  bench.session = pel_session_new_for_source (source, on_change, NULL);
  wait_until (bench.session, status.state == PEL_SESSION_PLAYING);
  return bench;
}

static void
bench_clear (Bench *bench)
{
  g_clear_pointer (&bench->session, pel_session_free);
  pel_source_free (bench->played);
  pel_rig_free (bench->calibration);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Bench, bench_clear)

static bool
shows_last_frame (Bench *bench)
{
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (bench->session);
  return snapshot != NULL && snapshot->now.state.time_ns > bench->last_frame_ns - TEST_FRAME_NS / 2;
}

static void
put (Bench *bench, const PelSample *sample, int64_t arrival_us)
{
  PelArrival truth = { { .kind = PEL_SAMPLE_POSE, .time_ns = sample->time_ns }, .is_truth = true };
  if (sample->kind == PEL_SAMPLE_IMU
      && pel_truth_at (bench->played->info.truth, sample->time_ns, &truth.sample.T_world_from_body))
    pel_merge_put (bench->merge, &truth);
  if (bench->inputs & PEL_INPUT (sample->kind))
    pel_merge_put (bench->merge, &(PelArrival){ .sample = *sample, .arrival_us = arrival_us });
}

static void
put_all (Bench *bench, const GArray *samples, int64_t first_us, int64_t others_us)
{
  for (guint i = 0; i < samples->len; i++) {
    PelSample *sample = &g_array_index (samples, PelSample, i);
    put (bench, sample, i == 0 ? first_us : others_us);
    pel_sample_clear (sample);
  }
}

/* Plays `count` frames. They come after their IMU samples, as from a late camera, and never go
 * stale. With `jam` they queue behind the first, which waits for the IMU, so that all between the
 * first and the last are shed. */
static void
play (Bench *bench, guint count, bool jam)
{
  g_autoptr (GArray) frames = g_array_new (false, false, sizeof (PelSample));
  g_autoptr (GArray) imu = g_array_new (false, false, sizeof (PelSample));
  PelSample sample = { 0 };
  while (frames->len < count || sample.time_ns < bench->last_frame_ns + 4 * TEST_IMU_NS) {
    g_assert_cmpint (pel_source_read (bench->played, &sample, NULL, NULL), ==, PEL_READ_SAMPLE);
    g_array_append_val (sample.kind == PEL_SAMPLE_IMAGE ? frames : imu, sample);
    if (sample.kind == PEL_SAMPLE_IMAGE)
      bench->last_frame_ns = sample.time_ns;
  }
  const bool has_camera = bench->inputs & PEL_INPUT (PEL_SAMPLE_IMAGE);
  const int64_t now_us = g_get_monotonic_time ();
  const int64_t fresh_us = has_camera ? now_us + HOUR_US : now_us;
  if (jam)
    put_all (bench, frames, fresh_us, now_us - PEL_MERGE_STALE_US);
  put_all (bench, imu, fresh_us, fresh_us);
  if (!jam)
    put_all (bench, frames, fresh_us, fresh_us);
  wait_until (bench->session, !has_camera || shows_last_frame (bench));
  on_change (bench->session, NULL);
}

/* The worker sees to wishes between frames, so one frame later it has seen them all. */
static void
start_recording (Bench *bench)
{
  g_assert_true (pel_session_start_recording (bench->session, "a.mcap", false, NULL));
  play (bench, 1, false);
}

static PelSessionStatus
stop_and_save (Bench *bench)
{
  pel_session_stop_recording (bench->session);
  wait_until (bench->session, status.recording.state == PEL_RECORDING_OFF);
  g_assert_false (status.recording.file.failed);
  save (bench->session, "live");
  g_clear_pointer (&bench->session, pel_session_free);
  return status;
}

static void
replay_all (PelSession *session)
{
  play_to_end (session, PEL_SPEED_UNLIMITED);
  g_assert_cmpstr (status.failure, ==, "");
}

static void
assert_replays_exactly (const PelSessionStatus *live)
{
  g_assert_cmpint (live->poses, >, 10);
  g_autoptr (PelSession) replay = pel_session_new ("a.mcap", NULL, NULL, on_change, NULL);
  for (int lap = 0; lap < 2; lap++) {
    replay_all (replay);
    g_assert_cmpint (status.frames, ==, live->frames);
    g_assert_cmpint (status.poses, ==, live->poses);
    save (replay, "replay");
    test_assert_same_results ("live", "replay");
    pel_session_reset (replay);
  }
}

static void
test_replay_with_shedding_and_tuning (void)
{
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, BOTH);
  play (&bench, 3, false);
  tune (bench.session, PEL_PARAM_MAX_CORNERS, 60);
  start_recording (&bench);
  play (&bench, 30, false);
  tune (bench.session, PEL_PARAM_PIXEL_NOISE, 1.7);
  tune (bench.session, PEL_PARAM_TIME_OFFSET, 3);
  play (&bench, 3, true);
  play (&bench, 10, false);
  play (&bench, 4, true);
  tune (bench.session, PEL_PARAM_MAX_CORNERS, 25);
  play (&bench, 29, false);
  const PelSessionStatus live = stop_and_save (&bench);
  g_assert_cmpint (live.recording.shed_frames, ==, 3);
  g_assert_cmpint (live.recording.file.frames, ==, live.frames + live.recording.shed_frames);
  g_assert_true (live.has_score);
  assert_replays_exactly (&live);
  g_autoptr (GSubprocess) cli = g_subprocess_new (G_SUBPROCESS_FLAGS_STDOUT_SILENCE, NULL, CLI_PATH,
                                                  "run", "a.mcap", "--out", "run", NULL);
  g_assert_true (g_subprocess_wait_check (cli, NULL, NULL));
  test_assert_same_results ("live", "run");

  /* The user's own choices hold, and the other recorded changes still act. */
  PelRig own = { 0 };
  pel_settings_set (&own.settings, PEL_PARAM_PIXEL_NOISE, 0.9);
  g_autoptr (PelSession) replay = pel_session_new ("a.mcap", &own, NULL, on_change, NULL);
  wait_until (replay, status.frames == 1);
  g_assert_cmpfloat (setting (replay, PEL_PARAM_MAX_CORNERS), ==, 60);
  tune (replay, PEL_PARAM_MAX_CORNERS, 80);
  replay_all (replay);
  g_assert_cmpfloat (setting (replay, PEL_PARAM_PIXEL_NOISE), ==, 0.9);
  g_assert_cmpfloat (setting (replay, PEL_PARAM_MAX_CORNERS), ==, 80);
  g_assert_cmpfloat (setting (replay, PEL_PARAM_TIME_OFFSET), ==, 3);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (replay);
  g_assert_cmpint (snapshot->corner_count, >, 25);
  g_assert_cmpuint (pel_series_count (snapshot->incidents), >=, 1);

  /* A re-run repeats them too. */
  tune (replay, PEL_PARAM_ACCEL_NOISE, 0.02);
  settle (replay);
  save (replay, "rerun");
  pel_session_reset (replay);
  replay_all (replay);
  save (replay, "afresh");
  test_assert_same_results ("rerun", "afresh");
}

static void
test_rerun_is_adopted (void)
{
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, BOTH);
  pel_session_set_reruns_live (bench.session, true);
  play (&bench, 40, false);
  tune (bench.session, PEL_PARAM_PIXEL_NOISE, 0.6);
  play (&bench, 20, false);
  settle (bench.session);
  play (&bench, 10, false);
  g_assert_cmpint (status.frames, ==, 70);
  const double live_m = status.ate_rmse_m;
  g_autoptr (PelSnapshot) head = pel_session_get_head (bench.session);

  /* It is as if the setting had held from the start. */
  g_autoptr (PelRig) rig = pel_rig_copy (bench.calibration);
  pel_settings_set (&rig->settings, PEL_PARAM_PIXEL_NOISE, 0.6);
  g_autoptr (PelSession) fresh = pel_session_new ("r", rig, NULL, on_change, NULL);
  pel_session_free (g_steal_pointer (&bench.session));
  wait_until (fresh, status.frames == 1);
  step (fresh, 69);
  g_autoptr (PelSnapshot) expected = pel_session_get_head (fresh);
  g_assert_true (head->now.state.has_pose);
  g_assert_cmpmem (&head->now.state.position_covariance_m2, sizeof (Mat3),
                   &expected->now.state.position_covariance_m2, sizeof (Mat3));
  g_assert_cmpfloat_with_epsilon (live_m, status.ate_rmse_m, 1e-6);
}

static void
test_looking_back (void)
{
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, BOTH);
  play (&bench, 30, false);
  const int64_t then_ns = bench.last_frame_ns;
  pel_session_show (bench.session, then_ns);
  settle (bench.session);
  g_autoptr (PelSnapshot) then = pel_session_get_snapshot (bench.session);
  g_assert_cmpint (then->image->width_px, ==, 160);

  pel_session_show (bench.session, PEL_PRESENT);
  tune (bench.session, PEL_PARAM_PIXEL_NOISE, 2);
  play (&bench, 10, false);
  pel_session_show (bench.session, then_ns);
  settle (bench.session);
  g_assert_true (status.is_looking_back);
  g_autoptr (PelSnapshot) again = pel_session_get_snapshot (bench.session);
  g_assert_cmpint (again->now.state.time_ns, ==, then_ns);
  g_assert_nonnull (again->image);
  g_assert_cmpint (again->corner_count, ==, then->corner_count);
  g_assert_cmpuint (pel_series_count (again->history), ==, 40);
  const PelIncident *incident = pel_series_at (again->incidents, 0);
  g_assert_cmpint (incident->kind, ==, PEL_INCIDENT_TUNING);
}

static void
test_replay_with_reset_and_another_estimator (void)
{
  const PelMethod *other = pel_method_find ("imu-only", NULL);
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, BOTH);
  start_recording (&bench);
  play (&bench, 2, false);
  g_assert_true (pel_session_set_method (bench.session, other));
  play (&bench, 17, false);
  g_assert_cmpint (status.poses, >, 0);
  pel_session_reset (bench.session);
  play (&bench, 40, false);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (bench.session);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, status.frames);
  g_assert_cmpuint (pel_series_count (snapshot->incidents), ==, 1);
  const PelIncident *reset = pel_series_at (snapshot->incidents, 0);
  g_assert_cmpint (reset->kind, ==, PEL_INCIDENT_RESET);
  g_assert_cmpint (snapshot->now.state.segment, ==, 1);
  const PelSessionStatus live = stop_and_save (&bench);
  assert_replays_exactly (&live);

  g_autoptr (PelSession) replay =
      pel_session_new ("a.mcap", NULL, pel_method_at (0), on_change, NULL);
  replay_all (replay);
  g_assert_true (pel_session_get_method (replay) == pel_method_at (0));
}

static void
test_calibrated_while_recording (void)
{
  g_auto (Bench) bench = bench_open (0, BOTH);
  start_recording (&bench);
  play (&bench, 3, false);
  g_assert_cmpint (status.lack, ==, PEL_LACK_CALIBRATION);
  g_autoptr (PelSnapshot) preview = pel_session_get_snapshot (bench.session);
  g_assert_cmpint (preview->corner_count, >, 10);
  g_autoptr (PelRig) saved = pel_session_get_rig (bench.session);
  g_assert_cmpuint (saved->parts & (PEL_RIG_LENS | PEL_RIG_MOUNTING), ==, 0);
  g_assert_cmpstr (saved->devices.imu.port, ==, "./imu");

  g_autoptr (PelRig) misfit = pel_rig_copy (bench.calibration);
  misfit->settings.calibration.camera = pel_stand_in_camera (320, 240);
  g_assert_true (pel_session_apply_rig (bench.session, misfit, NULL));
  play (&bench, 3, false);
  test_assert_mentions (status.lack_message, "320×240, but the images are 160×120");

  g_assert_true (pel_session_apply_rig (bench.session, bench.calibration, NULL));
  play (&bench, 50, false);
  g_assert_cmpint (status.lack, ==, PEL_LACK_NOTHING);
  const PelSessionStatus live = stop_and_save (&bench);
  assert_replays_exactly (&live);
}

static void
test_only_a_camera (void)
{
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, PEL_INPUT (PEL_SAMPLE_IMAGE));
  play (&bench, 2, false);
  g_assert_cmpint (status.lack, ==, PEL_LACK_INPUT);
  const PelMethod *other = pel_method_find ("imu-only", NULL);
  GError *error = NULL;
  g_assert_false (pel_session_set_method (bench.session, other));
  g_assert_false (pel_session_check_method (bench.session, other, &error));
  test_assert_error (&error, "no IMU samples");
}

static void
test_only_an_imu (void)
{
  g_auto (Bench) bench = bench_open (0, PEL_INPUT (PEL_SAMPLE_IMU));
  test_write ("a.mcap", "precious");
  g_autoptr (GError) error = NULL;
  g_assert_false (pel_session_start_recording (bench.session, "a.mcap", false, &error));
  g_assert_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST);
  g_assert_true (pel_session_start_recording (bench.session, "a.mcap", true, NULL));
  play (&bench, 20, false);
  wait_until (bench.session, status.recording.file.imu_samples > 0);
  g_assert_cmpint (status.lack, ==, PEL_LACK_CAMERA);
  PelImuReading readings[10];
  g_assert_cmpuint (pel_session_get_recent_imu (bench.session, readings, 10), ==, 10);
  g_assert_cmpfloat_with_epsilon (vec3_norm (readings[9].imu.accel_mps2), PEL_GRAVITY_MPS2, 0.3);
}

static void
test_full_disk_stops_only_the_recording (void)
{
  g_auto (Bench) bench = bench_open (PEL_RIG_ALL_PARTS, BOTH);
  struct rlimit limit;
  g_assert_no_errno (getrlimit (RLIMIT_FSIZE, &limit));
  (void) signal (SIGXFSZ, SIG_IGN);
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &(struct rlimit){ 30000, limit.rlim_max }));
  start_recording (&bench);
  play (&bench, 20, false);
  wait_until (bench.session, status.recording.state == PEL_RECORDING_OFF);
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &limit));
  g_assert_true (status.recording.file.failed);
  test_assert_mentions (status.recording.file.failure, "a.mcap");
  play (&bench, 2, false);
  g_assert_cmpint (status.state, ==, PEL_SESSION_PLAYING);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/live/replay-with-shedding-and-tuning",
                       test_replay_with_shedding_and_tuning);
  test_add_with_files ("/live/replay-with-reset-and-another-estimator",
                       test_replay_with_reset_and_another_estimator);
  test_add_with_files ("/live/calibrated-while-recording", test_calibrated_while_recording);
  test_add_with_files ("/live/only-a-camera", test_only_a_camera);
  test_add_with_files ("/live/only-an-imu", test_only_an_imu);
  test_add_with_files ("/live/full-disk-stops-only-the-recording",
                       test_full_disk_stops_only_the_recording);
  test_add_with_files ("/live/rerun-is-adopted", test_rerun_is_adopted);
  test_add_with_files ("/live/looking-back", test_looking_back);
  return g_test_run ();
}
