/* The SLAM filter of Taylor, Veth, Raquet and Miller. docs/methods.md has the equations. */
#include "estimator/math/stats.h"
#include "estimator/methods/methods.h"
#include "estimator/methods/unscented/core.h"
#include "estimator/methods/unscented/ray-landmark.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_LANDMARKS ((PEL_KALMAN_MAX_STATES - PEL_INERTIAL_STATES) / RAY_STATES)
#define MAX_FAILURES 3
/* A landmark has a place to show, and counts for the scene's depth, below this relative error. */
#define KNOWN_DEPTH_SHARE 0.5
#define SCENE_DEPTH_MIN_LANDMARKS 5
/* A fast rig is taken to be this far from the scene: a guess far too near can diverge. */
#define MIN_TIME_TO_SCENE_S 2.0

typedef struct {
  uint32_t id;
  int feature; /* its index in this frame, or -1 */
  int failures;
  RayLandmark point;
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
  const RayLandmark *point;
  UkfSighting sighting;
  bool is_modelled, passed;
  double innovation_px[2];
  PelModel model;
} Measurement;

static int
first_state (int landmark)
{
  return PEL_INERTIAL_STATES + RAY_STATES * landmark;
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

static void
correct (Slam *self)
{
  double correction[PEL_KALMAN_MAX_STATES];
  pel_kalman_take_correction (&self->core.kalman, correction);
  pel_inertial_add_errors (&self->core.inertial, correction);
  for (int i = 0; i < self->landmark_count; i++)
    ray_landmark_add_errors (&self->landmarks[i].point, correction + first_state (i));
}

/* The unit vector to the landmark. The errors are the body's pose, then the landmark's. */
static Vec3
sight_cam (const Measurement *measurement, const double *errors)
{
  const UkfCore *core = measurement->core;
  const PelPose T_world_from_cam =
      ukf_camera_pose (core->inertial.T_world_from_body, errors, core->calibration.T_body_from_cam);
  RayLandmark point = *measurement->point;
  ray_landmark_add_errors (&point, errors + 6);
  return ray_landmark_sight_cam (&point, T_world_from_cam);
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

/* Models one landmark's sighting, and returns whether it could. */
static bool
model_sighting (Measurement *measurement, int first, const PelFeature *feature,
                PelObservation *observation)
{
  const UkfCore *core = measurement->core;
  PelModel *model = &measurement->model;
  double mean_px[2], S[4];
  pel_model_init (model, 2);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  pel_model_add_inputs (model, first, RAY_STATES);
  model->noise[0][0] = model->noise[1][1] = core->pixel_sigma_px * core->pixel_sigma_px;
  const Vec3 sight = sight_cam (measurement, (const double[6 + RAY_STATES]){ 0 });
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
  return true;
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
    measurement->point = &self->landmarks[i].point;
    measurement->is_modelled = model_sighting (
        measurement, first_state (i), &features->items[feature], &estimate->observations[feature]);
    measurement->passed =
        measurement->is_modelled
        && pel_kalman_nis (&core->kalman, &measurement->model, measurement->innovation_px)
               < core->gate_chi2;
  }
  for (int i = 0; i < self->landmark_count; i++) {
    const Measurement *measurement = &measurements[i];
    Landmark *landmark = &self->landmarks[i];
    double nis = 0;
    const bool passed =
        pel_ledger_allow (&estimate->ledger, measurement->is_modelled, measurement->passed)
        && pel_kalman_update_scored (&core->kalman, &measurement->model, measurement->innovation_px,
                                     core->gate_chi2, &nis, &estimate->ledger);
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
  const int state = first_state (index) + RAY_INVERSE_DEPTH;
  return sqrt (self->core.kalman.P[state][state])
         < KNOWN_DEPTH_SHARE * self->landmarks[index].point.inverse_depth_pm;
}

/* Returns false for a landmark that may still be at any distance. */
static bool
describe (const Slam *self, int index, PelLandmark *description)
{
  if (!has_known_depth (self, index))
    return false;
  const Landmark *landmark = &self->landmarks[index];
  PelModel model;
  double covariance_m2[9];
  description->id = landmark->id;
  description->position_world_m =
      ray_landmark_in_world (&landmark->point, first_state (index), &model);
  pel_kalman_output_covariance (&self->core.kalman, &model, covariance_m2);
  memcpy (description->covariance_m2.m, covariance_m2, sizeof covariance_m2);
  return true;
}

/* Finds each landmark's corner, and removes those that have none or keep being refused. */
static void
retire_landmarks (Slam *self, const PelFeatures *features, PelEstimate *estimate)
{
  for (int i = self->landmark_count - 1; i >= 0; i--) {
    Landmark *landmark = &self->landmarks[i];
    const bool is_sound = landmark->failures < MAX_FAILURES;
    landmark->feature = ukf_find_feature (features, landmark->id);
    if (landmark->feature >= 0 && is_sound && self->landmark_count <= self->max_landmarks)
      continue;
    if (is_sound)
      estimate->retired_count += describe (self, i, &estimate->retired[estimate->retired_count]);
    pel_kalman_remove (&self->core.kalman, first_state (i), RAY_STATES);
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
      inverse_depths_pm[count++] = self->landmarks[i].point.inverse_depth_pm;
  if (count >= SCENE_DEPTH_MIN_LANDMARKS)
    self->scene_inverse_depth_pm = pel_quantile (inverse_depths_pm, count, 0.5);
}

static double
guess_inverse_depth_pm (const Slam *self)
{
  if (self->scene_inverse_depth_pm > 0)
    return self->scene_inverse_depth_pm;
  const double speed_mps = vec3_norm (self->core.inertial.velocity_world_mps);
  return 1 / fmax (self->first_depth_m, speed_mps * MIN_TIME_TO_SCENE_S);
}

static void
add_landmark (Slam *self, const PelFeatures *features, int feature, const UkfSighting *sighting)
{
  UkfCore *core = &self->core;
  const Vec3 noise_cam[2] = { vec3_scale (sighting->dray_duv[0], core->pixel_sigma_px),
                              vec3_scale (sighting->dray_duv[1], core->pixel_sigma_px) };
  const double inverse_depth_pm = guess_inverse_depth_pm (self);
  PelModel model;
  const RayLandmark point =
      ray_landmark_new (core->inertial.T_world_from_body, core->calibration.T_body_from_cam,
                        sighting->ray_cam, noise_cam, inverse_depth_pm, &model);
  pel_kalman_transform (&core->kalman, &model, core->kalman.count);
  self->landmarks[self->landmark_count++] =
      (Landmark){ .id = features->items[feature].id, .feature = feature, .point = point };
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
    ukf_crowd_out (features, self->landmarks[i].feature, scores);
  while (self->landmark_count < self->max_landmarks) {
    UkfSighting sighting;
    const int best = ukf_take_corner (&self->core, features, scores, &sighting);
    if (best < 0)
      return;
    add_landmark (self, features, best, &sighting);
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
  .has_likelihood = true,
  .state_size = sizeof (Slam),
  .configure = configure,
  .add_sample = ukf_add_sample,
  .time_offset_ns = ukf_time_offset_ns,
  .add_frame = add_frame,
};
