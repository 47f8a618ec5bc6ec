/* OpenCV's FileStorage in its XML form. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool pel_opencv_xml_matches (const char *text);
/* The same content as YAML, with each key on the line that it had. `path` is for messages. */
char *pel_opencv_xml_to_yaml (const char *text, const char *path, GError **error);
