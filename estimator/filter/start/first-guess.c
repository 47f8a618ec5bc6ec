/* Closed-form and low-dimensional estimates that put bundle adjustment in the right valley. */
#include "estimator/filter/start/start-problem.h"

#include "estimator/math/dense.h"
#include "estimator/math/stats.h"

#define BIAS_ITERATIONS 8
#define PAIR_DISTANCE 3 /* keyframes */
#define MIN_PAIR_POINTS 8
#define MIN_PARALLAX_PX 3.0
/* No track counts for more than one of this parallax, lest an outlier decide. */
#define MAX_WEIGHT_PARALLAX_RAD 0.05
#define SCALE_STEPS 400 /* of SCALE_STEP each: a range of 30,000 to 1 */
#define SCALE_STEP 1.026

static Vec3
ray_world (const PelStartProblem *problem, const PelStartPoint *point, int k)
{
  return mat3_apply (problem->motion.keyframes[k].T_world_from_body.R, point->rays_body[k]);
}

static bool
is_seen_in (const PelStartPoint *point, int k, int l)
{
  return (point->track->seen >> k & point->track->seen >> l & 1) != 0;
}

void
pel_start_chain_attitudes (PelStartProblem *problem)
{
  PelKeyframe *keyframes = problem->motion.keyframes;
  pel_start_integrate (problem);
  keyframes[0].T_world_from_body = pel_pose_identity ();
  for (int k = 1; k < problem->keyframe_count; k++)
    keyframes[k].T_world_from_body =
        (PelPose){ .R = mat3_mul (keyframes[k - 1].T_world_from_body.R,
                                  mat3_transpose (problem->deltas[k - 1].R)) };
}

/* Normal equations in three unknowns. */
typedef struct {
  Mat3 information;
  Vec3 pull;
} Normal3;

/* Keyframe k and an older one l, in terms of a small turn of the newer one, as if nothing
 * translated. */
static Normal3
pair_as_pure_turn (const PelStartProblem *problem, int k, int l)
{
  Normal3 sum = { 0 };
  for (int i = 0; i < problem->point_count; i++) {
    const PelStartPoint *point = &problem->points[i];
    if (!is_seen_in (point, k, l))
      continue;
    const Vec3 b = ray_world (problem, point, k);
    sum.information = mat3_add_scaled (mat3_add_scaled (sum.information, mat3_identity (), 1),
                                       mat3_outer (b, b), -1);
    sum.pull = vec3_add (sum.pull, vec3_cross (b, ray_world (problem, point, l)));
  }
  return sum;
}

/* The same for the epipolar constraint. The normals a × b of all epipolar planes are perpendicular
 * to the baseline, which is so their scatter's weakest eigenvector, and is eliminated. */
static Normal3
pair_as_epipolar (const PelStartProblem *problem, int k, int l)
{
  Normal3 sum = { 0 };
  Mat3 scatter = { 0 };
  int count = 0;
  for (int i = 0; i < problem->point_count; i++) {
    const PelStartPoint *point = &problem->points[i];
    if (!is_seen_in (point, k, l))
      continue;
    const Vec3 normal = vec3_cross (ray_world (problem, point, l), ray_world (problem, point, k));
    scatter = mat3_add_scaled (scatter, mat3_outer (normal, normal), 1);
    count++;
  }
  double eigenvalues[3];
  if (count < MIN_PAIR_POINTS || !pel_dense_eigen (&scatter.m[0][0], eigenvalues, 3))
    return sum;

  const Vec3 baseline = mat3_row (scatter, 0);
  Vec3 coupling[2] = { { 0 } };
  for (int i = 0; i < problem->point_count; i++) {
    const PelStartPoint *point = &problem->points[i];
    if (!is_seen_in (point, k, l))
      continue;
    const Vec3 a = ray_world (problem, point, l), b = ray_world (problem, point, k);
    const Vec3 normal = vec3_cross (a, b), J = vec3_cross (b, vec3_cross (baseline, a));
    sum.information = mat3_add_scaled (sum.information, mat3_outer (J, J), 1);
    sum.pull = vec3_add_scaled (sum.pull, J, -vec3_dot (baseline, normal));
    for (int j = 0; j < 2; j++)
      coupling[j] = vec3_add_scaled (coupling[j], J, vec3_dot (mat3_row (scatter, j + 1), normal));
  }
  for (int j = 0; j < 2; j++)
    sum.information = mat3_add_scaled (sum.information, mat3_outer (coupling[j], coupling[j]),
                                       -1 / (eigenvalues[j + 1] + 1e-12));
  return sum;
}

/* Gauss-Newton on the gyro bias. */
static Vec3
fit_gyro_bias (PelStartProblem *problem, Vec3 bias_radps,
               Normal3 (*pair) (const PelStartProblem *, int, int))
{
  for (int iteration = 0; iteration < BIAS_ITERATIONS; iteration++) {
    problem->motion.bias.gyro_radps = bias_radps;
    pel_start_chain_attitudes (problem);
    Normal3 total = { 0 };
    for (int k = 0; k + PAIR_DISTANCE < problem->keyframe_count; k++) {
      const Normal3 turn = pair (problem, k, k + PAIR_DISTANCE);
      Mat3 J = { 0 };
      for (int i = k; i < k + PAIR_DISTANCE; i++)
        J = mat3_add_scaled (J,
                             mat3_mul (problem->motion.keyframes[i + 1].T_world_from_body.R,
                                       problem->deltas[i].d_dgyro_bias[0]),
                             1);
      total.information = mat3_add_scaled (total.information,
                                           mat3_sandwich (mat3_transpose (J), turn.information), 1);
      total.pull = vec3_add (total.pull, mat3_transpose_apply (J, turn.pull));
    }
    Mat3 inverse;
    if (!mat3_invert (total.information, &inverse))
      break;
    const Vec3 step_radps = mat3_apply (inverse, total.pull);
    bias_radps = vec3_add (bias_radps, step_radps);
    if (vec3_norm (step_radps) < 2e-4)
      break;
  }
  return bias_radps;
}

void
pel_start_guess_gyro_biases (PelStartProblem *problem, Vec3 biases_radps[PEL_START_GUESSES])
{
  /* The epipolar cost has false minima. No bias is the better start for a fast rig, and the fit of
   * a pure turn for a slow one. */
  const Vec3 none = { 0 }, as_turn_radps = fit_gyro_bias (problem, none, pair_as_pure_turn);
  biases_radps[0] = fit_gyro_bias (problem, none, pair_as_epipolar);
  biases_radps[1] = fit_gyro_bias (problem, as_turn_radps, pair_as_epipolar);
  biases_radps[2] = none;
}

/* Adds the squared distances of a point from its rays, minimised over the point, to a quadratic
 * form in the positions of cameras 1 and older. Returns the track's parallax. */
static double
add_ray_distances (const PelStartProblem *problem, const PelStartPoint *point, double *form, int n)
{
  Mat3 across[PEL_WINDOW_CAPACITY], total = { 0 }, inverse;
  int keyframes[PEL_WINDOW_CAPACITY], count = 0;
  const Vec3 first = ray_world (problem, point, __builtin_ctz (point->track->seen));
  double parallax_rad = 0;
  for (uint32_t seen = point->track->seen; seen != 0; seen &= seen - 1, count++) {
    keyframes[count] = __builtin_ctz (seen);
    const Vec3 ray = ray_world (problem, point, keyframes[count]);
    across[count] = mat3_add_scaled (mat3_identity (), mat3_outer (ray, ray), -1);
    total = mat3_add_scaled (total, across[count], 1);
    parallax_rad = fmax (parallax_rad, vec3_distance (ray, first));
  }
  if (parallax_rad < 1e-4 || !mat3_invert (total, &inverse))
    return parallax_rad;
  /* Distance times parallax is about an angle, which is what the noise is on. */
  const double weight = pow (fmin (parallax_rad, MAX_WEIGHT_PARALLAX_RAD), 2);
  for (int a = 0; a < count; a++)
    for (int b = keyframes[0] == 0; b <= a; b++) {
      const Mat3 block = mat3_add_scaled (mat3_scale (across[a], a == b),
                                          mat3_mul (mat3_mul (across[a], inverse), across[b]), -1);
      for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
          form[(3 * keyframes[a] - 3 + i) * n + 3 * keyframes[b] - 3 + j] += weight * block.m[i][j];
    }
  return parallax_rad;
}

/* Positive when a point lies before the cameras that first and last saw it. */
static double
depth_sign (const PelStartProblem *problem, const PelStartPoint *point)
{
  const int k = __builtin_ctz (point->track->seen), l = 31 - __builtin_clz (point->track->seen);
  const Vec3 baseline = vec3_sub (problem->motion.keyframes[k].T_world_from_body.t_m,
                                  problem->motion.keyframes[l].T_world_from_body.t_m);
  const Vec3 seen = ray_world (problem, point, l);
  return copysign (
      1, -vec3_dot (vec3_cross (seen, ray_world (problem, point, k)), vec3_cross (seen, baseline)));
}

bool
pel_start_guess_path (PelStartProblem *problem)
{
  const int n = 3 * (problem->keyframe_count - 1);
  g_autofree double *form = g_new0 (double, (size_t) n *n);
  g_autofree double *parallax_rad = g_new (double, problem->point_count);
  for (int i = 0; i < problem->point_count; i++)
    parallax_rad[i] = add_ray_distances (problem, &problem->points[i], form, n);
  const double parallax_px = pel_quantile (parallax_rad, problem->point_count, 0.75)
                             * problem->input->calibration.camera.fx_px;
  double eigenvalues[3 * PEL_WINDOW_CAPACITY];
  if (parallax_px < MIN_PARALLAX_PX || !pel_dense_eigen (form, eigenvalues, n))
    return false;

  PelKeyframe *keyframes = problem->motion.keyframes;
  for (int k = 1; k < problem->keyframe_count; k++)
    keyframes[k].T_world_from_body.t_m = vec3_load (&form[(ptrdiff_t) 3 * (k - 1)]);
  double votes = 0;
  for (int i = 0; i < problem->point_count; i++)
    votes += depth_sign (problem, &problem->points[i]);
  for (int k = 1; votes < 0 && k < problem->keyframe_count; k++)
    keyframes[k].T_world_from_body.t_m = vec3_scale (keyframes[k].T_world_from_body.t_m, -1);
  return true;
}

/* What the accelerometer alone makes of the path, from rest at the oldest keyframe. */
typedef struct {
  double time_s;
  Vec3 position_m, velocity_mps;
} Reckoned;

typedef struct {
  double cost_m2;
  Vec3 gravity_mps2, first_velocity_mps;
} ScaleFit;

static Vec3
body_position_m (const PelStartProblem *problem, int k, double scale)
{
  const PelPose *T = &problem->motion.keyframes[k].T_world_from_body;
  return vec3_sub (vec3_scale (T->t_m, scale),
                   mat3_apply (T->R, problem->input->calibration.T_body_from_cam.t_m));
}

/* The path less the reckoned one must be a free fall: a parabola in time whose curvature is g. */
static ScaleFit
fit_at_scale (const PelStartProblem *problem, const Reckoned *reckoned, double scale)
{
  Vec3 fall_m[PEL_WINDOW_CAPACITY];
  Mat3 moments = { 0 }, sums = { 0 }, inverse = { 0 };
  for (int k = 0; k < problem->keyframe_count; k++) {
    const double t = reckoned[k].time_s;
    const Vec3 basis = { 1, t, t * t / 2 };
    fall_m[k] = vec3_sub (body_position_m (problem, k, scale), reckoned[k].position_m);
    moments = mat3_add_scaled (moments, mat3_outer (basis, basis), 1);
    sums = mat3_add_scaled (sums, mat3_outer (basis, fall_m[k]), 1);
  }
  mat3_invert (moments, &inverse);
  Mat3 parabola = mat3_mul (inverse, sums); /* rows: position, velocity, gravity */
  const Vec3 free_mps2 = mat3_row (parabola, 2);
  const Vec3 excess_mps2 = vec3_add_scaled (free_mps2, vec3_unit (free_mps2), -PEL_GRAVITY_MPS2);
  parabola = mat3_add_scaled (parabola, mat3_outer (mat3_column (inverse, 2), excess_mps2),
                              -1 / inverse.m[2][2]);
  ScaleFit fit = { 0, mat3_row (parabola, 2), mat3_row (parabola, 1) };
  for (int k = 0; k < problem->keyframe_count; k++) {
    const double t = reckoned[k].time_s;
    const Vec3 miss_m =
        vec3_sub (fall_m[k], mat3_transpose_apply (parabola, (Vec3){ 1, t, t * t / 2 }));
    fit.cost_m2 += vec3_dot (miss_m, miss_m);
  }
  /* A bias can explain a wrong length of gravity, so take back most of what that cost. */
  fit.cost_m2 -= 0.9 * vec3_dot (excess_mps2, excess_mps2) / inverse.m[2][2];
  return fit;
}

void
pel_start_guess_scale (PelStartProblem *problem, double min_scale)
{
  PelKeyframe *keyframes = problem->motion.keyframes;
  Reckoned reckoned[PEL_WINDOW_CAPACITY] = { { 0 } };
  for (int k = problem->keyframe_count - 2; k >= 0; k--) {
    const PelImuDelta *delta = &problem->deltas[k];
    const Reckoned *before = &reckoned[k + 1];
    const Mat3 R = keyframes[k + 1].T_world_from_body.R;
    reckoned[k] = (Reckoned){
      before->time_s + delta->duration_s,
      vec3_add (vec3_add_scaled (before->position_m, before->velocity_mps, delta->duration_s),
                mat3_apply (R, delta->position_m)),
      vec3_add (before->velocity_mps, mat3_apply (R, delta->velocity_mps)),
    };
  }

  /* A search, since the linear solution goes negative when the scale is weak. */
  double best_scale = min_scale, scale = best_scale;
  ScaleFit best = fit_at_scale (problem, reckoned, scale);
  for (int i = 0; i < SCALE_STEPS; i++) {
    scale *= SCALE_STEP;
    const ScaleFit fit = fit_at_scale (problem, reckoned, scale);
    if (fit.cost_m2 < best.cost_m2) {
      best = fit;
      best_scale = scale;
    }
  }

  const Mat3 R_newest = keyframes[0].T_world_from_body.R;
  const Mat3 R_level = mat3_mul (
      pel_starting_attitude (mat3_transpose_apply (R_newest, vec3_scale (best.gravity_mps2, -1)),
                             problem->input->calibration.T_body_from_cam.R),
      mat3_transpose (R_newest));
  const Vec3 origin_m = body_position_m (problem, 0, best_scale);
  for (int k = 0; k < problem->keyframe_count; k++) {
    PelPose *T = &keyframes[k].T_world_from_body;
    const Vec3 velocity_mps =
        vec3_add_scaled (vec3_add (best.first_velocity_mps, reckoned[k].velocity_mps),
                         best.gravity_mps2, reckoned[k].time_s);
    keyframes[k].velocity_body_mps = mat3_transpose_apply (T->R, velocity_mps);
    T->t_m = mat3_apply (R_level, vec3_sub (body_position_m (problem, k, best_scale), origin_m));
    T->R = mat3_mul (R_level, T->R);
  }
}
