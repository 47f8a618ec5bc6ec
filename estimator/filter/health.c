#include "estimator/filter/health.h"

#include "estimator/filter/inertial.h"

#define MEMORY_S 0.5
#define MIN_CORNERS 10
#define MIN_AIDING_MEASUREMENTS 3.0
/* Shares of the corners that a sound filter would accept. */
#define DEGRADED_BELOW_SHARE 0.65
#define FAILING_BELOW_SHARE 0.45
#define LOST_AFTER_FAILING_S 1.5
#define DEGRADED_AFTER_UNAIDED_S 1.0
#define LOST_AFTER_UNAIDED_S 4.0
/* The velocity is doubtful when its standard deviation exceeds both of these. */
#define DOUBTFUL_VELOCITY_SIGMA_MPS 0.5
#define DOUBTFUL_VELOCITY_SHARE 0.3
#define MAX_VELOCITY_SIGMA_MPS 10.0
#define MAX_SPEED_MPS 150.0
#define MAX_GYRO_BIAS_RADPS 0.5
#define MAX_ACCEL_BIAS_MPS2 2.0

PelMonitor
pel_monitor_new (int64_t time_ns)
{
  return (PelMonitor){ .time_ns = time_ns,
                       .aided_ns = time_ns,
                       .agreed_ns = time_ns,
                       .imu_whole_ns = time_ns,
                       .max_velocity_sigma_mps = MAX_VELOCITY_SIGMA_MPS,
                       .max_gyro_bias_radps = MAX_GYRO_BIAS_RADPS,
                       .max_accel_bias_mps2 = MAX_ACCEL_BIAS_MPS2,
                       .min_corners = MIN_CORNERS };
}

/* False for NaN too. */
static bool
is_plausible (const PelMonitor *monitor, const PelState *state)
{
  return vec3_is_finite (state->T_world_from_body.t_m)
         && isfinite (mat3_trace (state->position_covariance_m2))
         && vec3_norm (state->velocity_world_mps) < MAX_SPEED_MPS
         && sqrt (mat3_trace (state->velocity_covariance_m2ps2)) < monitor->max_velocity_sigma_mps
         && vec3_norm (state->gyro_bias_radps) < monitor->max_gyro_bias_radps
         && vec3_norm (state->accel_bias_mps2) < monitor->max_accel_bias_mps2;
}

static void
conclude (PelState *state, PelHealth health, PelCause cause)
{
  state->health = health;
  state->cause = cause;
  state->has_pose = health != PEL_HEALTH_LOST;
}

void
pel_monitor_judge (PelMonitor *monitor, const PelEvidence *evidence, double gate_probability,
                   PelState *state)
{
  const int64_t now_ns = state->time_ns;
  const double fade = exp (-fmax (pel_seconds (now_ns - monitor->time_ns), 0) / MEMORY_S);
  monitor->time_ns = now_ns;
  monitor->passed = monitor->passed * fade + evidence->passed;
  monitor->refused = monitor->refused * fade + evidence->refused;
  /* A few imagined passes keep one or two refusals from being a verdict. */
  const double share = (monitor->passed + MIN_CORNERS)
                       / (gate_probability * (monitor->passed + monitor->refused) + MIN_CORNERS);
  if (evidence->still || (evidence->passed > 0 && monitor->passed >= MIN_AIDING_MEASUREMENTS))
    monitor->aided_ns = now_ns;
  if (share >= FAILING_BELOW_SHARE)
    monitor->agreed_ns = now_ns;
  if (evidence->imu_gap_s > 0)
    monitor->imu_whole_ns = now_ns + pel_nanoseconds (MEMORY_S);

  const double unaided_s = pel_seconds (now_ns - monitor->aided_ns);
  const bool few_corners = state->corners_tracked < monitor->min_corners;
  const double velocity_sigma_mps = sqrt (mat3_trace (state->velocity_covariance_m2ps2));
  if (evidence->imu_gap_s > PEL_MAX_IMU_GAP_S)
    conclude (state, PEL_HEALTH_LOST, PEL_CAUSE_NO_IMU);
  else if (!is_plausible (monitor, state))
    conclude (state, PEL_HEALTH_LOST, PEL_CAUSE_IMPLAUSIBLE);
  else if (pel_seconds (now_ns - monitor->agreed_ns) > LOST_AFTER_FAILING_S)
    conclude (state, PEL_HEALTH_LOST, PEL_CAUSE_DISAGREEMENT);
  else if (unaided_s > LOST_AFTER_UNAIDED_S)
    conclude (state, PEL_HEALTH_LOST, few_corners ? PEL_CAUSE_FEW_CORNERS : PEL_CAUSE_UNAIDED);
  else if (now_ns < monitor->imu_whole_ns)
    conclude (state, PEL_HEALTH_DEGRADED, PEL_CAUSE_NO_IMU);
  else if (few_corners)
    conclude (state, PEL_HEALTH_DEGRADED, PEL_CAUSE_FEW_CORNERS);
  else if (share < DEGRADED_BELOW_SHARE)
    conclude (state, PEL_HEALTH_DEGRADED, PEL_CAUSE_DISAGREEMENT);
  else if (unaided_s > DEGRADED_AFTER_UNAIDED_S)
    conclude (state, PEL_HEALTH_DEGRADED, PEL_CAUSE_UNAIDED);
  else if (velocity_sigma_mps
           > fmax (DOUBTFUL_VELOCITY_SIGMA_MPS,
                   DOUBTFUL_VELOCITY_SHARE * vec3_norm (state->velocity_world_mps)))
    conclude (state, PEL_HEALTH_DEGRADED, PEL_CAUSE_NEEDS_ACCELERATION);
  else
    conclude (state, evidence->still ? PEL_HEALTH_STILL : PEL_HEALTH_TRACKING, PEL_CAUSE_NONE);
}
