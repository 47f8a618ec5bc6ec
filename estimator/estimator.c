#include "estimator/estimator.h"

#include <string.h>

#define STATE_ALIGNMENT 64
#define FRESH_GYRO_NS (PEL_NS_PER_S / 20)

struct PelEstimator {
  const PelMethod *method;
  void *state;
  PelSettings settings;
  PelSample newest_imu; /* corrected */
  bool has_imu;
  PelEstimate estimate;
};

static PelEstimator *
allocate (const PelMethod *method)
{
  PelEstimator *estimator = g_new0 (PelEstimator, 1);
  estimator->method = method;
  estimator->state = g_aligned_alloc0 (1, method->state_size, STATE_ALIGNMENT);
  return estimator;
}

PelEstimator *
pel_estimator_new (const PelMethod *method, const PelSettings *settings)
{
  PelEstimator *estimator = allocate (method);
  pel_estimator_configure (estimator, settings);
  return estimator;
}

PelEstimator *
pel_estimator_copy (const PelEstimator *estimator)
{
  PelEstimator *copy = allocate (estimator->method);
  memcpy (copy->state, estimator->state, estimator->method->state_size);
  copy->settings = estimator->settings;
  copy->newest_imu = estimator->newest_imu;
  copy->has_imu = estimator->has_imu;
  return copy;
}

void
pel_estimator_free (PelEstimator *estimator)
{
  g_aligned_free (estimator->state);
  g_free (estimator);
}

void
pel_estimator_configure (PelEstimator *estimator, const PelSettings *settings)
{
  estimator->settings = *settings;
  estimator->method->configure (estimator->state, settings);
}

void
pel_estimator_set_script (PelEstimator *estimator, PelScript *script)
{
  estimator->estimate.ledger.script = script;
}

void
pel_estimator_add_sample (PelEstimator *estimator, const PelSample *sample)
{
  PelSample corrected = *sample;
  if (sample->kind == PEL_SAMPLE_IMU) {
    corrected.imu = pel_imu_correct (&estimator->settings, sample->imu);
    estimator->newest_imu = corrected;
    estimator->has_imu = true;
  }
  estimator->method->add_sample (estimator->state, &corrected);
}

int64_t
pel_estimator_imu_needed_ns (const PelEstimator *estimator, int64_t frame_time_ns)
{
  return frame_time_ns + estimator->method->time_offset_ns (estimator->state);
}

/* For the methods that do not estimate it. */
static void
report_gyro_rate (const PelEstimator *estimator, PelState *state)
{
  const PelSample *newest = &estimator->newest_imu;
  if (state->has_turn_rate || !state->has_pose || !estimator->has_imu
      || ABS (state->time_ns - newest->time_ns) > FRESH_GYRO_NS)
    return;
  state->has_turn_rate = true;
  state->turn_body_radps = vec3_sub (newest->imu.gyro_radps, state->gyro_bias_radps);
}

const PelEstimate *
pel_estimator_add_frame (PelEstimator *estimator, const PelFeatures *features)
{
  PelEstimate *estimate = &estimator->estimate;
  estimate->state = (PelState){ .T_world_from_body = pel_pose_identity () };
  estimate->retired_count = 0;
  estimate->revised_map = NULL;
  estimate->place.is_known = false;
  estimate->ledger.likelihood = (PelLikelihood){ 0 };
  for (int i = 0; i < features->count; i++) {
    const bool rejected = features->items[i].rejected;
    estimate->observations[i] =
        (PelObservation){ .use = rejected ? PEL_USE_REJECTED : PEL_USE_TRACKED };
    estimate->state.corners_tracked += !rejected;
  }
  estimator->method->add_frame (estimator->state, features, estimate);
  report_gyro_rate (estimator, &estimate->state);
  return estimate;
}

bool
pel_method_uses (const PelMethod *method, PelParamId id)
{
  for (const PelParamId *used = method->params; *used != PEL_PARAM_COUNT; used++)
    if (*used == id)
      return true;
  return pel_param_info (id)->affects_front_end;
}
