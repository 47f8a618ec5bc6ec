#include "app/session/pipeline.h"
#include "tests/support/files.h"

/* A method that reports what it has been given: the stamp of the last IMU sample as its time, and
 * their number as nis_dof. */
typedef struct {
  int64_t offset_ns, imu_ns;
  int imu_count;
} Probe;

static void
probe_configure (void *state, const PelSettings *settings)
{
  ((Probe *) state)->offset_ns =
      pel_nanoseconds (pel_settings_tuned_calibration (settings).time_offset_s);
}

static void
probe_add_sample (void *state, const PelSample *sample)
{
  Probe *probe = state;
  g_assert_cmpint (sample->time_ns, >, probe->imu_ns);
  probe->imu_ns = sample->time_ns;
  probe->imu_count++;
}

static int64_t
probe_time_offset_ns (const void *state)
{
  return ((const Probe *) state)->offset_ns;
}

static void
probe_add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  const Probe *probe = state;
  estimate->state.time_ns = probe->imu_ns;
  estimate->state.nis_dof = probe->imu_count;
}

static const PelMethod probe_method = {
  .name = "probe",
  .state_size = sizeof (Probe),
  .configure = probe_configure,
  .add_sample = probe_add_sample,
  .time_offset_ns = probe_time_offset_ns,
  .add_frame = probe_add_frame,
};

static void
release_snapshot (void *snapshot)
{
  pel_snapshot_unref (snapshot);
}

/* Every frame's snapshot. Unless `eager`, no frame is processed before the last sample is in. */
static GPtrArray *
run (const PelMethod *method, double offset_ms, bool eager)
{
  g_autoptr (PelSource) source = pel_source_open ("r", NULL);
  PelSetup setup;
  g_assert_true (pel_setup_resolve (&setup, &source->info, NULL, method, NULL));
  pel_settings_set (&setup.settings, PEL_PARAM_TIME_OFFSET, offset_ms);
  g_autoptr (PelPipeline) pipeline = pel_pipeline_new (&source->info, &setup, PEL_FULL_HISTORY);
  GPtrArray *snapshots = g_ptr_array_new_with_free_func (release_snapshot);
  for (bool ended = false; !ended;) {
    g_auto (PelSample) sample;
    ended = pel_source_read (source, &sample, NULL, NULL) != PEL_READ_SAMPLE;
    if (ended)
      pel_pipeline_flush (pipeline);
    else
      pel_pipeline_add (pipeline, &sample);
    for (int64_t frame_ns; (eager || ended) && pel_pipeline_is_ready (pipeline, &frame_ns);) {
      if (!ended)
        g_assert_cmpint (sample.time_ns - frame_ns, <, 2 * PEL_MAX_IMU_WAIT_NS);
      g_ptr_array_add (snapshots, pel_pipeline_process (pipeline));
    }
  }
  return snapshots;
}

static const PelSnapshot *
at (const GPtrArray *snapshots, guint index)
{
  return snapshots->pdata[index];
}

static void
test_frames_wait_for_the_imu (void)
{
  test_write_recording ("r");
  for (int offset_ms = -62; offset_ms <= 62; offset_ms += 62) {
    g_autoptr (GPtrArray) snapshots = run (&probe_method, offset_ms, true);
    g_assert_cmpuint (snapshots->len, ==, TEST_FRAMES);
    for (int i = 2; i < TEST_FRAMES - 2; i++) {
      const int64_t needed_ns = TEST_EPOCH_NS + i * TEST_FRAME_NS + offset_ms * INT64_C (1000000);
      g_assert_cmpint (at (snapshots, i)->now.state.time_ns, >=, needed_ns);
      g_assert_cmpint (at (snapshots, i)->now.state.time_ns, <, needed_ns + TEST_IMU_NS);
    }
  }
}

static void
test_arrival_does_not_matter (void)
{
  test_write_recording ("r");
  test_replace_lines ("r/imu0/data.csv", 450, 200, "");
  for (int i = 0; i < 2; i++) {
    const PelMethod *method = i == 0 ? &probe_method : pel_method_at (0);
    g_autoptr (GPtrArray) eager = run (method, 3, true);
    g_autoptr (GPtrArray) late = run (method, 3, false);
    g_assert_cmpuint (eager->len, ==, TEST_FRAMES);
    for (guint frame = 0; frame < TEST_FRAMES; frame++) {
      const PelState *a = &at (eager, frame)->now.state, *b = &at (late, frame)->now.state;
      g_assert_cmpint (a->nis_dof, ==, b->nis_dof);
      g_assert_cmpfloat (a->T_world_from_body.t_m.x, ==, b->T_world_from_body.t_m.x);
    }
  }
}

static void
test_imu_long_before_the_camera (void)
{
  test_write_recording ("r");
  g_autoptr (GString) rows = g_string_new (NULL);
  for (int i = 2000; i > 0; i--)
    g_string_append_printf (rows, "%" G_GINT64_FORMAT ",0,0,0,0,0,9.8\n",
                            TEST_EPOCH_NS - i * TEST_IMU_NS);
  test_replace_lines ("r/imu0/data.csv", 2, 0, rows->str);
  g_autoptr (GPtrArray) snapshots = run (&probe_method, -50, true);
  g_assert_cmpint (at (snapshots, 0)->now.state.nis_dof, ==, 2000 - 9);
}

static void
test_front_end_ignores_the_estimator (void)
{
  test_write_recording ("r");
  g_autoptr (GPtrArray) one = run (pel_method_at (0), 0, true);
  g_autoptr (GPtrArray) other = run (&probe_method, -40, true);
  for (guint frame = 0; frame < TEST_FRAMES; frame++) {
    const PelSnapshot *a = at (one, frame), *b = at (other, frame);
    g_assert_cmpint (a->corner_count, >, 10);
    g_assert_cmpint (a->corner_count, ==, b->corner_count);
    for (int i = 0; i < a->corner_count; i++) {
      g_assert_cmpfloat (a->corners[i].feature.u_px, ==, b->corners[i].feature.u_px);
      g_assert_cmpfloat (a->corners[i].feature.v_px, ==, b->corners[i].feature.v_px);
    }
  }
}

static void
test_tails_and_history (void)
{
  test_write_recording ("r");
  g_autoptr (GPtrArray) snapshots = run (&probe_method, 0, true);
  const guint frame = 60;
  const PelSnapshot *now = at (snapshots, frame);
  g_assert_cmpuint (pel_series_count (now->history), ==, frame + 1);
  int compared = 0;
  for (int i = 0; i < now->corner_count; i++) {
    const PelSnapshotCorner *corner = &now->corners[i];
    g_assert_cmpint (corner->tail_count, ==, MIN (corner->feature.age, PEL_TAIL_LENGTH));
    for (int back = 0; back < corner->tail_count; back++) {
      const PelSnapshot *then = at (snapshots, frame - 1 - back);
      for (int j = 0; j < then->corner_count; j++)
        if (then->corners[j].feature.id == corner->feature.id) {
          g_assert_cmpfloat (corner->tail_px[back][1], ==, then->corners[j].feature.v_px);
          compared++;
        }
    }
  }
  g_assert_cmpint (compared, >, 50);
}

static void
test_bounded_tape (void)
{
  test_write_recording ("r");
  g_autoptr (PelSource) source = pel_source_open ("r", NULL);
  PelSetup setup;
  g_assert_true (pel_setup_resolve (&setup, &source->info, NULL, &probe_method, NULL));
  PelHistoryLimits limits = PEL_FULL_HISTORY;
  limits.tape_bytes = 100000;
  g_autoptr (PelPipeline) pipeline = pel_pipeline_new (&source->info, &setup, limits);
  PelTape *tape = pel_pipeline_tape (pipeline);
  g_autoptr (PelRun) slow = pel_run_new (tape, &setup, 0, NULL);
  for (PelSample sample; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample)) {
    pel_pipeline_add (pipeline, &sample);
    for (int64_t frame_ns; pel_pipeline_is_ready (pipeline, &frame_ns);)
      pel_snapshot_unref (pel_pipeline_process (pipeline));
  }
  g_assert_false (pel_run_step (slow));
  g_assert_true (pel_run_is_overtaken (slow));

  const int64_t first = pel_tape_first_frame (tape);
  g_assert_cmpint (first, >, TEST_FRAMES / 2);
  g_autoptr (PelRun) late = pel_run_new (tape, &setup, first, NULL);
  while (pel_run_step (late))
    g_assert_cmpint (pel_run_last (late).estimate->state.time_ns, ==,
                     pel_run_last (late).features->time_ns);
  g_assert_cmpint (pel_run_totals (late)->frames, ==, TEST_FRAMES - first);
  g_assert_cmpint (pel_run_totals (late)->frames, >, 10);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/pipeline/frames-wait-for-the-imu", test_frames_wait_for_the_imu);
  test_add_with_files ("/pipeline/arrival-does-not-matter", test_arrival_does_not_matter);
  test_add_with_files ("/pipeline/imu-long-before-the-camera", test_imu_long_before_the_camera);
  test_add_with_files ("/pipeline/front-end-ignores-the-estimator",
                       test_front_end_ignores_the_estimator);
  test_add_with_files ("/pipeline/tails-and-history", test_tails_and_history);
  test_add_with_files ("/pipeline/bounded-tape", test_bounded_tape);
  return g_test_run ();
}
