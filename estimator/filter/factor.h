/* A covariance held as its lower-triangular square root in float32: P = L Lᵀ.
 *
 * Read row i of L as the error of state i, written as a sum of independent unit noises, one per
 * column. Any linear function of the errors is then a "row" too, made by the same combination of
 * L's rows, and a covariance is the dot product of two rows. P may be singular. */
#pragma once

#include "estimator/filter/row-kernels.h"
#include "estimator/likelihood.h"
#include "estimator/math/vec.h"

#define PEL_FACTOR_MAX_STATES 472
/* Columns past the states hold new noises until the next pel_factor_rebuild. */
#define PEL_FACTOR_COLUMNS (PEL_FACTOR_MAX_STATES + 48)

typedef struct {
  _Alignas(32) float at[PEL_FACTOR_COLUMNS];
} PelRow;

/* A zeroed block is an empty factor. */
typedef struct {
  PelRow L[PEL_FACTOR_MAX_STATES];
  int count;
  PelLikelihood likelihood; /* of the last update's innovations together, as they were scaled */

  /* Work space. */
  int batch_count, batch_span, update_span;
  PelRow batch[PEL_FOLD_BATCH];
  PelRow work[PEL_FACTOR_COLUMNS + PEL_FACTOR_MAX_STATES];
} PelFactor;

/* A weighted sum of rows, being collected. Start it with pel_sum_clear. */
#define PEL_SUM_MAX_TERMS 48
typedef struct {
  int count;
  const float *rows[PEL_SUM_MAX_TERMS];
  float weights[PEL_SUM_MAX_TERMS];
} PelRowSum;

static inline void
pel_sum_clear (PelRowSum *sum)
{
  sum->count = 0;
}

static inline void
pel_sum_add (PelRowSum *sum, const PelRow *row, double weight)
{
  sum->rows[sum->count] = row->at;
  sum->weights[sum->count++] = (float) weight;
}

static inline void
pel_sum_add3 (PelRowSum *sum, const PelRow rows[3], Vec3 weights)
{
  pel_sum_add (sum, &rows[0], weights.x);
  pel_sum_add (sum, &rows[1], weights.y);
  pel_sum_add (sum, &rows[2], weights.z);
}

/* Sums the first `span` columns, past which the terms must be zero, and leaves the rest of `out`
 * as it was. `out` may be one of the terms. */
void pel_sum_store (const PelRowSum *sum, int span, PelRow *out);
void pel_rows_clear (PelRow *rows, int count);
double pel_row_dot (const PelRow *a, const PelRow *b, int span);
Mat3 pel_rows_covariance (const PelRow rows[3], int span);

/* The covariance of three consecutive states. */
static inline Mat3
pel_factor_covariance (const PelFactor *factor, int first)
{
  return pel_rows_covariance (&factor->L[first], first + 3);
}

/* Adds a state at the end and returns its row, zeroed. Fill it up to the diagonal. */
PelRow *pel_factor_append (PelFactor *factor);

/* Makes `rows` the new states, with one QR. This is propagation, cloning, reordering and
 * marginalisation at once. The rows may be L's own, and are zero from `span` on. It is quick when
 * most of L's rows keep their order. */
void pel_factor_rebuild (PelFactor *factor, const PelRow *const *rows, int count, int span);

/* Adds weights->at[i] times `row` to every state i, and makes L triangular again. */
void pel_factor_add_row (PelFactor *factor, const PelRow *weights, const PelRow *row, int span);

/* One Kalman update with any number of scalar measurements. Each is given as the row H L and the
 * innovation, both divided by the measurement's standard deviation. L keeps its prior value until
 * the update ends, and states may be appended meanwhile. */
void pel_factor_update_begin (PelFactor *factor);
void pel_factor_update_add (PelFactor *factor, const PelRow *row, int span, double innovation);
/* Writes factor->count corrections. */
void pel_factor_update_end (PelFactor *factor, double *correction);

/* The normalised innovation squared of measurements scaled as above. */
#define PEL_NIS_MAX_ROWS 48
double pel_rows_nis (const PelRow *rows, const double *innovations, int count, int span);
