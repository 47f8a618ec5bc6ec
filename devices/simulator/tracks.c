#include "devices/simulator/tracks.h"

#include "devices/simulator/scene.h"

#define POINTS_PER_M2 20
#define BORDER_PX 4

typedef struct {
  Vec3 in_world_m;
  bool is_tracked;
} Point;

typedef struct {
  Point *point; /* NULL for clutter */
  PelFeature feature;
} Track;

struct PelTracks {
  PelScenario scenario;
  PelRandom random;
  GArray *points; /* of Point */
  bool in_hall;
  GPtrArray *by_id; /* the Point of each id, from 1; not kept for bare detections */
  uint32_t last_id;
  int count;
  Track tracks[PEL_MAX_FEATURES];
};

static void
scatter_points (PelTracks *self, const PelFace *face)
{
  for (int i = 0; i < (int) (face->width_m * face->height_m * POINTS_PER_M2); i++) {
    const double right_m = pel_random_uniform (&self->random, 0, face->width_m);
    const double down_m = pel_random_uniform (&self->random, 0, face->height_m);
    const Vec3 edge_m = vec3_add_scaled (face->origin_m, face->right, right_m);
    const Point point = { vec3_add_scaled (edge_m, face->down, down_m), false };
    g_array_append_val (self->points, point);
  }
}

PelTracks *
pel_tracks_new (const PelScenario *scenario, const PelWorld *world, PelRandom random)
{
  PelTracks *self = g_new0 (PelTracks, 1);
  self->scenario = *scenario;
  self->random = random;
  self->points = g_array_new (FALSE, FALSE, sizeof (Point));
  self->by_id = g_ptr_array_new ();
  self->in_hall = world == NULL;
  if (world != NULL) {
    for (guint i = 0; i < world->points_m->len; i++) {
      const Point point = { g_array_index (world->points_m, Vec3, i), false };
      g_array_append_val (self->points, point);
    }
    return self;
  }
  const PelBox *boxes = pel_scene_boxes ();
  for (int box = 0; box < PEL_SCENE_BOXES; box++)
    for (int face = 0; face < boxes[box].face_count; face++)
      scatter_points (self, &boxes[box].faces[face]);
  return self;
}

void
pel_tracks_free (PelTracks *tracks)
{
  g_array_unref (tracks->points);
  g_ptr_array_unref (tracks->by_id);
  g_free (tracks);
}

/* Visibility is judged before noise is added, so that the noise stays unbiased. */
static bool
observe (PelTracks *self, PelPose T_world_from_cam, Track *track)
{
  const PelCamera *camera = &self->scenario.calibration.camera;
  const Vec3 point_m = track->point->in_world_m;
  const double range_m = self->scenario.range_m;
  double uv_px[2];
  if (!pel_camera_project (camera, pel_pose_apply_inverse (T_world_from_cam, point_m), uv_px, NULL,
                           NULL)
      || uv_px[0] < BORDER_PX || uv_px[0] > camera->width_px - 1 - BORDER_PX || uv_px[1] < BORDER_PX
      || uv_px[1] > camera->height_px - 1 - BORDER_PX
      || (range_m > 0 && vec3_distance (point_m, T_world_from_cam.t_m) > range_m)
      || (self->in_hall && !pel_scene_is_clear (T_world_from_cam.t_m, point_m)))
    return false;
  const double sigma_px = self->scenario.feature_noise_px;
  track->feature.u_px = (float) (uv_px[0] + sigma_px * pel_random_normal (&self->random));
  track->feature.v_px = (float) (uv_px[1] + sigma_px * pel_random_normal (&self->random));
  return true;
}

static void
add_track (PelTracks *self, Track track)
{
  if (!self->scenario.bare_features) {
    track.feature.id = ++self->last_id;
    g_ptr_array_add (self->by_id, track.point);
  }
  self->tracks[self->count++] = track;
}

/* The hall has far more points than are wanted, and they lie in order, so it picks at random. */
static void
start_tracks (PelTracks *self, PelPose T_world_from_cam)
{
  const int wanted = MIN (self->scenario.feature_count, PEL_MAX_FEATURES);
  for (guint tries = 0; self->count < wanted && tries < self->points->len; tries++) {
    const guint index = self->in_hall ? pel_random_below (&self->random, self->points->len) : tries;
    Track track = { .point = &g_array_index (self->points, Point, index) };
    if (!track.point->is_tracked && observe (self, T_world_from_cam, &track)) {
      track.point->is_tracked = true;
      add_track (self, track);
    }
  }
}

/* A Poisson number of detections: as many exponential gaps as fit into the mean. */
static void
add_clutter (PelTracks *self)
{
  const PelCamera *camera = &self->scenario.calibration.camera;
  for (double left = self->scenario.clutter; left > 0 && self->count < PEL_MAX_FEATURES;) {
    left += log1p (-pel_random_uniform (&self->random, 0, 1));
    Track track = { 0 };
    track.feature.u_px = (float) pel_random_uniform (&self->random, 0, camera->width_px - 1);
    track.feature.v_px = (float) pel_random_uniform (&self->random, 0, camera->height_px - 1);
    if (left > 0)
      add_track (self, track);
  }
}

/* Leaves nothing by which to tell which point a detection is of. */
static void
strip_identities (PelTracks *self)
{
  for (int i = 0; i < self->count; i++) {
    Track *other = &self->tracks[i + pel_random_below (&self->random, self->count - i)];
    Track track = *other;
    *other = self->tracks[i];
    track.feature.id = ++self->last_id;
    track.feature.age = 0;
    self->tracks[i] = track;
  }
}

void
pel_tracks_step (PelTracks *tracks, PelPose T_world_from_cam, bool blind)
{
  int kept = 0;
  for (int i = 0; i < tracks->count; i++) {
    Track track = tracks->tracks[i];
    if (track.point == NULL)
      continue;
    track.point->is_tracked =
        !blind && pel_random_uniform (&tracks->random, 0, 1) >= tracks->scenario.feature_loss
        && observe (tracks, T_world_from_cam, &track);
    if (track.feature.age < UINT16_MAX)
      track.feature.age++;
    if (track.point->is_tracked)
      tracks->tracks[kept++] = track;
  }
  tracks->count = kept;
  if (blind)
    return;
  start_tracks (tracks, T_world_from_cam);
  add_clutter (tracks);
  if (tracks->scenario.bare_features)
    strip_identities (tracks);
}

void
pel_tracks_get (const PelTracks *tracks, PelFeatures *features, Vec3 *points_in_world_m)
{
  features->count = tracks->count;
  for (int i = 0; i < tracks->count; i++) {
    const Point *point = tracks->tracks[i].point;
    features->items[i] = tracks->tracks[i].feature;
    if (points_in_world_m != NULL)
      points_in_world_m[i] = point != NULL ? point->in_world_m : (Vec3){ NAN, NAN, NAN };
  }
}

bool
pel_tracks_point (const PelTracks *tracks, uint32_t id, Vec3 *point_m)
{
  const Point *point = id > 0 && id <= tracks->by_id->len ? tracks->by_id->pdata[id - 1] : NULL;
  if (point != NULL)
    *point_m = point->in_world_m;
  return point != NULL;
}
