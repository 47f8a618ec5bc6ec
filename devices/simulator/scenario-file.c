#include "devices/simulator/scenario-file.h"

#include "devices/simulator/draws.h"
#include "devices/simulator/keys.h"
#include "devices/simulator/motion.h"
#include "devices/simulator/scenario-keys.h"
#include "devices/simulator/scenarios-resource.h"
#include "devices/simulator/world.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <stdlib.h>

#define FOLDER "/org/pelorus/Pelorus/scenarios/"
#define ENDING ".yaml"
#define MAX_VARIANTS 256
#define MAX_SWEPT_KEYS 8

#define SECTIONS                                                                                   \
  "scenario", "summary", "group", "seed", "duration_s", "path", "camera", "imu", "magnetometer",   \
      "gps", "pose", "world", "features", "priors", "rig", "experiment"

static int
compare_names (const void *a, const void *b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

GStrv
pel_scenario_file_names (void)
{
  GStrv names = g_resource_enumerate_children (pel_scenarios_get_resource (), FOLDER, 0, NULL);
  size_t count = 0;
  for (char **name = names; *name != NULL; name++) {
    g_autofree char *entry = g_steal_pointer (name);
    if (g_str_has_suffix (entry, ENDING))
      names[count++] = g_strndup (entry, strlen (entry) - strlen (ENDING));
  }
  qsort (names, count, sizeof *names, compare_names);
  return names;
}

/* By the text, so that a scenario with a syntax error is reported as that. */
bool
pel_scenario_file_matches (const char *path)
{
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return false;
  g_autoptr (GString) text = pel_yaml_read_text (path, NULL);
  return text != NULL
         && g_regex_match_simple ("^[\"']?scenario[\"']? *:", text->str,
                                  G_REGEX_RAW | G_REGEX_CASELESS | G_REGEX_MULTILINE, 0);
}

/* Variants */

static bool
apply_sweep (PelYaml keys, PelYaml value, PelVariant *variant, GError **error)
{
  if (!pel_yaml_number (value, &variant->swept, error))
    return false;
  for (int i = 0; i < pel_yaml_count (keys); i++) {
    const char *key = pel_yaml_text (pel_yaml_at (keys, i), error);
    if (key == NULL)
      return false;
    PelYamlFile *before = variant->merged;
    variant->merged = pel_yaml_file_override (before, key, value);
    pel_yaml_file_free (before);
  }
  char number[G_ASCII_DTOSTR_BUF_SIZE];
  g_free (variant->label);
  variant->label = g_strconcat (variant->name, *variant->name != '\0' ? ", " : "",
                                pel_text_from_double (number, variant->swept), NULL);
  return true;
}

/* `overrides` and `value` may each be absent. */
static bool
add_variant (PelScenarioFile *file, PelYaml overrides, PelYaml keys, PelYaml value, GError **error)
{
  const char *name = value.node != NULL ? "" : file->name;
  if (!pel_yaml_check_map (overrides, PEL_KEYS ("name", SECTIONS), error)
      || (overrides.node != NULL
          && (name = pel_yaml_text (pel_yaml_get (overrides, "name"), error)) == NULL))
    return false;
  PelVariant *variant = &file->variants[file->variant_count++];
  *variant = (PelVariant){ g_strdup (name), g_strdup (name), NAN,
                           pel_yaml_file_override (file->yaml, "", overrides) };
  if (value.node != NULL && !apply_sweep (keys, value, variant, error))
    return false;
  for (const PelVariant *other = file->variants; other < variant; other++)
    if (strcmp (other->label, variant->label) == 0)
      return pel_yaml_fail (value.node != NULL ? value : overrides, error,
                            _ ("Two variants are called “%.60s”."), variant->label);
  return pel_yaml_check_map (pel_yaml_root (variant->merged), PEL_KEYS ("name", SECTIONS), error);
}

static bool
check_sweep (PelYaml sweep, PelScenarioFile *file, GError **error)
{
  const PelYaml keys = pel_yaml_get (sweep, "keys"), values = pel_yaml_get (sweep, "values");
  if (sweep.node == NULL)
    return true;
  if (!pel_yaml_check_map (sweep, PEL_KEYS ("keys", "values", "label"), error)
      || !pel_key_check_list (keys, error) || !pel_key_check_list (values, error))
    return false;
  if (pel_yaml_count (keys) == 0 || pel_yaml_count (keys) > MAX_SWEPT_KEYS
      || pel_yaml_count (values) == 0)
    return pel_yaml_fail (sweep, error, _ ("A sweep needs 1 to %d “keys”, and “values”."),
                          MAX_SWEPT_KEYS);
  file->sweep_label = pel_yaml_text (pel_yaml_at (keys, 0), error);
  return file->sweep_label != NULL && pel_key_text (sweep, "label", &file->sweep_label, error);
}

static PelYaml
item_or_absent (PelYaml list, int index)
{
  return index < pel_yaml_count (list) ? pel_yaml_at (list, index)
                                       : (PelYaml){ list.file, NULL, list.key, list.line };
}

static bool
read_variants (PelYaml experiment, PelScenarioFile *file, GError **error)
{
  const PelYaml list = pel_yaml_get (experiment, "variants");
  const PelYaml sweep = pel_yaml_get (experiment, "sweep"), values = pel_yaml_get (sweep, "values");
  if (!pel_yaml_check_map (experiment,
                           PEL_KEYS ("runs", "variants", "sweep", "align", "settle_s", "metrics",
                                     "options", "report", "plots"),
                           error)
      || !pel_key_check_list (list, error) || !check_sweep (sweep, file, error))
    return false;
  const int cases = MAX (pel_yaml_count (list), 1), steps = MAX (pel_yaml_count (values), 1);
  if ((int64_t) cases * steps > MAX_VARIANTS)
    return pel_yaml_fail (experiment, error, _ ("There are more than %d variants."), MAX_VARIANTS);
  file->variants = g_new0 (PelVariant, (size_t) cases * steps);
  for (int i = 0; i < cases * steps; i++)
    if (!add_variant (file, item_or_absent (list, i / steps), pel_yaml_get (sweep, "keys"),
                      item_or_absent (values, i % steps), error))
      return false;
  return true;
}

/* Loading */

static char *
name_of (const char *path)
{
  if (g_str_has_prefix (path, PEL_DEMO_PREFIX))
    return g_utf8_make_valid (path + strlen (PEL_DEMO_PREFIX), -1);
  char *name = g_filename_display_basename (path), *dot = strrchr (name, '.');
  if (dot != NULL && dot > name)
    *dot = '\0';
  return name;
}

PelScenarioFile *
pel_scenario_file_parse (const char *text, const char *path, GError **error)
{
  g_autoptr (PelScenarioFile) file = g_new (PelScenarioFile, 1);
  *file = (PelScenarioFile){ .name = name_of (path),
                             .text = g_strdup (text),
                             .yaml = pel_yaml_file_parse (text, path, error),
                             .summary = "",
                             .group = "" };
  if (file->yaml == NULL)
    return NULL;
  const PelYaml root = pel_yaml_root (file->yaml);
  int seed = 1;
  if (!pel_yaml_check_map (root, PEL_KEYS (SECTIONS), error)
      || (file->title = pel_yaml_text (pel_yaml_get (root, "scenario"), error)) == NULL
      || !pel_key_text (root, "summary", &file->summary, error)
      || !pel_key_text (root, "group", &file->group, error)
      || !pel_key_integer (root, "seed", 0, INT32_MAX, &seed, error)
      || !read_variants (pel_yaml_get (root, "experiment"), file, error))
    return NULL;
  file->seed = (uint64_t) seed;
  return g_steal_pointer (&file);
}

static PelScenarioFile *
load_built_in (const char *name, GError **error)
{
  g_autofree char *lower = g_ascii_strdown (name, -1);
  g_autofree char *entry = g_strconcat (FOLDER, lower, ENDING, NULL);
  g_autoptr (GBytes) bytes = g_resource_lookup_data (pel_scenarios_get_resource (), entry, 0, NULL);
  if (bytes != NULL) {
    g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, lower, NULL);
    return pel_scenario_file_parse (g_bytes_get_data (bytes, NULL), location, error);
  }
  g_auto (GStrv) names = pel_scenario_file_names ();
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
               _ ("There is no scenario or file “%s”. Did you mean “%s”? “pelorus-cli experiment "
                  "--list” shows them all."),
               name, pel_text_nearest (lower, (const char *const *) names));
  return NULL;
}

PelScenarioFile *
pel_scenario_file_load (const char *location, GError **error)
{
  if (g_str_has_prefix (location, PEL_DEMO_PREFIX))
    return load_built_in (location + strlen (PEL_DEMO_PREFIX), error);
  /* A folder of results often has the experiment's name. */
  if (strpbrk (location, "/.") == NULL && !g_file_test (location, G_FILE_TEST_IS_REGULAR))
    return load_built_in (location, error);
  g_autoptr (GString) text = pel_yaml_read_text (location, error);
  return text != NULL ? pel_scenario_file_parse (text->str, location, error) : NULL;
}

void
pel_scenario_file_free (PelScenarioFile *file)
{
  for (int i = 0; i < file->variant_count; i++) {
    g_free (file->variants[i].name);
    g_free (file->variants[i].label);
    pel_yaml_file_free (file->variants[i].merged);
  }
  g_free (file->variants);
  g_clear_pointer (&file->yaml, pel_yaml_file_free);
  g_free (file->name);
  g_free (file->text);
  g_free (file);
}

/* Opening */

bool
pel_scenario_file_find (const PelScenarioFile *file, const char *name, int *variant, GError **error)
{
  g_autoptr (GString) labels = g_string_new (NULL);
  for (*variant = 0; *variant < file->variant_count; ++*variant) {
    if (pel_variant_is_called (&file->variants[*variant], name))
      return true;
    g_string_append_printf (labels, "%s“%s”", labels->len > 0 ? ", " : "",
                            file->variants[*variant].label);
  }
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
               _ ("The scenario “%s” has no variant “%s”. Choose one of %s."), file->name, name,
               labels->str);
  return false;
}

bool
pel_variant_is_called (const PelVariant *variant, const char *name)
{
  return g_ascii_strcasecmp (variant->label, name) == 0
         || g_ascii_strcasecmp (variant->name, name) == 0;
}

PelSource *
pel_scenario_file_open (const PelScenarioFile *file, int variant, uint64_t seed, bool for_viewing,
                        GError **error)
{
  const PelYaml root = pel_yaml_root (variant < 0 ? file->yaml : file->variants[variant].merged);
  const PelYaml path = pel_yaml_get (root, "path"), parts = pel_yaml_get (root, "world");
  PelScenario scenario = pel_scenario_default (seed);
  g_autoptr (PelMotion) motion = NULL;
  g_autoptr (PelWorld) world = NULL;
  if (!pel_scenario_read (root, &scenario, error))
    return NULL;
  if (path.node != NULL) {
    motion = pel_motion_read (path, &scenario, pel_random_for (seed, PEL_STREAM_PATH, 0), error);
    if (motion == NULL)
      return NULL;
  }
  if (parts.node != NULL) {
    world = pel_world_read (parts, pel_random_for (seed, PEL_STREAM_WORLD, 0), error);
    if (world == NULL)
      return NULL;
  }
  scenario.features_only = scenario.ideal_features && !for_viewing;
  g_autoptr (PelSource) source =
      pel_simulator_open_in (&scenario, g_steal_pointer (&motion), g_steal_pointer (&world));
  g_free (source->info.name);
  source->info.name = variant < 0
                          ? g_strdup (file->title)
                          : g_strdup_printf ("%s (%s)", file->title, file->variants[variant].label);
  return pel_scenario_read_told (root, source, error) ? g_steal_pointer (&source) : NULL;
}

PelSource *
pel_scenario_file_open_source (const char *location, const char *variant, GError **error)
{
  g_autoptr (PelScenarioFile) file = pel_scenario_file_load (location, error);
  int index = -1;
  if (file == NULL || (variant != NULL && !pel_scenario_file_find (file, variant, &index, error)))
    return NULL;
  return pel_scenario_file_open (file, index, file->seed, true, error);
}
