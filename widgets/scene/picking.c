#include "widgets/scene/picking.h"

#define PICK_RADIUS_PX 14

static size_t
landmark_count (const PelSnapshot *snapshot)
{
  return snapshot == NULL
             ? 0
             : (size_t) snapshot->now.state.landmark_count + pel_series_count (snapshot->retired);
}

/* The present ones, then the retired, newest first. */
static const PelLandmark *
landmark_at (const PelSnapshot *snapshot, size_t index)
{
  return index < (size_t) snapshot->now.state.landmark_count
             ? &snapshot->landmarks[index]
             : pel_series_at (snapshot->retired, landmark_count (snapshot) - 1 - index);
}

bool
pel_canvas_project (const PelPose *T_world_from_eye, PelCanvasSize size, Vec3 point_m, double *x,
                    double *y)
{
  const Vec3 p_m = pel_pose_apply_inverse (*T_world_from_eye, point_m);
  *x = size.width / 2 + pel_orbit_focal_px (size) * p_m.x / p_m.z;
  *y = size.height / 2 + pel_orbit_focal_px (size) * p_m.y / p_m.z;
  return p_m.z > 0 && isfinite (*x + *y);
}

const PelLandmark *
pel_landmark_pick (const PelSnapshot *snapshot, const PelOrbit *orbit, PelCanvasSize size, double x,
                   double y, PelPickFilter filter)
{
  if (snapshot == NULL)
    return NULL;
  const PelPose T_world_from_eye = pel_orbit_world_from_eye (orbit);
  const size_t present = (size_t) snapshot->now.state.landmark_count;
  const size_t end = filter.skips_retired ? present : landmark_count (snapshot);
  const PelLandmark *nearest = NULL;
  double least_px2 = PICK_RADIUS_PX * PICK_RADIUS_PX, at_x, at_y;
  for (size_t i = filter.skips_present ? present : 0; i < end; i++) {
    const PelLandmark *landmark = landmark_at (snapshot, i);
    if (landmark->id == filter.skipped_id
        || !pel_canvas_project (&T_world_from_eye, size, landmark->position_world_m, &at_x, &at_y))
      continue;
    const double away_px2 = (at_x - x) * (at_x - x) + (at_y - y) * (at_y - y);
    if (away_px2 < least_px2) {
      least_px2 = away_px2;
      nearest = landmark;
    }
  }
  return nearest;
}

const PelLandmark *
pel_landmark_find (const PelSnapshot *snapshot, uint32_t id)
{
  const size_t count = landmark_count (snapshot);
  for (size_t i = 0; i < count; i++)
    if (landmark_at (snapshot, i)->id == id)
      return landmark_at (snapshot, i);
  return NULL;
}

int
pel_landmark_index (const PelSnapshot *snapshot, uint32_t id)
{
  for (int i = 0; snapshot != NULL && i < snapshot->now.state.landmark_count; i++)
    if (snapshot->landmarks[i].id == id)
      return i;
  return -1;
}
