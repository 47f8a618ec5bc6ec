/* Writes pieces of YAML. By hand, because libyaml's emitter cannot write the comments that explain
 * a file. */
#pragma once

#include <glib.h>

/* One line with a list of numbers that read back exactly. */
void pel_yaml_write_list (GString *out, const char *before, const double *values, int count,
                          const char *after);
/* One line with a key and any text, or nothing if that is NULL. */
void pel_yaml_write_text (GString *out, int indent, const char *key, const char *text);
