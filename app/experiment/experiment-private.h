/* What the files of this folder ask of each other. */
#pragma once

#include "app/experiment/outcome.h"

#include <stdatomic.h>

#define PEL_SHARD_FILE "shard.dat"

/* Runs one variant once. Returns NULL on an error, and without one as soon as *stop is true. */
PelRecord *pel_trial_run (const PelScenarioFile *file, int variant, int run, uint64_t seed,
                          const atomic_bool *stop, GError **error);

typedef struct {
  char *name;
  GString *content;
} PelOutput;

/* Each of these appends to an array of PelOutput. */
void pel_tables_make (const PelOutcome *outcome, GArray *outputs);
void pel_shard_make (const PelOutcome *outcome, GArray *outputs);
/* Fails if the file's `plots` are wrong, even when there are no records yet. */
bool pel_plots_make (const PelOutcome *outcome, GArray *outputs, GError **error);

static inline GString *
pel_outputs_add (GArray *outputs, const char *name)
{
  const PelOutput output = { g_strdup (name), g_string_new (NULL) };
  g_array_append_val (outputs, output);
  return output.content;
}
