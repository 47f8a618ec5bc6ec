/* The SLAM filter of Taylor, Veth, Raquet and Miller. A landmark is the place from which it was
 * first seen, a unit ray in the world and an inverse depth. docs/methods.md has the equations. */
#include "estimator/math/stats.h"
#include "estimator/methods/methods.h"
#include "estimator/methods/unscented/core.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* A landmark's errors. The ray has two, across itself. */
enum { ANCHOR = 0, RAY = 3, INVERSE_DEPTH = 5, PER_LANDMARK = 6 };

#define MAX_LANDMARKS ((PEL_KALMAN_MAX_STATES - PEL_INERTIAL_STATES) / PER_LANDMARK)
#define MAX_FAILURES 3
/* A landmark has a place to show, and counts for the scene's depth, below this relative error. */
#define KNOWN_DEPTH_SHARE 0.5
#define SCENE_DEPTH_MIN_LANDMARKS 5
/* Corners are preferred as landmarks up to this age in frames. */
#define PROVEN_AGE 5

typedef struct {
  uint32_t id;
  int feature; /* its index in this frame, or -1 */
  int failures;
  Vec3 anchor_world_m;
  Vec3 ray_world, across_world[2]; /* orthonormal */
  double inverse_depth_pm;
} Landmark;

typedef struct {
  UkfCore core;
  int max_landmarks;
  double first_depth_m;
  double scene_inverse_depth_pm; /* zero until it is known */
  int landmark_count;
  Landmark landmarks[MAX_LANDMARKS];
} Slam;

typedef struct {
  const UkfCore *core;
  const Landmark *landmark;
  UkfSighting sighting;
  bool passed;
  double innovation_px[2];
  PelModel model;
} Measurement;

static int
first_state (int landmark)
{
  return PEL_INERTIAL_STATES + PER_LANDMARK * landmark;
}

static void
configure (void *state, const PelSettings *settings)
{
  Slam *self = state;
  ukf_configure (&self->core, settings, 2);
  self->max_landmarks =
      MIN ((int) pel_settings_get (settings, PEL_PARAM_INVERSE_DEPTH_LANDMARKS), MAX_LANDMARKS);
  self->first_depth_m = pel_settings_get (settings, PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH);
}

/* The ray stays a unit vector, and carries the directions of its errors along. */
static void
add_errors (Landmark *landmark, const double errors[PER_LANDMARK])
{
  Vec3 *across = landmark->across_world;
  const Vec3 step =
      vec3_add_scaled (vec3_scale (across[0], errors[RAY]), across[1], errors[RAY + 1]);
  const Vec3 ray = vec3_unit (vec3_add (landmark->ray_world, step));
  landmark->anchor_world_m = vec3_add (landmark->anchor_world_m, vec3_load (errors + ANCHOR));
  landmark->ray_world = ray;
  across[0] = vec3_unit (vec3_cross (across[1], ray));
  across[1] = vec3_cross (ray, across[0]);
  landmark->inverse_depth_pm += errors[INVERSE_DEPTH];
}

static void
correct (Slam *self)
{
  double correction[PEL_KALMAN_MAX_STATES];
  pel_kalman_take_correction (&self->core.kalman, correction);
  pel_inertial_add_errors (&self->core.inertial, correction);
  for (int i = 0; i < self->landmark_count; i++)
    add_errors (&self->landmarks[i], correction + first_state (i));
}

/* The unit vector to the landmark. The errors are the body's pose, then the landmark's. */
static Vec3
sight_cam (const Measurement *measurement, const double *errors)
{
  const UkfCore *core = measurement->core;
  const PelPose T_world_from_cam =
      ukf_camera_pose (core->inertial.T_world_from_body, errors, core->calibration.T_body_from_cam);
  Landmark landmark = *measurement->landmark;
  add_errors (&landmark, errors + 6);
  const Vec3 sight_world =
      vec3_add_scaled (landmark.ray_world, vec3_sub (landmark.anchor_world_m, T_world_from_cam.t_m),
                       landmark.inverse_depth_pm);
  return vec3_unit (mat3_transpose_apply (T_world_from_cam.R, sight_world));
}

/* Pixels from the corner, by the lens's slope there, so no sigma point leaves the lens's range. */
static bool
predict (const double *errors, double *outputs, void *data)
{
  const Measurement *measurement = data;
  const Vec3 sight = sight_cam (measurement, errors);
  for (int i = 0; i < 2; i++)
    outputs[i] = vec3_dot (measurement->sighting.duv_dray[i], sight);
  return vec3_is_finite (sight);
}

/* Models one landmark's sighting, and returns whether it passes the gate. */
static bool
model_sighting (Measurement *measurement, int first, const PelFeature *feature,
                PelObservation *observation)
{
  const UkfCore *core = measurement->core;
  PelModel *model = &measurement->model;
  double mean_px[2], S[4];
  pel_model_init (model, 2);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  pel_model_add_inputs (model, first, PER_LANDMARK);
  model->noise[0][0] = model->noise[1][1] = core->pixel_sigma_px * core->pixel_sigma_px;
  const Vec3 sight = sight_cam (measurement, (const double[6 + PER_LANDMARK]){ 0 });
  if (!ukf_sight (core, feature, &measurement->sighting)
      || !(vec3_dot (sight, measurement->sighting.ray_cam) > 0)
      || !pel_unscented_model (&core->kalman, predict, measurement, model, mean_px))
    return false;
  pel_kalman_output_covariance (&core->kalman, model, S);
  observation->has_prediction = true;
  for (int i = 0; i < 2; i++) {
    measurement->innovation_px[i] = -mean_px[i];
    observation->predicted_px[i] = (float) ((i == 0 ? feature->u_px : feature->v_px) + mean_px[i]);
  }
  for (int i = 0; i < 3; i++) /* uu, uv, vv */
    observation->innovation_covariance_px2[i] = (float) S[i + i / 2];
  return pel_kalman_nis (&core->kalman, model, measurement->innovation_px) < core->gate_chi2;
}

/* Every model is made before any is used, so that together they are one joint update. */
static void
update (Slam *self, const PelFeatures *features, PelEstimate *estimate, PelEvidence *evidence)
{
  UkfCore *core = &self->core;
  g_autofree Measurement *measurements = g_new (Measurement, self->landmark_count);
  for (int i = 0; i < self->landmark_count; i++) {
    Measurement *measurement = &measurements[i];
    const int feature = self->landmarks[i].feature;
    measurement->core = core;
    measurement->landmark = &self->landmarks[i];
    measurement->passed = model_sighting (measurement, first_state (i), &features->items[feature],
                                          &estimate->observations[feature]);
  }
  for (int i = 0; i < self->landmark_count; i++) {
    const Measurement *measurement = &measurements[i];
    Landmark *landmark = &self->landmarks[i];
    double nis = 0;
    const bool passed = measurement->passed
                        && pel_kalman_update (&core->kalman, &measurement->model,
                                              measurement->innovation_px, core->gate_chi2, &nis);
    pel_evidence_count (evidence, passed);
    evidence->nis += passed ? nis : 0;
    evidence->nis_dof += passed ? 2 : 0;
    landmark->failures = passed ? 0 : landmark->failures + 1;
    estimate->observations[landmark->feature].use = passed ? PEL_USE_LANDMARK : PEL_USE_REJECTED;
  }
  correct (self);
}

static bool
has_known_depth (const Slam *self, int index)
{
  const int state = first_state (index) + INVERSE_DEPTH;
  return sqrt (self->core.kalman.P[state][state])
         < KNOWN_DEPTH_SHARE * self->landmarks[index].inverse_depth_pm;
}

/* Returns false for a landmark that may still be at any distance. */
static bool
describe (const Slam *self, int index, PelLandmark *description)
{
  if (!has_known_depth (self, index))
    return false;
  const Landmark *landmark = &self->landmarks[index];
  const double depth_m = 1 / landmark->inverse_depth_pm;
  PelModel model;
  double covariance_m2[9];
  pel_model_init (&model, 3);
  pel_model_add_inputs (&model, first_state (index), PER_LANDMARK);
  pel_model_set_block (&model, 0, ANCHOR, mat3_identity ());
  pel_model_set_block (
      &model, 0, RAY,
      mat3_scale (mat3_from_columns (landmark->across_world[0], landmark->across_world[1],
                                     vec3_scale (landmark->ray_world, -depth_m)),
                  depth_m));
  pel_kalman_output_covariance (&self->core.kalman, &model, covariance_m2);
  description->id = landmark->id;
  description->position_world_m =
      vec3_add_scaled (landmark->anchor_world_m, landmark->ray_world, depth_m);
  memcpy (description->covariance_m2.m, covariance_m2, sizeof covariance_m2);
  return true;
}

static int
find_feature (const PelFeatures *features, uint32_t id)
{
  for (int i = 0; i < features->count && features->items[i].id <= id; i++)
    if (features->items[i].id == id && !features->items[i].rejected)
      return i;
  return -1;
}

/* Finds each landmark's corner, and removes those that have none or keep being refused. */
static void
retire_landmarks (Slam *self, const PelFeatures *features, PelEstimate *estimate)
{
  for (int i = self->landmark_count - 1; i >= 0; i--) {
    Landmark *landmark = &self->landmarks[i];
    const bool is_sound = landmark->failures < MAX_FAILURES;
    landmark->feature = find_feature (features, landmark->id);
    if (landmark->feature >= 0 && is_sound && self->landmark_count <= self->max_landmarks)
      continue;
    if (is_sound)
      estimate->retired_count += describe (self, i, &estimate->retired[estimate->retired_count]);
    pel_kalman_remove (&self->core.kalman, first_state (i), PER_LANDMARK);
    memmove (landmark, landmark + 1, (size_t) (--self->landmark_count - i) * sizeof *landmark);
  }
}

static void
refresh_scene_depth (Slam *self)
{
  double inverse_depths_pm[MAX_LANDMARKS];
  size_t count = 0;
  for (int i = 0; i < self->landmark_count; i++)
    if (has_known_depth (self, i))
      inverse_depths_pm[count++] = self->landmarks[i].inverse_depth_pm;
  if (count >= SCENE_DEPTH_MIN_LANDMARKS)
    self->scene_inverse_depth_pm = pel_quantile (inverse_depths_pm, count, 0.5);
}

/* The inverse depth begins at the scene's, with as large a deviation: infinity is within it. */
static void
add_landmark (Slam *self, const PelFeatures *features, int feature, const UkfSighting *sighting)
{
  UkfCore *core = &self->core;
  const PelPose *T_world_from_body = &core->inertial.T_world_from_body;
  const PelPose T = pel_pose_mul (*T_world_from_body, core->calibration.T_body_from_cam);
  const PelAnchoredPoint point = pel_point_new (
      mat3_apply (T.R, sighting->ray_cam),
      self->scene_inverse_depth_pm > 0 ? self->scene_inverse_depth_pm : 1 / self->first_depth_m);

  PelModel model;
  pel_model_init (&model, PER_LANDMARK);
  pel_model_add_inputs (&model, PEL_ATTITUDE, 6);
  pel_model_set_block (&model, ANCHOR, PEL_ATTITUDE,
                       mat3_skew (vec3_sub (T_world_from_body->t_m, T.t_m)));
  pel_model_set_block (&model, ANCHOR, PEL_POSITION, mat3_identity ());
  double noise_rad[2][2];
  for (int i = 0; i < 2; i++) {
    vec3_store (&model.A[RAY + i][PEL_ATTITUDE], vec3_cross (point.ray_cam, point.across[i]));
    for (int k = 0; k < 2; k++)
      noise_rad[i][k] = core->pixel_sigma_px
                        * vec3_dot (point.across[i], mat3_apply (T.R, sighting->dray_duv[k]));
    for (int j = 0; j <= i; j++)
      model.noise[RAY + i][RAY + j] = model.noise[RAY + j][RAY + i] =
          noise_rad[i][0] * noise_rad[j][0] + noise_rad[i][1] * noise_rad[j][1];
  }
  model.noise[INVERSE_DEPTH][INVERSE_DEPTH] = point.inverse_depth_pm * point.inverse_depth_pm;
  pel_kalman_transform (&core->kalman, &model, core->kalman.count);
  self->landmarks[self->landmark_count++] =
      (Landmark){ .id = features->items[feature].id,
                  .feature = feature,
                  .anchor_world_m = T.t_m,
                  .ray_world = point.ray_cam,
                  .across_world = { point.across[0], point.across[1] },
                  .inverse_depth_pm = point.inverse_depth_pm };
}

/* Lowers each corner's score to what its distance from a taken one, and its age, allow. */
static void
crowd_out (const PelFeatures *features, int taken, float *scores)
{
  for (int i = 0; i < features->count; i++) {
    const PelFeature *a = &features->items[i], *b = &features->items[taken];
    const float du_px = a->u_px - b->u_px, dv_px = a->v_px - b->v_px;
    const float score = (du_px * du_px + dv_px * dv_px) * (float) (1 + MIN (a->age, PROVEN_AGE));
    scores[i] = MIN (scores[i], score);
  }
  scores[taken] = 0;
}

/* Fills the state with the corners that are farthest in the image from its landmarks. */
static void
add_landmarks (Slam *self, const PelFeatures *features)
{
  if (self->landmark_count >= self->max_landmarks)
    return;
  float scores[PEL_MAX_FEATURES];
  for (int i = 0; i < features->count; i++)
    scores[i] = G_MAXFLOAT;
  for (int i = 0; i < self->landmark_count; i++)
    crowd_out (features, self->landmarks[i].feature, scores);
  while (self->landmark_count < self->max_landmarks) {
    int best = -1;
    for (int i = 0; i < features->count; i++)
      if (scores[i] > (best < 0 ? 0 : scores[best]))
        best = i;
    if (best < 0)
      return;
    UkfSighting sighting;
    scores[best] = 0;
    if (ukf_sight (&self->core, &features->items[best], &sighting)) {
      add_landmark (self, features, best, &sighting);
      crowd_out (features, best, scores);
    }
  }
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Slam *self = state;
  PelEvidence evidence;
  const UkfStep step = ukf_begin_frame (&self->core, features, estimate, &evidence);
  if (step == UKF_WAITING)
    return;
  if (step == UKF_STARTED) {
    self->landmark_count = 0;
    self->scene_inverse_depth_pm = self->core.starter.scene_inverse_depth_pm;
  } else {
    correct (self);
    retire_landmarks (self, features, estimate);
    update (self, features, estimate, &evidence);
    refresh_scene_depth (self);
  }
  add_landmarks (self, features);
  int *shown = &estimate->state.landmark_count;
  for (int i = 0; i < self->landmark_count; i++)
    *shown += describe (self, i, &estimate->landmarks[*shown]);
  ukf_end_frame (&self->core, &evidence, estimate);
}

const PelMethod pel_method_inverse_depth_ukf = {
  .name = "inverse-depth-ukf",
  .label = N_ ("Inverse-Depth UKF"),
  .summary =
      N_ ("Maps corners from their first sighting. Best while the same ground stays in view."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ UKF_CORE_PARAMS, PEL_PARAM_INVERSE_DEPTH_LANDMARKS,
                                  PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH, PEL_PARAM_COUNT },
  .state_size = sizeof (Slam),
  .configure = configure,
  .add_sample = ukf_add_sample,
  .time_offset_ns = ukf_time_offset_ns,
  .add_frame = add_frame,
};
