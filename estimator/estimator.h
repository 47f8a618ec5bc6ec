/* The interface that every estimation method stands behind. Deterministic; one thread at a time. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/sample.h"

typedef struct PelEstimator PelEstimator;

/* One row of the method table. Callers use the descriptive fields and the functions below. */
typedef struct {
  const char *name;
  const char *label, *summary; /* untranslated */
  PelInputs inputs;            /* what it cannot run without */
  const PelParamId *params;    /* what it reads, ended by PEL_PARAM_COUNT */
  bool has_likelihood;         /* it makes every choice of measurements through PelLedger */

  /* A method's state is one flat block without pointers, so that copying it is a memcpy. */
  size_t state_size;
  void (*configure) (void *state, const PelSettings *settings); /* first on a zeroed block */
  void (*add_sample) (void *state, const PelSample *sample);
  int64_t (*time_offset_ns) (const void *state);
  void (*add_frame) (void *state, const PelFeatures *features, PelEstimate *estimate);
} PelMethod;

/* The table; index 0 is the default, and NULL comes past the end. */
const PelMethod *pel_method_at (size_t index);
/* The error, in PEL_PARAM_ERROR, lists the valid names. */
const PelMethod *pel_method_find (const char *name, GError **error);
/* True also for the front end's parameters, which every method has. */
bool pel_method_uses (const PelMethod *method, PelParamId id);

PelEstimator *pel_estimator_new (const PelMethod *method, const PelSettings *settings);
PelEstimator *pel_estimator_copy (const PelEstimator *estimator);
void pel_estimator_free (PelEstimator *estimator);

/* New settings act from the next frame. */
void pel_estimator_configure (PelEstimator *estimator, const PelSettings *settings);
/* Records its choices in the script, or replays them, from the next frame. The script is borrowed,
 * may be NULL, and does not pass to copies. */
void pel_estimator_set_script (PelEstimator *estimator, PelScript *script);
/* Takes a finite sample, later than the last of its kind. Ignores kinds that it has no use for. */
void pel_estimator_add_sample (PelEstimator *estimator, const PelSample *sample);
/* Hold a frame back until an IMU sample at or after this time has been added. When none comes,
 * add the frame anyway: the estimator reports the gap. */
int64_t pel_estimator_imu_needed_ns (const PelEstimator *estimator, int64_t frame_time_ns);
/* Takes the next frame and returns its estimate, which is valid until the next call. */
const PelEstimate *pel_estimator_add_frame (PelEstimator *estimator, const PelFeatures *features);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelEstimator, pel_estimator_free)
