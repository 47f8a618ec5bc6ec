#include "devices/simulator/world.h"

#include "devices/simulator/draws.h"
#include "devices/simulator/keys.h"

#include <glib/gi18n-lib.h>

static bool
read_count (PelYaml map, int *count, GError **error)
{
  return pel_key_require (map, "count", error)
         && pel_key_integer (map, "count", 0, PEL_MAX_WORLD_POINTS, count, error);
}

static Vec3
draw_between (PelRandom *random, Vec3 low, Vec3 high)
{
  const double x = pel_random_uniform (random, low.x, high.x);
  const double y = pel_random_uniform (random, low.y, high.y);
  return (Vec3){ x, y, pel_random_uniform (random, low.z, high.z) };
}

bool
pel_world_scatter (PelYaml map, PelWorld *world, PelHeightFunc height_m, const void *data,
                   PelRandom *random, GError **error)
{
  int count = 0;
  Vec3 low_m = { 0 }, high_m = { 0 };
  if (!read_count (map, &count, error) || !pel_key_require (map, "high_m", error)
      || !pel_key_vec3 (map, "low_m", 1, &low_m, error)
      || !pel_key_vec3 (map, "high_m", 1, &high_m, error))
    return false;
  for (int i = 0; i < count; i++) {
    Vec3 point_m = draw_between (random, low_m, high_m);
    if (height_m != NULL)
      point_m.z += height_m (data, point_m.x, point_m.y);
    if (vec3_is_finite (point_m))
      g_array_append_val (world->points_m, point_m);
  }
  return true;
}

static bool
read_list (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  return pel_key_points (map, "points_m", 1, world->points_m, error);
}

static bool
read_box (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  return pel_world_scatter (map, world, NULL, NULL, random, error);
}

typedef struct {
  double relief_m, wavelength_m;
} Hills;

static double
hills_height_m (const void *data, double x_m, double y_m)
{
  const Hills *hills = data;
  const double radpm = 2 * M_PI / hills->wavelength_m;
  return hills->relief_m * sin (radpm * x_m) * cos (radpm * y_m);
}

static bool
read_hills (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  Hills hills = { 10, 200 };
  return pel_key_numbers (map, "relief_m", 1, 1, &hills.relief_m, error)
         && pel_key_number (map, "wavelength_m", 1e-3, PEL_KEY_LIMIT, &hills.wavelength_m, error)
         && pel_world_scatter (map, world, hills_height_m, &hills, random, error);
}

static bool
read_gaussian (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  int count = 0;
  Vec3 centre_m = { 0 }, sigma_m = { 0 }, spread_m = { 0 };
  if (!read_count (map, &count, error) || !pel_key_require (map, "sigma_m", error)
      || !pel_key_vec3 (map, "centre_m", 1, &centre_m, error)
      || !pel_key_vec3 (map, "sigma_m", 1, &sigma_m, error)
      || !pel_key_vec3 (map, "spread_m", 1, &spread_m, error))
    return false;
  for (int i = 0; i < count; i++) {
    const Vec3 even_m =
        draw_between (random, vec3_sub (centre_m, spread_m), vec3_add (centre_m, spread_m));
    const Vec3 point_m = vec3_add (even_m, pel_draw_normal (random, sigma_m));
    g_array_append_val (world->points_m, point_m);
  }
  return true;
}

static bool
read_ring (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  int count = 0;
  Vec3 centre_m = { 0 };
  double radius_m[2] = { 0 }, height_m[2] = { 0 };
  if (!read_count (map, &count, error) || !pel_key_require (map, "radius_m", error)
      || !pel_key_vec3 (map, "centre_m", 1, &centre_m, error)
      || !pel_key_numbers (map, "radius_m", 2, 1, radius_m, error)
      || !pel_key_numbers (map, "height_m", 2, 1, height_m, error))
    return false;
  for (int i = 0; i < count; i++) {
    /* Even in the square of the radius is even in area. */
    const Vec3 drawn = draw_between (random, (Vec3){ radius_m[0] * radius_m[0], 0, height_m[0] },
                                     (Vec3){ radius_m[1] * radius_m[1], 2 * M_PI, height_m[1] });
    const double r_m = sqrt (fmax (drawn.x, 0));
    const Vec3 point_m =
        vec3_add (centre_m, (Vec3){ r_m * cos (drawn.y), r_m * sin (drawn.y), drawn.z });
    g_array_append_val (world->points_m, point_m);
  }
  return true;
}

static bool
read_rectangle (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  static const double signs[4][2] = { { -1, -1 }, { 1, -1 }, { 1, 1 }, { -1, 1 } };
  Vec3 centre_m = { 0 }, turn_rad = { 0 };
  double half_m[2] = { 0 };
  if (!pel_key_require (map, "size_m", error)
      || !pel_key_numbers (map, "size_m", 2, 0.5, half_m, error)
      || !pel_key_vec3 (map, "centre_m", 1, &centre_m, error)
      || !pel_key_vec3 (map, "roll_pitch_yaw_deg", PEL_RAD_PER_DEG, &turn_rad, error))
    return false;
  if (fmin (half_m[0], half_m[1]) < 1e-6)
    return pel_yaml_fail (map, error, _ ("Both sides of a rectangle must be longer than zero."));
  const PelPose T_world_from_plane = { so3_from_euler (turn_rad), centre_m };
  PelRectangle rectangle;
  for (int i = 0; i < 4; i++)
    rectangle.corners_m[i] = pel_pose_apply (
        T_world_from_plane, (Vec3){ signs[i][0] * half_m[0], signs[i][1] * half_m[1], 0 });
  g_array_append_val (world->rectangles, rectangle);
  g_array_append_vals (world->points_m, rectangle.corners_m, 4);
  return true;
}

static const PelWorldKind *const kinds[] = {
  &(const PelWorldKind){ "list", PEL_KEYS ("points_m"), read_list },
  &(const PelWorldKind){ "box", PEL_KEYS ("count", "low_m", "high_m"), read_box },
  &(const PelWorldKind){ "gaussian", PEL_KEYS ("count", "centre_m", "sigma_m", "spread_m"),
                         read_gaussian },
  &(const PelWorldKind){ "ring", PEL_KEYS ("count", "centre_m", "radius_m", "height_m"),
                         read_ring },
  &(const PelWorldKind){ "hills", PEL_KEYS ("count", "low_m", "high_m", "relief_m", "wavelength_m"),
                         read_hills },
  &(const PelWorldKind){ "rectangle", PEL_KEYS ("centre_m", "size_m", "roll_pitch_yaw_deg"),
                         read_rectangle },
  &pel_world_terrain,
};

/* Makes the points from `first` on visible, as balls or as dots. */
static bool
dress_points (PelYaml map, PelWorld *world, guint first, GError **error)
{
  PelBall ball = { 0 };
  double rgb[3] = { 255, 110, 0 };
  if (!pel_key_number (map, "ball_radius_m", 0, PEL_KEY_LIMIT, &ball.radius_m, error)
      || !pel_key_numbers (map, "colour", 3, 1, rgb, error))
    return false;
  for (int i = 0; i < 3; i++)
    ball.rgb[i] = (uint8_t) CLAMP (rgb[i], 0, 255);
  for (guint i = first; i < world->points_m->len; i++) {
    ball.centre_m = g_array_index (world->points_m, Vec3, i);
    if (ball.radius_m > 0)
      g_array_append_val (world->balls, ball);
    else
      g_array_append_val (world->dots_m, ball.centre_m);
  }
  return true;
}

static bool
read_part (PelYaml map, PelWorld *world, PelRandom random, GError **error)
{
  const char *names[G_N_ELEMENTS (kinds) + 1] = { NULL };
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++)
    names[i] = kinds[i]->name;
  const guint first = world->points_m->len, rectangles = world->rectangles->len;
  int index;
  if (!pel_yaml_check_map (map, NULL, error)
      || !pel_key_choose (pel_yaml_get (map, "kind"), names, &index, error)
      || !pel_key_check_map (map, PEL_KEYS ("kind", "ball_radius_m", "colour"), kinds[index]->keys,
                             error)
      || !kinds[index]->read (map, world, &random, error))
    return false;
  if (world->points_m->len > PEL_MAX_WORLD_POINTS)
    return pel_yaml_fail (map, error, _ ("The world has more than %d points."),
                          PEL_MAX_WORLD_POINTS);
  return world->rectangles->len > rectangles || dress_points (map, world, first, error);
}

PelWorld *
pel_world_read (PelYaml list, PelRandom random, GError **error)
{
  g_autoptr (PelWorld) world = g_new0 (PelWorld, 1);
  world->points_m = g_array_new (false, false, sizeof (Vec3));
  world->dots_m = g_array_new (false, false, sizeof (Vec3));
  world->rectangles = g_array_new (false, false, sizeof (PelRectangle));
  world->balls = g_array_new (false, false, sizeof (PelBall));
  if (!pel_key_check_list (list, error))
    return NULL;
  /* Each part draws by itself, so that more points in one leave the others where they were. */
  for (int i = 0; i < pel_yaml_count (list); i++)
    if (!read_part (pel_yaml_at (list, i), world, (PelRandom){ pel_random_next (&random) }, error))
      return NULL;
  return g_steal_pointer (&world);
}

void
pel_world_free (PelWorld *world)
{
  g_array_unref (world->points_m);
  g_array_unref (world->dots_m);
  g_array_unref (world->rectangles);
  g_array_unref (world->balls);
  g_clear_pointer (&world->elevation, pel_elevation_free);
  g_free (world);
}
