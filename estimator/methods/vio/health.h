/* Judges from each frame's evidence whether the pose can be trusted. */
#pragma once

#include "estimator/estimate.h"

/* What one frame's measurements came to. */
typedef struct {
  int passed, refused; /* landmarks and tracks at the gate */
  double nis;
  int nis_dof;
  bool still;
  double imu_gap_s;
} VioEvidence;

typedef struct {
  int64_t time_ns;
  int64_t aided_ns;       /* when the camera last corrected the filter */
  int64_t agreed_ns;      /* when it last was not refusing most corners */
  int64_t imu_whole_ns;   /* when the last IMU gap stops mattering */
  double passed, refused; /* fading sums */
} VioMonitor;

static inline void
vio_evidence_count (VioEvidence *evidence, bool passed)
{
  evidence->passed += passed;
  evidence->refused += !passed;
}

VioMonitor vio_monitor_new (int64_t time_ns);
/* Sets the health and cause of a state whose other fields are filled in. A sound filter refuses
 * 1 - gate_probability of its corners. */
void vio_monitor_judge (VioMonitor *monitor, const VioEvidence *evidence, double gate_probability,
                        PelState *state);
