/* A dense covariance in double precision, for filters that are written in covariance form. The
 * method keeps the mean, and applies `correction` to it.
 *
 * Every model is linear in a few of the states. An EKF fills it from Jacobians, and a UKF gets it
 * from pel_unscented_model, so both share the rest. */
#pragma once

#include "estimator/likelihood.h"
#include "estimator/math/vec.h"

#define PEL_KALMAN_MAX_STATES 400
#define PEL_MODEL_MAX_INPUTS 40
#define PEL_MODEL_MAX_OUTPUTS 32

/* A zeroed block is empty. */
typedef struct {
  int count;
  /* The estimate of the errors, summed over the updates since it was last taken. */
  double correction[PEL_KALMAN_MAX_STATES];
  double P[PEL_KALMAN_MAX_STATES][PEL_KALMAN_MAX_STATES];
} PelKalman;

/* output error = A × (errors of the states in `inputs`) + noise */
typedef struct {
  int input_count, output_count;
  int inputs[PEL_MODEL_MAX_INPUTS];
  double A[PEL_MODEL_MAX_OUTPUTS][PEL_MODEL_MAX_INPUTS];
  double noise[PEL_MODEL_MAX_OUTPUTS][PEL_MODEL_MAX_OUTPUTS]; /* its covariance */
} PelModel;

/* Starts a model without inputs or noise. Quicker than zeroing the whole struct. */
void pel_model_init (PelModel *model, int output_count);
/* Adds consecutive states as inputs, with zero columns, and returns the first of these. */
int pel_model_add_inputs (PelModel *model, int first_state, int count);
void pel_model_set_block (PelModel *model, int row, int column, Mat3 block);

/* Adds an independent state at the end, and returns its index. */
int pel_kalman_append_prior (PelKalman *kalman, double sigma);
/* Replaces the states from `first` on with the model's outputs, cross-covariances included. With
 * first == count it appends them. This is propagation, cloning, augmentation and composition. */
void pel_kalman_transform (PelKalman *kalman, const PelModel *model, int first);
void pel_kalman_remove (PelKalman *kalman, int first, int count);
Mat3 pel_kalman_block (const PelKalman *kalman, int row, int column);

/* The covariance of the model's outputs, A P Aᵀ + noise: output_count squared, row-major. */
void pel_kalman_output_covariance (const PelKalman *kalman, const PelModel *model, double *S);
/* The squared Mahalanobis length of an innovation; infinite if its covariance is singular. Here and
 * below, innovations are against the method's mean, and the pending correction is allowed for. */
double pel_kalman_nis (const PelKalman *kalman, const PelModel *model, const double *innovation);
/* Updates if the NIS is below the gate. `nis` may be NULL. Updating with one measurement after
 * another equals one joint update. */
bool pel_kalman_update (PelKalman *kalman, const PelModel *model, const double *innovation,
                        double gate_chi2, double *nis);
/* The same, with the gate's verdict passed through the ledger, and the innovation counted in it. */
bool pel_kalman_update_scored (PelKalman *kalman, const PelModel *model, const double *innovation,
                               double gate_chi2, double *nis, PelLedger *ledger);
/* Copies out the pending correction, `count` values, and zeroes it. */
void pel_kalman_take_correction (PelKalman *kalman, double *correction);

/* Evaluates a nonlinear model with the given errors added to the mean of its inputs. Outputs on a
 * manifold are given as differences from a fixed reference. Returns false outside its domain. */
typedef bool (*PelSigmaFunc) (const double *errors, double *outputs, void *data);

/* The unscented transform over the model's inputs alone, whose other states only follow linearly.
 * Writes the outputs' mean and A, and adds the scatter that A does not explain to the noise. There
 * must be no pending correction. Returns false if some sigma point is outside the domain. */
bool pel_unscented_model (const PelKalman *kalman, PelSigmaFunc function, void *data,
                          PelModel *model, double *mean);
