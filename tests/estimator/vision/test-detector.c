#include "estimator/vision/detector.h"
#include "tests/estimator/vision/fixtures.h"

#define WIDTH 320
#define HEIGHT 240
#define COUNT 80

static PelCornerOptions
options_for (PelDetector detector)
{
  return (PelCornerOptions){ detector,         0.04F,          0.01F,
                             .spacing_px = 14, .margin_px = 9, .count = COUNT };
}

static int
detect (const PelImage *image, PelCornerOptions options, Vec2 *points_px, int count)
{
  g_auto (PelPyramid) pyramid = { 0 };
  g_autoptr (PelCornerFinder) finder = pel_corner_finder_new ();
  pel_pyramid_build (&pyramid, image);
  return pel_corner_finder_fill (finder, &pyramid, &options, points_px, count);
}

/* Two soft edges that cross at a point, the second at `angle_rad` to the first. */
static PelImage *
crossing_image (Vec2 at_px, double angle_rad)
{
  PelImage *image = pel_image_new (64, 64);
  for (int y = 0; y < 64; y++)
    for (int x = 0; x < 64; x++) {
      const double dx = x - (double) at_px.x, dy = y - (double) at_px.y;
      set_pixel (image, x, y,
                 128 + 100 * tanh (dy) * tanh (dx * sin (angle_rad) - dy * cos (angle_rad)));
    }
  return image;
}

static void
test_subpixel (const void *data)
{
  PelCornerOptions options = options_for (GPOINTER_TO_INT (data));
  options.count = 1;
  for (int i = 0; i < 10; i++) {
    const Vec2 truth_px = { 30 + 0.1F * (float) i, 33 - 0.23F * (float) i };
    g_autoptr (PelImage) image = pel_image_new (64, 64);
    for (int y = 0; y < 64; y++)
      for (int x = 0; x < 64; x++) {
        const float squared =
            vec2_norm_squared (vec2_sub ((Vec2){ (float) x, (float) y }, truth_px));
        set_pixel (image, x, y, 20 + 230 * expf (-squared / 2));
      }
    Vec2 found_px;
    g_assert_cmpint (detect (image, options, &found_px, 0), ==, 1);
    g_assert_cmpfloat (vec2_distance (found_px, truth_px), <, 0.2);
  }
}

static void
test_spread (const void *data)
{
  const PelCornerOptions options = options_for (GPOINTER_TO_INT (data));
  g_autoptr (PelImage) image = texture_image (WIDTH, HEIGHT, shift_by (0, 0), 1, 0);
  for (int y = 0; y < HEIGHT; y++) /* the left half is weaker, but must get its share */
    for (int x = 0; x < WIDTH / 2; x++)
      set_pixel (image, x, y, 60 + texture_at (x, y) / 2);
  Vec2 points_px[COUNT];
  g_assert_cmpint (detect (image, options, points_px, 0), ==, COUNT);
  int quadrants[4] = { 0 };
  for (int i = 0; i < COUNT; i++) {
    const Vec2 p = points_px[i];
    g_assert_true (p.x >= 9 && p.x <= WIDTH - 10 && p.y >= 9 && p.y <= HEIGHT - 10);
    for (int j = 0; j < i; j++)
      g_assert_cmpfloat (vec2_distance (p, points_px[j]), >=, options.spacing_px);
    quadrants[(2 * p.x > WIDTH) + 2 * (2 * p.y > HEIGHT)]++;
  }
  for (int i = 0; i < 4; i++)
    g_assert_cmpint (quadrants[i], >=, COUNT / 6);
}

static void
test_fills_gaps (void)
{
  const PelCornerOptions options = options_for (PEL_DETECTOR_SHI_TOMASI);
  g_autoptr (PelImage) image = texture_image (WIDTH, HEIGHT, shift_by (0, 0), 1, 0);
  Vec2 points_px[COUNT];
  detect (image, options, points_px, 0);
  int kept = 0;
  for (int i = 0; i < COUNT; i++)
    if (points_px[i].x > 110)
      points_px[kept++] = points_px[i];
  g_assert_cmpint (detect (image, options, points_px, kept), ==, COUNT);
  int in_gap = 0;
  for (int i = kept; i < COUNT; i++)
    in_gap += points_px[i].x <= 110;
  g_assert_cmpint (in_gap, >=, (COUNT - kept) * 3 / 4);
}

static void
test_kappa_refuses_edges (void)
{
  g_autoptr (PelImage) image = crossing_image ((Vec2){ 32, 32 }, 0.5);
  PelCornerOptions options = options_for (PEL_DETECTOR_HARRIS);
  Vec2 points_px[COUNT];
  g_assert_cmpint (detect (image, options, points_px, 0), >, 0);
  options.harris_kappa = 0.24F;
  g_assert_cmpint (detect (image, options, points_px, 0), ==, 0);
}

static bool
is_in_top_half (Vec2 position_px, void *data)
{
  return 2 * position_px.y < HEIGHT;
}

static void
test_refusals (void)
{
  g_autoptr (PelImage) blank = pel_image_new (WIDTH, HEIGHT);
  g_autoptr (PelImage) image = texture_image (WIDTH, HEIGHT, shift_by (0, 0), 1, 0);
  PelCornerOptions options = options_for (PEL_DETECTOR_SHI_TOMASI);
  Vec2 points_px[COUNT];
  g_assert_cmpint (detect (blank, options, points_px, 0), ==, 0);

  options.accept = is_in_top_half;
  g_assert_cmpint (detect (image, options, points_px, 0), ==, COUNT);
  for (int i = 0; i < COUNT; i++)
    g_assert_true (is_in_top_half (points_px[i], NULL));

  options.quality = 0.8F;
  g_assert_cmpint (detect (image, options, points_px, 0), <, COUNT / 2);
}

int
main (int argc, char **argv)
{
  const void *harris = GINT_TO_POINTER (PEL_DETECTOR_HARRIS);
  const void *shi_tomasi = GINT_TO_POINTER (PEL_DETECTOR_SHI_TOMASI);
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/detector/harris/subpixel", harris, test_subpixel);
  g_test_add_data_func ("/detector/harris/spread", harris, test_spread);
  g_test_add_func ("/detector/harris/kappa", test_kappa_refuses_edges);
  g_test_add_data_func ("/detector/shi-tomasi/subpixel", shi_tomasi, test_subpixel);
  g_test_add_data_func ("/detector/shi-tomasi/spread", shi_tomasi, test_spread);
  g_test_add_func ("/detector/fills-gaps", test_fills_gaps);
  g_test_add_func ("/detector/refusals", test_refusals);
  return g_test_run ();
}
