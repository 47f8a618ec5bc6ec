/* The vertices of a PLY file: ASCII, or binary in either byte order. */
#pragma once

#include "devices/formats/error.h"

#define PEL_MAX_PLY_VERTICES 1000000

/* Whether the file begins as a PLY does. */
bool pel_ply_is_ply (const char *path);
/* Returns one row of doubles per vertex, with a value for each of the NULL-terminated `names`, in
 * that order. The first `required` must be in the file; the others are NaN where they are not. */
GArray *pel_ply_read_vertices (const char *path, const char *const *names, int required,
                               GError **error);
