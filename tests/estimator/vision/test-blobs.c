#include "estimator/chroma.h"
#include "estimator/vision/blobs.h"
#include "estimator/vision/front-end.h"

enum { WIDTH = 161, HEIGHT = 121 };

typedef struct {
  double u_px, v_px, radius_px;
  uint8_t rgb[3];
} Disc;

static PelImage *
paint (double shift_px)
{
  const Disc discs[] = { { 40.3 + shift_px, 50.6, 9, { 255, 0, 30 } },
                         { 110, 80, 12, { 150, 15, 0 } }, /* darker, and across hue zero */
                         { 100, 30, 10, { 0, 40, 255 } },
                         { 2, 100, 10, { 255, 0, 0 } }, /* cut by the border */
                         { 70.5, 100.5, 1, { 255, 0, 0 } } /* a speck */ };
  static uint8_t rgb[HEIGHT][WIDTH][3];
  memset (rgb, 90, sizeof rgb);
  for (size_t i = 0; i < G_N_ELEMENTS (discs); i++)
    for (int v = 0; v < HEIGHT; v++)
      for (int u = 0; u < WIDTH; u++)
        if (hypot (u - discs[i].u_px, v - discs[i].v_px) < discs[i].radius_px)
          memcpy (rgb[v][u], discs[i].rgb, 3);
  PelImage *image = pel_image_new (WIDTH, HEIGHT);
  pel_chroma_from_rgb (image, (PelChannel){ (uint8_t *) rgb, .step = 3, .stride = sizeof rgb[0] },
                       (const int[]){ 0, 1, 2 });
  return image;
}

static void
assert_at (const PelFeature *feature, double u_px, double v_px)
{
  g_assert_cmpfloat (hypot (feature->u_px - u_px, feature->v_px - v_px), <, 0.5);
}

static void
test_picks_and_follows (void)
{
  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  g_autoptr (PelImage) first = paint (0);
  g_autoptr (PelImage) second = paint (7);
  pel_settings_set (settings, PEL_PARAM_DETECTOR, PEL_DETECTOR_BLOBS);
  g_assert_true (pel_blobs_pick (settings, first, 40, 50));
  g_autoptr (PelFrontEnd) front_end = pel_front_end_new (settings);
  const PelFeatures *features = pel_front_end_process (front_end, 1, first);
  g_assert_cmpint (features->count, ==, 2);
  assert_at (&features->items[0], 110, 80);
  assert_at (&features->items[1], 40.3, 50.6);

  features = pel_front_end_process (front_end, 2, second);
  assert_at (&features->items[1], 47.3, 50.6);
  g_assert_cmpuint (features->items[1].id, ==, 2);
  g_assert_cmpuint (features->items[1].age, ==, 1);

  g_assert_true (pel_blobs_pick (settings, second, 100, 30));
  pel_front_end_configure (front_end, settings);
  features = pel_front_end_process (front_end, 3, second);
  g_assert_cmpint (features->count, ==, 1);
  assert_at (&features->items[0], 100, 30);
}

static void
test_grey_has_none (void)
{
  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  g_autoptr (PelImage) coloured = paint (0);
  g_autoptr (PelImage) grey = pel_image_new (WIDTH, HEIGHT);
  g_assert_false (pel_blobs_pick (settings, coloured, 5, 5));
  g_assert_false (pel_blobs_pick (settings, coloured, WIDTH - 1, HEIGHT - 1));
  g_assert_false (pel_blobs_pick (settings, grey, 40, 50));
  g_assert_false (settings->is_set[PEL_PARAM_BLOB_HUE]);
  pel_settings_set (settings, PEL_PARAM_DETECTOR, PEL_DETECTOR_BLOBS);
  g_autoptr (PelFrontEnd) front_end = pel_front_end_new (settings);
  g_assert_cmpint (pel_front_end_process (front_end, 1, grey)->count, ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/blobs/picks-and-follows", test_picks_and_follows);
  g_test_add_func ("/blobs/grey-has-none", test_grey_has_none);
  return g_test_run ();
}
