#include "estimator/vision/pyramid.h"

#include <string.h>

#define BORDER ((ptrdiff_t) PEL_LEVEL_BORDER_PX)
#define MIN_SIDE_PX 20
#define ALIGNMENT 32

static void
allocate (PelPyramid *pyramid, int width_px, int height_px)
{
  ptrdiff_t origins[PEL_MAX_LEVELS], size = ALIGNMENT - BORDER;
  int count = 0;
  do {
    const ptrdiff_t row = width_px + 2 * BORDER + PEL_KERNEL_OVERRUN;
    const ptrdiff_t stride = (row + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    pyramid->levels[count] = (PelLevel){ width_px, height_px, stride, NULL };
    origins[count++] = size + BORDER * stride + BORDER;
    size += (height_px + 2 * BORDER) * stride;
    width_px = (width_px + 1) / 2;
    height_px = (height_px + 1) / 2;
  } while (count < PEL_MAX_LEVELS && MIN (width_px, height_px) >= MIN_SIDE_PX);

  g_aligned_free (pyramid->storage);
  pyramid->storage = g_aligned_alloc0 (1, size, ALIGNMENT);
  pyramid->level_count = count;
  for (int i = 0; i < count; i++)
    pyramid->levels[i].pixels = pyramid->storage + origins[i];
}

static void
fill_border (const PelLevel *level)
{
  uint8_t *first = level->pixels, *last = first + (level->height_px - 1) * level->stride;
  for (uint8_t *row = first; row <= last; row += level->stride) {
    memset (row - BORDER, row[0], BORDER);
    memset (row + level->width_px, row[level->width_px - 1], BORDER);
  }
  for (int i = 1; i <= BORDER; i++) {
    memcpy (first - BORDER - i * level->stride, first - BORDER, level->width_px + 2 * BORDER);
    memcpy (last - BORDER + i * level->stride, last - BORDER, level->width_px + 2 * BORDER);
  }
}

/* Without this, the blur of bilinear sampling would vary with the subpixel position, and pull
 * tracks towards whole pixels. */
static void
smooth (const PelKernels *kernels, const PelLevel *level, const PelImage *image)
{
  const int right = image->width_px - 1, bottom = image->height_px - 1;
  for (int y = 0; y <= bottom; y++) {
    const uint8_t *const rows[3] = { image->pixels + MAX (y - 1, 0) * image->stride,
                                     image->pixels + y * image->stride,
                                     image->pixels + MIN (y + 1, bottom) * image->stride };
    uint8_t *out = level->pixels + y * level->stride;
    kernels->smooth_row (out + 1, rows, right - 1);
    out[0] = (uint8_t) ((rows[0][0] + 2 * rows[1][0] + rows[2][0] + 2) / 4);
    out[right] = (uint8_t) ((rows[0][right] + 2 * rows[1][right] + rows[2][right] + 2) / 4);
  }
}

static void
halve (const PelKernels *kernels, const PelLevel *coarse, const PelLevel *fine)
{
  for (ptrdiff_t y = 0; y < coarse->height_px; y++)
    kernels->halve_row (coarse->pixels + y * coarse->stride,
                        fine->pixels + (2 * y - 1) * fine->stride - 1, fine->stride,
                        coarse->width_px);
}

void
pel_pyramid_build (PelPyramid *pyramid, const PelImage *image)
{
  g_return_if_fail (image->width_px > 0 && image->height_px > 0);
  const PelLevel *levels = pyramid->levels;
  if (pyramid->kernels == NULL)
    pyramid->kernels = pel_kernels_best ();
  if (levels[0].width_px != image->width_px || levels[0].height_px != image->height_px)
    allocate (pyramid, image->width_px, image->height_px);
  smooth (pyramid->kernels, &levels[0], image);
  fill_border (&levels[0]);
  for (int i = 1; i < pyramid->level_count; i++) {
    halve (pyramid->kernels, &levels[i], &levels[i - 1]);
    fill_border (&levels[i]);
  }
}

void
pel_pyramid_clear (PelPyramid *pyramid)
{
  g_aligned_free (pyramid->storage);
  *pyramid = (PelPyramid){ 0 };
}
