/* Runs a scenario file's variants as a seeded Monte Carlo. The results depend on the file, the
 * seed and the number of runs, and never on threads or shards. */
#pragma once

#include "devices/simulator/scenario-file.h"

#define PEL_MAX_RUNS 10000

typedef struct PelOutcome PelOutcome;

/* Zeroed, it asks for what the file says, on all cores. */
typedef struct {
  int runs;
  bool has_seed;
  uint64_t seed;
  int shard, shard_count; /* 1 ≤ shard ≤ shard_count, or both zero */
  int threads;
  const char *variant; /* only the variants with this name or label */
  /* Called now and then on the caller's thread. To stop, set the error and return false. */
  bool (*progress) (int done, int total, GError **error);
} PelExperimentOptions;

/* Of one figure, over the runs that have it. All but `count` are NaN when none has. */
typedef struct {
  int count;
  double mean, rms, sd, min, q25, median, q75, max;
} PelSummary;

/* `location` is a built-in scenario's name or a path. */
PelOutcome *pel_experiment_run (const char *location, const PelExperimentOptions *options,
                                GError **error);
void pel_outcome_free (PelOutcome *outcome);

/* `variant` is a label, or NULL for the first; `figure` is like "position_error_m.final". */
PelSummary pel_outcome_summary (const PelOutcome *outcome, const char *variant, const char *figure);
/* The same for a tracked quantity, such as "position_error_m", at the kept time nearest time_s. */
PelSummary pel_outcome_summary_at (const PelOutcome *outcome, const char *variant,
                                   const char *quantity, double time_s);

/* Writes the CSV files, the plots and what merging needs, making the folder if need be. */
bool pel_outcome_write (const PelOutcome *outcome, const char *folder, GError **error);
/* Joins the folders of all the shards of one experiment. The list ends with NULL. */
PelOutcome *pel_outcome_merge (const char *const *folders, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelOutcome, pel_outcome_free)
