/* A YAML file read with libyaml, with limits, and with errors that name the line. */
#pragma once

#include "devices/formats/error.h"

#include <yaml.h>

#define PEL_MAX_YAML_BYTES (4 << 20)
#define PEL_MAX_YAML_DEPTH 32
#define PEL_MAX_YAML_ANCHORS 256
#define PEL_MAX_YAML_ALIASES 4096
#define PEL_MAX_YAML_VALUES 250000

/* A NULL-terminated list of keys. */
#define PEL_KEYS(...) ((const char *const[]){ __VA_ARGS__, NULL })

typedef struct PelYamlFile PelYamlFile;

/* A place in a file, valid as long as the file. `node` is NULL for a key that is absent or has no
 * value; `line` is then its parent's. */
typedef struct {
  PelYamlFile *file;
  const yaml_node_t *node;
  const char *key;
  int64_t line;
} PelYaml;

/* The file as UTF-8 that libyaml takes: without OpenCV's "%YAML:1.0", with spaces for the tabs that
 * indent, and with a title made a comment. */
GString *pel_yaml_read_text (const char *path, GError **error);
bool pel_yaml_check_size (size_t length, const char *path, GError **error);

/* Parses that text. Aliases are shared, never expanded. */
PelYamlFile *pel_yaml_file_load (const char *path, GError **error);
/* The same from UTF-8 text. `name` is for messages. */
PelYamlFile *pel_yaml_file_parse (const char *text, const char *name, GError **error);
/* A copy with `value` laid over the place that `keys` names, as "imu/rate_hz", or over the root for
 * "". Maps are merged key by key, unless their `kind`s differ. `value` may be absent, and is from
 * this file or one that it was copied from. Lines stay as they were. */
PelYamlFile *pel_yaml_file_override (const PelYamlFile *file, const char *keys, PelYaml value);
void pel_yaml_file_free (PelYamlFile *file);
PelYaml pel_yaml_root (PelYamlFile *file);

bool pel_yaml_is_map (PelYaml yaml);
/* The entries of a map or the items of a list; zero for anything else. */
int pel_yaml_count (PelYaml yaml);
/* An item of a list keeps the list's key. */
PelYaml pel_yaml_at (PelYaml yaml, int index);
/* Ignores letter case. */
PelYaml pel_yaml_get (PelYaml map, const char *key);
bool pel_yaml_has (PelYaml map, const char *key);
/* The numbers of a matrix: its `data` if it is a map, as OpenCV and ROS write one; else itself. */
PelYaml pel_yaml_matrix (PelYaml yaml);

/* Passes for an absent map. Refuses repeated keys, and, unless `keys` is NULL, those outside that
 * NULL-terminated list, naming the nearest. */
bool pel_yaml_check_map (PelYaml map, const char *const *keys, GError **error);
/* Refuses a map that has both keys. */
bool pel_yaml_check_either (PelYaml map, const char *one, const char *other, GError **error);
/* These three refuse an absent value. */
const char *pel_yaml_text (PelYaml yaml, GError **error);
bool pel_yaml_number (PelYaml yaml, double *value, GError **error);
/* From `least` to `most` numbers, as a list or a list of rows. The rest of `values` is zeroed.
 * Where semicolons part the numbers, commas are decimal. */
bool pel_yaml_numbers (PelYaml yaml, int least, int most, double *values, GError **error);

const char *pel_yaml_path (PelYaml yaml);
#define pel_yaml_fail(yaml, error, ...)                                                            \
  pel_format_fail (error, pel_yaml_path (yaml), (yaml).line, __VA_ARGS__)

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelYamlFile, pel_yaml_file_free)
