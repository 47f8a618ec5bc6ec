/* One point of the survey: its two forms, its prediction and its update. Pixel quantities are the
 * upper left 2×2 of a Mat3. */
#include "estimator/filter/sighting.h"
#include "estimator/methods/known-points/survey.h"

/* The range's standard deviation, as a share of it, below which x, y and z are linear enough. */
#define SHARP_RANGE_SHARE 0.03
#define OUTSIDE_SHARE 0.05
/* So wide that the first sighting alone decides a new point's direction. */
#define UNKNOWN_DIRECTION_RAD2 1.0

typedef struct {
  PelSighting seen;
  Mat3 d_focal;    /* of the pixel, with the point following its own d_focal */
  Mat3 noise_px2;  /* from the corner and the pose */
  Mat3 spread_px2; /* the innovation's covariance for known focal lengths */
} Prediction;

static bool
predict (const Survey *survey, const SurveyPoint *point, const SurveyPose *pose,
         Prediction *prediction)
{
  PelSighting *seen = &prediction->seen;
  if (!(point->is_anchored
            ? pel_sight_anchored (&survey->calibration, &pose->T_world_from_body, &point->anchored,
                                  &point->T_world_from_anchor, seen)
            : pel_sight_point (&survey->calibration, &pose->T_world_from_body,
                               point->position_world_m, seen)))
    return false;
  const double pixel_px2 = pow (survey->tuning.pixel_sigma_px, 2);
  Mat3 noise = mat3_diagonal (pixel_px2, pixel_px2, 0);
  noise =
      mat3_add_scaled (noise, mat3_sandwich (seen->d_attitude, pose->attitude_covariance_rad2), 1);
  noise =
      mat3_add_scaled (noise, mat3_sandwich (seen->d_position, pose->position_covariance_m2), 1);
  prediction->noise_px2 = noise;
  prediction->spread_px2 =
      mat3_add_scaled (noise, mat3_sandwich (seen->d_point, point->covariance), 1);
  prediction->spread_px2.m[2][2] = 1;
  prediction->d_focal =
      mat3_add_scaled (seen->d_focal, mat3_mul (seen->d_point, point->d_focal), 1);
  return true;
}

bool
survey_point_expect (const Survey *survey, const SurveyPoint *point, const SurveyPose *pose,
                     PelExpected *expected)
{
  const PelCamera *camera = &survey->calibration.camera;
  Prediction prediction;
  expected->valid =
      predict (survey, point, pose, &prediction)
      && pel_is_in_image (camera, prediction.seen.uv_px, -OUTSIDE_SHARE * camera->width_px);
  if (!expected->valid)
    return false;
  const Mat3 S = mat3_add_scaled (
      prediction.spread_px2, mat3_sandwich (prediction.d_focal, survey->focal_covariance_px2), 1);
  *expected = (PelExpected){ true,
                             { prediction.seen.uv_px[0], prediction.seen.uv_px[1] },
                             { { S.m[0][0], S.m[0][1] }, { S.m[1][0], S.m[1][1] } } };
  return true;
}

void
survey_point_move (SurveyPoint *point, Vec3 correction)
{
  if (point->is_anchored)
    pel_point_correct (&point->anchored, correction);
  else
    point->position_world_m = vec3_add (point->position_world_m, correction);
}

void
survey_point_update (const Survey *survey, SurveyPoint *point, const SurveyPose *pose,
                     const PelFeature *feature, SurveyFocalSums *sums)
{
  Prediction prediction;
  Mat3 weight;
  if (!predict (survey, point, pose, &prediction) || !mat3_invert (prediction.spread_px2, &weight))
    return;
  const Vec3 innovation_px = { feature->u_px - prediction.seen.uv_px[0],
                               feature->v_px - prediction.seen.uv_px[1], 0 };
  const Mat3 cross = mat3_mul (point->covariance, mat3_transpose (prediction.seen.d_point));
  const Mat3 gain = mat3_mul (cross, weight);
  survey_point_move (point, mat3_apply (gain, innovation_px));
  const Mat3 P = mat3_add_scaled (point->covariance, mat3_sandwich (cross, weight), -1);
  point->covariance = mat3_scale (mat3_add_scaled (P, mat3_transpose (P), 1), 0.5);
  point->d_focal = mat3_add_scaled (point->d_focal, mat3_mul (gain, prediction.d_focal), -1);
  point->floor_m2 = mat3_trace (prediction.noise_px2)
                    / mat3_trace (mat3_sandwich (prediction.seen.d_position, mat3_identity ()));
  const Mat3 focal_gain = mat3_mul (mat3_transpose (prediction.d_focal), weight);
  sums->information =
      mat3_add_scaled (sums->information, mat3_mul (focal_gain, prediction.d_focal), 1);
  sums->gradient = vec3_add (sums->gradient, mat3_apply (focal_gain, innovation_px));
}

bool
survey_point_from_detection (const Survey *survey, const SurveyPose *pose,
                             const PelFeature *feature, SurveyPoint *point)
{
  Vec3 ray_cam;
  if (!pel_camera_unproject (&survey->calibration.camera, feature->u_px, feature->v_px, &ray_cam))
    return false;
  /* Two standard deviations reach from infinity to the nearest range. */
  const double inverse_depth_pm = 0.5 / survey->nearest_m;
  *point = (SurveyPoint){
    .is_anchored = true,
    .anchored = pel_point_new (ray_cam, inverse_depth_pm),
    .T_world_from_anchor =
        pel_pose_mul (pose->T_world_from_body, survey->calibration.T_body_from_cam),
    .covariance = mat3_diagonal (UNKNOWN_DIRECTION_RAD2, UNKNOWN_DIRECTION_RAD2,
                                 pow (inverse_depth_pm / 2, 2)),
    .hits = 1,
    .seen_ns = pose->time_ns,
  };
  survey_point_update (survey, point, pose, feature, &(SurveyFocalSums){ 0 });
  return true;
}

/* An anchored point's place, and its Jacobian. */
static Vec3
in_world (const SurveyPoint *point, Mat3 *d_anchored)
{
  PelPointGradient gradient[3];
  const Vec3 position_m =
      pel_point_in_world (&point->anchored, &point->T_world_from_anchor, gradient);
  for (int i = 0; i < 3; i++)
    vec3_store (d_anchored->m[i], gradient[i].point);
  return position_m;
}

static void
change_form (SurveyPoint *point, Mat3 d_new_d_old)
{
  point->covariance = mat3_sandwich (d_new_d_old, point->covariance);
  point->d_focal = mat3_mul (d_new_d_old, point->d_focal);
  point->is_anchored = !point->is_anchored;
}

void
survey_point_anchor_if_vague (SurveyPoint *point, const PelPose *T_world_from_cam)
{
  const Vec3 ray_m = vec3_sub (point->position_world_m, T_world_from_cam->t_m);
  const double range_m = vec3_norm (ray_m);
  const double sigma_m = sqrt (vec3_dot (ray_m, mat3_apply (point->covariance, ray_m))) / range_m;
  if (point->is_anchored || !(sigma_m > SHARP_RANGE_SHARE * range_m))
    return;
  point->T_world_from_anchor = *T_world_from_cam;
  point->anchored =
      pel_point_new (mat3_transpose_apply (T_world_from_cam->R, vec3_unit (ray_m)), 1 / range_m);
  Mat3 d_anchored, inverse;
  in_world (point, &d_anchored);
  if (mat3_invert (d_anchored, &inverse))
    change_form (point, inverse);
}

double
survey_point_settle (SurveyPoint *point)
{
  if (!point->is_anchored)
    return 0;
  const double rho = point->anchored.inverse_depth_pm;
  const double share = rho > 0 ? sqrt (point->covariance.m[2][2]) / rho : INFINITY;
  if (share < SHARP_RANGE_SHARE) {
    Mat3 d_anchored;
    point->position_world_m = in_world (point, &d_anchored);
    change_form (point, d_anchored);
  }
  return share;
}

bool
survey_point_describe (const Survey *survey, const SurveyPoint *point, PelLandmark *landmark)
{
  *landmark = (PelLandmark){ point->id, point->position_world_m,
                             mat3_add_scaled (
                                 point->covariance,
                                 mat3_sandwich (point->d_focal, survey->focal_covariance_px2), 1) };
  if (point->is_anchored) {
    if (!(point->anchored.inverse_depth_pm > 0))
      return false;
    Mat3 d_anchored;
    landmark->position_world_m = in_world (point, &d_anchored);
    landmark->covariance_m2 = mat3_sandwich (d_anchored, landmark->covariance_m2);
  }
  landmark->covariance_m2 =
      mat3_add_scaled (landmark->covariance_m2, mat3_identity (), point->floor_m2);
  return vec3_is_finite (landmark->position_world_m)
         && isfinite (mat3_trace (landmark->covariance_m2));
}
