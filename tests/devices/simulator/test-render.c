/* Compares the renderer with a plain ray tracer that shares only the scene with it. */
#include "devices/simulator/render.h"
#include "devices/simulator/scene.h"
#include "devices/simulator/simulator.h"
#include "tests/support/support.h"

#define STAMP_NS (5 * PEL_NS_PER_S)

static int
grey_at (const PelImage *image, int x, int y)
{
  return image->pixels[y * image->stride + x];
}

typedef struct {
  double range_m; /* infinite for a miss */
  int grey;
} Hit;

static Hit
trace_box (int box, Vec3 eye_m, Vec3 ray)
{
  const PelBox *boxes = pel_scene_boxes ();
  Hit hit = { INFINITY, 0 };
  for (int i = 0; i < boxes[box].face_count; i++) {
    const PelFace *face = &boxes[box].faces[i];
    const Vec3 offset_m = vec3_sub (eye_m, face->origin_m);
    const double range_m = -vec3_dot (offset_m, face->normal) / vec3_dot (ray, face->normal);
    if (!(range_m > 0 && range_m < hit.range_m))
      continue;
    const Vec3 point_m = vec3_add_scaled (offset_m, ray, range_m);
    const double x_m = vec3_dot (point_m, face->right), y_m = vec3_dot (point_m, face->down);
    if (x_m >= 0 && x_m < face->width_m && y_m >= 0 && y_m < face->height_m)
      hit = (Hit){ range_m,
                   grey_at (pel_scene_texture (box, i)->levels[0], (int) (x_m * face->texels_per_m),
                            (int) (y_m * face->texels_per_m)) };
  }
  return hit;
}

static int
trace (Vec3 eye_m, Vec3 ray)
{
  Hit nearest = { INFINITY, 0 };
  for (int box = 0; box < PEL_SCENE_BOXES; box++) {
    const Hit hit = trace_box (box, eye_m, ray);
    if (hit.range_m < nearest.range_m)
      nearest = hit;
  }
  return nearest.grey;
}

/* The mean over a pixel and a little around it. */
static double
trace_pixel (const PelCamera *camera, PelPose T_world_from_cam, int u_px, int v_px)
{
  double sum = 0;
  for (int y = -2; y <= 2; y++)
    for (int x = -2; x <= 2; x++) {
      Vec3 ray;
      g_assert_true (pel_camera_unproject (camera, u_px + 0.3 * x, v_px + 0.3 * y, &ray));
      sum += trace (T_world_from_cam.t_m, mat3_apply (T_world_from_cam.R, ray))
             * pel_renderer_transmission (ray);
    }
  return sum / 25;
}

static PelImage *
image_at (PelSource *source, int64_t time_ns)
{
  g_assert_true (pel_source_seek (source, time_ns, NULL));
  PelSample sample = { 0 };
  while (sample.kind != PEL_SAMPLE_IMAGE)
    g_assert_cmpint (pel_source_read (source, &sample, NULL, NULL), ==, PEL_READ_SAMPLE);
  return sample.image;
}

static PelScenario
clean_scenario (PelLens lens)
{
  PelScenario scenario = lens == PEL_LENS_EQUIDISTANT ? pel_demo_find ("fisheye", NULL)->scenario ()
                                                      : pel_scenario_default (1 + lens);
  if (lens == PEL_LENS_PINHOLE) /* no whole number of tiles */
    scenario.calibration.camera = pel_camera_from_fov (501, 333, 1.3, 1);
  scenario.duration_s = 6;
  scenario.image_noise = scenario.exposure_swing = 0;
  return scenario;
}

/* Fits the image shift that best explains the differences, where the image has edges. */
static void
test_agrees_with_projection (gconstpointer lens)
{
  PelScenario scenario = clean_scenario (GPOINTER_TO_INT (lens));
  scenario.calibration.time_offset_s = 0.02;
  scenario.hidden_time_offset_s = 0.01;
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  g_assert_cmpfloat (source->info.calibration.time_offset_s, ==, 0.02);
  g_autoptr (PelImage) image = image_at (source, STAMP_NS);
  const PelTrueState state = pel_simulator_true_state (source, STAMP_NS + pel_nanoseconds (0.03));
  const PelPose T = pel_pose_mul (state.T_world_from_body, scenario.calibration.T_body_from_cam);

  PelRandom random = { 1 };
  Mat3 normal = mat3_diagonal (0, 0, 1);
  Vec3 projected = { 0, 0, 0 };
  double squares = 0;
  const int count = 12000;
  for (int found = 0; found < count;) {
    const int u = 1 + (int) pel_random_below (&random, image->width_px - 2);
    const int v = 1 + (int) pel_random_below (&random, image->height_px - 2);
    const Vec3 slope = { (grey_at (image, u + 1, v) - grey_at (image, u - 1, v)) / 2.0,
                         (grey_at (image, u, v + 1) - grey_at (image, u, v - 1)) / 2.0, 0 };
    if (vec3_norm (slope) < 8)
      continue;
    const double error =
        trace_pixel (&scenario.calibration.camera, T, u, v) - grey_at (image, u, v);
    normal = mat3_add_scaled (normal, mat3_outer (slope, slope), 1);
    projected = vec3_add_scaled (projected, slope, error);
    squares += error * error;
    found++;
  }
  Mat3 inverse = { 0 };
  g_assert_true (mat3_invert (normal, &inverse));
  const double shift_px = vec3_norm (mat3_apply (inverse, projected));
  g_test_message ("shift %.4f px, RMS %.2f grey levels", shift_px, sqrt (squares / count));
  g_assert_cmpfloat (shift_px, <, 0.02);
  g_assert_cmpfloat (sqrt (squares / count), <, 12); /* at edges, whose blur differs */
}

/* The renderer relies on this of the hall's layout, from anywhere that a path can reach. */
static void
test_nearer_box_is_in_front (void)
{
  const PelBox *boxes = pel_scene_boxes ();
  PelRandom random = { 2 };
  int overlaps = 0;
  for (int trial = 0; trial < 30000; trial++) {
    const double x_m = pel_random_uniform (&random, -6, 6);
    const double y_m = pel_random_uniform (&random, -2.6, 2.6);
    const Vec3 eye_m = { x_m, y_m, pel_random_uniform (&random, 0.2, 2) };
    Vec3 ray = pel_random_normal3 (&random, 1);
    ray.z *= 0.1;
    double range_m = INFINITY, distance_m = INFINITY; /* of the last box that was hit */
    for (int box = 0; box < PEL_SCENE_BOXES - 1; box++) {
      const Hit hit = trace_box (box, eye_m, ray);
      if (isinf (hit.range_m))
        continue;
      const double box_distance_m = pel_box_distance_m (&boxes[box], eye_m);
      g_assert_cmpint (hit.range_m < range_m, ==, box_distance_m < distance_m);
      overlaps += isfinite (range_m) != 0;
      range_m = hit.range_m;
      distance_m = box_distance_m;
    }
  }
  g_assert_cmpint (overlaps, >, 100);
}

static void
test_noise_and_exposure (void)
{
  PelScenario scenario = clean_scenario (PEL_LENS_PINHOLE);
  g_autoptr (PelSource) clean_source = pel_simulator_open (&scenario);
  scenario.image_noise = 3;
  scenario.exposure_swing = 0.3;
  g_autoptr (PelSource) noisy_source = pel_simulator_open (&scenario);
  g_autoptr (PelImage) clean = image_at (clean_source, STAMP_NS);
  g_autoptr (PelImage) noisy = image_at (noisy_source, STAMP_NS);
  double cc = 0, cn = 0, nn = 0;
  for (int y = 0; y < clean->height_px; y++)
    for (int x = 0; x < clean->width_px; x++) {
      const double c = grey_at (clean, x, y), n = grey_at (noisy, x, y);
      cc += c * c;
      cn += c * n;
      nn += n * n;
    }
  const double gain = cn / cc, variance = (nn - gain * cn) / (clean->width_px * clean->height_px);
  g_assert_true (fabs (gain - 1) > 0.1 && fabs (gain - 1) < 0.3);
  g_assert_cmpfloat_with_epsilon (sqrt (variance), 3, 0.1);
}

static void
test_black_outside_the_lens (void)
{
  const PelCamera camera = { PEL_LENS_EQUIDISTANT, 96, 96, 40, 40, 47.5, 47.5, { -0.1 } };
  g_autoptr (PelRenderer) renderer = pel_renderer_new (&camera, 0);
  g_autoptr (PelImage) image = pel_image_new (96, 96);
  pel_renderer_draw (renderer, (PelPose){ mat3_identity (), { 0, 0, 1 } }, 1, (PelRandom){ 0 },
                     image);
  for (int v = 0; v < 96; v++)
    for (int u = 0; u < 96; u++) {
      Vec3 ray;
      g_assert_cmpint (grey_at (image, u, v) > 0, ==, pel_camera_unproject (&camera, u, v, &ray));
    }
  g_assert_cmpint (grey_at (image, 0, 0), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (PelLens lens = PEL_LENS_PINHOLE; lens <= PEL_LENS_EQUIDISTANT; lens++) {
    g_autofree char *path = g_strconcat ("/render/projection/", pel_lens_name (lens), NULL);
    g_test_add_data_func (path, GINT_TO_POINTER (lens), test_agrees_with_projection);
  }
  g_test_add_func ("/render/nearer-box-is-in-front", test_nearer_box_is_in_front);
  g_test_add_func ("/render/noise-and-exposure", test_noise_and_exposure);
  g_test_add_func ("/render/black-outside-the-lens", test_black_outside_the_lens);
  return g_test_run ();
}
