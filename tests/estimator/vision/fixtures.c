#include "tests/estimator/vision/fixtures.h"

static double
lattice_value (int x, int y)
{
  uint64_t hash = (uint64_t) x * UINT64_C (0x9e3779b97f4a7c15) + (uint64_t) y * 0x632be5ab;
  hash = (hash ^ hash >> 29) * UINT64_C (0xbf58476d1ce4e5b9);
  hash = (hash ^ hash >> 32) * UINT64_C (0x94d049bb133111eb);
  return (double) (hash >> 48) / 65535;
}

static double
ease (double from, double to, double t)
{
  return from + (to - from) * t * t * (3 - 2 * t);
}

static double
value_noise (double x, double y)
{
  const int i = (int) floor (x), j = (int) floor (y);
  return ease (ease (lattice_value (i, j), lattice_value (i + 1, j), x - i),
               ease (lattice_value (i, j + 1), lattice_value (i + 1, j + 1), x - i), y - j);
}

double
texture_at (double x, double y)
{
  return 40 + 65 * value_noise (x / 5.3, y / 5.3) + 50 * value_noise (x / 14, y / 14)
         + 45 * value_noise (x / 41, y / 41);
}

PelImage *
texture_image (int width_px, int height_px, PelWarp warp, double gain, double offset)
{
  PelImage *image = pel_image_new (width_px, height_px);
  const Mat2 inverse = mat2_inverse (warp.shape);
  for (int y = 0; y < height_px; y++)
    for (int x = 0; x < width_px; x++) {
      const Vec2 p =
          mat2_apply (inverse, vec2_sub ((Vec2){ (float) x, (float) y }, warp.centre_px));
      set_pixel (image, x, y, gain * texture_at (p.x, p.y) + offset);
    }
  return image;
}

void
texture_pyramid (PelPyramid *pyramid, int width_px, int height_px, PelWarp warp, double gain,
                 double offset)
{
  g_autoptr (PelImage) image = texture_image (width_px, height_px, warp, gain, offset);
  pel_pyramid_build (pyramid, image);
}
