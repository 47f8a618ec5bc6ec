/* Wu and Johnson's first filter: the pose from the IMU and points whose positions are known. */
#include "estimator/methods/known-points/navigator.h"
#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>

typedef struct {
  PelPriors priors;
  bool has_seen_frame;
  int64_t first_frame_ns;
  Navigator navigator;
} Localize;

/* A given start may be a few centimetres and degrees out, as the paper's was. */
static const PelInertialSigmas given_sigmas = { 0.02, 0.02, 0.1, 0.05, PEL_ACCEL_BIAS_PRIOR_MPS2 };

static void
configure (void *state, const PelSettings *settings)
{
  Localize *self = state;
  const KnownTuning tuning = known_tuning_new (settings);
  self->priors = settings->priors;
  navigator_configure (&self->navigator, &tuning, pel_settings_get (settings, PEL_PARAM_VIBRATION));
}

static void
add_sample (void *state, const PelSample *sample)
{
  Localize *self = state;
  navigator_add_sample (&self->navigator, sample);
}

static int64_t
time_offset_ns (const void *state)
{
  const Localize *self = state;
  return pel_nanoseconds (self->navigator.calibration.time_offset_s);
}

/* The given state holds at the first frame, and may wait a moment for the IMU to begin. */
static void
start_as_given (Localize *self, int64_t time_ns)
{
  if (!self->has_seen_frame)
    self->first_frame_ns = time_ns;
  self->has_seen_frame = true;
  const PelInertial given = { .time_ns = self->first_frame_ns,
                              .T_world_from_body = self->priors.T_world_from_start,
                              .velocity_world_mps = self->priors.start_velocity_world_mps };
  if (self->priors.has_start && self->priors.point_count > 0 && self->navigator.starts == 0
      && navigator_has_imu (&self->navigator, time_ns)
      && pel_seconds (time_ns - given.time_ns) < PEL_MAX_IMU_GAP_S)
    navigator_start (&self->navigator, &given, &given_sigmas);
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Localize *self = state;
  const PelPriors *priors = &self->priors;
  PelState *report = &estimate->state;
  report->time_ns = features->time_ns + time_offset_ns (self);
  start_as_given (self, report->time_ns);
  navigator_add_frame (&self->navigator, priors->points, priors->point_count, features, estimate);
  if (priors->point_count == 0)
    report->cause = PEL_CAUSE_NO_KNOWN_POINTS;
  report->segment = MAX (self->navigator.starts - 1, 0);
  report->landmark_count = priors->point_count;
  for (int i = 0; i < priors->point_count; i++)
    estimate->landmarks[i] = (PelLandmark){ (uint32_t) i + 1, priors->points[i].position_world_m,
                                            priors->points[i].covariance_m2 };
}

const PelMethod pel_method_localize = {
  .name = "localize",
  .label = N_ ("Localise on Known Points"),
  .summary = N_ ("An EKF for the pose against a target or a map, with z-test correspondence."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ KNOWN_TUNING_PARAMS, PEL_PARAM_COUNT },
  .has_likelihood = true,
  .state_size = sizeof (Localize),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};
