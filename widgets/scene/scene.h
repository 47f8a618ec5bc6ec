/* Turns snapshots into meshes, with neither GTK nor OpenGL. */
#pragma once

#include "estimator/trail.h"
#include "widgets/scene/orbit.h"
#include "widgets/scene/other-runs.h"

/* Ellipsoids lie this many standard deviations out. */
#define PEL_SCENE_SIGMAS 3

typedef enum {
  PEL_SCENE_PATH,
  PEL_SCENE_DEGRADED,
  PEL_SCENE_TRUTH,
  PEL_SCENE_LANDMARKS,
  PEL_SCENE_RETIRED,
  PEL_SCENE_ELLIPSOIDS,
  PEL_SCENE_GHOST,
  PEL_SCENE_PIN, /* one for each of the pins' inks */
  PEL_SCENE_LAYER_COUNT = PEL_SCENE_GHOST + PEL_MAX_OVERLAYS,
} PelSceneLayer;

typedef enum {
  /* These grow with the history. */
  PEL_MESH_PATH,
  PEL_MESH_TRUTH,
  PEL_MESH_OTHER_RUN,
  PEL_MESH_RETIRED = PEL_MESH_OTHER_RUN + PEL_MAX_OVERLAYS,
  PEL_MESH_TERRAIN, /* kept until it is replaced */
  /* These are made anew for each picture. */
  PEL_MESH_GRID,
  PEL_MESH_LANDMARKS,
  PEL_MESH_VEHICLE,
  PEL_MESH_RAYS,
  PEL_MESH_DOTS, /* on the other runs, and on the inspected landmark */
  PEL_MESH_COUNT,
} PelMeshId;

/* A stretch of a mesh's line, and how to draw it. */
typedef struct {
  PelMeshId mesh;
  guint first, last; /* vertices */
  guint focus;       /* the vertex about which a long line keeps all its detail */
  PelPose T_world_from_mesh;
  double strength; /* from the background's colour at 0 to the ink's at 1 */
  PelPen pen;      /* its ink and size replace the vertices', unless the size is zero */
} PelStroke;

typedef struct {
  /* The owner sets these. */
  unsigned layers; /* a bit for each PelSceneLayer to draw */
  PelInterval selection;
  PelTrail *trail; /* may be NULL; freed with the scene */
  PelOtherRuns others;

  PelMesh meshes[PEL_MESH_COUNT];
  GArray *strokes;     /* PelStroke: the paths, from the back to the front */
  GArray *ellipsoids;  /* PelDisc: their outlines from the last viewpoint */
  guint retired_count; /* how much of that mesh to draw */
  PelBounds bounds;    /* what is worth framing: the path, the truth, and the landmarks near them */
  bool has_degraded;
  double terrain_step_m; /* the side of its cells */
  /* A new history keeps the old one's bounds until it has come as far, unless this is cleared. */
  bool is_holding;

  PelPath path, truth;
  PelBounds path_bounds, landmark_bounds;
  PelSeriesCursor history_cursor, retired_cursor;
  int64_t start_ns, read_ns, hold_until_ns;
} PelScene;

PelScene *pel_scene_new (void);
void pel_scene_free (PelScene *scene);
/* Takes in a bounded part of what the histories have gained, and returns whether more is left.
 * NULL empties the scene of the present run. */
bool pel_scene_update (PelScene *scene, const PelSnapshot *snapshot);
/* Whether the history is growing over a ghost, and has not yet come as far as the one before. */
bool pel_scene_is_rerunning (const PelScene *scene);
/* Ground as side × side points, row by row; those that are not finite leave holes. */
void pel_scene_set_terrain (PelScene *scene, const Vec3 *grid_m, int side);
/* Makes what depends on the viewpoint and the moment. `snapshot` may be NULL. */
void pel_scene_compose (PelScene *scene, const PelSnapshot *snapshot, const PelOrbit *orbit,
                        PelCanvasSize size);
/* The side of a grid cell: a power of ten. */
double pel_scene_grid_step_m (const PelOrbit *orbit);
PelSceneLayer pel_scene_overlay_layer (const PelOverlay *overlay);

static inline bool
pel_scene_has_terrain (const PelScene *scene)
{
  return scene->meshes[PEL_MESH_TERRAIN].vertices->len > 0;
}

static inline bool
pel_scene_shows (const PelScene *scene, PelSceneLayer layer)
{
  return (scene->layers & 1U << layer) != 0;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelScene, pel_scene_free)
