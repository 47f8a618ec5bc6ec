/* The camera-centred inverse-depth EKF. docs/methods.md has the equations. */
#include "estimator/math/stats.h"
#include "estimator/methods/centric/gps-map.h"
#include "estimator/methods/centric/model.h"
#include "estimator/methods/methods.h"
#include "estimator/methods/unscented/core.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_POINTS ((PEL_KALMAN_MAX_STATES - CENTRIC_POINTS) / CENTRIC_POINT_STATES)
#define MAX_REFUSALS 3
/* Below these relative errors of depth, a point is in the map, and counts for the scene's. */
#define MAPPED_DEPTH_SHARE 0.05
#define SCENE_DEPTH_SHARE 0.25
#define SCENE_MIN_POINTS 5
/* A fast rig is taken to be this far from the scene, until that is measured. */
#define MIN_TIME_TO_SCENE_S 2.0
/* Azimuth means nothing at the poles. */
#define MAX_ELEVATION_RAD 1.5

typedef struct {
  CentricPoint point;
  uint32_t id;
  int feature, refusals;
} Track;

typedef struct {
  UkfCore core; /* its inertial state is in the reference frame */
  PelPose T_ref_from_world;
  int wanted, count;
  double first_depth_m, scene_inverse_depth_pm;
  Track tracks[MAX_POINTS];
  GpsMap map;
} Centric;

static int
state_of (int track)
{
  return CENTRIC_POINTS + CENTRIC_POINT_STATES * track;
}

static void
configure (void *state, const PelSettings *settings)
{
  Centric *self = state;
  ukf_configure (&self->core, settings, 2);
  self->wanted =
      MIN (MAX_POINTS, (int) pel_settings_get (settings, PEL_PARAM_INVERSE_DEPTH_LANDMARKS));
  self->first_depth_m = pel_settings_get (settings, PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH);
  self->map.corrects = pel_settings_get (settings, PEL_PARAM_GPS_CORRECTION) != 0;
  self->map.interval_s = pel_settings_get (settings, PEL_PARAM_GPS_INTERVAL);
}

static void
add_sample (void *state, const PelSample *sample)
{
  Centric *self = state;
  if (sample->kind == PEL_SAMPLE_GPS)
    gps_map_add_fix (&self->map, sample);
  else
    ukf_add_sample (&self->core, sample);
}

/* The start is given in the world, which is therefore the first reference. */
static void
start (Centric *self)
{
  self->count = 0;
  self->scene_inverse_depth_pm = self->core.starter.scene_inverse_depth_pm;
  self->T_ref_from_world = pel_pose_identity ();
  for (int i = CENTRIC_WORLD; i < CENTRIC_POINTS; i++)
    pel_kalman_append_prior (&self->core.kalman, 0);
}

/* Returns PelImuDelta's gap_s. */
static double
predict (Centric *self, int64_t time_ns)
{
  UkfCore *core = &self->core;
  PelInertial *body = &core->inertial;
  const PelImuNoise *noise = &core->calibration.imu_noise;
  const Mat3 R_ref_from_body = body->T_world_from_body.R;
  PelImuDelta delta;
  PelModel model;
  pel_imu_buffer_integrate (&core->imu, body->time_ns, MAX (time_ns, body->time_ns), body->bias,
                            noise, &delta);
  centric_predict (body, &self->T_ref_from_world, &delta, &model);
  pel_kalman_inertial_add_noise (&core->kalman, R_ref_from_body, &delta, noise, &model);
  pel_kalman_transform (&core->kalman, &model, 0);
  return delta.gap_s;
}

/* Updates from one corner, about the predicted state. Returns whether it passed the gate. */
static bool
measure (Centric *self, int index, const PelFeature *feature, PelObservation *observation,
         double *nis, PelLedger *ledger)
{
  UkfCore *core = &self->core;
  PelModel model;
  Vec3 duv_dsight[2];
  double uv_px[2], S[4];
  const Vec3 sight = centric_point_sight (&self->tracks[index].point, state_of (index),
                                          core->inertial.T_world_from_body,
                                          core->calibration.T_body_from_cam, &model);
  if (!pel_camera_project (&core->calibration.camera, sight, uv_px, duv_dsight, NULL))
    return pel_ledger_allow (ledger, false, false);
  model.output_count = 2;
  for (int j = 0; j < model.input_count; j++) {
    const Vec3 column = { model.A[0][j], model.A[1][j], model.A[2][j] };
    model.A[0][j] = vec3_dot (duv_dsight[0], column);
    model.A[1][j] = vec3_dot (duv_dsight[1], column);
  }
  model.noise[0][0] = model.noise[1][1] = core->pixel_sigma_px * core->pixel_sigma_px;
  pel_kalman_output_covariance (&core->kalman, &model, S);
  /* The overlay shows what the gate sees, after the corners before this one. */
  double shown_px[2] = { uv_px[0], uv_px[1] };
  for (int j = 0; j < 2 * model.input_count; j++)
    shown_px[j % 2] += model.A[j % 2][j / 2] * core->kalman.correction[model.inputs[j / 2]];
  *observation = (PelObservation){
    .has_prediction = true,
    .predicted_px = { (float) shown_px[0], (float) shown_px[1] },
    .innovation_covariance_px2 = { (float) S[0], (float) S[1], (float) S[3] },
  };
  const double innovation_px[2] = { feature->u_px - uv_px[0], feature->v_px - uv_px[1] };
  return pel_kalman_update_scored (&core->kalman, &model, innovation_px, core->gate_chi2, nis,
                                   ledger);
}

static void
update (Centric *self, const PelFeatures *features, PelEstimate *estimate, PelEvidence *evidence)
{
  for (int i = 0; i < self->count; i++) {
    Track *track = &self->tracks[i];
    track->feature = ukf_find_feature (features, track->id);
    if (track->feature < 0)
      continue;
    PelObservation *observation = &estimate->observations[track->feature];
    double nis = 0;
    const bool passed =
        measure (self, i, &features->items[track->feature], observation, &nis, &estimate->ledger);
    observation->use = passed ? PEL_USE_LANDMARK : PEL_USE_REJECTED;
    track->refusals = passed ? 0 : track->refusals + 1;
    pel_evidence_count (evidence, passed);
    if (passed) {
      evidence->nis += nis;
      evidence->nis_dof += 2;
    }
  }
  double errors[PEL_KALMAN_MAX_STATES];
  pel_kalman_take_correction (&self->core.kalman, errors);
  pel_inertial_add_errors (&self->core.inertial, errors);
  pel_pose_add_errors (&self->T_ref_from_world, errors + CENTRIC_WORLD);
  for (int i = 0; i < self->count; i++)
    centric_point_add_errors (&self->tracks[i].point, errors + state_of (i));
}

/* Makes the present camera the reference. */
static void
compose (Centric *self)
{
  UkfCore *core = &self->core;
  const PelPose T_body_from_cam = core->calibration.T_body_from_cam;
  PelModel model;
  for (int i = 0; i < self->count; i++) {
    centric_point_compose (&self->tracks[i].point, state_of (i), core->inertial.T_world_from_body,
                           T_body_from_cam, &model);
    pel_kalman_transform (&core->kalman, &model, state_of (i));
  }
  centric_compose (&core->inertial, &self->T_ref_from_world, T_body_from_cam, &model);
  pel_kalman_transform (&core->kalman, &model, 0);
}

static bool
has_depth (const Centric *self, int index, double share)
{
  const int depth = state_of (index) + CENTRIC_INVERSE_DEPTH;
  return sqrt (self->core.kalman.P[depth][depth])
         < share * self->tracks[index].point.inverse_depth_pm;
}

static PelLandmark
landmark_of (const Centric *self, int index)
{
  const Track *track = &self->tracks[index];
  PelModel model;
  double S[9];
  PelLandmark landmark = {
    .id = track->id,
    .position_world_m =
        centric_point_in_world (&track->point, state_of (index), &self->T_ref_from_world, &model),
  };
  pel_kalman_output_covariance (&self->core.kalman, &model, S);
  memcpy (landmark.covariance_m2.m, S, sizeof S);
  return landmark;
}

static void
retire (Centric *self, PelEstimate *estimate)
{
  for (int i = self->count - 1; i >= 0; i--) {
    Track *track = &self->tracks[i];
    const bool is_refused = track->refusals >= MAX_REFUSALS;
    if (track->feature >= 0 && !is_refused && self->count <= self->wanted
        && pel_ledger_choose (&estimate->ledger,
                              fabs (track->point.elevation_rad) < MAX_ELEVATION_RAD))
      continue;
    if (!is_refused && has_depth (self, i, MAPPED_DEPTH_SHARE))
      estimate->retired[estimate->retired_count++] = landmark_of (self, i);
    pel_kalman_remove (&self->core.kalman, state_of (i), CENTRIC_POINT_STATES);
    self->count--;
    memmove (track, track + 1, (size_t) (self->count - i) * sizeof *track);
  }
}

/* The median of the points with a depth, or the last such, or a guess. */
static double
expected_inverse_depth_pm (Centric *self)
{
  double values_pm[MAX_POINTS];
  size_t count = 0;
  for (int i = 0; i < self->count; i++)
    if (has_depth (self, i, SCENE_DEPTH_SHARE))
      values_pm[count++] = self->tracks[i].point.inverse_depth_pm;
  if (count >= SCENE_MIN_POINTS)
    self->scene_inverse_depth_pm = pel_quantile (values_pm, count, 0.5);
  const double ahead_m = MIN_TIME_TO_SCENE_S * vec3_norm (self->core.inertial.velocity_world_mps);
  return self->scene_inverse_depth_pm > 0 ? self->scene_inverse_depth_pm
                                          : 1 / fmax (self->first_depth_m, ahead_m);
}

static void
replenish (Centric *self, const PelFeatures *features)
{
  if (self->count >= self->wanted)
    return;
  UkfCore *core = &self->core;
  const double inverse_depth_pm = expected_inverse_depth_pm (self);
  float scores[PEL_MAX_FEATURES];
  for (int i = 0; i < PEL_MAX_FEATURES; i++)
    scores[i] = G_MAXFLOAT;
  for (int i = 0; i < self->count; i++)
    ukf_crowd_out (features, self->tracks[i].feature, scores);
  UkfSighting seen;
  int feature;
  while (self->count < self->wanted
         && (feature = ukf_take_corner (core, features, scores, &seen)) >= 0) {
    const Vec3 noise[2] = { vec3_scale (seen.dray_duv[0], core->pixel_sigma_px),
                            vec3_scale (seen.dray_duv[1], core->pixel_sigma_px) };
    PelModel model;
    self->tracks[self->count++] = (Track){
      .point = centric_point_new (seen.ray_cam, noise, inverse_depth_pm, inverse_depth_pm, &model),
      .id = features->items[feature].id,
      .feature = feature,
    };
    pel_kalman_transform (&core->kalman, &model, core->kalman.count);
  }
}

static void
report (const Centric *self, PelEstimate *estimate)
{
  const PelKalman *kalman = &self->core.kalman;
  PelState *state = &estimate->state;
  PelModel model;
  double S[PEL_GYRO_BIAS * PEL_GYRO_BIAS];
  const PelInertial body =
      centric_body_in_world (&self->core.inertial, &self->T_ref_from_world, &model);
  pel_kalman_inertial_report (&body, kalman, state);
  pel_kalman_output_covariance (kalman, &model, S);
  Mat3 *const blocks[] = { &state->attitude_covariance_rad2, &state->position_covariance_m2,
                           &state->velocity_covariance_m2ps2 };
  for (int row = 0; row < PEL_GYRO_BIAS; row++)
    vec3_store (blocks[row / 3]->m[row % 3], vec3_load (&S[row * PEL_GYRO_BIAS + row / 3 * 3]));
  /* Rounding can leave an exactly known coordinate a variance just below zero. */
  for (int i = 0; i < PEL_GYRO_BIAS; i++)
    blocks[i / 3]->m[i % 3][i % 3] = fabs (blocks[i / 3]->m[i % 3][i % 3]);
  for (int i = 0; i < self->count; i++)
    if (has_depth (self, i, MAPPED_DEPTH_SHARE))
      estimate->landmarks[state->landmark_count++] = landmark_of (self, i);
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Centric *self = state;
  PelEvidence evidence;
  const UkfStep step = ukf_open_frame (&self->core, features, estimate, &evidence);
  if (step == UKF_WAITING)
    return;
  if (step == UKF_STARTED) {
    start (self);
  } else {
    evidence.imu_gap_s = predict (self, estimate->state.time_ns);
    evidence.still = evidence.still && ukf_measure_rest (&self->core, &estimate->ledger);
    update (self, features, estimate, &evidence);
    retire (self, estimate);
  }
  compose (self);
  replenish (self, features);
  report (self, estimate);
  ukf_judge_frame (&self->core, &evidence, estimate);
  gps_map_add_frame (&self->map, estimate);
}

const PelMethod pel_method_camera_centric = {
  .name = "camera-centric",
  .label = N_ ("Camera-Centric EKF"),
  .summary = N_ ("Maps the ground along a flight, and corrects the map from GPS if there is any."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ UKF_CORE_PARAMS, PEL_PARAM_INVERSE_DEPTH_LANDMARKS,
                                  PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH, PEL_PARAM_GPS_CORRECTION,
                                  PEL_PARAM_GPS_INTERVAL, PEL_PARAM_COUNT },
  .has_likelihood = true,
  .state_size = sizeof (Centric),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = ukf_time_offset_ns,
  .add_frame = add_frame,
};
