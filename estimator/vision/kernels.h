/* The hot loops. Every table gives bit-identical results on one machine. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Kernels may read, and row kernels write, this many bytes past the end of each row's work. */
#define PEL_KERNEL_OVERRUN 32

#define PEL_PATCH_SIDE 16
#define PEL_PATCH_AREA (PEL_PATCH_SIDE * PEL_PATCH_SIDE)
/* Patch values per grey level. Sums of products over a patch then fit 32 bits. */
#define PEL_PATCH_GAIN 8
/* Patches are sampled on a lattice of 2^-6 px. */
#define PEL_SUBPIXEL_BITS 6
#define PEL_SUBPIXELS (1 << PEL_SUBPIXEL_BITS)

/* The greatest width and height of a tile of corner scores, and its stride. */
#define PEL_TILE_SIDE 80

typedef struct {
  _Alignas(32) int16_t at[PEL_PATCH_AREA];
} PelPatch;

/* A patch with its central differences, which are zero on the outermost ring. */
typedef struct {
  PelPatch value, dx, dy;
} PelGradientPatch;

/* Patch pixel (column, row) lies at x + column * x_per_column + row * x_per_row, and likewise y.
 * All in 2^-16 px. */
typedef struct {
  int32_t x, x_per_column, x_per_row;
  int32_t y, y_per_column, y_per_row;
} PelLattice;

/* What `correlate` multiplies a patch by before summing. For X and Y, see pel_patch_ramp. */
enum {
  PEL_SUM_ONE,
  PEL_SUM_SELF,
  PEL_SUM_VALUE,
  PEL_SUM_DX,
  PEL_SUM_DY,
  PEL_SUM_DX_X,
  PEL_SUM_DX_Y,
  PEL_SUM_DY_X,
  PEL_SUM_DY_Y,
  PEL_SUM_COUNT,
};

/* Multiplies each value by its X or Y: its distance from the patch's centre, in half-sides. */
void pel_patch_ramp (PelPatch *restrict out, const PelPatch *patch, bool along_x);

typedef struct {
  const char *name;

  /* out[x] is the [1 2 1]² mean of columns x … x + 2 of three rows. */
  void (*smooth_row) (uint8_t *out, const uint8_t *const rows[3], int count);
  /* out[x] is the [1 3 3 1]² mean of columns 2x … 2x + 3 of four rows. */
  void (*halve_row) (uint8_t *out, const uint8_t *top, ptrdiff_t stride, int count);

  /* Corner scores from Sobel gradients in a 3×3 window: Harris's, or with kappa zero the smaller
   * eigenvalue. Reads two pixels around the tile, whose width it may round up to 16. */
  void (*score_tile) (float *scores, const uint8_t *pixels, ptrdiff_t stride, int width, int height,
                      float kappa);
  /* Lists in raster order the offsets of the local maxima above `floor`, leaving out the tile's
   * outermost ring. Of equal neighbours the first wins. `scores` needs a spare row. */
  int (*find_peaks) (uint16_t *offsets, const float *scores, int width, int height, float floor);

  /* Bilinear samples, starting (x, y) subpixels from `pixels`, with both below PEL_SUBPIXELS. */
  void (*sample) (PelPatch *out, const uint8_t *pixels, ptrdiff_t stride, int x, int y);
  /* The same on any lattice. May read one row more than it needs. */
  void (*sample_affine) (PelPatch *out, const uint8_t *pixels, ptrdiff_t stride,
                         const PelLattice *lattice);
  /* Fills dx and dy from value. */
  void (*differentiate) (PelGradientPatch *patch);
  /* The sums up to PEL_SUM_DY. */
  void (*correlate) (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference,
                     const PelPatch *patch);
  /* All the sums. */
  void (*correlate_affine) (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference,
                            const PelPatch *patch);
} PelKernels;

/* The reference, written so that compilers vectorise it. */
const PelKernels *pel_kernels_plain (void);
/* NULL where the processor lacks AVX2. */
const PelKernels *pel_kernels_avx2 (void);
/* The fastest table that runs here. Objects ask once and keep it. */
const PelKernels *pel_kernels_best (void);
