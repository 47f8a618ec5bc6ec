/* The SLAM filter of Langelaan and Rock. docs/methods.md has the model. */
#include "estimator/methods/methods.h"
#include "estimator/methods/unscented/ground-map.h"

#include <glib/gi18n-lib.h>

#define MIN_DETECTIONS 3
/* A coarse sensor at rest can repeat one reading, and so seem free of noise. */
#define MIN_NOISE_SHARE 0.1

typedef struct {
  UkfCore core;
  GroundMap map;
  double height_m, scale_sigma, noise_factor;
  double first_z_m; /* of the body, at the first start */
  int64_t still_period_ns, quiet_since_ns;
  bool is_quiet;
  /* The white noise densities of the still period; zero without one. What the user sets wins. */
  double rest_gyro_radps_rthz, rest_accel_mps2_rthz;
  bool has_own_gyro_noise, has_own_accel_noise;
  PelFeatures nothing;
} Slam;

static void
use_rest_noise (Slam *self)
{
  PelImuNoise *noise = &self->core.calibration.imu_noise;
  if (self->rest_gyro_radps_rthz > 0 && !self->has_own_gyro_noise)
    noise->gyro_radps_rthz = fmax (self->noise_factor * self->rest_gyro_radps_rthz,
                                   MIN_NOISE_SHARE * noise->gyro_radps_rthz);
  if (self->rest_accel_mps2_rthz > 0 && !self->has_own_accel_noise)
    noise->accel_mps2_rthz = fmax (self->noise_factor * self->rest_accel_mps2_rthz,
                                   MIN_NOISE_SHARE * noise->accel_mps2_rthz);
}

static void
configure (void *state, const PelSettings *settings)
{
  Slam *self = state;
  ukf_configure (&self->core, settings, 2);
  self->height_m = pel_settings_get (settings, PEL_PARAM_UKF_SLAM_HEIGHT);
  self->scale_sigma = pel_settings_get (settings, PEL_PARAM_UKF_SLAM_SCALE);
  self->noise_factor = pel_settings_get (settings, PEL_PARAM_NOISE_INFLATION);
  self->still_period_ns = pel_nanoseconds (pel_settings_get (settings, PEL_PARAM_UKF_SLAM_STILL));
  if (settings->priors.has_start || settings->priors.wants_true_start)
    self->still_period_ns = 0;
  self->has_own_gyro_noise = settings->is_set[PEL_PARAM_GYRO_NOISE];
  self->has_own_accel_noise = settings->is_set[PEL_PARAM_ACCEL_NOISE];
  use_rest_noise (self);
  self->map.roughness_m = pel_settings_get (settings, PEL_PARAM_UKF_SLAM_ROUGHNESS);
  self->map.merges = pel_settings_get (settings, PEL_PARAM_UKF_SLAM_MERGE) != 0;
  /* A new landmark joins before an old one leaves. */
  self->map.max_landmarks = MIN ((int) pel_settings_get (settings, PEL_PARAM_UKF_SLAM_LANDMARKS),
                                 GROUND_MAX_LANDMARKS - 1);
}

/* Returns what the still period waits for. */
static PelCause
watch_rest (Slam *self, int64_t now_ns)
{
  const UkfCore *core = &self->core;
  if (!self->is_quiet)
    self->quiet_since_ns = now_ns - PEL_START_REST_NS;
  self->is_quiet = pel_imu_is_quiet (&core->imu, now_ns, &core->calibration.imu_noise);
  if (core->imu.count == 0)
    return PEL_CAUSE_NO_IMU;
  return self->is_quiet && now_ns - self->quiet_since_ns >= self->still_period_ns
             ? PEL_CAUSE_NONE
             : PEL_CAUSE_NEEDS_REST;
}

/* Replaces a start with one from the whole still period. */
static void
measure_rest (Slam *self)
{
  UkfCore *core = &self->core;
  const int64_t to_ns = core->inertial.time_ns;
  const int64_t from_ns = MAX (self->quiet_since_ns, pel_imu_buffer_oldest_ns (&core->imu));
  pel_kalman_start_at_rest (&core->inertial, &core->kalman, &core->imu, from_ns, to_ns,
                            core->calibration.T_body_from_cam.R);
  PelImu mean, sigma;
  pel_imu_buffer_statistics (&core->imu, from_ns, to_ns, &mean, &sigma);
  self->rest_gyro_radps_rthz = vec3_norm (sigma.gyro_radps) * sqrt (core->imu.period_s / 3);
  self->rest_accel_mps2_rthz = vec3_norm (sigma.accel_mps2) * sqrt (core->imu.period_s / 3);
  use_rest_noise (self);
}

static bool
has_tracks (const PelFeatures *features)
{
  for (int i = 0; i < features->count; i++)
    if (features->items[i].age > 0)
      return true;
  return false;
}

static UkfStep
begin_frame (Slam *self, const PelFeatures *features, PelEstimate *estimate, PelEvidence *evidence)
{
  UkfCore *core = &self->core;
  const int64_t now_ns = features->time_ns + ukf_time_offset_ns (core);
  const bool rests = core->starter.starts == 0 && self->still_period_ns > 0;
  const PelCause cause = rests ? watch_rest (self, now_ns) : PEL_CAUSE_NONE;
  if (cause != PEL_CAUSE_NONE) {
    estimate->state.time_ns = now_ns;
    estimate->state.cause = cause;
    estimate->calibration = core->calibration;
    return UKF_WAITING;
  }
  /* Bare detections cannot show rest or motion. Given none, a start listens to the IMU alone. */
  self->nothing.time_ns = features->time_ns;
  const UkfStep step = ukf_begin_frame (
      core, !rests && has_tracks (features) ? features : &self->nothing, estimate, evidence);
  if (step != UKF_STARTED)
    return step;
  if (rests)
    measure_rest (self);
  if (core->starter.starts == 1)
    self->first_z_m = core->inertial.T_world_from_body.t_m.z;
  ukf_add_accel_scale (core, self->scale_sigma);
  core->monitor.min_corners = MIN_DETECTIONS;
  self->map.count = 0;
  return step;
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Slam *self = state;
  UkfCore *core = &self->core;
  PelEvidence evidence;
  if (begin_frame (self, features, estimate, &evidence) == UKF_WAITING)
    return;
  self->map.ground_z_m = self->first_z_m - self->height_m;
  if (evidence.still)
    ground_map_correct (&self->map, core);
  bool is_new[PEL_MAX_FEATURES] = { 0 };
  ground_map_observe (&self->map, core, features, is_new, estimate, &evidence);
  ground_map_prune (&self->map, core, estimate);
  ground_map_grow (&self->map, core, features, is_new, estimate);
  ground_map_report (&self->map, core, estimate);
  ukf_end_frame (core, &evidence, estimate);
  estimate->state.corners_accepted = MAX (estimate->state.corners_accepted, 0);
}

const PelMethod pel_method_ukf_slam = {
  .name = "ukf-slam",
  .label = N_ ("UKF SLAM"),
  .summary = N_ ("Maps a few landmarks on level ground, and knows them again when it returns."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ UKF_CORE_PARAMS, PEL_PARAM_UKF_SLAM_HEIGHT,
                                  PEL_PARAM_UKF_SLAM_ROUGHNESS, PEL_PARAM_UKF_SLAM_LANDMARKS,
                                  PEL_PARAM_UKF_SLAM_SCALE, PEL_PARAM_UKF_SLAM_STILL,
                                  PEL_PARAM_UKF_SLAM_MERGE, PEL_PARAM_COUNT },
  .state_size = sizeof (Slam),
  .configure = configure,
  .add_sample = ukf_add_sample,
  .time_offset_ns = ukf_time_offset_ns,
  .add_frame = add_frame,
};
