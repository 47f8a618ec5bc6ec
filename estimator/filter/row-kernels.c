/* Compiled twice: for the baseline processor, and with PEL_BUILD_AVX2. The compiler's vector type
 * becomes SSE2, NEON or AVX2. */
#include "estimator/filter/row-kernels.h"

#include <math.h>
#include <stdbool.h>

typedef float Lanes __attribute__ ((vector_size (PEL_LANES * sizeof (float)), may_alias));
#define AT(pointer) (*(Lanes *) (pointer))
#define INLINE static inline __attribute__ ((always_inline))

/* Vectors in flight per row: enough to hide the latency of a multiply-add. */
#define WIDE 4
/* Squared lengths below this are rounding, and would turn denormal, which is slow. */
#define NEGLIGIBLE 1e-30F

INLINE void
combine_at (float *out, const float *const *rows, const float *weights, int count, int column,
            int width)
{
  Lanes sum[WIDE] = { 0 };
  for (int i = 0; i < count; i++)
    for (int w = 0; w < width; w++)
      sum[w] += weights[i] * (&AT (rows[i] + column))[w];
  Lanes *to = (Lanes *) (out + column);
  for (int w = 0; w < width; w++)
    to[w] = sum[w];
}

static void
combine (float *out, const float *const *rows, const float *weights, int count, int length)
{
  int column = 0;
  for (; column + WIDE * PEL_LANES <= length; column += WIDE * PEL_LANES)
    combine_at (out, rows, weights, count, column, WIDE);
  for (; column < length; column += PEL_LANES)
    combine_at (out, rows, weights, count, column, 1);
}

static float
dot (const float *a, const float *b, int length)
{
  Lanes sum = { 0 };
  for (int column = 0; column < length; column += PEL_LANES)
    sum += AT (a + column) * AT (b + column);
  return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

static void
rotate (float *a, float *b, float c, float s, int length)
{
  for (int column = 0; column < length; column += PEL_LANES) {
    const Lanes x = AT (a + column), y = AT (b + column);
    AT (a + column) = c * x + s * y;
    AT (b + column) = c * y - s * x;
  }
}

static void
transpose (float *const *to, int to_column, const float *const *from, int from_column)
{
  Lanes a[PEL_LANES], b[PEL_LANES];
  for (int i = 0; i < PEL_LANES; i++)
    a[i] = AT (from[i] + from_column);
  for (int i = 0; i < PEL_LANES; i += 2) { /* swap ever larger off-diagonal blocks */
    b[i] = __builtin_shufflevector (a[i], a[i + 1], 0, 8, 2, 10, 4, 12, 6, 14);
    b[i + 1] = __builtin_shufflevector (a[i], a[i + 1], 1, 9, 3, 11, 5, 13, 7, 15);
  }
  for (int pair = 0; pair < 4; pair++) {
    const int i = pair + (pair & 2);
    a[i] = __builtin_shufflevector (b[i], b[i + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    a[i + 2] = __builtin_shufflevector (b[i], b[i + 2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
  for (int i = 0; i < 4; i++) {
    AT (to[i] + to_column) = __builtin_shufflevector (a[i], a[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    AT (to[i + 4] + to_column) =
        __builtin_shufflevector (a[i], a[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  }
}

/* The reflection I - tau u uᵀ, where u = (head, tail). */
typedef struct {
  float head, tau;
  float tail[PEL_FOLD_BATCH];
} Reflection;

INLINE void
reflect_at (const Reflection *h, float *pivot, float *const *extra, int count, int column,
            int width)
{
  Lanes sum[WIDE], *top = (Lanes *) (pivot + column);
  for (int w = 0; w < width; w++)
    sum[w] = h->head * top[w];
  for (int i = 0; i < count; i++)
    for (int w = 0; w < width; w++)
      sum[w] += h->tail[i] * (&AT (extra[i] + column))[w];
  for (int w = 0; w < width; w++) {
    sum[w] *= h->tau;
    top[w] -= h->head * sum[w];
  }
  for (int i = 0; i < count; i++) {
    Lanes *row = &AT (extra[i] + column);
    const float weight = h->tail[i];
    for (int w = 0; w < width; w++)
      row[w] -= weight * sum[w];
  }
}

/* Clears column j of the extra rows, acting on columns [from, to). */
INLINE void
clear_column (float *pivot, float *const *extra, int count, int j, int from, int to)
{
  Reflection h;
  float tail2 = 0;
  for (int i = 0; i < count; i++) {
    h.tail[i] = extra[i][j];
    tail2 += h.tail[i] * h.tail[i];
  }
  if (tail2 > NEGLIGIBLE) {
    const float norm = copysignf (sqrtf (pivot[j] * pivot[j] + tail2), pivot[j]);
    h.head = pivot[j] + norm;
    h.tau = 1 / (norm * h.head);
    for (; from + WIDE * PEL_LANES <= to; from += WIDE * PEL_LANES)
      reflect_at (&h, pivot, extra, count, from, WIDE);
    if (from + 2 * PEL_LANES <= to) {
      reflect_at (&h, pivot, extra, count, from, 2);
      from += 2 * PEL_LANES;
    }
    if (from < to)
      reflect_at (&h, pivot, extra, count, from, 1);
  }
  /* Whole-vector stores: a scalar store would stall the vector load that follows it. */
  typedef int Mask __attribute__ ((vector_size (sizeof (Lanes))));
  const Mask keep = (Mask){ 0, 1, 2, 3, 4, 5, 6, 7 } != j % PEL_LANES;
  for (int i = 0; i < count; i++) {
    Lanes *block = &AT (extra[i] + j - j % PEL_LANES);
    *block = (Lanes) ((Mask) *block & keep);
  }
}

static void
fold_upper (float *const *pivots, float *const *extra, int count, int first, int end)
{
  for (int j = first; j < end; j++)
    clear_column (pivots[j], extra, count, j, j - j % PEL_LANES, pel_round_up_to_lanes (end));
}

static void
fold_lower (float *const *pivots, float *const *extra, int count, int first, int end)
{
  for (int j = end - 1; j >= first; j--)
    clear_column (pivots[j], extra, count, j, 0, pel_round_up_to_lanes (j + 1));
}

static void
solve (float *const *rows, const float *const *N, const float *scale, int length)
{
  for (int block = length - PEL_LANES; block >= 0; block -= PEL_LANES) {
    Lanes x[PEL_LANES];
    for (int r = 0; r < PEL_LANES; r++)
      x[r] = AT (rows[r] + block);
    for (int j = block + PEL_LANES; j < length; j++) {
      const Lanes n = AT (N[j] + block);
      for (int r = 0; r < PEL_LANES; r++)
        x[r] -= rows[r][j] * n;
    }
#pragma GCC unroll 8
    for (int j = PEL_LANES - 1; j > 0; j--) {
      const Lanes n = AT (N[block + j] + block);
      for (int r = 0; r < PEL_LANES; r++)
        x[r] -= x[r][j] * n;
    }
    for (int r = 0; r < PEL_LANES; r++)
      AT (rows[r] + block) = x[r];
  }
  for (int r = 0; r < PEL_LANES; r++)
    for (int column = 0; column < length; column += PEL_LANES)
      AT (rows[r] + column) *= AT (scale + column);
}

#ifdef PEL_BUILD_AVX2
const PelRowKernels pel_row_kernels_avx2 = { combine,    dot,        rotate, transpose,
                                             fold_upper, fold_lower, solve };
#else
const PelRowKernels pel_row_kernels_plain = { combine,    dot,        rotate, transpose,
                                              fold_upper, fold_lower, solve };

const PelRowKernels *
pel_row_kernels (void)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma"))
    return &pel_row_kernels_avx2;
#endif
  return &pel_row_kernels_plain;
}
#endif
