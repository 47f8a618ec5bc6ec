/* The constraint filter of Taylor, Veth, Raquet and Miller. Its state holds two poses, and a
 * corner's rays from both must be coplanar with the baseline. docs/methods.md has the equations. */
#include "estimator/methods/methods.h"
#include "estimator/methods/unscented/core.h"

#include <glib/gi18n-lib.h>

#define EARLIER_POSE PEL_INERTIAL_STATES
#define STATE_COUNT (EARLIER_POSE + 6)
/* Frames that are a little early still end an interval. */
#define INTERVAL_TOLERANCE 0.9
/* Keeps a constraint whose plane is undefined from being exact. */
#define MIN_VARIANCE 1e-24

typedef struct {
  uint32_t id;
  UkfSighting sighting;
} Corner;

typedef struct {
  UkfCore core;
  bool removes_sine, corrects_speed;
  double interval_s;

  /* The earlier of the two frames. */
  int64_t time_ns;
  PelPose T_world_from_body, T_body_from_cam;
  int corner_count;
  Corner corners[PEL_MAX_FEATURES]; /* by rising id */
} Epipolar;

typedef struct {
  int feature;
  const UkfSighting *before;
  UkfSighting now;
} Match;

/* As many constraints as one model holds. */
typedef struct {
  const Epipolar *filter;
  bool still;
  int count;
  Match matches[PEL_MODEL_MAX_OUTPUTS];
  double innovations[PEL_MODEL_MAX_OUTPUTS];
  PelModel model;
} Batch;

static void
configure (void *state, const PelSettings *settings)
{
  Epipolar *self = state;
  ukf_configure (&self->core, settings, 1);
  self->removes_sine = pel_settings_get (settings, PEL_PARAM_EPIPOLAR_REMOVE_SINE) != 0;
  self->corrects_speed = pel_settings_get (settings, PEL_PARAM_EPIPOLAR_CORRECT_SPEED) != 0;
  self->interval_s = pel_settings_get (settings, PEL_PARAM_EPIPOLAR_INTERVAL);
}

/* Makes the present pose and corners the earlier ones. */
static void
remember_frame (Epipolar *self, const PelFeatures *features)
{
  UkfCore *core = &self->core;
  PelModel model;
  pel_model_init (&model, 6);
  pel_model_add_inputs (&model, PEL_ATTITUDE, 6);
  for (int i = 0; i < 6; i++)
    model.A[i][i] = 1;
  pel_kalman_transform (&core->kalman, &model, EARLIER_POSE);
  self->time_ns = core->inertial.time_ns;
  self->T_world_from_body = core->inertial.T_world_from_body;
  self->T_body_from_cam = core->calibration.T_body_from_cam;
  self->corner_count = 0;
  for (int i = 0; i < features->count; i++) {
    Corner *corner = &self->corners[self->corner_count];
    corner->id = features->items[i].id;
    self->corner_count += ukf_sight (core, &features->items[i], &corner->sighting);
  }
}

static void
correct (Epipolar *self)
{
  double correction[STATE_COUNT];
  pel_kalman_take_correction (&self->core.kalman, correction);
  pel_inertial_add_errors (&self->core.inertial, correction);
  pel_pose_add_errors (&self->T_world_from_body, correction + EARLIER_POSE);
}

/* The errors are the present pose's, then the earlier one's. */
static PelPose
now_from_before (const Epipolar *self, const double errors[12])
{
  const UkfCore *core = &self->core;
  const PelPose T_world_from_now =
      ukf_camera_pose (core->inertial.T_world_from_body, errors, core->calibration.T_body_from_cam);
  return pel_pose_mul (
      pel_pose_inverse (T_world_from_now),
      ukf_camera_pose (self->T_world_from_body, errors + 6, self->T_body_from_cam));
}

/* The baseline as constraint i uses it, which may be scaled to remove the sine. At rest there is
 * none and every plane through the ray holds, so the corners take turns at two of them. */
static Vec3
baseline_of (const Batch *batch, int i, const PelPose *T_now_from_before, Vec3 ray_now)
{
  const Vec3 baseline =
      batch->still ? batch->matches[i].now.dray_duv[i % 2] : T_now_from_before->t_m;
  const double length = vec3_norm (vec3_cross (baseline, ray_now));
  const bool normalises = batch->filter->removes_sine || batch->still;
  return normalises && length > 0 ? vec3_scale (baseline, 1 / length) : baseline;
}

static bool
predict (const double *errors, double *outputs, void *data)
{
  const Batch *batch = data;
  const PelPose T = now_from_before (batch->filter, errors);
  for (int i = 0; i < batch->count; i++) {
    const Match *match = &batch->matches[i];
    const Vec3 ray = mat3_apply (T.R, match->before->ray_cam);
    outputs[i] = vec3_dot (match->now.ray_cam, vec3_cross (baseline_of (batch, i, &T, ray), ray));
  }
  return true;
}

/* Carries the noise of both corners into constraint i. Gives its gradient in the present pixel. */
static double
corner_variance (const Batch *batch, int i, const PelPose *T, double gradient[2])
{
  const Match *match = &batch->matches[i];
  const double sigma_px = batch->filter->core.pixel_sigma_px;
  const Vec3 ray = mat3_apply (T->R, match->before->ray_cam);
  const Vec3 baseline = baseline_of (batch, i, T, ray);
  const Vec3 d_dnow = vec3_cross (baseline, ray);
  const Vec3 d_dbefore = mat3_transpose_apply (T->R, vec3_cross (match->now.ray_cam, baseline));
  double sum = 0;
  for (int k = 0; k < 2; k++) {
    const double earlier = vec3_dot (d_dbefore, match->before->dray_duv[k]);
    gradient[k] = vec3_dot (d_dnow, match->now.dray_duv[k]);
    sum += gradient[k] * gradient[k] + earlier * earlier;
  }
  return sum * sigma_px * sigma_px + MIN_VARIANCE;
}

/* Shows the nearest point of the epipolar line, and a gate that is long along that line. */
static void
describe (const PelFeature *feature, double innovation, double variance, const double gradient[2],
          PelObservation *observation)
{
  const double elongation2 = 9, length = hypot (gradient[0], gradient[1]);
  const double across_px2 = variance / (length * length);
  if (!(across_px2 < G_MAXINT))
    return;
  const double u = gradient[0] / length, v = gradient[1] / length;
  observation->has_prediction = observation->is_across_line = true;
  observation->predicted_px[0] = (float) (feature->u_px + u * innovation / length);
  observation->predicted_px[1] = (float) (feature->v_px + v * innovation / length);
  observation->innovation_covariance_px2[0] = (float) (across_px2 * (u * u + elongation2 * v * v));
  observation->innovation_covariance_px2[1] = (float) (across_px2 * (1 - elongation2) * u * v);
  observation->innovation_covariance_px2[2] = (float) (across_px2 * (v * v + elongation2 * u * u));
}

/* Leaves an output without any effect on the update. */
static void
mute (Batch *batch, int i)
{
  PelModel *model = &batch->model;
  for (int k = 0; k < model->input_count; k++)
    model->A[i][k] = 0;
  for (int k = 0; k < model->output_count; k++)
    model->noise[i][k] = model->noise[k][i] = k == i;
  batch->innovations[i] = 0;
}

/* Takes the batch through the unscented transform, and gates each constraint by itself. */
static void
model_batch (Batch *batch, const PelFeatures *features, PelEstimate *estimate,
             PelEvidence *evidence)
{
  const UkfCore *core = &batch->filter->core;
  const PelPose T = now_from_before (batch->filter, (const double[12]){ 0 });
  PelModel *model = &batch->model;
  double gradients[PEL_MODEL_MAX_OUTPUTS][2], mean[PEL_MODEL_MAX_OUTPUTS];
  double S[PEL_MODEL_MAX_OUTPUTS * PEL_MODEL_MAX_OUTPUTS];
  const int count = batch->count;
  pel_model_init (model, count);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  pel_model_add_inputs (model, EARLIER_POSE, 6);
  for (int i = 0; i < count; i++)
    model->noise[i][i] = corner_variance (batch, i, &T, gradients[i]);
  pel_unscented_model (&core->kalman, predict, batch, model, mean);
  pel_kalman_output_covariance (&core->kalman, model, S);
  for (int i = 0; i < count; i++) {
    const int feature = batch->matches[i].feature;
    const double variance = S[i * count + i];
    const bool passed = mean[i] * mean[i] < core->gate_chi2 * variance;
    batch->innovations[i] = -mean[i];
    describe (&features->items[feature], -mean[i], variance, gradients[i],
              &estimate->observations[feature]);
    pel_evidence_count (evidence, passed);
    if (!passed) {
      estimate->observations[feature].use = PEL_USE_REJECTED;
      mute (batch, i);
    }
  }
}

/* Deals the corners that both frames saw into batches, and returns how many of those there are. */
static int
match_corners (const Epipolar *self, const PelFeatures *features, bool still, Batch *batches)
{
  int count = 0;
  for (int i = 0, j = 0; i < features->count; i++) {
    const PelFeature *feature = &features->items[i];
    while (j < self->corner_count && self->corners[j].id < feature->id)
      j++;
    Match match = { .feature = i };
    if (j == self->corner_count || self->corners[j].id != feature->id
        || !ukf_sight (&self->core, feature, &match.now))
      continue;
    match.before = &self->corners[j].sighting;
    Batch *batch = &batches[count / PEL_MODEL_MAX_OUTPUTS];
    batch->filter = self;
    batch->still = still;
    batch->count = count++ % PEL_MODEL_MAX_OUTPUTS + 1;
    batch->matches[batch->count - 1] = match;
  }
  return (count + PEL_MODEL_MAX_OUTPUTS - 1) / PEL_MODEL_MAX_OUTPUTS;
}

/* The constraint says nothing of speed, yet an update along a tangent always lengthens the
 * velocity. This takes the length back to that of the earlier velocity along the new direction,
 * and moves the other states by their covariance with it. The covariance itself stays. */
static void
correct_speed (UkfCore *core)
{
  PelKalman *kalman = &core->kalman;
  const Vec3 before_mps = core->inertial.velocity_world_mps;
  const Vec3 after_mps = vec3_add (before_mps, vec3_load (kalman->correction + PEL_VELOCITY));
  const double k = vec3_dot (before_mps, after_mps) / vec3_dot (after_mps, after_mps);
  Mat3 information;
  if (!isfinite (k)
      || !mat3_invert (pel_kalman_block (kalman, PEL_VELOCITY, PEL_VELOCITY), &information))
    return;
  const Vec3 weights = mat3_apply (information, vec3_scale (after_mps, k - 1));
  for (int i = 0; i < STATE_COUNT; i++)
    kalman->correction[i] += vec3_dot (vec3_load (&kalman->P[i][PEL_VELOCITY]), weights);
}

/* Every model is made before any is used, so that together they are one joint update. */
static void
update (Epipolar *self, const PelFeatures *features, bool is_due, PelEstimate *estimate,
        PelEvidence *evidence)
{
  g_autofree Batch *batches = g_new (Batch, features->count / PEL_MODEL_MAX_OUTPUTS + 1);
  const int count = match_corners (self, features, evidence->still, batches);
  for (int i = 0; i < count; i++)
    model_batch (&batches[i], features, estimate, evidence);
  if (!is_due)
    return;
  for (int i = 0; i < count; i++) {
    double nis;
    if (pel_kalman_update (&self->core.kalman, &batches[i].model, batches[i].innovations, INFINITY,
                           &nis))
      evidence->nis += nis;
  }
  evidence->nis_dof = evidence->passed;
  if (self->corrects_speed && !evidence->still)
    correct_speed (&self->core);
  correct (self);
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Epipolar *self = state;
  PelEvidence evidence;
  const UkfStep step = ukf_begin_frame (&self->core, features, estimate, &evidence);
  if (step == UKF_WAITING)
    return;
  const bool is_due = pel_seconds (self->core.inertial.time_ns - self->time_ns)
                      >= INTERVAL_TOLERANCE * self->interval_s;
  if (step == UKF_ADVANCED) {
    correct (self);
    update (self, features, is_due, estimate, &evidence);
  }
  if (step == UKF_STARTED || is_due)
    remember_frame (self, features);
  ukf_end_frame (&self->core, &evidence, estimate);
}

const PelMethod pel_method_epipolar_ukf = {
  .name = "epipolar-ukf",
  .label = N_ ("Epipolar UKF"),
  .summary = N_ ("Corrects the IMU from pairs of frames, without a map. Cheap, but weak on speed."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ UKF_CORE_PARAMS, PEL_PARAM_EPIPOLAR_REMOVE_SINE,
                                  PEL_PARAM_EPIPOLAR_CORRECT_SPEED, PEL_PARAM_EPIPOLAR_INTERVAL,
                                  PEL_PARAM_COUNT },
  .state_size = sizeof (Epipolar),
  .configure = configure,
  .add_sample = ukf_add_sample,
  .time_offset_ns = ukf_time_offset_ns,
  .add_frame = add_frame,
};
