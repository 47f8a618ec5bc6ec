/* Decides when and how to start, and hands the first estimate to the filter. */
#include "estimator/methods/vio/vio.h"

#include "estimator/math/dense.h"

/* A start sees enough to find an offset that the running filter could not. */
#define TIME_OFFSET_SIGMA_S 0.03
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
  vio->monitor = pel_monitor_new (vio->inertial.time_ns);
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
      &vio->inertial, &vio->imu, newest->time_ns - PEL_START_REST_NS, newest->time_ns,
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
  if (state < PEL_INERTIAL_STATES)
    return pel_start_inertial_error (state);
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
                             : PEL_START_SIGMA_FACTOR;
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
  if (!pel_start_watch_solve (&vio->watch, &input, solution))
    return vio->watch.waiting_for;
  const int keyframe_count = MIN (window->keyframe_count, tuning->clone_count);
  if (!adopt_covariance (vio, solution, keyframe_count))
    return PEL_CAUSE_NEEDS_ACCELERATION;

  while (window->keyframe_count > keyframe_count)
    pel_window_remove (window, window->keyframe_count - 1);
  for (int k = 0; k < keyframe_count; k++)
    window->keyframes[k] = solution->motion.keyframes[k];
  for (int i = 0; i < window->track_count; i++)
    if (window->tracks[i].feature < 0) /* it has given all that it had */
      window->tracks[i].seen = 0;
  vio->inertial = pel_start_inertial (solution);
  vio->calibration = solution->motion.calibration;
  vio->scene_inverse_depth_pm = solution->scene_inverse_depth_pm;
  begin_running (vio);
  return PEL_CAUSE_NONE;
}

void
vio_try_start (Vio *vio, const PelFeatures *features, int64_t time_ns)
{
  const PelStartChance chance = pel_start_watch (
      &vio->watch, &vio->window, &vio->imu, &vio->stillness, features, time_ns, vio->starts > 0);
  if (chance == PEL_START_AT_REST)
    vio->watch.waiting_for = start_at_rest (vio);
  else if (chance == PEL_START_MOVING)
    vio->watch.waiting_for = start_moving (vio);
}
