#include "devices/formats/image-file.h"
#include "estimator/chroma.h"
#include "tests/support/files.h"

#include <turbojpeg.h>

/* The width is not a whole number of strides. */
enum { WIDTH = 50, HEIGHT = 40, PIXELS = WIDTH * HEIGHT };

static int
level (int pixel)
{
  return 3 * (pixel % WIDTH) + 2 * (pixel / WIDTH);
}

static void
write_png (int channels, int depth, int used_bits)
{
  static uint16_t deep[4 * PIXELS];
  static uint8_t shallow[4 * PIXELS];
  for (int i = 0; i < channels * PIXELS; i++) {
    shallow[i] = level (i / channels);
    deep[i] = shallow[i] << (used_bits - 8);
  }
  test_write_png ("image", WIDTH, HEIGHT, channels, depth, depth == 8 ? (void *) shallow : deep);
}

static void
compress_jpeg (const uint8_t *rgb, int subsampling)
{
  tjhandle jpeg = tjInitCompress ();
  unsigned char *bytes = NULL;
  unsigned long size = 0;
  tjCompress2 (jpeg, rgb, WIDTH, 0, HEIGHT, TJPF_RGB, &bytes, &size, subsampling, 98, 0);
  g_assert_true (g_file_set_contents ("image", (char *) bytes, (gssize) size, NULL));
  tjFree (bytes);
  tjDestroy (jpeg);
}

static void
write_jpeg (int subsampling)
{
  static uint8_t rgb[3 * PIXELS];
  for (int i = 0; i < 3 * PIXELS; i++)
    rgb[i] = level (i / 3);
  compress_jpeg (rgb, subsampling);
}

static void
assert_loads (PelImageDecoder *decoder, int tolerance)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelImage) image = pel_image_decoder_load (decoder, "image", &error);
  g_assert_no_error (error);
  g_assert_cmpint (image->width_px, ==, WIDTH);
  g_assert_cmpint (image->height_px, ==, HEIGHT);
  for (int i = 0; i < PIXELS; i++)
    g_assert_cmpint (abs (image->pixels[i / WIDTH * image->stride + i % WIDTH] - level (i)), <=,
                     tolerance);
}

static void
test_formats (void)
{
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  for (int channels = 1; channels <= 4; channels++)
    for (int depth = 8; depth <= 16; depth += 8) {
      write_png (channels, depth, depth);
      assert_loads (decoder, 0);
    }
  write_jpeg (TJSAMP_GRAY);
  assert_loads (decoder, 2);
  write_jpeg (TJSAMP_420);
  assert_loads (decoder, 2);
}

static void
test_colour (void)
{
  static uint8_t rgb[PIXELS][3];
  for (int i = 0; i < PIXELS; i++)
    rgb[i][i % WIDTH < 32 || i / WIDTH < 16 ? 1 : 2] = 200;
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  const int png = -1, kinds[] = { png, TJSAMP_444, TJSAMP_422, TJSAMP_420, TJSAMP_411 };
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (kinds[i] == png)
      test_write_png ("image", WIDTH, HEIGHT, 3, 8, rgb);
    else
      compress_jpeg ((uint8_t *) rgb, kinds[i]);
    g_autoptr (PelImage) image = pel_image_decoder_load (decoder, "image", NULL);
    g_assert_cmpfloat_with_epsilon (pel_chroma_colour (pel_chroma_at (image, 24, 30)).hue_deg, 120,
                                    3);
    g_assert_cmpfloat_with_epsilon (pel_chroma_colour (pel_chroma_at (image, 40, 22)).hue_deg, 240,
                                    3);
  }
}

static void
test_depth_is_fitted (void)
{
  for (int bits = 8; bits <= 16; bits += 2) {
    g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
    write_png (1, 16, bits);
    assert_loads (decoder, UINT8_MAX);
    pel_image_decoder_fit_depth (decoder);
    assert_loads (decoder, 0);
  }
}

static void
test_faults (void)
{
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  GError *error = NULL;
  g_assert_null (pel_image_decoder_load (decoder, "image", &error));
  test_assert_error (&error, "image: Cannot open");
  test_write ("image", "GIF89a");
  g_assert_null (pel_image_decoder_load (decoder, "image", &error));
  test_assert_error (&error, "not PNG or JPEG");
  g_autofree uint8_t *black = g_malloc0 ((size_t) 9000 * 32);
  test_write_png ("image", 9000, 32, 1, 8, black);
  g_assert_null (pel_image_decoder_load (decoder, "image", &error));
  test_assert_error (&error, "9000×32*8192");
}

static void
check_damage (PelImageDecoder *decoder)
{
  g_autofree char *bytes = NULL;
  gsize size;
  g_assert_true (g_file_get_contents ("image", &bytes, &size, NULL));
  GError *error = NULL;
  g_assert_null (pel_image_decoder_decode (decoder, (uint8_t *) bytes, size - 30, "cut", &error));
  test_assert_error (&error, "cut: *truncated");

  PelRandom random = { 1 };
  for (int i = 0; i < 300; i++) {
    test_write_mutated ("mutated", bytes, size, &random);
    g_autoptr (PelImage) image = pel_image_decoder_load (decoder, "mutated", &error);
    if (image == NULL)
      test_assert_error (&error, "mutated: ");
    assert_loads (decoder, 2);
  }
}

static void
test_damage (void)
{
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  write_png (1, 8, 8);
  check_damage (decoder);
  write_jpeg (TJSAMP_420);
  check_damage (decoder);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/image-file/formats", test_formats);
  test_add_with_files ("/image-file/colour", test_colour);
  test_add_with_files ("/image-file/depth-is-fitted", test_depth_is_fitted);
  test_add_with_files ("/image-file/faults", test_faults);
  test_add_with_files ("/image-file/damage", test_damage);
  return g_test_run ();
}
