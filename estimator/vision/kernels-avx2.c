/* Each function mirrors its namesake in kernels.c. Only these functions are compiled for AVX2,
 * and without FMA, whose rounding would differ. */
#include "estimator/vision/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>
#include <stdlib.h>

#define AVX2 __attribute__ ((target ("avx2")))
#define SIDE ((ptrdiff_t) PEL_PATCH_SIDE)
#define GRADIENT_STRIDE (PEL_TILE_SIDE + 16)

AVX2 static inline __m256i
load (const void *p)
{
  return _mm256_loadu_si256 (p);
}

AVX2 static inline void
store (void *p, __m256i value)
{
  _mm256_storeu_si256 (p, value);
}

AVX2 static inline __m256i
load_halves (const void *low, const void *high)
{
  return _mm256_loadu2_m128i (high, low);
}

AVX2 static inline __m256i
load_widened (const uint8_t *p)
{
  return _mm256_cvtepu8_epi16 (_mm_loadu_si128 ((const void *) p));
}

/* first * p[2i] + second * p[2i + 1] */
AVX2 static inline __m256i
weigh_pairs (const uint8_t *p, int first, int second)
{
  return _mm256_maddubs_epi16 (load (p), _mm256_set1_epi16 ((int16_t) (first | second << 8)));
}

AVX2 static inline __m256i
shift_rounded (__m256i value, int bits)
{
  return _mm256_mulhrs_epi16 (value, _mm256_set1_epi16 ((int16_t) (1 << (15 - bits))));
}

AVX2 static inline __m256i
add3 (__m256i a, __m256i b, __m256i c)
{
  return _mm256_add_epi16 (_mm256_add_epi16 (a, b), c);
}

AVX2 static void
smooth_row (uint8_t *out, const uint8_t *const rows[3], int count)
{
  const uint8_t *a = rows[0], *b = rows[1], *c = rows[2];
  for (int x = 0; x < count; x += 32) {
    __m256i pairs[3];
    for (int i = 0; i < 3; i++)
      pairs[i] = add3 (weigh_pairs (a + x + i, 1, 1), weigh_pairs (b + x + i, 2, 2),
                       weigh_pairs (c + x + i, 1, 1));
    const __m256i even = shift_rounded (_mm256_add_epi16 (pairs[0], pairs[1]), 4);
    const __m256i odd = shift_rounded (_mm256_add_epi16 (pairs[1], pairs[2]), 4);
    store (out + x, _mm256_or_si256 (even, _mm256_slli_epi16 (odd, 8)));
  }
}

AVX2 static inline __m256i
halving_taps (const uint8_t *p, int weight)
{
  return _mm256_add_epi16 (weigh_pairs (p, weight, 3 * weight),
                           weigh_pairs (p + 2, 3 * weight, weight));
}

AVX2 static void
halve_row (uint8_t *out, const uint8_t *top, ptrdiff_t stride, int count)
{
  for (int x = 0; x < count; x += 16, top += 32) {
    const __m256i upper = _mm256_add_epi16 (halving_taps (top, 1), halving_taps (top + stride, 3));
    const __m256i mean = shift_rounded (
        add3 (upper, halving_taps (top + 2 * stride, 3), halving_taps (top + 3 * stride, 1)), 6);
    _mm_storeu_si128 ((void *) (out + x), _mm_packus_epi16 (_mm256_castsi256_si128 (mean),
                                                            _mm256_extracti128_si256 (mean, 1)));
  }
}

/* Sobel gradients of a tile and of one pixel around it. */
typedef struct {
  int16_t x[PEL_TILE_SIDE + 2][GRADIENT_STRIDE], y[PEL_TILE_SIDE + 2][GRADIENT_STRIDE];
} Gradients;

/* Sixteen columns of gradients; `p` is the top-left pixel that the first one reads. */
AVX2 static void
sobel_strip (Gradients *out, int column, const uint8_t *p, ptrdiff_t stride, int height)
{
  __m256i difference[2] = { 0 }, mean[2] = { 0 };
  for (int y = -2; y < height; y++, p += stride) {
    const __m256i left = load_widened (p), middle = load_widened (p + 1);
    const __m256i right = load_widened (p + 2);
    const __m256i new_difference = _mm256_sub_epi16 (right, left);
    const __m256i new_mean = add3 (left, right, _mm256_add_epi16 (middle, middle));
    if (y >= 0) {
      store (&out->x[y][column],
             add3 (difference[0], new_difference, _mm256_add_epi16 (difference[1], difference[1])));
      store (&out->y[y][column], _mm256_sub_epi16 (new_mean, mean[0]));
    }
    difference[0] = difference[1];
    difference[1] = new_difference;
    mean[0] = mean[1];
    mean[1] = new_mean;
  }
}

typedef struct {
  __m256i xx, xy, yy;
} Tensor;

/* Sums over three columns, for every second column of sixteen. */
AVX2 static inline Tensor
tensor_row (const int16_t *gx, const int16_t *gy)
{
  const __m256i x = load (gx), y = load (gy), next_x = load (gx + 1), next_y = load (gy + 1);
  const __m256i third_x = _mm256_srli_epi32 (next_x, 16), third_y = _mm256_srli_epi32 (next_y, 16);
  return (Tensor){
    _mm256_add_epi32 (_mm256_madd_epi16 (x, x), _mm256_madd_epi16 (third_x, third_x)),
    _mm256_add_epi32 (_mm256_madd_epi16 (x, y), _mm256_madd_epi16 (third_x, third_y)),
    _mm256_add_epi32 (_mm256_madd_epi16 (y, y), _mm256_madd_epi16 (third_y, third_y)),
  };
}

AVX2 static inline Tensor
tensor_add (Tensor a, Tensor b)
{
  return (Tensor){ _mm256_add_epi32 (a.xx, b.xx), _mm256_add_epi32 (a.xy, b.xy),
                   _mm256_add_epi32 (a.yy, b.yy) };
}

AVX2 static inline __m256
corner_score (Tensor window, float kappa)
{
  const __m256 xx = _mm256_cvtepi32_ps (window.xx), xy = _mm256_cvtepi32_ps (window.xy);
  const __m256 yy = _mm256_cvtepi32_ps (window.yy);
  const __m256 trace = xx + yy, half_difference = 0.5F * (xx - yy);
  return kappa > 0 ? xx * yy - xy * xy - kappa * (trace * trace)
                   : 0.5F * trace - _mm256_sqrt_ps (half_difference * half_difference + xy * xy);
}

AVX2 static inline void
score_alternate_columns (__m256 *out, const Gradients *gradients, int column, int height,
                         float kappa)
{
  Tensor last = tensor_row (&gradients->x[1][column], &gradients->y[1][column]);
  Tensor last_two =
      tensor_add (last, tensor_row (&gradients->x[0][column], &gradients->y[0][column]));
  for (int y = 0; y < height; y++) {
    const Tensor row = tensor_row (&gradients->x[y + 2][column], &gradients->y[y + 2][column]);
    out[y] = corner_score (tensor_add (last_two, row), kappa);
    last_two = tensor_add (last, row);
    last = row;
  }
}

AVX2 static void
score_tile (float *scores, const uint8_t *pixels, ptrdiff_t stride, int width, int height,
            float kappa)
{
  _Alignas(32) Gradients gradients;
  for (int x = 0; x < width + 16; x += 16)
    sobel_strip (&gradients, x, pixels - 2 * stride - 2 + x, stride, height + 2);
  for (int x = 0; x < width; x += 16) {
    __m256 even[PEL_TILE_SIDE], odd[PEL_TILE_SIDE];
    score_alternate_columns (even, &gradients, x, height, kappa);
    score_alternate_columns (odd, &gradients, x + 1, height, kappa);
    for (ptrdiff_t y = 0; y < height; y++) {
      const __m256 low = _mm256_unpacklo_ps (even[y], odd[y]);
      const __m256 high = _mm256_unpackhi_ps (even[y], odd[y]);
      _mm256_storeu_ps (scores + y * PEL_TILE_SIDE + x, _mm256_permute2f128_ps (low, high, 0x20));
      _mm256_storeu_ps (scores + y * PEL_TILE_SIDE + x + 8,
                        _mm256_permute2f128_ps (low, high, 0x31));
    }
  }
}

AVX2 static inline __m256
greatest_of_four (const float *three, const float *fourth)
{
  return _mm256_max_ps (_mm256_max_ps (_mm256_loadu_ps (three), _mm256_loadu_ps (three + 1)),
                        _mm256_max_ps (_mm256_loadu_ps (three + 2), _mm256_loadu_ps (fourth)));
}

AVX2 static inline uint64_t
peak_bits (const float *p, float floor)
{
  const __m256 centre = _mm256_loadu_ps (p);
  const __m256 before =
      _mm256_max_ps (greatest_of_four (p - PEL_TILE_SIDE - 1, p - 1), _mm256_set1_ps (floor));
  const __m256 after = greatest_of_four (p + PEL_TILE_SIDE - 1, p + 1);
  return (uint64_t) _mm256_movemask_ps (_mm256_and_ps (_mm256_cmp_ps (centre, before, _CMP_GT_OQ),
                                                       _mm256_cmp_ps (centre, after, _CMP_GE_OQ)));
}

AVX2 static int
find_peaks (uint16_t *offsets, const float *scores, int width, int height, float floor)
{
  int count = 0;
  for (int y = 1; y < height - 1; y++)
    for (int x = 1; x < width - 1; x += 64) { /* long runs: fewer mispredicted branches */
      const int start = y * PEL_TILE_SIDE + x, run = width - 1 - x < 64 ? width - 1 - x : 64;
      uint64_t bits = 0;
      for (int i = 0; i < run; i += 8)
        bits |= peak_bits (scores + start + i, floor) << i;
      for (bits &= UINT64_MAX >> (64 - run); bits != 0; bits &= bits - 1)
        offsets[count++] = (uint16_t) (start + __builtin_ctzll (bits));
    }
  return count;
}

/* `y` is the vertical fraction in 2^-15. */
AVX2 static inline __m256i
blend_rows (__m256i top, __m256i bottom, __m256i y)
{
  const __m256i step = _mm256_mulhrs_epi16 (_mm256_sub_epi16 (bottom, top), y);
  return shift_rounded (_mm256_add_epi16 (top, step), 3);
}

AVX2 static inline __m256i
blend_columns (const uint8_t *p, __m256i weights)
{
  const __m256i pairs = _mm256_setr_epi8 (0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, /**/
                                          0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8);
  return _mm256_maddubs_epi16 (_mm256_shuffle_epi8 (load_halves (p, p + 8), pairs), weights);
}

AVX2 static void
sample (PelPatch *out, const uint8_t *pixels, ptrdiff_t stride, int x, int y)
{
  const __m256i weights = _mm256_set1_epi16 ((int16_t) ((PEL_SUBPIXELS - x) | x << 8));
  const __m256i fraction = _mm256_set1_epi16 ((int16_t) (y << (15 - PEL_SUBPIXEL_BITS)));
  __m256i top = blend_columns (pixels, weights);
  for (int row = 0; row < SIDE; row++) {
    const __m256i bottom = blend_columns (pixels + (row + 1) * stride, weights);
    store (&out->at[row * SIDE], blend_rows (top, bottom, fraction));
    top = bottom;
  }
}

/* One coordinate of a lattice row, whose halves of eight columns each fill a 128-bit lane. */
typedef struct {
  __m256i even, odd; /* columns, in 2^-16 px */
  __m256i per_row;
  __m256i pick_least; /* a shuffle that spreads each half's least entry over the half */
  int32_t least[2];   /* those entries */
  int32_t least_per_row;
} Axis;

AVX2 static inline Axis
axis_start (int32_t start, int32_t per_column, int32_t per_row)
{
  const __m256i step = _mm256_set1_epi32 (per_column);
  const __m256i even =
      _mm256_add_epi32 (_mm256_set1_epi32 (start),
                        _mm256_mullo_epi32 (step, _mm256_setr_epi32 (0, 2, 4, 6, 8, 10, 12, 14)));
  const int32_t least = per_column < 0 ? start + 7 * per_column : start;
  return (Axis){ even,
                 _mm256_add_epi32 (even, step),
                 _mm256_set1_epi32 (per_row),
                 _mm256_set1_epi16 (per_column < 0 ? 0x0f0e : 0x0100),
                 { least, least + 8 * per_column },
                 per_row };
}

AVX2 static inline void
axis_advance (Axis *axis)
{
  axis->even = _mm256_add_epi32 (axis->even, axis->per_row);
  axis->odd = _mm256_add_epi32 (axis->odd, axis->per_row);
  axis->least[0] += axis->least_per_row;
  axis->least[1] += axis->least_per_row;
}

/* Whole pixels past the least of each half. */
AVX2 static inline __m256i
axis_pixels (const Axis *axis)
{
  const __m256i whole = _mm256_blend_epi16 (_mm256_srli_epi32 (axis->even, 16), axis->odd, 0xaa);
  return _mm256_sub_epi16 (whole, _mm256_shuffle_epi8 (whole, axis->pick_least));
}

AVX2 static inline __m256i
axis_subpixels (const Axis *axis)
{
  const __m256i low = _mm256_blend_epi16 (axis->even, _mm256_slli_epi32 (axis->odd, 16), 0xaa);
  return _mm256_srli_epi16 (low, 16 - PEL_SUBPIXEL_BITS);
}

/* Gathers are slow. Instead each half shuffles its pixel pairs out of all `depth` image rows that
 * it may cross, and each sample keeps the two rows that it lies between. */
AVX2 static inline __m256i
sample_lattice_row (const uint8_t *pixels, ptrdiff_t stride, const Axis *x, const Axis *y,
                    int depth)
{
  const uint8_t *left = pixels + (y->least[0] >> 16) * stride + (x->least[0] >> 16);
  const uint8_t *right = pixels + (y->least[1] >> 16) * stride + (x->least[1] >> 16);
  const __m256i pairs = _mm256_add_epi16 (
      _mm256_mullo_epi16 (axis_pixels (x), _mm256_set1_epi16 (0x0101)), _mm256_set1_epi16 (0x0100));
  const __m256i rows = axis_pixels (y);
  __m256i top = _mm256_shuffle_epi8 (load_halves (left, right), pairs);
  __m256i bottom = _mm256_shuffle_epi8 (load_halves (left + stride, right + stride), pairs);
  for (int i = 2; i < depth; i++) {
    const __m256i next =
        _mm256_shuffle_epi8 (load_halves (left + i * stride, right + i * stride), pairs);
    const __m256i is_lower = _mm256_cmpgt_epi16 (rows, _mm256_set1_epi16 ((int16_t) (i - 2)));
    top = _mm256_blendv_epi8 (top, bottom, is_lower);
    bottom = _mm256_blendv_epi8 (bottom, next, is_lower);
  }
  const __m256i weights /* PEL_SUBPIXELS - x in the low byte, x in the high */
      = _mm256_add_epi16 (_mm256_mullo_epi16 (axis_subpixels (x), _mm256_set1_epi16 (0xff)),
                          _mm256_set1_epi16 (PEL_SUBPIXELS));
  return blend_rows (_mm256_maddubs_epi16 (top, weights), _mm256_maddubs_epi16 (bottom, weights),
                     _mm256_slli_epi16 (axis_subpixels (y), 15 - PEL_SUBPIXEL_BITS));
}

AVX2 static inline void
sample_lattice (PelPatch *out, const uint8_t *pixels, ptrdiff_t stride, const PelLattice *lattice,
                int depth)
{
  Axis x = axis_start (lattice->x, lattice->x_per_column, lattice->x_per_row);
  Axis y = axis_start (lattice->y, lattice->y_per_column, lattice->y_per_row);
  for (int row = 0; row < SIDE; row++) {
    store (&out->at[row * SIDE], sample_lattice_row (pixels, stride, &x, &y, depth));
    axis_advance (&x);
    axis_advance (&y);
  }
}

AVX2 static void
sample_affine (PelPatch *out, const uint8_t *pixels, ptrdiff_t stride, const PelLattice *lattice)
{
  const int depth = 3 + (7 * abs (lattice->y_per_column) >> 16);
  if (abs (lattice->x_per_column) > 2 << 16) /* a half would span more than 16 bytes */
    pel_kernels_plain ()->sample_affine (out, pixels, stride, lattice);
  else if (depth == 3) /* the usual case, unrolled */
    sample_lattice (out, pixels, stride, lattice, 3);
  else
    sample_lattice (out, pixels, stride, lattice, depth);
}

AVX2 static void
differentiate (PelGradientPatch *patch)
{
  const __m256i inner =
      _mm256_setr_epi16 (0, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0);
  for (ptrdiff_t i = 0; i < SIDE * SIDE; i += SIDE * (SIDE - 1)) {
    store (&patch->dx.at[i], _mm256_setzero_si256 ());
    store (&patch->dy.at[i], _mm256_setzero_si256 ());
  }
  for (ptrdiff_t i = SIDE; i < SIDE * (SIDE - 1); i += SIDE) {
    const int16_t *p = &patch->value.at[i];
    store (&patch->dx.at[i], inner & _mm256_sub_epi16 (load (p + 1), load (p - 1)));
    store (&patch->dy.at[i], inner & _mm256_sub_epi16 (load (p + SIDE), load (p - SIDE)));
  }
}

AVX2 static inline __m256i
accumulate (__m256i sum, __m256i a, __m256i b)
{
  return _mm256_add_epi32 (sum, _mm256_madd_epi16 (a, b));
}

AVX2 static inline void
store_four_totals (int32_t out[4], const __m256i sums[4])
{
  const __m256i halves = _mm256_hadd_epi32 (_mm256_hadd_epi32 (sums[0], sums[1]),
                                            _mm256_hadd_epi32 (sums[2], sums[3]));
  _mm_storeu_si128 ((void *) out, _mm_add_epi32 (_mm256_castsi256_si128 (halves),
                                                 _mm256_extracti128_si256 (halves, 1)));
}

AVX2 static void
correlate (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference, const PelPatch *patch)
{
  __m256i column_totals = _mm256_setzero_si256 (), lanes[4] = { 0 };
  for (ptrdiff_t i = 0; i < SIDE * SIDE; i += SIDE) {
    const __m256i row = load (&patch->at[i]);
    column_totals = _mm256_add_epi16 (column_totals, row);
    lanes[0] = accumulate (lanes[0], row, row);
    lanes[1] = accumulate (lanes[1], row, load (&reference->value.at[i]));
    lanes[2] = accumulate (lanes[2], row, load (&reference->dx.at[i]));
    lanes[3] = accumulate (lanes[3], row, load (&reference->dy.at[i]));
  }
  const __m256i total = _mm256_madd_epi16 (column_totals, _mm256_set1_epi16 (1));
  store_four_totals (&sums[PEL_SUM_ONE], (const __m256i[]){ total, total, total, total });
  store_four_totals (&sums[PEL_SUM_SELF], lanes);
}

AVX2 static void
correlate_affine (int32_t sums[PEL_SUM_COUNT], const PelGradientPatch *reference,
                  const PelPatch *patch)
{
  const __m256i x = _mm256_slli_epi16 (
      _mm256_setr_epi16 (-15, -13, -11, -9, -7, -5, -3, -1, 1, 3, 5, 7, 9, 11, 13, 15), 11);
  __m256i y = _mm256_set1_epi16 (-15 * 2048), lanes[4] = { 0 };
  for (ptrdiff_t i = 0; i < SIDE * SIDE; i += SIDE) {
    const __m256i row = load (&patch->at[i]);
    const __m256i dx = load (&reference->dx.at[i]), dy = load (&reference->dy.at[i]);
    lanes[0] = accumulate (lanes[0], row, _mm256_mulhrs_epi16 (dx, x));
    lanes[1] = accumulate (lanes[1], row, _mm256_mulhrs_epi16 (dx, y));
    lanes[2] = accumulate (lanes[2], row, _mm256_mulhrs_epi16 (dy, x));
    lanes[3] = accumulate (lanes[3], row, _mm256_mulhrs_epi16 (dy, y));
    y = _mm256_add_epi16 (y, _mm256_set1_epi16 (2 * 2048));
  }
  store_four_totals (&sums[PEL_SUM_DX_X], lanes);
  correlate (sums, reference, patch);
}

const PelKernels *
pel_kernels_avx2 (void)
{
  static const PelKernels kernels = {
    .name = "avx2",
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
  return __builtin_cpu_supports ("avx2") ? &kernels : NULL;
}

#else

const PelKernels *
pel_kernels_avx2 (void)
{
  return NULL;
}

#endif
