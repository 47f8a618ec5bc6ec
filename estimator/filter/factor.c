#include "estimator/filter/factor.h"

#include <glib.h>
#include <string.h>

/* In an update's rows the states start one vector in; column 0 carries the innovation. */
#define SHIFT PEL_LANES

static const PelRow zero_row;

static void
clear_floats (float *values, int count)
{
  memset (values, 0, (size_t) count * sizeof (float));
}

void
pel_sum_store (const PelRowSum *sum, int span, PelRow *out)
{
  pel_row_kernels ()->combine (out->at, sum->rows, sum->weights, sum->count,
                               pel_round_up_to_lanes (span));
}

void
pel_rows_clear (PelRow *rows, int count)
{
  memset (rows, 0, (size_t) count * sizeof (PelRow));
}

double
pel_row_dot (const PelRow *a, const PelRow *b, int span)
{
  return pel_row_kernels ()->dot (a->at, b->at, pel_round_up_to_lanes (span));
}

Mat3
pel_rows_covariance (const PelRow rows[3], int span)
{
  Mat3 P;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j <= i; j++)
      P.m[i][j] = P.m[j][i] = pel_row_dot (&rows[i], &rows[j], span);
  return P;
}

PelRow *
pel_factor_append (PelFactor *factor)
{
  g_assert (factor->count < PEL_FACTOR_MAX_STATES);
  PelRow *row = &factor->L[factor->count++];
  pel_rows_clear (row, 1);
  return row;
}

/* The index of the first non-zero value, or `length`. */
static int
first_non_zero (const float *values, int length)
{
  int i = 0;
  for (; i < length; i += PEL_LANES) {
    guint32 bits[PEL_LANES], any = 0;
    memcpy (bits, values + i, sizeof bits);
    for (int lane = 0; lane < PEL_LANES; lane++)
      any |= bits[lane] << 1; /* without the sign */
    if (any != 0)
      break;
  }
  while (i < length && values[i] == 0)
    i++;
  return i;
}

/* Writes one row per noise to factor->work: its effect on each new state. */
static void
transpose_to_work (PelFactor *factor, const PelRow *const *rows, int count, int noise_count)
{
  const PelRowKernels *kernels = pel_row_kernels ();
  const float *from[PEL_FACTOR_MAX_STATES];
  const int length = pel_round_up_to_lanes (count);
  for (int i = 0; i < length; i++)
    from[i] = i < count ? rows[i]->at : zero_row.at;
  for (int noise = 0; noise < noise_count; noise += PEL_LANES) {
    float *to[PEL_LANES];
    for (int i = 0; i < PEL_LANES; i++)
      to[i] = factor->work[noise + i].at;
    for (int state = 0; state < length; state += PEL_LANES)
      kernels->transpose (to, state, from + state, noise);
  }
}

static void
transpose_from_pivots (PelFactor *factor, float *const *pivots, int count)
{
  const PelRowKernels *kernels = pel_row_kernels ();
  for (int state = 0; state < count; state += PEL_LANES) {
    float *to[PEL_LANES];
    for (int i = 0; i < PEL_LANES; i++) {
      to[i] = factor->L[state + i].at;
      clear_floats (to[i] + state + PEL_LANES, PEL_LANES); /* callers' edits reach this far */
    }
    for (int noise = 0; noise <= state; noise += PEL_LANES)
      kernels->transpose (to, noise, (const float *const *) pivots + noise, state);
  }
  factor->count = count;
}

void
pel_factor_rebuild (PelFactor *factor, const PelRow *const *rows, int count, int span)
{
  g_assert (count <= PEL_FACTOR_MAX_STATES && span <= PEL_FACTOR_COLUMNS);
  const int length = pel_round_up_to_lanes (count), noise_count = pel_round_up_to_lanes (span);
  transpose_to_work (factor, rows, count, noise_count);

  /* A noise that is alone in starting at some state is already a row of the triangle. Only the
   * others need folding in; they are kept in order of where they start. */
  float *pivots[PEL_FACTOR_MAX_STATES] = { NULL }, *extra[PEL_FACTOR_COLUMNS];
  int starts[PEL_FACTOR_COLUMNS], extra_count = 0;
  for (int noise = 0; noise < span; noise++) {
    float *row = factor->work[noise].at;
    const int start = first_non_zero (row, length);
    if (start >= count)
      continue;
    if (pivots[start] == NULL) {
      pivots[start] = row;
      continue;
    }
    int place = extra_count++;
    for (; place > 0 && starts[place - 1] > start; place--) {
      starts[place] = starts[place - 1];
      extra[place] = extra[place - 1];
    }
    starts[place] = start;
    extra[place] = row;
  }
  for (int state = 0, spare = noise_count; state < length; state++)
    if (pivots[state] == NULL) {
      pivots[state] = factor->work[spare++].at;
      clear_floats (pivots[state], length);
    }
  for (int i = 0; i < extra_count; i += PEL_FOLD_BATCH)
    pel_row_kernels ()->fold_upper (pivots, extra + i, MIN (PEL_FOLD_BATCH, extra_count - i),
                                    starts[i], count);
  transpose_from_pivots (factor, pivots, count);
}

/* Turns noises j and j + 1, which are zero before state j, so that (a, b) becomes (length, 0). */
static float
turn_noises (PelRow *noises, int j, float a, float b, int length)
{
  const float norm = sqrtf (a * a + b * b);
  if (b == 0 || norm < 1e-15F)
    return a;
  const int from = j - j % PEL_LANES;
  pel_row_kernels ()->rotate (noises[j].at + from, noises[j + 1].at + from, a / norm, b / norm,
                              length - from);
  return norm;
}

void
pel_factor_add_row (PelFactor *factor, const PelRow *weights, const PelRow *row, int span)
{
  const int count = factor->count, length = pel_round_up_to_lanes (count);
  g_assert (span > 0 && span <= count && count <= length);
  const PelRow *rows[PEL_FACTOR_MAX_STATES];
  float *noises[PEL_FACTOR_MAX_STATES];
  for (int i = 0; i < length; i++) {
    rows[i] = &factor->L[i];
    noises[i] = factor->work[i].at;
  }
  transpose_to_work (factor, rows, count, length);
  /* A rank-one QR update: gather `row` into noise 0, add it there, and sweep back. */
  float gathered = row->at[span - 1];
  for (int j = span - 2; j >= 0; j--)
    gathered = turn_noises (factor->work, j, row->at[j], gathered, length);
  for (int i = 0; i < count; i++)
    factor->work[0].at[i] += gathered * weights->at[i];
  for (int j = 0; j + 1 < span; j++) {
    turn_noises (factor->work, j, factor->work[j].at[j], factor->work[j + 1].at[j], length);
    factor->work[j + 1].at[j] = 0;
  }
  transpose_from_pivots (factor, noises, count);
}

/* With A = H L whitened, the update is L ← L F⁻¹, where F is lower triangular and
 * Fᵀ F = I + Aᵀ A. F comes from a QR of [I; A], which unlike a Cholesky factorisation of the sum
 * keeps its precision when the prior is far wider than the measurements. */

void
pel_factor_update_begin (PelFactor *factor)
{
  factor->batch_count = factor->batch_span = factor->update_span = 0;
  factor->likelihood = (PelLikelihood){ 0 };
}

static void
fold_batch (PelFactor *factor)
{
  const int length = pel_round_up_to_lanes (factor->batch_span);
  for (; factor->update_span < length; factor->update_span++) { /* grow F by rows of I */
    const int j = factor->update_span;
    clear_floats (factor->work[j].at, SHIFT + pel_round_up_to_lanes (j + 1));
    factor->work[j].at[SHIFT + j] = 1;
  }
  float *pivots[SHIFT + PEL_FACTOR_MAX_STATES], *extra[PEL_FOLD_BATCH];
  for (int j = 0; j < length; j++)
    pivots[SHIFT + j] = factor->work[j].at;
  for (int i = 0; i < factor->batch_count; i++)
    extra[i] = factor->batch[i].at;
  /* The fold leaves the batch zero again, apart from column 0: what the states cannot explain. */
  pel_row_kernels ()->fold_lower (pivots, extra, factor->batch_count, SHIFT,
                                  SHIFT + factor->batch_span);
  for (int i = 0; i < factor->batch_count; i++)
    factor->likelihood.nis += (double) extra[i][0] * extra[i][0];
  factor->likelihood.dof += factor->batch_count;
  factor->batch_count = factor->batch_span = 0;
}

void
pel_factor_update_add (PelFactor *factor, const PelRow *row, int span, double innovation)
{
  float *copy = factor->batch[factor->batch_count++].at;
  clear_floats (copy, SHIFT);
  copy[0] = (float) innovation;
  memcpy (copy + SHIFT, row->at, (size_t) span * sizeof (float));
  factor->batch_span = MAX (factor->batch_span, span);
  if (factor->batch_count == PEL_FOLD_BATCH)
    fold_batch (factor);
}

void
pel_factor_update_end (PelFactor *factor, double *correction)
{
  const PelRowKernels *kernels = pel_row_kernels ();
  if (factor->batch_count > 0)
    fold_batch (factor);
  const int length = factor->update_span;

  /* F = diag (1 / scale) (I + N); the correction is the new L times the folded innovations. */
  PelRow scale, folded;
  const float *N[PEL_FACTOR_MAX_STATES];
  for (int j = 0; j < length; j++) {
    float *row = factor->work[j].at + SHIFT;
    folded.at[j] = factor->work[j].at[0];
    factor->likelihood.log_det += 2 * (double) logf (fabsf (row[j])); /* det S = det FᵀF */
    scale.at[j] = 1 / row[j];
    row[j] = 0;
    N[j] = row;
    kernels->combine (row, &N[j], &scale.at[j], 1, pel_round_up_to_lanes (j + 1));
  }
  for (int state = 0; state < factor->count; state += PEL_LANES) {
    float *rows[PEL_LANES];
    for (int i = 0; i < PEL_LANES; i++)
      rows[i] = factor->L[state + i].at;
    const int used = MIN (length, state + PEL_LANES);
    kernels->solve (rows, N, scale.at, used);
    for (int i = 0; i < PEL_LANES && state + i < factor->count; i++)
      correction[state + i] = kernels->dot (rows[i], folded.at, used);
  }
}

double
pel_rows_nis (const PelRow *rows, const double *innovations, int count, int span)
{
  g_assert (count <= PEL_NIS_MAX_ROWS);
  const PelRowKernels *kernels = pel_row_kernels ();
  const int length = pel_round_up_to_lanes (span);
  /* Cholesky of S = I + A Aᵀ with the forward substitution; too small to gain from LAPACK. */
  double C[PEL_NIS_MAX_ROWS][PEL_NIS_MAX_ROWS], y[PEL_NIS_MAX_ROWS], nis = 0;
  for (int j = 0; j < count; j++) {
    y[j] = innovations[j];
    for (int i = j; i < count; i++)
      C[j][i] = kernels->dot (rows[j].at, rows[i].at, length) + (i == j ? 1.0 : 0.0);
  }
  for (int j = 0; j < count; j++) {
    const double inverse = 1 / fmax (C[j][j], 1); /* at least 1, but for rounding */
    nis += y[j] * y[j] * inverse;
    for (int i = j + 1; i < count; i++) {
      const double weight = C[j][i] * inverse;
      y[i] -= weight * y[j];
      for (int k = i; k < count; k++)
        C[i][k] -= weight * C[j][k];
    }
  }
  return nis;
}
