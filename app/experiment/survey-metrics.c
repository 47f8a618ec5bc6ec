/* What `map` has made of the lens, and of the rectangle that is the world's first four points. */
#include "app/experiment/trial.h"

#define INCH_M 0.0254

static Vec3
nearest_landmark (const PelEstimate *estimate, Vec3 true_m)
{
  Vec3 nearest_m = estimate->landmarks[0].position_world_m;
  for (int i = 1; i < estimate->state.landmark_count; i++)
    if (vec3_distance (estimate->landmarks[i].position_world_m, true_m)
        < vec3_distance (nearest_m, true_m))
      nearest_m = estimate->landmarks[i].position_world_m;
  return nearest_m;
}

static void
track_survey (PelTrial *trial, void *state)
{
  const PelEstimate *estimate = trial->estimate;
  pel_trial_track (trial, "fov_h_deg",
                   pel_camera_fov_h_rad (&estimate->calibration.camera) / PEL_RAD_PER_DEG);
  pel_trial_track (trial, "fov_v_deg",
                   pel_camera_fov_v_rad (&estimate->calibration.camera) / PEL_RAD_PER_DEG);
  if (trial->point_count < 4 || estimate->state.landmark_count < 4)
    return;
  double sides_m[4], worst = 0;
  for (int i = 0; i < 4; i++) {
    const Vec3 from_m = trial->points_m[i], to_m = trial->points_m[(i + 1) % 4];
    sides_m[i] =
        vec3_distance (nearest_landmark (estimate, from_m), nearest_landmark (estimate, to_m));
    worst = fmax (worst, fabs (sides_m[i] / vec3_distance (from_m, to_m) - 1));
  }
  pel_trial_track (trial, "width_in", (sides_m[0] + sides_m[2]) / 2 / INCH_M);
  pel_trial_track (trial, "height_in", (sides_m[1] + sides_m[3]) / 2 / INCH_M);
  pel_trial_track (trial, "side_error_percent", 100 * worst);
}

const PelMetrics pel_metrics_survey = { .name = "survey", .frame = track_survey };
