/* The float32 loops under the square-root covariance. Rows are 32-byte aligned, and every length
 * is a multiple of PEL_LANES. */
#pragma once

#define PEL_LANES 8
#define PEL_FOLD_BATCH 32

typedef struct {
  /* out = Σ weights[i] rows[i]. `out` may be one of the rows. */
  void (*combine) (float *out, const float *const *rows, const float *weights, int count,
                   int length);
  float (*dot) (const float *a, const float *b, int length);
  /* (a, b) = (c a + s b, c b - s a) */
  void (*rotate) (float *a, float *b, float c, float s, int length);
  /* Copies the 8×8 block at column `from_column` of `from`, transposed, to column `to_column`. */
  void (*transpose) (float *const *to, int to_column, const float *const *from, int from_column);
  /* Householder QR of a triangle stacked on at most PEL_FOLD_BATCH extra rows, which end as zero
   * in columns [first, end). pivots[j] is the triangle's row with its diagonal in column j.
   * fold_upper clears columns from `first` up, and all rows are zero before it. fold_lower clears
   * from `end` down, all rows are zero from there on, and columns before `first` are carried. */
  void (*fold_upper) (float *const *pivots, float *const *extra, int count, int first, int end);
  void (*fold_lower) (float *const *pivots, float *const *extra, int count, int first, int end);
  /* Replaces 8 rows X with X (I + N)⁻¹ diag (scale), where N is strictly lower triangular. */
  void (*solve) (float *const *rows, const float *const *N, const float *scale, int length);
} PelRowKernels;

extern const PelRowKernels pel_row_kernels_plain;
/* Linked on x86-64 only; needs AVX2 and FMA. */
extern const PelRowKernels pel_row_kernels_avx2;

/* The fastest that this processor can run. */
const PelRowKernels *pel_row_kernels (void);

static inline int
pel_round_up_to_lanes (int n)
{
  return (n + PEL_LANES - 1) / PEL_LANES * PEL_LANES;
}
