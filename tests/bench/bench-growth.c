/* How the time per frame grows: over a simulated hour, and with the image's size. */
#include "devices/simulator/simulator.h"
#include "estimator/estimator.h"
#include "estimator/vision/front-end.h"
#include "tests/bench/cpu-time.h"

#define HOUR_PARTS 6

typedef struct {
  PelSource *source;
  PelFrontEnd *front_end;
  PelEstimator *estimator;
  PelFeatures features;
  int resets;
} Flight;

static void
begin (Flight *flight, const PelScenario *scenario)
{
  const PelSettings settings = { .calibration = scenario->calibration };
  flight->source = pel_simulator_open (scenario);
  flight->front_end = pel_front_end_new (&settings);
  flight->estimator = pel_estimator_new (pel_method_at (0), &settings);
}

static void
end (Flight *flight)
{
  pel_source_free (flight->source);
  pel_front_end_free (flight->front_end);
  pel_estimator_free (flight->estimator);
}

/* Flies on to this time, and returns the mean CPU time per frame without the simulator's. */
static double
mean_ms_until (Flight *flight, double until_s)
{
  double total_ms = 0;
  int frames = 0;
  for (bool going = true; going;) {
    g_auto (PelSample) sample = { 0 };
    going = pel_source_read (flight->source, &sample, NULL, NULL) == PEL_READ_SAMPLE
            && pel_seconds (sample.time_ns) < until_s;
    if (sample.kind == PEL_SAMPLE_IMU && sample.time_ns > 0) {
      pel_front_end_add_imu (flight->front_end, sample.time_ns, &sample.imu);
      pel_estimator_add_sample (flight->estimator, &sample);
    } else if (sample.kind == PEL_SAMPLE_IMAGE) {
      const PelFeatures *features = &flight->features;
      if (sample.image == NULL)
        pel_simulator_features (flight->source, sample.time_ns, &flight->features, NULL);
      const double start_ms = cpu_time_ms ();
      if (sample.image != NULL)
        features = pel_front_end_process (flight->front_end, sample.time_ns, sample.image);
      flight->resets = pel_estimator_add_frame (flight->estimator, features)->state.segment;
      total_ms += cpu_time_ms () - start_ms;
      frames++;
    }
  }
  return total_ms / MAX (frames, 1);
}

int
main (void)
{
  static Flight flight;
  PelScenario scenario = pel_scenario_default (1);
  const int sizes_px[2][2] = { { 752, 480 }, { 1920, 1080 } };
  double times_ms[2];
  for (int i = 0; i < 2; i++) {
    pel_scenario_set_resolution (&scenario, sizes_px[i][0], sizes_px[i][1]);
    begin (&flight, &scenario);
    times_ms[i] = mean_ms_until (&flight, 15);
    end (&flight);
  }
  g_print ("\n1920x1080 takes %.2f ms per frame: %.1f times 752x480, for %.1f times the pixels\n",
           times_ms[1], times_ms[1] / times_ms[0], 1920.0 * 1080 / (752 * 480));

  scenario = pel_scenario_default (1);
  scenario.duration_s = 3600;
  scenario.features_only = true;
  scenario.feature_noise_px = pel_param_info (PEL_PARAM_PIXEL_NOISE)->fallback;
  begin (&flight, &scenario);
  g_print ("Filter ms per frame, in each ten minutes of an hour:");
  for (int part = 1; part <= HOUR_PARTS; part++)
    g_print (" %.3f", mean_ms_until (&flight, scenario.duration_s * part / HOUR_PARTS));
  g_print ("; %d resets\n", flight.resets);
  end (&flight);
  return 0;
}
