/* Finds a snapshot's landmarks, present and retired. The snapshot may be NULL. */
#pragma once

#include "estimator/snapshot.h"
#include "widgets/scene/orbit.h"

typedef struct {
  bool skips_present, skips_retired;
  uint32_t skipped_id; /* zero for none */
} PelPickFilter;

/* The nearest to a point of the canvas, or NULL if none is near. */
const PelLandmark *pel_landmark_pick (const PelSnapshot *snapshot, const PelOrbit *orbit,
                                      PelCanvasSize size, double x, double y, PelPickFilter filter);
/* Its newest state, or NULL. */
const PelLandmark *pel_landmark_find (const PelSnapshot *snapshot, uint32_t id);
/* The place of one in the snapshot's present landmarks, or -1. */
int pel_landmark_index (const PelSnapshot *snapshot, uint32_t id);
/* Where a point appears on the canvas; false if it is behind the eye. */
bool pel_canvas_project (const PelPose *T_world_from_eye, PelCanvasSize size, Vec3 point_m,
                         double *x, double *y);
