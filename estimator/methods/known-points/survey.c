/* The survey as a whole: which detection is which point, and which points are kept. */
#include "estimator/methods/known-points/survey.h"

#include "estimator/filter/sighting.h"
#include "estimator/sample.h"

#define MIN_HITS 8
/* A candidate joins the map when its range is known to this share. */
#define MAPPED_RANGE_SHARE 0.08
/* One that has got this far may wait out of sight for another look, while there is room to spare.
 */
#define PROMISING_RANGE_SHARE 0.25
#define MAX_CANDIDATE_MISSES 3 /* in a row */
/* A point of the map is given up when it is missed this much more often than seen. */
#define MISSES_PER_HIT 3
#define FREE_MISSES 20
/* Corners are not found nearer to the image's edge than about this. */
#define EDGE_PX 12.0
/* A detection is new at this many times the gate. */
#define NOVELTY_FACTOR 3.0
/* A point may give way to a new one in a full map when it has not been seen for this long. */
#define STALE_S 2.0
#define MAX_FOCAL_CHANGE 0.3

/* Tells one list of guesses from another. */
static uint32_t
hash_guesses (const PelPriors *priors)
{
  g_autoptr (GBytes) bytes =
      g_bytes_new_static (priors->points, (size_t) priors->point_count * sizeof (PelKnownPoint));
  return g_bytes_hash (bytes);
}

static void
take_guesses (Survey *survey, const PelPriors *priors)
{
  const double variance_m2 = survey->guess_sigma_m * survey->guess_sigma_m;
  survey->count = priors->point_count;
  survey->last_id = 0;
  for (int i = 0; i < priors->point_count; i++) {
    const PelKnownPoint *guess = &priors->points[i];
    survey->points[i] = (SurveyPoint){
      .id = ++survey->last_id,
      .is_given = true,
      .is_mapped = true,
      .position_world_m = guess->position_world_m,
      .covariance = mat3_trace (guess->covariance_m2) > 0
                        ? guess->covariance_m2
                        : mat3_scale (mat3_identity (), variance_m2),
      .facing_world = guess->facing_world,
    };
  }
}

/* Moves the focal lengths, and the points with them. */
static void
move_focal (Survey *survey, Vec3 step_px)
{
  survey->calibration.camera.fx_px += step_px.x;
  survey->calibration.camera.fy_px += step_px.y;
  for (int i = 0; i < survey->count; i++)
    survey_point_move (&survey->points[i], mat3_apply (survey->points[i].d_focal, step_px));
}

void
survey_configure (Survey *survey, const PelSettings *settings)
{
  const KnownTuning tuning = known_tuning_new (settings);
  const PelCamera *lens = &tuning.calibration.camera;
  if (!known_tuning_same_lens (&tuning, &survey->tuning)) {
    move_focal (survey, (Vec3){ lens->fx_px - survey->calibration.camera.fx_px,
                                lens->fy_px - survey->calibration.camera.fy_px, 0 });
    survey->calibration = tuning.calibration;
    survey->focal_covariance_px2 =
        mat3_diagonal (pow (tuning.focal_sigma_px[0], 2), pow (tuning.focal_sigma_px[1], 2), 0);
  }
  survey->tuning = tuning;
  survey->adds_points = pel_settings_get (settings, PEL_PARAM_MAP_NEW_POINTS) != 0;
  survey->max_points = (int) pel_settings_get (settings, PEL_PARAM_MAP_SIZE);
  survey->walk_m_rts = pel_settings_get (settings, PEL_PARAM_POINT_WALK);
  survey->nearest_m = pel_settings_get (settings, PEL_PARAM_MAP_NEAREST);
  survey->guess_sigma_m = pel_settings_get (settings, PEL_PARAM_MAP_GUESS_SIGMA);
  const uint32_t hash = hash_guesses (&settings->priors);
  if (!survey->has_time || hash != survey->guess_hash)
    take_guesses (survey, &settings->priors);
  survey->guess_hash = hash;
}

/* The points do not move, so only dP/dt = Q is left. */
static void
propagate (Survey *survey, int64_t time_ns)
{
  const double span_s = survey->has_time ? fmax (pel_seconds (time_ns - survey->time_ns), 0) : 0;
  const double growth_m2 = survey->walk_m_rts * survey->walk_m_rts * span_s;
  survey->has_time = true;
  survey->time_ns = time_ns;
  for (int i = 0; i < survey->count; i++) {
    SurveyPoint *point = &survey->points[i];
    const double rho = point->is_anchored ? point->anchored.inverse_depth_pm : 1;
    point->covariance =
        mat3_add_scaled (point->covariance, mat3_diagonal (1, 1, rho * rho), growth_m2 * rho * rho);
  }
}

static void
update_focal (Survey *survey, const SurveyFocalSums *sums)
{
  /* (P⁻¹ + information)⁻¹, in a form that allows a singular P. */
  const Mat3 P = survey->focal_covariance_px2;
  Mat3 shrink;
  if (!mat3_invert (mat3_add_scaled (mat3_identity (), mat3_mul (P, sums->information), 1),
                    &shrink))
    return;
  const Mat3 updated = mat3_mul (shrink, P);
  const Vec3 step_px = mat3_apply (updated, sums->gradient);
  const PelCamera *lens = &survey->calibration.camera, *given = &survey->tuning.calibration.camera;
  if (fabs ((lens->fx_px + step_px.x) / given->fx_px - 1) < MAX_FOCAL_CHANGE
      && fabs ((lens->fy_px + step_px.y) / given->fy_px - 1) < MAX_FOCAL_CHANGE) {
    survey->focal_covariance_px2 = updated;
    move_focal (survey, step_px);
  }
}

/* Returns how many points of the map are in view. */
static int
update_points (Survey *survey, const SurveyPose *pose, const PelFeatures *features,
               PelEstimate *estimate)
{
  const PelPose T_world_from_cam =
      pel_pose_mul (pose->T_world_from_body, survey->calibration.T_body_from_cam);
  SurveyFocalSums sums = { 0 };
  int visible = 0;
  for (int i = 0; i < survey->count; i++) {
    SurveyPoint *point = &survey->points[i];
    const PelExpected *expected = &survey->expected[i];
    const int f = survey->matches[i].feature;
    const bool in_view =
        expected->valid && pel_is_in_image (&survey->calibration.camera, expected->uv_px, EDGE_PX);
    visible += point->is_mapped && in_view;
    if (f < 0) {
      point->misses += in_view;
      point->misses_in_a_row++;
      continue;
    }
    if (point->hits++ == 0)
      survey_point_anchor_if_vague (point, &T_world_from_cam);
    survey_point_update (survey, point, pose, &features->items[f], &sums);
    point->misses_in_a_row = 0;
    point->seen_ns = pose->time_ns;
    estimate->observations[f] =
        pel_expected_observation (expected, point->is_mapped ? PEL_USE_LANDMARK : PEL_USE_TRACKED);
    estimate->state.corners_accepted++;
    estimate->state.nis += survey->matches[i].z;
    estimate->state.nis_dof += 2;
  }
  update_focal (survey, &sums);
  return visible;
}

/* Whether the map has a point that this one cannot be told from, and was not just seen beside. */
static bool
is_duplicate (const Survey *survey, const SurveyPoint *point)
{
  PelLandmark own, rival;
  if (!survey_point_describe (survey, point, &own))
    return true;
  for (int i = 0; i < survey->count; i++) {
    const SurveyPoint *other = &survey->points[i];
    if (!other->is_mapped || other->seen_ns == point->seen_ns
        || !survey_point_describe (survey, other, &rival))
      continue;
    const Vec3 apart_m = vec3_sub (rival.position_world_m, own.position_world_m);
    Mat3 weight;
    if (mat3_invert (mat3_add_scaled (own.covariance_m2, rival.covariance_m2, 1), &weight)
        && vec3_dot (apart_m, mat3_apply (weight, apart_m)) < survey->tuning.gate_chi2)
      return true;
  }
  return false;
}

/* Retires the least seen of the stale points. Returns false if there is none. */
static bool
make_room (Survey *survey, PelEstimate *estimate)
{
  SurveyPoint *victim = NULL;
  for (SurveyPoint *point = survey->points; point < survey->points + survey->count; point++)
    if (point->is_mapped && !point->is_given
        && pel_seconds (survey->time_ns - point->seen_ns) > STALE_S
        && (victim == NULL || point->hits < victim->hits))
      victim = point;
  if (victim == NULL || estimate->retired_count == PEL_MAX_LANDMARKS)
    return false;
  estimate->retired_count +=
      survey_point_describe (survey, victim, &estimate->retired[estimate->retired_count]);
  *victim = (SurveyPoint){ 0 };
  return true;
}

/* Moves sharp candidates into the map, and drops what has failed. A point without an id is gone. */
static void
tidy (Survey *survey, PelEstimate *estimate)
{
  int mapped = 0, kept = 0;
  for (int i = 0; i < survey->count; i++)
    mapped += survey->points[i].is_mapped;
  while (mapped > survey->max_points && make_room (survey, estimate))
    mapped--;
  for (SurveyPoint *point = survey->points; point < survey->points + survey->count; point++) {
    const double share = survey_point_settle (point);
    const bool may_wait = point->is_mapped
                          || (share < PROMISING_RANGE_SHARE && point->hits >= MIN_HITS
                              && survey->count < SURVEY_CAPACITY / 4);
    if (point->id == 0 || point->is_given)
      continue;
    if (may_wait ? point->misses > FREE_MISSES + MISSES_PER_HIT * point->hits
                 : point->misses_in_a_row > MAX_CANDIDATE_MISSES) {
      mapped -= point->is_mapped;
      *point = (SurveyPoint){ 0 };
    } else if (!point->is_mapped && share < MAPPED_RANGE_SHARE && point->hits >= MIN_HITS
               && point->misses_in_a_row == 0) {
      if (is_duplicate (survey, point))
        *point = (SurveyPoint){ 0 };
      else if (mapped < survey->max_points)
        mapped += point->is_mapped = true;
      else
        point->is_mapped = make_room (survey, estimate);
    }
  }
  for (int i = 0; i < survey->count; i++)
    if (survey->points[i].id != 0)
      survey->points[kept++] = survey->points[i];
  survey->count = kept;
}

int
survey_add_frame (Survey *survey, const SurveyPose *pose, const PelFeatures *features,
                  PelEstimate *estimate)
{
  propagate (survey, pose->time_ns);
  for (int i = 0; i < survey->count; i++)
    survey_point_expect (survey, &survey->points[i], pose, &survey->expected[i]);
  double nearest_z[PEL_MAX_FEATURES];
  pel_associate (survey->expected, survey->count, features, NULL, survey->tuning.gate_chi2,
                 survey->matches, nearest_z);
  const int visible = update_points (survey, pose, features, estimate);
  tidy (survey, estimate);
  for (int f = 0; survey->adds_points && f < features->count && survey->count < SURVEY_CAPACITY;
       f++)
    if (!features->items[f].rejected && nearest_z[f] > NOVELTY_FACTOR * survey->tuning.gate_chi2
        && survey_point_from_detection (survey, pose, &features->items[f],
                                        &survey->points[survey->count]))
      survey->points[survey->count++].id = ++survey->last_id;
  return visible;
}

int
survey_list (const Survey *survey, PelLandmark *landmarks, PelKnownPoint *known)
{
  int count = 0;
  for (int i = 0; i < survey->count && count < PEL_MAX_KNOWN_POINTS; i++) {
    const SurveyPoint *point = &survey->points[i];
    if (point->is_mapped && survey_point_describe (survey, point, &landmarks[count])) {
      known[count] = (PelKnownPoint){ landmarks[count].position_world_m,
                                      landmarks[count].covariance_m2, point->facing_world };
      count++;
    }
  }
  return count;
}
