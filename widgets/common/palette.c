#include "widgets/common/palette.h"

#define RGB(hex)                                                                                   \
  {                                                                                                \
    ((hex) >> 16) / 255.0F, (((hex) >> 8) & 0xff) / 255.0F, ((hex) &0xff) / 255.0F                 \
  }

static const PelPalette light_palette = { {
    [PEL_INK_BACKGROUND] = RGB (0xffffff),
    [PEL_INK_FOREGROUND] = RGB (0x2e2e32),
    [PEL_INK_X] = RGB (0xd55e00),
    [PEL_INK_Y] = RGB (0x009e73),
    [PEL_INK_Z] = RGB (0x4b3fc8),
    [PEL_INK_ESTIMATE] = RGB (0x0072d0),
    [PEL_INK_TRUTH] = RGB (0x55555a),
    [PEL_INK_TROUBLE] = RGB (0xd03a20),
    [PEL_INK_CORNER] = RGB (0x009e73),
    [PEL_INK_LANDMARK] = RGB (0xdd9500),
    [PEL_INK_RETIRED] = RGB (0xa39fa8),
    [PEL_INK_PIN] = RGB (0xc2409a),
    [PEL_INK_PIN + 1] = RGB (0xd97800),
    [PEL_INK_PIN + 2] = RGB (0x009e73),
    [PEL_INK_PIN + 3] = RGB (0x6a3fc8),
} };

static const PelPalette dark_palette = { {
    [PEL_INK_BACKGROUND] = RGB (0x1e1e1e),
    [PEL_INK_FOREGROUND] = RGB (0xf2f2f2),
    [PEL_INK_X] = RGB (0xff8a45),
    [PEL_INK_Y] = RGB (0x35d0a0),
    [PEL_INK_Z] = RGB (0x9d9bff),
    [PEL_INK_ESTIMATE] = RGB (0x56b4f5),
    [PEL_INK_TRUTH] = RGB (0xc8c8c8),
    [PEL_INK_TROUBLE] = RGB (0xff5c4d),
    [PEL_INK_CORNER] = RGB (0x2ee878),
    [PEL_INK_LANDMARK] = RGB (0xffc83c),
    [PEL_INK_RETIRED] = RGB (0x85808c),
    [PEL_INK_PIN] = RGB (0xf582c8),
    [PEL_INK_PIN + 1] = RGB (0xffa348),
    [PEL_INK_PIN + 2] = RGB (0x57e389),
    [PEL_INK_PIN + 3] = RGB (0xb49bff),
} };

const PelPalette *
pel_palette_get (bool dark)
{
  return dark ? &dark_palette : &light_palette;
}

void
pel_palette_set_source (const PelPalette *palette, cairo_t *cr, PelInk ink, double alpha)
{
  const float *rgb = palette->rgb[ink];
  cairo_set_source_rgba (cr, rgb[0], rgb[1], rgb[2], alpha);
}
