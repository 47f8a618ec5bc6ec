#include "estimator/math/dense.h"

#include <cblas.h>
#include <lapacke.h>

/* LAPACK is column-major, so our lower triangle is its upper one, and nothing is copied. */
#define TRIANGLE 'U'

/* More threads would only slow matrices this small, and make results vary. */
__attribute__ ((constructor)) static void
use_one_thread (void)
{
  openblas_set_num_threads (1);
}

bool
pel_dense_cholesky (double *A, int n)
{
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++)
      A[i * n + j] = 0;
  return LAPACKE_dpotrf_work (LAPACK_COL_MAJOR, TRIANGLE, n, A, n) == 0 && isfinite (A[n * n - 1]);
}

bool
pel_dense_solve (double *A, double *b, int n)
{
  return LAPACKE_dposv_work (LAPACK_COL_MAJOR, TRIANGLE, n, 1, A, n, b, n) == 0 && isfinite (b[0]);
}

bool
pel_dense_invert (double *A, int n)
{
  if (!pel_dense_cholesky (A, n) || LAPACKE_dpotri_work (LAPACK_COL_MAJOR, TRIANGLE, n, A, n) != 0)
    return false;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      A[j * n + i] = A[i * n + j];
  return true;
}

bool
pel_dense_eigen (double *A, double *values, int n)
{
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++)
      if (!isfinite (A[i * n + j]))
        return false;
  return LAPACKE_dsyev (LAPACK_COL_MAJOR, 'V', TRIANGLE, n, A, n, values) == 0;
}
