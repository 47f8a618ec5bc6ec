#include "tests/estimator/vision/fixtures.h"

/* Smoothing leaves a ramp as it is, so its values tell where each level's pixels lie. */
static void
test_geometry (void)
{
  g_autoptr (PelImage) image = pel_image_new (161, 90);
  for (int y = 0; y < image->height_px; y++)
    for (int x = 0; x < image->width_px; x++)
      set_pixel (image, x, y, x + y);
  g_auto (PelPyramid) pyramid = { 0 };
  pel_pyramid_build (&pyramid, image);
  g_assert_cmpint (pyramid.level_count, ==, 3);
  for (int i = 0; i < pyramid.level_count; i++) {
    const PelLevel *level = &pyramid.levels[i];
    const Vec2 fine_px = pel_pyramid_rescale ((Vec2){ 13, 7 }, -i);
    g_assert_cmpfloat (level->pixels[7 * level->stride + 13], ==, fine_px.x + fine_px.y);
    g_assert_cmpfloat (pel_pyramid_rescale (fine_px, i).x, ==, 13);
  }
}

static void
test_borders (void)
{
  static const int sizes[][2] = {
    { 1, 1 }, { 2, 3 }, { 32, 1 }, { 33, 41 }, { 128, 79 }, { 5, 5 }
  };
  const int border = PEL_LEVEL_BORDER_PX;
  g_auto (PelPyramid) pyramid = { 0 };
  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    texture_pyramid (&pyramid, sizes[i][0], sizes[i][1], shift_by (0, 0), 0, 77);
    for (const PelLevel *level = pyramid.levels; level < pyramid.levels + pyramid.level_count;
         level++)
      for (int y = -border; y < level->height_px + border; y++)
        for (int x = -border; x < level->width_px + border; x++)
          g_assert_cmpint (level->pixels[y * level->stride + x], ==, 77);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/pyramid/geometry", test_geometry);
  g_test_add_func ("/pyramid/borders", test_borders);
  return g_test_run ();
}
