#include "estimator/methods/unscented/core.h"

#include "estimator/math/stats.h"

#define STILL_VELOCITY_SIGMA_MPS 0.02
/* Stillness is refused only when the filter is this sure of the contrary: 99.9 % at 3 degrees. */
#define STILL_GATE_CHI2 16.27
/* A bias is implausible only beyond this many of its prior's standard deviations. */
#define MAX_BIAS_SIGMAS 8.0
/* Straight flight hides the speed for as long as it lasts. That is Degraded, and no runaway. */
#define MAX_VELOCITY_SIGMA_MPS 100.0
/* Corners are preferred as landmarks up to this age in frames. */
#define PROVEN_AGE 5

void
ukf_configure (UkfCore *core, const PelSettings *settings, int corner_dof)
{
  core->calibration = pel_settings_tuned_calibration (settings);
  if (core->has_gimbal)
    core->calibration.T_body_from_cam = core->T_body_from_gimballed_cam;
  core->pixel_sigma_px = pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE);
  core->still_px = pel_settings_get (settings, PEL_PARAM_STILL_DISPARITY);
  core->gate_probability = pel_settings_get (settings, PEL_PARAM_GATE) / 100;
  core->gate_chi2 = pel_chi2_quantile (core->gate_probability, corner_dof);
  core->restarts = pel_settings_get (settings, PEL_PARAM_RESTART_WHEN_LOST) != 0;
  core->imu.vibration_share = pel_settings_get (settings, PEL_PARAM_VIBRATION);
  pel_starter_configure (&core->starter, settings);
}

void
ukf_add_sample (void *state, const PelSample *sample)
{
  UkfCore *core = state;
  if (sample->kind == PEL_SAMPLE_IMU) {
    pel_imu_buffer_add (&core->imu, sample->time_ns, &sample->imu);
  } else if (sample->kind == PEL_SAMPLE_MOUNTING) {
    core->has_gimbal = true;
    core->calibration.T_body_from_cam = core->T_body_from_gimballed_cam = sample->T_body_from_cam;
  }
}

int64_t
ukf_time_offset_ns (const void *state)
{
  const UkfCore *core = state;
  return pel_nanoseconds (core->calibration.time_offset_s);
}

typedef struct {
  PelInertial before, after; /* the mean, and where it goes */
  PelImuDelta delta;
  Mat3 dbias_dscale; /* zero without scale states */
} Motion;

/* Over the short time between frames, a scale error acts as a bias: its share of the mean force. */
static Mat3
scale_as_bias (const UkfCore *core, int64_t from_ns, int64_t to_ns)
{
  PelImu mean, sigma;
  if (!core->has_accel_scale
      || pel_imu_buffer_statistics (&core->imu, from_ns - pel_nanoseconds (core->imu.period_s),
                                    to_ns, &mean, &sigma)
             == 0)
    return (Mat3){ 0 };
  const Vec3 force_mps2 = vec3_sub (mean.accel_mps2, core->inertial.bias.accel_mps2);
  return mat3_diagonal (force_mps2.x, force_mps2.y, force_mps2.z);
}

void
ukf_add_accel_scale (UkfCore *core, double sigma)
{
  core->has_accel_scale = true;
  core->accel_scale = (Vec3){ 0 };
  for (int i = 0; i < 3; i++)
    pel_kalman_append_prior (&core->kalman, sigma);
  if (core->starter.kind == PEL_START_NOT_YET)
    return;
  /* What a measured start knows is the sum of the bias and the scale error's share. */
  const int64_t now_ns = core->inertial.time_ns;
  PelModel model;
  pel_model_init (&model, 3);
  pel_model_add_inputs (&model, PEL_ACCEL_BIAS, 6);
  pel_model_set_block (&model, 0, 0, mat3_identity ());
  pel_model_set_block (&model, 0, 3,
                       mat3_scale (scale_as_bias (core, now_ns - PEL_START_REST_NS, now_ns), -1));
  pel_kalman_transform (&core->kalman, &model, PEL_ACCEL_BIAS);
}

/* The readings are integrated once, and adjusted to each sigma point's biases. */
static bool
move_sigma_point (const double *errors, double *outputs, void *data)
{
  const Motion *motion = data;
  PelInertial state = motion->before;
  PelImuDelta delta = motion->delta;
  const Vec3 accel_error_mps2 =
      vec3_add (vec3_load (errors + PEL_ACCEL_BIAS),
                mat3_apply (motion->dbias_dscale, vec3_load (errors + UKF_ACCEL_SCALE)));
  Vec3 changes[3];
  for (int i = 0; i < 3; i++)
    changes[i] = vec3_add (mat3_apply (delta.d_dgyro_bias[i], vec3_load (errors + PEL_GYRO_BIAS)),
                           mat3_apply (delta.d_daccel_bias[i], accel_error_mps2));
  delta.R = mat3_mul (so3_exp (changes[0]), delta.R);
  delta.position_m = vec3_add (delta.position_m, changes[1]);
  delta.velocity_mps = vec3_add (delta.velocity_mps, changes[2]);
  pel_inertial_add_errors (&state, errors);
  pel_inertial_advance (&state, &delta, NULL);
  pel_inertial_errors (&state, &motion->after, outputs);
  return true;
}

/* Returns PelImuDelta's gap_s. */
static double
propagate (UkfCore *core, int64_t time_ns)
{
  const PelImuNoise *noise = &core->calibration.imu_noise;
  Motion motion = { .before = core->inertial,
                    .after = core->inertial,
                    .dbias_dscale = scale_as_bias (core, core->inertial.time_ns, time_ns) };
  PelImuBias bias = motion.before.bias;
  bias.accel_mps2 = vec3_add (bias.accel_mps2, mat3_apply (motion.dbias_dscale, core->accel_scale));
  pel_imu_buffer_integrate (&core->imu, motion.before.time_ns, MAX (time_ns, motion.before.time_ns),
                            bias, noise, &motion.delta);
  pel_inertial_advance (&motion.after, &motion.delta, NULL);

  PelModel model;
  double mean[PEL_INERTIAL_STATES];
  pel_model_init (&model, PEL_INERTIAL_STATES);
  pel_model_add_inputs (&model, 0, core->has_accel_scale ? UKF_SCALED_STATES : PEL_INERTIAL_STATES);
  pel_kalman_inertial_add_noise (&core->kalman, motion.before.T_world_from_body.R, &motion.delta,
                                 noise, &model);
  pel_unscented_model (&core->kalman, move_sigma_point, &motion, &model, mean);
  pel_kalman_transform (&core->kalman, &model, 0);
  core->inertial = motion.after;
  pel_inertial_add_errors (&core->inertial, mean);
  return motion.delta.gap_s;
}

bool
ukf_measure_rest (UkfCore *core, PelLedger *ledger)
{
  PelModel model;
  double innovation[3];
  pel_model_init (&model, 3);
  pel_model_add_inputs (&model, PEL_VELOCITY, 3);
  for (int i = 0; i < 3; i++) {
    model.A[i][i] = 1;
    model.noise[i][i] = STILL_VELOCITY_SIGMA_MPS * STILL_VELOCITY_SIGMA_MPS;
    innovation[i] = -vec3_get (core->inertial.velocity_world_mps, i);
  }
  return pel_kalman_update_scored (&core->kalman, &model, innovation, STILL_GATE_CHI2, NULL,
                                   ledger);
}

static bool
try_start (UkfCore *core, const PelFeatures *features, PelState *report)
{
  report->cause = pel_starter_try (&core->starter, &core->imu, features, report->time_ns,
                                   &core->inertial, &core->kalman);
  report->segment = MAX (core->starter.starts - 1, 0);
  if (report->cause != PEL_CAUSE_NONE) {
    report->health = core->starter.starts == 0 ? PEL_HEALTH_STARTING : PEL_HEALTH_LOST;
    return false;
  }
  if (report->segment > 0)
    core->inertial.T_world_from_body.t_m = core->last_good_world_m;
  const PelInertialSigmas *prior = &core->starter.given_sigmas;
  PelMonitor *monitor = &core->monitor;
  *monitor = pel_monitor_new (report->time_ns);
  monitor->max_velocity_sigma_mps = MAX_VELOCITY_SIGMA_MPS;
  monitor->max_gyro_bias_radps =
      fmax (monitor->max_gyro_bias_radps, MAX_BIAS_SIGMAS * prior->gyro_bias_radps);
  monitor->max_accel_bias_mps2 =
      fmax (monitor->max_accel_bias_mps2, MAX_BIAS_SIGMAS * prior->accel_bias_mps2);
  return true;
}

UkfStep
ukf_open_frame (UkfCore *core, const PelFeatures *features, PelEstimate *estimate,
                PelEvidence *evidence)
{
  const bool still = pel_stillness_update (&core->stillness, features, core->still_px);
  estimate->state.time_ns = features->time_ns + ukf_time_offset_ns (core);
  estimate->calibration = core->calibration;
  estimate->gate_chi2 = core->gate_chi2;
  *evidence = (PelEvidence){ .still = still };
  if (!core->running) {
    core->running = try_start (core, features, &estimate->state);
    return core->running ? UKF_STARTED : UKF_WAITING;
  }
  return UKF_ADVANCED;
}

UkfStep
ukf_begin_frame (UkfCore *core, const PelFeatures *features, PelEstimate *estimate,
                 PelEvidence *evidence)
{
  const UkfStep step = ukf_open_frame (core, features, estimate, evidence);
  if (step == UKF_ADVANCED) {
    evidence->imu_gap_s = propagate (core, estimate->state.time_ns);
    evidence->still = evidence->still && ukf_measure_rest (core, &estimate->ledger);
  }
  return step;
}

static bool
is_finite (const PelState *state)
{
  return vec3_is_finite (state->T_world_from_body.t_m) && vec3_is_finite (state->velocity_world_mps)
         && isfinite (mat3_trace (state->T_world_from_body.R))
         && isfinite (mat3_trace (state->position_covariance_m2));
}

void
ukf_end_frame (UkfCore *core, const PelEvidence *evidence, PelEstimate *estimate)
{
  pel_kalman_inertial_report (&core->inertial, &core->kalman, &estimate->state);
  ukf_judge_frame (core, evidence, estimate);
}

void
ukf_judge_frame (UkfCore *core, const PelEvidence *evidence, PelEstimate *estimate)
{
  PelState *state = &estimate->state;
  state->segment = core->starter.starts - 1;
  state->corners_accepted = state->corners_tracked - evidence->refused;
  state->nis = evidence->nis;
  state->nis_dof = evidence->nis_dof;
  pel_monitor_judge (&core->monitor, evidence, core->gate_probability, state);
  if (!state->has_pose && !core->restarts && is_finite (state)) {
    state->has_pose = true;
    state->health = PEL_HEALTH_DEGRADED;
  }
  core->running = state->has_pose = pel_ledger_choose (&estimate->ledger, state->has_pose);
  if (!core->running) {
    estimate->retired_count = 0;
    *state = (PelState){ .time_ns = state->time_ns,
                         .health = PEL_HEALTH_LOST,
                         .cause = state->cause,
                         .segment = state->segment,
                         .T_world_from_body = pel_pose_identity (),
                         .corners_tracked = state->corners_tracked };
  } else if (state->health != PEL_HEALTH_DEGRADED) {
    core->last_good_world_m = state->T_world_from_body.t_m;
  }
}

bool
ukf_sight (const UkfCore *core, const PelFeature *feature, UkfSighting *sighting)
{
  const PelCamera *camera = &core->calibration.camera;
  const Vec3 *J = sighting->duv_dray;
  double uv_px[2];
  if (feature->rejected
      || !pel_camera_unproject (camera, feature->u_px, feature->v_px, &sighting->ray_cam)
      || !pel_camera_project (camera, sighting->ray_cam, uv_px, sighting->duv_dray, NULL))
    return false;
  const double volume = vec3_dot (vec3_cross (J[0], J[1]), sighting->ray_cam);
  sighting->dray_duv[0] = vec3_scale (vec3_cross (J[1], sighting->ray_cam), 1 / volume);
  sighting->dray_duv[1] = vec3_scale (vec3_cross (sighting->ray_cam, J[0]), 1 / volume);
  return volume > 0;
}

PelPose
ukf_camera_pose (PelPose T_world_from_body, const double *errors, PelPose T_body_from_cam)
{
  pel_pose_add_errors (&T_world_from_body, errors);
  return pel_pose_mul (T_world_from_body, T_body_from_cam);
}

int
ukf_find_feature (const PelFeatures *features, uint32_t id)
{
  for (int i = 0; i < features->count && features->items[i].id <= id; i++)
    if (features->items[i].id == id && !features->items[i].rejected)
      return i;
  return -1;
}

void
ukf_crowd_out (const PelFeatures *features, int taken, float *scores)
{
  for (int i = 0; i < features->count; i++) {
    const PelFeature *a = &features->items[i], *b = &features->items[taken];
    const float du_px = a->u_px - b->u_px, dv_px = a->v_px - b->v_px;
    const float score = (du_px * du_px + dv_px * dv_px) * (float) (1 + MIN (a->age, PROVEN_AGE));
    scores[i] = MIN (scores[i], score);
  }
  scores[taken] = 0;
}

int
ukf_take_corner (const UkfCore *core, const PelFeatures *features, float *scores,
                 UkfSighting *sighting)
{
  for (;;) {
    int best = -1;
    for (int i = 0; i < features->count; i++)
      if (scores[i] > (best < 0 ? 0 : scores[best]))
        best = i;
    if (best < 0)
      return -1;
    scores[best] = 0;
    if (ukf_sight (core, &features->items[best], sighting)) {
      ukf_crowd_out (features, best, scores);
      return best;
    }
  }
}
