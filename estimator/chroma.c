#include "estimator/chroma.h"

#include <math.h>
#include <string.h>

void
pel_chroma_add (PelImage *image)
{
  const size_t size = 2 * (size_t) (image->width_px / 2) * (size_t) (image->height_px / 2);
  image->chroma = g_realloc (image->chroma, size + 1);
  memset (image->chroma, PEL_CHROMA_NEUTRAL, size);
}

static const uint8_t *
sample (PelChannel channel, int u_px, int v_px)
{
  return channel.data + (v_px >> channel.shift_y) * channel.stride
         + (u_px >> channel.shift_x) * channel.step;
}

void
pel_chroma_from_planes (PelImage *image, PelChannel cb, PelChannel cr)
{
  pel_chroma_add (image);
  const int width_px = image->width_px, height_px = image->height_px;
  uint8_t *out = image->chroma;
  for (int v = 0; v + 1 < height_px; v += 2)
    for (int u = 0; u + 1 < width_px; u += 2) {
      *out++ = *sample (cb, u, v);
      *out++ = *sample (cr, u, v);
    }
}

void
pel_chroma_from_rgb (PelImage *image, PelChannel pixels, const int offsets[3])
{
  pel_chroma_add (image);
  uint8_t *out = image->chroma;
  for (int v = 0; v + 1 < image->height_px; v += 2)
    for (int u = 0; u + 1 < image->width_px; u += 2, out += 2) {
      /* The mean of a diagonal is centred on the cell. */
      const uint8_t *first = sample (pixels, u, v), *last = sample (pixels, u + 1, v + 1);
      uint8_t rgb[3];
      for (int i = 0; i < 3; i++)
        rgb[i] = (uint8_t) ((first[offsets[i]] + last[offsets[i]]) / 2);
      pel_chroma_of_rgb (rgb, out);
    }
}

void
pel_chroma_of_rgb (const uint8_t rgb[3], uint8_t cb_cr[2])
{
  const int offset = (PEL_CHROMA_NEUTRAL << 8) + 127;
  cb_cr[0] = (uint8_t) ((offset - 43 * rgb[0] - 85 * rgb[1] + 128 * rgb[2]) >> 8);
  cb_cr[1] = (uint8_t) ((offset + 128 * rgb[0] - 107 * rgb[1] - 21 * rgb[2]) >> 8);
}

PelColour
pel_chroma_colour (const uint8_t cb_cr[2])
{
  /* Each less the brightness, on which neither result depends. */
  const double cb = cb_cr[0] - PEL_CHROMA_NEUTRAL, cr = cb_cr[1] - PEL_CHROMA_NEUTRAL;
  const double red = 1.402 * cr, green = -0.344 * cb - 0.714 * cr, blue = 1.772 * cb;
  const double hue_deg = atan2 (sqrt (3) * (green - blue), 2 * red - green - blue) * 180 / M_PI;
  return (PelColour){ hue_deg < 0 ? hue_deg + 360 : hue_deg,
                      fmax (red, fmax (green, blue)) - fmin (red, fmin (green, blue)) };
}
