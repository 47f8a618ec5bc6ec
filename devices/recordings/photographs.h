/* A plain folder of photographs. */
#pragma once

#include <glib.h>

/* The paths of its PNG and JPEG files, known by their names, in natural order. NULL if `location`
 * is not a folder, or holds none. */
GPtrArray *pel_photographs_list (const char *location);
