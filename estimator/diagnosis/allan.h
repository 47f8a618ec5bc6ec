/* An IMU's noise, from the Allan deviation of a recording made at rest. */
#pragma once

#include "estimator/sample.h"
#include "estimator/settings.h"

/* Averaging times: two per octave. */
#define PEL_ALLAN_POINTS 50

typedef struct PelAllan PelAllan;

typedef struct {
  double deviation[PEL_ALLAN_POINTS][3]; /* by averaging time and axis, in the sensor's unit */
  /* The mean over the axes of the fit σ² = noise² / τ + floor² + walk² τ / 3. */
  double noise, walk;
  bool has_walk; /* else the curve never turned upwards, and `walk` is only an upper bound */
  bool at_rest;
} PelAllanCurve;

typedef struct {
  double duration_s, rate_hz;
  int point_count; /* zero when there are too few samples */
  double tau_s[PEL_ALLAN_POINTS];
  PelAllanCurve gyro, accel;
} PelAllanResult;

/* Its memory does not grow with the recording. */
PelAllan *pel_allan_new (void);
void pel_allan_free (PelAllan *allan);
/* Samples are taken to be evenly spaced. */
void pel_allan_add (PelAllan *allan, int64_t time_ns, const PelImu *imu);
void pel_allan_finish (const PelAllan *allan, PelAllanResult *result);

/* Copies into the calibration the figures that were measured, and lets them replace any tuning. */
void pel_allan_apply (const PelAllanResult *result, PelSettings *settings);
/* What the user should know about the result, translated; NULL if it is complete. */
const char *pel_allan_caveat (const PelAllanResult *result);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelAllan, pel_allan_free)
