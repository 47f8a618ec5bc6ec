#include "devices/simulator/scenario-keys.h"

#include "devices/formats/rig-file-yaml.h"
#include "devices/simulator/draws.h"
#include "devices/simulator/keys.h"
#include "devices/simulator/world.h"

#include <glib/gi18n-lib.h>

#define MAX_DURATION_S 86400
#define MAX_RATE_HZ 2000
#define MAX_IMU_SAMPLES 4e6 /* the truth and the biases are held for each */
#define MAX_PIXELS (4096 * 2160)

static bool
read_gimbal (PelYaml map, PelGimbal *gimbal, GError **error)
{
  *gimbal = (PelGimbal){ .is_fitted = map.node != NULL,
                         .follows = pel_yaml_get (map, "target_m").node != NULL,
                         .period_s = { 10, 10 } };
  return pel_yaml_check_map (map, PEL_KEYS ("target_m", "pan_tilt_deg", "swing_deg", "period_s"),
                             error)
         && pel_yaml_check_either (map, "target_m", "pan_tilt_deg", error)
         && pel_key_vec3 (map, "target_m", 1, &gimbal->target_m, error)
         && pel_key_numbers (map, "pan_tilt_deg", 2, PEL_RAD_PER_DEG, gimbal->angle_rad, error)
         && pel_key_numbers (map, "swing_deg", 2, PEL_RAD_PER_DEG, gimbal->swing_rad, error)
         && pel_key_periods (map, 2, gimbal->period_s, error);
}

static bool
read_camera (PelYaml map, PelScenario *scenario, GError **error)
{
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  double down_rad = 0;
  if (!pel_yaml_check_map (
          map,
          PEL_KEYS ("rate_hz", "image_noise", "pitch_down_deg", "gimbal", PEL_RIG_CALIBRATION_KEYS),
          error)
      || !pel_rig_read_calibration (map, rig, error)
      || !pel_key_number (map, "rate_hz", 0.01, MAX_RATE_HZ, &scenario->frame_rate_hz, error)
      || !pel_key_number (map, "image_noise", 0, 255, &scenario->image_noise, error)
      || !pel_key_numbers (map, "pitch_down_deg", 1, PEL_RAD_PER_DEG, &down_rad, error)
      || !read_gimbal (pel_yaml_get (map, "gimbal"), &scenario->gimbal, error))
    return false;

  const PelCalibration *stated = &rig->settings.calibration;
  PelCalibration *calibration = &scenario->calibration;
  PelPose *T = &calibration->T_body_from_cam;
  if (rig->parts & PEL_RIG_LENS) {
    calibration->camera = stated->camera;
    *T = (PelPose){ .R = so3_from_euler ((Vec3){ -M_PI_2, 0, -M_PI_2 }) };
  }
  if (rig->parts & PEL_RIG_MOUNTING)
    *T = stated->T_body_from_cam;
  T->R = mat3_mul (T->R, so3_exp ((Vec3){ -down_rad, 0, 0 }));
  calibration->time_offset_s = stated->time_offset_s;
  return (double) calibration->camera.width_px * calibration->camera.height_px <= MAX_PIXELS
         || pel_yaml_fail (map, error, _ ("The simulator draws images of at most 4096×2160."));
}

static bool
read_imu (PelYaml map, PelScenario *scenario, GError **error)
{
  PelImuNoise *noise = &scenario->calibration.imu_noise;
  const struct {
    const char *key;
    double *value;
  } sigmas[] = {
    { "gyro_noise", &noise->gyro_radps_rthz },
    { "accel_noise", &noise->accel_mps2_rthz },
    { "gyro_walk", &noise->gyro_walk_radps2_rthz },
    { "accel_walk", &noise->accel_walk_mps3_rthz },
    { "gyro_bias", &scenario->gyro_bias_sigma_radps },
    { "accel_bias", &scenario->accel_bias_sigma_mps2 },
    { "gyro_scale", &scenario->gyro_scale_sigma },
    { "accel_scale", &scenario->accel_scale_sigma },
  };
  const char *keys[G_N_ELEMENTS (sigmas) + 3] = { "rate_hz", "hidden" };
  for (size_t i = 0; i < G_N_ELEMENTS (sigmas); i++) {
    keys[i + 2] = sigmas[i].key;
    if (map.node != NULL)
      *sigmas[i].value = 0;
    if (!pel_key_number (map, sigmas[i].key, 0, 10, sigmas[i].value, error))
      return false;
  }
  return pel_yaml_check_map (map, keys, error)
         && pel_key_number (map, "rate_hz", 1, MAX_RATE_HZ, &scenario->imu_rate_hz, error)
         && pel_key_switch (map, "hidden", &scenario->hides_imu, error);
}

static bool
read_aid (PelYaml map, const char *const *keys, PelAid *aid, GError **error)
{
  double span_s[2] = { 0, PEL_KEY_LIMIT };
  if (!pel_key_check_map (map, PEL_KEYS ("rate_hz", "span_s"), keys, error)
      || (map.node != NULL && !pel_key_require (map, "rate_hz", error))
      || !pel_key_number (map, "rate_hz", 0, MAX_RATE_HZ, &aid->rate_hz, error)
      || !pel_key_numbers (map, "span_s", 2, 1, span_s, error))
    return false;
  aid->span = (PelSpan){ span_s[0], span_s[1] - span_s[0] };
  return aid->span.duration_s > 0
         || pel_yaml_fail (pel_yaml_get (map, "span_s"), error,
                           _ ("“span_s” needs a start and a later end, as in [0, 8]."));
}

static bool
read_gps (PelYaml map, PelScenario *scenario, GError **error)
{
  double origin[3] = { 0 };
  if (!read_aid (map, PEL_KEYS ("noise_m", "origin"), &scenario->gps, error)
      || !pel_key_numbers (map, "noise_m", 2, 1, scenario->gps.noise, error)
      || !pel_key_numbers (map, "origin", 3, 1, origin, error))
    return false;
  scenario->origin = (PelGpsFix){ origin[0], origin[1], .altitude_m = origin[2] };
  if (fmin (scenario->gps.noise[0], scenario->gps.noise[1]) < 0)
    return pel_yaml_fail (pel_yaml_get (map, "noise_m"), error, _ ("Noise cannot be negative."));
  return (fabs (origin[0]) <= 90 && fabs (origin[1]) <= 180)
         || pel_yaml_fail (
             pel_yaml_get (map, "origin"), error,
             _ ("“origin” needs a latitude, a longitude and a height, in that order."));
}

static bool
read_aids (PelYaml root, PelScenario *scenario, GError **error)
{
  const PelYaml compass = pel_yaml_get (root, "magnetometer"), pose = pel_yaml_get (root, "pose");
  scenario->magnetic_field_tesla = (Vec3){ 0, 2e-5, -4.5e-5 };
  return read_aid (compass, PEL_KEYS ("noise_tesla", "field_tesla"), &scenario->magnetometer, error)
         && pel_key_number (compass, "noise_tesla", 0, 1, scenario->magnetometer.noise, error)
         && pel_key_vec3 (compass, "field_tesla", 1, &scenario->magnetic_field_tesla, error)
         && read_aid (pose, PEL_KEYS ("noise_m", "noise_deg"), &scenario->pose, error)
         && pel_key_number (pose, "noise_m", 0, PEL_KEY_LIMIT, &scenario->pose.noise[0], error)
         && pel_key_numbers (pose, "noise_deg", 1, PEL_RAD_PER_DEG, &scenario->pose.noise[1], error)
         && read_gps (pel_yaml_get (root, "gps"), scenario, error);
}

static bool
read_features (PelYaml map, PelScenario *scenario, GError **error)
{
  scenario->ideal_features = map.node != NULL;
  scenario->feature_loss = 0;
  return pel_yaml_check_map (
             map, PEL_KEYS ("ideal", "noise_px", "count", "range_m", "loss", "clutter", "bare"),
             error)
         && pel_key_switch (map, "ideal", &scenario->ideal_features, error)
         && pel_key_number (map, "noise_px", 0, 1000, &scenario->feature_noise_px, error)
         && pel_key_integer (map, "count", 0, PEL_MAX_FEATURES, &scenario->feature_count, error)
         && pel_key_number (map, "range_m", 0, PEL_KEY_LIMIT, &scenario->range_m, error)
         && pel_key_number (map, "loss", 0, 1, &scenario->feature_loss, error)
         && pel_key_number (map, "clutter", 0, PEL_MAX_FEATURES, &scenario->clutter, error)
         && pel_key_switch (map, "bare", &scenario->bare_features, error);
}

bool
pel_scenario_read (PelYaml root, PelScenario *scenario, GError **error)
{
  return pel_key_number (root, "duration_s", 0.1, MAX_DURATION_S, &scenario->duration_s, error)
         && read_camera (pel_yaml_get (root, "camera"), scenario, error)
         && read_imu (pel_yaml_get (root, "imu"), scenario, error)
         && read_aids (root, scenario, error)
         && read_features (pel_yaml_get (root, "features"), scenario, error)
         && (scenario->duration_s * scenario->imu_rate_hz <= MAX_IMU_SAMPLES
             || pel_yaml_fail (pel_yaml_get (root, "duration_s"), error,
                               _ ("That is more than %.0f IMU samples. Shorten the scenario, or "
                                  "lower the IMU's rate."),
                               MAX_IMU_SAMPLES));
}

/* What the estimator is told */

/* A fixed error under one key, plus a draw from the σ under another. */
static bool
read_error (PelYaml map, const char *const keys[2], double unit, PelRandom *random, Vec3 *sum,
            GError **error)
{
  Vec3 fixed = { 0 }, sigma = { 0 };
  const bool ok = pel_key_vec3 (map, keys[0], unit, &fixed, error)
                  && pel_key_vec3 (map, keys[1], unit, &sigma, error);
  *sum = vec3_add (*sum, vec3_add (fixed, pel_draw_normal (random, sigma)));
  return ok;
}

static bool
read_start (PelYaml map, const PelSource *source, PelPriors *priors, GError **error)
{
  static const char *const keys[] = { "position_error_m",
                                      "position_sigma_m",
                                      "velocity_error_mps",
                                      "velocity_sigma_mps",
                                      "attitude_error_deg",
                                      "attitude_sigma_deg",
                                      NULL };
  if (map.node == NULL)
    return true;
  const PelScenario *scenario = pel_simulator_scenario (source);
  PelRandom random = pel_random_for (scenario->seed, PEL_STREAM_PRIORS, 0);
  PelTrueState state =
      pel_simulator_true_state (source, pel_nanoseconds (scenario->calibration.time_offset_s));
  PelPose *T = &state.T_world_from_body;
  Vec3 turn_rad = { 0 };
  if (!pel_yaml_check_map (map, keys, error) || !read_error (map, keys, 1, &random, &T->t_m, error)
      || !read_error (map, keys + 2, 1, &random, &state.velocity_mps, error)
      || !read_error (map, keys + 4, PEL_RAD_PER_DEG, &random, &turn_rad, error))
    return false;
  priors->has_start = true;
  priors->T_world_from_start = (PelPose){ mat3_mul (so3_exp (turn_rad), T->R), T->t_m };
  priors->start_velocity_world_mps = state.velocity_mps;
  return true;
}

static bool
read_points (PelYaml map, const PelSource *source, PelPriors *priors, GError **error)
{
  static const char *const keys[] = { "error_m", "scatter_m", "guesses_m", "sigma_m", NULL };
  if (map.node == NULL)
    return true;
  const PelWorld *world = pel_simulator_world (source);
  const bool has_guesses = pel_yaml_get (map, "guesses_m").node != NULL;
  g_autoptr (GArray) guesses_m = g_array_new (false, false, sizeof (Vec3));
  const GArray *points_m = has_guesses || world == NULL ? guesses_m : world->points_m;
  double sigma_m = 0;
  if (!pel_yaml_check_map (map, keys, error)
      || !pel_key_number (map, "sigma_m", 0, PEL_KEY_LIMIT, &sigma_m, error)
      || (has_guesses && !pel_key_points (map, "guesses_m", 1, guesses_m, error)))
    return false;
  if (points_m->len == 0 || points_m->len > PEL_MAX_KNOWN_POINTS)
    return pel_yaml_fail (map, error, _ ("Known points need a “world” of 1 to %d points."),
                          PEL_MAX_KNOWN_POINTS);
  PelRandom random = pel_random_for (pel_simulator_scenario (source)->seed, PEL_STREAM_PRIORS, 1);
  priors->point_count = (int) points_m->len;
  for (int i = 0; i < priors->point_count; i++) {
    PelKnownPoint *point = &priors->points[i];
    *point = (PelKnownPoint){ .position_world_m = g_array_index (points_m, Vec3, i),
                              .covariance_m2 = mat3_scale (mat3_identity (), sigma_m * sigma_m) };
    if (!read_error (map, keys, 1, &random, &point->position_world_m, error))
      return false;
  }
  return true;
}

/* A perfect IMU can be simulated, but no filter or rig file takes a density of zero. */
static void
raise_zero_noise (PelImuNoise *noise)
{
  double *densities[] = { [PEL_PARAM_GYRO_NOISE] = &noise->gyro_radps_rthz,
                          [PEL_PARAM_ACCEL_NOISE] = &noise->accel_mps2_rthz,
                          [PEL_PARAM_GYRO_WALK] = &noise->gyro_walk_radps2_rthz,
                          [PEL_PARAM_ACCEL_WALK] = &noise->accel_walk_mps3_rthz };
  for (PelParamId id = 0; id < G_N_ELEMENTS (densities); id++)
    if (densities[id] != NULL)
      *densities[id] = fmax (*densities[id], pel_param_info (id)->minimum);
}

bool
pel_scenario_read_told (PelYaml root, PelSource *source, GError **error)
{
  PelSourceInfo *info = &source->info;
  const PelYaml section = pel_yaml_get (root, "rig"), priors = pel_yaml_get (root, "priors");
  g_autoptr (PelRig) stated = NULL;
  if (section.node != NULL && (stated = pel_rig_from_yaml (section, error)) == NULL)
    return false;
  info->rig = pel_rig_new (&(PelSettings){ .calibration = info->calibration },
                           stated != NULL ? stated->method : NULL);
  PelSettings *settings = &info->rig->settings;
  raise_zero_noise (&settings->calibration.imu_noise);
  if (stated != NULL)
    pel_rig_overlay (stated, settings);
  info->calibration = settings->calibration;
  const PelCamera *lens = &info->calibration.camera;
  if (lens->width_px != info->width_px || lens->height_px != info->height_px)
    return pel_yaml_fail (section, error, _ ("The rig's resolution must be the camera's, %d×%d."),
                          info->width_px, info->height_px);
  return pel_yaml_check_map (priors, PEL_KEYS ("start", "points"), error)
         && read_start (pel_yaml_get (priors, "start"), source, &settings->priors, error)
         && read_points (pel_yaml_get (priors, "points"), source, &settings->priors, error);
}
