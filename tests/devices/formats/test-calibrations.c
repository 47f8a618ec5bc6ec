/* Other tools' calibrations. The files in calibrations/ describe one camera, each in its own way.
 */
#include "devices/formats/lens-export.h"
#include "devices/formats/rig-layers.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>

#define GEOMETRY (PEL_RIG_LENS | PEL_RIG_MOUNTING)
#define TIMED (GEOMETRY | PEL_RIG_TIME_OFFSET)
#define NOISES (PEL_RIG_ALL_PARTS & ~TIMED)

static const PelCamera lens = {
  PEL_LENS_RADTAN, 640, 480, 400, 410, 322, 238, { -0.25, 0.05, 0.001, -0.002 }
};
static const PelCamera fisheye = { PEL_LENS_EQUIDISTANT,      640, 480, 300, 300, 320, 240,
                                   { 0.01, 0.02, 0.03, 0.04 } };

static const struct {
  const char *name, *format;
  unsigned parts;
} samples[] = {
  { "camchain.yaml", "Kalibr camchain", TIMED },
  { "openvins.yaml", "Kalibr camchain", TIMED },
  { "imu.yaml", "Kalibr IMU file", NOISES },
  { "sensor.yaml", "EuRoC sensor file", GEOMETRY },
  { "vins.yaml", "VINS calibration", TIMED },
  { "vins-fusion.yaml", "VINS calibration", TIMED },
  { "opencv.yml", "OpenCV calibration", PEL_RIG_LENS },
  { "opencv.xml", "OpenCV calibration", PEL_RIG_LENS },
  { "python.json", "OpenCV calibration", PEL_RIG_LENS },
  { "camera-info.txt", "ROS camera_info", PEL_RIG_LENS },
};

static PelRig *
load (const char *folder, const char *name)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autoptr (GError) error = NULL;
  PelRig *rig = pel_rig_load (path, &error);
  g_assert_no_error (error);
  return rig;
}

static char *
read_sample (const char *name)
{
  g_autofree char *path = g_build_filename (SAMPLES_PATH, name, NULL);
  return test_read (path);
}

/* Writes a sample as the file "c", with one change. */
static void
write_changed (const char *name, const char *old, const char *replacement)
{
  g_autofree char *text = read_sample (name);
  test_write ("c", text);
  test_replace_text ("c", old, replacement);
}

/* The camera looks along the IMU's x, with the top of its image towards the IMU's z. */
static void
assert_mounted_at (const PelRig *rig, Vec3 position_m)
{
  const PelPose T = rig->settings.calibration.T_body_from_cam;
  assert_vec3_near (T.t_m, position_m, 1e-12);
  assert_vec3_near (mat3_column (T.R, 2), ((Vec3){ 1, 0, 0 }), 1e-12);
  assert_vec3_near (mat3_column (T.R, 1), ((Vec3){ 0, 0, -1 }), 1e-12);
}

static void
test_formats_agree (void)
{
  for (size_t i = 0; i < G_N_ELEMENTS (samples); i++) {
    g_test_message ("%s", samples[i].name);
    g_autoptr (PelRig) rig = load (SAMPLES_PATH, samples[i].name);
    const PelCalibration *calibration = &rig->settings.calibration;
    g_assert_cmpstr (rig->origin.format, ==, samples[i].format);
    g_assert_cmpuint (rig->parts, ==, samples[i].parts);
    g_assert_null (rig->warnings);
    if (rig->parts & PEL_RIG_LENS)
      g_assert_true (pel_camera_equal (&calibration->camera, &lens));
    if (rig->parts & PEL_RIG_MOUNTING)
      assert_mounted_at (rig, (Vec3){ 0.1, 0.2, 0.3 });
    if (rig->parts & PEL_RIG_TIME_OFFSET)
      g_assert_cmpfloat (calibration->time_offset_s, ==, 0.004);
  }
}

static void
test_second_camera (void)
{
  static const char *const names[] = { "camchain.yaml#cam1", "vins-fusion.yaml#cam1" };
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (PelRig) rig = load (SAMPLES_PATH, names[i]);
    g_assert_true (pel_camera_equal (&rig->settings.calibration.camera, &fisheye));
    /* Half a metre to the first camera's right. */
    assert_mounted_at (rig, (Vec3){ 0.1, -0.3, 0.3 });
  }
  GError *error = NULL;
  g_assert_null (pel_rig_load (SAMPLES_PATH "/camchain.yaml#cam2", &error));
  test_assert_error (&error, "no cam2*cam0, cam1");
}

static void
test_refusals (void)
{
  static const char *const cases[][4] = {
    { "camchain.yaml", "pinhole", "ds", "line 7: *“ds” is not supported" },
    { "camchain.yaml", "radtan", "fov", "line 9: *“fov” is not supported" },
    { "camchain.yaml", "radtan", "none", "pinhole lens has no distortion" },
    { "camchain.yaml", "0.004", "4", "“timeshift_cam_imu” is in seconds" },
    { "camchain.yaml", "cam1:", "parameters: {r.gate: 99}\ncam1:", "Unknown key “cam0”" },
    { "openvins.yaml", "  camera_", "  T_cam_imu: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]\n  camera_",
      "not the inverse" },
    { "sensor.yaml", "pinhole", "omni", "“omni” is not supported" },
    { "vins.yaml", "PINHOLE", "MEI", "line 3: *“MEI” is not supported" },
    { "vins.yaml", "k2:", "k5: 0.5, k2:", "k5 is 0.5*rational_polynomial" },
    { "vins-fusion.yaml", "vins.yaml", "absent.yaml", "line 3: *“absent.yaml”" },
    { "opencv.yml", "0., 0., 0., 0., 0., 0., 0., 0., 0. ]", "0.5, 0., 0. ]", "k4 is 0.5*rational" },
    { "opencv.yml", "0., 0., 0. ]", "0.5, 0., 0. ]", "s4 is 0.5*thin prism" },
    { "opencv.yml", "0. ]", "0.5 ]", "τy is 0.5*tilted" },
    { "opencv.yml", "400., 0.", "400., 3.", "skew of 3" },
    { "opencv.yml", "322., 0., 410., 238., 0., 0.", "0., 0., 410., 0., 322., 238.", "transposed" },
    { "opencv.yml", "distortion_coefficients", "lens_terms", "No distortion coefficients" },
    { "opencv.yml", "image_width", "xi: 1.2\nimage_width", "omnidirectional" },
    { "opencv.xml", "400.", "four", "line 11: *“four”" },
    { "opencv.xml", "</dt>", "", "not valid XML" },
    { "camera-info.txt", "\"plumb_bob\"\nD: [", "equidistant\nD: [1.0, ", "Coefficient 5" },
    { "camera-info.txt", "400.0, 0.0, 322.0, 0.0, 410.0", "0, 0, 0, 0, 0", "never calibrated" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    write_changed (cases[i][0], cases[i][1], cases[i][2]);
    GError *error = NULL;
    g_autoptr (PelRig) rig = pel_rig_load ("c", &error);
    test_assert_error (&error, cases[i][3]);
  }
}

static void
test_warnings (void)
{
  static const char *const cases[][4] = {
    { "imu.yaml", "[[1.0,", "[[1.01,", "line 9: “M” is not used" },
    { "imu.yaml", "Tg: [[0,", "Tg: [[0.001,", "“Tg” is not used" },
    { "imu.yaml", "offset: 0.0", "offset: 0.01", "“time_offset” is not used" },
    { "imu.yaml", "gyroscope_random", "gyro_random", "“gyro_random_walk”*“gyroscope_random_walk”" },
    { "openvins.yaml", "timeshift_cam_imu", "line_delay", "rolling shutter" },
    { "vins.yaml", "td:", "acc_n: 0.1\ntd:", "acc_n*not used" },
    { "vins.yaml", "extrinsic: 0", "extrinsic: 2", "mounting is not used" },
    { "opencv.yml", "400., 0.", "400., 0.1", "skew of 0.1 is not used" },
    { "python.json", "-0.002, 0]", "-0.002]", "fisheye_model: 1" },
    { "python.json", "image_size", "board", "no image size*640×480" },
    { "camera-info.txt", "binning_x: 0", "binning_x: 2", "“binning_x” is not used" },
    { "camera-info.txt", "R: [1.0, 0.0", "R: [1.0, 0.01", "raw images" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    write_changed (cases[i][0], cases[i][1], cases[i][2]);
    g_autoptr (PelRig) rig = load (".", "c");
    g_assert_nonnull (rig->warnings);
    test_assert_mentions (rig->warnings[0], cases[i][3]);
    g_assert_null (rig->warnings[1]);
  }
}

static void
test_unstated_size (void)
{
  write_changed ("python.json", "image_size", "board");
  g_autoptr (PelRig) rig = load (".", "c");
  pel_rig_fit_size (rig, 1280, 960);
  g_assert_cmpint (rig->settings.calibration.camera.width_px, ==, 640);
  pel_rig_fit_size (rig, 656, 492);
  g_assert_cmpint (rig->settings.calibration.camera.width_px, ==, 656);
}

static void
test_layers (void)
{
  test_write ("own.yaml", "parameters: {q.gyro_noise: 0.05, r.pixel_noise: 2}\nestimator: vio\n");
  g_autoptr (PelRig) rig = NULL;
  const char *const paths[] = { "own.yaml", SAMPLES_PATH "/camchain.yaml", SAMPLES_PATH "/imu.yaml",
                                NULL };
  g_assert_true (pel_rig_load_all (paths, &rig, NULL));
  g_assert_cmpuint (rig->parts, ==, PEL_RIG_ALL_PARTS);
  g_assert_cmpstr (rig->path, ==, paths[1]);
  g_assert_cmpstr (rig->method->name, ==, "vio");
  g_assert_cmpfloat (pel_settings_get (&rig->settings, PEL_PARAM_PIXEL_NOISE), ==, 2);
  const PelImuNoise noise = rig->settings.calibration.imu_noise;
  g_assert_cmpfloat (pel_settings_get (&rig->settings, PEL_PARAM_GYRO_NOISE), ==, 0.001);
  g_assert_cmpfloat (noise.accel_mps2_rthz, ==, 0.002);
  g_assert_cmpfloat (noise.gyro_walk_radps2_rthz, ==, 0.003);
  g_assert_cmpfloat (noise.accel_walk_mps3_rthz, ==, 0.004);
}

static void
test_devices_add_up (void)
{
  test_write ("a.yaml", "camera: {device: first}\nimu: {protocol: mavlink, port: kept}\n");
  test_write ("b.yaml", "camera: {device: second}\nsensors: [{protocol: nmea, port: added}]\n");
  g_autoptr (PelRig) rig = NULL;
  g_assert_true (pel_rig_load_all ((const char *[]){ "a.yaml", "b.yaml", NULL }, &rig, NULL));
  g_assert_cmpstr (rig->devices.camera.uri, ==, "second");
  g_assert_cmpstr (rig->devices.imu.port, ==, "kept");
  g_assert_cmpint (rig->devices.sensor_count, ==, 1);
  g_assert_cmpstr (rig->path, ==, "a.yaml + b.yaml");
}

/* The IMU sits at (1, 0, 0) on the vehicle, turned so that its x is the vehicle's y. */
static void
test_imu_away_from_body (void)
{
  g_assert_no_errno (g_mkdir ("imu0", 0700));
  g_assert_no_errno (g_mkdir ("cam0", 0700));
  test_write ("imu0/sensor.yaml", "gyroscope_noise_density: 0.001\n"
                                  "T_BS: [0,-1,0,1, 1,0,0,0, 0,0,1,0, 0,0,0,1]\n");
  write_changed ("sensor.yaml", "0, 0, 1, 0.1, -1, 0, 0, 0.2", "1, 0, 0, 0.8, 0, 0, 1, 0.1");
  g_autofree char *text = test_read ("c");
  test_write ("cam0/sensor.yaml", text);
  const char *const orders[][3] = { { "c", "imu0/sensor.yaml" },
                                    { "imu0/sensor.yaml", "c" },
                                    { "cam0/sensor.yaml" } };
  for (size_t i = 0; i < G_N_ELEMENTS (orders); i++) {
    g_autoptr (PelRig) rig = NULL;
    g_assert_true (pel_rig_load_all (orders[i], &rig, NULL));
    assert_mounted_at (rig, (Vec3){ 0.1, 0.2, 0.3 });
  }
}

static void
test_exports_read_back (void)
{
  g_autoptr (PelRig) given = load (SAMPLES_PATH, "camchain.yaml");
  PelCalibration calibration = given->settings.calibration;
  for (int i = 0; i < 2 * PEL_EXPORT_COUNT; i++) {
    calibration.camera = i % 2 ? fisheye : lens;
    calibration.camera.fx_px += 1.0 / 3;
    g_assert_true (pel_lens_export (&calibration, true, i / 2, "out", NULL));
    g_autoptr (PelRig) rig = load (".", "out");
    g_assert_null (rig->warnings);
    g_assert_true (pel_camera_equal (&rig->settings.calibration.camera, &calibration.camera));
    if (i / 2 == PEL_EXPORT_KALIBR) {
      assert_mounted_at (rig, (Vec3){ 0.1, 0.2, 0.3 });
      g_assert_cmpfloat (rig->settings.calibration.time_offset_s, ==, 0.004);
    }
  }
}

static void
test_saving_spares_them (void)
{
  g_autofree char *before = read_sample ("camchain.yaml");
  test_write ("c.yaml", before);
  g_autoptr (PelRig) rig = load (".", "c.yaml");
  GError *error = NULL;
  g_assert_false (pel_rig_save (rig, "c.yaml", &error));
  test_assert_error (&error, "Kalibr camchain*another name");
  g_autofree char *after = test_read ("c.yaml");
  g_assert_cmpstr (after, ==, before);
}

static void
test_mutations (void)
{
  PelRandom random = { 8 };
  int good = 0, bad = 0;
  for (size_t i = 0; i < 100 * G_N_ELEMENTS (samples); i++) {
    g_autofree char *text = read_sample (samples[i % G_N_ELEMENTS (samples)].name);
    test_write_mutated ("mutant", text, strlen (text), &random);
    GError *error = NULL;
    g_autoptr (PelRig) rig = pel_rig_load ("mutant", &error);
    if (rig == NULL) {
      test_assert_error (&error, "mutant");
      bad++;
      continue;
    }
    g_autoptr (GString) saved = pel_rig_to_text (rig);
    g_autoptr (PelRig) again = pel_rig_from_text (saved->str, "saved", &error);
    g_assert_no_error (error);
    good++;
  }
  g_assert_cmpint (MIN (good, bad), >, 30);
}

static void
test_real_files (void)
{
  static const struct {
    const char *name;
    double fx_px, k1, camera_x_m, gyro_noise;
  } files[] = {
    { "kalibr/openvins_euroc_mav_imucam_chain.yaml", 458.654, -0.283408, -0.02164, 0 },
    { "kalibr/openvins_rs_d455_imucam_chain.yaml", 416.852, -0.045762, 0.02760, 0 },
    { "kalibr/openvins_tum_vi_imucam_chain.yaml", 190.978, 0.003482, 0.04557, 0 },
    { "kalibr/tumvi_camchain-imucam-imucalib.yaml#cam1", 190.442, 0.003400, -0.05546, 0 },
    { "kalibr/openvins_euroc_mav_imu_chain.yaml", 0, 0, 0, 1.6968e-4 },
    { "kalibr/openvins_rs_d455_imu_chain.yaml", 0, 0, 0, 0.00020544166 },
    { "kalibr/openvins_tum_vi_imu_chain.yaml", 0, 0, 0, 0.00016 },
    { "kalibr/tumvi_imu-imucalib.yaml", 0, 0, 0, 0.00016 },
    { "euroc/cam0_sensor.yaml", 458.654, -0.283408, -0.02164, 0 },
    { "euroc/kimera_cam0_sensor.yaml", 458.654, -0.283408, -0.02164, 0 },
    { "euroc/imu0_sensor.yaml", 0, 0, 0, 1.6968e-4 },
    { "euroc/kimera_imu0_sensor.yaml", 0, 0, 0, 1.6968e-4 },
    { "opencv/intrinsics.yml", 534.803, 0.295894, 0, 0 },
    { "opencv/intrinsics.yml#cam1", 534.803, -0.169164, 0, 0 },
    { "opencv/left_intrinsics.yml", 535.916, -0.266373, 0, 0 },
    { "opencv/vins_cam0_pinhole.yaml", 461.159, -0.295456, 0, 0 },
    { "ros_camera_info/ost.yaml", 2930.024, -0.025068, 0, 0 },
  };
  g_autofree char *folder = test_data_path ("formats");
  if (folder == NULL)
    return;
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autoptr (PelRig) rig = load (folder, files[i].name);
    const PelCalibration *calibration = &rig->settings.calibration;
    g_assert_cmpfloat_with_epsilon (calibration->camera.fx_px, files[i].fx_px, 1e-3);
    g_assert_cmpfloat_with_epsilon (calibration->camera.distortion[0], files[i].k1, 1e-6);
    g_assert_cmpfloat_with_epsilon (calibration->T_body_from_cam.t_m.x, files[i].camera_x_m, 1e-5);
    g_assert_cmpfloat (calibration->imu_noise.gyro_radps_rthz, ==, files[i].gyro_noise);
    g_assert_true ((rig->warnings != NULL) == rig->origin.size_is_assumed);
  }
  g_autofree char *mei = g_build_filename (folder, "opencv/vins_cam0_mei.yaml", NULL);
  GError *error = NULL;
  g_assert_null (pel_rig_load (mei, &error));
  test_assert_error (&error, "“MEI” is not supported");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/calibrations/formats-agree", test_formats_agree);
  g_test_add_func ("/calibrations/second-camera", test_second_camera);
  test_add_with_files ("/calibrations/refusals", test_refusals);
  test_add_with_files ("/calibrations/warnings", test_warnings);
  test_add_with_files ("/calibrations/unstated-size", test_unstated_size);
  test_add_with_files ("/calibrations/layers", test_layers);
  test_add_with_files ("/calibrations/devices-add-up", test_devices_add_up);
  test_add_with_files ("/calibrations/imu-away-from-body", test_imu_away_from_body);
  test_add_with_files ("/calibrations/exports-read-back", test_exports_read_back);
  test_add_with_files ("/calibrations/saving-spares-them", test_saving_spares_them);
  test_add_with_files ("/calibrations/mutations", test_mutations);
  g_test_add_func ("/calibrations/real-files", test_real_files);
  return g_test_run ();
}
