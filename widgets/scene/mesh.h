/* What the 3-D view hands to the shaders. */
#pragma once

#include "estimator/math/vec.h"
#include "widgets/common/palette.h"

#include <glib.h>

/* A marker, or a point of a line. */
typedef struct {
  float position_m[3];
  float strand; /* neighbours are joined if they have the same */
  float ink, alpha, size_px;
} PelVertex;

/* An ellipse on the canvas, in logical pixels from its centre, with y down. */
typedef struct {
  float x, y, major, minor;
  float angle_rad, ink, alpha;
} PelDisc;

typedef struct {
  PelInk ink;
  double alpha, size_px;
} PelPen;

/* Vertices that only grow until they are cleared, so that only the new ones need uploading. */
typedef struct {
  GArray *vertices; /* PelVertex */
  unsigned epoch;   /* counts clearings */
  int strand;
} PelMesh;

void pel_mesh_init (PelMesh *mesh);
void pel_mesh_release (PelMesh *mesh);
void pel_mesh_clear (PelMesh *mesh);
/* Continues the line; a point that is not finite breaks it instead. */
void pel_mesh_add (PelMesh *mesh, Vec3 position_m, PelPen pen);
void pel_mesh_break (PelMesh *mesh);
/* A line of its own. */
void pel_mesh_add_line (PelMesh *mesh, Vec3 from_m, Vec3 to_m, PelPen pen);
