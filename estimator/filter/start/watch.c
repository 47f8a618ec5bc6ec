#include "estimator/filter/start/watch.h"

#define MIN_CORNERS 15
#define KEYFRAME_PERIOD_S 0.14
/* While the scale stays weak, the window is thinned as far as this to span more time. */
#define MAX_KEYFRAME_PERIOD_S 0.35
#define MIN_SPAN_S 1.5
/* The scale must be known to this fraction; a rig that has waited long is let off with less. */
#define GOOD_SCALE_SIGMA 0.08
#define PASSABLE_SCALE_SIGMA 0.25
#define PATIENCE_S 5.0
/* Attempts are costly, and one that fails on calibration will fail again. */
#define RETRY_AFTER_DISAGREEMENT_NS (PEL_NS_PER_S / 2)

static double
seconds_between (const PelWindow *window, int newer, int older)
{
  return pel_seconds (window->keyframes[newer].time_ns - window->keyframes[older].time_ns);
}

/* Frees a place in a full window. */
static void
make_room (const PelStartWatch *watch, PelWindow *window)
{
  int victim = window->keyframe_count - 1;
  if (watch->waiting_for == PEL_CAUSE_NEEDS_ACCELERATION)
    for (int k = 1; k + 1 < window->keyframe_count; k++)
      if (seconds_between (window, k - 1, k + 1) < MAX_KEYFRAME_PERIOD_S)
        victim = k;
  pel_window_remove (window, victim);
}

/* Adds the frame to the window, which starts afresh after a hole in either sensor. */
static PelCause
collect (PelStartWatch *watch, PelWindow *window, const PelImuBuffer *imu,
         const PelFeatures *features, int64_t time_ns)
{
  PelCause cause = features->count < MIN_CORNERS ? PEL_CAUSE_FEW_CORNERS : PEL_CAUSE_NONE;
  if (imu->count == 0 || time_ns < pel_imu_buffer_oldest_ns (imu))
    return imu->count == 0 ? PEL_CAUSE_NO_IMU : PEL_CAUSE_COLLECTING;
  PelImuDelta delta;
  const int64_t last_ns = window->keyframe_count > 0 ? window->keyframes[0].time_ns : time_ns - 1;
  pel_imu_buffer_integrate (imu, last_ns, time_ns, (PelImuBias){ 0 }, &PEL_IMU_NOISE_TYPICAL,
                            &delta);
  if (delta.gap_s > PEL_MAX_IMU_GAP_S / 2 || time_ns <= last_ns)
    cause = PEL_CAUSE_NO_IMU;
  if (cause != PEL_CAUSE_NONE) {
    window->keyframe_count = window->track_count = 0;
    return cause;
  }

  if (window->keyframe_count == 0)
    watch->waiting_since_ns = watch->next_attempt_ns = time_ns;
  else if (!watch->keep_newest)
    pel_window_remove (window, 0);
  if (window->keyframe_count == PEL_WINDOW_CAPACITY)
    make_room (watch, window);
  pel_window_push (window, &(PelKeyframe){ .frame_ns = features->time_ns, .time_ns = time_ns },
                   features);
  while (window->keyframes[window->keyframe_count - 1].time_ns < pel_imu_buffer_oldest_ns (imu))
    pel_window_remove (window, window->keyframe_count - 1);
  watch->keep_newest =
      window->keyframe_count == 1 || seconds_between (window, 0, 1) >= KEYFRAME_PERIOD_S;
  return PEL_CAUSE_NONE;
}

PelStartChance
pel_start_watch (PelStartWatch *watch, PelWindow *window, const PelImuBuffer *imu,
                 const PelStillness *stillness, const PelFeatures *features, int64_t time_ns,
                 bool restart)
{
  PelCause cause = collect (watch, window, imu, features, time_ns);
  if (cause == PEL_CAUSE_NONE) {
    const double span_s = seconds_between (window, 0, window->keyframe_count - 1);
    if (stillness->still && span_s >= pel_seconds (PEL_START_REST_NS)
        && features->time_ns - stillness->since_ns >= PEL_START_REST_NS)
      return PEL_START_AT_REST;
    if (span_s >= MIN_SPAN_S && window->keyframe_count >= 5)
      return watch->keep_newest && !stillness->still && time_ns >= watch->next_attempt_ns
                 ? PEL_START_MOVING
                 : PEL_START_NOT_YET;
    cause = PEL_CAUSE_COLLECTING;
  }
  if (cause != PEL_CAUSE_COLLECTING || !restart)
    watch->waiting_for = cause;
  return PEL_START_NOT_YET;
}

bool
pel_start_watch_solve (PelStartWatch *watch, const PelStartInput *input, PelStartSolution *solution)
{
  const int64_t time_ns = input->window->keyframes[0].time_ns;
  const double waited_s = pel_seconds (time_ns - watch->waiting_since_ns);
  const double allowed_sigma =
      GOOD_SCALE_SIGMA
      + (PASSABLE_SCALE_SIGMA - GOOD_SCALE_SIGMA) * fmin (waited_s / PATIENCE_S, 1);
  watch->waiting_for = pel_moving_start (input, solution);
  if (watch->waiting_for == PEL_CAUSE_NONE && !(solution->relative_scale_sigma < allowed_sigma))
    watch->waiting_for = PEL_CAUSE_NEEDS_ACCELERATION;
  if (watch->waiting_for == PEL_CAUSE_DISAGREEMENT)
    watch->next_attempt_ns = time_ns + RETRY_AFTER_DISAGREEMENT_NS;
  return watch->waiting_for == PEL_CAUSE_NONE;
}

PelInertial
pel_start_inertial (const PelStartSolution *solution)
{
  const PelKeyframe *newest = &solution->motion.keyframes[0];
  return (PelInertial){
    newest->time_ns,
    newest->T_world_from_body,
    mat3_apply (newest->T_world_from_body.R, newest->velocity_body_mps),
    solution->motion.bias,
  };
}

int
pel_start_inertial_error (int state)
{
  return state < PEL_GYRO_BIAS ? PEL_START_KEYFRAMES + state
                               : PEL_START_GYRO_BIAS + state - PEL_GYRO_BIAS;
}
