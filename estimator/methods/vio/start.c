/* Decides when and how to start, and hands the first estimate to the filter. */
#include "estimator/methods/vio/vio.h"

#include "estimator/filter/start/moving-start.h"
#include "estimator/math/dense.h"

#define MIN_CORNERS 15
#define REST_S 0.5
#define KEYFRAME_PERIOD_S 0.14
/* While the scale stays weak, the window is thinned as far as this to span more time. */
#define MAX_KEYFRAME_PERIOD_S 0.35
#define MIN_SPAN_S 1.5
/* The scale must be known to this fraction; a rig that has waited long is let off with less. */
#define GOOD_SCALE_SIGMA 0.08
#define PASSABLE_SCALE_SIGMA 0.25
#define PATIENCE_S 5.0
/* The filter goes on to use the same sightings again, so it is told less than they showed. */
#define HANDOVER_SIGMA_FACTOR 1.5
/* A start sees enough to find an offset that the running filter could not. */
#define TIME_OFFSET_SIGMA_S 0.03
/* Attempts are costly, and one that fails on calibration will fail again. */
#define RETRY_AFTER_DISAGREEMENT_NS (PEL_NS_PER_S / 2)
#define UNKNOWN_SCENE_DEPTH_M 3.0

/* Expects the inertial state and its rows in place. */
static void
begin_running (Vio *vio)
{
  if (vio->starts > 0) { /* carry on from about where the last segment ended, for the eye's sake */
    const PelPose *last = &vio->T_world_from_last_good;
    const Vec3 shift_m = vec3_sub (last->t_m, vio->inertial.T_world_from_body.t_m);
    for (int k = 0; k < vio->window.keyframe_count; k++) {
      PelPose *T = &vio->window.keyframes[k].T_world_from_body;
      T->t_m = vec3_add (T->t_m, shift_m);
    }
    vio->inertial.T_world_from_body.t_m = last->t_m;
  }
  vio->running = vio->keep_newest = true;
  vio->starts++;
  vio->monitor = vio_monitor_new (vio->inertial.time_ns);
  vio_refresh_cameras (vio);
}

static void
append_calibration_priors (Vio *vio)
{
  while (vio->factor.count < VIO_CLONES) {
    const int state = vio->factor.count;
    pel_factor_append (&vio->factor)->at[state] =
        (float) vio->tuning.calibration_sigmas[state - VIO_TIME_OFFSET];
  }
  vio->calibration_stale = false;
}

static PelCause
start_at_rest (Vio *vio)
{
  PelWindow *window = &vio->window;
  PelKeyframe *newest = &window->keyframes[0];
  const PelCause cause = pel_inertial_start_at_rest (
      &vio->inertial, &vio->imu, newest->time_ns - pel_nanoseconds (REST_S), newest->time_ns,
      vio->calibration.T_body_from_cam.R, &vio->factor);
  if (cause != PEL_CAUSE_NONE)
    return cause;
  append_calibration_priors (vio);
  while (window->keyframe_count > 1)
    pel_window_remove (window, 1);
  newest->T_world_from_body = vio->inertial.T_world_from_body;
  vio->scene_inverse_depth_pm = 1 / UNKNOWN_SCENE_DEPTH_M;
  begin_running (vio);
  return PEL_CAUSE_NONE;
}

/* The solution's error that a state stands for; -1 for calibration that the start held fixed. */
static int
solution_error (const Vio *vio, int state)
{
  if (state < PEL_GYRO_BIAS)
    return PEL_START_KEYFRAMES + state;
  if (state < VIO_TIME_OFFSET)
    return PEL_START_GYRO_BIAS + state - PEL_GYRO_BIAS;
  if (state == VIO_TIME_OFFSET && vio->tuning.calibration_sigmas[0] > 0)
    return PEL_START_TIME_OFFSET;
  if ((state == VIO_LENS || state == VIO_LENS + 1) && vio->tuning.estimates_lens)
    return PEL_START_FOCAL + state - VIO_LENS;
  if (state < VIO_CLONES)
    return -1;
  const int keyframe = 1 + (state - VIO_CLONES) / 6;
  return PEL_START_KEYFRAMES + PEL_START_PER_KEYFRAME * keyframe + (state - VIO_CLONES) % 6;
}

/* Sets the factor to the solution's covariance, for the newest `keyframe_count` keyframes. */
static bool
adopt_covariance (Vio *vio, const PelStartSolution *solution, int keyframe_count)
{
  const int n = vio_keyframe_span (keyframe_count - 1);
  g_autofree double *P = g_new0 (double, (size_t) n *n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++) {
      const int a = solution_error (vio, i), b = solution_error (vio, j);
      P[i * n + j] = a < 0 || b < 0 ? i == j : solution->covariance[a * solution->error_count + b];
    }
  if (!pel_dense_cholesky (P, n))
    return false;
  vio->factor.count = 0;
  for (int i = 0; i < n; i++) {
    PelRow *row = pel_factor_append (&vio->factor);
    const double scale = solution_error (vio, i) < 0
                             ? vio->tuning.calibration_sigmas[i - VIO_TIME_OFFSET]
                             : HANDOVER_SIGMA_FACTOR;
    for (int j = 0; j <= i; j++)
      row->at[j] = (float) (scale * P[i * n + j]);
  }
  vio->calibration_stale = false;
  return true;
}

static PelCause
start_moving (Vio *vio)
{
  PelWindow *window = &vio->window;
  const VioTuning *tuning = &vio->tuning;
  const PelStartInput input = { window,
                                &vio->imu,
                                tuning->calibration,
                                tuning->pixel_sigma_px,
                                tuning->calibration_sigmas[0] > 0 ? TIME_OFFSET_SIGMA_S : 0,
                                tuning->calibration_sigmas[VIO_LENS - VIO_TIME_OFFSET] };
  g_autofree PelStartSolution *solution = g_new (PelStartSolution, 1);
  const PelCause cause = pel_moving_start (&input, solution);
  const double waited_s = pel_seconds (window->keyframes[0].time_ns - vio->waiting_since_ns);
  if (cause != PEL_CAUSE_NONE)
    return cause;
  const double allowed_sigma =
      GOOD_SCALE_SIGMA
      + (PASSABLE_SCALE_SIGMA - GOOD_SCALE_SIGMA) * fmin (waited_s / PATIENCE_S, 1);
  const int keyframe_count = MIN (window->keyframe_count, tuning->clone_count);
  if (!(solution->relative_scale_sigma < allowed_sigma)
      || !adopt_covariance (vio, solution, keyframe_count))
    return PEL_CAUSE_NEEDS_ACCELERATION;

  while (window->keyframe_count > keyframe_count)
    pel_window_remove (window, window->keyframe_count - 1);
  for (int k = 0; k < keyframe_count; k++)
    window->keyframes[k] = solution->motion.keyframes[k];
  for (int i = 0; i < window->track_count; i++)
    if (window->tracks[i].feature < 0) /* it has given all that it had */
      window->tracks[i].seen = 0;
  const PelKeyframe *newest = &window->keyframes[0];
  vio->inertial = (PelInertial){
    newest->time_ns,
    newest->T_world_from_body,
    mat3_apply (newest->T_world_from_body.R, newest->velocity_body_mps),
    solution->motion.bias,
  };
  vio->calibration = solution->motion.calibration;
  vio->scene_inverse_depth_pm = solution->scene_inverse_depth_pm;
  begin_running (vio);
  return PEL_CAUSE_NONE;
}

static double
seconds_between (const PelWindow *window, int newer, int older)
{
  return pel_seconds (window->keyframes[newer].time_ns - window->keyframes[older].time_ns);
}

/* Frees a place in a full window. */
static void
make_room (Vio *vio)
{
  PelWindow *window = &vio->window;
  int victim = window->keyframe_count - 1;
  if (vio->waiting_for == PEL_CAUSE_NEEDS_ACCELERATION)
    for (int k = 1; k + 1 < window->keyframe_count; k++)
      if (seconds_between (window, k - 1, k + 1) < MAX_KEYFRAME_PERIOD_S)
        victim = k;
  pel_window_remove (window, victim);
}

/* Adds the frame to the window, which starts afresh after a hole in either sensor. */
static PelCause
collect (Vio *vio, const PelFeatures *features, int64_t time_ns)
{
  PelWindow *window = &vio->window;
  PelCause cause = features->count < MIN_CORNERS ? PEL_CAUSE_FEW_CORNERS : PEL_CAUSE_NONE;
  if (vio->imu.count == 0 || time_ns < pel_imu_buffer_oldest_ns (&vio->imu))
    return vio->imu.count == 0 ? PEL_CAUSE_NO_IMU : PEL_CAUSE_COLLECTING;
  PelImuDelta delta;
  const int64_t last_ns = window->keyframe_count > 0 ? window->keyframes[0].time_ns : time_ns - 1;
  pel_imu_buffer_integrate (&vio->imu, last_ns, time_ns, (PelImuBias){ 0 },
                            &vio->tuning.calibration.imu_noise, &delta);
  if (delta.gap_s > PEL_MAX_IMU_GAP_S / 2 || time_ns <= last_ns)
    cause = PEL_CAUSE_NO_IMU;
  if (cause != PEL_CAUSE_NONE) {
    window->keyframe_count = window->track_count = 0;
    return cause;
  }

  if (window->keyframe_count == 0)
    vio->waiting_since_ns = vio->next_attempt_ns = time_ns;
  else if (!vio->keep_newest)
    pel_window_remove (window, 0);
  if (window->keyframe_count == PEL_WINDOW_CAPACITY)
    make_room (vio);
  pel_window_push (window, &(PelKeyframe){ .frame_ns = features->time_ns, .time_ns = time_ns },
                   features);
  while (window->keyframes[window->keyframe_count - 1].time_ns
         < pel_imu_buffer_oldest_ns (&vio->imu))
    pel_window_remove (window, window->keyframe_count - 1);
  vio->keep_newest =
      window->keyframe_count == 1 || seconds_between (window, 0, 1) >= KEYFRAME_PERIOD_S;
  return PEL_CAUSE_NONE;
}

void
vio_try_start (Vio *vio, const PelFeatures *features, int64_t time_ns, bool still)
{
  const PelWindow *window = &vio->window;
  PelCause cause = collect (vio, features, time_ns);
  if (cause == PEL_CAUSE_NONE) {
    const double span_s = seconds_between (window, 0, window->keyframe_count - 1);
    if (still && span_s >= REST_S
        && pel_seconds (features->time_ns - vio->stillness.since_ns) >= REST_S)
      cause = start_at_rest (vio);
    else if (span_s < MIN_SPAN_S || window->keyframe_count < 5)
      cause = PEL_CAUSE_COLLECTING;
    else if (vio->keep_newest && !still && time_ns >= vio->next_attempt_ns)
      cause = start_moving (vio);
    else
      return;
  }
  if (cause == PEL_CAUSE_DISAGREEMENT)
    vio->next_attempt_ns = time_ns + RETRY_AFTER_DISAGREEMENT_NS;
  /* After a loss, its cause says more than "collecting" does. */
  if (cause != PEL_CAUSE_COLLECTING || vio->starts == 0)
    vio->waiting_for = cause;
}
