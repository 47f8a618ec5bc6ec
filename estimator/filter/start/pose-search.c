#include "estimator/filter/start/pose-search.h"

#include "estimator/filter/kalman-inertial.h"
#include "estimator/filter/sighting.h"
#include "estimator/math/dense.h"

#include <string.h>

#define MIN_MATCHES 4
#define MAX_DRAWS 15000
#define DRAWS_PER_PAIRING 10
#define SHORTLIST 6
#define CELLS 160
/* Rays further off the axis than about 70° are left out of the quick test. */
#define MIN_RAY_Z 0.35
#define MIN_RANGE_M 0.03
#define MIN_PAIR_ANGLE_RAD 0.02
/* The quick test's tolerance is as wide as lets this share of all directions pass, up to a limit.
 */
#define CHANCE_SHARE 0.06
#define MAX_TOLERANCE_RAD 0.04
/* The share of a true pose's visible points that is counted on to be detected. */
#define DETECTED_SHARE 0.4
#define GIVE_UP_SCORE (-2.5)
#define MAX_UNSEEN_IN_A_ROW 12
#define REFINEMENTS 7
#define MATCH_SIGMAS 3.0
#define MIN_MATCH_PX 2.0
#define MAX_TILT_SIGMAS 4.0
#define MAX_LOG_FALSE_ALARMS (-3.0)
#define NEIGHBOURS 8
#define MAX_CLIMBS 8

typedef struct {
  const PelPoseSearch *search;
  Mat3 R_level_from_cam;
  int ray_count;
  Vec3 rays_level[PEL_MAX_FEATURES];
  /* A grid over the plane z = 1 of the camera, marked near each detection. */
  double half_width, tolerance_rad, hit_score, miss_score;
  bool marked[CELLS][CELLS];
} Problem;

typedef struct {
  PelPoseFix fix;
  double score; /* of the quick test, and later the log of how unlikely the fit is by chance */
  int matched_point;
} Candidate;

static int
cell_of (const Problem *problem, double coordinate)
{
  return (int) CLAMP ((coordinate / problem->half_width + 1) * CELLS / 2, 0, CELLS - 1);
}

static void
mark_detections (Problem *problem, const Vec3 *rays_cam)
{
  const PelCamera *camera = &problem->search->calibration->camera;
  const double area = camera->width_px / camera->fx_px * camera->height_px / camera->fy_px;
  const double reach =
      fmin (sqrt (CHANCE_SHARE * area / problem->ray_count) / 2, MAX_TOLERANCE_RAD);
  problem->tolerance_rad = reach;
  for (int i = 0; i < problem->ray_count; i++) {
    const Vec3 p = vec3_scale (rays_cam[i], 1 / rays_cam[i].z);
    for (int y = cell_of (problem, p.y - reach); y <= cell_of (problem, p.y + reach); y++)
      for (int x = cell_of (problem, p.x - reach); x <= cell_of (problem, p.x + reach); x++)
        problem->marked[y][x] = true;
  }
  const double side = 2 * reach + 2 * problem->half_width / CELLS;
  const double chance = fmin (problem->ray_count * side * side / area, DETECTED_SHARE / 2);
  problem->hit_score = log (DETECTED_SHARE / chance);
  problem->miss_score = log ((1 - DETECTED_SHARE) / (1 - chance));
}

static bool
prepare (Problem *problem)
{
  const PelPoseSearch *search = problem->search;
  Vec3 rays_cam[PEL_MAX_FEATURES];
  problem->R_level_from_cam =
      mat3_mul (search->R_world_from_body, search->calibration->T_body_from_cam.R);
  for (int i = 0; i < search->features->count; i++) {
    const PelFeature *feature = &search->features->items[i];
    Vec3 ray;
    if (feature->rejected
        || !pel_camera_unproject (&search->calibration->camera, feature->u_px, feature->v_px, &ray)
        || ray.z < MIN_RAY_Z)
      continue;
    rays_cam[problem->ray_count] = ray;
    problem->rays_level[problem->ray_count++] = mat3_apply (problem->R_level_from_cam, ray);
    problem->half_width = fmax (problem->half_width,
                                fmax (fabs (ray.x), fabs (ray.y)) / ray.z + 2 * MAX_TOLERANCE_RAD);
  }
  if (problem->ray_count < MIN_MATCHES || search->point_count < MIN_MATCHES)
    return false;
  mark_detections (problem, rays_cam);
  return true;
}

/* The poses that put points a and b on these levelled rays. With ranges r and s along them, r ray_a
 * − s ray_b must have the height and the length of a − b. That is a line and a quadratic. */
static int
solve_pair (const Problem *problem, Vec3 a_m, Vec3 b_m, Vec3 ray_a, Vec3 ray_b, PelPose poses[2])
{
  const Vec3 span_m = vec3_sub (a_m, b_m);
  const double steepness = ray_a.z * ray_a.z + ray_b.z * ray_b.z;
  const double r0_m = span_m.z * ray_a.z / steepness, s0_m = -span_m.z * ray_b.z / steepness;
  const Vec3 base_m = vec3_add_scaled (vec3_scale (ray_a, r0_m), ray_b, -s0_m);
  const Vec3 along = vec3_add_scaled (vec3_scale (ray_a, ray_b.z), ray_b, -ray_a.z);
  const double middle = -vec3_dot (base_m, along) / vec3_dot (along, along);
  const double excess = vec3_dot (span_m, span_m) - vec3_dot (base_m, base_m);
  /* An error in the tilt can part the line from the quadratic: take their nearest point then. */
  const double half = sqrt (fmax (middle * middle + excess / vec3_dot (along, along), 0));
  int count = 0;
  for (int sign = -1; sign <= (half > 0 ? 1 : -1); sign += 2) {
    const double k = middle + sign * half, r_m = r0_m + k * ray_b.z, s_m = s0_m + k * ray_a.z;
    const Vec3 seen_m = vec3_add_scaled (base_m, along, k);
    const double c = seen_m.x * span_m.x + seen_m.y * span_m.y;
    const double s = seen_m.x * span_m.y - seen_m.y * span_m.x, length = sqrt (c * c + s * s);
    if (!(r_m > MIN_RANGE_M && s_m > MIN_RANGE_M && length > 0))
      continue;
    const Mat3 R = {
      { { c / length, -s / length, 0 }, { s / length, c / length, 0 }, { 0, 0, 1 } }
    };
    poses[count++] = (PelPose){ mat3_mul (R, problem->R_level_from_cam),
                                vec3_add_scaled (a_m, mat3_apply (R, ray_a), -r_m) };
  }
  return count;
}

/* A sequential likelihood-ratio test, which leaves most wrong poses after a few points. A cell
 * counts once, or a map seen from far away would fit any one detection. */
static double
quick_test (const Problem *problem, const PelPose *T_world_from_cam, int first)
{
  const PelPoseSearch *search = problem->search;
  double score = 0;
  int unseen = 0, last_x = -CELLS, last_y = -CELLS;
  const int near = (int) (problem->tolerance_rad / problem->half_width * CELLS) + 1;
  for (int i = 0; i < search->point_count && score > GIVE_UP_SCORE; i++) {
    const PelKnownPoint *point = &search->points[(first + i) % search->point_count];
    const Vec3 p = pel_pose_apply_inverse (*T_world_from_cam, point->position_world_m);
    if (!(fmax (fabs (p.x), fabs (p.y)) < p.z * problem->half_width)
        || !pel_known_point_faces (point, T_world_from_cam->t_m)) {
      if (++unseen > MAX_UNSEEN_IN_A_ROW && score <= 0)
        break;
      continue;
    }
    const int x = cell_of (problem, p.x / p.z), y = cell_of (problem, p.y / p.z);
    const bool is_new = abs (x - last_x) > near || abs (y - last_y) > near;
    score += problem->marked[y][x] && is_new ? problem->hit_score : problem->miss_score;
    unseen = 0;
    last_x = x;
    last_y = y;
  }
  return score;
}

static void
shortlist (Candidate *list, const PelPose *T_world_from_body, double score)
{
  int i = SHORTLIST - 1;
  for (; i > 0 && list[i - 1].score < score; i--)
    list[i] = list[i - 1];
  list[i] = (Candidate){ .fix.T_world_from_body = *T_world_from_body, .score = score };
}

static void
draw_poses (const Problem *problem, PelRandom *random, Candidate *list)
{
  const PelPoseSearch *search = problem->search;
  const PelPose T_cam_from_body = pel_pose_inverse (search->calibration->T_body_from_cam);
  const uint32_t points = (uint32_t) search->point_count, rays = (uint32_t) problem->ray_count;
  const uint32_t draws = MIN (DRAWS_PER_PAIRING * rays * MAX (rays, points), MAX_DRAWS);
  for (uint32_t draw = 0; draw < draws; draw++) {
    const uint32_t first = pel_random_below (random, points);
    const PelKnownPoint *a = &search->points[first];
    const PelKnownPoint *b = &search->points[pel_random_below (random, points)];
    const Vec3 ray_a = problem->rays_level[pel_random_below (random, rays)];
    const Vec3 ray_b = problem->rays_level[pel_random_below (random, rays)];
    if (a == b || vec3_distance (ray_a, ray_b) < MIN_PAIR_ANGLE_RAD)
      continue;
    PelPose poses[2];
    const int count =
        solve_pair (problem, a->position_world_m, b->position_world_m, ray_a, ray_b, poses);
    for (int i = 0; i < count; i++) {
      if (!pel_known_point_faces (a, poses[i].t_m))
        continue;
      const double score = quick_test (problem, &poses[i], (int) first + 1);
      if (score > list[SHORTLIST - 1].score) {
        const PelPose T_world_from_body = pel_pose_mul (poses[i], T_cam_from_body);
        shortlist (list, &T_world_from_body, score);
      }
    }
  }
}

/* The normal equations of a pose, from the points that have a detection within a radius. */
typedef struct {
  double information[6][6], gradient[6];
  int visible, matched, matched_point;
  double tilt_sigmas;
} Fit;

static void
add_row (Fit *fit, Vec3 d_attitude, Vec3 d_position, double residual, double weight)
{
  double row[6];
  vec3_store (row, d_attitude);
  vec3_store (row + 3, d_position);
  for (int i = 0; i < 6; i++) {
    fit->gradient[i] += weight * row[i] * residual;
    for (int j = 0; j < 6; j++)
      fit->information[i][j] += weight * row[i] * row[j];
  }
}

static int
nearest_free (const PelFeatures *features, const bool *taken, const double *uv_px, double radius_px)
{
  int nearest = -1;
  double least_px2 = radius_px * radius_px;
  for (int i = 0; i < features->count; i++) {
    const double du = features->items[i].u_px - uv_px[0], dv = features->items[i].v_px - uv_px[1];
    if (du * du + dv * dv < least_px2 && !taken[i] && !features->items[i].rejected) {
      least_px2 = du * du + dv * dv;
      nearest = i;
    }
  }
  return nearest;
}

static Fit
fit_pose (const PelPoseSearch *search, const PelPose *T_world_from_body, double radius_px)
{
  Fit fit = { 0 };
  bool taken[PEL_MAX_FEATURES] = { false };
  const double weight = pow (MATCH_SIGMAS / radius_px, 2);
  for (int i = 0; i < search->point_count; i++) {
    PelSighting seen;
    if (!pel_known_point_faces (&search->points[i], T_world_from_body->t_m)
        || !pel_sight_point (search->calibration, T_world_from_body,
                             search->points[i].position_world_m, &seen)
        || !pel_is_in_image (&search->calibration->camera, seen.uv_px, 0))
      continue;
    fit.visible++;
    const int f = nearest_free (search->features, taken, seen.uv_px, radius_px);
    if (f < 0)
      continue;
    taken[f] = true;
    fit.matched++;
    fit.matched_point = i;
    const PelFeature *feature = &search->features->items[f];
    for (int k = 0; k < 2; k++)
      add_row (&fit, mat3_row (seen.d_attitude, k), mat3_row (seen.d_position, k),
               (k == 0 ? feature->u_px : feature->v_px) - seen.uv_px[k], weight);
  }
  const Vec3 up_world = mat3_apply (T_world_from_body->R, mat3_row (search->R_world_from_body, 2));
  const double tilt_weight = pow (search->tilt_sigma_rad, -2);
  add_row (&fit, (Vec3){ 1, 0, 0 }, (Vec3){ 0 }, up_world.y, tilt_weight);
  add_row (&fit, (Vec3){ 0, 1, 0 }, (Vec3){ 0 }, -up_world.x, tilt_weight);
  fit.tilt_sigmas = vec3_distance (up_world, (Vec3){ 0, 0, 1 }) / search->tilt_sigma_rad;
  return fit;
}

static double
log_choose (int n, int k)
{
  double sum = 0;
  for (int i = 0; i < k; i++)
    sum += log ((double) (n - i) / (k - i));
  return sum;
}

/* Minus the log of how many poses would fit this well by chance. Two matches are free, and the
 * freedom of the tilt pays for up to one more. */
static double
significance (const Problem *problem, const Fit *fit, double radius_px)
{
  const PelPoseSearch *search = problem->search;
  const PelCamera *camera = &search->calibration->camera;
  const double chance = fmin (
      problem->ray_count * M_PI * radius_px * radius_px / camera->width_px / camera->height_px, 1);
  const double slack = problem->tolerance_rad * camera->fx_px / radius_px;
  return -2 * log ((double) problem->ray_count * search->point_count / fit->matched)
         - log (fmax (slack, 1)) - log_choose (fit->visible - 2, fit->matched - 2)
         - (fit->matched - 2) * log (chance);
}

/* Gauss-Newton steps, with the radius narrowing from the quick test's to the corner noise's. */
static Candidate
refine (const Problem *problem, PelPose T_world_from_body)
{
  const PelPoseSearch *search = problem->search;
  const double last_px = fmax (MATCH_SIGMAS * search->pixel_sigma_px, MIN_MATCH_PX);
  const double first_px = 1.5 * problem->tolerance_rad * search->calibration->camera.fx_px;
  Candidate candidate = { .score = -INFINITY };
  Fit fit = { 0 };
  for (int step = 0; step < REFINEMENTS; step++) {
    fit =
        fit_pose (search, &T_world_from_body, fmax (ldexp (first_px, MIN (1 - step, 0)), last_px));
    memcpy (candidate.fix.covariance, fit.information, sizeof fit.information);
    if (fit.matched < MIN_MATCHES || !pel_dense_solve (fit.information[0], fit.gradient, 6))
      return candidate;
    pel_pose_add_errors (&T_world_from_body, fit.gradient);
  }
  if (fit.tilt_sigmas < MAX_TILT_SIGMAS && pel_dense_invert (candidate.fix.covariance[0], 6))
    candidate.score = significance (problem, &fit, last_px);
  candidate.fix.T_world_from_body = T_world_from_body;
  candidate.fix.match_count = fit.matched;
  candidate.matched_point = fit.matched_point;
  return candidate;
}

/* Takes a rival with more matches, or with as many and a heading nearer to the one given. */
static bool
improve (const Problem *problem, Candidate *best, PelPose T_world_from_body)
{
  const Candidate rival = refine (problem, T_world_from_body);
  const Mat3 R_given = mat3_transpose (problem->search->R_world_from_body);
  const double gain = mat3_trace (mat3_mul (rival.fix.T_world_from_body.R, R_given))
                      - mat3_trace (mat3_mul (best->fix.T_world_from_body.R, R_given));
  const int extra = rival.fix.match_count - best->fix.match_count;
  if (rival.score < -MAX_LOG_FALSE_ALARMS || extra < 0 || (extra == 0 && gain < 0.01))
    return false;
  *best = rival;
  return true;
}

/* A regular target fits nearly as well when moved by one cell, and as well when turned about its
 * middle. Tries those poses, and returns whether one was better. */
static bool
climb (const Problem *problem, Candidate *best)
{
  const PelPoseSearch *search = problem->search;
  const PelPose T = best->fix.T_world_from_body;
  const Vec3 from_m = search->points[best->matched_point].position_world_m;
  bool used[PEL_MAX_KNOWN_POINTS] = { false }, improved = false;
  Vec3 middle_m = { 0 };
  for (int i = 0; i < search->point_count; i++)
    middle_m =
        vec3_add_scaled (middle_m, search->points[i].position_world_m, 1.0 / search->point_count);
  for (int quarter = 1; quarter < 4; quarter++) {
    const Mat3 R = so3_exp ((Vec3){ 0, 0, quarter * M_PI / 2 });
    const PelPose turn = { R, vec3_sub (middle_m, mat3_apply (R, middle_m)) };
    improved |= improve (problem, best, pel_pose_mul (turn, T));
  }
  used[best->matched_point] = true;
  for (int k = 0; k < MIN (NEIGHBOURS, search->point_count - 1); k++) {
    int nearest = 0;
    Vec3 step_m = { INFINITY, 0, 0 };
    for (int i = 0; i < search->point_count; i++)
      if (!used[i]
          && vec3_distance (search->points[i].position_world_m, from_m) < vec3_norm (step_m)) {
        nearest = i;
        step_m = vec3_sub (search->points[i].position_world_m, from_m);
      }
    used[nearest] = true;
    for (int sign = -1; sign <= 1; sign += 2)
      improved |= improve (problem, best, (PelPose){ T.R, vec3_add_scaled (T.t_m, step_m, sign) });
  }
  return improved;
}

bool
pel_pose_search (const PelPoseSearch *search, PelRandom *random, PelPoseFix *fix)
{
  g_autofree Problem *problem = g_new0 (Problem, 1);
  problem->search = search;
  if (!prepare (problem))
    return false;
  Candidate list[SHORTLIST] = { 0 }, best = { 0 };
  draw_poses (problem, random, list);
  for (int i = 0; i < SHORTLIST && list[i].score > 0; i++)
    improve (problem, &best, list[i].fix.T_world_from_body);
  if (best.fix.match_count == 0)
    return false;
  int climbs = 0;
  while (climbs < MAX_CLIMBS && climb (problem, &best))
    climbs++;
  *fix = best.fix;
  return true;
}
