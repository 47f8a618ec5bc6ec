#include "estimator/math/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>

/* LAPACK is column-major, so our lower triangle is its upper one, and nothing is copied. */
#define TRIANGLE 'U'

/* Up to this size a plain factorisation is the quicker, and it needs no lock. */
#define SMALL_CHOLESKY 40

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

void
pel_dense_lock (void)
{
  pthread_mutex_lock (&library_lock);
}

void
pel_dense_unlock (void)
{
  pthread_mutex_unlock (&library_lock);
}

/* More threads would only slow matrices this small, and make results vary. */
__attribute__ ((constructor)) static void
use_one_thread (void)
{
  openblas_set_num_threads (1);
}

static bool
small_cholesky (double *A, int n)
{
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++) {
      double rest = A[i * n + j];
      for (int k = 0; k < j; k++)
        rest -= A[i * n + k] * A[j * n + k];
      if (j == i && !(rest > 0 && isfinite (rest)))
        return false;
      A[i * n + j] = j == i ? sqrt (rest) : rest / A[j * n + j];
    }
  return true;
}

bool
pel_dense_cholesky (double *A, int n)
{
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++)
      A[i * n + j] = 0;
  if (n <= SMALL_CHOLESKY)
    return small_cholesky (A, n);
  pel_dense_lock ();
  const int info = LAPACKE_dpotrf_work (LAPACK_COL_MAJOR, TRIANGLE, n, A, n);
  pel_dense_unlock ();
  return info == 0 && isfinite (A[n * n - 1]);
}

bool
pel_dense_solve (double *A, double *b, int n)
{
  pel_dense_lock ();
  const int info = LAPACKE_dposv_work (LAPACK_COL_MAJOR, TRIANGLE, n, 1, A, n, b, n);
  pel_dense_unlock ();
  return info == 0 && isfinite (b[0]);
}

bool
pel_dense_invert (double *A, int n)
{
  if (!pel_dense_cholesky (A, n))
    return false;
  pel_dense_lock ();
  const int info = LAPACKE_dpotri_work (LAPACK_COL_MAJOR, TRIANGLE, n, A, n);
  pel_dense_unlock ();
  if (info != 0)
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
  pel_dense_lock ();
  const int info = LAPACKE_dsyev (LAPACK_COL_MAJOR, 'V', TRIANGLE, n, A, n, values);
  pel_dense_unlock ();
  return info == 0;
}
