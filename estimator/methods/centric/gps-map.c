#include "estimator/methods/centric/gps-map.h"

#define MAX_KNOTS 128
#define MIN_FIX_SPACING_S 0.45
#define MAX_FIX_AGE_S 0.5
/* For a receiver that states none. */
#define HORIZONTAL_SIGMA_M 3.0
#define VERTICAL_SIGMA_M 6.0
/* The heading is unknown until the path reaches this many of a fix's sigmas from its beginning. */
#define MIN_REACH_SIGMAS 10.0
/* How far a piece's scale and yaw are expected to be from the whole path's. */
#define PIECE_SIGMA 0.1
/* A fix this many sigmas from the fit counts half. */
#define OUTLIER_SIGMAS 4.0
#define ROBUST_PASSES 3

static Mat3
turn_of (const GpsFit *fit)
{
  return so3_exp ((Vec3){ 0, 0, fit->yaw_rad });
}

static Vec3
apply (const GpsFit *fit, Mat3 turn, Vec3 position_m)
{
  return vec3_add_scaled (fit->to_m, mat3_apply (turn, vec3_sub (position_m, fit->from_m)),
                          fit->scale);
}

static Mat3
apply_to_covariance (const GpsFit *fit, Mat3 covariance_m2)
{
  return mat3_add_scaled (fit->covariance_m2, mat3_sandwich (turn_of (fit), covariance_m2),
                          fit->scale * fit->scale);
}

static PelLandmark
apply_to_landmark (const GpsFit *fit, PelLandmark landmark)
{
  landmark.position_world_m = apply (fit, turn_of (fit), landmark.position_world_m);
  landmark.covariance_m2 = apply_to_covariance (fit, landmark.covariance_m2);
  return landmark;
}

/* Weighted least squares. Scale and yaw are drawn towards the prior's, with this information. */
static GpsFit
solve (const GpsMap *map, const double *weights, const GpsFit *prior, double information)
{
  GpsFit fit = { 0 };
  double total = 0, vertical_total = 0;
  for (int i = 0; i < map->pair_count; i++) {
    const GpsPair *pair = &map->pairs[i];
    const double weight = weights[i] / pair->horizontal_m2;
    fit.from_m = vec3_add_scaled (fit.from_m, pair->estimated_m, weight);
    fit.to_m = vec3_add_scaled (fit.to_m, pair->local_m, weight);
    total += weight;
    vertical_total += weights[i] / pair->vertical_m2;
  }
  fit.from_m = vec3_scale (fit.from_m, 1 / total);
  fit.to_m = vec3_scale (fit.to_m, 1 / total);
  fit.covariance_m2 = mat3_diagonal (1 / total, 1 / total, 1 / vertical_total);

  double along = information * prior->scale * cos (prior->yaw_rad);
  double across = information * prior->scale * sin (prior->yaw_rad), spread = information;
  for (int i = 0; i < map->pair_count; i++) {
    const GpsPair *pair = &map->pairs[i];
    const double weight = weights[i] / pair->horizontal_m2;
    const Vec3 a = vec3_sub (pair->estimated_m, fit.from_m), b = vec3_sub (pair->local_m, fit.to_m);
    along += weight * (a.x * b.x + a.y * b.y);
    across += weight * (a.x * b.y - a.y * b.x);
    spread += weight * (a.x * a.x + a.y * a.y);
  }
  fit.scale = hypot (along, across) / spread;
  fit.yaw_rad = atan2 (across, along);
  return fit;
}

/* Fixes count by a Gaussian of their distance in time, relative to the nearest one's. */
static GpsFit
fit_around (const GpsMap *map, double time_s, double width_s, const GpsFit *prior,
            double information)
{
  double nearness[GPS_MAP_FIXES] = { 0 }, weights[GPS_MAP_FIXES] = { 0 }, least = INFINITY;
  for (int i = 0; i < map->pair_count; i++) {
    nearness[i] = pow ((map->pairs[i].time_s - time_s) / width_s, 2);
    least = fmin (least, nearness[i]);
  }
  for (int i = 0; i < map->pair_count; i++)
    weights[i] = nearness[i] = nearness[i] - least < 50 ? exp ((least - nearness[i]) / 2) : 0;
  GpsFit fit = solve (map, weights, prior, information);
  const Mat3 covariance_m2 = fit.covariance_m2;
  for (int pass = 0; pass < ROBUST_PASSES; pass++) {
    const Mat3 turn = turn_of (&fit);
    for (int i = 0; i < map->pair_count; i++) {
      const GpsPair *pair = &map->pairs[i];
      const Vec3 e = vec3_sub (apply (&fit, turn, pair->estimated_m), pair->local_m);
      const double sigmas2 =
          (e.x * e.x + e.y * e.y) / pair->horizontal_m2 + e.z * e.z / pair->vertical_m2;
      weights[i] = nearness[i] / (1 + sigmas2 / (OUTLIER_SIGMAS * OUTLIER_SIGMAS));
    }
    fit = solve (map, weights, prior, information);
  }
  fit.covariance_m2 = covariance_m2;
  return fit;
}

static bool
shows_heading (const GpsMap *map)
{
  for (int i = 1; i < map->pair_count; i++) {
    const Vec3 d = vec3_sub (map->pairs[i].estimated_m, map->pairs[0].estimated_m);
    if (hypot (d.x, d.y) > MIN_REACH_SIGMAS * sqrt (map->pairs[i].horizontal_m2))
      return true;
  }
  return false;
}

/* Moves this segment's landmarks, each by the knots on either side of its time. */
static void
correct_map (GpsMap *map, const GpsFit *whole, double now_s)
{
  GpsFit knots[MAX_KNOTS + 1] = { 0 };
  const int steps = (int) fmin (fmax (ceil (2 * now_s / map->interval_s), 1), MAX_KNOTS);
  const double step_s = now_s / steps;
  for (int i = 0; i <= steps; i++) {
    knots[i] = fit_around (map, i * step_s, fmax (map->interval_s, step_s), whole,
                           1 / (PIECE_SIGMA * PIECE_SIGMA));
    knots[i].to_m = pel_pose_apply_inverse (map->place.T_local_from_world, knots[i].to_m);
    knots[i].yaw_rad -= whole->yaw_rad;
  }
  for (int i = map->first_of_segment; i < map->count; i++) {
    const double at = fmin (fmax (map->retired[i].time_s / step_s, 0), steps);
    const int knot = MIN ((int) at, steps - 1);
    const PelLandmark later = apply_to_landmark (&knots[knot + 1], map->retired[i].landmark);
    PelLandmark *landmark = &map->corrected[i];
    *landmark = apply_to_landmark (&knots[knot], map->retired[i].landmark);
    landmark->position_world_m =
        vec3_lerp (landmark->position_world_m, later.position_world_m, at - knot);
  }
  map->newest = knots[steps];
}

/* The world is pinned to the Earth at the first fix, and turned by the whole path's heading. */
static void
refit (GpsMap *map, double now_s, PelEstimate *estimate)
{
  const GpsPair *first = &map->pairs[0];
  const GpsFit whole = fit_around (map, 0, INFINITY, &(GpsFit){ .scale = 1 }, 1e-6);
  const GpsFit start =
      fit_around (map, first->time_s, map->interval_s, &whole, 1 / (PIECE_SIGMA * PIECE_SIGMA));
  const Mat3 R = turn_of (&whole);
  map->place.is_known = true;
  map->place.T_local_from_world =
      (PelPose){ R, vec3_sub (apply (&start, turn_of (&start), first->estimated_m),
                              mat3_apply (R, first->estimated_m)) };
  map->fitted_s = now_s;
  if (!map->corrects && !map->is_corrected)
    return;
  map->is_corrected = map->corrects;
  if (map->corrects)
    correct_map (map, &whole, now_s);
  else
    for (int i = map->first_of_segment; i < map->count; i++)
      map->corrected[i] = map->retired[i].landmark;
  estimate->revised_map = map->corrected;
  estimate->revised_count = map->count;
}

void
gps_map_add_fix (GpsMap *map, const PelSample *sample)
{
  if (!(fabs (sample->gps.latitude_deg) <= 90 && fabs (sample->gps.longitude_deg) <= 360
        && fabs (sample->gps.altitude_m) < PEL_MAX_COORDINATE_M))
    return;
  map->fix = *sample;
  map->has_fix = true;
}

static double
variance_m2 (double sigma_m, double fallback_m)
{
  return pow (sigma_m > 0 ? CLAMP (sigma_m, 0.01, 1e4) : fallback_m, 2);
}

static void
pair_fix (GpsMap *map, const PelState *state)
{
  const PelGpsFix *fix = &map->fix.gps;
  const double ahead_s = pel_seconds (map->fix.time_ns - state->time_ns);
  const double time_s = pel_seconds (map->fix.time_ns - map->start_ns);
  if (fabs (ahead_s) > MAX_FIX_AGE_S
      || (map->pair_count > 0
          && time_s < map->pairs[map->pair_count - 1].time_s + MIN_FIX_SPACING_S))
    return;
  if (!map->has_origin)
    map->place.origin = *fix;
  map->has_origin = true;
  if (map->pair_count == GPS_MAP_FIXES) {
    map->pair_count /= 2;
    for (size_t i = 0; i < GPS_MAP_FIXES / 2; i++)
      map->pairs[i] = map->pairs[2 * i];
  }
  map->pairs[map->pair_count++] = (GpsPair){
    time_s,
    vec3_add_scaled (state->T_world_from_body.t_m, state->velocity_world_mps, ahead_s),
    pel_local_from_fix (map->place.origin, *fix),
    variance_m2 (fix->horizontal_sigma_m, HORIZONTAL_SIGMA_M),
    variance_m2 (fix->vertical_sigma_m, VERTICAL_SIGMA_M),
  };
}

/* Remembers a landmark, and corrects it. */
static void
keep (GpsMap *map, double time_s, PelLandmark *landmark)
{
  if (map->count == GPS_MAP_LANDMARKS) {
    map->count /= 2;
    map->first_of_segment = (map->first_of_segment + 1) / 2;
    for (size_t i = 0; i < GPS_MAP_LANDMARKS / 2; i++) {
      map->retired[i] = map->retired[2 * i];
      map->corrected[i] = map->corrected[2 * i];
    }
  }
  map->retired[map->count].time_s = time_s;
  map->retired[map->count].landmark = *landmark;
  if (map->is_corrected)
    *landmark = apply_to_landmark (&map->newest, *landmark);
  map->corrected[map->count++] = *landmark;
}

static void
correct_present (const GpsFit *fit, PelEstimate *estimate)
{
  PelState *state = &estimate->state;
  const Mat3 turn = turn_of (fit), stretch = mat3_scale (turn, fit->scale);
  PelPose *T = &state->T_world_from_body;
  *T = (PelPose){ mat3_mul (turn, T->R), apply (fit, turn, T->t_m) };
  state->velocity_world_mps = mat3_apply (stretch, state->velocity_world_mps);
  state->attitude_covariance_rad2 = mat3_sandwich (turn, state->attitude_covariance_rad2);
  state->position_covariance_m2 = apply_to_covariance (fit, state->position_covariance_m2);
  state->velocity_covariance_m2ps2 = mat3_sandwich (stretch, state->velocity_covariance_m2ps2);
  for (int i = 0; i < state->landmark_count; i++)
    estimate->landmarks[i] = apply_to_landmark (fit, estimate->landmarks[i]);
}

void
gps_map_add_frame (GpsMap *map, PelEstimate *estimate)
{
  const PelState *state = &estimate->state;
  if (!state->has_pose)
    return;
  if (map->segment != state->segment + 1) {
    map->segment = state->segment + 1;
    map->start_ns = state->time_ns;
    map->first_of_segment = map->count;
    map->fitted_s = map->pair_count = 0;
    map->place.is_known = map->is_corrected = false;
  }
  const double now_s = pel_seconds (state->time_ns - map->start_ns);
  if (map->has_fix)
    pair_fix (map, state);
  map->has_fix = false;
  if (now_s >= map->fitted_s + map->interval_s && shows_heading (map))
    refit (map, now_s, estimate);
  /* Thinning would move the revised map from under its count. */
  const int before = map->count;
  for (int i = 0; i < estimate->retired_count; i++)
    keep (map, now_s, &estimate->retired[i]);
  if (map->count != before + estimate->retired_count) {
    estimate->revised_count = map->count;
    estimate->retired_count = estimate->revised_map != NULL ? 0 : estimate->retired_count;
  }
  if (map->is_corrected)
    correct_present (&map->newest, estimate);
  estimate->place = map->place;
}
