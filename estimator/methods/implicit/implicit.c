/* The method's starts, health and report. */
#include "estimator/methods/implicit/implicit.h"

#include "estimator/math/stats.h"
#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>

#define ASSUMED_SPEED_MPS 1.0
#define MIN_GIVEN_SPEED_MPS 0.1
/* Any start is a rough guess, a given one too. */
#define START_TILT_SIGMA_RAD 0.7
#define START_VELOCITY_SHARE 0.5
#define START_RATE_SIGMA_RADPS 1.0
#define MIN_CORNERS 8
#define ROUNDING 1e-9 /* a random walk has no variance along its velocity */
#define MAX_INTERVAL_S 5.0
#define LOST_AFTER_UNAIDED_S 4.0
#define MAX_SPEED_MPS 400.0
#define MAX_RATE_RADPS 100.0
#define DOUBTFUL_INFLATION 9.0
#define DOUBTFUL_SURPRISE_CHI2 50.0
#define DOUBT_NS (PEL_NS_PER_S / 2)

static void
configure (void *state, const PelSettings *settings)
{
  Iekf *self = state;
  const PelPriors *priors = &settings->priors;
  const PelPose T_body_from_gimballed_cam = self->calibration.T_body_from_cam;
  self->calibration = pel_settings_tuned_calibration (settings);
  if (self->has_gimbal)
    self->calibration.T_body_from_cam = T_body_from_gimballed_cam;
  const PelDynamicsKind kind = (int) pel_settings_get (settings, PEL_PARAM_IMPLICIT_MODEL);
  const bool was_walking = iekf_walks (self);
  self->can_fly = pel_dynamics_init (&self->dynamics, kind, &priors->aircraft, &priors->commands);
  if (!self->can_fly || was_walking != iekf_walks (self)) /* the scale comes or goes */
    self->running = false;
  self->noise_px = pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE);
  self->gate_chi2 = pel_chi2_quantile (pel_settings_get (settings, PEL_PARAM_GATE) / 100, 1);
  self->velocity_walk = pel_settings_get (settings, PEL_PARAM_VELOCITY_WALK);
  self->rate_walk = pel_settings_get (settings, PEL_PARAM_RATE_WALK);
  self->corrects_direction = pel_settings_get (settings, PEL_PARAM_IMPLICIT_DIRECTION) != 0;
  self->assumes_steady = pel_settings_get (settings, PEL_PARAM_IMPLICIT_STEADY) != 0;
  self->restarts = pel_settings_get (settings, PEL_PARAM_RESTART_WHEN_LOST) != 0;
  if (self->has_seen_frame)
    return;
  self->has_given = priors->has_start;
  self->given = (PelFlightState){
    priors->T_world_from_start,
    mat3_transpose_apply (priors->T_world_from_start.R, priors->start_velocity_world_mps),
    priors->start_turn_body_radps,
  };
}

static void
add_sample (void *state, const PelSample *sample)
{
  Iekf *self = state;
  if (sample->kind != PEL_SAMPLE_MOUNTING)
    return;
  self->has_gimbal = true;
  self->calibration.T_body_from_cam = sample->T_body_from_cam;
}

static int64_t
time_offset_ns (const void *state)
{
  const Iekf *self = state;
  return pel_nanoseconds (self->calibration.time_offset_s);
}

/* Trimmed flight, or without a model a level camera that moves the way it looks. */
static PelFlightState
guess_state (const Iekf *self)
{
  if (!iekf_walks (self))
    return self->dynamics.trim;
  const Mat3 R_body_from_cam = self->calibration.T_body_from_cam.R;
  const Mat3 R_world_from_cam = so3_from_euler ((Vec3){ -M_PI_2, 0, -M_PI_2 });
  return (PelFlightState){
    .T_world_from_body.R = mat3_mul (R_world_from_cam, mat3_transpose (R_body_from_cam)),
    .velocity_body_mps = vec3_scale (mat3_column (R_body_from_cam, 2), ASSUMED_SPEED_MPS),
  };
}

static void
start (Iekf *self, int64_t time_ns)
{
  const PelFlightState guess = guess_state (self);
  self->state = self->has_given ? self->given : guess;
  self->is_moving = vec3_norm (self->state.velocity_body_mps) >= MIN_GIVEN_SPEED_MPS;
  if (!self->is_moving)
    self->state.velocity_body_mps = guess.velocity_body_mps;
  const double sigmas[] = { START_TILT_SIGMA_RAD, 0,
                            START_VELOCITY_SHARE * vec3_norm (self->state.velocity_body_mps),
                            START_RATE_SIGMA_RADPS };
  self->kalman.count = 0;
  for (int i = 0; i < IEKF_STATES; i++) /* the first heading defines the world's */
    pel_kalman_append_prior (&self->kalman, i == IEKF_ATTITUDE + 2 ? 0 : sigmas[i / 3]);
  self->is_informed = self->has_given;
  self->starts += self->is_informed;
  self->running = true;
  self->distance_m = 0;
  self->inflation = 1;
  self->aided_ns = self->doubted_until_ns = time_ns;
}

static void
pair_corners (Iekf *self, const PelFeatures *features)
{
  const PelCamera *camera = &self->calibration.camera;
  const PelFeature *before = self->previous.items, *end = before + self->previous.count;
  self->pair_count = 0;
  for (int i = 0; i < features->count; i++) {
    const PelFeature *after = &features->items[i];
    while (before < end && before->id < after->id)
      before++;
    RayPair *pair = &self->pairs[self->pair_count];
    pair->feature = i;
    self->pair_count += before < end && before->id == after->id
                        && pixel_ray_from_feature (camera, before, &pair->before)
                        && pixel_ray_from_feature (camera, after, &pair->after);
  }
}

/* False for NaN too. */
static bool
is_plausible (const Iekf *self)
{
  bool ok = vec3_is_finite (self->state.T_world_from_body.t_m)
            && vec3_norm (self->state.velocity_body_mps) < MAX_SPEED_MPS
            && vec3_norm (self->state.turn_body_radps) < MAX_RATE_RADPS;
  for (int i = 0; i < IEKF_STATES; i++)
    ok = ok && isfinite (self->kalman.P[i][i]) && self->kalman.P[i][i] > -ROUNDING;
  return ok;
}

/* Returns what is wrong, if anything, and stops running if that is fatal. */
static PelCause
follow (Iekf *self, const PelFeatures *features, PelEstimate *estimate)
{
  PelState *report = &estimate->state;
  const int64_t now_ns = report->time_ns;
  const double interval_s = pel_seconds (now_ns - self->time_ns);
  IekfOutcome outcome = { 0 };
  pair_corners (self, features);
  if (interval_s > 0 && interval_s <= MAX_INTERVAL_S)
    outcome = iekf_advance (self, interval_s, features, estimate->observations);
  report->corners_accepted = report->nis_dof = outcome.accepted;
  report->nis = outcome.nis;
  if (!is_plausible (self)) {
    self->running = false;
    return PEL_CAUSE_MODEL_MISFIT;
  }
  if (outcome.inflation > DOUBTFUL_INFLATION || outcome.surprise_chi2 > DOUBTFUL_SURPRISE_CHI2)
    self->doubted_until_ns = now_ns + DOUBT_NS;
  if (outcome.accepted < MIN_CORNERS) {
    self->running =
        interval_s <= MAX_INTERVAL_S
        && !(self->restarts && pel_seconds (now_ns - self->aided_ns) > LOST_AFTER_UNAIDED_S);
    return PEL_CAUSE_FEW_CORNERS;
  }
  self->aided_ns = now_ns;
  self->starts += !self->is_informed;
  self->is_informed = true;
  if (now_ns < self->doubted_until_ns)
    return PEL_CAUSE_MODEL_MISFIT;
  return iekf_walks (self) ? PEL_CAUSE_NO_SCALE : PEL_CAUSE_NONE;
}

static void
report_motion (const Iekf *self, PelState *report)
{
  const PelKalman *kalman = &self->kalman;
  const Mat3 R = self->state.T_world_from_body.R;
  const Vec3 velocity_mps = mat3_apply (R, self->state.velocity_body_mps);
  PelModel model;
  pel_model_init (&model, 3);
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, IEKF_VELOCITY, 3), R);
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, IEKF_ATTITUDE, 3),
                       mat3_skew (vec3_scale (velocity_mps, -1)));
  pel_kalman_output_covariance (kalman, &model, (double *) report->velocity_covariance_m2ps2.m);
  report->has_pose = report->has_turn_rate = true;
  report->T_world_from_body = self->state.T_world_from_body;
  report->velocity_world_mps = vec3_scale (velocity_mps, self->is_moving ? 1 : 0);
  report->turn_body_radps = self->state.turn_body_radps;
  report->turn_sigma_radps = mat3_sigmas (pel_kalman_block (kalman, IEKF_RATES, IEKF_RATES));
  report->attitude_covariance_rad2 = pel_kalman_block (kalman, IEKF_ATTITUDE, IEKF_ATTITUDE);
  report->position_covariance_m2 = pel_kalman_block (kalman, IEKF_POSITION, IEKF_POSITION);
  if (!iekf_walks (self))
    return;
  /* Speed and distance are as doubtful as they are large. */
  for (int i = 0; i < 3; i++) {
    report->position_covariance_m2.m[i][i] += self->distance_m * self->distance_m;
    report->velocity_covariance_m2ps2.m[i][i] += vec3_dot (velocity_mps, velocity_mps);
  }
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Iekf *self = state;
  PelState *report = &estimate->state;
  report->time_ns = features->time_ns + time_offset_ns (self);
  estimate->calibration = self->calibration;
  estimate->gate_chi2 = self->gate_chi2;
  if (!self->has_seen_frame)
    self->first_ns = report->time_ns;
  if (!self->can_fly) {
    report->cause = PEL_CAUSE_NO_AIRCRAFT;
  } else if (self->running) {
    report->cause = follow (self, features, estimate);
  } else {
    start (self, report->time_ns);
    report->cause =
        report->corners_tracked < MIN_CORNERS ? PEL_CAUSE_FEW_CORNERS : PEL_CAUSE_COLLECTING;
  }
  self->has_seen_frame = true;
  self->has_given = false;
  self->time_ns = report->time_ns;
  self->previous = *features;
  self->T_body_from_previous_cam = self->calibration.T_body_from_cam;

  report->segment = MAX (self->starts - 1, 0);
  if (self->running && self->is_informed) {
    report->health = report->cause == PEL_CAUSE_NONE ? PEL_HEALTH_TRACKING : PEL_HEALTH_DEGRADED;
    report_motion (self, report);
  } else {
    report->health = self->starts == 0 ? PEL_HEALTH_STARTING : PEL_HEALTH_LOST;
  }
}

const PelMethod pel_method_implicit_ekf = {
  .name = "implicit-ekf",
  .label = N_ ("Implicit EKF"),
  .summary = N_ ("Turn rates from the camera alone. Tilt and scale need an aircraft’s model."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params =
      (const PelParamId[]){ PEL_PARAM_VELOCITY_WALK, PEL_PARAM_RATE_WALK, PEL_PARAM_PIXEL_NOISE,
                            PEL_PARAM_GATE, PEL_PARAM_FOV_H, PEL_PARAM_FOV_V, PEL_PARAM_TIME_OFFSET,
                            PEL_PARAM_PAN, PEL_PARAM_TILT, PEL_PARAM_RESTART_WHEN_LOST,
                            PEL_PARAM_IMPLICIT_MODEL, PEL_PARAM_IMPLICIT_DIRECTION,
                            PEL_PARAM_IMPLICIT_STEADY, PEL_PARAM_COUNT },
  .state_size = sizeof (Iekf),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};
