/* The measurement update of ukf-slam, with its gated nearest-neighbour association. */
#include "estimator/filter/association.h"
#include "estimator/methods/unscented/ground-map.h"

/* A match is used only if its best rival is about seven times less likely. */
#define MIN_MARGIN_Z 4.0
/* Landmarks are sought this far outside the image, and missed only this far inside it. */
#define SEARCH_MARGIN_PX 40.0
#define SURE_MARGIN_PX 15.0
/* From much farther than it was ever seen, a landmark may well be invisible. */
#define SEARCH_RANGE_FACTOR 1.5
#define RECENT_NS (PEL_NS_PER_S / 2)

typedef struct {
  const UkfCore *core;
  Vec3 point_world_m;
} View;

/* One frame's work. */
typedef struct {
  GroundMap *map;
  UkfCore *core;
  const PelFeatures *features;
  bool taken[PEL_MAX_FEATURES];
  double nearest_z[PEL_MAX_FEATURES];
  bool used[GROUND_MAX_LANDMARKS];
  PelExpected expected[GROUND_MAX_LANDMARKS];
  PelMatch matches[GROUND_MAX_LANDMARKS];
  PelModel *models;
} Search;

/* The errors are the body's pose, then the landmark's. */
static bool
project (const double *errors, double *uv_px, void *data)
{
  const View *view = data;
  const PelCalibration *calibration = &view->core->calibration;
  const PelPose T = ukf_camera_pose (view->core->inertial.T_world_from_body, errors,
                                     calibration->T_body_from_cam);
  const Vec3 point_m = vec3_add (view->point_world_m, vec3_load (errors + 6));
  return pel_camera_project (&calibration->camera, pel_pose_apply_inverse (T, point_m), uv_px, NULL,
                             NULL);
}

static bool
is_inside (const PelCamera *camera, const double uv_px[2], double margin_px)
{
  return uv_px[0] > margin_px && uv_px[0] < camera->width_px - 1 - margin_px && uv_px[1] > margin_px
         && uv_px[1] < camera->height_px - 1 - margin_px;
}

static double
range_m (const UkfCore *core, const GroundLandmark *landmark)
{
  return vec3_distance (
      landmark->position_world_m,
      pel_pose_apply (core->inertial.T_world_from_body, core->calibration.T_body_from_cam.t_m));
}

static bool
predict (Search *search, int index)
{
  const UkfCore *core = search->core;
  const GroundLandmark *landmark = &search->map->landmarks[index];
  PelExpected *expected = &search->expected[index];
  PelModel *model = &search->models[index];
  View view = { core, landmark->position_world_m };
  if (range_m (core, landmark) > SEARCH_RANGE_FACTOR * landmark->farthest_m
      || !project ((const double[9]){ 0 }, expected->uv_px, &view)
      || !is_inside (&core->calibration.camera, expected->uv_px, -SEARCH_MARGIN_PX))
    return false;
  pel_model_init (model, 2);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  pel_model_add_inputs (model, ground_first_state (index), 3);
  model->noise[0][0] = model->noise[1][1] = core->pixel_sigma_px * core->pixel_sigma_px;
  if (!pel_unscented_model (&core->kalman, project, &view, model, expected->uv_px))
    return false;
  double S[4];
  pel_kalman_output_covariance (&core->kalman, model, S);
  for (int i = 0; i < 4; i++)
    expected->S_px2[i / 2][i % 2] = S[i];
  return true;
}

/* Pairs the landmarks and the detections that have not been used yet. */
static void
associate (Search *search)
{
  for (int i = 0; i < search->map->count; i++)
    search->expected[i].valid = !search->used[i] && predict (search, i);
  pel_associate (search->expected, search->map->count, search->features, search->taken,
                 search->core->gate_chi2, search->matches, search->nearest_z);
}

/* Updates with the clear matches of landmarks that were seen since since_ns. */
static void
use_matches (Search *search, int64_t since_ns, PelEstimate *estimate, PelEvidence *evidence)
{
  UkfCore *core = search->core;
  const int passed = evidence->passed;
  for (int i = 0; i < search->map->count; i++) {
    const PelMatch *match = &search->matches[i];
    const PelExpected *expected = &search->expected[i];
    GroundLandmark *landmark = &search->map->landmarks[i];
    if (match->feature < 0 || match->margin < MIN_MARGIN_Z || landmark->seen_ns < since_ns)
      continue;
    const PelFeature *feature = &search->features->items[match->feature];
    const double innovation_px[] = { feature->u_px - expected->uv_px[0],
                                     feature->v_px - expected->uv_px[1] };
    double nis;
    if (!pel_kalman_update (&core->kalman, &search->models[i], innovation_px, core->gate_chi2,
                            &nis))
      continue;
    search->used[i] = search->taken[match->feature] = true;
    estimate->observations[match->feature] = pel_expected_observation (expected, PEL_USE_LANDMARK);
    evidence->passed++;
    evidence->nis += nis;
    evidence->nis_dof += 2;
    landmark->sightings += landmark->sightings < G_MAXINT;
    landmark->misses = 0;
    landmark->seen_ns = core->inertial.time_ns;
    landmark->farthest_m = fmax (landmark->farthest_m, range_m (core, landmark));
  }
  if (evidence->passed > passed)
    ground_map_correct (search->map, core);
}

static double
z_of (const Search *search, int landmark, int feature)
{
  const PelFeature *item = &search->features->items[feature];
  return pel_expected_z (&search->expected[landmark], item->u_px, item->v_px);
}

/* Two landmarks are duplicates if one detection fits both, there is none for the second, and they
 * agree in space. */
static bool
merge_duplicate (Search *search)
{
  const PelMatch *matches = search->matches;
  for (int spare = 0; spare < search->map->count; spare++) {
    if (!search->expected[spare].valid || matches[spare].feature >= 0)
      continue;
    for (int i = 0; i < search->map->count; i++)
      if (matches[i].feature >= 0 && z_of (search, spare, matches[i].feature) < GROUND_NOVELTY_Z
          && ground_map_merge (search->map, search->core, i, spare))
        return true;
  }
  return false;
}

/* Counts a landmark that should have been seen, and shows its gate on a detection just outside. */
static void
note_miss (Search *search, int index, PelEstimate *estimate, PelEvidence *evidence)
{
  GroundLandmark *landmark = &search->map->landmarks[index];
  const PelExpected *expected = &search->expected[index];
  if (search->used[index] || !expected->valid || search->matches[index].feature >= 0)
    return;
  for (int i = 0; i < search->features->count; i++)
    if (!search->taken[i] && z_of (search, index, i) < GROUND_NOVELTY_Z)
      estimate->observations[i] = pel_expected_observation (expected, PEL_USE_REJECTED);
  if (range_m (search->core, landmark) < landmark->farthest_m
      && is_inside (&search->core->calibration.camera, expected->uv_px, SURE_MARGIN_PX)) {
    landmark->misses++;
    evidence->refused++;
  }
}

void
ground_map_observe (GroundMap *map, UkfCore *core, const PelFeatures *features, bool *is_new,
                    PelEstimate *estimate, PelEvidence *evidence)
{
  if (features->count == 0)
    return;
  g_autofree PelModel *models = g_new (PelModel, map->count);
  Search search = { .map = map, .core = core, .features = features, .models = models };
  associate (&search);
  while (map->merges && merge_duplicate (&search))
    associate (&search);
  /* The landmarks that are being followed go first, which narrows the gates of the others. */
  use_matches (&search, core->inertial.time_ns - RECENT_NS, estimate, evidence);
  associate (&search);
  use_matches (&search, INT64_MIN, estimate, evidence);
  for (int i = 0; i < map->count; i++)
    note_miss (&search, i, estimate, evidence);
  for (int i = 0; i < features->count; i++)
    is_new[i] = !search.taken[i] && search.nearest_z[i] > GROUND_NOVELTY_Z;
}
