#include "estimator/filter/start/start-problem.h"

#include "estimator/math/dense.h"

#define MIN_POINTS_PER_KEYFRAME 12
#define MIN_SIGHTINGS 3
/* More points than this per keyframe add time and little else. */
#define ENOUGH_POINTS_PER_KEYFRAME 80
#define SAME_BIAS_RADPS 0.01
#define MIN_ACCEL_CHANGE_MPS2 0.05
#define MIN_ACCEL_TO_NOISE 4.0 /* in variance */
#define NEAREST_SCENE_M 0.1
#define SECOND_SCALE 3.0
#define SAME_SCALE 0.15
#define MIN_EXPLAINED_SHARE 0.7
#define MAX_INERTIAL_NIS 5.0

void
pel_start_integrate (PelStartProblem *problem)
{
  const PelStartInput *input = problem->input;
  PelStartMotion *motion = &problem->motion;
  for (int k = 0; k < problem->keyframe_count; k++) {
    PelKeyframe *keyframe = &motion->keyframes[k];
    keyframe->turn_body_radps = vec3_sub (pel_imu_buffer_turn_rate (input->imu, keyframe->time_ns),
                                          motion->bias.gyro_radps);
    if (k > 0)
      pel_imu_buffer_integrate (input->imu, keyframe->time_ns, keyframe[-1].time_ns, motion->bias,
                                &input->calibration.imu_noise, &problem->deltas[k - 1]);
  }
}

static bool
fill_rays (PelStartPoint *point, const PelCalibration *calibration)
{
  for (uint32_t seen = point->track->seen; seen != 0; seen &= seen - 1) {
    const int k = __builtin_ctz (seen);
    Vec3 ray_cam;
    if (!pel_camera_unproject (&calibration->camera, point->track->uv_px[k][0],
                               point->track->uv_px[k][1], &ray_cam))
      return false;
    point->rays_body[k] = mat3_apply (calibration->T_body_from_cam.R, ray_cam);
  }
  return true;
}

/* Takes the longest tracks first. Returns whether every keyframe has enough of them. */
static bool
choose_points (PelStartProblem *problem)
{
  const PelWindow *window = problem->input->window;
  int sightings[PEL_WINDOW_CAPACITY] = { 0 };
  uint32_t wanting = ~0U;
  for (int length = window->keyframe_count; length >= MIN_SIGHTINGS; length--)
    for (int i = 0; i < window->track_count; i++) {
      const PelTrack *track = &window->tracks[i];
      if (pel_track_length (track) != length || (track->seen & wanting) == 0)
        continue;
      PelStartPoint *point = &problem->points[problem->point_count];
      point->track = track;
      if (!fill_rays (point, &problem->input->calibration))
        continue;
      problem->point_count++;
      for (int k = 0; k < window->keyframe_count; k++)
        if ((track->seen >> k & 1) != 0 && ++sightings[k] == ENOUGH_POINTS_PER_KEYFRAME)
          wanting &= ~(1U << k);
    }
  for (int k = 0; k < window->keyframe_count; k++)
    if (sightings[k] < MIN_POINTS_PER_KEYFRAME)
      return false;
  return true;
}

/* Whether the acceleration varied, beyond the accelerometer's noise. Without that the fit shrinks
 * the path until corner noise mimics accelerometer noise, and then reports a small, sure scale. */
static bool
has_accelerated (const PelStartProblem *problem)
{
  const double weight = 1.0 / (problem->keyframe_count - 1);
  Vec3 mean_mps2 = { 0 };
  double mean_square = 0, noise_variance = 0;
  for (int k = 0; k + 1 < problem->keyframe_count; k++) {
    const PelImuDelta *delta = &problem->deltas[k];
    const Vec3 accel_mps2 = mat3_apply (problem->motion.keyframes[k + 1].T_world_from_body.R,
                                        vec3_scale (delta->velocity_mps, 1 / delta->duration_s));
    mean_mps2 = vec3_add_scaled (mean_mps2, accel_mps2, weight);
    mean_square += weight * vec3_dot (accel_mps2, accel_mps2);
    for (int i = PEL_VELOCITY; i < PEL_VELOCITY + 3; i++)
      noise_variance += weight * delta->covariance[i][i] / (delta->duration_s * delta->duration_s);
  }
  return mean_square - vec3_dot (mean_mps2, mean_mps2)
         > MIN_ACCEL_CHANGE_MPS2 * MIN_ACCEL_CHANGE_MPS2 + MIN_ACCEL_TO_NOISE * noise_variance;
}

/* The standard deviation of the factor by which the whole path could be stretched. */
static double
relative_scale_sigma (const PelStartProblem *problem, const double *covariance)
{
  const int n = pel_start_error_count (problem);
  const PelKeyframe *keyframes = problem->motion.keyframes;
  Vec3 centre_m = { 0 };
  for (int k = 0; k < problem->keyframe_count; k++)
    centre_m = vec3_add_scaled (centre_m, keyframes[k].T_world_from_body.t_m,
                                1.0 / problem->keyframe_count);
  double stretch_m[PEL_START_MAX_ERRORS] = { 0 }, size_m2 = 0, variance = 0;
  for (int k = 0; k < problem->keyframe_count; k++)
    vec3_store (stretch_m + pel_start_keyframe_error (k) + PEL_POSITION,
                vec3_sub (keyframes[k].T_world_from_body.t_m, centre_m));
  for (int i = 0; i < n; i++) {
    size_m2 += stretch_m[i] * stretch_m[i];
    for (int j = 0; j < n; j++)
      variance += stretch_m[i] * covariance[i * n + j] * stretch_m[j];
  }
  return sqrt (variance) / size_m2;
}

/* Finds the path up to scale from each distinct guess of the gyro bias, and keeps the best. The
 * cost is infinite without parallax. */
static PelStartFit
fit_shape (PelStartProblem *problem, double *information)
{
  Vec3 guesses_radps[PEL_START_GUESSES], tried_radps[2 * PEL_START_GUESSES];
  int tried_count = 0;
  const PelStartMotion blank = problem->motion;
  pel_start_guess_gyro_biases (problem, guesses_radps);
  PelStartFit best = { .cost = INFINITY };
  PelStartMotion best_motion = blank;
  for (int i = 0; i < PEL_START_GUESSES; i++) {
    bool is_new = true;
    for (int j = 0; j < tried_count; j++)
      is_new = is_new && vec3_distance (guesses_radps[i], tried_radps[j]) > SAME_BIAS_RADPS;
    if (!is_new)
      continue;
    problem->motion = blank;
    problem->motion.bias.gyro_radps = tried_radps[tried_count++] = guesses_radps[i];
    pel_start_chain_attitudes (problem);
    if (!pel_start_guess_path (problem)) /* this bias explains the tracks by turning alone */
      return (PelStartFit){ .cost = INFINITY };
    const PelStartFit fit = pel_start_adjust (problem, false, information);
    tried_radps[tried_count++] = problem->motion.bias.gyro_radps;
    if (fit.cost < best.cost && fit.scene_inverse_depth_pm > 0) {
      best = fit;
      best_motion = problem->motion;
    }
  }
  problem->motion = best_motion;
  pel_start_integrate (problem);
  return best;
}

/* From a path without scale, fits the metric motion with the scene no nearer than this. */
static PelStartFit
fit_scale (PelStartProblem *problem, const PelStartMotion *shape, const PelStartFit *shape_fit,
           double nearest_scene_m, double *information)
{
  problem->motion = *shape;
  pel_start_integrate (problem);
  pel_start_guess_scale (problem, nearest_scene_m * shape_fit->scene_inverse_depth_pm);
  return pel_start_adjust (problem, true, information);
}

static PelCause
solve (PelStartProblem *problem, PelStartSolution *solution)
{
  if (!choose_points (problem))
    return PEL_CAUSE_FEW_CORNERS;
  const PelStartFit visual = fit_shape (problem, solution->covariance);
  if (isinf (visual.cost))
    return PEL_CAUSE_NEEDS_TRANSLATION;
  if (visual.explained_share < MIN_EXPLAINED_SHARE / 2)
    return PEL_CAUSE_DISAGREEMENT;

  if (!has_accelerated (problem))
    return PEL_CAUSE_NEEDS_ACCELERATION;

  /* Weak motion leaves false minima at small scales, so come at the answer from above as well. */
  const PelStartMotion shape = problem->motion;
  const PelStartFit first =
      fit_scale (problem, &shape, &visual, NEAREST_SCENE_M, solution->covariance);
  if (!(first.scene_inverse_depth_pm > 0))
    return first.explained_share < MIN_EXPLAINED_SHARE ? PEL_CAUSE_DISAGREEMENT
                                                       : PEL_CAUSE_NEEDS_ACCELERATION;
  const PelStartFit fit = fit_scale (
      problem, &shape, &visual, SECOND_SCALE / first.scene_inverse_depth_pm, solution->covariance);
  const bool same_scale =
      fabs (fit.scene_inverse_depth_pm / first.scene_inverse_depth_pm - 1) < SAME_SCALE;
  if (fit.explained_share < MIN_EXPLAINED_SHARE || !(fit.inertial_nis < MAX_INERTIAL_NIS))
    return PEL_CAUSE_DISAGREEMENT;
  solution->error_count = pel_start_error_count (problem);
  if (!same_scale || !pel_dense_invert (solution->covariance, solution->error_count))
    return PEL_CAUSE_NEEDS_ACCELERATION;
  solution->motion = problem->motion;
  solution->scene_inverse_depth_pm = fit.scene_inverse_depth_pm;
  solution->relative_scale_sigma = relative_scale_sigma (problem, solution->covariance);
  return PEL_CAUSE_NONE;
}

PelCause
pel_moving_start (const PelStartInput *input, PelStartSolution *solution)
{
  const PelWindow *window = input->window;
  g_autofree PelStartPoint *points = g_new (PelStartPoint, window->track_count);
  g_autofree PelStartProblem *problem = g_new0 (PelStartProblem, 1);
  problem->input = input;
  problem->points = points;
  problem->keyframe_count = window->keyframe_count;
  problem->motion.calibration = input->calibration;
  for (int k = 0; k < window->keyframe_count; k++)
    problem->motion.keyframes[k] = (PelKeyframe){ .frame_ns = window->keyframes[k].frame_ns,
                                                  .time_ns = window->keyframes[k].time_ns };
  return solve (problem, solution);
}
