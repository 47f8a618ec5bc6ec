#include "tests/widgets/picture.h"

#include <math.h>

#define TOLERANCE 0.12

static bool
is_near (const unsigned char *pixel, const float rgb[3])
{
  const guint32 argb = *(const guint32 *) (const void *) pixel;
  for (int i = 0; i < 3; i++)
    if (fabs ((argb >> (16 - 8 * i) & 0xff) / 255.0 - rgb[i]) > TOLERANCE)
      return false;
  return true;
}

int
picture_count_ink (cairo_surface_t *picture, const cairo_rectangle_int_t *area,
                   const PelPalette *palette, PelInk ink)
{
  const cairo_rectangle_int_t all = { 0, 0, cairo_image_surface_get_width (picture),
                                      cairo_image_surface_get_height (picture) };
  if (area == NULL)
    area = &all;
  cairo_surface_flush (picture);
  const unsigned char *data = cairo_image_surface_get_data (picture);
  const ptrdiff_t stride = cairo_image_surface_get_stride (picture);
  int count = 0;
  for (ptrdiff_t y = area->y; y < area->y + area->height; y++)
    for (ptrdiff_t x = area->x; x < area->x + area->width; x++)
      count += is_near (data + y * stride + 4 * x, palette->rgb[ink]);
  return count;
}
