/* What lies in a folder. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* The paths of all but hidden entries, in natural order. Empty if it cannot be listed. */
GPtrArray *pel_folder_list (const char *folder);
/* The last part of a path without its extension, in lower case. */
char *pel_path_stem (const char *path);
/* Whether the last part of a path, in lower case, matches one of these space-separated globs. */
bool pel_path_is_named (const char *path, const char *patterns);
/* Reads the first bytes of a regular file, and returns how many. Zero for anything else. */
size_t pel_file_head (const char *path, void *buffer, size_t size);
