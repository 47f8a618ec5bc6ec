/* `localize` and `map`, from source to snapshot. With --slow: the experiments and the real data. */
#include "app/experiment/experiment.h"
#include "app/session/export.h"
#include "app/session/feeder.h"
#include "devices/formats/map-file.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

typedef struct {
  PelSnapshot *last;
  int frames, poses;
  double worst_m; /* against the truth, with no alignment */
} Result;

static void
result_clear (Result *result)
{
  pel_snapshot_unref (result->last);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Result, result_clear)

static Result
run (const char *location, const char *rig_text)
{
  g_autoptr (GError) error = NULL;
  test_write ("rig.yaml", rig_text);
  g_autoptr (PelRig) rig = pel_rig_load ("rig.yaml", &error);
  g_assert_no_error (error);
  g_autoptr (PelSource) source = pel_source_open (location, &error);
  g_assert_no_error (error);
  g_autofree PelSetup *setup = g_new (PelSetup, 1);
  pel_setup_resolve (setup, &source->info, rig, NULL, &error);
  g_assert_no_error (error);
  g_autoptr (PelPipeline) pipeline = pel_pipeline_new (&source->info, setup, PEL_FULL_HISTORY);
  g_autoptr (PelFeeder) feeder = pel_feeder_new (source, source->info.start_ns, INT64_MAX);
  Result result = { 0 };
  int64_t frame_ns;
  for (PelFeed feed;
       (feed = pel_feeder_feed (feeder, pipeline, &frame_ns, &error)) != PEL_FEED_END;) {
    g_assert_no_error (error);
    if (feed != PEL_FEED_FRAME)
      continue;
    g_clear_pointer (&result.last, pel_snapshot_unref);
    result.last = pel_pipeline_process (pipeline);
    const PelState *state = &result.last->now.state;
    PelPose T;
    result.frames++;
    result.poses += state->has_pose;
    if (state->has_pose && source->info.truth != NULL
        && pel_truth_at (source->info.truth, state->time_ns, &T))
      result.worst_m = fmax (result.worst_m, vec3_distance (T.t_m, state->T_world_from_body.t_m));
  }
  return result;
}

/* Sways 2 m above twelve points, seen as bare detections among clutter. */
static Result
fly (const char *more, const char *rig_text)
{
  g_autofree char *text = g_strconcat (
      "scenario: Test\n"
      "path: {kind: hover, position_m: [0, 0, 2], roll_pitch_yaw_deg: [0, 90, 40], start_s: 0.6, "
      "ease_s: 1,\n"
      "  sway: [{position_m: [0.3, 0.3, 0.1], period_s: [3, 4, 5]}, {attitude_deg: 8, period_s: "
      "[2.5, 3.5, 4.5]}]}\n"
      "camera: {rate_hz: 10, resolution: [320, 240], field_of_view_deg: [70, 55]}\n"
      "world: [{kind: box, count: 12, low_m: [-0.7, -0.7, 0], high_m: [0.7, 0.7, 0.4]}]\n"
      "features: {noise_px: 0.3, bare: true, clutter: 2}\nduration_s: 8\n",
      more, NULL);
  test_write ("flight.yaml", text);
  return run ("flight.yaml", rig_text);
}

static void
test_hand_over_and_saved_map (void)
{
  g_auto (Result) mapped = fly ("", "estimator: map\nknown: {truth_as_pose_s: 5}\n");
  g_assert_cmpint (mapped.poses, ==, mapped.frames);
  g_assert_cmpint (mapped.last->now.state.landmark_count, ==, 12);
  g_assert_cmpint (mapped.last->now.state.cause, ==, PEL_CAUSE_HANDED_OVER);
  g_assert_cmpfloat (mapped.worst_m, <, 0.04);

  g_assert_true (pel_export (mapped.last, "out", NULL));
  g_auto (Result) found = fly ("", "estimator: localize\nknown: {map: out/map.ply}\n");
  g_assert_cmpint (found.poses, >, found.frames - 10);
  g_assert_cmpfloat (found.worst_m, <, 0.05);
  g_assert_cmpfloat_with_epsilon (found.last->landmarks[3].covariance_m2.m[0][2],
                                  mapped.last->landmarks[3].covariance_m2.m[0][2], 1e-12);
  g_auto (Result) given =
      fly ("", "estimator: localize\nknown: {map: out/map.ply, start: truth}\n");
  g_assert_cmpint (given.poses, ==, given.frames);
}

static void
test_pan_tilt_and_lens (void)
{
  /* The stated mounting looks left, and the pan brings it to the true one. */
  g_auto (Result) result =
      fly ("priors: {points: {}}\nmagnetometer: {rate_hz: 20}\n",
           "estimator: localize\n"
           "camera: {mounting: {roll_pitch_yaw_deg: [-90, 0, 0], position_m: [0, 0, 0]}}\n"
           "known: {start: truth}\n"
           "parameters: {camera.pan_deg: 90, camera.fov_v_deg: 52, camera.estimate_fov: both,\n"
           "  localize.magnetometer: learned}\n");
  g_assert_cmpint (result.last->now.state.health, ==, PEL_HEALTH_TRACKING);
  g_assert_cmpfloat_with_epsilon (
      pel_camera_fov_v_rad (&result.last->calibration.camera) / PEL_RAD_PER_DEG, 55, 0.5);

  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  settings->calibration.T_body_from_cam = pel_pose_identity ();
  pel_settings_set (settings, PEL_PARAM_TILT, 90);
  assert_vec3_near (mat3_column (pel_settings_mounting (settings).R, 2), ((Vec3){ 0, -1, 0 }),
                    1e-12);
}

static void
test_says_what_is_missing (void)
{
  static const struct {
    const char *more, *rig;
    PelCause cause;
    bool has_pose;
  } cases[] = {
    { "", "estimator: localize\n", PEL_CAUSE_NO_KNOWN_POINTS, false },
    { "", "estimator: localize\nknown: {target: \"chessboard:4x3:0.1\"}\n", PEL_CAUSE_NO_TARGET,
      false },
    { "priors: {points: {}}\n", "estimator: localize\nparameters: {localize.magnetometer: known}\n",
      PEL_CAUSE_NO_MAGNETOMETER, true },
    { "pose: {rate_hz: 50, span_s: [0, 3]}\nimu: {hidden: true}\n", "estimator: map\n",
      PEL_CAUSE_NO_EXTERNAL_POSE, false },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Result) result = fly (cases[i].more, cases[i].rig);
    g_assert_cmpint (result.last->now.state.cause, ==, cases[i].cause);
    g_assert_cmpint (result.last->now.state.has_pose, ==, cases[i].has_pose);
  }
}

static void
test_starry_night (void)
{
  g_autofree char *folder = test_data_path ("starry-night");
  if (folder == NULL)
    return;
  g_autofree char *path = g_build_filename (folder, "landmarks.csv", NULL);
  g_autofree PelPriors *surveyed = g_new0 (PelPriors, 1);
  g_assert_true (pel_map_load (path, surveyed, NULL));
  g_auto (Result) result = run (folder, "estimator: map\n");
  const int count = result.last->now.state.landmark_count;
  double sum_m2 = 0;
  for (int i = 0; i < count; i++) {
    double nearest_m = INFINITY;
    for (int k = 0; k < surveyed->point_count; k++)
      nearest_m = fmin (nearest_m, vec3_distance (result.last->landmarks[i].position_world_m,
                                                  surveyed->points[k].position_world_m));
    sum_m2 += nearest_m * nearest_m;
  }
  g_test_message ("%d landmarks, %.4f m RMS", count, sqrt (sum_m2 / count));
  g_assert_cmpint (count, ==, surveyed->point_count);
  g_assert_cmpfloat (sqrt (sum_m2 / count), <=, 0.04);
}

static void
test_euroc (void)
{
  g_autofree char *folder = test_data_path ("recordings/euroc-mh01");
  if (folder == NULL)
    return;
  g_auto (Result) result = run (folder, "estimator: map\nknown: {truth_as_pose_s: 8}\n");
  g_test_message ("At most %.4f m", result.worst_m);
  g_assert_cmpint (result.poses, ==, result.frames);
  g_assert_cmpfloat (result.worst_m, <=, 0.05);
}

static void
test_experiments (void)
{
  static const struct {
    const char *name, *variant, *figure;
    double least, most;
  } claims[] = {
    { "two-rectangles", "floor", "position_error_m.rms", 0, 0.02 },
    { "two-rectangles", "floor", "attitude_error_deg.rms", 0, 1 },
    { "two-rectangles", "wall with magnetometer", "position_error_m.rms", 0, 0.02 },
    { "map-rectangle", "from guesses", "side_error_percent.final", 0, 2 },
    { "wrong-fov", "wrong", "landmark_error_m.final", 0.2, 1 },
    { "wrong-fov", "estimated", "landmark_error_m.final", 0, 0.02 },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (claims); i++) {
    const PelExperimentOptions options = { .runs = 1, .variant = claims[i].variant };
    g_autoptr (PelOutcome) outcome = pel_experiment_run (claims[i].name, &options, NULL);
    const double value = pel_outcome_summary (outcome, claims[i].variant, claims[i].figure).mean;
    g_assert_cmpfloat (value, >=, claims[i].least);
    g_assert_cmpfloat (value, <=, claims[i].most);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  if (argc > 1 && g_str_equal (argv[1], "--slow")) {
    test_add_with_files ("/known-points/starry-night", test_starry_night);
    test_add_with_files ("/known-points/euroc", test_euroc);
    test_add_with_files ("/known-points/experiments", test_experiments);
  } else {
    test_add_with_files ("/known-points/hand-over-and-saved-map", test_hand_over_and_saved_map);
    test_add_with_files ("/known-points/pan-tilt-and-lens", test_pan_tilt_and_lens);
    test_add_with_files ("/known-points/says-what-is-missing", test_says_what_is_missing);
  }
  return g_test_run ();
}
