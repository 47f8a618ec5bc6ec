/* `calibrate`, `target`, `check` and `allan`, through the real program. */
#include "tests/app/cli/call.h"
#include "tests/estimator/calibration/views.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>

#define BOARD "chessboard:7x5:0.03"

static void
write_photographs (const char *folder, int first, int count, int width_px)
{
  g_auto (Studio) studio = studio_new (BOARD, pel_camera_from_fov (width_px, 240, 1.1, 0.86));
  g_mkdir (folder, 0700);
  for (int i = first; i < first + count; i++) {
    g_autoptr (PelImage) image = studio_shoot (&studio, studio_pose (&studio, 0.5));
    g_autofree char *path = g_strdup_printf ("%s/%d.png", folder, i);
    g_assert_cmpint (image->stride, ==, width_px);
    test_write_png (path, width_px, 240, 1, 8, image->pixels);
  }
}

static void
assert_file_mentions (const char *path, const char *pattern)
{
  g_autofree char *text = test_read (path);
  test_assert_mentions (text, pattern);
}

static void
test_calibrate (void)
{
  write_photographs ("vues é", 0, 6, 320);
  test_write ("vues é/broken.jpg", "not a picture");
  test_write ("target.yaml", "targets:\n  - " BOARD "\n");
  cli (0, "calibrate 'vues é' --target target.yaml --model pinhole --json --out rig.yaml "
          "--kalibr k.yaml --ros r.yaml --opencv o.yaml");
  test_assert_mentions (err, "unreadable*broken.jpg");
  g_assert_cmpfloat (number ("images_used"), ==, 6);
  g_assert_cmpfloat (number ("rms_px"), <, 0.1);
  g_assert_cmpfloat_with_epsilon (number ("fov_h_deg"), 1.1 / PEL_RAD_PER_DEG, 0.3);
  g_assert_cmpfloat (number ("fov_h_sigma_deg"), >, 0);
  const double fx_px = number ("fx");
  cli (0, "info rig.yaml --json");
  g_assert_cmpfloat (number ("fx"), ==, fx_px);
  assert_file_mentions ("k.yaml", "cam0:*intrinsics: [26*resolution: [320, 240]");
  assert_file_mentions ("r.yaml", "camera_matrix:*data: [26*plumb_bob*projection_matrix");
  assert_file_mentions ("o.yaml", "%YAML:1.0*camera_matrix: !!opencv-matrix*dt: d");

  cli (0, "calibrate 'vues é' --target target.yaml --model pinhole --json --drop 2.png");
  g_assert_cmpfloat (number ("images_used"), ==, 5);
  g_assert_null (strstr (out, "2.png"));
  cli (2, "calibrate 'vues é' --target target.yaml --drop 9.png");
  test_assert_mentions (err, "no view*9.png");
}

static void
test_calibrate_refusals (void)
{
  write_photographs ("views", 0, 2, 320);
  cli (2, "calibrate views");
  cli (2, "calibrate views --target " BOARD " --model round");
  cli (1, "calibrate views --target " BOARD " --out rig.yaml");
  test_assert_mentions (err, "too few views");
  g_assert_false (g_file_test ("rig.yaml", G_FILE_TEST_EXISTS));
  cli (1, "calibrate views --target chessboard:8x6:0.03");
  test_assert_mentions (err, "shows 7×5 inner corners, not 8×6");
  write_photographs ("views", 2, 1, 352);
  cli (1, "calibrate views --target " BOARD);
  test_assert_mentions (err, "2.png*352×240*320×240");
  g_mkdir ("junk", 0700);
  test_write ("junk/a.png", "");
  cli (1, "calibrate junk --target " BOARD);
  test_assert_mentions (err, "a.png");
}

static void
test_target (void)
{
  cli (2, "target " BOARD);
  cli (0, "target aprilgrid:6x6:0.088:0.3 --out grid.pdf --json");
  g_assert_cmpfloat (number ("corners"), ==, 144);
  g_autofree char *bytes = test_read ("grid.pdf");
  g_assert_true (g_str_has_prefix (bytes, "%PDF"));
}

static void
test_check_and_allan (void)
{
  test_write_recording ("flight");
  test_write ("wrong.yaml", "parameters:\n  imu.accel_scale: 0.10197\n");
  cli (0, "check flight --rig wrong.yaml --out fixed.yaml --json");
  test_assert_mentions (out, "findings*accel-units*in g*cannot_tell");
  assert_file_mentions ("fixed.yaml", "imu.accel_scale: 0.999");
  cli (0, "allan demo:takeoff --duration 3 --json --out noise.yaml --plot noise.svg");
  assert_file_mentions ("noise.svg", "<svg*Allan deviation*>0.01<*Gyro x*Accelerometer z");
  test_assert_mentions (err, "too short for the random walk");
  g_assert_cmpfloat_with_epsilon (number ("gyro_noise"), 2e-4, 5e-5);
  g_assert_true (isnan (number ("gyro_walk")));
  cli (2, "allan demo:takeoff --plot noise.png");
  cli (1, "allan demo:room --duration 3");
  test_assert_mentions (err, "moved");
}

/* The demo's lens is 83° wide, and has distortion. */
static void
test_rough_lens_is_not_sound (void)
{
  test_write ("rough.yaml",
              "camera:\n  resolution: [752, 480]\n  field_of_view_deg: [70, 48.15]\n"
              "  mounting: {roll_pitch_yaw_deg: [-90, 0, -90], position_m: [0, 0, 0]}\n");
  cli (0, "check demo:room --rig rough.yaml --duration 12 --json");
  test_assert_mentions (out, "lens*focal length");
}

typedef struct {
  const char *name, *options;
  double images, corners, fx_px, fy_px, rms_px; /* OpenCV's, on the same photographs */
} Reference;

static void
test_real (const void *data)
{
  const Reference *reference = data;
  g_autofree char *relative = g_build_filename ("calibration", reference->name, NULL);
  g_autofree char *path = test_data_path (relative);
  if (path == NULL)
    return;
  g_autofree char *quoted = g_shell_quote (path);
  g_autofree char *arguments =
      g_strdup_printf ("calibrate %s --json %s", quoted, reference->options);
  cli (0, arguments);
  g_assert_cmpfloat (number ("images_used"), ==, reference->images);
  g_assert_cmpfloat (number ("corners"), >=, reference->corners);
  g_assert_cmpfloat_with_epsilon (number ("fx") / reference->fx_px, 1, 0.005);
  g_assert_cmpfloat_with_epsilon (number ("fy") / reference->fy_px, 1, 0.005);
  g_assert_cmpfloat (number ("rms_px"), <=, reference->rms_px);
}

int
main (int argc, char **argv)
{
  static const Reference references[] = {
    { "chessboard", "--target chessboard:9x6:0.025", 13, 702, 533.1, 533.2, 0.196 },
    { "fisheye", "--target chessboard:8x6:0.03", 15, 720, 336.9, 336.5, 0.644 },
    { "aprilgrid", "--target aprilgrid:6x6:0.088:0.3 --model radtan", 52, 6200, 460.2, 459.0,
      0.360 },
  };
  g_test_init (&argc, &argv, NULL);
  if (g_test_slow ()) {
    for (size_t i = 0; i < G_N_ELEMENTS (references); i++) {
      g_autofree char *path = g_strconcat ("/calibrate/real/", references[i].name, NULL);
      g_test_add_data_func (path, &references[i], test_real);
    }
    return g_test_run ();
  }
  test_add_with_files ("/calibrate/photographs", test_calibrate);
  test_add_with_files ("/calibrate/refusals", test_calibrate_refusals);
  test_add_with_files ("/target/pdf", test_target);
  test_add_with_files ("/check/and-allan", test_check_and_allan);
  test_add_with_files ("/check/rough-lens-is-not-sound", test_rough_lens_is_not_sound);
  return g_test_run ();
}
