/* An aircraft's eight states, on the textbooks' axes. docs/scenarios.md lists them. */
#include "app/experiment/trial.h"

#define FLIGHT_STATES 8
#define SETTLED_S 5.0
#define RECOVERED_DPS 8.6 /* a tenth of the error that Webb et al. start from */
#define RECOVERED_FRAMES 5

typedef struct {
  double recovered_s;
  int good_frames;
} Recovery;

static void
flight_states (PelPose T_world_from_body, Vec3 velocity_world_mps, Vec3 turn_radps, double *states)
{
  const Vec3 v = mat3_transpose_apply (T_world_from_body.R, velocity_world_mps);
  const Vec3 euler = so3_to_euler (T_world_from_body.R);
  const double angles[] = { atan2 (-v.y, hypot (v.x, v.z)),
                            atan2 (-v.z, v.x),
                            turn_radps.x,
                            -turn_radps.y,
                            -turn_radps.z,
                            euler.x,
                            -euler.y };
  states[0] = vec3_norm (v);
  for (int i = 1; i < FLIGHT_STATES; i++)
    states[i] = angles[i - 1] / PEL_RAD_PER_DEG;
}

static void
flight_frame (PelTrial *trial, void *data)
{
#define NAMES(what, unit)                                                                          \
  {                                                                                                \
    what "_" unit, "true_" what "_" unit, what "_error_" unit                                      \
  }
  static const char *const names[FLIGHT_STATES][3] = {
    NAMES ("speed", "mps"), NAMES ("beta", "deg"), NAMES ("alpha", "deg"), NAMES ("p", "dps"),
    NAMES ("q", "dps"),     NAMES ("r", "dps"),    NAMES ("roll", "deg"),  NAMES ("pitch", "deg"),
  };
  Recovery *recovery = data;
  const PelState *state = &trial->estimate->state;
  const PelTrueState *truth = &trial->truth;
  if (!state->has_pose || !state->has_turn_rate)
    return;
  double estimated[FLIGHT_STATES], actual[FLIGHT_STATES];
  flight_states (state->T_world_from_body, state->velocity_world_mps, state->turn_body_radps,
                 estimated);
  flight_states (truth->T_world_from_body, truth->velocity_mps, truth->imu.gyro_radps, actual);
  for (int i = 0; i < FLIGHT_STATES; i++) {
    const double error = estimated[i] - actual[i];
    pel_trial_track (trial, names[i][0], estimated[i]);
    pel_trial_track (trial, names[i][1], actual[i]);
    pel_trial_track (trial, names[i][2],
                     g_str_has_suffix (names[i][2], "deg") ? remainder (error, 360) : error);
  }
  const double error_dps =
      vec3_distance (state->turn_body_radps, truth->imu.gyro_radps) / PEL_RAD_PER_DEG;
  pel_trial_track (trial, "rate_error_dps", error_dps);
  pel_trial_track (trial, "rate_sigma_dps", vec3_norm (state->turn_sigma_radps) / PEL_RAD_PER_DEG);
  if (trial->time_s >= SETTLED_S)
    pel_trial_track (trial, "settled_rate_error_dps", error_dps);
  if (recovery->good_frames >= RECOVERED_FRAMES)
    return;
  recovery->good_frames = error_dps < RECOVERED_DPS ? recovery->good_frames + 1 : 0;
  if (recovery->good_frames == 1)
    recovery->recovered_s = trial->time_s;
}

static void
flight_finish (PelTrial *trial, void *data)
{
  const Recovery *recovery = data;
  pel_trial_set (trial, "rate_recovery_s",
                 recovery->good_frames >= RECOVERED_FRAMES ? recovery->recovered_s : trial->time_s);
}

const PelMetrics pel_metrics_flight = { "flight", sizeof (Recovery), flight_frame, flight_finish };
