/* implicit-ekf in its paper's experiment, and against a real gyro. */
#include "app/experiment/experiment.h"
#include "estimator/estimator.h"
#include "estimator/vision/front-end.h"
#include "tests/support/support.h"

#define HALF_FRAME_SAMPLES 5 /* the camera cannot see what is quicker than its frames */
#define REST_SAMPLES 1000    /* the recording ends at rest, which shows the gyro's bias */

static PelOutcome *
run (const char *name, const char *variant, int runs)
{
  g_autoptr (GError) error = NULL;
  PelOutcome *outcome = pel_experiment_run (
      name, &(PelExperimentOptions){ .runs = runs, .variant = variant }, &error);
  g_assert_no_error (error);
  return outcome;
}

static void
test_doublet (void)
{
  static const char *const models[] = { "random walk", "linear", "nonlinear" };
  g_autoptr (PelOutcome) outcome = run ("roll-doublet", NULL, 3);
  for (size_t i = 0; i < G_N_ELEMENTS (models); i++) {
    g_assert_cmpfloat (pel_outcome_summary (outcome, models[i], "rate_recovery_s").max, <, 1);
    g_assert_cmpfloat (pel_outcome_summary (outcome, models[i], "settled_rate_error_dps.rms").max,
                       <, 3);
  }
  g_assert_cmpfloat (pel_outcome_summary (outcome, "linear", "rate_recovery_s").max, <=, 0.25);
  g_assert_cmpfloat (pel_outcome_summary (outcome, "linear without corners", "rate_recovery_s").min,
                     >, 1);
  g_assert_cmpfloat (pel_outcome_summary (outcome, "random walk", "roll_error_deg.rms").min, >,
                     3 * pel_outcome_summary (outcome, "nonlinear", "roll_error_deg.rms").max);
  g_assert_cmpfloat_with_epsilon (pel_outcome_summary (outcome, NULL, "true_roll_deg.max").mean, 30,
                                  5);
}

static void
test_noise (void)
{
  g_autoptr (PelOutcome) outcome = run ("roll-doublet-noise", "nonlinear", 1);
  const char *figure = "settled_rate_error_dps.rms";
  const double noisy_dps = pel_outcome_summary (outcome, "nonlinear, 5", figure).mean;
  g_assert_cmpfloat (pel_outcome_summary (outcome, "nonlinear, 1", figure).mean, <, noisy_dps);
  g_assert_cmpfloat (noisy_dps, <, 5);
}

typedef struct {
  Vec3 estimated_radps;
  guint gyro_index;
} Rates;

/* Neither the front end nor the filter is given the IMU. */
static void
follow_recording (PelSource *source, GArray *gyro_radps, GArray *rates)
{
  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  settings->calibration = source->info.calibration;
  g_autoptr (PelEstimator) estimator =
      pel_estimator_new (pel_method_find ("implicit-ekf", NULL), settings);
  PelFrontEnd *front_end = pel_front_end_new (settings);
  for (PelSample sample = { 0 }; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample)) {
    if (sample.kind == PEL_SAMPLE_IMU)
      g_array_append_val (gyro_radps, sample.imu.gyro_radps);
    if (sample.kind != PEL_SAMPLE_IMAGE)
      continue;
    const PelFeatures *features = pel_front_end_process (front_end, sample.time_ns, sample.image);
    const PelState *state = &pel_estimator_add_frame (estimator, features)->state;
    if (state->has_turn_rate && gyro_radps->len > HALF_FRAME_SAMPLES) {
      const Rates now = { state->turn_body_radps, gyro_radps->len - 1 };
      g_array_append_val (rates, now);
    }
  }
  pel_front_end_free (front_end);
}

static Vec3
mean_radps (const GArray *gyro_radps, guint first, guint count)
{
  Vec3 sum = { 0 };
  count = MIN (count, gyro_radps->len - first);
  for (guint i = first; i < first + count; i++)
    sum = vec3_add (sum, g_array_index (gyro_radps, Vec3, i));
  return vec3_scale (sum, 1.0 / count);
}

static void
test_gyro (void)
{
  g_autofree char *path = test_data_path ("recordings/euroc-mh01");
  if (path == NULL)
    return;
  g_autoptr (PelSource) source = pel_source_open (path, NULL);
  g_autoptr (GArray) gyro_radps = g_array_new (false, false, sizeof (Vec3));
  g_autoptr (GArray) rates = g_array_new (false, false, sizeof (Rates));
  follow_recording (source, gyro_radps, rates);
  g_assert_cmpuint (rates->len, >=, 595);
  const Vec3 bias_radps = mean_radps (gyro_radps, gyro_radps->len - REST_SAMPLES, REST_SAMPLES);
  double errors = 0, signals = 0;
  for (guint i = 0; i < rates->len; i++) {
    const Rates *now = &g_array_index (rates, Rates, i);
    const Vec3 true_radps = vec3_sub (
        mean_radps (gyro_radps, now->gyro_index - HALF_FRAME_SAMPLES, 2 * HALF_FRAME_SAMPLES + 1),
        bias_radps);
    errors += pow (vec3_distance (now->estimated_radps, true_radps), 2) / rates->len;
    signals += vec3_dot (true_radps, true_radps) / rates->len;
  }
  g_test_message ("RMS %.4f rad/s from a gyro that reads %.4f", sqrt (errors), sqrt (signals));
  g_assert_cmpfloat (sqrt (errors), <, 0.2 * sqrt (signals));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/roll-doublet/models", test_doublet);
  g_test_add_func ("/roll-doublet/noise", test_noise);
  g_test_add_func ("/roll-doublet/real-gyro", test_gyro);
  return g_test_run ();
}
