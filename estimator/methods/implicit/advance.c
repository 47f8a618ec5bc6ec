/* From one frame to the next: the model's prediction, and the implicit update. */
#include "estimator/math/dense.h"
#include "estimator/math/stats.h"
#include "estimator/methods/implicit/implicit.h"

#include <string.h>

#define MAX_STEP_S 0.01
#define MIN_TRAVEL_M 1e-6
#define MAX_PASSES 5
/* A model is run again from the corrected state when its step was further off than these. */
#define RELINEARISE_TURN_RAD 0.02
#define RELINEARISE_VEER_RAD 0.2
#define MEDIAN_CHI2 0.455
/* Shares of the trim speed. */
#define STALL_SHARE 0.75
#define STALL_SIGMA_SHARE 0.15
#define MOVING_PARALLAX_SIGMAS 0.5

PelFlightState
iekf_corrected (const PelFlightState *state, const double errors[IEKF_STATES])
{
  const PelPose *T = &state->T_world_from_body;
  return (PelFlightState){
    { so3_renormalise (mat3_mul (so3_exp (vec3_load (errors + IEKF_ATTITUDE)), T->R)),
      vec3_add (T->t_m, vec3_load (errors + IEKF_POSITION)) },
    vec3_add (state->velocity_body_mps, vec3_load (errors + IEKF_VELOCITY)),
    vec3_add (state->turn_body_radps, vec3_load (errors + IEKF_RATES)),
  };
}

/* Replaces the model's A with I + A + A² / 2. */
static void
exponentiate (PelModel *model)
{
  double A[IEKF_STATES][IEKF_STATES];
  for (int i = 0; i < IEKF_STATES; i++)
    memcpy (A[i], model->A[i], sizeof A[i]);
  for (int i = 0; i < IEKF_STATES; i++) {
    model->A[i][i] += 1;
    for (int k = 0; k < IEKF_STATES; k++)
      for (int j = 0; j < IEKF_STATES && A[i][k] != 0; j++)
        model->A[i][j] += A[i][k] * A[k][j] / 2;
  }
}

void
iekf_transition (const PelDynamics *dynamics, PelFlightState *state, double time_s, double step_s,
                 PelModel *model)
{
  const PelPose from = state->T_world_from_body;
  double J[PEL_MOTION_SIZE][PEL_DYNAMICS_INPUTS];
  pel_dynamics_jacobian (dynamics, state, time_s, J);
  *state = pel_dynamics_step (dynamics, state, time_s, step_s);
  const PelPose *to = &state->T_world_from_body;
  const Mat3 swept = mat3_scale (mat3_add_scaled (from.R, to->R, 1), step_s / 2);

  pel_model_init (model, IEKF_STATES);
  pel_model_add_inputs (model, 0, IEKF_STATES);
  pel_model_set_block (model, IEKF_ATTITUDE, IEKF_RATES, swept);
  pel_model_set_block (model, IEKF_POSITION, IEKF_VELOCITY, swept);
  /* From the very step taken, so that turning the whole world stays unobservable. */
  pel_model_set_block (model, IEKF_POSITION, IEKF_ATTITUDE,
                       mat3_skew (vec3_sub (from.t_m, to->t_m)));
  if (dynamics->kind != PEL_DYNAMICS_RANDOM_WALK)
    pel_model_set_block (
        model, IEKF_VELOCITY, IEKF_ATTITUDE,
        mat3_mul (mat3_transpose (swept), mat3_skew ((Vec3){ 0, 0, -PEL_GRAVITY_MPS2 })));
  for (int i = 0; i < PEL_MOTION_SIZE; i++)
    for (int j = 0; j < PEL_MOTION_SIZE; j++)
      model->A[IEKF_VELOCITY + i][IEKF_VELOCITY + j] = J[i][j] * step_s;
  exponentiate (model);
}

/* Also keeps the earlier state, as a copy after the present one. */
static void
propagate (Iekf *self, double interval_s)
{
  PelModel model;
  pel_model_init (&model, IEKF_STATES);
  pel_model_add_inputs (&model, 0, IEKF_STATES);
  for (int i = 0; i < IEKF_STATES; i++)
    model.A[i][i] = 1;
  pel_kalman_transform (&self->kalman, &model, IEKF_BEFORE);

  const int steps = (int) ceil (interval_s / MAX_STEP_S);
  const double step_s = interval_s / steps, from_s = pel_seconds (self->time_ns - self->first_ns);
  const double velocity_walk = iekf_walks (self) ? 0 : self->velocity_walk;
  for (int k = 0; k < steps; k++) {
    iekf_transition (&self->dynamics, &self->state, from_s + k * step_s, step_s, &model);
    for (int i = 0; i < 3; i++) {
      model.noise[IEKF_VELOCITY + i][IEKF_VELOCITY + i] = velocity_walk * velocity_walk * step_s;
      model.noise[IEKF_RATES + i][IEKF_RATES + i] = self->rate_walk * self->rate_walk * step_s;
    }
    pel_kalman_transform (&self->kalman, &model, 0);
  }
}

CameraStep
iekf_camera_step (const PelPose T_world_from_body[2], const PelPose T_body_from_cam[2],
                  PelModel *model)
{
  const PelPose from = pel_pose_mul (T_world_from_body[0], T_body_from_cam[0]);
  const PelPose to = pel_pose_mul (T_world_from_body[1], T_body_from_cam[1]);
  const Mat3 R_cam_from_world = mat3_transpose (from.R);
  const Vec3 travel_m = mat3_apply (R_cam_from_world, vec3_sub (to.t_m, from.t_m));
  const double length_m = fmax (vec3_norm (travel_m), MIN_TRAVEL_M);
  const CameraStep step =
      camera_step_new (mat3_mul (R_cam_from_world, to.R),
                       length_m > MIN_TRAVEL_M ? vec3_unit (travel_m) : (Vec3){ 0, 0, 1 });

  pel_model_init (model, STEP_ERRORS);
  for (int k = 0; k < 2; k++) {
    const int column = pel_model_add_inputs (model, k == 0 ? IEKF_BEFORE : 0, IEKF_VELOCITY);
    const double sign = k == 0 ? -1 : 1;
    const Vec3 lever_m = vec3_sub (to.t_m, T_world_from_body[k].t_m);
    pel_model_set_block (model, 0, column + IEKF_ATTITUDE, mat3_scale (R_cam_from_world, sign));
    for (int i = 0; i < 2; i++) {
      const Vec3 sideways = mat3_apply (from.R, vec3_cross (step.axes[i], step.direction));
      const Vec3 by_position = vec3_scale (sideways, sign / length_m);
      vec3_store (&model->A[3 + i][column + IEKF_POSITION], by_position);
      vec3_store (&model->A[3 + i][column + IEKF_ATTITUDE], vec3_cross (lever_m, by_position));
    }
  }
  return step;
}

CameraStep
iekf_steady_step (const PelFlightState *state, double interval_s, const PelPose T_body_from_cam[2],
                  PelModel *model)
{
  /* The earlier body on the present one's axes. */
  const Vec3 back_rad = vec3_scale (state->turn_body_radps, -interval_s);
  const Mat3 swept_s = mat3_scale (so3_left_jacobian (back_rad), -interval_s);
  const PelPose poses[] = { { so3_exp (back_rad), mat3_apply (swept_s, state->velocity_body_mps) },
                            pel_pose_identity () };
  const Mat3 bend_s = mat3_scale (mat3_skew (poses[0].t_m), interval_s / 2); /* to first order */
  PelModel by_pose;
  const CameraStep step = iekf_camera_step (poses, T_body_from_cam, &by_pose);
  pel_model_init (model, STEP_ERRORS);
  pel_model_add_inputs (model, IEKF_VELOCITY, PEL_MOTION_SIZE);
  for (int i = 0; i < STEP_ERRORS; i++) {
    const Vec3 by_turn = vec3_load (&by_pose.A[i][IEKF_ATTITUDE]);
    const Vec3 by_shift = vec3_load (&by_pose.A[i][IEKF_POSITION]);
    vec3_store (model->A[i], mat3_transpose_apply (swept_s, by_shift));
    vec3_store (model->A[i] + 3, vec3_add (mat3_transpose_apply (swept_s, by_turn),
                                           mat3_transpose_apply (bend_s, by_shift)));
  }
  return step;
}

/* Appends the step's errors to the states. */
static bool
pose_problem (Iekf *self, const PelFlightState *before, StepProblem *problem)
{
  PelPose mountings[] = { self->T_body_from_previous_cam, self->calibration.T_body_from_cam };
  if (iekf_walks (self)) /* a lever's metres cannot be added to travel without a scale */
    mountings[0].t_m = mountings[1].t_m = (Vec3){ 0 };
  const PelPose poses[] = { before->T_world_from_body, self->state.T_world_from_body };
  PelModel model;
  const CameraStep predicted =
      self->assumes_steady ? iekf_steady_step (&self->state, self->interval_s, mountings, &model)
                           : iekf_camera_step (poses, mountings, &model);
  *problem = (StepProblem){ .pairs = self->pairs,
                            .count = self->pair_count,
                            .noise_px = self->noise_px * sqrt (fmax (self->inflation, 1)),
                            .corrects_direction = self->corrects_direction,
                            .predicted = predicted };
  pel_kalman_transform (&self->kalman, &model, IEKF_STEP);
  for (int i = 0; i < STEP_ERRORS; i++) {
    problem->prior[i] = self->kalman.correction[IEKF_STEP + i];
    memcpy (problem->information[i], &self->kalman.P[IEKF_STEP + i][IEKF_STEP],
            sizeof problem->information[i]);
  }
  return pel_dense_invert (&problem->information[0][0], STEP_ERRORS);
}

/* The prediction is the nearest place on the corner's epipolar line. */
static PelObservation
observe (const PelFeature *feature, const Residual *residual, double variance_px2, bool accepted)
{
  const double *across = residual->across;
  const double slope2 = fmax (across[0] * across[0] + across[1] * across[1], 0.01);
  const double shift_px = residual->distance_px / slope2;
  const float spread_px2 = (float) (variance_px2 / slope2);
  return (PelObservation){
    .use = accepted ? PEL_USE_TRACKED : PEL_USE_REJECTED,
    .has_prediction = true,
    .is_across_line = true,
    .predicted_px = { (float) (feature->u_px - shift_px * across[0]),
                      (float) (feature->v_px - shift_px * across[1]) },
    .innovation_covariance_px2 = { spread_px2, 0, spread_px2 },
  };
}

/* One constraint, linearised at `errors`. Its true value is zero. */
static bool
apply_constraint (Iekf *self, const Residual *residual, const double *errors, double variance_px2)
{
  PelModel model;
  pel_model_init (&model, 1);
  pel_model_add_inputs (&model, IEKF_STEP, self->corrects_direction ? STEP_ERRORS : 3);
  model.noise[0][0] = variance_px2;
  double innovation_px = -residual->distance_px;
  for (int i = 0; i < model.input_count; i++) {
    model.A[0][i] = residual->jacobian[i];
    innovation_px += residual->jacobian[i] * errors[i];
  }
  return pel_kalman_update (&self->kalman, &model, &innovation_px, INFINITY, NULL);
}

static IekfOutcome
update (Iekf *self, const PelFlightState *before, const PelFeatures *features,
        PelObservation *observations)
{
  IekfOutcome outcome = { .inflation = 1 };
  StepProblem problem;
  if (self->pair_count == 0 || !pose_problem (self, before, &problem))
    return outcome;
  outcome.surprise_chi2 = constraint_solve (&problem, outcome.errors);
  const MovedStep moved = camera_step_move (&problem.predicted, outcome.errors);
  const size_t count = (size_t) self->pair_count;
  double values[PEL_MAX_FEATURES];
  for (size_t k = 0; k < count; k++)
    values[k] = constraint_parallax_px (&moved.step, &self->pairs[k]);
  outcome.parallax_px = pel_quantile (values, count, 0.5);
  for (size_t k = 0; k < count; k++)
    values[k] = pow (constraint_residual (&moved, &self->pairs[k]).distance_px / self->noise_px, 2);
  outcome.inflation = fmax (pel_quantile (values, count, 0.5) / MEDIAN_CHI2, 1);
  self->inflation = outcome.inflation;

  const double stated_px2 = self->noise_px * self->noise_px;
  const double variance_px2 = stated_px2 * outcome.inflation;
  for (const RayPair *pair = self->pairs; pair < self->pairs + count; pair++) {
    const Residual residual = constraint_residual (&moved, pair);
    const double square_px2 = residual.distance_px * residual.distance_px;
    const bool accepted = square_px2 < self->gate_chi2 * variance_px2
                          && apply_constraint (self, &residual, outcome.errors, variance_px2);
    outcome.accepted += accepted;
    outcome.nis += accepted ? square_px2 / stated_px2 : 0;
    if (isfinite (square_px2))
      observations[pair->feature] =
          observe (&features->items[pair->feature], &residual, variance_px2, accepted);
  }
  return outcome;
}

/* Maps the velocity's errors by M, and adds noise. */
static void
transform_velocity (Iekf *self, Mat3 M, Mat3 noise_m2ps2)
{
  PelModel model;
  pel_model_init (&model, 3);
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, IEKF_VELOCITY, 3), M);
  for (int i = 0; i < 3; i++)
    vec3_store (model.noise[i], mat3_row (noise_m2ps2, i));
  pel_kalman_transform (&self->kalman, &model, IEKF_VELOCITY);
}

static void
finish_frame (Iekf *self, double *correction)
{
  pel_kalman_take_correction (&self->kalman, correction);
  pel_kalman_remove (&self->kalman, IEKF_STATES, self->kalman.count - IEKF_STATES);
  self->state = iekf_corrected (&self->state, correction);
}

/* Nothing tells the speed, so it is held and only the direction walks. The constraint is blind to
 * the direction's sign, which is chosen to put the points in front. */
static IekfOutcome
walk (Iekf *self, double interval_s, const PelFeatures *features, PelObservation *observations)
{
  const PelFlightState before = self->state;
  const double speed_mps = vec3_norm (before.velocity_body_mps);
  const Vec3 ahead = vec3_unit (before.velocity_body_mps);
  const Mat3 across = mat3_add_scaled (mat3_identity (), mat3_outer (ahead, ahead), -1);
  transform_velocity (self, across,
                      mat3_scale (across, self->velocity_walk * self->velocity_walk * interval_s));
  propagate (self, interval_s);
  const IekfOutcome outcome = update (self, &before, features, observations);
  double correction[IEKF_STEP + STEP_ERRORS];
  finish_frame (self, correction);

  if (outcome.accepted > STEP_ERRORS)
    self->is_moving = fabs (outcome.parallax_px) > MOVING_PARALLAX_SIGMAS * self->noise_px;
  const Vec3 veer_rad =
      vec3_scale (vec3_cross (ahead, vec3_load (correction + IEKF_VELOCITY)), 1 / speed_mps);
  const Mat3 M = mat3_scale (so3_exp (veer_rad), outcome.parallax_px < 0 ? -1 : 1);
  transform_velocity (self, M, (Mat3){ 0 });
  self->state.velocity_body_mps = mat3_apply (M, before.velocity_body_mps);
  PelPose *T = &self->state.T_world_from_body;
  const double moving_s = self->is_moving ? interval_s : 0;
  const Mat3 R_midway = so3_slerp (before.T_world_from_body.R, T->R, 0.5);
  T->t_m = vec3_add_scaled (before.T_world_from_body.t_m,
                            mat3_apply (R_midway, self->state.velocity_body_mps), moving_s);
  self->distance_m += speed_mps * moving_s;
  return outcome;
}

/* The constraint favours low speeds, at which any direction is near, and the model has no stall to
 * forbid them. So an estimate that is too slow to fly is told the trim speed, roughly. */
static void
avoid_stall (Iekf *self)
{
  const double trim_mps = self->dynamics.aircraft.trim_speed_mps;
  const Vec3 ahead = vec3_unit (self->dynamics.trim.velocity_body_mps);
  const double speed_mps = vec3_dot (ahead, self->state.velocity_body_mps);
  if (self->pair_count == 0 || speed_mps >= STALL_SHARE * trim_mps)
    return;
  PelModel model;
  pel_model_init (&model, 1);
  pel_model_add_inputs (&model, IEKF_VELOCITY, 3);
  vec3_store (model.A[0], ahead);
  model.noise[0][0] = pow (STALL_SIGMA_SHARE * trim_mps, 2);
  pel_kalman_update (&self->kalman, &model, &(double){ trim_mps - speed_mps }, INFINITY, NULL);
  double correction[IEKF_STATES];
  finish_frame (self, correction);
}

/* A badly wrong state throws the model far off within one frame. The interval is then flown again
 * from the corrected earlier state, with the same prior. */
static IekfOutcome
fly (Iekf *self, double interval_s, const PelFeatures *features, PelObservation *observations)
{
  avoid_stall (self);
  PelFlightState before = self->state;
  double P[IEKF_STATES][IEKF_STATES], prior[IEKF_STATES] = { 0 };
  for (int i = 0; i < IEKF_STATES; i++)
    memcpy (P[i], self->kalman.P[i], sizeof P[i]);
  for (int pass = 1;; pass++) {
    propagate (self, interval_s);
    const IekfOutcome outcome = update (self, &before, features, observations);
    double correction[IEKF_STEP + STEP_ERRORS];
    finish_frame (self, correction);
    if (pass == MAX_PASSES || self->assumes_steady
        || (vec3_norm (vec3_load (outcome.errors)) < RELINEARISE_TURN_RAD
            && hypot (outcome.errors[3], outcome.errors[4]) < RELINEARISE_VEER_RAD))
      return outcome;
    self->state = before = iekf_corrected (&before, correction + IEKF_BEFORE);
    for (int i = 0; i < IEKF_STATES; i++) {
      prior[i] -= correction[IEKF_BEFORE + i];
      self->kalman.correction[i] = prior[i];
      memcpy (self->kalman.P[i], P[i], sizeof P[i]);
    }
  }
}

IekfOutcome
iekf_advance (Iekf *self, double interval_s, const PelFeatures *features,
              PelObservation *observations)
{
  self->interval_s = interval_s;
  return (iekf_walks (self) ? walk : fly) (self, interval_s, features, observations);
}
