#include "devices/formats/rig-file.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LENS "camera:\n  resolution: [640, 480]\n  intrinsics: [500, 501, 320, 240]\n"
#define MOUNTING "camera:\n  mounting:\n    position_m: [0, 0, 0.1]\n"

static PelRig *
load_text (const char *text, GError **error)
{
  test_write ("rig.yaml", text);
  return pel_rig_load ("rig.yaml", error);
}

static PelSettings
random_settings (PelRandom *random)
{
  PelSettings settings = { 0 };
  PelCalibration *c = &settings.calibration;
  c->camera = pel_camera_from_fov (752, 480, pel_random_uniform (random, 1, 2), 1);
  c->camera.lens = pel_random_below (random, 3);
  static const int coefficients[] = { 0, 5, 4 };
  for (int i = 0; i < coefficients[c->camera.lens]; i++)
    c->camera.distortion[i] = 0.01 * pel_random_normal (random);
  c->T_body_from_cam =
      (PelPose){ so3_exp (pel_random_normal3 (random, 2)), pel_random_normal3 (random, 1) };
  c->time_offset_s = pel_random_uniform (random, -0.1, 0.1);
  c->imu_noise = PEL_IMU_NOISE_TYPICAL;
  c->imu_noise.accel_mps2_rthz = pel_random_uniform (random, 0, 0.1);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (pel_random_below (random, 2))
      pel_settings_set (
          &settings, id,
          pel_random_uniform (random, pel_param_info (id)->minimum, pel_param_info (id)->maximum));
  return settings;
}

static void
test_round_trip (void)
{
  PelRandom random = { 1 };
  for (int i = 0; i < 30; i++) {
    const PelSettings settings = random_settings (&random);
    g_autoptr (PelRig) rig = pel_rig_new (&settings, pel_method_at (i % 2));
    rig->devices.camera.pipeline = g_strdup ("a: \"b\" # \\ é\n\t\u00A0\u2212\u2028 ! *c ");
    g_assert_true (pel_rig_save (rig, "rig.yaml", NULL));
    g_autoptr (GError) error = NULL;
    g_autoptr (PelRig) loaded = pel_rig_load ("rig.yaml", &error);
    g_assert_no_error (error);
    g_autoptr (PelRig) copy = pel_rig_copy (loaded);
    const size_t start = offsetof (PelCalibration, camera.fx_px);
    const size_t size = sizeof (PelCalibration) - start;
    g_assert_cmpmem (&copy->settings.calibration.camera.fx_px, size,
                     &settings.calibration.camera.fx_px, size);
    g_assert_cmpint (copy->settings.calibration.camera.lens, ==, settings.calibration.camera.lens);
    for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
      g_assert_cmpint (copy->settings.is_set[id], ==, settings.is_set[id]);
      g_assert_cmpfloat (copy->settings.value[id], ==, settings.value[id]);
    }
    g_assert_cmpuint (copy->parts, ==, PEL_RIG_ALL_PARTS);
    g_assert_true (copy->method == rig->method);
    g_assert_cmpstr (copy->devices.camera.pipeline, ==, rig->devices.camera.pipeline);
  }
}

static void
test_overlay (void)
{
  g_autoptr (PelRig) rig = load_text (
      "\xEF\xBB\xBFIMU:\r\n  gyro_noise: 0,002\r\n  port: udp://127.0.0.1:14550\r\ncamera:\r\n"
      "parameters:\r\n  r:\r\n    pixel_noise: 2\r\n",
      NULL);
  PelRandom random = { 2 };
  const PelSettings before = random_settings (&random);
  PelSettings after = before;
  pel_rig_overlay (rig, &after);
  g_assert_cmpuint (rig->parts, ==, PEL_RIG_GYRO_NOISE);
  g_assert_cmpstr (rig->devices.imu.port, ==, "udp://127.0.0.1:14550");
  g_assert_cmpfloat (after.calibration.imu_noise.gyro_radps_rthz, ==, 0.002);
  g_assert_cmpfloat (after.calibration.imu_noise.accel_mps2_rthz, ==,
                     before.calibration.imu_noise.accel_mps2_rthz);
  g_assert_cmpfloat (after.calibration.camera.fx_px, ==, before.calibration.camera.fx_px);
  g_assert_cmpfloat (pel_settings_get (&after, PEL_PARAM_PIXEL_NOISE), ==, 2);
}

static void
test_hand_written (void)
{
  g_autoptr (PelRig) rig = load_text (MOUNTING "    roll_pitch_yaw_deg: [-90, 0, -90]\n"
                                               "  resolution: [640, 480]\n"
                                               "  field_of_view_deg: [90, 60]\n",
                                      NULL);
  const PelCalibration *calibration = &rig->settings.calibration;
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_v_rad (&calibration->camera), M_PI / 3, 1e-9);
  assert_vec3_near (mat3_column (calibration->T_body_from_cam.R, 2), ((Vec3){ 1, 0, 0 }), 1e-12);
  assert_vec3_near (mat3_column (calibration->T_body_from_cam.R, 0), ((Vec3){ 0, -1, 0 }), 1e-12);

  g_autoptr (PelRig) rounded =
      load_text (MOUNTING "    rotation: [0.71, -0.71, 0, 0.71, 0.71, 0, 0, 0, 1]\n", NULL);
  const Mat3 R = rounded->settings.calibration.T_body_from_cam.R;
  g_assert_cmpfloat_with_epsilon (mat3_determinant (R), 1, 1e-12);
  assert_rotation_near (R, so3_exp ((Vec3){ 0, 0, M_PI / 4 }), 0.01);
}

static void
test_faults (void)
{
  g_autofree char *deep = g_strnfill (100, '[');
  g_autofree char *large = g_strnfill (4200000, '\n');
  const char *const cases[][2] = {
    { "# nothing\n", "empty" },
    { "hello\n", "key: value" },
    { deep, "line 1: *32 levels" },
    { large, "4 MiB" },
    { "lidar: 1\nversion: 2\n", "line 2: *version 2*newer Pelorus" },
    { "camera:\n  resolutoin: [1, 2]\n", "line 2: *Did you mean “resolution”" },
    { "parameters:\n  r.pixel_nose: 1\n", "line 2: *Did you mean “r.pixel_noise”" },
    { "parameters:\n  r.pixel_noise: -1\n", "line 2: *r.pixel_noise" },
    { "imu:\n  gyro_noise: 1\n  gyro_noise: 2\n", "line 3: *also on line 2" },
    { "imu:\n  gyro_walk: 1\n\tgyro_noise: 1\n", "line 3: *Indent with spaces" },
    { "imu:\n  gyro_noise: .nan\n", "line 2: *not a finite number" },
    { "imu: {}\n---\ncamera: {}\n", "line 3: *second document" },
    { "estimator: magic\n", "line 1: *imu-only" },
    { "camera:\n  time_offset_s: 20\n", "line 2: *in seconds" },
    { "camera:\n  intrinsics: [1, 1, 1, 1]\n", "“resolution” is missing" },
    { "camera:\n  resolution: &a [*a, *a]\n", "line 2: " },
    { LENS "  lens: omni\n", "line 4: *“omni” is not supported" },
    { LENS "  distortion: [0.1, 0, 0, 0]\n", "line 4: *pinhole lens has no distortion" },
    { LENS "  lens: equidistant\n  distortion: [1, 2, 3, 4, 5]\n", "line 5: *Coefficient 5" },
    { LENS "  field_of_view_deg: [90, 60]\n", "line 4: *not both" },
    { MOUNTING "    rotation: [1, 0, 0, 0, 1, 0, 0, 0, -1]\n", "line 4: *reflection" },
    { MOUNTING "    rotation: [1, 0, 0, 1, 1, 0, 0, 0, 1]\n", "line 4: *not a rotation" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    GError *error = NULL;
    g_assert_null (load_text (cases[i][0], &error));
    g_assert_true (g_str_has_prefix (error->message, "rig.yaml"));
    test_assert_error (&error, cases[i][1]);
  }
}

static void
test_save_places (void)
{
  const PelRig rig = { 0 };
  GError *error = NULL;
  g_assert_false (pel_rig_save (&rig, "absent/rig.yaml", &error));
  test_assert_error (&error, "absent/rig.yaml: Cannot write");
  test_write ("target.yaml", "old");
  g_assert_no_errno (symlink ("target.yaml", "link.yaml"));
  g_assert_true (pel_rig_save (&rig, "link.yaml", NULL));
  g_autofree char *text = test_read ("target.yaml");
  test_assert_mentions (text, "version: 1");
}

static void
test_mutations (void)
{
  PelRandom random = { 3 };
  const PelSettings settings = random_settings (&random);
  g_autoptr (PelRig) original = pel_rig_new (&settings, pel_method_at (0));
  g_assert_true (pel_rig_save (original, "rig.yaml", NULL));
  g_autofree char *text = test_read ("rig.yaml");
  int accepted = 0;
  for (int i = 0; i < 1000; i++) {
    test_write_mutated ("rig.yaml", text, strlen (text), &random);
    GError *error = NULL;
    g_autoptr (PelRig) rig = pel_rig_load ("rig.yaml", &error);
    accepted += rig != NULL;
    if (rig == NULL)
      test_assert_error (&error, "rig.yaml");
    else if (rig->parts & PEL_RIG_MOUNTING)
      g_assert_cmpfloat_with_epsilon (
          mat3_determinant (rig->settings.calibration.T_body_from_cam.R), 1, 1e-9);
  }
  g_assert_cmpint (accepted, >, 20);
}

static void
test_password_is_private (void)
{
  const mode_t old_mask = umask (022);
  static const struct {
    const char *text;
    mode_t mode;
  } saves[] = { { "camera:\n  uri: rtsp://127.0.0.1/video\n", 0644 },
                { "camera:\n  uri: rtsp://pilot:secret@127.0.0.1/video\n", 0600 } };
  for (size_t i = 0; i < G_N_ELEMENTS (saves); i++) {
    g_autoptr (PelRig) rig = load_text (saves[i].text, NULL);
    g_assert_true (pel_rig_save (rig, "saved.yaml", NULL));
    struct stat saved;
    g_assert_no_errno (stat ("saved.yaml", &saved));
    g_assert_cmpuint (saved.st_mode & 0777, ==, saves[i].mode);
  }
  umask (old_mask);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/rig-file/round-trip", test_round_trip);
  test_add_with_files ("/rig-file/overlay", test_overlay);
  test_add_with_files ("/rig-file/hand-written", test_hand_written);
  test_add_with_files ("/rig-file/faults", test_faults);
  test_add_with_files ("/rig-file/save-places", test_save_places);
  test_add_with_files ("/rig-file/password-is-private", test_password_is_private);
  test_add_with_files ("/rig-file/mutations", test_mutations);
  return g_test_run ();
}
