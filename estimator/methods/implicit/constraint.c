#include "estimator/methods/implicit/constraint.h"

#include "estimator/math/dense.h"

#include <string.h>

#define MAX_ITERATIONS 12
#define CONVERGED_CHI2 0.02
#define OUTLIER_SIGMAS 3.0 /* the scale of the Cauchy loss */
#define OUTLIER_CHI2 16.0  /* no corner weighs more in the choice between minima */
#define NEAR_EPIPOLE_RAD 0.02
#define OTHER_DIRECTION_RAD 1.0
#define TURN_FIT_ITERATIONS 4

bool
pixel_ray_from_feature (const PelCamera *camera, const PelFeature *feature, PixelRay *ray)
{
  double uv_px[2];
  Vec3 J[2];
  if (feature->rejected || !pel_camera_unproject (camera, feature->u_px, feature->v_px, &ray->ray)
      || !pel_camera_project (camera, ray->ray, uv_px, J, NULL))
    return false;
  const double scale = 1 / vec3_dot (J[0], vec3_cross (J[1], ray->ray));
  ray->per_px[0] = vec3_scale (vec3_cross (J[1], ray->ray), scale);
  ray->per_px[1] = vec3_scale (vec3_cross (ray->ray, J[0]), scale);
  return isfinite (scale);
}

CameraStep
camera_step_new (Mat3 R, Vec3 direction)
{
  const Vec3 other = fabs (direction.x) < 0.7 ? (Vec3){ 1, 0, 0 } : (Vec3){ 0, 1, 0 };
  const Vec3 axis = vec3_unit (vec3_cross (direction, other));
  return (CameraStep){ R, direction, { axis, vec3_cross (direction, axis) } };
}

MovedStep
camera_step_move (const CameraStep *step, const double errors[STEP_ERRORS])
{
  const Vec3 turn_rad = vec3_load (errors);
  const Vec3 veer_rad =
      vec3_add_scaled (vec3_scale (step->axes[0], errors[3]), step->axes[1], errors[4]);
  const Mat3 J = so3_left_jacobian (veer_rad);
  return (MovedStep){
    { mat3_mul (so3_exp (turn_rad), step->R),
      mat3_apply (so3_exp (veer_rad), step->direction),
      { mat3_apply (J, step->axes[0]), mat3_apply (J, step->axes[1]) } },
    so3_left_jacobian (turn_rad),
  };
}

/* t · (a × b), and its gradients by a turn of b and by t. */
typedef struct {
  double value;
  Vec3 by_turn, by_direction;
} Triple;

static Triple
triple (Vec3 t, Vec3 a, Vec3 b)
{
  const Vec3 normal = vec3_cross (a, b);
  return (Triple){ vec3_dot (t, normal), vec3_cross (b, vec3_cross (t, a)), normal };
}

/* The deviation is differentiated too. Otherwise noise would draw the direction towards the
 * corners, where the bare constraint is smallest. */
Residual
constraint_residual (const MovedStep *moved, const RayPair *pair)
{
  const CameraStep *step = &moved->step;
  const Vec3 t = step->direction, a = pair->before.ray, b = mat3_apply (step->R, pair->after.ray);
  const Triple by_pixel[] = {
    triple (t, a, mat3_apply (step->R, pair->after.per_px[0])),
    triple (t, a, mat3_apply (step->R, pair->after.per_px[1])),
    triple (t, pair->before.per_px[0], b),
    triple (t, pair->before.per_px[1], b),
  };
  double variance = NEAR_EPIPOLE_RAD * NEAR_EPIPOLE_RAD
                    * vec3_dot (pair->before.per_px[0], pair->before.per_px[0]);
  for (int i = 0; i < 4; i++)
    variance += by_pixel[i].value * by_pixel[i].value;
  Triple z = triple (t, a, b);
  for (int i = 0; i < 4; i++) {
    const double weight = -z.value * by_pixel[i].value / variance;
    z.by_turn = vec3_add_scaled (z.by_turn, by_pixel[i].by_turn, weight);
    z.by_direction = vec3_add_scaled (z.by_direction, by_pixel[i].by_direction, weight);
  }
  const double scale = 1 / sqrt (variance);
  Residual residual = { .distance_px = z.value * scale };
  vec3_store (residual.jacobian,
              vec3_scale (mat3_transpose_apply (moved->turn_by_error, z.by_turn), scale));
  for (int i = 0; i < 2; i++) {
    residual.jacobian[3 + i] = scale * vec3_dot (z.by_direction, vec3_cross (step->axes[i], t));
    residual.across[i] = scale * by_pixel[i].value;
  }
  return residual;
}

double
constraint_parallax_px (const CameraStep *step, const RayPair *pair)
{
  const Vec3 b = mat3_apply (step->R, pair->after.ray);
  return vec3_dot (vec3_cross (pair->before.ray, b), vec3_unit (vec3_cross (step->direction, b)))
         / vec3_norm (pair->before.per_px[0]);
}

/* Returns the prior's cost, and writes the negative of half its gradient. */
static double
prior_cost (const StepProblem *problem, const double *errors, double *pull)
{
  double cost = 0;
  for (int i = 0; i < STEP_ERRORS; i++) {
    pull[i] = 0;
    for (int j = 0; j < STEP_ERRORS; j++)
      pull[i] += problem->information[i][j] * (problem->prior[j] - errors[j]);
    cost += pull[i] * (problem->prior[i] - errors[i]);
  }
  return cost;
}

/* Returns the cost, and writes the normal equations' lower triangle. */
static double
linearise (const StepProblem *problem, const double *errors, double N[][STEP_ERRORS], double *pull)
{
  const MovedStep moved = camera_step_move (&problem->predicted, errors);
  const int seen = problem->corrects_direction ? STEP_ERRORS : 3;
  const double variance_px2 = problem->noise_px * problem->noise_px;
  const double knee = OUTLIER_SIGMAS * OUTLIER_SIGMAS;
  double cost = prior_cost (problem, errors, pull);
  double sides[2] = { 0 }; /* what it costs that points are behind, for each sign of direction */
  memcpy (N, problem->information, sizeof problem->information);
  for (int k = 0; k < problem->count; k++) {
    const Residual r = constraint_residual (&moved, &problem->pairs[k]);
    const double spread = 1 + r.distance_px * r.distance_px / (variance_px2 * knee);
    cost += fmin (knee * log (spread), OUTLIER_CHI2);
    const double along_px = constraint_parallax_px (&moved.step, &problem->pairs[k]);
    sides[along_px > 0] += fmin (along_px * along_px / (2 * variance_px2), OUTLIER_CHI2);
    for (int i = 0; i < seen; i++) {
      const double weighted = r.jacobian[i] / (variance_px2 * spread);
      pull[i] -= weighted * r.distance_px;
      for (int j = 0; j <= i; j++)
        N[i][j] += weighted * r.jacobian[j];
    }
  }
  return cost + fmin (sides[0], sides[1]);
}

/* Gauss-Newton from `errors`. Any point on the way that beats *least replaces `best`. */
static void
descend (const StepProblem *problem, double *errors, double *best, double *least)
{
  bool has_converged = false;
  for (int iteration = 0; iteration <= MAX_ITERATIONS; iteration++) {
    double N[STEP_ERRORS][STEP_ERRORS], pull[STEP_ERRORS], change[STEP_ERRORS];
    const double cost = linearise (problem, errors, N, pull);
    if (cost < *least) {
      *least = cost;
      memcpy (best, errors, sizeof change);
    }
    memcpy (change, pull, sizeof change);
    if (has_converged || !pel_dense_solve (&N[0][0], change, STEP_ERRORS))
      return;
    double gain = 0;
    for (int i = 0; i < STEP_ERRORS; i++) {
      errors[i] += change[i];
      gain += change[i] * pull[i];
    }
    has_converged = gain < CONVERGED_CHI2;
  }
}

/* The rotation's error if the corners had moved by rotation alone. */
static Vec3
pure_turn_rad (const StepProblem *problem)
{
  Mat3 R = mat3_identity ();
  for (int iteration = 0; iteration < TURN_FIT_ITERATIONS; iteration++) {
    Mat3 N = mat3_scale (mat3_identity (), problem->count + 1e-3), inverse;
    Vec3 pull = { 0 };
    for (int k = 0; k < problem->count; k++) {
      const Vec3 b = mat3_apply (R, problem->pairs[k].after.ray);
      N = mat3_add_scaled (N, mat3_outer (b, b), -1);
      pull = vec3_add (pull, vec3_cross (b, problem->pairs[k].before.ray));
    }
    if (mat3_invert (N, &inverse))
      R = mat3_mul (so3_exp (mat3_apply (inverse, pull)), R);
  }
  return so3_log (mat3_mul (R, mat3_transpose (problem->predicted.R)));
}

/* A turn and a sideways step look alike, so the cost has several minima: try a few starts. */
double
constraint_solve (const StepProblem *problem, double errors[STEP_ERRORS])
{
  static const double veers[][2] = { { 0, 0 }, { 1, 0 }, { -0.5, 0.87 }, { -0.5, -0.87 } };
  double start[STEP_ERRORS], least = INFINITY;
  memcpy (errors, problem->prior, sizeof start);
  memcpy (start, problem->prior, sizeof start);
  descend (problem, start, errors, &least);
  const Vec3 turn_rad = pure_turn_rad (problem);
  for (int i = 0; i < (problem->corrects_direction ? 4 : 1); i++) {
    vec3_store (start, turn_rad);
    start[3] = problem->prior[3] + OTHER_DIRECTION_RAD * veers[i][0];
    start[4] = problem->prior[4] + OTHER_DIRECTION_RAD * veers[i][1];
    descend (problem, start, errors, &least);
  }
  return prior_cost (problem, errors, start);
}
