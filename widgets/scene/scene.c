#include "widgets/scene/scene.h"

#include "estimator/math/stats.h"

/* The most frames, and retired landmarks, that one update reads. */
#define READ_BUDGET 4096
/* A re-run with another time offset ends a little earlier. */
#define HOLD_SLACK_NS (PEL_NS_PER_S / 4)
/* Landmarks this many times further off than the median do not count when framing the scene. */
#define FRAMED_RANGE 1.5
/* Room kept round the path, and the most that landmarks may add, as shares of the path's size. */
#define PATH_MARGIN 0.12
#define REACH 0.45
#define LEAST_REACH_M 1.5
#define TERRAIN_RELIEF 6
#define TERRAIN_FADE_CELLS 6

PelScene *
pel_scene_new (void)
{
  PelScene *scene = g_new0 (PelScene, 1);
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    pel_mesh_init (&scene->meshes[i]);
  scene->ellipsoids = g_array_new (FALSE, FALSE, sizeof (PelDisc));
  scene->strokes = g_array_new (FALSE, FALSE, sizeof (PelStroke));
  pel_path_init (&scene->path, &scene->meshes[PEL_MESH_PATH]);
  pel_path_init (&scene->truth, &scene->meshes[PEL_MESH_TRUTH]);
  pel_other_runs_init (&scene->others, &scene->meshes[PEL_MESH_OTHER_RUN]);
  scene->layers = ~0U;
  scene->hold_until_ns = scene->read_ns = INT64_MIN;
  scene->selection = PEL_ALL_TIME;
  return scene;
}

void
pel_scene_free (PelScene *scene)
{
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    pel_mesh_release (&scene->meshes[i]);
  g_array_unref (scene->ellipsoids);
  g_array_unref (scene->strokes);
  pel_path_release (&scene->path);
  pel_path_release (&scene->truth);
  pel_other_runs_release (&scene->others);
  g_free (scene->trail);
  g_free (scene);
}

/* A history of the same source keeps the framing. */
static void
forget_history (PelScene *scene, bool is_same_source)
{
  if (!scene->is_holding)
    scene->hold_until_ns = scene->read_ns;
  scene->is_holding = is_same_source && scene->bounds.is_set;
  if (!scene->is_holding)
    scene->bounds = scene->landmark_bounds = (PelBounds){ .is_set = false };
  scene->path_bounds = (PelBounds){ .is_set = false };
  pel_path_clear (&scene->path);
  pel_path_clear (&scene->truth);
  scene->has_degraded = false;
  scene->history_cursor.next = 0;
  scene->read_ns = INT64_MIN;
}

static void
add_history_point (PelScene *scene, const PelHistoryPoint *point)
{
  const PelState *state = &point->state;
  const Vec3 *truth_m = point->has_truth ? &point->T_world_from_true_body.t_m : NULL;
  const bool is_degraded = state->health == PEL_HEALTH_DEGRADED;
  /* An earlier segment may have run away, and has another frame in any case. */
  if (state->has_pose && state->segment != scene->path.segment)
    scene->path_bounds = scene->landmark_bounds = (PelBounds){ .is_set = false };
  pel_path_add (&scene->path, state, &state->T_world_from_body.t_m,
                is_degraded ? (PelPen){ PEL_INK_TROUBLE, 1, 4 }
                            : (PelPen){ PEL_INK_ESTIMATE, 1, 2.2 });
  pel_path_add (&scene->truth, state, truth_m, (PelPen){ PEL_INK_TRUTH, 1, 1.2 });
  scene->read_ns = state->time_ns;
  if (!state->has_pose)
    return;
  scene->has_degraded |= is_degraded;
  pel_bounds_add (&scene->path_bounds, state->T_world_from_body.t_m);
  if (truth_m != NULL)
    pel_bounds_add (&scene->path_bounds, *truth_m);
}

/* Only near and well-placed landmarks count, or one on the horizon would shrink all the rest. */
static void
bound_landmarks (PelScene *scene, const PelSnapshot *snapshot)
{
  const PelState *state = &snapshot->now.state;
  const int count = state->has_pose ? MIN (state->landmark_count, PEL_MAX_LANDMARKS) : 0;
  if (count <= 0)
    return;
  double ranges_m[PEL_MAX_LANDMARKS];
  for (int i = 0; i < count; i++)
    ranges_m[i] = fmin (G_MAXFLOAT, vec3_distance (snapshot->landmarks[i].position_world_m,
                                                   state->T_world_from_body.t_m));
  const double limit_m = FRAMED_RANGE * pel_quantile (ranges_m, (size_t) count, 0.5);
  for (int i = 0; i < count; i++) {
    const PelLandmark *landmark = &snapshot->landmarks[i];
    const double range_m = vec3_distance (landmark->position_world_m, state->T_world_from_body.t_m);
    if (range_m <= limit_m
        && PEL_SCENE_SIGMAS * sqrt (mat3_trace (landmark->covariance_m2)) < range_m / 2)
      pel_bounds_add (&scene->landmark_bounds, landmark->position_world_m);
  }
}

/* The path comes first. Landmarks widen the picture only so far. */
static void
choose_bounds (PelScene *scene)
{
  const PelBounds *path = &scene->path_bounds, *landmarks = &scene->landmark_bounds;
  if (!path->is_set || pel_scene_is_rerunning (scene))
    return;
  if (scene->is_holding) {
    pel_bounds_add (&scene->bounds, path->low_m);
    pel_bounds_add (&scene->bounds, path->high_m);
    return;
  }
  scene->bounds = (PelBounds){ true, vec3_lerp (path->low_m, path->high_m, -PATH_MARGIN),
                               vec3_lerp (path->high_m, path->low_m, -PATH_MARGIN) };
  if (!landmarks->is_set)
    return;
  const double reach_m = fmax (LEAST_REACH_M, REACH * vec3_distance (path->low_m, path->high_m));
  const Vec3 pad_m = { reach_m, reach_m, reach_m / 2 };
  PelBounds limit = { true, vec3_sub (path->low_m, pad_m), vec3_add (path->high_m, pad_m) };
  limit.low_m.z = fmin (limit.low_m.z, 0); /* a target on the floor is always in the picture */
  pel_bounds_add (&scene->bounds, pel_bounds_clamp (&limit, landmarks->low_m));
  pel_bounds_add (&scene->bounds, pel_bounds_clamp (&limit, landmarks->high_m));
}

static void
read_history (PelScene *scene, const PelSnapshot *snapshot, int *budget)
{
  PelSeriesCursor *cursor = &scene->history_cursor;
  if (pel_series_cursor_rewind (cursor, snapshot->history))
    forget_history (scene, snapshot->start_ns == scene->start_ns);
  scene->start_ns = snapshot->start_ns;
  const PelHistoryPoint *point;
  for (; *budget > 0 && (point = pel_series_cursor_next (cursor, snapshot->history)) != NULL;
       (*budget)--)
    add_history_point (scene, point);
  if (scene->read_ns + HOLD_SLACK_NS >= scene->hold_until_ns)
    scene->is_holding = false;
}

/* Looking back may show a shorter view of the same series, which needs no new mesh. Returns whether
 * more is left. */
static bool
read_retired (PelScene *scene, const PelSeries *retired)
{
  PelMesh *mesh = &scene->meshes[PEL_MESH_RETIRED];
  PelSeriesCursor *cursor = &scene->retired_cursor;
  if (cursor->generation != pel_series_generation (retired)
      && pel_series_cursor_rewind (cursor, retired))
    pel_mesh_clear (mesh);
  const PelLandmark *landmark;
  for (int i = 0; i < READ_BUDGET && (landmark = pel_series_cursor_next (cursor, retired)) != NULL;
       i++)
    pel_mesh_add (mesh, landmark->position_world_m, (PelPen){ PEL_INK_RETIRED, 0.85, 3 });
  scene->retired_count = (guint) MIN (mesh->vertices->len, pel_series_count (retired));
  return cursor->next < pel_series_count (retired);
}

bool
pel_scene_update (PelScene *scene, const PelSnapshot *snapshot)
{
  int budget = READ_BUDGET;
  bool has_more = false;
  if (snapshot == NULL) {
    forget_history (scene, false);
    pel_mesh_clear (&scene->meshes[PEL_MESH_RETIRED]);
    scene->retired_cursor.next = scene->retired_count = 0;
  } else {
    read_history (scene, snapshot, &budget);
    has_more = read_retired (scene, snapshot->retired);
    if (!scene->is_holding)
      bound_landmarks (scene, snapshot);
    choose_bounds (scene);
  }
  pel_other_runs_read (&scene->others, snapshot != NULL ? snapshot->history : NULL, &budget);
  return has_more || budget <= 0;
}

bool
pel_scene_is_rerunning (const PelScene *scene)
{
  return scene->is_holding && pel_other_runs_have_ghost (&scene->others);
}

/* Denser on slopes that face away from a light in the north-west, and fading towards the rim. */
static double
terrain_alpha (const Vec3 *grid_m, int side, int row, int column)
{
  const int rim = MIN (MIN (row, column), side - 1 - MAX (row, column));
  if (rim == 0)
    return 0;
  const Vec3 *at_m = &grid_m[row * side + column];
  const Vec3 diagonal_m = vec3_sub (at_m[side - 1], at_m[1 - side]);
  const double slope = diagonal_m.z / hypot (diagonal_m.x, diagonal_m.y);
  const double shade = isfinite (slope) ? tanh (TERRAIN_RELIEF * slope) : 0;
  return (0.3 + 0.2 * shade) * fmin (1, (double) rim / TERRAIN_FADE_CELLS);
}

void
pel_scene_set_terrain (PelScene *scene, const Vec3 *grid_m, int side)
{
  PelMesh *mesh = &scene->meshes[PEL_MESH_TERRAIN];
  pel_mesh_clear (mesh);
  scene->terrain_step_m =
      side > 1 ? hypot (grid_m[1].x - grid_m[0].x, grid_m[1].y - grid_m[0].y) : 0;
  for (int line = 0; line < 2 * side; line++) {
    for (int i = 0; i < side; i++) {
      const int row = line < side ? line : i, column = line < side ? i : line - side;
      pel_mesh_add (mesh, grid_m[row * side + column],
                    (PelPen){ PEL_INK_CORNER, terrain_alpha (grid_m, side, row, column), 1 });
    }
    pel_mesh_break (mesh);
  }
}
