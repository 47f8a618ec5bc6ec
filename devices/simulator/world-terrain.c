/* Points on the ground of an elevation model, round the scenario's GPS origin. */
#include "devices/simulator/keys.h"
#include "devices/simulator/world.h"

#include <glib/gi18n-lib.h>

typedef struct {
  const PelElevation *elevation;
  PelGeoreference place;
} Ground;

/* The second step allows for the vertical's lean away from the origin. */
static double
ground_z_m (const void *data, double x_m, double y_m)
{
  const Ground *ground = data;
  Vec3 point_m = { x_m, y_m, 0 };
  for (int i = 0; i < 2; i++)
    point_m.z -= pel_elevation_clearance_m (ground->elevation, &ground->place, point_m);
  return point_m.z;
}

static PelElevation *
load_beside (const char *scenario_path, const char *file, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (scenario_path);
  g_autofree char *path =
      g_path_is_absolute (file) ? g_strdup (file) : g_build_filename (folder, file, NULL);
  return pel_elevation_load (path, error);
}

static bool
read_terrain (PelYaml map, PelWorld *world, PelRandom *random, GError **error)
{
  const char *file = NULL;
  double origin[3] = { 0 };
  if (world->elevation != NULL)
    return pel_yaml_fail (map, error, _ ("A world can have only one terrain."));
  if (!pel_key_text (map, "file", &file, error)
      || !pel_key_numbers (pel_yaml_get (pel_yaml_root (map.file), "gps"), "origin", 3, 1, origin,
                           error))
    return false;
  const PelGpsFix fix = { origin[0], origin[1], .altitude_m = origin[2] };
  world->elevation = file != NULL ? load_beside (pel_yaml_path (map), file, error)
                                  : pel_elevation_new_synthetic (fix);
  if (world->elevation == NULL)
    return false;
  if (isnan (pel_elevation_at (world->elevation, fix)))
    return pel_yaml_fail (map, error,
                          _ ("The elevation model has no height at %g°, %g°. Set “origin”, under "
                             "“gps”, to a place in it."),
                          origin[0], origin[1]);
  const Ground ground = { world->elevation, { true, fix, pel_pose_identity () } };
  return pel_world_scatter (map, world, ground_z_m, &ground, random, error);
}

const PelWorldKind pel_world_terrain = { "terrain", PEL_KEYS ("count", "low_m", "high_m", "file"),
                                         read_terrain };
