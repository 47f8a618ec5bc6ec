/* What is remembered between runs: layout, style and recent recordings. */
#pragma once

#include <gio/gio.h>

/* Finds the schema in the build folder or where it was installed. */
GSettings *pel_preferences_new (GError **error);

/* Absolute paths, newest first. Free with g_strfreev. */
char **pel_preferences_get_recent (GSettings *preferences);
void pel_preferences_add_recent (GSettings *preferences, const char *path);
void pel_preferences_remove_recent (GSettings *preferences, const char *path);

/* The rig or calibration file that was last used; NULL if there is none, or it has gone. */
char *pel_preferences_get_rig_file (GSettings *preferences);
void pel_preferences_set_rig_file (GSettings *preferences, const char *path);
