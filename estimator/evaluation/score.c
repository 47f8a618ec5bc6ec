#include "estimator/evaluation/score.h"

#include "estimator/math/dense.h"

#include <lapacke.h>

#define MIN_POSES 3

/* Welford's update, which stays accurate far from the origin. */
static void
path_add (PelPathPair *path, Vec3 estimated_m, Vec3 true_m)
{
  const double n = (double) ++path->count, weight = (n - 1) / n;
  const Vec3 e = vec3_sub (estimated_m, path->estimated_mean_m);
  const Vec3 t = vec3_sub (true_m, path->true_mean_m);
  path->estimated_mean_m = vec3_add_scaled (path->estimated_mean_m, e, 1 / n);
  path->true_mean_m = vec3_add_scaled (path->true_mean_m, t, 1 / n);
  path->cross_m2 = mat3_add_scaled (path->cross_m2, mat3_outer (t, e), weight);
  path->spread_m2 += weight * (vec3_dot (e, e) + vec3_dot (t, t));
}

/* The least Σ |R e − t|² is the spread less 2 max trace (Rᵀ cross). That maximum is the sum of the
 * singular values, with the last negated where the best orthogonal fit would be a reflection. */
static double
path_squared_error_m2 (const PelPathPair *path)
{
  Mat3 cross = path->cross_m2;
  double singular[3], work[32];
  if (!isfinite (path->spread_m2))
    return NAN;
  pel_dense_lock ();
  const int info = LAPACKE_dgesvd_work (LAPACK_COL_MAJOR, 'N', 'N', 3, 3, &cross.m[0][0], 3,
                                        singular, NULL, 1, NULL, 1, work, G_N_ELEMENTS (work));
  pel_dense_unlock ();
  if (info != 0)
    return NAN;
  const double fit =
      singular[0] + singular[1] + copysign (singular[2], mat3_determinant (path->cross_m2));
  return fmax (0, path->spread_m2 - 2 * fit);
}

PelPose
pel_align_yaw_and_shift (PelPose T_world_from_body, PelPose T_truth_from_body)
{
  const Mat3 D = mat3_mul (T_world_from_body.R, mat3_transpose (T_truth_from_body.R));
  const Mat3 R = so3_exp ((Vec3){ 0, 0, atan2 (D.m[1][0] - D.m[0][1], D.m[0][0] + D.m[1][1]) });
  return (PelPose){ R, vec3_sub (T_world_from_body.t_m, mat3_apply (R, T_truth_from_body.t_m)) };
}

static void
begin_segment (PelScore *score, int segment)
{
  score->earlier_count += score->path.count;
  score->earlier_error_m2 += path_squared_error_m2 (&score->path);
  score->earlier_segments += score->path.count > 0;
  score->path = (PelPathPair){ 0 };
  score->segment = segment;
}

PelHistoryPoint
pel_score_add (PelScore *score, const PelState *state, const PelTruth *truth)
{
  PelHistoryPoint point = { .state = *state, .T_world_from_true_body = pel_pose_identity () };
  if (state->segment != score->segment)
    begin_segment (score, state->segment);
  PelPose T_truth_from_body;
  if (truth == NULL || !pel_truth_at (truth, state->time_ns, &T_truth_from_body))
    return point;
  if (state->has_pose) {
    if (score->path.count == 0)
      score->T_world_from_truth =
          pel_align_yaw_and_shift (state->T_world_from_body, T_truth_from_body);
    path_add (&score->path, state->T_world_from_body.t_m, T_truth_from_body.t_m);
  }
  point.has_truth = score->path.count > 0;
  if (point.has_truth)
    point.T_world_from_true_body = pel_pose_mul (score->T_world_from_truth, T_truth_from_body);
  return point;
}

void
pel_score_add_point (PelScore *score, const PelHistoryPoint *point)
{
  if (point->state.segment != score->segment)
    begin_segment (score, point->state.segment);
  if (point->state.has_pose && point->has_truth)
    path_add (&score->path, point->state.T_world_from_body.t_m, point->T_world_from_true_body.t_m);
}

int64_t
pel_score_pose_count (const PelScore *score)
{
  return score->earlier_count + score->path.count;
}

int
pel_score_segment_count (const PelScore *score)
{
  return score->earlier_segments + (score->path.count > 0);
}

bool
pel_score_ate (const PelScore *score, double *rmse_m)
{
  const int64_t count = pel_score_pose_count (score);
  if (count < MIN_POSES)
    return false;
  *rmse_m =
      sqrt ((score->earlier_error_m2 + path_squared_error_m2 (&score->path)) / (double) count);
  return isfinite (*rmse_m);
}

static bool
mahalanobis_squared (Vec3 error, Mat3 covariance, double *result)
{
  Mat3 information;
  if (!mat3_invert (covariance, &information))
    return false;
  *result = vec3_dot (error, mat3_apply (information, error));
  return true;
}

bool
pel_nees (const PelHistoryPoint *point, PelNees *nees)
{
  const PelState *state = &point->state;
  const PelPose *estimated = &state->T_world_from_body, *truth = &point->T_world_from_true_body;
  return state->has_pose && point->has_truth
         && mahalanobis_squared (vec3_sub (truth->t_m, estimated->t_m),
                                 state->position_covariance_m2, &nees->position)
         && mahalanobis_squared (so3_log (mat3_mul (truth->R, mat3_transpose (estimated->R))),
                                 state->attitude_covariance_rad2, &nees->attitude);
}
