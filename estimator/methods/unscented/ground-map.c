#include "estimator/methods/unscented/ground-map.h"

#include <string.h>

/* A flatter ray, below about 6°, gives a range that is far from Gaussian. */
#define MIN_DIP_SINE 0.1
/* Keeps the sigma points of a new landmark well in front of the camera. */
#define MAX_ROUGHNESS_SHARE 0.3
#define MERGE_GATE_CHI2 11.34 /* 99 % at 3 degrees */
#define MERGE_SIGMA_M 1e-3
#define CONFIRMED_SIGHTINGS 3
#define MAX_MISSES 5
#define MAX_UNCONFIRMED_MISSES 2
#define RETIRE_AFTER_NS (PEL_NS_PER_S / 2)

/* Restates the errors of a vector about its corrected value. Without this the filter would come to
 * believe in its heading, which nothing measures. */
static void
follow_correction (PelKalman *kalman, const double *correction, int first)
{
  PelModel model;
  pel_model_init (&model, 3);
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, PEL_ATTITUDE, 3),
                       mat3_skew (vec3_scale (vec3_load (correction + first), -1)));
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, first, 3), mat3_identity ());
  pel_kalman_transform (kalman, &model, first);
}

void
ground_map_correct (GroundMap *map, UkfCore *core)
{
  double correction[PEL_KALMAN_MAX_STATES];
  pel_kalman_take_correction (&core->kalman, correction);
  pel_inertial_add_errors (&core->inertial, correction);
  core->accel_scale = vec3_add (core->accel_scale, vec3_load (correction + UKF_ACCEL_SCALE));
  follow_correction (&core->kalman, correction, PEL_POSITION);
  follow_correction (&core->kalman, correction, PEL_VELOCITY);
  for (int i = 0; i < map->count; i++) {
    Vec3 *point_m = &map->landmarks[i].position_world_m;
    *point_m = vec3_add (*point_m, vec3_load (correction + ground_first_state (i)));
    follow_correction (&core->kalman, correction, ground_first_state (i));
  }
}

typedef struct {
  const UkfCore *core;
  double ground_z_m;
  UkfSighting sighting;
} Placing;

static PelPose
camera_pose (const UkfCore *core, const double *errors)
{
  return ukf_camera_pose (core->inertial.T_world_from_body, errors,
                          core->calibration.T_body_from_cam);
}

/* The errors are the body's pose. */
static bool
meet_ground (const double *errors, double *outputs, void *data)
{
  const Placing *placing = data;
  const PelPose T = camera_pose (placing->core, errors);
  const Vec3 ray = mat3_apply (T.R, placing->sighting.ray_cam);
  const double range_m = (placing->ground_z_m - T.t_m.z) / ray.z;
  vec3_store (outputs, vec3_add_scaled (T.t_m, ray, range_m));
  return ray.z < -MIN_DIP_SINE / 2 && range_m > 0;
}

/* The ground's roughness moves the point along its ray, and the pixel noise along the ground. */
static Mat3
placing_noise (const Placing *placing, double roughness_m, PelPose T_world_from_cam)
{
  const Vec3 ray = mat3_apply (T_world_from_cam.R, placing->sighting.ray_cam);
  const double height_m = T_world_from_cam.t_m.z - placing->ground_z_m;
  const Vec3 along_m = vec3_scale (ray, fmin (roughness_m, MAX_ROUGHNESS_SHARE * height_m) / ray.z);
  Mat3 noise_m2 = mat3_outer (along_m, along_m);
  for (int i = 0; i < 2; i++) {
    const Vec3 turn = mat3_apply (T_world_from_cam.R, placing->sighting.dray_duv[i]);
    const Vec3 slide_m = vec3_scale (vec3_add_scaled (turn, ray, -turn.z / ray.z),
                                     placing->core->pixel_sigma_px * height_m / ray.z);
    noise_m2 = mat3_add_scaled (noise_m2, mat3_outer (slide_m, slide_m), 1);
  }
  return noise_m2;
}

static bool
model_placing (const GroundMap *map, const UkfCore *core, const PelFeature *feature,
               PelModel *model, GroundLandmark *landmark)
{
  Placing placing = { .core = core, .ground_z_m = map->ground_z_m };
  const PelPose T = camera_pose (core, (const double[6]){ 0 });
  double mean_m[3];
  pel_model_init (model, 3);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  if (!ukf_sight (core, feature, &placing.sighting)
      || !(mat3_apply (T.R, placing.sighting.ray_cam).z < -MIN_DIP_SINE)
      || !pel_unscented_model (&core->kalman, meet_ground, &placing, model, mean_m))
    return false;
  const Mat3 noise_m2 = placing_noise (&placing, map->roughness_m, T);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      model->noise[i][j] += noise_m2.m[i][j];
  *landmark = (GroundLandmark){ .id = feature->id,
                                .position_world_m = vec3_load (mean_m),
                                .sightings = 1,
                                .seen_ns = core->inertial.time_ns,
                                .farthest_m = vec3_distance (vec3_load (mean_m), T.t_m) };
  return true;
}

bool
ground_map_add (GroundMap *map, UkfCore *core, const PelFeature *feature)
{
  PelModel model;
  if (!model_placing (map, core, feature, &model, &map->landmarks[map->count]))
    return false;
  pel_kalman_transform (&core->kalman, &model, ground_first_state (map->count++));
  return true;
}

static void
forget (GroundMap *map, UkfCore *core, int index)
{
  GroundLandmark *landmark = &map->landmarks[index];
  pel_kalman_remove (&core->kalman, ground_first_state (index), 3);
  memmove (landmark, landmark + 1, (size_t) (--map->count - index) * sizeof *landmark);
}

bool
ground_map_merge (GroundMap *map, UkfCore *core, int one, int other)
{
  const int older = MIN (one, other), younger = MAX (one, other);
  GroundLandmark *kept = &map->landmarks[older];
  const GroundLandmark *copy = &map->landmarks[younger];
  PelModel model;
  double innovation_m[3];
  pel_model_init (&model, 3);
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, ground_first_state (older), 3),
                       mat3_identity ());
  pel_model_set_block (&model, 0, pel_model_add_inputs (&model, ground_first_state (younger), 3),
                       mat3_diagonal (-1, -1, -1));
  for (int i = 0; i < 3; i++)
    model.noise[i][i] = MERGE_SIGMA_M * MERGE_SIGMA_M;
  vec3_store (innovation_m, vec3_sub (copy->position_world_m, kept->position_world_m));
  if (!pel_kalman_update (&core->kalman, &model, innovation_m, MERGE_GATE_CHI2, NULL))
    return false;
  kept->sightings = MAX (kept->sightings, copy->sightings);
  kept->misses = MIN (kept->misses, copy->misses);
  kept->seen_ns = MAX (kept->seen_ns, copy->seen_ns);
  kept->farthest_m = fmax (kept->farthest_m, copy->farthest_m);
  forget (map, core, younger);
  ground_map_correct (map, core);
  return true;
}

static PelLandmark
describe (const GroundMap *map, const UkfCore *core, int index)
{
  const int first = ground_first_state (index);
  return (PelLandmark){ map->landmarks[index].id, map->landmarks[index].position_world_m,
                        pel_kalman_block (&core->kalman, first, first) };
}

static void
retire (GroundMap *map, UkfCore *core, int index, PelEstimate *estimate)
{
  if (map->landmarks[index].sightings >= CONFIRMED_SIGHTINGS)
    estimate->retired[estimate->retired_count++] = describe (map, core, index);
  forget (map, core, index);
}

static int
longest_unseen (const GroundMap *map)
{
  int found = 0;
  for (int i = 1; i < map->count; i++)
    if (map->landmarks[i].seen_ns < map->landmarks[found].seen_ns)
      found = i;
  return found;
}

void
ground_map_prune (GroundMap *map, UkfCore *core, PelEstimate *estimate)
{
  for (int i = map->count - 1; i >= 0; i--) {
    const bool confirmed = map->landmarks[i].sightings >= CONFIRMED_SIGHTINGS;
    if (map->landmarks[i].misses >= (confirmed ? MAX_MISSES : MAX_UNCONFIRMED_MISSES))
      retire (map, core, i, estimate);
  }
  while (map->count > map->max_landmarks)
    retire (map, core, longest_unseen (map), estimate);
}

static bool
has_room (const GroundMap *map, int64_t now_ns)
{
  return map->count < map->max_landmarks
         || now_ns - map->landmarks[longest_unseen (map)].seen_ns > RETIRE_AFTER_NS;
}

/* Lowers each detection's clearance to its distance from a taken one. */
static void
crowd (const PelFeatures *features, int taken, float *clearances_px)
{
  const PelFeature *items = features->items;
  for (int i = 0; i < features->count; i++)
    clearances_px[i] = fminf (clearances_px[i], hypotf (items[i].u_px - items[taken].u_px,
                                                        items[i].v_px - items[taken].v_px));
}

void
ground_map_grow (GroundMap *map, UkfCore *core, const PelFeatures *features, const bool *is_new,
                 PelEstimate *estimate)
{
  float clearances_px[PEL_MAX_FEATURES];
  for (int i = 0; i < features->count; i++)
    clearances_px[i] = is_new[i] ? G_MAXFLOAT : 0;
  for (int i = 0; i < features->count; i++)
    if (estimate->observations[i].use == PEL_USE_LANDMARK)
      crowd (features, i, clearances_px);
  while (has_room (map, core->inertial.time_ns)) {
    int best = -1;
    for (int i = 0; i < features->count; i++)
      if (clearances_px[i] > (best < 0 ? 0 : clearances_px[best]))
        best = i;
    if (best < 0)
      return;
    clearances_px[best] = 0;
    if (!ground_map_add (map, core, &features->items[best]))
      continue;
    crowd (features, best, clearances_px);
    if (map->count > map->max_landmarks)
      retire (map, core, longest_unseen (map), estimate);
  }
}

void
ground_map_report (const GroundMap *map, const UkfCore *core, PelEstimate *estimate)
{
  for (int i = 0; i < map->count; i++)
    if (map->landmarks[i].sightings >= CONFIRMED_SIGHTINGS)
      estimate->landmarks[estimate->state.landmark_count++] = describe (map, core, i);
}
