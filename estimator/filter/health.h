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
} PelEvidence;

typedef struct {
  int64_t time_ns;
  int64_t aided_ns;       /* when the camera last corrected the filter */
  int64_t agreed_ns;      /* when it last was not refusing most corners */
  int64_t imu_whole_ns;   /* when the last IMU gap stops mattering */
  double passed, refused; /* fading sums */
  /* Beyond these the estimate has run away. A method may widen them. */
  double max_velocity_sigma_mps, max_gyro_bias_radps, max_accel_bias_mps2;
  int min_corners; /* with fewer, the pose is doubtful */
} PelMonitor;

static inline void
pel_evidence_count (PelEvidence *evidence, bool passed)
{
  evidence->passed += passed;
  evidence->refused += !passed;
}

PelMonitor pel_monitor_new (int64_t time_ns);
/* Sets the health and cause of a state whose other fields are filled in. A sound filter refuses
 * 1 - gate_probability of its corners. */
void pel_monitor_judge (PelMonitor *monitor, const PelEvidence *evidence, double gate_probability,
                        PelState *state);
