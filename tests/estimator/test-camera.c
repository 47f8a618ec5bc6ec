#include "estimator/camera/camera.h"
#include "estimator/math/random.h"
#include "tests/support/support.h"

static const PelCamera cameras[] = {
  { PEL_LENS_PINHOLE, 640, 480, 500, 480, 322, 236, { 0 } },
  { PEL_LENS_RADTAN, 752, 480, 460, 457, 367, 248, { -0.28, 0.074, 2e-3, -1e-3, -4e-3 } },
  { PEL_LENS_EQUIDISTANT, 512, 512, 190, 191, 255, 257, { 0.02, -0.007, 0.002, -3e-4 } },
};

/* The pixel as x and y. */
static Vec3
project (const PelCamera *camera, Vec3 p_cam)
{
  double uv_px[2];
  g_assert_true (pel_camera_project (camera, p_cam, uv_px, NULL, NULL));
  return (Vec3){ uv_px[0], uv_px[1], 0 };
}

static bool
projects (const PelCamera *camera, Vec3 p_cam)
{
  double uv_px[2];
  return pel_camera_project (camera, p_cam, uv_px, NULL, NULL);
}

static void
test_values (gconstpointer data)
{
  /* From OpenCV's projectPoints and fisheye::projectPoints. */
  static const double expected_px[][2] = { { 555.33333333, 108.00000000 },
                                           { 565.04533300, 135.75789860 },
                                           { 336.72288441, 210.05542580 } };
  const PelCamera *camera = data;
  const double *uv_px = expected_px[camera->lens];
  assert_vec3_near (project (camera, (Vec3){ 0.7, -0.4, 1.5 }), ((Vec3){ uv_px[0], uv_px[1], 0 }),
                    1e-7);
  assert_vec3_near (project (camera, (Vec3){ 0, 0, 2 }),
                    ((Vec3){ camera->cx_px, camera->cy_px, 0 }), 0);
}

static void
test_round_trip (gconstpointer data)
{
  const PelCamera *camera = data;
  for (int row = 0; row <= 16; row++)
    for (int column = 0; column <= 16; column++) {
      const Vec3 pixel = { column * camera->width_px / 16.0, row * camera->height_px / 16.0, 0 };
      Vec3 ray;
      g_assert_true (pel_camera_unproject (camera, pixel.x, pixel.y, &ray));
      g_assert_cmpfloat_with_epsilon (vec3_norm (ray), 1, 1e-14);
      assert_vec3_near (project (camera, vec3_scale (ray, 3.7)), pixel, 1e-7);
    }
}

static PelCamera
nudged (const PelCamera *camera, int intrinsic, double step)
{
  PelCamera copy = *camera;
  double *const linear[] = { &copy.fx_px, &copy.fy_px, &copy.cx_px, &copy.cy_px };
  if (intrinsic < 4)
    *linear[intrinsic] += step;
  else if (camera->lens != PEL_LENS_PINHOLE) /* whose coefficients must stay zero */
    copy.distortion[intrinsic - 4] += step;
  return copy;
}

static void
assert_slope (Vec3 above, Vec3 below, double h, double du, double dv)
{
  const Vec3 analytic = { du, dv, 0 };
  assert_vec3_near (vec3_scale (vec3_sub (above, below), 0.5 / h), analytic,
                    1e-6 * (1 + vec3_norm (analytic)));
}

static void
test_jacobians (gconstpointer data)
{
  const PelCamera *camera = data;
  const double h = 1e-6;
  PelRandom random = { 1 };
  for (int i = 0; i < 100; i++) {
    const double u_px = pel_random_uniform (&random, 0, camera->width_px);
    const double v_px = pel_random_uniform (&random, 0, camera->height_px);
    Vec3 p = { i * 1e-8, 0, 1 }; /* the first two are on the axis and just off it */
    if (i >= 2)
      g_assert_true (pel_camera_unproject (camera, u_px, v_px, &p));
    p = vec3_scale (p, pel_random_uniform (&random, 0.5, 10));
    double uv_px[2], duv_dk[2][PEL_INTRINSIC_COUNT];
    Vec3 duv_dp[2];
    g_assert_true (pel_camera_project (camera, p, uv_px, duv_dp, duv_dk));
    for (int axis = 0; axis < 3; axis++) {
      const Vec3 unit = mat3_column (mat3_identity (), axis);
      assert_slope (project (camera, vec3_add_scaled (p, unit, h)),
                    project (camera, vec3_add_scaled (p, unit, -h)), h, vec3_get (duv_dp[0], axis),
                    vec3_get (duv_dp[1], axis));
    }
    for (int k = 0; k < PEL_INTRINSIC_COUNT; k++) {
      const PelCamera above = nudged (camera, k, h), below = nudged (camera, k, -h);
      assert_slope (project (&above, p), project (&below, p), h, duv_dk[0][k], duv_dk[1][k]);
    }
  }
}

static void
test_set_fov (gconstpointer data)
{
  const PelCamera *original = data;
  PelCamera camera = *original;
  pel_camera_set_fov_h (&camera, pel_camera_fov_h_rad (original));
  g_assert_cmpfloat_with_epsilon (camera.fx_px, original->fx_px, 1e-6);
  for (int degrees = 10; degrees <= (camera.lens == PEL_LENS_EQUIDISTANT ? 200 : 110);
       degrees += 10) {
    const double fov_rad = degrees * PEL_RAD_PER_DEG;
    camera = *original;
    pel_camera_set_fov_h (&camera, fov_rad);
    g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&camera), fov_rad, 1e-9);
    g_assert_cmpfloat (camera.fy_px, ==, original->fy_px);
    camera = *original;
    pel_camera_set_fov_v (&camera, fov_rad);
    g_assert_cmpfloat_with_epsilon (pel_camera_fov_v_rad (&camera), fov_rad, 1e-9);
    g_assert_cmpfloat (camera.fx_px, ==, original->fx_px);
  }
}

/* Past its limit, a lens must stop at the widest view that still has a ray at each edge. */
static void
test_impossible_fov (void)
{
  PelCamera camera = cameras[PEL_LENS_RADTAN];
  pel_camera_set_fov_h (&camera, 170 * PEL_RAD_PER_DEG);
  Vec3 ray;
  g_assert_true (pel_camera_unproject (&camera, 0, camera.cy_px, &ray));
  g_assert_true (pel_camera_unproject (&camera, camera.width_px - 1, camera.cy_px, &ray));
  g_assert_cmpfloat (pel_camera_fov_h_rad (&camera), >, 120 * PEL_RAD_PER_DEG);
}

static void
test_fov_values (void)
{
  const PelCamera pinhole = pel_camera_from_fov (640, 480, M_PI_2, M_PI / 3);
  g_assert_cmpfloat_with_epsilon (pinhole.fx_px, 320, 1e-10);
  g_assert_cmpfloat_with_epsilon (pinhole.fy_px, 240 * sqrt (3), 1e-10);
  assert_vec3_near (project (&pinhole, (Vec3){ 1, 0, 1 }), ((Vec3){ 639.5, 239.5, 0 }), 1e-10);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&pinhole), M_PI_2, 1e-12);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_v_rad (&pinhole), M_PI / 3, 1e-12);
  const PelCamera fisheye = { PEL_LENS_EQUIDISTANT, 700, 400, 200, 200, 349.5, 199.5, { 0 } };
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_h_rad (&fisheye), 3.5, 1e-10);
  g_assert_cmpfloat_with_epsilon (pel_camera_fov_v_rad (&fisheye), 2, 1e-10);
}

static void
test_refusals (gconstpointer data)
{
  const PelCamera *camera = data;
  const Vec3 bad[] = { { 0, 0, 0 },   { 0, 0, -1 },  { NAN, 0, 1 },
                       { 0, NAN, 1 }, { 0, 0, NAN }, { INFINITY, 0, 1 } };
  for (size_t i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (projects (camera, bad[i]));
  g_assert_cmpint (projects (camera, (Vec3){ 1, 0, -0.1 }), ==,
                   camera->lens == PEL_LENS_EQUIDISTANT);
  Vec3 ray;
  g_assert_false (pel_camera_unproject (camera, NAN, 10, &ray));
}

static void
test_fold (void)
{
  /* r (1 - r² / 3) peaks at r = 1, where it is 2/3. */
  PelCamera camera = { PEL_LENS_RADTAN, 640, 480, 300, 300, 0, 0, { -1.0 / 3 } };
  g_assert_true (projects (&camera, (Vec3){ 0.99, 0, 1 }));
  g_assert_false (projects (&camera, (Vec3){ 1.01, 0, 1 }));
  Vec3 ray;
  g_assert_true (pel_camera_unproject (&camera, 199, 0, &ray));
  g_assert_false (pel_camera_unproject (&camera, 201, 0, &ray));
  g_assert_true (vec3_is_finite (ray));

  /* This polynomial falls between r = 0.93 and 1.52, and then rises again into the image. */
  camera.distortion[0] = -0.53;
  camera.distortion[1] = 0.1;
  g_assert_true (projects (&camera, (Vec3){ 0.9, 0, 1 }));
  g_assert_false (projects (&camera, (Vec3){ 1.7, 0, 1 }));
}

int
main (int argc, char **argv)
{
  static const struct {
    const char *name;
    GTestDataFunc run;
  } per_lens[] = {
    { "values", test_values },   { "round-trip", test_round_trip }, { "jacobians", test_jacobians },
    { "set-fov", test_set_fov }, { "refusals", test_refusals },
  };
  g_test_init (&argc, &argv, NULL);
  for (size_t lens = 0; lens < G_N_ELEMENTS (cameras); lens++)
    for (size_t i = 0; i < G_N_ELEMENTS (per_lens); i++) {
      g_autofree char *path =
          g_strdup_printf ("/camera/%s/%s", pel_lens_name (cameras[lens].lens), per_lens[i].name);
      g_test_add_data_func (path, &cameras[lens], per_lens[i].run);
    }
  g_test_add_func ("/camera/fov-values", test_fov_values);
  g_test_add_func ("/camera/impossible-fov", test_impossible_fov);
  g_test_add_func ("/camera/fold", test_fold);
  return g_test_run ();
}
