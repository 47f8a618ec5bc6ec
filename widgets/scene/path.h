/* A mesh that is a path through time, so that it can be drawn up to a moment or over a range. */
#pragma once

#include "estimator/estimate.h"
#include "widgets/scene/mesh.h"

typedef struct {
  PelMesh *mesh;          /* borrowed */
  GArray *times_ns;       /* int64_t, one for each vertex */
  GArray *segment_starts; /* guint: the first vertex after each restart */
  int segment;
} PelPath;

void pel_path_init (PelPath *path, PelMesh *mesh);
void pel_path_release (PelPath *path);
void pel_path_clear (PelPath *path);
/* Adds a frame's position. NULL, or a state without a pose, breaks the line. */
void pel_path_add (PelPath *path, const PelState *state, const Vec3 *position_m, PelPen pen);
/* The last vertex that is not after a time; the first if all are. */
guint pel_path_vertex_at (const PelPath *path, int64_t time_ns);
/* The first vertex of the segment that holds `vertex`. */
guint pel_path_segment_start (const PelPath *path, guint vertex);
