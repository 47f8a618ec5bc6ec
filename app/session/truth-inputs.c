#include "app/session/truth-inputs.h"

#define VELOCITY_STEP_NS (PEL_NS_PER_S / 50)

bool
pel_truth_inputs_replace (const PelTruthInputs *inputs, const PelPriors *priors,
                          const PelSample *sample)
{
  return sample->kind == PEL_SAMPLE_POSE && inputs->truth != NULL && priors->truth_as_pose_s > 0;
}

/* The slope of the parabola through three poses, which are centred on the time if they can be. */
static bool
find_velocity (const PelTruth *truth, int64_t time_ns, Vec3 *velocity_world_mps)
{
  static const int centres[] = { 0, 1, -1 };
  for (size_t c = 0; c < G_N_ELEMENTS (centres); c++) {
    const double weights[] = { -0.5 - centres[c], 2.0 * centres[c], 0.5 - centres[c] };
    PelPose T;
    int i = 0;
    *velocity_world_mps = (Vec3){ 0 };
    for (; i < 3 && pel_truth_at (truth, time_ns + (centres[c] + i - 1) * VELOCITY_STEP_NS, &T);
         i++)
      *velocity_world_mps =
          vec3_add_scaled (*velocity_world_mps, T.t_m, weights[i] / pel_seconds (VELOCITY_STEP_NS));
    if (i == 3)
      return true;
  }
  return false;
}

void
pel_truth_inputs_feed (PelTruthInputs *inputs, const PelSettings *settings, PelEstimator *estimator,
                       int64_t frame_ns)
{
  const PelPriors *priors = &settings->priors;
  PelSample pose = { .kind = PEL_SAMPLE_POSE,
                     .time_ns = pel_estimator_imu_needed_ns (estimator, frame_ns) };
  const bool is_first = !inputs->has_frame;
  if (is_first)
    inputs->first_ns = pose.time_ns;
  inputs->has_frame = true;
  if (inputs->truth == NULL || !pel_truth_at (inputs->truth, pose.time_ns, &pose.T_world_from_body))
    return;
  if (is_first && priors->wants_true_start) {
    g_autofree PelSettings *told = g_memdup2 (settings, sizeof *settings);
    told->priors.T_world_from_start = pose.T_world_from_body;
    told->priors.has_start =
        find_velocity (inputs->truth, pose.time_ns, &told->priors.start_velocity_world_mps);
    pel_estimator_configure (estimator, told);
  }
  if (priors->truth_as_pose_s > 0
      && pel_seconds (pose.time_ns - inputs->first_ns) < priors->truth_as_pose_s)
    pel_estimator_add_sample (estimator, &pose);
}
