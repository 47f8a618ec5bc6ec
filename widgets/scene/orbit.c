#include "widgets/scene/orbit.h"

#define FOV_V_RAD (35 * PEL_RAD_PER_DEG)
#define TURN_RAD_PER_PX 0.007
#define MIN_DISTANCE_M 0.005
#define MAX_DISTANCE_M 1e7
/* Fitting comes no closer than this, or a rig at rest would be shown as its jitter. */
#define MIN_FIT_DISTANCE_M 0.6

void
pel_bounds_add (PelBounds *bounds, Vec3 point_m)
{
  if (!vec3_is_finite (point_m))
    return;
  const Vec3 low = bounds->is_set ? bounds->low_m : point_m;
  const Vec3 high = bounds->is_set ? bounds->high_m : point_m;
  *bounds = (PelBounds){
    true,
    { fmin (low.x, point_m.x), fmin (low.y, point_m.y), fmin (low.z, point_m.z) },
    { fmax (high.x, point_m.x), fmax (high.y, point_m.y), fmax (high.z, point_m.z) },
  };
}

Vec3
pel_bounds_clamp (const PelBounds *bounds, Vec3 point_m)
{
  return (Vec3){ fmax (bounds->low_m.x, fmin (bounds->high_m.x, point_m.x)),
                 fmax (bounds->low_m.y, fmin (bounds->high_m.y, point_m.y)),
                 fmax (bounds->low_m.z, fmin (bounds->high_m.z, point_m.z)) };
}

PelOrbit
pel_orbit_default (void)
{
  return (PelOrbit){ { 0, 0, 0 }, 5, 50 * PEL_RAD_PER_DEG, 30 * PEL_RAD_PER_DEG };
}

PelPose
pel_orbit_world_from_eye (const PelOrbit *orbit)
{
  const double c = cos (orbit->heading_rad), s = sin (orbit->heading_rad);
  const Vec3 forward = { c * cos (orbit->dip_rad), s * cos (orbit->dip_rad),
                         -sin (orbit->dip_rad) };
  const Vec3 right = { s, -c, 0 };
  return (PelPose){ mat3_from_columns (right, vec3_cross (forward, right), forward),
                    vec3_add_scaled (orbit->target_m, forward, -orbit->distance_m) };
}

double
pel_orbit_focal_px (PelCanvasSize size)
{
  return size.height / 2 / tan (FOV_V_RAD / 2);
}

double
pel_orbit_metres_per_px (const PelOrbit *orbit, PelCanvasSize size)
{
  return orbit->distance_m / pel_orbit_focal_px (size);
}

void
pel_orbit_clip_from_world (const PelOrbit *orbit, PelCanvasSize size, graphene_matrix_t *matrix)
{
  /* Graphene's vectors are rows, and OpenGL's eye has y up and z backward. */
  const PelPose T = pel_pose_inverse (pel_orbit_world_from_eye (orbit));
  float rows[16] = { [15] = 1 };
  for (size_t i = 0; i < 4; i++) {
    const Vec3 row = i < 3 ? mat3_column (T.R, (int) i) : T.t_m;
    rows[4 * i] = (float) row.x;
    rows[4 * i + 1] = (float) -row.y;
    rows[4 * i + 2] = (float) -row.z;
  }
  graphene_matrix_t view, projection;
  graphene_matrix_init_from_float (&view, rows);
  graphene_matrix_init_perspective (
      &projection, (float) (FOV_V_RAD / PEL_RAD_PER_DEG), (float) (size.width / size.height),
      (float) (orbit->distance_m / 100), (float) (orbit->distance_m * 100));
  graphene_matrix_multiply (&view, &projection, matrix);
}

void
pel_orbit_turn (PelOrbit *orbit, double dx, double dy)
{
  orbit->heading_rad = remainder (orbit->heading_rad - dx * TURN_RAD_PER_PX, 2 * M_PI);
  orbit->dip_rad = fmax (-M_PI_2, fmin (M_PI_2, orbit->dip_rad + dy * TURN_RAD_PER_PX));
}

void
pel_orbit_pan (PelOrbit *orbit, PelCanvasSize size, double dx, double dy)
{
  const Vec3 shift_px = mat3_apply (pel_orbit_world_from_eye (orbit).R, (Vec3){ dx, dy, 0 });
  orbit->target_m =
      vec3_add_scaled (orbit->target_m, shift_px, -pel_orbit_metres_per_px (orbit, size));
}

void
pel_orbit_zoom (PelOrbit *orbit, PelCanvasSize size, double factor, double x, double y)
{
  const double dx = x - size.width / 2, dy = y - size.height / 2;
  pel_orbit_pan (orbit, size, -dx, -dy);
  orbit->distance_m = fmax (MIN_DISTANCE_M, fmin (MAX_DISTANCE_M, orbit->distance_m / factor));
  pel_orbit_pan (orbit, size, dx, dy);
}

void
pel_orbit_fit (PelOrbit *orbit, PelCanvasSize size, const PelBounds *bounds)
{
  const Mat3 R_world_from_eye = pel_orbit_world_from_eye (orbit).R;
  const Vec3 half_m = vec3_scale (vec3_sub (bounds->high_m, bounds->low_m), 0.5);
  const double reach = 2 * pel_orbit_focal_px (size);
  double distance_m = MIN_FIT_DISTANCE_M;
  for (int i = 0; i < 8; i++) {
    const Vec3 corner_m = { i & 1 ? half_m.x : -half_m.x, i & 2 ? half_m.y : -half_m.y,
                            i & 4 ? half_m.z : -half_m.z };
    const Vec3 p = mat3_transpose_apply (R_world_from_eye, corner_m);
    const double depth_m = reach * fmax (fabs (p.x) / size.width, fabs (p.y) / size.height);
    distance_m = fmax (distance_m, fmax (depth_m - p.z, -1.5 * p.z));
  }
  orbit->target_m = vec3_add (bounds->low_m, half_m);
  orbit->distance_m = fmin (distance_m, MAX_DISTANCE_M);
}

PelOrbit
pel_orbit_blend (const PelOrbit *a, const PelOrbit *b, double t)
{
  const double distance_m = a->distance_m * pow (b->distance_m / a->distance_m, t);
  /* Over a large change of scale the target keeps pace with the distance, and so stays in view. */
  const double change_m = b->distance_m - a->distance_m;
  const double share =
      fabs (change_m) > 0.01 * distance_m ? (distance_m - a->distance_m) / change_m : t;
  return (PelOrbit){
    vec3_lerp (a->target_m, b->target_m, share),
    distance_m,
    a->heading_rad + t * remainder (b->heading_rad - a->heading_rad, 2 * M_PI),
    a->dip_rad + t * (b->dip_rad - a->dip_rad),
  };
}
