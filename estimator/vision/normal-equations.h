/* Least squares in a handful of unknowns, where a LAPACK call would cost more than the work. */
#pragma once

#include <stdbool.h>

#define PEL_MAX_UNKNOWNS 6

/* Replaces the lower triangle of the leading n×n block by L and D of L D Lᵀ, with D inverted.
 * Returns false unless the block is positive definite. */
static inline bool
pel_normal_factor (double a[PEL_MAX_UNKNOWNS][PEL_MAX_UNKNOWNS], int n)
{
  for (int j = 0; j < n; j++) {
    if (!(a[j][j] > 0))
      return false;
    a[j][j] = 1 / a[j][j];
    for (int i = n - 1; i > j; i--) {
      const double multiplier = a[i][j] * a[j][j];
      for (int k = j + 1; k <= i; k++)
        a[i][k] -= multiplier * a[k][j];
      a[i][j] = multiplier;
    }
  }
  return true;
}

/* Replaces the right-hand side `x` by the solution. */
static inline void
pel_normal_solve (const double factor[PEL_MAX_UNKNOWNS][PEL_MAX_UNKNOWNS], int n, double *x)
{
  for (int i = 1; i < n; i++)
    for (int k = 0; k < i; k++)
      x[i] -= factor[i][k] * x[k];
  for (int i = n - 1; i >= 0; i--) {
    x[i] *= factor[i][i];
    for (int k = i + 1; k < n; k++)
      x[i] -= factor[k][i] * x[k];
  }
}
