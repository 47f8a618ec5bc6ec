/* Levenberg-Marquardt over the keyframes, biases, time offset and focal lengths. Points are fitted
 * afresh to each trial motion and eliminated from the equations, which follows the long valley of
 * scale quickly. General solvers offer neither that nor steps on rotations. */
#include "estimator/filter/start/start-problem.h"

#include "estimator/math/dense.h"
#include "estimator/math/stats.h"

#include <string.h>

#define MAX_ITERATIONS 15
#define CONVERGED_COST 0.05
/* In corner sigmas: the RMS error at which a track's weight has halved, and at which it is lost. */
#define ROBUST_SIGMAS 1.5
#define UNEXPLAINED_SIGMAS 2.0
#define INVALID_SIGMAS 20.0
#define GAUGE_SIGMA 1e-3 /* m and rad */
#define FIXED_SIGMA 1e-7
/* A sighting depends on the time offset and focal lengths, then on two keyframes' poses. */
#define SHARED_COLUMNS 3
#define SIGHTING_COLUMNS (SHARED_COLUMNS + 12)
#define TRACK_COLUMNS (SHARED_COLUMNS + 6 * PEL_WINDOW_CAPACITY)

typedef struct {
  PelStartProblem *problem;
  bool metric;
  PelCalibration calibration;
  PelExposure exposures[PEL_WINDOW_CAPACITY];
  int n;
  double *information, *pull; /* NULL when only the cost is wanted */
  double inertial_cost;
} Equations;

/* Adds a measurement for which `J` times the step in errors `index` should equal `misfit`. */
static void
add_row (Equations *e, const int *index, const double *J, int count, double misfit)
{
  for (int a = 0; a < count; a++) {
    e->pull[index[a]] += J[a] * misfit;
    for (int b = 0; b < count; b++)
      if (index[b] <= index[a])
        e->information[index[a] * e->n + index[b]] += J[a] * J[b];
  }
}

static double
add_prior (Equations *e, int index, double deviation, double sigma)
{
  const double J = 1 / fmax (sigma, FIXED_SIGMA);
  if (e->information != NULL)
    add_row (e, &index, &J, 1, -deviation * J);
  return deviation * deviation * J * J;
}

static double
add_priors (Equations *e)
{
  const PelStartMotion *motion = &e->problem->motion;
  const PelStartInput *input = e->problem->input;
  const PelCalibration *refined = &motion->calibration, *given = &input->calibration;
  double cost = add_prior (e, PEL_START_TIME_OFFSET, refined->time_offset_s - given->time_offset_s,
                           input->time_offset_sigma_s);
  cost += add_prior (e, PEL_START_FOCAL, refined->camera.fx_px - given->camera.fx_px,
                     input->focal_sigma_px);
  cost += add_prior (e, PEL_START_FOCAL + 1, refined->camera.fy_px - given->camera.fy_px,
                     input->focal_sigma_px);
  for (int i = 0; i < 3; i++) {
    cost += add_prior (e, PEL_START_GYRO_BIAS + i, vec3_get (motion->bias.gyro_radps, i),
                       PEL_GYRO_BIAS_PRIOR_RADPS);
    cost += add_prior (e, PEL_START_ACCEL_BIAS + i, vec3_get (motion->bias.accel_mps2, i),
                       PEL_ACCEL_BIAS_PRIOR_MPS2);
    add_prior (e, PEL_START_KEYFRAMES + PEL_POSITION + i, 0, GAUGE_SIGMA);
    if (i == 2 || !e->metric)
      add_prior (e, PEL_START_KEYFRAMES + PEL_ATTITUDE + i, 0, GAUGE_SIGMA);
    for (int k = 0; !e->metric && k < e->problem->keyframe_count; k++)
      add_prior (e, pel_start_keyframe_error (k) + PEL_VELOCITY + i, 0, 1);
  }
  return cost;
}

static PelInertial
inertial_at (const PelStartProblem *problem, int k)
{
  const PelKeyframe *keyframe = &problem->motion.keyframes[k];
  return (PelInertial){
    .T_world_from_body = keyframe->T_world_from_body,
    .velocity_world_mps = mat3_apply (keyframe->T_world_from_body.R, keyframe->velocity_body_mps),
  };
}

void
pel_start_imu_misfit (const PelStartProblem *problem, int k, double misfit[9],
                      double J[9][PEL_START_IMU_COLUMNS])
{
  const PelInertial actual = inertial_at (problem, k);
  PelInertial predicted = inertial_at (problem, k + 1);
  const Mat3 R_body_from_world = mat3_transpose (predicted.T_world_from_body.R);
  Mat3 Phi[3][5];
  pel_inertial_advance (&predicted, &problem->deltas[k], Phi);
  const Vec3 miss_world[3] = {
    so3_log (mat3_mul (actual.T_world_from_body.R, mat3_transpose (predicted.T_world_from_body.R))),
    vec3_sub (actual.T_world_from_body.t_m, predicted.T_world_from_body.t_m),
    vec3_sub (actual.velocity_world_mps, predicted.velocity_world_mps),
  };
  for (int i = 0; i < 3; i++) {
    /* Blocks of d(-misfit), before they are turned into body axes. */
    Mat3 blocks[8] = { Phi[i][3], Phi[i][4], [5] = Phi[i][0], Phi[i][1], Phi[i][2] };
    blocks[2 + i] = mat3_diagonal (-1, -1, -1);
    if (i > 0) /* the axes turn with the older keyframe */
      blocks[5] = mat3_add_scaled (blocks[5], mat3_skew (miss_world[i]), -1);
    vec3_store (&misfit[(ptrdiff_t) 3 * i], mat3_apply (R_body_from_world, miss_world[i]));
    for (ptrdiff_t j = 0; j < 8; j++) {
      const Mat3 block = mat3_mul (R_body_from_world, blocks[j]);
      for (int row = 0; row < 3; row++)
        vec3_store (&J[3 * i + row][3 * j], mat3_row (block, row));
    }
  }
}

static double
add_imu (Equations *e, int k)
{
  double misfit[9], J[9][PEL_START_IMU_COLUMNS], C[9][9], cost = 0;
  int index[PEL_START_IMU_COLUMNS];
  for (int j = 0; j < PEL_START_IMU_COLUMNS; j++)
    index[j] = j < 6 ? PEL_START_GYRO_BIAS + j : pel_start_keyframe_error (k) + j - 6;
  pel_start_imu_misfit (e->problem, k, misfit, J);
  memcpy (C, e->problem->deltas[k].covariance, sizeof C);
  if (!pel_dense_cholesky (&C[0][0], 9))
    return INFINITY;
  for (int i = 0; i < (e->metric ? 9 : 3); i++) { /* whiten by forward substitution */
    for (int l = 0; l < i; l++) {
      misfit[i] -= C[i][l] * misfit[l];
      for (int j = 0; j < PEL_START_IMU_COLUMNS; j++)
        J[i][j] -= C[i][l] * J[l][j];
    }
    misfit[i] /= C[i][i];
    for (int j = 0; j < PEL_START_IMU_COLUMNS; j++)
      J[i][j] /= C[i][i];
    if (e->information != NULL)
      add_row (e, index, J[i], PEL_START_IMU_COLUMNS, misfit[i]);
    cost += misfit[i] * misfit[i];
  }
  return cost;
}

/* Turns a gradient in a camera's pose into six columns for its keyframe. Returns the time offset's
 * share. */
static double
camera_columns (const PelExposure *exposure, Vec3 attitude, Vec3 position, double J[6])
{
  vec3_store (J, vec3_add (attitude, vec3_cross (exposure->lever_world_m, position)));
  vec3_store (J + 3, position);
  return vec3_dot (attitude, exposure->turn_world_radps)
         + vec3_dot (position, exposure->velocity_world_mps);
}

static void
add_sightings (Equations *e, const PelStartPoint *point, const PelView *views, const int *keyframes,
               int count, double weight_ppx)
{
  /* The errors that this track touches, in rising order, and their coupling with its point. */
  int touched[TRACK_COLUMNS] = { PEL_START_TIME_OFFSET, PEL_START_FOCAL, PEL_START_FOCAL + 1 };
  Vec3 coupling[TRACK_COLUMNS] = { { 0 } };
  for (int j = 0; j < 6 * count; j++)
    touched[SHARED_COLUMNS + j] = pel_start_keyframe_error (keyframes[j / 6]) + j % 6;

  for (int v = 0; v < count; v++) {
    const int columns = v == 0 ? SHARED_COLUMNS : SIGHTING_COLUMNS; /* it moves with its anchor */
    PelPointProjection projection;
    if (!pel_point_project (&point->point, &e->calibration.camera, views[0].T_world_from_cam,
                            views[v].T_world_from_cam, &projection))
      continue;
    for (int i = 0; i < 2; i++) {
      const PelPointGradient *g = &projection.gradient[i];
      double J[SIGHTING_COLUMNS];
      int index[SIGHTING_COLUMNS];
      J[0] = camera_columns (&e->exposures[keyframes[0]], g->anchor_attitude,
                             vec3_scale (g->position, -1), J + SHARED_COLUMNS)
             + camera_columns (&e->exposures[keyframes[v]], g->attitude, g->position,
                               J + SHARED_COLUMNS + 6);
      J[0] *= e->metric;
      J[1] = projection.d_dintrinsics[i][0];
      J[2] = projection.d_dintrinsics[i][1];
      for (int j = 0; j < columns; j++) {
        const int place = j < SHARED_COLUMNS + 6 ? j : 6 * v + j - 6;
        index[j] = touched[place];
        J[j] *= weight_ppx;
        coupling[place] = vec3_add_scaled (coupling[place], g->point, J[j]);
      }
      add_row (e, index, J, columns, weight_ppx * (views[v].uv_px[i] - projection.uv_px[i]));
    }
  }
  /* The Schur complement. The point is at its optimum, so it does not pull. */
  for (int a = 0; a < SHARED_COLUMNS + 6 * count; a++) {
    const Vec3 solved = mat3_apply (point->fit.covariance, coupling[a]);
    double *row = &e->information[(ptrdiff_t) touched[a] * e->n];
    for (int b = 0; b <= a; b++)
      row[touched[b]] -= vec3_dot (solved, coupling[b]);
  }
}

static double
mean_squared_sigmas (const Equations *e, const PelStartPoint *point)
{
  if (!point->valid)
    return INVALID_SIGMAS * INVALID_SIGMAS;
  return point->fit.squared_error_px2 / pow (e->problem->input->pixel_sigma_px, 2)
         / (2 * pel_track_length (point->track) - 3);
}

/* A Cauchy loss on the whole track, since tracks go wrong as a whole. */
static double
add_point (Equations *e, PelStartPoint *point)
{
  PelView views[PEL_WINDOW_CAPACITY];
  int keyframes[PEL_WINDOW_CAPACITY];
  const int count = pel_track_views (point->track, e->exposures, views, keyframes);
  const PelCamera *camera = &e->calibration.camera;
  if (e->information == NULL)
    point->valid =
        (point->valid && pel_point_refine (&point->point, camera, views, count, &point->fit))
        || pel_point_triangulate (&point->point, camera, views, count, &point->fit);
  const double ratio = mean_squared_sigmas (e, point) / (ROBUST_SIGMAS * ROBUST_SIGMAS);
  if (point->valid && e->information != NULL)
    add_sightings (e, point, views, keyframes, count,
                   1 / (e->problem->input->pixel_sigma_px * sqrt (1 + ratio)));
  return (2 * count - 3) * ROBUST_SIGMAS * ROBUST_SIGMAS * log1p (ratio);
}

/* Without `information`, fits the points to the motion and returns the cost. With it, builds the
 * equations about the motion that was last evaluated. */
static double
evaluate (Equations *e, double *information, double *pull)
{
  PelStartProblem *problem = e->problem;
  e->information = information;
  e->pull = pull;
  if (information != NULL) {
    memset (information, 0, (size_t) e->n * e->n * sizeof (double));
    memset (pull, 0, (size_t) e->n * sizeof (double));
  } else {
    pel_start_integrate (problem);
    e->calibration = problem->motion.calibration;
    if (!e->metric)
      e->calibration.T_body_from_cam.t_m = (Vec3){ 0 };
    for (int k = 0; k < problem->keyframe_count; k++)
      e->exposures[k] = pel_keyframe_exposure (&problem->motion.keyframes[k], &e->calibration);
  }
  e->inertial_cost = add_priors (e);
  for (int k = 0; k + 1 < problem->keyframe_count; k++)
    e->inertial_cost += add_imu (e, k);
  double cost = e->inertial_cost;
  for (int i = 0; i < problem->point_count; i++)
    cost += add_point (e, &problem->points[i]);
  return cost;
}

void
pel_start_correct (PelStartProblem *problem, const double *step)
{
  PelStartMotion *motion = &problem->motion;
  PelImuBias *bias = &motion->bias;
  bias->gyro_radps = vec3_add (bias->gyro_radps, vec3_load (step + PEL_START_GYRO_BIAS));
  bias->accel_mps2 = vec3_add (bias->accel_mps2, vec3_load (step + PEL_START_ACCEL_BIAS));
  motion->calibration.time_offset_s += step[PEL_START_TIME_OFFSET];
  motion->calibration.camera.fx_px += step[PEL_START_FOCAL];
  motion->calibration.camera.fy_px += step[PEL_START_FOCAL + 1];
  for (int k = 0; k < problem->keyframe_count; k++) {
    const double *own = step + pel_start_keyframe_error (k);
    const Vec3 velocity_mps =
        vec3_add (inertial_at (problem, k).velocity_world_mps, vec3_load (own + PEL_VELOCITY));
    PelPose *T = &motion->keyframes[k].T_world_from_body;
    T->R = mat3_mul (so3_exp (vec3_load (own + PEL_ATTITUDE)), T->R);
    T->t_m = vec3_add (T->t_m, vec3_load (own + PEL_POSITION));
    motion->keyframes[k].velocity_body_mps = mat3_transpose_apply (T->R, velocity_mps);
  }
}

static PelStartFit
summarise (const Equations *e, double cost)
{
  const PelStartProblem *problem = e->problem;
  g_autofree double *inverse_depths_pm = g_new0 (double, problem->point_count);
  int explained = 0;
  for (int i = 0; i < problem->point_count; i++)
    if (mean_squared_sigmas (e, &problem->points[i]) < UNEXPLAINED_SIGMAS * UNEXPLAINED_SIGMAS)
      inverse_depths_pm[explained++] = problem->points[i].point.inverse_depth_pm;
  return (PelStartFit){
    .cost = cost,
    .explained_share = (double) explained / problem->point_count,
    .scene_inverse_depth_pm = pel_quantile (inverse_depths_pm, MAX (explained, 1), 0.5),
    .inertial_nis = e->inertial_cost / ((e->metric ? 9 : 3) * (problem->keyframe_count - 1)),
  };
}

PelStartFit
pel_start_adjust (PelStartProblem *problem, bool metric, double *information)
{
  const int n = pel_start_error_count (problem);
  Equations e = { .problem = problem, .metric = metric, .n = n };
  for (int i = 0; i < problem->point_count; i++)
    problem->points[i].valid = false;

  g_autofree double *damped = g_new (double, (size_t) n *n);
  double pull[PEL_START_MAX_ERRORS], step[PEL_START_MAX_ERRORS];
  double cost = evaluate (&e, NULL, NULL), damping = metric ? 1e-9 : 1e-6;
  evaluate (&e, information, pull);
  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    memcpy (damped, information, (size_t) n * n * sizeof (double));
    memcpy (step, pull, (size_t) n * sizeof (double));
    for (int i = 0; i < n; i++)
      damped[i * n + i] *= 1 + damping;
    if (!pel_dense_solve (damped, step, n)) {
      damping *= 100;
      continue;
    }
    double expected_gain = 0;
    for (int i = 0; i < n; i++)
      expected_gain += step[i] * pull[i];
    if (expected_gain < CONVERGED_COST)
      break;

    const PelStartMotion before = problem->motion;
    pel_start_correct (problem, step);
    const double trial_cost = evaluate (&e, NULL, NULL);
    if (trial_cost < cost) {
      cost = trial_cost;
      damping = fmax (damping / 10, 1e-10);
      evaluate (&e, information, pull);
    } else {
      problem->motion = before;
      damping *= 30;
    }
  }
  return summarise (&e, evaluate (&e, NULL, NULL));
}
