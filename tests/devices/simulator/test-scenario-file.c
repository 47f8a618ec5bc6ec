/* What scenario files make the simulator do. */
#include "devices/simulator/scenario-file.h"
#include "devices/simulator/world.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#define HEAD "scenario: T\nduration_s: 6\n"
#define LENS "resolution: [160, 120], field_of_view_deg: [60, 46.826]"
#define CAMERA "camera: {" LENS "}\n"
#define FIELD "world: [{kind: box, count: 30, low_m: [20, -5, -5], high_m: [30, 5, 5]}]\n"

static PelSource *
try_open (const char *text, int variant, GError **error)
{
  g_autoptr (PelScenarioFile) file = pel_scenario_file_parse (text, "t.yaml", error);
  return file != NULL ? pel_scenario_file_open (file, variant, file->seed, true, error) : NULL;
}

static PelSource *
open_text (const char *text)
{
  g_autoptr (GError) error = NULL;
  PelSource *source = try_open (text, 0, &error);
  g_assert_no_error (error);
  return source;
}

static bool
next_of (PelSource *source, PelSampleKind kind, PelSample *sample)
{
  do
    pel_sample_clear (sample);
  while (pel_source_read (source, sample, NULL, NULL) == PEL_READ_SAMPLE && sample->kind != kind);
  return sample->kind == kind;
}

static PelTrueState
state_at (const PelSource *source, double time_s)
{
  return pel_simulator_true_state (source, pel_nanoseconds (time_s));
}

static PelSource *
open_path (const char *path)
{
  g_autofree char *text = g_strconcat (HEAD CAMERA "imu: {}\npath: {", path, "}\n", NULL);
  return open_text (text);
}

static void
test_imu_integrates_to_the_path (void)
{
  static const char *const paths[] = {
    "kind: hover, sway: [{position_m: 0.2, attitude_deg: [5, 8, 20], period_s: [2, 3, 4], "
    "random_phase: true}]",
    "kind: line, from_m: [-40, 0, 30], to_m: [40, 0, 30], attitude: look_at, image_up: travel",
    "kind: circle, radius_m: 20, speed_mps: -10, attitude: coordinated, start_s: 1",
    "kind: waypoints, points_m: [[0, 0, 0], [3, 1, 0], [4, 4, 1], [8, 4, 1]], attitude: forward, "
    "start_s: 0.5, stop_s: 3.5",
    "kind: bezier, points_m: [[0, 0, 9], [20, 20, 9], [40, -20, 7], [60, 0, 5]], attitude: level",
  };
  const double step_s = 1e-3;
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    g_autoptr (PelSource) source = open_path (paths[i]);
    PelTrueState sum = state_at (source, 0);
    PelPose *T = &sum.T_world_from_body;
    for (int k = 0; k < 6000; k++) {
      const PelImu imu = state_at (source, (k + 0.5) * step_s).imu;
      const Mat3 half_turn = so3_exp (vec3_scale (imu.gyro_radps, step_s / 2));
      const Vec3 accel_mps2 = vec3_sub (mat3_apply (mat3_mul (T->R, half_turn), imu.accel_mps2),
                                        (Vec3){ 0, 0, PEL_GRAVITY_MPS2 });
      T->t_m = vec3_add_scaled (T->t_m, vec3_add_scaled (sum.velocity_mps, accel_mps2, step_s / 2),
                                step_s);
      sum.velocity_mps = vec3_add_scaled (sum.velocity_mps, accel_mps2, step_s);
      T->R = mat3_mul (T->R, mat3_mul (half_turn, half_turn));
    }
    assert_vec3_near (T->t_m, state_at (source, 6).T_world_from_body.t_m, 5e-3);
    assert_rotation_near (T->R, state_at (source, 6).T_world_from_body.R, 1e-4);
  }
}

static void
test_paths_go_where_stated (void)
{
  g_autoptr (PelSource) walk = open_path ("kind: waypoints, points_m: [[0, 0, 0], [3, 1, 0], [4, "
                                          "4, 1]], start_s: 1, stop_s: 4, ease_s: 1");
  assert_vec3_near (state_at (walk, 0.9).T_world_from_body.t_m, ((Vec3){ 0 }), 1e-9);
  assert_vec3_near (state_at (walk, 3).T_world_from_body.t_m, ((Vec3){ 3, 1, 0 }), 1e-9);
  assert_vec3_near (state_at (walk, 5.5).T_world_from_body.t_m, ((Vec3){ 4, 4, 1 }), 1e-9);

  g_autoptr (PelSource) turn =
      open_path ("kind: circle, radius_m: 20, speed_mps: 10, attitude: coordinated");
  assert_vec3_near (state_at (turn, 0).velocity_mps, ((Vec3){ 0, 10, 0 }), 1e-4);
  assert_vec3_near (state_at (turn, 2).imu.accel_mps2,
                    ((Vec3){ 0, 0, hypot (5, PEL_GRAVITY_MPS2) }), 1e-4);
}

static void
test_looking_at_a_point (void)
{
#define ORBIT                                                                                      \
  HEAD "features: {noise_px: 0}\nworld: [{kind: list, points_m: [[1, 2, 0]]}]\npath: {kind: "      \
       "circle, centre_m: [0, 0, 4], radius_m: 9, speed_mps: 5"
  static const char *const texts[] = {
    ORBIT ", attitude: look_at, target_m: [1, 2, 0]}\ncamera: {" LENS ", pitch_down_deg: 30}",
    ORBIT "}\ncamera: {" LENS ", gimbal: {target_m: [1, 2, 0]}}",
  };
  for (size_t i = 0; i < G_N_ELEMENTS (texts); i++) {
    g_autoptr (PelSource) source = open_text (texts[i]);
    g_auto (PelSample) sample = { 0 };
    g_assert_true (pel_source_seek (source, 3 * PEL_NS_PER_S, NULL));
    PelPose mounting = source->info.calibration.T_body_from_cam;
    if (source->info.inputs & PEL_INPUT (PEL_SAMPLE_MOUNTING)
        && next_of (source, PEL_SAMPLE_MOUNTING, &sample))
      mounting = sample.T_body_from_cam;
    const PelPose T_world_from_cam =
        pel_pose_mul (state_at (source, 3).T_world_from_body, mounting);
    assert_vec3_near (vec3_unit (pel_pose_apply_inverse (T_world_from_cam, (Vec3){ 1, 2, 0 })),
                      ((Vec3){ 0, 0, 1 }), 1e-9);
    g_assert_cmpfloat (mat3_column (T_world_from_cam.R, 1).z, <, -0.5); /* upright */
    g_assert_true (next_of (source, PEL_SAMPLE_IMAGE, &sample));
    g_assert_cmpint (sample.image->features->count, ==, 1);
    g_assert_cmpfloat_with_epsilon (sample.image->features->items[0].u_px, 79.5, 1e-3);
    g_assert_cmpint (sample.image->pixels[60 * sample.image->stride + 80], >, 220);
  }
}

static void
test_other_sensors (void)
{
  g_autoptr (PelSource) source = open_text (
      HEAD CAMERA FIELD
      "features: {}\nimu: {accel_scale: 0.01}\n"
      "path: {kind: hover, position_m: [1000, 2000, 30], roll_pitch_yaw_deg: [0, 0, 90]}\n"
      "magnetometer: {rate_hz: 10}\ngps: {rate_hz: 1, origin: [45, 7, 100]}\n"
      "pose: {rate_hz: 100, noise_m: 0.1, span_s: [1, 5]}\n");
  g_auto (PelSample) sample = { 0 };
  g_assert_true (next_of (source, PEL_SAMPLE_MAGNETOMETER, &sample));
  assert_vec3_near (sample.magnetic_field_tesla, ((Vec3){ 2e-5, 0, -4.5e-5 }), 1e-12);
  g_assert_true (next_of (source, PEL_SAMPLE_GPS, &sample));
  /* At 45°, a degree is 111 132 m north and 78 847 m east, and the ground falls away by d²/2R. */
  g_assert_cmpfloat_with_epsilon ((sample.gps.latitude_deg - 45) * 111132, 2000, 0.2);
  g_assert_cmpfloat_with_epsilon ((sample.gps.longitude_deg - 7) * 78847, 1000, 0.4);
  g_assert_cmpfloat_with_epsilon (sample.gps.altitude_m, 130.392, 0.005);
  g_assert_true (next_of (source, PEL_SAMPLE_IMU, &sample));
  const double scale_error = fabs (sample.imu.accel_mps2.z / PEL_GRAVITY_MPS2 - 1);
  g_assert_true (scale_error > 1e-5 && scale_error < 0.04);
  int count = 0;
  double squares_m2 = 0;
  for (; next_of (source, PEL_SAMPLE_POSE, &sample); count++) {
    g_assert_cmpint (sample.time_ns, ==, pel_nanoseconds (1 + count / 100.0));
    squares_m2 += pow (sample.T_world_from_body.t_m.z - 30, 2);
  }
  g_assert_cmpint (count, ==, 400);
  g_assert_cmpfloat_with_epsilon (sqrt (squares_m2 / count), 0.1, 0.012);
}

static void
test_bare_detections (void)
{
  g_autoptr (PelSource) source = open_text (
      HEAD CAMERA FIELD
      "path: {kind: hover}\nfeatures: {noise_px: 0, count: 20, clutter: 2, bare: true}\n");
  g_auto (PelSample) sample = { 0 };
  uint32_t last_id = 0;
  int frames = 0, detections = 0, same_first = 0;
  for (float first_px = 0; next_of (source, PEL_SAMPLE_IMAGE, &sample); frames++) {
    const PelFeatures *features = sample.image->features;
    for (int i = 0; i < features->count; i++, detections++) {
      g_assert_cmpuint (features->items[i].id, ==, ++last_id);
      g_assert_cmpint (features->items[i].age, ==, 0);
    }
    same_first += features->items[0].u_px == first_px;
    first_px = features->items[0].u_px;
  }
  g_assert_cmpfloat_with_epsilon ((double) detections / frames, 22, 0.4);
  g_assert_cmpint (same_first, <, frames / 6);
  g_assert_false (pel_simulator_track_point (source, 1, &(Vec3){ 0 }));
}

/* The darkness of a shape gives its area and its centre. */
static void
test_shapes (void)
{
  static const struct {
    const char *part;
    double area_m2, depth;
  } shapes[] = {
    { "{kind: rectangle, centre_m: [0.1, 0.05, 0], size_m: [0.3, 0.2]}", 0.06, 205 },
    { "{kind: rectangle, centre_m: 50, size_m: 1}, {kind: list, points_m: [[0.1, 0.05, 0]], "
      "ball_radius_m: 0.1, colour: 0}",
      M_PI * 0.01, 230 },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (shapes); i++) {
    g_autofree char *text =
        g_strconcat (HEAD "path: {kind: hover, position_m: [0, 0, 2]}\ncamera: {" LENS
                          ", pitch_down_deg: 90, image_noise: 0}\nworld: [",
                     shapes[i].part, "]", NULL);
    g_autoptr (PelSource) source = open_text (text);
    g_auto (PelSample) sample = { 0 };
    g_assert_true (next_of (source, PEL_SAMPLE_IMAGE, &sample));
    g_assert_null (sample.image->features);
    Vec3 sum = { 0 };
    for (int v = 0; v < 120; v++)
      for (int u = 0; u < 160; u++)
        sum = vec3_add_scaled (sum, (Vec3){ u, v, 1 },
                               (230 - sample.image->pixels[v * sample.image->stride + u])
                                   / shapes[i].depth);
    const double px_per_m = source->info.calibration.camera.fx_px / 2;
    g_assert_cmpfloat_with_epsilon (sum.z / (px_per_m * px_per_m) / shapes[i].area_m2, 1, 0.03);
    g_assert_cmpfloat_with_epsilon (sum.x / sum.z, 79.5 - 0.05 * px_per_m, 0.1);
    g_assert_cmpfloat_with_epsilon (sum.y / sum.z, 59.5 - 0.1 * px_per_m, 0.1);
  }
}

static const char told[] = HEAD CAMERA
    "path: {kind: circle, radius_m: 3, speed_mps: 1}\n"
    "world: [{kind: ring, count: 9, radius_m: [4, 5]}, {kind: gaussian, count: 2, sigma_m: 1}]\n"
    "gps: {rate_hz: 1}\n"
    "priors: {start: {position_error_m: [0, 0, 1]}, points: {error_m: 2, sigma_m: 3}}\n"
    "rig: {estimator: imu-only, parameters: {camera.fov_v_deg: 40}}\n"
    "experiment:\n"
    "  variants:\n"
    "    - {name: a, gps: ~, path: {radius_m: 7}}\n"
    "    - {name: b, path: {kind: hover}}\n"
    "  sweep: {keys: [rig/parameters/r.pixel_noise], values: [1, 2]}\n";

static void
test_told_and_variants (void)
{
  g_autoptr (PelSource) source = try_open (told, 1, NULL);
  const PelSettings *settings = &source->info.rig->settings;
  g_assert_cmpstr (source->info.name, ==, "T (a, 2)");
  g_assert_cmpstr (source->info.rig->method->name, ==, "imu-only");
  g_assert_cmpfloat (pel_settings_get (settings, PEL_PARAM_FOV_V), ==, 40);
  g_assert_cmpfloat (pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE), ==, 2);
  g_assert_false (source->info.inputs & PEL_INPUT (PEL_SAMPLE_GPS));
  assert_vec3_near (settings->priors.T_world_from_start.t_m, ((Vec3){ 7, 0, 1 }), 1e-9);
  g_assert_cmpint (settings->priors.point_count, ==, 11);
  const Vec3 point_m = g_array_index (pel_simulator_world (source)->points_m, Vec3, 4);
  g_assert_cmpfloat_with_epsilon (vec3_norm (point_m), 4.5, 0.5);
  assert_vec3_near (settings->priors.points[4].position_world_m,
                    vec3_add (point_m, (Vec3){ 2, 2, 2 }), 1e-9);

  g_autoptr (PelSource) other = try_open (told, 2, NULL);
  g_assert_true (other->info.inputs & PEL_INPUT (PEL_SAMPLE_GPS));
  assert_vec3_near (state_at (other, 1).velocity_mps, ((Vec3){ 0 }), 0);
}

static void
test_mistakes (void)
{
  static const char *const mistakes[][2] = {
    { "duration_s: 3", "“scenario” is missing" },
    { HEAD "wordl: []", "t.yaml, line 3*Did you mean “world”" },
    { HEAD "path:\n  kind: circel", "line 4*Did you mean “circle”" },
    { HEAD "path: {kind: circle, radius: 2}", "“radius_m”" },
    { HEAD "path: {kind: waypoints, points_m: [[0, 0, 0], [1, 0, 0]], times_s: [2, 1]}",
      "must rise" },
    { HEAD "world: {kind: box}", "needs a list" },
    { HEAD "features: {count: 2.5}", "whole number" },
    { HEAD "imu: {rate_hz: 0}", "between 1 and" },
    { HEAD "priors: {points: {}}", "need a “world”" },
    { HEAD "experiment: {variants: [{name: a}, {name: a}]}", "Two variants" },
    { HEAD "imu: &a {x: *a}\nexperiment: {variants: [{name: a, imu: *a}]}", "Unknown key “x”" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (mistakes); i++) {
    GError *error = NULL;
    g_assert_null (try_open (mistakes[i][0], 0, &error));
    test_assert_error (&error, mistakes[i][1]);
  }
}

static void
test_mutations (void)
{
  PelRandom random = { 1 };
  for (int i = 0; i < 300; i++) {
    test_write_mutated ("t.yaml", told, strlen (told), &random);
    g_autoptr (GError) error = NULL;
    g_autoptr (PelSource) source = pel_scenario_file_open_source ("t.yaml", NULL, &error);
    g_assert_true ((source == NULL) == (error != NULL));
    if (source != NULL)
      g_assert_true (vec3_is_finite (state_at (source, 0.05).imu.accel_mps2));
    else
      test_assert_mentions (error->message, "t.yaml");
  }
}

static void
test_built_in (void)
{
  g_auto (GStrv) names = pel_scenario_file_names ();
  g_assert_nonnull (names[0]);
  for (char **name = names; *name != NULL; name++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (PelScenarioFile) file = pel_scenario_file_load (*name, &error);
    g_assert_no_error (error);
    g_assert_true (*file->group != '\0' && *file->summary != '\0');
    g_assert_nonnull (pel_demo_find (*name, NULL)->group);
  }
  g_autoptr (PelSource) source = pel_source_open ("demo:hall-consistency/no landmarks", NULL);
  g_assert_cmpfloat (pel_settings_get (&source->info.rig->settings, PEL_PARAM_MAX_LANDMARKS), ==,
                     0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/scenario/imu-integrates-to-the-path", test_imu_integrates_to_the_path);
  g_test_add_func ("/scenario/paths-go-where-stated", test_paths_go_where_stated);
  g_test_add_func ("/scenario/looking-at-a-point", test_looking_at_a_point);
  g_test_add_func ("/scenario/other-sensors", test_other_sensors);
  g_test_add_func ("/scenario/bare-detections", test_bare_detections);
  g_test_add_func ("/scenario/shapes", test_shapes);
  g_test_add_func ("/scenario/told-and-variants", test_told_and_variants);
  g_test_add_func ("/scenario/mistakes", test_mistakes);
  test_add_with_files ("/scenario/mutations", test_mutations);
  g_test_add_func ("/scenario/built-in", test_built_in);
  return g_test_run ();
}
