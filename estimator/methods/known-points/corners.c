/* The navigator's measurement update: z-test correspondence, and one corner after another. */
#include "estimator/filter/sighting.h"
#include "estimator/math/dense.h"
#include "estimator/methods/known-points/navigator.h"

#include <string.h>

/* Clear matches go first. They shrink the gates, which settles most of the others. */
#define ROUNDS 3
#define CLEAR_MARGIN 5.0
/* A point predicted this far outside the image, as a share of its width, may yet be inside. */
#define OUTSIDE_SHARE 0.05
/* A gate that holds this many detections by chance says nothing. */
#define MAX_CHANCE_PER_GATE 1.0
/* This share of the corner noise's variance is taken to last: a detector is off to one side. */
#define LASTING_NOISE_SHARE 0.5
/* The filter remembers about this many frames, and an error common to them all is not reduced. */
#define REMEMBERED_FRAMES 20.0

typedef struct {
  Navigator *navigator;
  const PelFeatures *features;
  PelObservation *observations;
  PelLedger *ledger;
  bool taken[PEL_MAX_FEATURES], used[PEL_MAX_KNOWN_POINTS];
  NavigatorEvidence evidence;
  /* Over the pose: what this frame tells, and the part of that which is the points' own error. */
  double information[6][6], disturbance[6][6];
  const PelKnownPoint *surest; /* of the points matched */
} Frame;

void
navigator_correct (Navigator *navigator)
{
  double correction[NAVIGATOR_STATES];
  pel_kalman_take_correction (&navigator->kalman, correction);
  pel_inertial_add_errors (&navigator->inertial, correction);
  navigator->calibration.camera.fx_px += correction[NAVIGATOR_FOCAL];
  navigator->calibration.camera.fy_px += correction[NAVIGATOR_FOCAL + 1];
  navigator->north_rad += correction[NAVIGATOR_NORTH];
}

static bool
predict (const Navigator *navigator, const PelKnownPoint *point, PelModel *model,
         PelExpected *expected)
{
  const PelPose *T_world_from_body = &navigator->inertial.T_world_from_body;
  const PelCamera *camera = &navigator->calibration.camera;
  PelSighting seen;
  expected->valid = pel_known_point_faces (point, T_world_from_body->t_m)
                    && pel_sight_point (&navigator->calibration, T_world_from_body,
                                        point->position_world_m, &seen)
                    && pel_is_in_image (camera, seen.uv_px, -OUTSIDE_SHARE * camera->width_px);
  if (!expected->valid)
    return false;
  const Mat3 from_point_px2 = mat3_sandwich (seen.d_point, point->covariance_m2);
  pel_model_init (model, 2);
  pel_model_add_inputs (model, PEL_ATTITUDE, 6);
  const int focal = pel_model_add_inputs (model, NAVIGATOR_FOCAL, 2);
  for (int i = 0; i < 2; i++) {
    expected->uv_px[i] = seen.uv_px[i];
    vec3_store (&model->A[i][PEL_ATTITUDE], mat3_row (seen.d_attitude, i));
    vec3_store (&model->A[i][PEL_POSITION], mat3_row (seen.d_position, i));
    for (int j = 0; j < 2; j++) {
      model->A[i][focal + j] = seen.d_focal.m[i][j];
      model->noise[i][j] = from_point_px2.m[i][j];
    }
    model->noise[i][i] += pow (navigator->tuning.pixel_sigma_px, 2);
  }
  pel_kalman_output_covariance (&navigator->kalman, model, expected->S_px2[0]);
  return true;
}

/* How many detections would fall in the gate by chance. */
static double
chance_in_gate (const Frame *frame, const PelExpected *expected)
{
  const PelCamera *camera = &frame->navigator->calibration.camera;
  const double (*S)[2] = expected->S_px2;
  return M_PI * frame->navigator->tuning.gate_chi2 * sqrt (S[0][0] * S[1][1] - S[0][1] * S[0][1])
         * frame->features->count / camera->width_px / camera->height_px;
}

/* With weights W = noise⁻¹ A, the information is Aᵀ W, and the points' errors disturb the normal
 * equations by Wᵀ (noise − its white part) W. */
static void
note_point_error (Frame *frame, const PelModel *model)
{
  const double (*N)[PEL_MODEL_MAX_OUTPUTS] = model->noise;
  const double det = N[0][0] * N[1][1] - N[0][1] * N[0][1];
  const double pixel_px2 =
      (1 - LASTING_NOISE_SHARE) * pow (frame->navigator->tuning.pixel_sigma_px, 2);
  double W[2][6];
  for (int k = 0; k < 2; k++)
    for (int i = 0; i < 6; i++)
      W[k][i] = (N[!k][!k] * model->A[k][i] - N[0][1] * model->A[!k][i]) / det;
  for (int k = 0; k < 2; k++)
    for (int i = 0; i < 6; i++)
      for (int j = 0; j < 6; j++) {
        frame->information[i][j] += model->A[k][i] * W[k][j];
        frame->disturbance[i][j] += (model->A[k][i] - pixel_px2 * W[k][i]) * W[k][j];
      }
}

static void
find_floor (Frame *frame)
{
  double gain[6][6], floor[6][6] = { 0 };
  for (int i = 0; i < 6; i++)
    memcpy (gain[i], frame->navigator->kalman.P[i], sizeof gain[i]);
  if (!pel_dense_invert (gain[0], 6))
    return;
  for (int i = 0; i < 36; i++)
    gain[i / 6][i % 6] = gain[i / 6][i % 6] / REMEMBERED_FRAMES + frame->information[i / 6][i % 6];
  if (!pel_dense_invert (gain[0], 6))
    return;
  for (int i = 0; i < 36; i++)
    for (int k = 0; k < 36; k++)
      floor[i / 6][i % 6] +=
          gain[i / 6][k / 6] * frame->disturbance[k / 6][k % 6] * gain[i % 6][k % 6];
  for (int i = 0; i < 3; i++) {
    vec3_store (frame->evidence.attitude_floor_rad2.m[i], vec3_load (&floor[i][0]));
    vec3_store (frame->evidence.position_floor_m2.m[i], vec3_load (&floor[3 + i][3]));
  }
}

/* Points that were mapped together err together, so the map as a whole is taken to be placed no
 * better than the surest of them. */
static void
add_common_error (Frame *frame)
{
  NavigatorEvidence *evidence = &frame->evidence;
  if (frame->surest == NULL)
    return;
  const Mat3 covariance_m2 = frame->surest->covariance_m2;
  const double range_m = vec3_distance (frame->surest->position_world_m,
                                        frame->navigator->inertial.T_world_from_body.t_m);
  evidence->position_floor_m2 = mat3_add_scaled (evidence->position_floor_m2, covariance_m2, 1);
  evidence->attitude_floor_rad2 =
      mat3_add_scaled (evidence->attitude_floor_rad2, mat3_identity (),
                       mat3_trace (covariance_m2) / 3 / (range_m * range_m));
}

/* Linearises afresh about the state that the earlier corners have left. */
static bool
use_match (Frame *frame, const PelKnownPoint *point, int f)
{
  Navigator *navigator = frame->navigator;
  const PelFeature *feature = &frame->features->items[f];
  PelModel model;
  PelExpected expected;
  if (!predict (navigator, point, &model, &expected))
    return pel_ledger_allow (frame->ledger, false, false);
  const double innovation[] = { feature->u_px - expected.uv_px[0],
                                feature->v_px - expected.uv_px[1] };
  double nis;
  frame->taken[f] = pel_kalman_update_scored (&navigator->kalman, &model, innovation,
                                              navigator->tuning.gate_chi2, &nis, frame->ledger);
  frame->observations[f] =
      pel_expected_observation (&expected, frame->taken[f] ? PEL_USE_LANDMARK : PEL_USE_REJECTED);
  if (!frame->taken[f])
    return false;
  navigator_correct (navigator);
  note_point_error (frame, &model);
  if (frame->surest == NULL
      || mat3_trace (point->covariance_m2) < mat3_trace (frame->surest->covariance_m2))
    frame->surest = point;
  frame->evidence.matched++;
  frame->evidence.nis += nis;
  return true;
}

static void
match_round (Frame *frame, const PelKnownPoint *points, int count, double margin)
{
  Navigator *navigator = frame->navigator;
  PelModel model;
  for (int i = 0; i < count; i++)
    navigator->expected[i].valid =
        !frame->used[i] && predict (navigator, &points[i], &model, &navigator->expected[i])
        && chance_in_gate (frame, &navigator->expected[i]) < MAX_CHANCE_PER_GATE;
  pel_associate (navigator->expected, count, frame->features, frame->taken,
                 navigator->tuning.gate_chi2, navigator->matches, NULL);
  for (int i = 0; i < count; i++) {
    const PelMatch *match = &navigator->matches[i];
    const int feature =
        pel_ledger_choose (frame->ledger, match->margin >= margin ? match->feature : -1);
    if (feature >= 0 && feature < frame->features->count)
      frame->used[i] = use_match (frame, &points[i], feature);
  }
}

NavigatorEvidence
navigator_use_corners (Navigator *navigator, const PelKnownPoint *points, int count,
                       const PelFeatures *features, PelEstimate *estimate)
{
  Frame frame = { .navigator = navigator,
                  .features = features,
                  .observations = estimate->observations,
                  .ledger = &estimate->ledger };
  for (int round = 1; round <= ROUNDS; round++)
    match_round (&frame, points, count, round < ROUNDS ? CLEAR_MARGIN : 0);
  for (int i = 0; i < count; i++) {
    PelModel model;
    PelExpected expected;
    if (predict (navigator, &points[i], &model, &expected)
        && pel_is_in_image (&navigator->calibration.camera, expected.uv_px, 0)) {
      const double chance = chance_in_gate (&frame, &expected);
      frame.evidence.visible++;
      frame.evidence.chance += chance < MAX_CHANCE_PER_GATE ? chance : 0;
    }
  }
  if (features->count > 0) /* gates overlap, and a detection is matched only once */
    frame.evidence.chance = -features->count * expm1 (-frame.evidence.chance / features->count);
  find_floor (&frame);
  add_common_error (&frame);
  return frame.evidence;
}
