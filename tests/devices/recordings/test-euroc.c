#include "devices/source.h"
#include "tests/devices/recordings/same.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <inttypes.h>
#include <string.h>

#define IMU "r/imu0/data.csv"
#define CAMERA "r/cam0/data.csv"
#define TRUTH "r/state_groundtruth_estimate0/data.csv"
#define ALL_SAMPLES (TEST_FRAMES + TEST_IMU_SAMPLES)

typedef struct {
  int samples, skipped;
  int64_t first_ns;
  bool failed;
  char message[1024]; /* of the last skip or failure */
} Outcome;

static Outcome
read_to_end (PelSource *source)
{
  Outcome outcome = { 0 };
  int64_t last_ns = INT64_MIN;
  for (PelRead read = PEL_READ_SAMPLE; read != PEL_READ_END && !outcome.failed;) {
    g_auto (PelSample) sample;
    g_autoptr (GError) error = NULL;
    read = pel_source_read (source, &sample, NULL, &error);
    outcome.skipped += read == PEL_READ_SKIPPED;
    outcome.failed = read == PEL_READ_FAILED;
    if (error != NULL)
      g_strlcpy (outcome.message, error->message, sizeof outcome.message);
    if (read != PEL_READ_SAMPLE)
      continue;
    g_assert_cmpint (sample.time_ns, >=, last_ns);
    g_assert_true (sample.kind == PEL_SAMPLE_IMAGE ? sample.image->width_px == 160
                                                   : vec3_is_finite (sample.imu.accel_mps2));
    last_ns = sample.time_ns;
    if (outcome.samples++ == 0)
      outcome.first_ns = last_ns;
  }
  return outcome;
}

static PelSource *
open_source (const char *location)
{
  g_autoptr (GError) error = NULL;
  PelSource *source = pel_source_open (location, &error);
  g_assert_no_error (error);
  return source;
}

static void
assert_one_skipped (const char *pattern)
{
  g_autoptr (PelSource) source = open_source ("r");
  const Outcome outcome = read_to_end (source);
  test_assert_mentions (outcome.message, pattern);
  g_assert_false (outcome.failed);
  g_assert_cmpint (outcome.skipped, ==, 1);
  g_assert_cmpint (outcome.samples, ==, ALL_SAMPLES - 1);
  g_assert_cmpint (source->info.end_ns - source->info.start_ns, <, 4 * PEL_NS_PER_S);
}

static void
assert_warns (const char *pattern)
{
  g_autoptr (PelSource) source = open_source ("r");
  g_assert_nonnull (source->info.warnings);
  g_assert_cmpuint (source->info.warnings->len, ==, 1);
  test_assert_mentions (source->info.warnings->pdata[0], pattern);
}

static void
test_layouts (void)
{
  test_write_recording ("vol d'été/mav0");
  for (int i = 0; i < 2; i++) {
    g_autoptr (PelSource) source = open_source (i == 0 ? "vol d'été/" : "vol d'été/mav0");
    const PelSourceInfo *info = &source->info;
    g_assert_true (g_str_has_prefix (info->name, "vol d'"));
    g_assert_cmpint (info->frame_count, ==, TEST_FRAMES);
    g_assert_cmpint (info->imu_count, ==, TEST_IMU_SAMPLES);
    g_assert_cmpint (info->start_ns, ==, TEST_EPOCH_NS);
    g_assert_cmpuint (pel_truth_count (info->truth), ==, TEST_IMU_SAMPLES);
    g_assert_true (info->has_calibration);
    g_assert_null (info->warnings);
    g_assert_cmpint (read_to_end (source).samples, ==, ALL_SAMPLES);
  }
  assert_refused (".", "not a recording*cam0/data.csv");
  assert_refused ("absent", "absent: Cannot open");
}

static void
test_seek (void)
{
  test_write_recording ("r");
  test_replace_lines (IMU, 10, 1, "bad\n");
  g_autoptr (PelSource) source = open_source ("r");
  for (int second = 3; second >= 0; second--) {
    const int64_t time_ns = TEST_EPOCH_NS + second * PEL_NS_PER_S;
    g_assert_true (pel_source_seek (source, time_ns, NULL));
    const Outcome outcome = read_to_end (source);
    g_assert_cmpint (outcome.first_ns, ==, time_ns);
    g_assert_cmpint (outcome.skipped, ==, second == 0);
    g_assert_cmpint (outcome.samples + outcome.skipped, ==, ALL_SAMPLES * (4 - second) / 4);
  }
}

/* The IMU is turned a quarter about z and sits 1 m along the vehicle's x. */
static void
test_frames_are_composed (void)
{
  test_write_recording ("r");
  g_autoptr (PelSource) plain = open_source ("r");
  test_replace_lines ("r/imu0/sensor.yaml", 1, 0,
                      "T_BS:\n  data: [0,-1,0,1, 1,0,0,0, 0,0,1,0, 0,0,0,1]\n");
  test_write ("r/state_groundtruth_estimate0/sensor.yaml",
              "T_BS: [[1,0,0,0], [0,1,0,0], [0,0,1,2], [0,0,0,1]]\n");
  g_autoptr (PelSource) moved = open_source ("r");

  const PelPose in_vehicle = plain->info.calibration.T_body_from_cam;
  const PelPose in_imu = moved->info.calibration.T_body_from_cam;
  const Vec3 t = in_vehicle.t_m;
  assert_vec3_near (in_imu.t_m, ((Vec3){ t.y, 1 - t.x, t.z }), 1e-12);
  assert_rotation_near (in_imu.R, mat3_mul (so3_exp ((Vec3){ 0, 0, -M_PI / 2 }), in_vehicle.R),
                        1e-9);
  PelPose marker, imu;
  g_assert_true (pel_truth_at (plain->info.truth, TEST_EPOCH_NS, &marker));
  g_assert_true (pel_truth_at (moved->info.truth, TEST_EPOCH_NS, &imu));
  assert_vec3_near (imu.t_m, pel_pose_apply (marker, (Vec3){ 1, 0, -2 }), 1e-9);
}

static void
test_units (void)
{
  test_write ("r/imu0/data.csv", "t [s];ax [g];ay [g];az [g];gx [°/s];gy [°/s];gz [°/s]\n"
                                 "0,5;0;0;1;90;0;0\n");
  g_autoptr (PelSource) source = open_source ("r");
  g_assert_cmpuint (source->info.inputs, ==, PEL_INPUT (PEL_SAMPLE_IMU));
  PelSample sample;
  g_assert_cmpint (pel_source_read (source, &sample, NULL, NULL), ==, PEL_READ_SAMPLE);
  g_assert_cmpint (sample.time_ns, ==, PEL_NS_PER_S / 2);
  assert_vec3_near (sample.imu.gyro_radps, ((Vec3){ M_PI / 2, 0, 0 }), 1e-12);
  assert_vec3_near (sample.imu.accel_mps2, ((Vec3){ 0, 0, 9.80665 }), 1e-12);
}

static void
test_one_bad_row (void)
{
  const int64_t year_ns = INT64_C (31536000) * PEL_NS_PER_S;
  const struct {
    int line;
    int64_t shift_ns;
    const char *rest, *pattern;
  } cases[] = {
    { 100, 0, ",0,NaN,0,0,0,9.8\n", "imu0/data.csv, line 100: w_RS_S_y is “NaN”" },
    { 100, 0, ",0,0,0,0,0,1e30\n", "line 100: *beyond any IMU" },
    { 100, 0, ",0,0\n", "line 100: *only 3 of 7" },
    { 801, 0, ",0,0", "line 801: *truncated" },
    { 100, -TEST_IMU_NS, NULL, "line 100: *repeats that of line 99" },
    { 100, -PEL_NS_PER_S, NULL, "line 100: Time runs backwards" },
    { 100, PEL_NS_PER_S, NULL, "line 100: *jumps" },
    { 2, year_ns, NULL, "line 2: *jumps" },
    { 2, -year_ns, NULL, "line 2: *jumps" },
    { 3, year_ns, NULL, "line 3: *jumps" },
    { 3, -year_ns, NULL, "line 3: Time runs backwards" },
    { 800, year_ns, NULL, "line 800: *jumps" },
    { 801, year_ns, NULL, "line 801: *jumps" },
  };
  test_write_recording ("r");
  g_autofree char *original = test_read (IMU);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *row = g_strdup_printf (
        "%" PRId64 "%s", TEST_EPOCH_NS + (cases[i].line - 2) * TEST_IMU_NS + cases[i].shift_ns,
        cases[i].rest != NULL ? cases[i].rest : ",0,0,0,0,0,9.8\n");
    test_write (IMU, original);
    test_replace_lines (IMU, cases[i].line, 1, row);
    assert_one_skipped (cases[i].pattern);
  }
}

static void
test_one_bad_image (void)
{
  test_write_recording ("r");
  g_autofree char *path = test_frame_path ("r", 0);
  g_assert_no_errno (g_unlink (path));
  assert_one_skipped ("cam0/data.csv, line 2: The image data/1400000000123456789.png is missing");
  test_write (path, "\x89PNG\r\n");
  assert_one_skipped ("1400000000123456789.png: *damaged");
  static const uint8_t black[64 * 48];
  test_write_png (path, 64, 48, 1, 8, black);
  assert_one_skipped ("64×48*160×120");
}

static void
test_persistent_faults (void)
{
  test_write_recording ("r");
  for (int i = 40; i < 70; i++) {
    g_autofree char *path = test_frame_path ("r", i);
    test_write (path, "");
  }
  g_autoptr (PelSource) source = open_source ("r");
  const Outcome outcome = read_to_end (source);
  g_assert_true (outcome.failed);
  test_assert_mentions (outcome.message, "1400000002123456789.png: *empty*next 24");

  g_autofree char *rows = test_read (IMU);
  test_replace_lines (IMU, 802, 0, strchr (rows, '\n') + 1);
  assert_refused ("r", "line 802: Time runs backwards*next 24");
  test_write (IMU, "5,0,0,0,0,0,9.8\n6,0,0,0,0,0,9.8\n");
  assert_refused ("r", "do not overlap");
  test_write (IMU, rows);
  for (int line = 2; line < 200; line += 2)
    test_replace_lines (IMU, line, 1, "1,nan,0,0,0,0,0\n");
  assert_refused ("r", "too many to skip");
  g_assert_no_errno (g_rename ("r/cam0/data", "r/cam0/elsewhere"));
  assert_refused ("r", "cam0/data.csv, line 2: *is missing");
}

static void
test_warnings (void)
{
  test_write_recording ("r");
  g_autofree char *rows = test_read (IMU);
  test_replace_lines (IMU, 400, 1000, "");
  assert_warns ("imu0/data.csv ends at line 399, 2.0 s before*truncated");
  test_write (IMU, rows);
  test_replace_lines (IMU, 400, 199, "");
  assert_warns ("gap of 1.00 s before line 400");
  test_write (IMU, rows);
  test_replace_lines (TRUTH, 5, 1, "1,0,0,0,0,0,0,0\n");
  assert_warns ("truth: 1*line 5: *quaternion");
  test_write (TRUTH, "");
  assert_warns ("truth is not used");
  g_assert_no_errno (g_unlink (TRUTH));
  g_assert_no_errno (g_unlink ("r/imu0/sensor.yaml"));
  assert_warns ("no noise figures");
}

static void
test_bad_calibration (void)
{
  test_write_recording ("r");
  test_replace_text ("r/cam0/sensor.yaml", "0,0,0,1]", "1,0,0,1]");
  assert_refused ("r", "sensor.yaml, line 7: *by rows");
  test_replace_text ("r/cam0/sensor.yaml", "pinhole", "omni");
  assert_refused ("r", "sensor.yaml, line 3: *“omni” is not supported");
}

static void
test_mutations (void)
{
  test_write_recording ("r");
  test_replace_lines (CAMERA, 5, 1000, "");
  test_replace_lines (IMU, 30, 1000, "");
  test_replace_lines (TRUTH, 10, 1000, "");
  static const char *const paths[] = { IMU, CAMERA, TRUTH, "r/cam0/sensor.yaml" };
  PelRandom random = { 1 };
  for (int i = 0; i < 400; i++) {
    g_autofree char *text = test_read (paths[i % 4]);
    test_write_mutated (paths[i % 4], text, strlen (text), &random);
    GError *error = NULL;
    g_autoptr (PelSource) source = pel_source_open ("r", &error);
    if (source == NULL)
      test_assert_error (&error, "r/");
    else
      g_assert_cmpint (read_to_end (source).samples, ==,
                       source->info.frame_count + source->info.imu_count);
    test_write (paths[i % 4], text);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/euroc/layouts", test_layouts);
  test_add_with_files ("/euroc/seek", test_seek);
  test_add_with_files ("/euroc/frames-are-composed", test_frames_are_composed);
  test_add_with_files ("/euroc/units", test_units);
  test_add_with_files ("/euroc/one-bad-row", test_one_bad_row);
  test_add_with_files ("/euroc/one-bad-image", test_one_bad_image);
  test_add_with_files ("/euroc/persistent-faults", test_persistent_faults);
  test_add_with_files ("/euroc/warnings", test_warnings);
  test_add_with_files ("/euroc/bad-calibration", test_bad_calibration);
  test_add_with_files ("/euroc/mutations", test_mutations);
  return g_test_run ();
}
