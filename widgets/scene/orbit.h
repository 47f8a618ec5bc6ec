/* The viewpoint of the 3-D view: an eye that circles a target in a z-up world. */
#pragma once

#include "estimator/math/rotation.h"

#include <graphene.h>

/* Empty while `is_set` is false. */
typedef struct {
  bool is_set;
  Vec3 low_m, high_m;
} PelBounds;

/* Ignores a point that is not finite. */
void pel_bounds_add (PelBounds *bounds, Vec3 point_m);
/* The nearest point inside. */
Vec3 pel_bounds_clamp (const PelBounds *bounds, Vec3 point_m);

typedef struct {
  Vec3 target_m;
  double distance_m;
  double heading_rad; /* of the line of sight, from x towards y */
  double dip_rad;     /* π/2 looks straight down */
} PelOrbit;

/* The canvas, in logical pixels. */
typedef struct {
  double width, height;
} PelCanvasSize;

PelOrbit pel_orbit_default (void);
/* The eye's frame is a camera's: x right, y down, z forward. */
PelPose pel_orbit_world_from_eye (const PelOrbit *orbit);
double pel_orbit_focal_px (PelCanvasSize size);
/* What one pixel spans at the target. */
double pel_orbit_metres_per_px (const PelOrbit *orbit, PelCanvasSize size);
/* To OpenGL's clip coordinates, in which w is the depth in metres. */
void pel_orbit_clip_from_world (const PelOrbit *orbit, PelCanvasSize size,
                                graphene_matrix_t *matrix);

/* These move the scene with a pointer that has moved by (dx, dy). */
void pel_orbit_turn (PelOrbit *orbit, double dx, double dy);
void pel_orbit_pan (PelOrbit *orbit, PelCanvasSize size, double dx, double dy);
/* Magnifies, holding still what lies at the target's depth under the canvas's point (x, y). */
void pel_orbit_zoom (PelOrbit *orbit, PelCanvasSize size, double factor, double x, double y);
/* Keeps the angles, and just shows all of non-empty bounds. */
void pel_orbit_fit (PelOrbit *orbit, PelCanvasSize size, const PelBounds *bounds);
/* Part of the way from a to b: the short way round, and evenly in scale. */
PelOrbit pel_orbit_blend (const PelOrbit *a, const PelOrbit *b, double t);
