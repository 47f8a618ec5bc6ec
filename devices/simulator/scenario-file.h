/* A scenario file: a simulation, what its estimator is told, and the variants that an experiment
 * compares. See docs/scenarios.md. Once loaded it never changes, and any thread may use it. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "devices/simulator/simulator.h"

typedef struct {
  char *name;          /* of the case, without the swept value */
  char *label;         /* with it: "linear, 2" */
  double swept;        /* NaN without a sweep */
  PelYamlFile *merged; /* the file with this variant's overrides */
} PelVariant;

typedef struct {
  char *name; /* as in `demo:NAME`, or the file's without its ending */
  char *text;
  PelYamlFile *yaml;
  const char *title, *summary, *group; /* "" when not stated */
  const char *sweep_label;             /* NULL without a sweep */
  uint64_t seed;
  int variant_count; /* at least one */
  PelVariant *variants;
} PelScenarioFile;

/* The names of the built-in files, sorted. */
GStrv pel_scenario_file_names (void);
/* Whether a file is a scenario rather than a rig or a recording. */
bool pel_scenario_file_matches (const char *path);
/* `location` is a built-in name or a path. */
PelScenarioFile *pel_scenario_file_load (const char *location, GError **error);
PelScenarioFile *pel_scenario_file_parse (const char *text, const char *path, GError **error);
void pel_scenario_file_free (PelScenarioFile *file);

/* By its label or its name, in any letter case. */
bool pel_variant_is_called (const PelVariant *variant, const char *name);
/* The first that is so called. The error lists them all. */
bool pel_scenario_file_find (const PelScenarioFile *file, const char *name, int *variant,
                             GError **error);

/* Loads a file and opens it for viewing, with its own seed. `variant` may be NULL. */
PelSource *pel_scenario_file_open_source (const char *location, const char *variant,
                                          GError **error);
/* A simulator whose info.rig holds the estimator, parameters and priors. It does not refer to the
 * file. Variant -1 is the file without overrides. Unless for_viewing, the images of ideal features
 * are not drawn. */
PelSource *pel_scenario_file_open (const PelScenarioFile *file, int variant, uint64_t seed,
                                   bool for_viewing, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelScenarioFile, pel_scenario_file_free)
