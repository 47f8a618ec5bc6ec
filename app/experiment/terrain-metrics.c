/* The map's heights against the world's terrain, placed only by what GPS told the estimator. */
#include "app/experiment/trial.h"
#include "devices/simulator/world.h"

static PelHeightErrors
compare (const PelTrial *trial, bool with_retired)
{
  const PelWorld *world = pel_simulator_world (trial->source);
  if (world == NULL || world->elevation == NULL)
    return (PelHeightErrors){ 0, 0, NAN, NAN, NAN };
  g_autoptr (GArray) landmarks = g_array_new (false, false, sizeof (PelLandmark));
  g_array_append_vals (landmarks, trial->estimate->landmarks,
                       trial->estimate->state.landmark_count);
  if (with_retired)
    g_array_append_vals (landmarks, trial->retired->data, trial->retired->len);
  return pel_elevation_compare (world->elevation, &trial->estimate->place, landmarks);
}

static void
terrain_frame (PelTrial *trial, void *state)
{
  pel_trial_track (trial, "height_error_m", compare (trial, false).rms_m);
}

static void
terrain_finish (PelTrial *trial, void *state)
{
  const PelHeightErrors errors = compare (trial, true);
  pel_trial_set (trial, "map_height_rms_m", errors.rms_m);
  pel_trial_set (trial, "map_height_mean_m", errors.mean_m);
  pel_trial_set (trial, "map_height_median_m", errors.median_size_m);
  pel_trial_set (trial, "map_points", errors.count);
}

const PelMetrics pel_metrics_terrain = { "terrain", 0, terrain_frame, terrain_finish };
