/* The only way by which a source's truth reaches an estimator: the user asked for a true start, or
 * for the truth to stand in for an external pose. */
#pragma once

#include "estimator/estimator.h"
#include "estimator/evaluation/truth.h"

/* For one run of an estimator. Set `truth`, which may be NULL, and zero the rest. */
typedef struct {
  const PelTruth *truth;
  bool has_frame;
  int64_t first_ns;
} PelTruthInputs;

/* Whether one of the source's own samples is to be kept from the estimator. */
bool pel_truth_inputs_replace (const PelTruthInputs *inputs, const PelPriors *priors,
                               const PelSample *sample);
/* Call before the estimator, which has these settings, takes the frame with this stamp. */
void pel_truth_inputs_feed (PelTruthInputs *inputs, const PelSettings *settings,
                            PelEstimator *estimator, int64_t frame_ns);
