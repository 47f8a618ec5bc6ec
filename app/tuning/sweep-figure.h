/* A sweep as a curve or a heat map: on screen, and in files. */
#pragma once

#include "app/tuning/sweep.h"

#include <cairo.h>

typedef struct {
  double width, height;
  bool is_dark;
  const char *font; /* a family; NULL for the system's sans-serif */
  int selected;     /* a point to mark, or -1 */
} PelSweepLook;

/* Draws the points that are done, without a background. */
void pel_sweep_draw (const PelSweep *sweep, const PelSweepLook *look, cairo_t *cr);
/* The point whose column or cell holds this place; -1 for none. */
int pel_sweep_point_at (const PelSweep *sweep, const PelSweepLook *look, double x, double y);
/* A new label, such as "Corner noise (px)". */
char *pel_sweep_axis_label (PelParamId id);
/* A parameter's value in few digits, as a new text. */
char *pel_sweep_value_text (PelParamId id, double value);

/* Whether the name ends in .csv, .svg or .png. */
bool pel_sweep_check_path (const char *path, GError **error);
/* Writes the format that the name ends in, atomically. */
bool pel_sweep_save (const PelSweep *sweep, const char *path, GError **error);
