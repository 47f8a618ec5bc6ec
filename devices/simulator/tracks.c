#include "devices/simulator/tracks.h"

#include "devices/simulator/scene.h"

#define POINTS_PER_M2 20
#define BORDER_PX 4

typedef struct {
  Vec3 in_world_m;
  bool is_tracked;
} Point;

typedef struct {
  Point *point;
  PelFeature feature;
} Track;

struct PelTracks {
  PelScenario scenario;
  PelRandom random;
  GArray *points; /* of Point */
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
pel_tracks_new (const PelScenario *scenario, PelRandom random)
{
  PelTracks *self = g_new0 (PelTracks, 1);
  self->scenario = *scenario;
  self->random = random;
  self->points = g_array_new (FALSE, FALSE, sizeof (Point));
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
  g_free (tracks);
}

/* Visibility is judged before noise is added, so that the noise stays unbiased. */
static bool
observe (PelTracks *self, PelPose T_world_from_cam, Track *track)
{
  const PelCamera *camera = &self->scenario.calibration.camera;
  const Vec3 point_m = track->point->in_world_m;
  double uv_px[2];
  if (!pel_camera_project (camera, pel_pose_apply_inverse (T_world_from_cam, point_m), uv_px, NULL,
                           NULL)
      || uv_px[0] < BORDER_PX || uv_px[0] > camera->width_px - 1 - BORDER_PX || uv_px[1] < BORDER_PX
      || uv_px[1] > camera->height_px - 1 - BORDER_PX
      || !pel_scene_is_clear (T_world_from_cam.t_m, point_m))
    return false;
  const double sigma_px = self->scenario.feature_noise_px;
  track->feature.u_px = (float) (uv_px[0] + sigma_px * pel_random_normal (&self->random));
  track->feature.v_px = (float) (uv_px[1] + sigma_px * pel_random_normal (&self->random));
  return true;
}

static void
start_tracks (PelTracks *self, PelPose T_world_from_cam)
{
  const int wanted = MIN (self->scenario.feature_count, PEL_MAX_FEATURES);
  for (guint tries = 0; self->count < wanted && tries < self->points->len; tries++) {
    const uint32_t index = pel_random_below (&self->random, self->points->len);
    Track track = { .point = &g_array_index (self->points, Point, index) };
    if (!track.point->is_tracked && observe (self, T_world_from_cam, &track)) {
      track.point->is_tracked = true;
      track.feature.id = ++self->last_id;
      self->tracks[self->count++] = track;
    }
  }
}

void
pel_tracks_step (PelTracks *tracks, PelPose T_world_from_cam, bool blind)
{
  int kept = 0;
  for (int i = 0; i < tracks->count; i++) {
    Track track = tracks->tracks[i];
    track.point->is_tracked =
        !blind && pel_random_uniform (&tracks->random, 0, 1) >= tracks->scenario.feature_loss
        && observe (tracks, T_world_from_cam, &track);
    if (track.feature.age < UINT16_MAX)
      track.feature.age++;
    if (track.point->is_tracked)
      tracks->tracks[kept++] = track;
  }
  tracks->count = kept;
  if (!blind)
    start_tracks (tracks, T_world_from_cam);
}

void
pel_tracks_get (const PelTracks *tracks, PelFeatures *features, Vec3 *points_in_world_m)
{
  features->count = tracks->count;
  for (int i = 0; i < tracks->count; i++) {
    features->items[i] = tracks->tracks[i].feature;
    if (points_in_world_m != NULL)
      points_in_world_m[i] = tracks->tracks[i].point->in_world_m;
  }
}
