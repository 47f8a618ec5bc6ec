#include "estimator/vision/kernels.h"

#include <math.h>
#include <string.h>

#define SIDE PEL_PATCH_SIDE

static void
smooth_row (uint8_t *restrict out, const uint8_t *const rows[3], int count)
{
  const uint8_t *a = rows[0], *b = rows[1], *c = rows[2];
  for (int x = 0; x < count; x++) {
    const uint16_t left = a[x] + 2 * b[x] + c[x];
    const uint16_t middle = a[x + 1] + 2 * b[x + 1] + c[x + 1];
    const uint16_t right = a[x + 2] + 2 * b[x + 2] + c[x + 2];
    out[x] = (uint8_t) ((uint16_t) (left + 2 * middle + right + 8) >> 4);
  }
}

static inline uint16_t
halving_column (const uint8_t *p, ptrdiff_t stride)
{
  return p[0] + 3 * (p[stride] + p[2 * stride]) + p[3 * stride];
}

static void
halve_row (uint8_t *restrict out, const uint8_t *top, ptrdiff_t stride, int count)
{
  for (ptrdiff_t x = 0; x < count; x++) {
    const uint8_t *p = top + 2 * x;
    const uint16_t outer = halving_column (p, stride) + halving_column (p + 3, stride);
    const uint16_t inner = halving_column (p + 1, stride) + halving_column (p + 2, stride);
    out[x] = (uint8_t) ((uint16_t) (outer + 3 * inner + 32) >> 6);
  }
}

/* Products of gradients, summed over three columns. Window sums stay below 2^24, so are exact. */
typedef struct {
  float xx[PEL_TILE_SIDE], xy[PEL_TILE_SIDE], yy[PEL_TILE_SIDE];
} TensorRow;

static void
tensor_row (TensorRow *restrict out, const uint8_t *row, ptrdiff_t stride, int width)
{
  const uint8_t *a = row - stride - 2, *b = row - 2, *c = row + stride - 2;
  float gx[PEL_TILE_SIDE + 2] = { 0 }, gy[PEL_TILE_SIDE + 2] = { 0 };
  for (int x = 0; x < width + 2; x++) {
    gx[x] = (int16_t) (a[x + 2] - a[x] + 2 * (b[x + 2] - b[x]) + c[x + 2] - c[x]);
    gy[x] = (int16_t) (c[x] - a[x] + 2 * (c[x + 1] - a[x + 1]) + c[x + 2] - a[x + 2]);
  }
  for (int x = 0; x < width; x++) {
    out->xx[x] = gx[x] * gx[x] + gx[x + 1] * gx[x + 1] + gx[x + 2] * gx[x + 2];
    out->xy[x] = gx[x] * gy[x] + gx[x + 1] * gy[x + 1] + gx[x + 2] * gy[x + 2];
    out->yy[x] = gy[x] * gy[x] + gy[x + 1] * gy[x + 1] + gy[x + 2] * gy[x + 2];
  }
}

static inline float
corner_score (const TensorRow rows[3], int x, float kappa)
{
  const float xx = rows[0].xx[x] + rows[1].xx[x] + rows[2].xx[x];
  const float xy = rows[0].xy[x] + rows[1].xy[x] + rows[2].xy[x];
  const float yy = rows[0].yy[x] + rows[1].yy[x] + rows[2].yy[x];
  const float trace = xx + yy, half_difference = 0.5F * (xx - yy);
  return kappa > 0 ? xx * yy - xy * xy - kappa * (trace * trace)
                   : 0.5F * trace - sqrtf (half_difference * half_difference + xy * xy);
}

static void
score_tile (float *restrict scores, const uint8_t *pixels, ptrdiff_t stride, int width, int height,
            float kappa)
{
  TensorRow rows[3];
  tensor_row (&rows[0], pixels - stride, stride, width);
  tensor_row (&rows[1], pixels, stride, width);
  for (int y = 0; y < height; y++, scores += PEL_TILE_SIDE) {
    tensor_row (&rows[(y + 2) % 3], pixels + (y + 1) * stride, stride, width);
    for (int x = 0; x < width; x++)
      scores[x] = corner_score (rows, x, kappa);
  }
}

static inline float
greatest (float a, float b)
{
  return a > b ? a : b;
}

static int
find_peaks (uint16_t *offsets, const float *scores, int width, int height, float floor)
{
  int count = 0;
  for (int y = 1; y < height - 1; y++) {
    const float *row = scores + (ptrdiff_t) y * PEL_TILE_SIDE;
    const float *up = row - PEL_TILE_SIDE, *down = row + PEL_TILE_SIDE;
    int is_peak[PEL_TILE_SIDE];
    for (int x = 1; x < width - 1; x++) {
      const float before = greatest (greatest (up[x - 1], up[x]), greatest (up[x + 1], row[x - 1]));
      const float after =
          greatest (greatest (row[x + 1], down[x - 1]), greatest (down[x], down[x + 1]));
      is_peak[x] = (row[x] > greatest (before, floor)) & (row[x] >= after);
    }
    for (int x = 1; x < width - 1; x++)
      if (is_peak[x])
        offsets[count++] = (uint16_t) (y * PEL_TILE_SIDE + x);
  }
  return count;
}

static inline int16_t
bilinear (const uint8_t *p, ptrdiff_t stride, int x, int y)
{
  const int16_t top = (int16_t) (p[0] * (PEL_SUBPIXELS - x) + p[1] * x);
  const int16_t bottom = (int16_t) (p[stride] * (PEL_SUBPIXELS - x) + p[stride + 1] * x);
  const int16_t step = (int16_t) (((int16_t) (bottom - top) * (int16_t) y + 32) >> 6);
  return (int16_t) ((int16_t) (top + step + 4) >> 3);
}

static void
sample (PelPatch *restrict out, const uint8_t *pixels, ptrdiff_t stride, int x, int y)
{
  for (int row = 0; row < SIDE; row++, pixels += stride) {
#pragma GCC unroll 1 /* unrolling first would keep GCC from vectorising */
    for (int column = 0; column < SIDE; column++)
      out->at[row * SIDE + column] = bilinear (pixels + column, stride, x, y);
  }
}

static void
sample_affine (PelPatch *restrict out, const uint8_t *pixels, ptrdiff_t stride,
               const PelLattice *lattice)
{
  const int shift = 16 - PEL_SUBPIXEL_BITS, mask = PEL_SUBPIXELS - 1;
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++) {
      const int32_t x = lattice->x + column * lattice->x_per_column + row * lattice->x_per_row;
      const int32_t y = lattice->y + column * lattice->y_per_column + row * lattice->y_per_row;
      out->at[row * SIDE + column] = bilinear (pixels + (y >> 16) * stride + (x >> 16), stride,
                                               (x >> shift) & mask, (y >> shift) & mask);
    }
}

static void
differentiate (PelGradientPatch *patch)
{
  const int16_t *value = patch->value.at;
  memset (&patch->dx, 0, sizeof patch->dx);
  memset (&patch->dy, 0, sizeof patch->dy);
  for (int i = SIDE; i < PEL_PATCH_AREA - SIDE; i++) {
    patch->dx.at[i] = (int16_t) (value[i + 1] - value[i - 1]);
    patch->dy.at[i] = (int16_t) (value[i + SIDE] - value[i - SIDE]);
  }
  for (int i = SIDE; i < PEL_PATCH_AREA; i += SIDE)
    patch->dx.at[i] = patch->dy.at[i] = patch->dx.at[i - 1] = patch->dy.at[i - 1] = 0;
}

static inline int32_t
dot (const PelPatch *a, const PelPatch *b)
{
  int32_t sum = 0;
  for (int i = 0; i < PEL_PATCH_AREA; i++)
    sum += a->at[i] * b->at[i];
  return sum;
}

static void
correlate (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference, const PelPatch *patch)
{
  int32_t total = 0;
  for (int i = 0; i < PEL_PATCH_AREA; i++)
    total += patch->at[i];
  sums[PEL_SUM_ONE] = total;
  sums[PEL_SUM_SELF] = dot (patch, patch);
  sums[PEL_SUM_VALUE] = dot (patch, &reference->value);
  sums[PEL_SUM_DX] = dot (patch, &reference->dx);
  sums[PEL_SUM_DY] = dot (patch, &reference->dy);
}

void
pel_patch_ramp (PelPatch *restrict out, const PelPatch *patch, bool along_x)
{
  static const int16_t ramp[SIDE] = {
    -15, -13, -11, -9, -7, -5, -3, -1, 1, 3, 5, 7, 9, 11, 13, 15
  };
  for (int row = 0; row < SIDE; row++) {
#pragma GCC unroll 1
    for (int column = 0; column < SIDE; column++) {
      const int i = row * SIDE + column;
      const int16_t factor = (int16_t) (along_x ? ramp[column] : ramp[row]);
      out->at[i] = (int16_t) ((int16_t) (patch->at[i] * factor + 8) >> 4);
    }
  }
}

static void
correlate_affine (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference,
                  const PelPatch *patch)
{
  correlate (sums, reference, patch);
  for (int i = 0; i < 4; i++) {
    PelPatch ramped;
    pel_patch_ramp (&ramped, i < 2 ? &reference->dx : &reference->dy, i % 2 == 0);
    sums[PEL_SUM_DX_X + i] = dot (patch, &ramped);
  }
}

const PelKernels *
pel_kernels_plain (void)
{
  static const PelKernels kernels = {
    .name = "plain",
    .smooth_row = smooth_row,
    .halve_row = halve_row,
    .score_tile = score_tile,
    .find_peaks = find_peaks,
    .sample = sample,
    .sample_affine = sample_affine,
    .differentiate = differentiate,
    .correlate = correlate,
    .correlate_affine = correlate_affine,
  };
  return &kernels;
}

const PelKernels *
pel_kernels_best (void)
{
  const PelKernels *avx2 = pel_kernels_avx2 ();
  return avx2 != NULL ? avx2 : pel_kernels_plain ();
}
