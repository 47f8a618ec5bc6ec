/* Printed targets. A target's own frame has its origin at the centre, x along the width, y up the
 * height, and z out of the printed side. So one with the identity pose lies on the floor. */
#pragma once

#include "estimator/params.h"
#include "estimator/priors.h"

typedef enum {
  PEL_TARGET_RECTANGLE,
  PEL_TARGET_CHESSBOARD,
  PEL_TARGET_APRILGRID,
} PelTargetKind;

typedef struct {
  PelTargetKind kind;
  int columns, rows;        /* of inner corners or of tags; 1 for a rectangle */
  double width_m, height_m; /* of the rectangle, a square or a tag */
  double gap;               /* between tags, as a fraction of one */
} PelTarget;

/* The length of mm, cm, m, in or ft; zero for anything else. */
double pel_length_unit_m (const char *name);

/* Whether the text begins like a description, and so is not a file's name. */
bool pel_target_is_description (const char *text);
/* Reads rectangle:0.711x0.559, chessboard:9x6:0.025 or aprilgrid:6x6:0.088:0.3. Lengths are in
 * metres, or end in mm, cm, m, in or ft. The error is in PEL_PARAM_ERROR. */
bool pel_target_parse (const char *text, PelTarget *target, GError **error);

/* The corners that calibration uses: a chessboard's inner ones, row by row from the bottom left,
 * and each tag's or the rectangle's four, anticlockwise from its bottom left. */
int pel_target_corner_count (const PelTarget *target);
Vec3 pel_target_corner (const PelTarget *target, int index);

/* Appends what a corner detector finds: those, and a chessboard's corners along its rim. Returns
 * false, adding none, if there is no room. */
bool pel_target_add_points (const PelTarget *target, PelPose T_world_from_target,
                            PelPriors *priors);
