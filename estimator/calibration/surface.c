#include "estimator/calibration/surface.h"

#include <string.h>

static void
blur (PelSurface *s, float *restrict above, float *restrict here)
{
  const int w = s->width;
  memcpy (above, s->values, (size_t) w * sizeof (float));
  for (int y = 0; y < s->height; y++) {
    float *row = s->values + (ptrdiff_t) y * w;
    const float *below = y + 1 < s->height ? row + w : row;
    for (int x = 0; x < w; x++) {
      here[x] = above[x] + 2 * row[x] + below[x];
      above[x] = row[x];
    }
    for (int x = 1; x + 1 < w; x++)
      row[x] = (here[x - 1] + 2 * here[x] + here[x + 1]) / 16;
    row[0] = (3 * here[0] + here[1]) / 16;
    row[w - 1] = (3 * here[w - 1] + here[w - 2]) / 16;
  }
}

PelSurface *
pel_surface_new (const PelImage *image, int scale, int passes)
{
  PelSurface *s = g_new (PelSurface, 1);
  *s = (PelSurface){ image->width_px / scale, image->height_px / scale, scale, NULL };
  g_assert (s->width > 2 && s->height > 2);
  s->values = g_new0 (float, (size_t) s->width * s->height);
  const float weight = 1 / (float) (scale * scale);
  for (int y = 0; y < s->height * scale; y++) {
    const uint8_t *from = image->pixels + y * image->stride;
    float *to = s->values + (ptrdiff_t) (y / scale) * s->width;
    for (int i = 0; i < scale; i++)
      for (int x = 0; x < s->width; x++)
        to[x] += weight * (float) from[x * scale + i];
  }
  g_autofree float *rows = g_new0 (float, 2 * (size_t) s->width);
  for (int pass = 0; pass < passes; pass++)
    blur (s, rows, rows + s->width);
  return s;
}

void
pel_surface_free (PelSurface *surface)
{
  g_free (surface->values);
  g_free (surface);
}
