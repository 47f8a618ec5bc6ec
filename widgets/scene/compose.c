/* The part of the scene that is made anew for each picture. */
#include "widgets/common/ellipse.h"
#include "widgets/scene/scene.h"

/* The vehicle is a symbol, of one size on the screen. */
#define AXIS_LENGTH_PX 26
#define FRUSTUM_DEPTH_PX 28
#define FRUSTUM_EDGE_STEPS 6
#define GRID_PIECES 8
/* An ellipsoid fades once its outline is longer than this share of the canvas. */
#define LONG_ELLIPSOID 0.05
/* The strengths of what is not the present. */
#define OLD_SEGMENT 0.35
#define FUTURE 0.4
#define GHOST 0.65
#define MAX_RAYS 16
/* The length of a ray with no landmark to end at, as a share of the eye's distance. */
#define OPEN_RAY 0.2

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
                                   mat3_sandwich (T_eye_from_world.R, covariance_m2),
                                   PEL_SCENE_SIGMAS, &outline))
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

PelSceneLayer
pel_scene_overlay_layer (const PelOverlay *overlay)
{
  const int pin = (int) overlay->ink - PEL_INK_PIN;
  return overlay->is_ghost ? PEL_SCENE_GHOST : PEL_SCENE_PIN + MAX (pin, 0);
}

static PelStroke
plain_stroke (const PelScene *scene, const PelPath *path, int64_t now_ns)
{
  return (PelStroke){ .mesh = (PelMeshId) (path->mesh - scene->meshes),
                      .focus = pel_path_vertex_at (path, now_ns),
                      .T_world_from_mesh.R = mat3_identity (),
                      .strength = 1 };
}

static void
add_stroke (PelScene *scene, PelStroke stroke, guint first, guint last, double strength)
{
  stroke.first = first;
  stroke.last = last;
  stroke.strength *= strength;
  if (last > first)
    g_array_append_val (scene->strokes, stroke);
}

/* Full from the last restart up to the stroke's focus; pale before, and `future` after. */
static void
add_path (PelScene *scene, const PelPath *path, PelStroke stroke, double future)
{
  const guint start = pel_path_segment_start (path, stroke.focus);
  add_stroke (scene, stroke, 0, start, OLD_SEGMENT);
  add_stroke (scene, stroke, stroke.focus, pel_path_vertex_at (path, INT64_MAX), future);
  add_stroke (scene, stroke, start, stroke.focus, 1);
}

/* With a rim, which sets it off from the lines. */
static void
add_dot (PelScene *scene, Vec3 at_m, PelInk ink, double size_px)
{
  pel_mesh_add (&scene->meshes[PEL_MESH_DOTS], at_m,
                (PelPen){ PEL_INK_BACKGROUND, 1, size_px + 3 });
  pel_mesh_add (&scene->meshes[PEL_MESH_DOTS], at_m, (PelPen){ ink, 1, size_px });
}

static void
add_other_runs (PelScene *scene, int64_t now_ns, bool is_ghost)
{
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++) {
    const PelOtherRun *run = &scene->others.runs[i];
    if (run->overlay == NULL || run->overlay->is_ghost != is_ghost
        || !pel_scene_shows (scene, pel_scene_overlay_layer (run->overlay)))
      continue;
    PelStroke stroke = plain_stroke (scene, &run->path, now_ns);
    stroke.T_world_from_mesh = run->T_world_from_other;
    stroke.pen = (PelPen){ is_ghost ? PEL_INK_RETIRED : run->overlay->ink, 1, 1.8 };
    stroke.strength = is_ghost ? GHOST : 1;
    add_path (scene, &run->path, stroke, is_ghost ? 1 : FUTURE);
    Vec3 at_m;
    if (pel_other_run_position (run, now_ns, &at_m))
      add_dot (scene, at_m, stroke.pen.ink, is_ghost ? 6 : 8);
  }
}

static void
add_paths (PelScene *scene, int64_t now_ns)
{
  const PelStroke own = plain_stroke (scene, &scene->path, now_ns);
  if (!pel_interval_is_whole (scene->selection)) {
    PelStroke halo = own;
    halo.pen = (PelPen){ PEL_INK_ESTIMATE, 1, 10 };
    add_stroke (scene, halo, pel_path_vertex_at (&scene->path, scene->selection.from_ns),
                pel_path_vertex_at (&scene->path, scene->selection.to_ns), 0.2);
  }
  add_other_runs (scene, now_ns, true);
  if (pel_scene_shows (scene, PEL_SCENE_TRUTH))
    add_path (scene, &scene->truth, plain_stroke (scene, &scene->truth, now_ns), FUTURE);
  add_other_runs (scene, now_ns, false);
  add_path (scene, &scene->path, own, FUTURE);
}

/* From some of the cameras that saw the inspected corner: to its landmark, or else as measured. */
static void
add_rays (PelScene *scene, const PelCamera *camera, double open_length_m)
{
  const PelTrail *trail = scene->trail;
  const int count = MIN (trail->count, MAX_RAYS);
  for (int i = 0; i < count; i++) {
    const PelTrailPoint *point =
        &trail->points[(int64_t) i * (trail->count - 1) / MAX (count - 1, 1)];
    if (!point->has_pose)
      continue;
    Vec3 end_m = trail->landmark.position_world_m;
    if (!trail->has_landmark) {
      Vec3 ray_cam;
      pel_camera_unproject (camera, point->feature.u_px, point->feature.v_px, &ray_cam);
      end_m = pel_pose_apply (point->T_world_from_cam, vec3_scale (ray_cam, open_length_m));
    }
    pel_mesh_add_line (&scene->meshes[PEL_MESH_RAYS], point->T_world_from_cam.t_m, end_m,
                       (PelPen){ PEL_INK_FOREGROUND, 0.3, 1 });
  }
}

static void
add_trail (PelScene *scene, const PelSnapshot *snapshot, const PelOrbit *orbit, PelCanvasSize size)
{
  const PelLandmark *landmark = &scene->trail->landmark;
  add_rays (scene, &snapshot->calibration.camera, OPEN_RAY * orbit->distance_m);
  if (!scene->trail->has_landmark)
    return;
  add_ellipsoid (scene, pel_pose_inverse (pel_orbit_world_from_eye (orbit)), size,
                 landmark->position_world_m, landmark->covariance_m2, PEL_INK_FOREGROUND);
  add_dot (scene, landmark->position_world_m, PEL_INK_FOREGROUND, 7);
}

void
pel_scene_compose (PelScene *scene, const PelSnapshot *snapshot, const PelOrbit *orbit,
                   PelCanvasSize size)
{
  for (int i = PEL_MESH_GRID; i < PEL_MESH_COUNT; i++)
    pel_mesh_clear (&scene->meshes[i]);
  g_array_set_size (scene->ellipsoids, 0);
  g_array_set_size (scene->strokes, 0);
  add_paths (scene, snapshot != NULL ? snapshot->now.state.time_ns : INT64_MAX / 2);
  if (snapshot != NULL && scene->trail != NULL)
    add_trail (scene, snapshot, orbit, size);
  add_grid_lines (&scene->meshes[PEL_MESH_GRID], orbit, 0);
  add_grid_lines (&scene->meshes[PEL_MESH_GRID], orbit, 1);
  if (snapshot == NULL || !snapshot->now.state.has_pose)
    return;

  const PelState *state = &snapshot->now.state;
  const PelPose T_eye_from_world = pel_pose_inverse (pel_orbit_world_from_eye (orbit));
  const bool has_ellipsoids = pel_scene_shows (scene, PEL_SCENE_ELLIPSOIDS);
  for (int i = 0; i < state->landmark_count; i++) {
    const PelLandmark *landmark = &snapshot->landmarks[i];
    pel_mesh_add (&scene->meshes[PEL_MESH_LANDMARKS], landmark->position_world_m,
                  (PelPen){ PEL_INK_LANDMARK, 1, 6 });
    if (has_ellipsoids)
      add_ellipsoid (scene, T_eye_from_world, size, landmark->position_world_m,
                     landmark->covariance_m2, PEL_INK_LANDMARK);
  }
  if (has_ellipsoids)
    add_ellipsoid (scene, T_eye_from_world, size, state->T_world_from_body.t_m,
                   state->position_covariance_m2, PEL_INK_ESTIMATE);
  const double depth_m = pel_pose_apply (T_eye_from_world, state->T_world_from_body.t_m).z;
  if (depth_m > 0)
    add_vehicle (&scene->meshes[PEL_MESH_VEHICLE], snapshot, depth_m / pel_orbit_focal_px (size));
}
