#include "estimator/vision/prediction.h"

#include "estimator/math/stats.h"

#define NEIGHBOURS 3
#define NEIGHBOUR_LEVEL 2
/* The share of a newly measured strain that enters a track's running mean. */
#define STRAIN_GAIN 0.3F
/* The gyro is set aside while its predictions miss by this much more, in a running mean. */
#define MAX_PENALTY_PX 1.0F
#define PENALTY_GAIN 0.2F
/* The miss that a search from level 1 safely covers. Each further level doubles it. */
#define REACH_PX 4.0
/* The past says little about longer intervals than this. */
#define MAX_INTERVAL_S 0.5
#define MIN_INTERVAL_S 1e-4

/* The motion of a pixel and its surroundings when the camera only turns. */
static bool
turn (const PelCamera *camera, Mat3 R, Vec3 ray, PelWarp *turned)
{
  double uv_px[2];
  Vec3 before[2], after[2];
  Mat3 dray_duv;
  if (!pel_camera_project (camera, ray, uv_px, before, NULL)
      || !pel_camera_project (camera, mat3_apply (R, ray), uv_px, after, NULL)
      || !mat3_invert (mat3_transpose (mat3_from_columns (before[0], before[1], ray)), &dray_duv))
    return false;
  const Vec3 along_u = mat3_apply (R, mat3_column (dray_duv, 0));
  const Vec3 along_v = mat3_apply (R, mat3_column (dray_duv, 1));
  *turned = (PelWarp){
    { (float) uv_px[0], (float) uv_px[1] },
    { (float) vec3_dot (after[0], along_u), (float) vec3_dot (after[0], along_v),
      (float) vec3_dot (after[1], along_u), (float) vec3_dot (after[1], along_v) },
  };
  return true;
}

static bool
unproject (const PelPredictor *predictor, Vec2 position_px, Vec3 *ray)
{
  return pel_camera_unproject (&predictor->camera, position_px.x, position_px.y, ray);
}

static bool
is_same_camera (const PelCamera *a, const PelCamera *b)
{
  bool same = a->lens == b->lens && a->fx_px == b->fx_px && a->fy_px == b->fy_px
              && a->cx_px == b->cx_px && a->cy_px == b->cy_px;
  for (int i = 0; i < PEL_DISTORTION_COUNT; i++)
    same = same && a->distortion[i] == b->distortion[i];
  return same;
}

void
pel_predictor_begin (PelPredictor *predictor, const PelCamera *camera, double interval_s,
                     const Mat3 *R_current_from_previous, PelTrackMotion *motions, int count)
{
  predictor->camera_changed = !is_same_camera (camera, &predictor->camera);
  predictor->camera = *camera;
  predictor->interval_s = (float) CLAMP (interval_s, MIN_INTERVAL_S, MAX_INTERVAL_S);
  predictor->had_rotation = predictor->has_rotation;
  predictor->has_rotation = R_current_from_previous != NULL;
  predictor->uses_gyro = predictor->has_rotation && predictor->gyro_penalty_px < MAX_PENALTY_PX;
  for (PelTrackMotion *motion = motions; motion < motions + count; motion++) {
    if (predictor->camera_changed || !motion->has_rays)
      motion->has_rays = unproject (predictor, motion->position_px, &motion->rays.after);
    motion->rays.before = motion->rays.after;
    motion->previous_px = motion->position_px;
    motion->found = false;
    if (!predictor->had_rotation)
      motion->flow_beyond_gyro = (PelFlow){ 0 };
    if (R_current_from_previous == NULL || !motion->has_rays
        || !turn (camera, *R_current_from_previous, motion->rays.before, &motion->turned))
      motion->turned = (PelWarp){ motion->position_px, MAT2_IDENTITY };
  }
}

/* Where `motion` goes if it has the flow of `flows`: itself or a neighbour. */
static PelWarp
extrapolate (const PelPredictor *predictor, const PelTrackMotion *motion, bool with_gyro,
             const PelTrackMotion *flows)
{
  const PelWarp start =
      with_gyro ? motion->turned : (PelWarp){ motion->previous_px, MAT2_IDENTITY };
  const PelFlow flow = with_gyro ? flows->flow_beyond_gyro : flows->flow;
  return (PelWarp){
    vec2_add (start.centre_px, vec2_scale (flow.velocity_pxps, predictor->interval_s)),
    mat2_add_scaled (start.shape, flow.strain_per_s, predictor->interval_s),
  };
}

PelGuess
pel_predictor_guess (const PelPredictor *predictor, const PelTrackMotion *motion)
{
  const PelWarp warp = extrapolate (predictor, motion, predictor->uses_gyro, motion);
  const int level = predictor->level > 0 ? predictor->level + !motion->has_history : PEL_MAX_LEVELS;
  return (PelGuess){ warp.centre_px, warp.shape, level };
}

PelGuess
pel_predictor_guess_afresh (const PelPredictor *predictor, const PelTrackMotion *motion)
{
  return (PelGuess){ motion->previous_px, MAT2_IDENTITY, PEL_MAX_LEVELS };
}

/* Of the found tracks nearest to a point, the one whose flow is most like the others'. */
static const PelTrackMotion *
typical_neighbour (const PelTrackMotion *motions, int count, Vec2 point_px, bool in_previous)
{
  const PelTrackMotion *nearest[NEIGHBOURS + 1] = { NULL };
  float distances[NEIGHBOURS + 1];
  int size = 0;
  for (const PelTrackMotion *other = motions; other < motions + count; other++) {
    if (!other->found)
      continue;
    const float distance = vec2_norm_squared (
        vec2_sub (in_previous ? other->previous_px : other->position_px, point_px));
    int i = size;
    for (; i > 0 && distances[i - 1] > distance; i--) {
      nearest[i] = nearest[i - 1];
      distances[i] = distances[i - 1];
    }
    nearest[i] = other;
    distances[i] = distance;
    size += size < NEIGHBOURS;
  }
  const PelTrackMotion *best = nearest[0];
  float least = INFINITY;
  for (int i = 0; i < size; i++) {
    float spread = 0;
    for (int j = 0; j < size; j++)
      spread += vec2_distance (nearest[i]->flow.velocity_pxps, nearest[j]->flow.velocity_pxps);
    if (spread < least) {
      least = spread;
      best = nearest[i];
    }
  }
  return best;
}

bool
pel_predictor_guess_from_neighbours (const PelPredictor *predictor, const PelTrackMotion *motions,
                                     int count, int index, PelGuess *guess)
{
  const PelTrackMotion *motion = &motions[index];
  const PelTrackMotion *neighbour = typical_neighbour (motions, count, motion->previous_px, true);
  if (neighbour == NULL)
    return false;
  const PelWarp warp = extrapolate (predictor, motion, predictor->uses_gyro, neighbour);
  *guess = (PelGuess){ warp.centre_px, warp.shape, NEIGHBOUR_LEVEL };
  return true;
}

static void
update_flow (PelFlow *flow, PelWarp start, PelWarp end, float interval_s, float strain_gain)
{
  const Mat2 expected = mat2_add_scaled (start.shape, flow->strain_per_s, interval_s);
  flow->velocity_pxps = vec2_scale (vec2_sub (end.centre_px, start.centre_px), 1 / interval_s);
  flow->strain_per_s = mat2_add_scaled (
      flow->strain_per_s, mat2_add_scaled (end.shape, expected, -1), strain_gain / interval_s);
}

void
pel_predictor_observe (const PelPredictor *predictor, PelTrackMotion *motion, Vec2 position_px,
                       Mat2 deformation)
{
  const PelWarp unmoved = { motion->previous_px, MAT2_IDENTITY };
  const PelWarp moved = { position_px, deformation };
  motion->miss_px =
      vec2_distance (extrapolate (predictor, motion, false, motion).centre_px, position_px);
  motion->miss_with_gyro_px =
      vec2_distance (extrapolate (predictor, motion, true, motion).centre_px, position_px);
  update_flow (&motion->flow, unmoved, moved, predictor->interval_s, STRAIN_GAIN);
  update_flow (&motion->flow_beyond_gyro, motion->turned, moved, predictor->interval_s,
               STRAIN_GAIN);
  motion->position_px = position_px;
  motion->found = motion->has_history = true;
  motion->has_rays = motion->has_rays && unproject (predictor, position_px, &motion->rays.after);
}

void
pel_predictor_end (PelPredictor *predictor, const PelTrackMotion *motions, int count)
{
  double misses_px[PEL_MAX_FEATURES];
  float penalty_px = 0;
  int found = 0;
  for (const PelTrackMotion *motion = motions; motion < motions + count; motion++)
    if (motion->found) {
      misses_px[found++] = predictor->uses_gyro ? motion->miss_with_gyro_px : motion->miss_px;
      penalty_px += motion->miss_with_gyro_px - motion->miss_px;
    }
  if (found > 0 && predictor->has_rotation)
    predictor->gyro_penalty_px +=
        PENALTY_GAIN * (penalty_px / (float) found - predictor->gyro_penalty_px);
  predictor->level = 0;
  if (found > count / 2) {
    const double miss_px = pel_quantile (misses_px, (size_t) found, 0.9);
    predictor->level = 1 + (int) ceil (log2 (fmax (miss_px / REACH_PX, 1)));
  }
}

void
pel_predictor_start_track (const PelPredictor *predictor, PelTrackMotion *motions, int count,
                           Vec2 position_px)
{
  const PelTrackMotion *neighbour = typical_neighbour (motions, count, position_px, false);
  motions[count] = (PelTrackMotion){ .position_px = position_px };
  if (neighbour != NULL) {
    motions[count].flow = neighbour->flow;
    motions[count].flow_beyond_gyro = neighbour->flow_beyond_gyro;
  }
}
