/* The paths that a scenario file can state. To add a kind, define its PelPathKind in a file of its
 * own, declare it here and list it in motion.c. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "devices/simulator/simulator.h"
#include "estimator/math/random.h"

typedef struct {
  const char *name;
  const char *const *keys; /* its own keys under `path`, ended by NULL */
  /* Returns one block for g_free. The path lasts travel_s, but is also asked for a little outside
   * that. `random` belongs to the run. */
  void *(*read) (PelYaml map, double travel_s, PelRandom *random, GError **error);
  /* Give one of these two. A position must have a continuous acceleration; it gets the file's
   * attitude, sway, start and stop, and is differentiated. A state is used as it is. */
  Vec3 (*position_m) (const void *path, double time_s);
  PelTrueState (*state) (const void *path, double time_s);
} PelPathKind;

extern const PelPathKind pel_path_hover, pel_path_line, pel_path_circle, pel_path_waypoints;
extern const PelPathKind pel_path_aircraft, pel_path_bezier;

/* Reads a `path` section. */
PelMotion *pel_motion_read (PelYaml map, const PelScenario *scenario, PelRandom random,
                            GError **error);
void pel_motion_free (PelMotion *motion);
/* The biases are left zero. */
PelTrueState pel_motion_at (const PelMotion *motion, double time_s);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMotion, pel_motion_free)
