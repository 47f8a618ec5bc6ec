/* What a scenario's camera looks at, other than the hall. To add a kind, define its PelWorldKind
 * in a file of its own, declare it here and list it in world.c. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "devices/simulator/simulator.h"
#include "devices/terrain/elevation.h"
#include "estimator/math/random.h"

#define PEL_MAX_WORLD_POINTS 100000

typedef struct {
  Vec3 corners_m[4];
} PelRectangle;

typedef struct {
  Vec3 centre_m;
  double radius_m;
  uint8_t rgb[3];
} PelBall;

struct PelWorld {
  GArray *points_m;   /* of Vec3: every feature, with the rectangles' corners and balls' centres */
  GArray *dots_m;     /* of Vec3: the other points. pel_world_read fills it */
  GArray *rectangles; /* of PelRectangle: black, on white */
  GArray *balls;      /* of PelBall */
  PelElevation *elevation; /* or NULL */
};

typedef struct {
  const char *name;
  const char *const *keys; /* its own, ended by NULL */
  /* Adds to the world. It is called for every run, from any thread; `random` belongs to the run. */
  bool (*read) (PelYaml map, PelWorld *world, PelRandom *random, GError **error);
} PelWorldKind;

extern const PelWorldKind pel_world_terrain;

/* NaN where the ground is unknown. */
typedef double (*PelHeightFunc) (const void *data, double x_m, double y_m);

/* For kinds: reads `count`, `low_m` and `high_m`, and scatters points in that box, whose z is
 * measured from the ground. */
bool pel_world_scatter (PelYaml map, PelWorld *world, PelHeightFunc height_m, const void *data,
                        PelRandom *random, GError **error);

/* Reads a `world` section. */
PelWorld *pel_world_read (PelYaml list, PelRandom random, GError **error);
void pel_world_free (PelWorld *world);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelWorld, pel_world_free)
