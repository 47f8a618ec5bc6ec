/* Optional values in scenario files. Each leaves its output alone if the key is absent. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "estimator/math/vec.h"

/* No length, speed or angle in a scenario is larger. */
#define PEL_KEY_LIMIT 1e6

bool pel_key_number (PelYaml map, const char *key, double least, double most, double *value,
                     GError **error);
bool pel_key_integer (PelYaml map, const char *key, int least, int most, int *value,
                      GError **error);
/* `count` numbers within ±PEL_KEY_LIMIT, or one that stands for all. Each is multiplied by `unit`.
 */
bool pel_key_numbers (PelYaml map, const char *key, int count, double unit, double *values,
                      GError **error);
bool pel_key_vec3 (PelYaml map, const char *key, double unit, Vec3 *value, GError **error);
/* The index in a NULL-terminated list. */
bool pel_key_choice (PelYaml map, const char *key, const char *const *choices, int *index,
                     GError **error);
/* The same for a required value. */
bool pel_key_choose (PelYaml yaml, const char *const *choices, int *index, GError **error);
/* The key `period_s`, as pel_key_numbers reads it. */
bool pel_key_periods (PelYaml map, int count, double *periods_s, GError **error);
bool pel_key_switch (PelYaml map, const char *key, bool *value, GError **error);
/* *text stays valid as long as the file. */
bool pel_key_text (PelYaml map, const char *key, const char **text, GError **error);

/* Refuses an absent key. */
bool pel_key_require (PelYaml map, const char *key, GError **error);
/* Refuses anything but a list or an absent value. */
bool pel_key_check_list (PelYaml list, GError **error);
/* pel_yaml_check_map for two lists of keys together. */
bool pel_key_check_map (PelYaml map, const char *const *keys, const char *const *more,
                        GError **error);
/* Appends a required list of at least `least` points to an array of Vec3. */
bool pel_key_points (PelYaml map, const char *key, int least, GArray *points_m, GError **error);
