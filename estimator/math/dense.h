/* Dense symmetric problems in double precision, on LAPACK. Matrices are n×n and row-major, and
 * only their lower triangles are read. Each function returns false if it fails, as for a matrix
 * that is not positive definite, and its outputs are then unspecified. */
#pragma once

#include "estimator/math/vec.h"

/* OpenBLAS's serial build hands one work buffer to two threads, which silently corrupts results.
 * Hold this around any direct call to LAPACK, or to BLAS above level 1. The rest here take it. */
void pel_dense_lock (void);
void pel_dense_unlock (void);

/* Replaces A with the lower-triangular L for which A = L Lᵀ, and zeroes the rest. */
bool pel_dense_cholesky (double *A, int n);
/* Solves A x = b in place, and replaces the lower triangle of A with its Cholesky factor. */
bool pel_dense_solve (double *A, double *b, int n);
/* Replaces A with its whole inverse. */
bool pel_dense_invert (double *A, int n);
/* Eigenvalues in rising order; row i of A becomes the unit eigenvector of values[i]. */
bool pel_dense_eigen (double *A, double *values, int n);
