#include "devices/simulator/keys.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MIN_PERIOD_S 0.05

static bool
read_within (PelYaml yaml, double least, double most, double *value, GError **error)
{
  return pel_yaml_number (yaml, value, error)
         && ((*value >= least && *value <= most)
             || pel_yaml_fail (yaml, error, _ ("“%s” must lie between %g and %g."), yaml.key, least,
                               most));
}

bool
pel_key_number (PelYaml map, const char *key, double least, double most, double *value,
                GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, key);
  return yaml.node == NULL || read_within (yaml, least, most, value, error);
}

bool
pel_key_integer (PelYaml map, const char *key, int least, int most, int *value, GError **error)
{
  double number = *value;
  if (!pel_key_number (map, key, least, most, &number, error))
    return false;
  *value = (int) number;
  return *value == number
         || pel_yaml_fail (pel_yaml_get (map, key), error, _ ("“%s” needs a whole number."), key);
}

static bool
read_numbers (PelYaml yaml, int count, double unit, double *values, GError **error)
{
  const bool is_single = yaml.node->type == YAML_SCALAR_NODE;
  if (is_single ? !pel_yaml_number (yaml, values, error)
                : !pel_yaml_numbers (yaml, count, count, values, error))
    return false;
  for (int i = count - 1; i >= 0; i--) {
    const double value = values[is_single ? 0 : i];
    if (fabs (value) > PEL_KEY_LIMIT)
      return pel_yaml_fail (yaml, error, _ ("“%s” must lie within ±%g."), yaml.key, PEL_KEY_LIMIT);
    values[i] = value * unit;
  }
  return true;
}

bool
pel_key_numbers (PelYaml map, const char *key, int count, double unit, double *values,
                 GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, key);
  return yaml.node == NULL || read_numbers (yaml, count, unit, values, error);
}

bool
pel_key_vec3 (PelYaml map, const char *key, double unit, Vec3 *value, GError **error)
{
  double values[3];
  vec3_store (values, *value);
  const bool ok = pel_key_numbers (map, key, 3, unit, values, error);
  *value = vec3_load (values);
  return ok;
}

bool
pel_key_text (PelYaml map, const char *key, const char **text, GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, key);
  return yaml.node == NULL || (*text = pel_yaml_text (yaml, error)) != NULL;
}

bool
pel_key_choose (PelYaml yaml, const char *const *choices, int *index, GError **error)
{
  const char *text = pel_yaml_text (yaml, error);
  if (text == NULL)
    return false;
  for (*index = 0; choices[*index] != NULL; ++*index)
    if (g_ascii_strcasecmp (text, choices[*index]) == 0)
      return true;
  *index = 0;
  g_autofree char *valid = g_strjoinv (", ", (char **) choices);
  return pel_yaml_fail (yaml, error,
                        _ ("“%s” cannot be “%.60s”. Did you mean “%s”? The choices are: %s."),
                        yaml.key, text, pel_text_nearest (text, choices), valid);
}

bool
pel_key_choice (PelYaml map, const char *key, const char *const *choices, int *index,
                GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, key);
  return yaml.node == NULL || pel_key_choose (yaml, choices, index, error);
}

bool
pel_key_switch (PelYaml map, const char *key, bool *value, GError **error)
{
  int index = *value;
  const bool ok = pel_key_choice (map, key, PEL_KEYS ("false", "true", "off", "on", "no", "yes"),
                                  &index, error);
  *value = index % 2 == 1;
  return ok;
}

bool
pel_key_require (PelYaml map, const char *key, GError **error)
{
  return pel_yaml_get (map, key).node != NULL
         || pel_yaml_fail (map, error, _ ("“%s” is missing."), key);
}

bool
pel_key_check_list (PelYaml list, GError **error)
{
  return list.node == NULL || list.node->type == YAML_SEQUENCE_NODE
         || pel_yaml_fail (list, error,
                           _ ("“%s” needs a list: lines that begin with “- ”, or brackets."),
                           list.key);
}

bool
pel_key_check_map (PelYaml map, const char *const *keys, const char *const *more, GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_strv_builder_addv (builder, (const char **) keys);
  g_strv_builder_addv (builder, (const char **) more);
  g_auto (GStrv) all = g_strv_builder_end (builder);
  return pel_yaml_check_map (map, (const char *const *) all, error);
}

bool
pel_key_points (PelYaml map, const char *key, int least, GArray *points_m, GError **error)
{
  const PelYaml list = pel_yaml_get (map, key);
  if (!pel_key_require (map, key, error) || !pel_key_check_list (list, error))
    return false;
  if (pel_yaml_count (list) < least)
    return pel_yaml_fail (list, error, _ ("“%s” needs at least %d points."), key, least);
  for (int i = 0; i < pel_yaml_count (list); i++) {
    const PelYaml item = pel_yaml_at (list, i);
    double values[3];
    if (item.node->type != YAML_SEQUENCE_NODE)
      return pel_yaml_fail (item, error, _ ("Write “%s” as [[x, y, z], [x, y, z], …]."), key);
    if (!read_numbers (item, 3, 1, values, error))
      return false;
    const Vec3 point_m = vec3_load (values);
    g_array_append_val (points_m, point_m);
  }
  return true;
}

bool
pel_key_periods (PelYaml map, int count, double *periods_s, GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, "period_s");
  if (!pel_key_numbers (map, yaml.key, count, 1, periods_s, error))
    return false;
  for (int i = 0; yaml.node != NULL && i < count; i++)
    if (periods_s[i] < MIN_PERIOD_S)
      return pel_yaml_fail (yaml, error, _ ("Each period must be at least %g s."), MIN_PERIOD_S);
  return true;
}
