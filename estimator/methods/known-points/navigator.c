/* The navigator's life: starting, propagating, the other sensors, and its health. */
#include "estimator/methods/known-points/navigator.h"

#include "estimator/filter/start/pose-search.h"
#include "estimator/filter/start/starter.h"

#define MIN_MATCHES 3
/* A frame aids the filter if its matches exceed those of chance by this many standard deviations.
 */
#define CHANCE_SIGMAS 2.0
#define SEARCH_AFTER_UNAIDED_S 0.3
#define LOST_AFTER_UNAIDED_S 4.0
#define MAX_SPEED_MPS 150.0
#define MAX_FOCAL_CHANGE 0.5

/* Which way is up comes from the mean specific force over this long, at most and at least. */
#define UP_SPAN_NS PEL_NS_PER_S
#define MIN_UP_SPAN_NS (PEL_NS_PER_S / 5)
#define QUIET_TILT_SIGMA_RAD 0.015
#define MOVING_TILT_SIGMA_RAD 0.06
#define GRAVITY_TOLERANCE_MPS2 3.0
/* The rig may be moving though the IMU is quiet. */
#define QUIET_VELOCITY_SIGMA_MPS 0.1
#define MOVING_VELOCITY_SIGMA_MPS 0.5
#define UNKNOWN_VELOCITY_SIGMA_MPS 10.0
#define GYRO_BIAS_SIGMA_RADPS 0.05
/* The filter goes on to use the corners of a fix again, so it is told less than they showed. */
#define FIX_VARIANCE_FACTOR 4.0

#define JUMPED_POSE_CHI2 400.0
#define HEADING_GATE_CHI2 16.0
#define MAX_FIELD_AGE_S 1.0
/* A field steeper than this has no heading to speak of. */
#define MIN_LEVEL_FIELD_SHARE 0.05

/* Gives a state a new, independent error. */
static void
renew_state (Navigator *navigator, int state, double sigma)
{
  PelModel model;
  pel_model_init (&model, 1);
  model.noise[0][0] = sigma * sigma;
  pel_kalman_transform (&navigator->kalman, &model, state);
}

static void
renew_lens (Navigator *navigator)
{
  navigator->calibration.camera = navigator->tuning.calibration.camera;
  for (int i = 0; navigator->running && i < 2; i++)
    renew_state (navigator, NAVIGATOR_FOCAL + i, navigator->tuning.focal_sigma_px[i]);
}

void
navigator_configure (Navigator *navigator, const KnownTuning *tuning, double vibration_share)
{
  const PelCalibration before = navigator->calibration;
  const bool same_lens = known_tuning_same_lens (tuning, &navigator->tuning);
  if (tuning->compass != navigator->tuning.compass
      || tuning->north_rad != navigator->tuning.north_rad)
    navigator->has_north = false;
  navigator->tuning = *tuning;
  navigator->imu.vibration_share = vibration_share;
  navigator->calibration = tuning->calibration;
  if (navigator->has_gimbal)
    navigator->calibration.T_body_from_cam = before.T_body_from_cam;
  if (same_lens)
    navigator->calibration.camera = before.camera;
  else
    renew_lens (navigator);
}

void
navigator_add_sample (Navigator *navigator, const PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_IMU) {
    pel_imu_buffer_add (&navigator->imu, sample->time_ns, &sample->imu);
  } else if (sample->kind == PEL_SAMPLE_MAGNETOMETER) {
    navigator->has_field = true;
    navigator->field_ns = sample->time_ns;
    navigator->field_body_tesla = sample->magnetic_field_tesla;
  } else if (sample->kind == PEL_SAMPLE_MOUNTING) {
    navigator->has_gimbal = true;
    navigator->calibration.T_body_from_cam = sample->T_body_from_cam;
  }
}

bool
navigator_has_imu (const Navigator *navigator, int64_t time_ns)
{
  return navigator->imu.count > 0
         && pel_seconds (time_ns - pel_imu_buffer_newest_ns (&navigator->imu))
                < PEL_MAX_IMU_GAP_S / 2;
}

void
navigator_start (Navigator *navigator, const PelInertial *state, const PelInertialSigmas *sigmas)
{
  navigator->starts += !navigator->running;
  navigator->running = true;
  navigator->inertial = *state;
  navigator->aided_ns = state->time_ns;
  navigator->has_north = false;
  pel_kalman_inertial_reset (&navigator->kalman, sigmas);
  while (navigator->kalman.count < NAVIGATOR_STATES)
    pel_kalman_append_prior (&navigator->kalman, 0);
  renew_lens (navigator);
}

static void
stop (Navigator *navigator, PelCause cause)
{
  navigator->running = false;
  navigator->lost_for = cause;
  if (cause == PEL_CAUSE_IMPLAUSIBLE)
    navigator->inertial = (PelInertial){ .T_world_from_body = pel_pose_identity () };
  renew_lens (navigator);
}

double
navigator_field_heading (Vec3 field_world, Vec3 *d_attitude)
{
  const Vec3 across = { -field_world.y, field_world.x, 0 };
  *d_attitude = vec3_scale (vec3_cross (field_world, across), 1 / vec3_dot (across, across));
  return atan2 (field_world.y, field_world.x);
}

/* The last sample, in world axes, if it is fresh and has a heading. */
static bool
find_field (const Navigator *navigator, Mat3 R_world_from_body, int64_t time_ns, Vec3 *field_world)
{
  const double age_s = pel_seconds (time_ns - navigator->field_ns);
  if (navigator->tuning.compass == PEL_COMPASS_OFF || !navigator->has_field
      || age_s > MAX_FIELD_AGE_S)
    return false;
  const Vec3 turn_rad = vec3_scale (pel_imu_buffer_turn_rate (&navigator->imu, time_ns), -age_s);
  *field_world =
      mat3_apply (mat3_mul (R_world_from_body, so3_exp (turn_rad)), navigator->field_body_tesla);
  return hypot (field_world->x, field_world->y) > MIN_LEVEL_FIELD_SHARE * vec3_norm (*field_world);
}

/* Only the field's heading is used, so its strength and dip need not be known. */
static void
use_field (Navigator *navigator)
{
  const PelInertial *inertial = &navigator->inertial;
  Vec3 field_world, d_attitude;
  if ((navigator->has_north && navigator->field_ns == navigator->used_field_ns)
      || !find_field (navigator, inertial->T_world_from_body.R, inertial->time_ns, &field_world))
    return;
  navigator->used_field_ns = navigator->field_ns;
  const double heading_rad = navigator_field_heading (field_world, &d_attitude);
  if (!navigator->has_north) {
    const bool learns = navigator->tuning.compass == PEL_COMPASS_LEARNED;
    navigator->north_rad = learns ? heading_rad : navigator->tuning.north_rad;
    navigator->has_north = true;
    renew_state (navigator, NAVIGATOR_NORTH, learns ? M_PI : 0);
  }
  PelModel model;
  pel_model_init (&model, 1);
  vec3_store (&model.A[0][pel_model_add_inputs (&model, PEL_ATTITUDE, 3)], d_attitude);
  model.A[0][pel_model_add_inputs (&model, NAVIGATOR_NORTH, 1)] = -1;
  model.noise[0][0] = pow (navigator->tuning.heading_sigma_rad, 2);
  const double innovation = remainder (navigator->north_rad - heading_rad, 2 * M_PI);
  if (pel_kalman_update (&navigator->kalman, &model, &innovation, HEADING_GATE_CHI2, NULL))
    navigator_correct (navigator);
}

static double
propagate (Navigator *navigator, int64_t time_ns)
{
  if (!navigator->running)
    return 0;
  pel_kalman_inertial_use_biases (&navigator->kalman, navigator->tuning.estimates_biases);
  if (!navigator->tuning.estimates_biases)
    navigator->inertial.bias = (PelImuBias){ 0 };
  const double gap_s =
      pel_kalman_inertial_propagate (&navigator->inertial, &navigator->kalman, &navigator->imu,
                                     time_ns, &navigator->calibration.imu_noise);
  if (gap_s > PEL_MAX_IMU_GAP_S)
    stop (navigator, PEL_CAUSE_NO_IMU);
  return gap_s;
}

double
navigator_advance (Navigator *navigator, int64_t time_ns)
{
  const double gap_s = propagate (navigator, time_ns);
  if (navigator->running)
    use_field (navigator);
  return gap_s;
}

static bool
use_pose (Navigator *navigator, const PelPose *T_world_from_body)
{
  PelInertial measured = navigator->inertial;
  double innovation[PEL_INERTIAL_STATES];
  measured.T_world_from_body = *T_world_from_body;
  pel_inertial_errors (&measured, &navigator->inertial, innovation);
  PelModel model;
  pel_model_init (&model, 6);
  pel_model_add_inputs (&model, PEL_ATTITUDE, 6);
  for (int i = 0; i < 6; i++) {
    model.A[i][i] = 1;
    model.noise[i][i] = pow (
        i < PEL_POSITION ? navigator->tuning.pose_sigma_rad : navigator->tuning.pose_sigma_m, 2);
  }
  if (!pel_kalman_update (&navigator->kalman, &model, innovation, JUMPED_POSE_CHI2, NULL))
    return false;
  navigator_correct (navigator);
  navigator->aided_ns = navigator->inertial.time_ns;
  return true;
}

void
navigator_add_pose (Navigator *navigator, int64_t time_ns, const PelPose *T_world_from_body)
{
  propagate (navigator, time_ns);
  if (!navigator_has_imu (navigator, time_ns)
      || (navigator->running && use_pose (navigator, T_world_from_body)))
    return;
  const KnownTuning *tuning = &navigator->tuning;
  PelInertial state = navigator->inertial;
  state.time_ns = time_ns;
  state.T_world_from_body = *T_world_from_body;
  navigator_start (navigator, &state,
                   &(PelInertialSigmas){ tuning->pose_sigma_rad, tuning->pose_sigma_m,
                                         UNKNOWN_VELOCITY_SIGMA_MPS, GYRO_BIAS_SIGMA_RADPS,
                                         PEL_ACCEL_BIAS_PRIOR_MPS2 });
}

/* The attitude to search from when the filter has none. Its heading is the compass's, the last one
 * known, or else the one that a start gives. */
static PelCause
guess_attitude (const Navigator *navigator, int64_t time_ns, Mat3 *R_world_from_body)
{
  if (!navigator_has_imu (navigator, time_ns))
    return PEL_CAUSE_NO_IMU;
  const int64_t from_ns = MAX (time_ns - UP_SPAN_NS, pel_imu_buffer_oldest_ns (&navigator->imu));
  if (time_ns - from_ns < MIN_UP_SPAN_NS)
    return PEL_CAUSE_NO_TARGET;
  PelImuDelta delta;
  pel_imu_buffer_integrate (&navigator->imu, from_ns, time_ns, navigator->inertial.bias,
                            &navigator->calibration.imu_noise, &delta);
  if (delta.gap_s > PEL_MAX_IMU_GAP_S)
    return PEL_CAUSE_NO_IMU;
  const Vec3 force_mps2 =
      mat3_transpose_apply (delta.R, vec3_scale (delta.velocity_mps, 1 / delta.duration_s));
  if (!(fabs (vec3_norm (force_mps2) - PEL_GRAVITY_MPS2) < GRAVITY_TOLERANCE_MPS2))
    return PEL_CAUSE_GRAVITY;
  Mat3 R = pel_starting_attitude (vec3_unit (force_mps2), navigator->calibration.T_body_from_cam.R);
  Vec3 field_world;
  if (navigator->tuning.compass == PEL_COMPASS_KNOWN
      && find_field (navigator, R, time_ns, &field_world)) {
    R = mat3_mul (so3_exp ((Vec3){
                      0, 0, navigator->tuning.north_rad - atan2 (field_world.y, field_world.x) }),
                  R);
  } else if (navigator->starts > 0) {
    const Mat3 R_last = navigator->inertial.T_world_from_body.R;
    R = mat3_mul (so3_between (mat3_apply (R_last, vec3_unit (force_mps2)), (Vec3){ 0, 0, 1 }),
                  R_last);
  }
  *R_world_from_body = R;
  return PEL_CAUSE_NONE;
}

/* Looks for the pose afresh from the points, and starts from it. */
static PelCause
search (Navigator *navigator, const PelKnownPoint *points, int count, const PelFeatures *features,
        int64_t time_ns)
{
  const bool quiet = pel_imu_is_quiet (&navigator->imu, time_ns, &navigator->calibration.imu_noise);
  PelPoseSearch problem = { .points = points,
                            .point_count = count,
                            .features = features,
                            .calibration = &navigator->calibration,
                            .pixel_sigma_px = navigator->tuning.pixel_sigma_px,
                            .R_world_from_body = navigator->inertial.T_world_from_body.R,
                            .tilt_sigma_rad =
                                quiet ? QUIET_TILT_SIGMA_RAD : MOVING_TILT_SIGMA_RAD };
  const PelCause cause = navigator->running
                             ? PEL_CAUSE_NONE
                             : guess_attitude (navigator, time_ns, &problem.R_world_from_body);
  PelPoseFix fix;
  if (cause != PEL_CAUSE_NONE)
    return cause;
  if (!pel_pose_search (&problem, &navigator->random, &fix))
    return PEL_CAUSE_NO_TARGET;
  const Vec3 velocity_mps =
      navigator->running ? navigator->inertial.velocity_world_mps : (Vec3){ 0 };
  navigator_start (
      navigator,
      &(PelInertial){ time_ns, fix.T_world_from_body, velocity_mps, navigator->inertial.bias },
      &(PelInertialSigmas){ .velocity_mps =
                                quiet ? QUIET_VELOCITY_SIGMA_MPS : MOVING_VELOCITY_SIGMA_MPS,
                            .gyro_bias_radps = GYRO_BIAS_SIGMA_RADPS,
                            .accel_bias_mps2 = PEL_ACCEL_BIAS_PRIOR_MPS2 });
  for (int i = 0; i < 36; i++)
    navigator->kalman.P[i / 6][i % 6] = FIX_VARIANCE_FACTOR * fix.covariance[i / 6][i % 6];
  return PEL_CAUSE_NONE;
}

/* False for NaN too. */
static bool
is_plausible (const Navigator *navigator)
{
  const PelCamera *lens = &navigator->calibration.camera,
                  *given = &navigator->tuning.calibration.camera;
  return vec3_is_finite (navigator->inertial.T_world_from_body.t_m)
         && isfinite (navigator->kalman.P[PEL_POSITION][PEL_POSITION])
         && vec3_norm (navigator->inertial.velocity_world_mps) < MAX_SPEED_MPS
         && fabs (lens->fx_px / given->fx_px - 1) + fabs (lens->fy_px / given->fy_px - 1)
                < MAX_FOCAL_CHANGE;
}

/* Updates a running filter, and returns what is wrong with it. */
static PelCause
track (Navigator *navigator, const PelKnownPoint *points, int count, const PelFeatures *features,
       PelEstimate *estimate)
{
  PelState *state = &estimate->state;
  const NavigatorEvidence evidence =
      navigator_use_corners (navigator, points, count, features, estimate);
  const double by_chance = floor (evidence.chance + CHANCE_SIGMAS * sqrt (evidence.chance));
  const bool aided =
      pel_ledger_choose (&estimate->ledger, evidence.matched > by_chance
                                                && evidence.matched >= MIN (MIN_MATCHES, count));
  const bool could_see = MIN (evidence.visible, state->corners_tracked) >= MIN_MATCHES;
  const PelCause cause = aided       ? PEL_CAUSE_NONE
                         : could_see ? PEL_CAUSE_TARGET_MISFIT
                                     : PEL_CAUSE_NO_TARGET;
  if (aided)
    navigator->aided_ns = state->time_ns;
  if (!is_plausible (navigator))
    stop (navigator, PEL_CAUSE_IMPLAUSIBLE);
  else if (pel_seconds (state->time_ns - navigator->aided_ns) > LOST_AFTER_UNAIDED_S)
    stop (navigator, cause);
  if (!navigator->running)
    return navigator->lost_for;
  pel_kalman_inertial_report (&navigator->inertial, &navigator->kalman, state);
  state->attitude_covariance_rad2 =
      mat3_add_scaled (state->attitude_covariance_rad2, evidence.attitude_floor_rad2, 1);
  state->position_covariance_m2 =
      mat3_add_scaled (state->position_covariance_m2, evidence.position_floor_m2, 1);
  state->corners_accepted = evidence.matched;
  state->nis = evidence.nis;
  state->nis_dof = 2 * evidence.matched;
  return cause;
}

void
navigator_add_frame (Navigator *navigator, const PelKnownPoint *points, int count,
                     const PelFeatures *features, PelEstimate *estimate)
{
  PelState *state = &estimate->state;
  const double gap_s = navigator_advance (navigator, state->time_ns);
  if (!navigator->running
      || pel_seconds (state->time_ns - navigator->aided_ns) > SEARCH_AFTER_UNAIDED_S)
    state->cause = search (navigator, points, count, features, state->time_ns);
  if (navigator->running)
    state->cause = track (navigator, points, count, features, estimate);
  if (state->cause == PEL_CAUSE_NONE && gap_s > 0)
    state->cause = PEL_CAUSE_NO_IMU;
  if (state->cause == PEL_CAUSE_NONE && navigator->tuning.compass != PEL_COMPASS_OFF
      && (!navigator->has_field
          || pel_seconds (state->time_ns - navigator->field_ns) > MAX_FIELD_AGE_S))
    state->cause = PEL_CAUSE_NO_MAGNETOMETER;
  if (navigator->running)
    state->health = state->cause == PEL_CAUSE_NONE ? PEL_HEALTH_TRACKING : PEL_HEALTH_DEGRADED;
  else
    state->health = navigator->starts == 0 ? PEL_HEALTH_STARTING : PEL_HEALTH_LOST;
  estimate->calibration = navigator->calibration;
  estimate->gate_chi2 = navigator->tuning.gate_chi2;
}
