/* Pairs bare detections with predicted points by the z-test: Z = eᵀ S⁻¹ e must pass a gate, and the
 * likeliest pairs are taken first. Track ids are never read. */
#pragma once

#include "estimator/estimate.h"

typedef struct {
  bool valid; /* false for a point that cannot be seen, so that indices need not be mapped */
  double uv_px[2];
  double S_px2[2][2]; /* the innovation's covariance, measurement noise included */
} PelExpected;

typedef struct {
  int feature; /* its index in the frame; -1 for none */
  double z;
  /* How much less likely, in units of Z, the next pair is that passes the gate and shares this
   * one's point or detection; infinite without one. Near zero or below, the match is a toss-up. */
  double margin;
} PelMatch;

/* Infinite where S is not positive definite. */
double pel_expected_z (const PelExpected *expected, double u_px, double v_px);

/* Writes `count` matches, one to one, and returns how many have a feature. Pairs are ranked by
 * Z + ln det S, so that a vague prediction does not take a sharp one's detection. Rejected features
 * are left out, and so are those marked in `taken`, which may be NULL. nearest_z, which may be NULL
 * too, receives each feature's lowest Z against any prediction: large means something new. */
int pel_associate (const PelExpected *expected, int count, const PelFeatures *features,
                   const bool *taken, double gate_chi2, PelMatch *matches, double *nearest_z);

/* The overlay's record of a feature that was tested against this prediction. */
PelObservation pel_expected_observation (const PelExpected *expected, PelUse use);
