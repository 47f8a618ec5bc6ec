#include "tests/support/support.h"
#include "tests/widgets/flight.h"
#include "widgets/scene/picking.h"
#include "widgets/scene/scene.h"

static const PelCanvasSize canvas = { 600, 400 };

/* As the shaders do it: pixels from the canvas's centre with y down, then depth. */
static Vec3
project (const PelOrbit *orbit, Vec3 p_m)
{
  graphene_matrix_t matrix;
  graphene_vec4_t clip;
  pel_orbit_clip_from_world (orbit, canvas, &matrix);
  graphene_vec4_init (&clip, (float) p_m.x, (float) p_m.y, (float) p_m.z, 1);
  graphene_matrix_transform_vec4 (&matrix, &clip, &clip);
  const double w = graphene_vec4_get_w (&clip);
  return (Vec3){ graphene_vec4_get_x (&clip) / w * canvas.width / 2,
                 -graphene_vec4_get_y (&clip) / w * canvas.height / 2, w };
}

static Vec3
vertex_at (const PelMesh *mesh, guint index)
{
  const float *p = g_array_index (mesh->vertices, PelVertex, index).position_m;
  return (Vec3){ p[0], p[1], p[2] };
}

static void
test_pan_and_zoom_track_the_pointer (void)
{
  PelOrbit orbit = pel_orbit_default ();
  const Vec3 point_m = orbit.target_m;
  pel_orbit_pan (&orbit, canvas, 70, -40);
  assert_vec3_near (project (&orbit, point_m), ((Vec3){ 70, -40, orbit.distance_m }), 1e-2);
  pel_orbit_zoom (&orbit, canvas, 4, 370, 160);
  assert_vec3_near (project (&orbit, point_m),
                    ((Vec3){ 70, -40, pel_orbit_default ().distance_m / 4 }), 1e-2);
}

static void
test_top_view_is_a_map (void)
{
  PelOrbit orbit = { .distance_m = 10, .heading_rad = M_PI_2 };
  pel_orbit_turn (&orbit, 0, 1e4);
  const double px_per_m = 1 / pel_orbit_metres_per_px (&orbit, canvas);
  assert_vec3_near (project (&orbit, (Vec3){ 1, 2, 0 }), ((Vec3){ px_per_m, -2 * px_per_m, 10 }),
                    1e-2);
}

static void
test_blend_goes_the_short_way (void)
{
  const PelOrbit a = { { 0, 0, 0 }, 1, 3, 0 }, b = { { 99, 0, 0 }, 100, -3, 1 };
  const PelOrbit half = pel_orbit_blend (&a, &b, 0.5);
  g_assert_cmpfloat_with_epsilon (half.distance_m, 10, 1e-9);
  g_assert_cmpfloat_with_epsilon (half.heading_rad, M_PI, 1e-9);
  assert_vec3_near (pel_orbit_blend (&a, &b, 1).target_m, b.target_m, 1e-9);
}

static void
test_fit_shows_any_scale (void)
{
  for (int power = -1; power <= 4; power++) {
    g_autoptr (Flight) flight = flight_new (1000);
    flight->radius_m = pow (10, power);
    flight_advance (flight, 450, PEL_HEALTH_TRACKING);
    g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
    snapshot->landmarks[0].position_world_m.x = 1e3 * flight->radius_m; /* on the horizon */
    g_autoptr (PelScene) scene = pel_scene_new ();
    pel_scene_update (scene, snapshot);
    PelOrbit orbit = pel_orbit_default ();
    pel_orbit_fit (&orbit, canvas, &scene->bounds);

    double reach = 0;
    for (guint i = 0; i < 450; i++) {
      const Vec3 p = project (&orbit, vertex_at (&scene->meshes[PEL_MESH_PATH], i));
      reach = fmax (reach, 2 * fmax (fabs (p.x) / canvas.width, fabs (p.y) / canvas.height));
    }
    g_assert_cmpfloat (reach, <, 1);
    g_assert_cmpfloat (reach, >, 0.4);
    const double cell_px =
        pel_scene_grid_step_m (&orbit) / pel_orbit_metres_per_px (&orbit, canvas);
    g_assert_true (cell_px > 10 && cell_px < 150);
  }
}

static void
update (PelScene *scene, Flight *flight)
{
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  pel_scene_update (scene, snapshot);
}

static void
test_path_shows_health (void)
{
  g_autoptr (Flight) flight = flight_new (1000);
  g_autoptr (PelScene) scene = pel_scene_new ();
  flight_advance (flight, 5, PEL_HEALTH_STARTING);
  flight_advance (flight, 10, PEL_HEALTH_TRACKING);
  flight_advance (flight, 10, PEL_HEALTH_DEGRADED);
  flight->segment++;
  flight_advance (flight, 5, PEL_HEALTH_LOST);
  flight_advance (flight, 10, PEL_HEALTH_TRACKING);
  update (scene, flight);

  const GArray *path = scene->meshes[PEL_MESH_PATH].vertices;
  const PelVertex *v = (void *) path->data;
  g_assert_cmpuint (path->len, ==, 30);
  g_assert_true (v[0].strand == v[19].strand && v[19].strand != v[20].strand);
  g_assert_true (v[9].ink == PEL_INK_ESTIMATE && v[10].ink == PEL_INK_TROUBLE);
  g_assert_cmpuint (pel_path_segment_start (&scene->path, 29), ==, 20);
  g_assert_cmpuint (pel_path_segment_start (&scene->path, 19), ==, 0);
}

static void
test_meshes_grow_until_the_series_is_thinned (void)
{
  g_autoptr (Flight) flight = flight_new (256);
  g_autoptr (PelScene) scene = pel_scene_new ();
  const PelMesh *path = &scene->meshes[PEL_MESH_PATH];
  flight_advance (flight, 20, PEL_HEALTH_TRACKING);
  update (scene, flight);
  const unsigned epoch = path->epoch;
  flight_advance (flight, 20, PEL_HEALTH_TRACKING);
  update (scene, flight);
  g_assert_cmpuint (path->epoch, ==, epoch);
  g_assert_cmpuint (path->vertices->len, ==, 40);

  flight_advance (flight, 1000, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  pel_scene_update (scene, snapshot);
  g_assert_cmpuint (path->epoch, !=, epoch);
  g_assert_cmpuint (path->vertices->len, ==, pel_series_count (snapshot->history));
  pel_scene_update (scene, NULL);
  g_assert_cmpuint (scene->meshes[PEL_MESH_RETIRED].vertices->len, ==, 0);
  pel_scene_update (scene, snapshot);
  g_assert_cmpuint (scene->meshes[PEL_MESH_RETIRED].vertices->len, ==,
                    pel_series_count (snapshot->retired));
}

static void
test_ellipsoids_sit_on_their_landmarks (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  flight_advance (flight, 1, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  snapshot->landmarks[0].covariance_m2 = mat3_diagonal (1e-4, 1e-4, 1e-4);
  snapshot->landmarks[1].covariance_m2 = mat3_diagonal (0.5, 1e-4, 1e-4);
  g_autoptr (PelScene) scene = pel_scene_new ();
  const PelOrbit orbit = pel_orbit_default ();
  pel_scene_compose (scene, snapshot, &orbit, canvas);

  const PelDisc *discs = (void *) scene->ellipsoids->data;
  const Vec3 p = project (&orbit, snapshot->landmarks[0].position_world_m);
  g_assert_cmpuint (scene->ellipsoids->len, ==, FLIGHT_LANDMARKS + 1);
  assert_vec3_near (p, ((Vec3){ discs[0].x, discs[0].y, p.z }), 0.1);
  g_assert_cmpfloat_with_epsilon (discs[0].minor, 0.03 * pel_orbit_focal_px (canvas) / p.z, 0.01);
  g_assert_cmpfloat (discs[0].alpha, ==, 1);
  g_assert_cmpfloat (discs[1].alpha, <, 0.3);
}

static void
test_frustum_has_the_lens_and_mounting (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  flight_advance (flight, 30, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  snapshot->calibration.T_body_from_cam.t_m = (Vec3){ 0.1, 0.2, 0 };
  g_autoptr (PelScene) scene = pel_scene_new ();
  const PelOrbit orbit = pel_orbit_default ();
  pel_scene_compose (scene, snapshot, &orbit, canvas);

  const PelPose T_world_from_cam =
      pel_pose_mul (snapshot->now.state.T_world_from_body, snapshot->calibration.T_body_from_cam);
  const PelMesh *mesh = &scene->meshes[PEL_MESH_VEHICLE];
  int on_border = 0;
  for (guint i = 0; i < mesh->vertices->len; i++) {
    const Vec3 p = pel_pose_apply_inverse (T_world_from_cam, vertex_at (mesh, i));
    on_border += fabs (fmax (fabs (p.x) / tan (0.65), fabs (p.y) / tan (0.5)) / p.z - 1) < 1e-4;
  }
  g_assert_cmpint (on_border, >=, 24);
}

static PelSnapshot *
fly (int frames, double radius_m, double yaw_rad)
{
  g_autoptr (Flight) flight = flight_new (100000);
  flight->radius_m = radius_m;
  flight->yaw_rad = yaw_rad;
  flight_advance (flight, frames, PEL_HEALTH_TRACKING);
  return flight_snapshot (flight);
}

/* The stroke of a mesh that begins at a vertex; it must exist. */
static PelStroke
stroke_of (const PelScene *scene, PelMeshId mesh, guint first)
{
  for (guint i = 0; i < scene->strokes->len; i++) {
    const PelStroke stroke = g_array_index (scene->strokes, PelStroke, i);
    if (stroke.mesh == mesh && stroke.first == first)
      return stroke;
  }
  g_assert_not_reached ();
}

static void
test_looking_back_at_a_range (void)
{
  g_autoptr (PelSnapshot) snapshot = fly (100, 2, 0);
  snapshot->now = *pel_history_at (snapshot->history, 40);
  g_autoptr (PelScene) scene = pel_scene_new ();
  const PelOrbit orbit = pel_orbit_default ();
  scene->selection = (PelInterval){ 10LL * FLIGHT_FRAME_NS, 60LL * FLIGHT_FRAME_NS };
  pel_scene_update (scene, snapshot);
  pel_scene_compose (scene, snapshot, &orbit, canvas);

  const PelStroke past = stroke_of (scene, PEL_MESH_PATH, 0);
  const PelStroke future = stroke_of (scene, PEL_MESH_PATH, 40);
  const PelStroke range = stroke_of (scene, PEL_MESH_PATH, 10);
  g_assert_true (past.last == 40 && past.strength == 1);
  g_assert_true (future.last == 99 && future.strength < 0.5);
  g_assert_true (range.last == 60 && range.pen.size_px > 5);
  assert_vec3_near (vertex_at (&scene->meshes[PEL_MESH_VEHICLE], 0),
                    snapshot->now.state.T_world_from_body.t_m, 1e-6);
}

static void
test_other_runs_are_aligned_and_kept (void)
{
  g_autoptr (PelSnapshot) present = fly (100, 2, 0), turned = fly (200, 2, 1),
                          ghost = fly (50, 3, 0);
  g_autoptr (PelScene) scene = pel_scene_new ();
  const PelOrbit orbit = pel_orbit_default ();
  const PelOverlay pin = { turned, PEL_INK_PIN + 2, false, "pin" };
  pel_other_runs_set (&scene->others, &(PelOverlays){ 1, { pin } });
  g_assert_false (pel_scene_update (scene, present));
  const PelMesh *mesh = &scene->meshes[PEL_MESH_OTHER_RUN];
  const unsigned epoch = mesh->epoch;
  pel_other_runs_set (&scene->others,
                      &(PelOverlays){ 2, { { .snapshot = ghost, .is_ghost = true }, pin } });
  pel_scene_update (scene, present);
  g_assert_cmpuint (mesh->epoch, ==, epoch);
  pel_scene_compose (scene, present, &orbit, canvas);

  const PelStroke stroke = stroke_of (scene, PEL_MESH_OTHER_RUN, 0);
  const Vec3 now_m = present->now.state.T_world_from_body.t_m;
  g_assert_true (stroke.last == 99 && stroke.pen.ink == pin.ink);
  assert_vec3_near (pel_pose_apply (stroke.T_world_from_mesh, vertex_at (mesh, 99)), now_m, 1e-5);
  /* The ghost ended before this moment, so only the pin has a dot, with its rim. */
  g_assert_cmpuint (scene->meshes[PEL_MESH_DOTS].vertices->len, ==, 2);
  assert_vec3_near (vertex_at (&scene->meshes[PEL_MESH_DOTS], 1), now_m, 1e-5);
  g_assert_cmpfloat (stroke_of (scene, PEL_MESH_OTHER_RUN + 1, 0).strength, <, 1);
}

static void
test_rerun_keeps_the_framing (void)
{
  g_autoptr (PelSnapshot) before = fly (400, 2, 0);
  g_autoptr (PelScene) scene = pel_scene_new ();
  pel_scene_update (scene, before);
  const PelBounds bounds = scene->bounds;
  pel_other_runs_set (&scene->others,
                      &(PelOverlays){ 1, { { .snapshot = before, .is_ghost = true } } });
  for (int attempt = 0; attempt < 2; attempt++) {
    g_autoptr (Flight) rerun = flight_new (1000);
    rerun->radius_m = 20;
    for (int frames = 0; frames < 400; frames += 100) {
      update (scene, rerun);
      assert_vec3_near (scene->bounds.low_m, bounds.low_m, 1e-12);
      assert_vec3_near (scene->bounds.high_m, bounds.high_m, 1e-12);
      flight_advance (rerun, 100, PEL_HEALTH_TRACKING);
    }
    if (attempt == 1) /* the first was cancelled */
      update (scene, rerun);
  }
  g_assert_cmpfloat (scene->bounds.high_m.y, >, 40);
}

static void
test_long_histories_are_read_in_steps (void)
{
  g_autoptr (PelSnapshot) present = fly (20000, 2, 0), other = fly (10000, 2, 0);
  g_autoptr (PelScene) scene = pel_scene_new ();
  pel_other_runs_set (&scene->others, &(PelOverlays){ 1, { { other, PEL_INK_PIN, false, "" } } });
  guint read = 0;
  for (bool has_more = true; has_more;) {
    has_more = pel_scene_update (scene, present);
    const guint total = scene->meshes[PEL_MESH_PATH].vertices->len
                        + scene->meshes[PEL_MESH_OTHER_RUN].vertices->len;
    g_assert_cmpuint (total - read, <, 10000);
    read = total;
  }
  g_assert_cmpuint (read, ==, 30000);
  g_assert_cmpuint (scene->retired_count, ==, 20000);
}

static void
test_picking_and_rays (void)
{
  g_autoptr (PelSnapshot) snapshot = fly (100, 2, 0);
  const PelOrbit orbit = { { 0, 2, 0 }, 12, 1, 0.6 };
  const PelLandmark *targets[] = { &snapshot->landmarks[3], pel_series_at (snapshot->retired, 30) };
  for (int i = 0; i < 2; i++) {
    const Vec3 p = project (&orbit, targets[i]->position_world_m);
    const double x = p.x + canvas.width / 2, y = p.y + canvas.height / 2;
    const PelPickFilter hidden = { .skips_present = i == 0, .skips_retired = i == 1 };
    g_assert_true (pel_landmark_pick (snapshot, &orbit, canvas, x, y, (PelPickFilter){ 0 })
                   == targets[i]);
    g_assert_true (pel_landmark_pick (snapshot, &orbit, canvas, x, y, hidden) != targets[i]);
  }
  g_assert_null (pel_landmark_pick (snapshot, &orbit, canvas, 1, 1, (PelPickFilter){ 0 }));

  g_autoptr (PelScene) scene = pel_scene_new ();
  scene->trail = flight_trail (snapshot, 60);
  pel_scene_compose (scene, snapshot, &orbit, canvas);
  const PelMesh *rays = &scene->meshes[PEL_MESH_RAYS];
  assert_vec3_near (vertex_at (rays, 0), scene->trail->points[0].T_world_from_cam.t_m, 1e-5);
  assert_vec3_near (vertex_at (rays, rays->vertices->len - 2),
                    scene->trail->points[59].T_world_from_cam.t_m, 1e-5);
  assert_vec3_near (vertex_at (rays, 1), scene->trail->landmark.position_world_m, 1e-5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/widgets/scene/pan-and-zoom-track-the-pointer",
                   test_pan_and_zoom_track_the_pointer);
  g_test_add_func ("/widgets/scene/top-view-is-a-map", test_top_view_is_a_map);
  g_test_add_func ("/widgets/scene/blend-goes-the-short-way", test_blend_goes_the_short_way);
  g_test_add_func ("/widgets/scene/fit-shows-any-scale", test_fit_shows_any_scale);
  g_test_add_func ("/widgets/scene/path-shows-health", test_path_shows_health);
  g_test_add_func ("/widgets/scene/meshes-grow-until-the-series-is-thinned",
                   test_meshes_grow_until_the_series_is_thinned);
  g_test_add_func ("/widgets/scene/ellipsoids-sit-on-their-landmarks",
                   test_ellipsoids_sit_on_their_landmarks);
  g_test_add_func ("/widgets/scene/frustum-has-the-lens-and-mounting",
                   test_frustum_has_the_lens_and_mounting);
  g_test_add_func ("/widgets/scene/looking-back-at-a-range", test_looking_back_at_a_range);
  g_test_add_func ("/widgets/scene/other-runs-are-aligned-and-kept",
                   test_other_runs_are_aligned_and_kept);
  g_test_add_func ("/widgets/scene/rerun-keeps-the-framing", test_rerun_keeps_the_framing);
  g_test_add_func ("/widgets/scene/long-histories-are-read-in-steps",
                   test_long_histories_are_read_in_steps);
  g_test_add_func ("/widgets/scene/picking-and-rays", test_picking_and_rays);
  return g_test_run ();
}
