/* Turns snapshots into meshes, with neither GTK nor OpenGL. */
#pragma once

#include "estimator/snapshot.h"
#include "widgets/common/cursor.h"
#include "widgets/scene/mesh.h"
#include "widgets/scene/orbit.h"

typedef enum {
  /* These grow with the history. */
  PEL_MESH_PATH,
  PEL_MESH_TRUTH,
  PEL_MESH_RETIRED,
  PEL_MESH_TERRAIN, /* kept until it is replaced */
  /* These are made anew for each picture. */
  PEL_MESH_GRID,
  PEL_MESH_LANDMARKS,
  PEL_MESH_VEHICLE,
  PEL_MESH_COUNT,
} PelMeshId;

typedef struct {
  PelMesh meshes[PEL_MESH_COUNT];
  GArray *ellipsoids; /* PelDisc: their outlines from the last viewpoint */
  PelBounds bounds;   /* what is worth framing: the path, the truth, and the landmarks near them */
  /* The first strands of the newest segment that has a pose. Earlier ones are dimmed. */
  int path_strand, truth_strand;
  bool has_degraded;

  PelBounds path_bounds, landmark_bounds;
  PelSeriesCursor history_cursor, retired_cursor;
  int segment;
} PelScene;

PelScene *pel_scene_new (void);
void pel_scene_free (PelScene *scene);
/* Takes in what the history has gained. NULL empties the scene. */
void pel_scene_update (PelScene *scene, const PelSnapshot *snapshot);
/* Ground as side × side points, row by row; those that are not finite leave holes. */
void pel_scene_set_terrain (PelScene *scene, const Vec3 *grid_m, int side);
/* Makes what depends on the viewpoint. `snapshot` may be NULL. */
void pel_scene_compose (PelScene *scene, const PelSnapshot *snapshot, const PelOrbit *orbit,
                        PelCanvasSize size);
/* The side of a grid cell: a power of ten. */
double pel_scene_grid_step_m (const PelOrbit *orbit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelScene, pel_scene_free)
