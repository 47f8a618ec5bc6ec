/* Dead reckoning: what the IMU gives without the camera. Unless it is given its first state, it
 * must assume that the rig starts at rest, having no way to see a steady velocity. */
#include "estimator/filter/start/starter.h"
#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>

#define REST_NS (PEL_NS_PER_S / 2)
/* Above these the rig was plainly not at rest, and the start is given doubts to match. */
#define MOVING_GYRO_SIGMA_RADPS 0.1
#define MOVING_VELOCITY_SIGMA_MPS 0.5F
#define MOVING_TILT_SIGMA_RAD 0.1F

typedef struct {
  PelCalibration calibration;
  PelImuBuffer imu;
  bool running;
  int starts;
  int64_t unbroken_since_ns;      /* when the IMU's current run of samples began */
  bool has_seen_frame, has_given; /* a given state waits in `inertial` */
  PelInertialSigmas given_sigmas;
  PelInertial inertial;
  PelRow propagated[PEL_INERTIAL_STATES];
  PelFactor factor;
} ImuOnly;

static void
configure (void *state, const PelSettings *settings)
{
  ImuOnly *self = state;
  self->calibration = pel_settings_tuned_calibration (settings);
  self->imu.vibration_share = pel_settings_get (settings, PEL_PARAM_VIBRATION);
  if (self->has_seen_frame)
    return;
  self->has_given = settings->priors.has_start;
  self->given_sigmas = pel_given_start_sigmas (settings);
  self->inertial = (PelInertial){ .T_world_from_body = settings->priors.T_world_from_start,
                                  .velocity_world_mps = settings->priors.start_velocity_world_mps };
}

static void
add_sample (void *state, const PelSample *sample)
{
  ImuOnly *self = state;
  if (sample->kind != PEL_SAMPLE_IMU)
    return;
  if (self->imu.count == 0
      || pel_seconds (sample->time_ns - pel_imu_buffer_newest_ns (&self->imu)) > PEL_MAX_IMU_GAP_S)
    self->unbroken_since_ns = sample->time_ns;
  pel_imu_buffer_add (&self->imu, sample->time_ns, &sample->imu);
}

static int64_t
time_offset_ns (const void *state)
{
  const ImuOnly *self = state;
  return pel_nanoseconds (self->calibration.time_offset_s);
}

/* The given state holds at the first frame, and waits a little for the IMU to begin. */
static void
start_given (ImuOnly *self, int64_t time_ns)
{
  if (!self->has_seen_frame)
    self->inertial.time_ns = time_ns;
  self->has_given = pel_seconds (time_ns - self->inertial.time_ns) <= PEL_MAX_IMU_GAP_S;
  if (!self->has_given || self->imu.count == 0)
    return;
  const PelInertialSigmas *given = &self->given_sigmas;
  const double sigmas[] = { given->attitude_rad, given->position_m, given->velocity_mps,
                            given->gyro_bias_radps, given->accel_bias_mps2 };
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    pel_factor_append (&self->factor)->at[i] = (float) sigmas[i / 3];
  self->has_given = false;
  self->running = true;
  self->starts++;
}

static PelCause
start (ImuOnly *self, int64_t time_ns)
{
  if (self->imu.count == 0
      || pel_seconds (time_ns - pel_imu_buffer_newest_ns (&self->imu)) > PEL_MAX_IMU_GAP_S / 2)
    return PEL_CAUSE_NO_IMU;
  if (time_ns - self->unbroken_since_ns < REST_NS)
    return PEL_CAUSE_COLLECTING;
  const PelCause cause =
      pel_inertial_start_at_rest (&self->inertial, &self->imu, time_ns - REST_NS, time_ns,
                                  self->calibration.T_body_from_cam.R, &self->factor);
  if (cause != PEL_CAUSE_NONE)
    return cause;

  PelImu mean, sigma;
  pel_imu_buffer_statistics (&self->imu, time_ns - REST_NS, time_ns, &mean, &sigma);
  if (hypot (vec3_norm (mean.gyro_radps), vec3_norm (sigma.gyro_radps)) > MOVING_GYRO_SIGMA_RADPS) {
    self->inertial.bias.gyro_radps = (Vec3){ 0 };
    for (int i = 0; i < 3; i++) {
      PelRow *L = self->factor.L;
      L[PEL_ATTITUDE + i].at[PEL_ATTITUDE + i] = MOVING_TILT_SIGMA_RAD;
      L[PEL_VELOCITY + i].at[PEL_VELOCITY + i] = MOVING_VELOCITY_SIGMA_MPS;
      L[PEL_GYRO_BIAS + i].at[PEL_GYRO_BIAS + i] = (float) PEL_GYRO_BIAS_PRIOR_RADPS;
    }
  }
  self->running = true;
  self->starts++;
  return PEL_CAUSE_UNAIDED;
}

static PelCause
propagate (ImuOnly *self, int64_t time_ns)
{
  const double gap_s =
      pel_inertial_propagate (&self->inertial, &self->imu, time_ns, &self->calibration.imu_noise,
                              &self->factor, self->propagated);
  const PelRow *rows[PEL_INERTIAL_STATES];
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    rows[i] = &self->propagated[i];
  pel_factor_rebuild (&self->factor, rows, PEL_INERTIAL_STATES, 2 * PEL_INERTIAL_STATES);
  self->running = gap_s <= PEL_MAX_IMU_GAP_S;
  return gap_s > 0 ? PEL_CAUSE_NO_IMU : PEL_CAUSE_UNAIDED;
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  ImuOnly *self = state;
  PelState *report = &estimate->state;
  report->time_ns = features->time_ns + time_offset_ns (self);
  if (self->has_given)
    start_given (self, report->time_ns);
  self->has_seen_frame = true;
  report->cause = self->running ? propagate (self, report->time_ns) : start (self, report->time_ns);
  report->segment = MAX (self->starts - 1, 0);
  estimate->calibration = self->calibration;
  if (self->running) {
    report->health = PEL_HEALTH_DEGRADED;
    pel_inertial_report (&self->inertial, &self->factor, report);
  } else {
    report->health = self->starts == 0 ? PEL_HEALTH_STARTING : PEL_HEALTH_LOST;
  }
}

const PelMethod pel_method_imu_only = {
  .name = "imu-only",
  .label = N_ ("IMU Only"),
  .summary = N_ ("Dead reckoning from rest or a given start. Shows how fast the IMU drifts."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ PEL_PARAM_GYRO_NOISE, PEL_PARAM_ACCEL_NOISE, PEL_PARAM_GYRO_WALK,
                                  PEL_PARAM_ACCEL_WALK, PEL_PARAM_NOISE_INFLATION,
                                  PEL_PARAM_WALK_INFLATION, PEL_PARAM_VIBRATION,
                                  PEL_PARAM_START_GYRO_BIAS, PEL_PARAM_START_ACCEL_BIAS,
                                  PEL_PARAM_COUNT },
  .state_size = sizeof (ImuOnly),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};
