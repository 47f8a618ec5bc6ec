#include "widgets/scene/scene.h"

#include "estimator/math/stats.h"
#include "widgets/common/ellipse.h"

#define SIGMAS 3
/* The vehicle is a symbol, of one size on the screen. */
#define AXIS_LENGTH_PX 26
#define FRUSTUM_DEPTH_PX 28
#define FRUSTUM_EDGE_STEPS 6
#define GRID_PIECES 8
/* Landmarks this many times further off than the median do not count when framing the scene. */
#define FRAMED_RANGE 1.5
/* Room kept round the path, and the most that landmarks may add, as shares of the path's size. */
#define PATH_MARGIN 0.12
#define REACH 0.45
#define LEAST_REACH_M 1.5
/* An ellipsoid fades once its outline is longer than this share of the canvas. */
#define LONG_ELLIPSOID 0.05

PelScene *
pel_scene_new (void)
{
  PelScene *scene = g_new0 (PelScene, 1);
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    pel_mesh_init (&scene->meshes[i]);
  scene->ellipsoids = g_array_new (FALSE, FALSE, sizeof (PelDisc));
  return scene;
}

void
pel_scene_free (PelScene *scene)
{
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    pel_mesh_release (&scene->meshes[i]);
  g_array_unref (scene->ellipsoids);
  g_free (scene);
}

static void
forget_history (PelScene *scene)
{
  pel_mesh_clear (&scene->meshes[PEL_MESH_PATH]);
  pel_mesh_clear (&scene->meshes[PEL_MESH_TRUTH]);
  scene->bounds = scene->path_bounds = scene->landmark_bounds = (PelBounds){ .is_set = false };
  scene->has_degraded = false;
  scene->history_cursor.next = 0;
  scene->path_strand = scene->truth_strand = scene->segment = 0;
}

static void
add_history_point (PelScene *scene, const PelHistoryPoint *point)
{
  PelMesh *path = &scene->meshes[PEL_MESH_PATH], *truth = &scene->meshes[PEL_MESH_TRUTH];
  const PelState *state = &point->state;
  if (!state->has_pose || state->segment != scene->segment) {
    pel_mesh_break (path);
    pel_mesh_break (truth);
  }
  if (!state->has_pose)
    return;
  if (state->segment != scene->segment) {
    scene->segment = state->segment;
    scene->path_strand = path->strand;
    scene->truth_strand = truth->strand;
  }

  const bool is_degraded = state->health == PEL_HEALTH_DEGRADED;
  scene->has_degraded |= is_degraded;
  pel_mesh_add (path, state->T_world_from_body.t_m,
                is_degraded ? (PelPen){ PEL_INK_TROUBLE, 1, 4 }
                            : (PelPen){ PEL_INK_ESTIMATE, 1, 2.2 });
  pel_bounds_add (&scene->path_bounds, state->T_world_from_body.t_m);
  if (point->has_truth) {
    pel_mesh_add (truth, point->T_world_from_true_body.t_m, (PelPen){ PEL_INK_TRUTH, 1, 1.2 });
    pel_bounds_add (&scene->path_bounds, point->T_world_from_true_body.t_m);
  } else {
    pel_mesh_break (truth);
  }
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
    if (range_m <= limit_m && SIGMAS * sqrt (mat3_trace (landmark->covariance_m2)) < range_m / 2)
      pel_bounds_add (&scene->landmark_bounds, landmark->position_world_m);
  }
}

/* The path comes first. Landmarks widen the picture only so far. */
static void
choose_bounds (PelScene *scene)
{
  const PelBounds *path = &scene->path_bounds, *landmarks = &scene->landmark_bounds;
  if (!path->is_set)
    return;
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

void
pel_scene_update (PelScene *scene, const PelSnapshot *snapshot)
{
  PelMesh *retired = &scene->meshes[PEL_MESH_RETIRED];
  if (snapshot == NULL) {
    forget_history (scene);
    pel_mesh_clear (retired);
    scene->retired_cursor.next = 0;
    return;
  }

  if (pel_series_cursor_rewind (&scene->history_cursor, snapshot->history))
    forget_history (scene);
  const PelHistoryPoint *point;
  while ((point = pel_series_cursor_next (&scene->history_cursor, snapshot->history)) != NULL)
    add_history_point (scene, point);

  if (pel_series_cursor_rewind (&scene->retired_cursor, snapshot->retired))
    pel_mesh_clear (retired);
  const PelLandmark *landmark;
  while ((landmark = pel_series_cursor_next (&scene->retired_cursor, snapshot->retired)) != NULL)
    pel_mesh_add (retired, landmark->position_world_m, (PelPen){ PEL_INK_RETIRED, 0.85, 3 });
  bound_landmarks (scene, snapshot);
  choose_bounds (scene);
}

void
pel_scene_set_terrain (PelScene *scene, const Vec3 *grid_m, int side)
{
  PelMesh *mesh = &scene->meshes[PEL_MESH_TERRAIN];
  pel_mesh_clear (mesh);
  for (int line = 0; line < 2 * side; line++) {
    for (int i = 0; i < side; i++)
      pel_mesh_add (mesh, grid_m[line < side ? line * side + i : i * side + line - side],
                    (PelPen){ PEL_INK_FOREGROUND, 0.22, 1 });
    pel_mesh_break (mesh);
  }
}

double
pel_scene_grid_step_m (const PelOrbit *orbit)
{
  return pow (10, ceil (log10 (orbit->distance_m / 50)));
}

/* A disc of lines along one axis on the plane z = 0, fading towards its rim. */
static void
add_grid_lines (PelMesh *mesh, const PelOrbit *orbit, int axis)
{
  const double step_m = pel_scene_grid_step_m (orbit), radius_m = 0.8 * orbit->distance_m;
  const double along_m = vec3_get (orbit->target_m, axis);
  const double across_m = vec3_get (orbit->target_m, 1 - axis);
  const double first = ceil ((across_m - radius_m) / step_m);
  const int count = (int) (2 * radius_m / step_m) + 1;
  const double cell_alpha = fmin (0.16, 0.06 + 1.5 * step_m / orbit->distance_m);

  for (int line = 0; line < count; line++) {
    const double at_m = (first + line) * step_m, offset = (at_m - across_m) / radius_m;
    const double half_chord = sqrt (fmax (0, 1 - offset * offset));
    const double alpha = fmod (first + line, 10) == 0 ? 0.26 : cell_alpha;
    for (int i = 0; i <= GRID_PIECES; i++) {
      const double s = half_chord * (2.0 * i / GRID_PIECES - 1), s_m = along_m + s * radius_m;
      const double fade = fmax (0, 1 - offset * offset - s * s);
      pel_mesh_add (mesh, axis == 0 ? (Vec3){ s_m, at_m, 0 } : (Vec3){ at_m, s_m, 0 },
                    (PelPen){ PEL_INK_FOREGROUND, alpha * fade, 1 });
    }
    pel_mesh_break (mesh);
  }
}

/* Through the lens model: a flat image plane, curving away where the view is very wide. */
static Vec3
frustum_point (const PelCamera *camera, double u, double v, double depth_m)
{
  Vec3 ray_cam;
  pel_camera_unproject (camera, u * camera->width_px - 0.5, v * camera->height_px - 0.5, &ray_cam);
  return vec3_scale (ray_cam, depth_m / fmax (ray_cam.z, 0.6));
}

static void
add_frustum (PelMesh *mesh, const PelCamera *camera, PelPose T_world_from_cam, double depth_m)
{
  static const double corners[5][2] = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 }, { 0, 0 } };
  const PelPen pen = { PEL_INK_FOREGROUND, 0.85, 1.2 };
  for (int edge = 0; edge < 4; edge++) {
    const double *from = corners[edge], *to = corners[edge + 1];
    pel_mesh_add (mesh, T_world_from_cam.t_m, pen);
    for (int i = 0; i <= FRUSTUM_EDGE_STEPS; i++) {
      const double t = (double) i / FRUSTUM_EDGE_STEPS;
      const Vec3 p_cam_m = frustum_point (camera, from[0] + t * (to[0] - from[0]),
                                          from[1] + t * (to[1] - from[1]), depth_m);
      /* The top of the image is the heavy edge. */
      const PelPen edge_pen = edge == 0 && i > 0 ? (PelPen){ PEL_INK_FOREGROUND, 1, 2.5 } : pen;
      pel_mesh_add (mesh, pel_pose_apply (T_world_from_cam, p_cam_m), edge_pen);
    }
    pel_mesh_break (mesh);
  }
}

static void
add_vehicle (PelMesh *mesh, const PelSnapshot *snapshot, double metres_per_px)
{
  const PelPose T_world_from_body = snapshot->now.state.T_world_from_body;
  const Vec3 at_m = T_world_from_body.t_m;
  const PelCalibration *calibration = &snapshot->calibration;
  /* A plumb line to the grid shows height, which perspective hides. */
  pel_mesh_add_line (mesh, at_m, (Vec3){ at_m.x, at_m.y, 0 },
                     (PelPen){ PEL_INK_FOREGROUND, 0.3, 1 });
  const PelPose T_world_from_cam = pel_pose_mul (T_world_from_body, calibration->T_body_from_cam);
  pel_mesh_add_line (mesh, at_m, T_world_from_cam.t_m, (PelPen){ PEL_INK_FOREGROUND, 0.6, 1.2 });
  if (calibration->camera.width_px > 0)
    add_frustum (mesh, &calibration->camera, T_world_from_cam, FRUSTUM_DEPTH_PX * metres_per_px);
  for (int axis = 0; axis < 3; axis++) {
    const Vec3 tip_m = vec3_add_scaled (at_m, mat3_column (T_world_from_body.R, axis),
                                        AXIS_LENGTH_PX * metres_per_px);
    pel_mesh_add_line (mesh, at_m, tip_m, (PelPen){ PEL_INK_X + axis, 1, 3 });
  }
}

static void
add_ellipsoid (PelScene *scene, PelPose T_eye_from_world, PelCanvasSize size, Vec3 centre_m,
               Mat3 covariance_m2, PelInk ink)
{
  PelEllipse outline;
  if (!pel_ellipse_from_ellipsoid (pel_pose_apply (T_eye_from_world, centre_m),
                                   mat3_sandwich (T_eye_from_world.R, covariance_m2), SIGMAS,
                                   &outline))
    return;
  const double f_px = pel_orbit_focal_px (size);
  const double length = f_px * outline.major / fmin (size.width, size.height);
  const double least_alpha = ink == PEL_INK_LANDMARK ? 0 : 0.6;
  const double alpha = fmax (least_alpha, fmin (1, LONG_ELLIPSOID / length));
  if (alpha < 0.03 || length > 100)
    return;
  const PelDisc disc = { (float) (f_px * outline.x),
                         (float) (f_px * outline.y),
                         (float) (f_px * outline.major),
                         (float) (f_px * outline.minor),
                         (float) outline.angle_rad,
                         (float) ink,
                         (float) alpha };
  g_array_append_val (scene->ellipsoids, disc);
}

void
pel_scene_compose (PelScene *scene, const PelSnapshot *snapshot, const PelOrbit *orbit,
                   PelCanvasSize size)
{
  for (int i = PEL_MESH_GRID; i < PEL_MESH_COUNT; i++)
    pel_mesh_clear (&scene->meshes[i]);
  g_array_set_size (scene->ellipsoids, 0);
  add_grid_lines (&scene->meshes[PEL_MESH_GRID], orbit, 0);
  add_grid_lines (&scene->meshes[PEL_MESH_GRID], orbit, 1);
  if (snapshot == NULL || !snapshot->now.state.has_pose)
    return;

  const PelState *state = &snapshot->now.state;
  const PelPose T_eye_from_world = pel_pose_inverse (pel_orbit_world_from_eye (orbit));
  for (int i = 0; i < state->landmark_count; i++) {
    const PelLandmark *landmark = &snapshot->landmarks[i];
    pel_mesh_add (&scene->meshes[PEL_MESH_LANDMARKS], landmark->position_world_m,
                  (PelPen){ PEL_INK_LANDMARK, 1, 6 });
    add_ellipsoid (scene, T_eye_from_world, size, landmark->position_world_m,
                   landmark->covariance_m2, PEL_INK_LANDMARK);
  }
  add_ellipsoid (scene, T_eye_from_world, size, state->T_world_from_body.t_m,
                 state->position_covariance_m2, PEL_INK_ESTIMATE);
  const double depth_m = pel_pose_apply (T_eye_from_world, state->T_world_from_body.t_m).z;
  if (depth_m > 0)
    add_vehicle (&scene->meshes[PEL_MESH_VEHICLE], snapshot, depth_m / pel_orbit_focal_px (size));
}
