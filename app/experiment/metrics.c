/* The metrics that every experiment has. docs/scenarios.md lists them. */
#include "app/experiment/trial.h"

#define MIN_DISTANCE_M 1.0 /* before this, an error is no meaningful share of it */

typedef struct {
  int64_t frames, poses;
} Counts;

typedef struct {
  const char *length, *axes[3], *sigma, *nees;
  double unit;
} Names;

#define NAMES(what, suffix, unit)                                                                  \
  {                                                                                                \
    what "_error_" suffix,                                                                         \
        { what "_error_x_" suffix, what "_error_y_" suffix, what "_error_z_" suffix },             \
        what "_sigma_" suffix, what "_nees", unit                                                  \
  }

static const Names position = NAMES ("position", "m", 1), velocity = NAMES ("velocity", "mps", 1);
static const Names attitude = NAMES ("attitude", "deg", PEL_RAD_PER_DEG);

/* `error` is on the true world's axes, and `covariance` on the estimator's. */
static void
track_error (PelTrial *trial, const Names *names, Vec3 error, Mat3 covariance)
{
  pel_trial_track (trial, names->length, vec3_norm (error) / names->unit);
  for (int axis = 0; axis < 3; axis++)
    pel_trial_track (trial, names->axes[axis], vec3_get (error, axis) / names->unit);
  const double variance = mat3_trace (covariance);
  pel_trial_track (trial, names->sigma, sqrt (variance) / names->unit);
  Mat3 information;
  if (variance > 0 && mat3_invert (mat3_scale (covariance, 1 / variance), &information)) {
    const Vec3 own = mat3_transpose_apply (trial->T_true_from_estimated.R, error);
    pel_trial_track (trial, names->nees,
                     vec3_dot (own, mat3_apply (information, own)) / variance / 3);
  }
}

static void
track_motion (PelTrial *trial, const PelState *state)
{
  const PelPose T = pel_pose_mul (trial->T_true_from_estimated, state->T_world_from_body);
  const PelPose *truth = &trial->truth.T_world_from_body;
  const Vec3 error_m = vec3_sub (T.t_m, truth->t_m);
  const Vec3 velocity_mps = mat3_apply (trial->T_true_from_estimated.R, state->velocity_world_mps);
  track_error (trial, &position, error_m, state->position_covariance_m2);
  track_error (trial, &velocity, vec3_sub (velocity_mps, trial->truth.velocity_mps),
               state->velocity_covariance_m2ps2);
  track_error (trial, &attitude, so3_log (mat3_mul (T.R, mat3_transpose (truth->R))),
               state->attitude_covariance_rad2);
  pel_trial_track (trial, "consistency",
                   vec3_norm (error_m) / sqrt (mat3_trace (state->position_covariance_m2)));
  if (trial->distance_m >= MIN_DISTANCE_M)
    pel_trial_track (trial, "error_percent", 100 * vec3_norm (error_m) / trial->distance_m);
}

typedef struct {
  int count;
  double errors_m2, variances_m2;
} Squares;

static Squares
add_landmarks (Squares squares, const PelTrial *trial, const PelLandmark *landmarks, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    Vec3 error_m;
    if (!pel_trial_landmark_error (trial, &landmarks[i], &error_m))
      continue;
    squares.count++;
    squares.errors_m2 += vec3_dot (error_m, error_m);
    squares.variances_m2 += mat3_trace (landmarks[i].covariance_m2);
  }
  return squares;
}

static Squares
present_landmarks (const PelTrial *trial)
{
  return add_landmarks ((Squares){ 0 }, trial, trial->estimate->landmarks,
                        trial->estimate->state.landmark_count);
}

static void
standard_frame (PelTrial *trial, void *data)
{
  Counts *counts = data;
  const PelState *state = &trial->estimate->state;
  counts->frames++;
  counts->poses += state->has_pose;
  if (state->has_pose)
    track_motion (trial, state);
  const Squares squares = present_landmarks (trial);
  if (squares.count > 0) {
    pel_trial_track (trial, "landmark_error_m", sqrt (squares.errors_m2 / squares.count));
    pel_trial_track (trial, "landmark_sigma_m", sqrt (squares.variances_m2 / squares.count));
  }
  if (state->nis_dof > 0)
    pel_trial_track (trial, "nis", state->nis / state->nis_dof);
  pel_trial_track (trial, "features", trial->features->count);
  pel_trial_track (trial, "landmarks", state->landmark_count);
}

static void
standard_finish (PelTrial *trial, void *data)
{
  const Counts *counts = data;
  pel_trial_set (trial, "distance_m", trial->distance_m);
  pel_trial_set (trial, "pose_share", (double) counts->poses / (double) counts->frames);
  pel_trial_set (trial, "ends_with_pose", trial->estimate->state.has_pose);
  pel_trial_set (trial, "resets", trial->estimate->state.segment);
  pel_trial_set (trial, "consistency_ratio",
                 pel_trial_get (trial, "position_error_m.mean")
                     / pel_trial_get (trial, "position_sigma_m.mean"));
  const Squares squares =
      add_landmarks (present_landmarks (trial), trial,
                     (const PelLandmark *) (void *) trial->retired->data, trial->retired->len);
  if (squares.count > 0)
    pel_trial_set (trial, "map_error_m", sqrt (squares.errors_m2 / squares.count));
}

const PelMetrics pel_metrics_standard = { "standard", sizeof (Counts), standard_frame,
                                          standard_finish };
