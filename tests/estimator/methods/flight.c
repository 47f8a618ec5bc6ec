#include "tests/estimator/methods/flight.h"

#include "estimator/vision/front-end.h"

PelScenario
flight_scenario (uint64_t seed, double duration_s)
{
  PelScenario scenario = pel_scenario_default (seed);
  scenario.duration_s = duration_s;
  scenario.features_only = true;
  scenario.feature_count = 120;
  scenario.feature_noise_px = pel_param_info (PEL_PARAM_PIXEL_NOISE)->fallback;
  return scenario;
}

Flight *
flight_new (const char *method, PelSource *source)
{
  Flight *flight = g_new0 (Flight, 1);
  flight->source = source;
  flight->settings.calibration = source->info.calibration;
  flight->estimator = pel_estimator_new (pel_method_find (method, NULL), &flight->settings);
  flight->front_end = pel_front_end_new (&flight->settings);
  flight->started_s = -1;
  return flight;
}

void
flight_free (Flight *flight)
{
  pel_front_end_free (flight->front_end);
  pel_estimator_free (flight->estimator);
  pel_source_free (flight->source);
  g_free (flight);
}

void
flight_configure (Flight *flight)
{
  pel_front_end_configure (flight->front_end, &flight->settings);
  pel_estimator_configure (flight->estimator, &flight->settings);
}

static void
take_frame (Flight *flight, const PelSample *sample)
{
  flight->time_s = pel_seconds (sample->time_ns - flight->source->info.start_ns);
  if (sample->image == NULL)
    pel_simulator_features (flight->source, sample->time_ns, &flight->features, NULL);
  else if (sample->image->features != NULL)
    flight->features = *sample->image->features;
  else
    flight->features = *pel_front_end_process (flight->front_end, sample->time_ns, sample->image);
  if (flight->tamper != NULL)
    flight->tamper (flight->time_s, &flight->features);
  flight->estimate = pel_estimator_add_frame (flight->estimator, &flight->features);

  const PelState *state = &flight->estimate->state;
  flight->now = pel_score_add (&flight->score, state, flight->source->info.truth);
  flight->health_frames[state->health]++;
  if (state->has_pose && flight->started_s < 0)
    flight->started_s = flight->time_s;
  PelNees nees;
  if (!pel_nees (&flight->now, &nees))
    return;
  flight->nees_sum.position += nees.position;
  flight->nees_sum.attitude += nees.attitude;
  flight->nees_count++;
  if (state->health != PEL_HEALTH_DEGRADED)
    flight->worst_good_error_m =
        fmax (flight->worst_good_error_m,
              vec3_distance (state->T_world_from_body.t_m, flight->now.T_world_from_true_body.t_m));
}

void
flight_run (Flight *flight, double until_s)
{
  while (flight->time_s < until_s) {
    g_auto (PelSample) sample = { 0 };
    const PelRead result = pel_source_read (flight->source, &sample, NULL, NULL);
    if (result == PEL_READ_END)
      return;
    g_assert_cmpint (result, ==, PEL_READ_SAMPLE);
    if (sample.kind == PEL_SAMPLE_IMAGE) {
      take_frame (flight, &sample);
    } else if (sample.kind == PEL_SAMPLE_IMU) {
      pel_front_end_add_imu (flight->front_end, sample.time_ns, &sample.imu);
      pel_estimator_add_sample (flight->estimator, &sample);
    }
  }
}

double
flight_ate_m (const Flight *flight)
{
  double rmse_m = INFINITY;
  g_assert_true (pel_score_ate (&flight->score, &rmse_m));
  return rmse_m;
}
