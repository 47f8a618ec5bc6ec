#include "tests/estimator/calibration/views.h"
#include "tests/estimator/filter/perturb.h"

#include "estimator/sample.h"

#define TILT_RAD 0.55
#define CHESSBOARD "chessboard:7x5:0.03"

static const PelCamera small = {
  PEL_LENS_RADTAN, 320, 240, 260, 258, 163, 117, { -0.2, 0.06, 1e-3, -5e-4 }
};
static const PelLensFitOptions any_lens = { 0 };

static double
fov_error_deg (const PelLensFit *fit, const PelCamera *truth)
{
  return (pel_camera_fov_h_rad (&fit->camera) - pel_camera_fov_h_rad (truth)) / PEL_RAD_PER_DEG;
}

static void
test_chessboard (void)
{
  g_auto (Studio) studio = studio_new (CHESSBOARD, small);
  g_autoptr (GPtrArray) views = studio_views (&studio, 12, TILT_RAD);
  g_assert_cmpuint (views->len, ==, 12);
  g_autoptr (PelLensFit) fit =
      pel_lens_fit (&studio.target, views,
                    &(PelLensFitOptions){ .has_lens = true, .lens = PEL_LENS_RADTAN }, NULL);
  g_assert_cmpfloat (fit->rms_px, <, 0.06);
  g_assert_cmpfloat (fit->held_out_rms_px, >=, fit->rms_px);
  g_assert_cmpfloat_with_epsilon (fov_error_deg (fit, &small), 0, 0.3);
  g_assert_cmpfloat (fit->views[0].T_cam_from_target.R.m[2][2], <,
                     0); /* its printed side faces us */

  pel_target_view_at (views->pdata[0], 3)->uv_px[0] += 40;
  g_autoptr (PelLensFit) spoilt = pel_lens_fit (&studio.target, views, &any_lens, NULL);
  g_assert_cmpfloat_with_epsilon (spoilt->camera.fx_px, fit->camera.fx_px, 2);
  double residual_px[2];
  pel_lens_fit_residual (spoilt, 0, 3, residual_px);
  g_assert_cmpfloat_with_epsilon (residual_px[0], 40, 1);
}

static void
test_fisheye_is_chosen_and_undistorted (void)
{
  const PelCamera fisheye = {
    PEL_LENS_EQUIDISTANT, 400, 400, 135, 135, 202, 197, { -0.01, 0.004 }
  };
  g_auto (Studio) studio = studio_new (CHESSBOARD, fisheye);
  g_autoptr (GPtrArray) views = studio_views (&studio, 10, 0.4);
  g_autoptr (PelLensFit) fit = pel_lens_fit (&studio.target, views, &any_lens, NULL);
  g_assert_cmpint (fit->camera.lens, ==, PEL_LENS_EQUIDISTANT);
  g_assert_cmpfloat_with_epsilon (fit->camera.fx_px, 135, 0.7);

  g_autoptr (PelImage) image =
      studio_shoot (&studio, (PelPose){ mat3_diagonal (1, -1, -1), { 0, 0, 0.1 } });
  g_autoptr (PelImage) flat = pel_undistort (&fisheye, image);
  g_autoptr (PelTargetView) view = pel_target_detect (&studio.target, flat);
  g_assert_cmpuint (view->sightings->len, ==, 35);
  g_assert_cmpfloat_with_epsilon (pel_target_view_at (view, 0)->uv_px[1],
                                  pel_target_view_at (view, 3)->uv_px[1], 0.3);
}

static void
test_aprilgrid_partly_seen (void)
{
  const PelCamera camera = pel_camera_from_fov (480, 360, 1.1, 0.86);
  g_auto (Studio) studio = studio_new ("aprilgrid:5x4:0.05:0.3", camera);
  const PelPose T = { mat3_mul (so3_exp ((Vec3){ 0.3, 0.2, 2 }), mat3_diagonal (1, -1, -1)),
                      { 0.22, 0, 0.42 } };
  g_autoptr (PelImage) image = studio_shoot (&studio, T);
  g_autoptr (PelTargetView) view = pel_target_detect (&studio.target, image);
  g_assert_cmpuint (view->sightings->len, >, 35);
  g_assert_cmpuint (view->sightings->len, <, 70);
  for (guint i = 0; i < view->sightings->len; i++) {
    const PelSighting *seen = pel_target_view_at (view, i);
    double uv_px[2] = { 0 };
    pel_camera_project (&camera,
                        pel_pose_apply (T, pel_target_corner (&studio.target, seen->index)), uv_px,
                        NULL, NULL);
    g_assert_cmpfloat (hypot (seen->uv_px[0] - uv_px[0], seen->uv_px[1] - uv_px[1]), <, 0.25);
  }
}

static void
test_rectangle_corrects_three_degrees (void)
{
  const PelCamera truth =
      pel_camera_from_fov (320, 240, 50 * PEL_RAD_PER_DEG, 38.5 * PEL_RAD_PER_DEG);
  const PelCamera believed =
      pel_camera_from_fov (320, 240, 47 * PEL_RAD_PER_DEG, 36 * PEL_RAD_PER_DEG);
  g_auto (Studio) studio = studio_new ("rectangle:0.711x0.559", truth);
  g_autoptr (GPtrArray) views = studio_views (&studio, 15, TILT_RAD);
  g_assert_cmpuint (views->len, ==, 15);
  for (int told = 0; told < 2; told++) {
    g_autoptr (PelLensFit) fit =
        pel_lens_fit (&studio.target, views,
                      &(PelLensFitOptions){ .keep_shape_of = told ? &believed : NULL }, NULL);
    g_test_message ("%.3f° off", fov_error_deg (fit, &truth));
    g_assert_cmpfloat_with_epsilon (fov_error_deg (fit, &truth), 0, 0.3);
  }
}

static bool
always (void *data)
{
  return true;
}

static void
test_refusals (void)
{
  g_auto (Studio) studio = studio_new (CHESSBOARD, small);
  const struct {
    int count;
    double tilt_rad;
    PelCalibrationError code;
  } cases[] = { { 2, TILT_RAD, PEL_CALIBRATION_ERROR_TOO_FEW },
                { 10, 0, PEL_CALIBRATION_ERROR_UNDETERMINED },
                { 4, TILT_RAD, PEL_CALIBRATION_ERROR_CANCELLED } };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GPtrArray) views = studio_views (&studio, cases[i].count, cases[i].tilt_rad);
    g_autoptr (GError) error = NULL;
    const PelLensFitOptions options = {
      .is_cancelled = cases[i].code == PEL_CALIBRATION_ERROR_CANCELLED ? always : NULL
    };
    g_assert_null (pel_lens_fit (&studio.target, views, &options, &error));
    g_assert_error (error, PEL_CALIBRATION_ERROR, (int) cases[i].code);
  }
}

static void
test_capture (void)
{
  g_auto (Studio) studio = studio_new (CHESSBOARD, small);
  g_autoptr (PelCapture) capture = pel_capture_new (&studio.target, true);
  /* Turning about the camera's y moves the right edge nearer. */
  const PelPose T = { mat3_mul (so3_exp ((Vec3){ 0, 0.5, 0 }), mat3_diagonal (1, -1, -1)),
                      { 0, 0, 0.3 } };
  g_autoptr (PelImage) image = studio_shoot (&studio, T);
  g_autoptr (PelTargetView) view = pel_target_detect (&studio.target, image);
  g_assert_cmpint (pel_capture_offer (capture, view, 0), ==, PEL_VIEW_KEPT);
  g_assert_cmpfloat (pel_capture_progress (capture).tilt[PEL_TILT_LEFT], ==, 1);
  g_assert_nonnull (strstr (pel_capture_advice (capture), "right edge"));
  g_assert_cmpint (pel_capture_offer (capture, view, PEL_NS_PER_S), ==, PEL_VIEW_SIMILAR);
  for (guint i = 0; i < view->sightings->len; i++)
    pel_target_view_at (view, i)->uv_px[0] += 50;
  g_assert_cmpint (pel_capture_offer (capture, view, PEL_NS_PER_S + 50000000), ==, PEL_VIEW_MOVING);
  view->edge_px = 8;
  g_assert_cmpint (pel_capture_offer (capture, view, 2 * PEL_NS_PER_S), ==, PEL_VIEW_BLURRED);

  PelTarget wrong = studio.target;
  wrong.columns = 6;
  g_autoptr (PelTargetView) other = pel_target_detect (&wrong, image);
  g_assert_cmpint (pel_capture_offer (capture, other, 3 * PEL_NS_PER_S), ==, PEL_VIEW_WRONG_BOARD);
  g_assert_cmpint (other->seen_columns * 10 + other->seen_rows, ==, 75);
}

static void
test_noise_holds_no_target (void)
{
  static const char *const descriptions[] = { CHESSBOARD, "aprilgrid:6x6:0.088:0.3",
                                              "rectangle:0.7x0.5" };
  PelRandom random = { 1 };
  for (int i = 0; i < 9; i++) {
    PelTarget target;
    g_assert_true (pel_target_parse (descriptions[i % 3], &target, NULL));
    g_autoptr (PelImage) image = pel_image_new (32 + 25 * i, 250 - 11 * i);
    for (ptrdiff_t p = 0; p < image->stride * image->height_px; p++)
      image->pixels[p] = (uint8_t) pel_random_below (&random, 256);
    g_autoptr (PelTargetView) view = pel_target_detect (&target, image);
    g_assert_cmpuint (view->sightings->len, ==, 0);
  }
}

/* The pull is minus half the cost's gradient, outliers included. */
static void
test_equations (void)
{
  PelTarget target;
  g_assert_true (pel_target_parse (CHESSBOARD, &target, NULL));
  g_autoptr (PelTargetView) view = pel_target_view_new (320, 240);
  for (int i = 0; i < 35; i += 3)
    pel_target_view_add (view, i, 100 + 3 * i, 150 - i);
  const PelPose T = { so3_exp ((Vec3){ 2.8, 0.2, 0.1 }), { 0.01, 0, 0.4 } };
  PelViewEquations at, moved;
  g_assert_true (pel_view_equations (&target, &small, view, T, 0, &at));
  for (int i = 0; i < PEL_VIEW_UNKNOWNS; i++) {
    double step[PEL_VIEW_UNKNOWNS] = { 0 };
    step[i] = STEP;
    const PelCamera camera = pel_camera_stepped (small, step);
    g_assert_true (pel_view_equations (
        &target, &camera, view, pel_view_pose_step (T, step + PEL_INTRINSIC_COUNT), 0, &moved));
    g_assert_cmpfloat_with_epsilon ((at.cost - moved.cost) / (2 * STEP), at.pull[i],
                                    1e-3 * fabs (at.pull[i]) + 1e-2);
  }
}

static void
test_sigma_covers_the_truth (void)
{
  g_auto (Studio) studio = studio_new (CHESSBOARD, small);
  int covered = 0;
  for (int trial = 0; trial < 100; trial++) {
    g_autoptr (GPtrArray) views = studio_views (&studio, 8, TILT_RAD);
    g_autoptr (PelLensFit) fit =
        pel_lens_fit (&studio.target, views,
                      &(PelLensFitOptions){ .has_lens = true, .lens = PEL_LENS_RADTAN }, NULL);
    covered += fit != NULL
               && fabs (fov_error_deg (fit, &small)) < 2 * fit->fov_h_sigma_rad / PEL_RAD_PER_DEG;
  }
  g_test_message ("%d of 100 within 2σ", covered);
  g_assert_cmpint (covered, >=, 90);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  if (g_test_slow ()) {
    g_test_add_func ("/calibration/sigma-covers-the-truth", test_sigma_covers_the_truth);
    return g_test_run ();
  }
  g_test_add_func ("/calibration/chessboard", test_chessboard);
  g_test_add_func ("/calibration/fisheye-is-chosen-and-undistorted",
                   test_fisheye_is_chosen_and_undistorted);
  g_test_add_func ("/calibration/aprilgrid-partly-seen", test_aprilgrid_partly_seen);
  g_test_add_func ("/calibration/rectangle-corrects-three-degrees",
                   test_rectangle_corrects_three_degrees);
  g_test_add_func ("/calibration/refusals", test_refusals);
  g_test_add_func ("/calibration/capture", test_capture);
  g_test_add_func ("/calibration/noise-holds-no-target", test_noise_holds_no_target);
  g_test_add_func ("/calibration/equations", test_equations);
  return g_test_run ();
}
