#include "estimator/filter/kalman.h"

#include "estimator/math/dense.h"

#include <cblas.h>
#include <glib.h>
#include <string.h>

/* Sigma points lie √3 standard deviations out, which matches a Gaussian's fourth moment. */
#define SIGMA_SPREAD2 3.0

typedef double Rows[PEL_MODEL_MAX_OUTPUTS][PEL_KALMAN_MAX_STATES];

void
pel_model_init (PelModel *model, int output_count)
{
  g_assert (output_count <= PEL_MODEL_MAX_OUTPUTS);
  model->input_count = 0;
  model->output_count = output_count;
  memset (model->A, 0, (size_t) output_count * sizeof model->A[0]);
  memset (model->noise, 0, (size_t) output_count * sizeof model->noise[0]);
}

int
pel_model_add_inputs (PelModel *model, int first_state, int count)
{
  g_assert (model->input_count + count <= PEL_MODEL_MAX_INPUTS);
  for (int i = 0; i < count; i++)
    model->inputs[model->input_count++] = first_state + i;
  return model->input_count - count;
}

void
pel_model_set_block (PelModel *model, int row, int column, Mat3 block)
{
  for (int i = 0; i < 3; i++)
    vec3_store (&model->A[row + i][column], mat3_row (block, i));
}

int
pel_kalman_append_prior (PelKalman *kalman, double sigma)
{
  PelModel model;
  pel_model_init (&model, 1);
  model.noise[0][0] = sigma * sigma;
  pel_kalman_transform (kalman, &model, kalman->count);
  return kalman->count - 1;
}

/* AP = A P: the outputs' covariance with every state. */
static void
cross_covariance (const PelKalman *kalman, const PelModel *model, Rows AP)
{
  const int n = kalman->count;
  for (int i = 0; i < model->output_count; i++) {
    double *restrict row = memset (AP[i], 0, (size_t) n * sizeof (double));
    for (int k = 0; k < model->input_count; k++) {
      const double weight = model->A[i][k], *from = kalman->P[model->inputs[k]];
      if (weight != 0)
        for (int j = 0; j < n; j++)
          row[j] += weight * from[j];
    }
  }
}

/* Row i of A, applied to a vector over all the states. */
static double
apply_row (const PelModel *model, int i, const double *by_state)
{
  double sum = 0;
  for (int k = 0; k < model->input_count; k++)
    sum += model->A[i][k] * by_state[model->inputs[k]];
  return sum;
}

void
pel_kalman_transform (PelKalman *kalman, const PelModel *model, int first)
{
  const int n = kalman->count, m = model->output_count;
  g_assert (first <= n && first + m <= PEL_KALMAN_MAX_STATES);
  Rows AP;
  double corrections[PEL_MODEL_MAX_OUTPUTS];
  cross_covariance (kalman, model, AP);
  for (int i = 0; i < m; i++)
    corrections[i] = apply_row (model, i, kalman->correction);
  for (int i = 0; i < m; i++) {
    kalman->correction[first + i] = corrections[i];
    for (int j = 0; j < n; j++)
      kalman->P[first + i][j] = kalman->P[j][first + i] = AP[i][j];
  }
  for (int i = 0; i < m; i++)
    for (int j = 0; j <= i; j++)
      kalman->P[first + i][first + j] = kalman->P[first + j][first + i] =
          apply_row (model, j, AP[i]) + model->noise[i][j];
  kalman->count = MAX (n, first + m);
}

void
pel_kalman_remove (PelKalman *kalman, int first, int count)
{
  kalman->count -= count;
  const size_t head = (size_t) first * sizeof (double);
  const size_t tail = (size_t) (kalman->count - first) * sizeof (double);
  memmove (&kalman->correction[first], &kalman->correction[first + count], tail);
  for (int i = 0; i < kalman->count; i++) {
    const double *from = kalman->P[i < first ? i : i + count];
    memmove (kalman->P[i], from, head);
    memmove (&kalman->P[i][first], from + first + count, tail);
  }
}

Mat3
pel_kalman_block (const PelKalman *kalman, int row, int column)
{
  Mat3 block;
  for (int i = 0; i < 3; i++)
    vec3_store (block.m[i], vec3_load (&kalman->P[row + i][column]));
  return block;
}

void
pel_kalman_output_covariance (const PelKalman *kalman, const PelModel *model, double *S)
{
  const int m = model->output_count;
  for (int i = 0; i < m; i++) {
    double AP[PEL_KALMAN_MAX_STATES];
    for (int k = 0; k < model->input_count; k++)
      AP[model->inputs[k]] = apply_row (model, i, kalman->P[model->inputs[k]]);
    for (int j = 0; j <= i; j++)
      S[i * m + j] = S[j * m + i] = apply_row (model, j, AP) + model->noise[i][j];
  }
}

/* Factors the innovation's covariance as C Cᵀ, writes C⁻¹ times the innovation, and returns the
 * NIS. */
static double
whiten (const PelKalman *kalman, const PelModel *model, const double *innovation, double *C,
        double *whitened)
{
  const int m = model->output_count;
  pel_kalman_output_covariance (kalman, model, C);
  if (!pel_dense_cholesky (C, m))
    return INFINITY;
  double nis = 0;
  for (int i = 0; i < m; i++) {
    whitened[i] = innovation[i] - apply_row (model, i, kalman->correction);
    for (int j = 0; j < i; j++)
      whitened[i] -= C[i * m + j] * whitened[j];
    whitened[i] /= C[i * m + i];
    nis += whitened[i] * whitened[i];
  }
  return isnan (nis) ? INFINITY : nis;
}

double
pel_kalman_nis (const PelKalman *kalman, const PelModel *model, const double *innovation)
{
  double C[PEL_MODEL_MAX_OUTPUTS * PEL_MODEL_MAX_OUTPUTS], whitened[PEL_MODEL_MAX_OUTPUTS];
  return whiten (kalman, model, innovation, C, whitened);
}

bool
pel_kalman_update (PelKalman *kalman, const PelModel *model, const double *innovation,
                   double gate_chi2, double *nis)
{
  return pel_kalman_update_scored (kalman, model, innovation, gate_chi2, nis, &(PelLedger){ 0 });
}

bool
pel_kalman_update_scored (PelKalman *kalman, const PelModel *model, const double *innovation,
                          double gate_chi2, double *nis, PelLedger *ledger)
{
  const int n = kalman->count, m = model->output_count;
  double C[PEL_MODEL_MAX_OUTPUTS * PEL_MODEL_MAX_OUTPUTS], whitened[PEL_MODEL_MAX_OUTPUTS] = { 0 };
  const double length2 = whiten (kalman, model, innovation, C, whitened);
  if (nis != NULL)
    *nis = length2;
  if (!pel_ledger_allow (ledger, isfinite (length2), length2 < gate_chi2))
    return false;
  pel_likelihood_add (&ledger->likelihood, (PelLikelihood){ .nis = length2, .dof = m });
  for (int i = 0; i < m; i++)
    ledger->likelihood.log_det += 2 * log (C[i * m + i]);

  /* With W = C⁻¹ A P, the correction is Wᵀ whitened and P loses Wᵀ W. */
  Rows W;
  cross_covariance (kalman, model, W);
  for (int i = 0; i < m; i++) {
    for (int j = 0; j < i; j++)
      cblas_daxpy (n, -C[i * m + j], W[j], 1, W[i], 1);
    cblas_dscal (n, 1 / C[i * m + i], W[i], 1);
    cblas_daxpy (n, whitened[i], W[i], 1, kalman->correction, 1);
  }
  /* Level 1 only, so that filters on several threads need not wait for pel_dense_lock. */
  for (int row = 0; row < n; row++)
    for (int i = 0; i < m; i++)
      cblas_daxpy (n, -W[i][row], W[i], 1, kalman->P[row], 1);
  return true;
}

void
pel_kalman_take_correction (PelKalman *kalman, double *correction)
{
  memcpy (correction, kalman->correction, (size_t) kalman->count * sizeof (double));
  memset (kalman->correction, 0, sizeof kalman->correction);
}

/* The Cholesky factor of the inputs' covariance, transposed: row j is one noise's effect. A state
 * that the earlier ones determine, such as a fresh clone, gets a zero row. */
static void
factor_inputs (const PelKalman *kalman, const PelModel *model, double U[][PEL_MODEL_MAX_INPUTS])
{
  const int n = model->input_count;
  for (int j = 0; j < n; j++) {
    const double *P = kalman->P[model->inputs[j]];
    for (int i = 0; i < n; i++)
      U[j][i] = i < j ? 0 : P[model->inputs[i]];
    for (int k = 0; k < j; k++)
      for (int i = j; i < n; i++)
        U[j][i] -= U[k][j] * U[k][i];
    const double scale = U[j][j] > 1e-13 * P[model->inputs[j]] ? 1 / sqrt (U[j][j]) : 0;
    for (int i = j; i < n; i++)
      U[j][i] *= scale;
  }
}

bool
pel_unscented_model (const PelKalman *kalman, PelSigmaFunc function, void *data, PelModel *model,
                     double *mean)
{
  const int n = model->input_count, m = model->output_count;
  const double spread = sqrt (SIGMA_SPREAD2);
  g_assert (n >= 0 && n <= PEL_MODEL_MAX_INPUTS);
  double U[PEL_MODEL_MAX_INPUTS][PEL_MODEL_MAX_INPUTS] = { { 0 } },
         errors[PEL_MODEL_MAX_INPUTS] = { 0 };
  double centre[PEL_MODEL_MAX_OUTPUTS], sides[2][PEL_MODEL_MAX_OUTPUTS];
  factor_inputs (kalman, model, U);
  if (!function (errors, centre, data))
    return false;
  memcpy (mean, centre, (size_t) m * sizeof (double));

  for (int j = n - 1; j >= 0; j--) {
    for (int i = 0; i < m; i++)
      model->A[i][j] = 0;
    if (U[j][j] == 0)
      continue;
    for (int side = 0; side < 2; side++) {
      for (int i = 0; i < n; i++)
        errors[i] = (side == 0 ? spread : -spread) * U[j][i];
      if (!function (errors, sides[side], data))
        return false;
    }
    /* The odd part of the pair is the slope along this noise; the even part is curvature. Its
     * scatter is taken about the centre point, which keeps the noise positive. */
    double bend[PEL_MODEL_MAX_OUTPUTS];
    for (int i = 0; i < m; i++) {
      double slope = (sides[0][i] - sides[1][i]) / (2 * spread);
      for (int k = j + 1; k < n; k++)
        slope -= model->A[i][k] * U[j][k];
      model->A[i][j] = slope / U[j][j];
      bend[i] = (sides[0][i] + sides[1][i]) / 2 - centre[i];
      mean[i] += bend[i] / SIGMA_SPREAD2;
    }
    for (int i = 0; i < m; i++)
      for (int k = 0; k < m; k++)
        model->noise[i][k] += bend[i] * bend[k] / SIGMA_SPREAD2;
  }
  return true;
}
