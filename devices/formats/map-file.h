/* Known points from a user's map or target. See docs/known-points.md. Each function replaces the
 * points in `priors` and their origin, leaves the rest, and changes nothing if it fails. */
#pragma once

#include "devices/formats/error.h"
#include "estimator/target.h"

/* Reads a CSV or a PLY, whatever its name. Of more than PEL_MAX_KNOWN_POINTS the surest are kept,
 * if the file says which those are. */
bool pel_map_load (const char *path, PelPriors *priors, GError **error);
/* Takes a description (see pel_target_parse), which lies on the floor at the origin, or the path of
 * a target file. */
bool pel_target_load (const char *description_or_path, PelPriors *priors, GError **error);
/* The same for a single target, whose place does not matter. */
bool pel_target_load_one (const char *description_or_path, PelTarget *target, GError **error);

/* Whether the point is near enough to be real, and its covariance is one. */
bool pel_known_point_is_sound (const PelKnownPoint *point);
/* From xx, xy, xz, yy, yz and zz. */
Mat3 pel_covariance_from_upper (const double upper[6]);
void pel_covariance_to_upper (Mat3 covariance, double upper[6]);
/* Copies the points and their origin. */
void pel_priors_copy_points (PelPriors *to, const PelPriors *from);
