/* What an experiment found: a record for each run of each variant. */
#pragma once

#include "app/experiment/experiment.h"

typedef struct {
  char *name;
  double value;
} PelFigure;

typedef struct {
  char *name;
  float *values; /* one for each of the record's times; NaN where there is none */
} PelTrace;

typedef struct {
  int variant, run; /* both from zero */
  int time_count;
  double step_s;   /* the times are its multiples, from zero */
  GArray *figures; /* of PelFigure */
  GArray *traces;  /* of PelTrace */
} PelRecord;

struct PelOutcome {
  PelScenarioFile *file;
  uint64_t seed;
  int runs;               /* of each variant, in all shards together */
  int shard, shard_count; /* zero when whole */
  char *only;             /* the variants that were asked for; "" for all */
  GPtrArray *records;     /* of PelRecord, by variant and then by run */
};

/* Some consecutive records. */
typedef struct {
  const PelRecord *const *items;
  int count;
} PelRecords;

PelRecord *pel_record_new (int variant, int run);
void pel_record_free (PelRecord *record);
/* These two return NULL for a name that the record lacks. */
PelFigure *pel_record_figure (const PelRecord *record, const char *name);
PelTrace *pel_record_trace (const PelRecord *record, const char *name);

/* Takes over the file. */
PelOutcome *pel_outcome_new (PelScenarioFile *file, const char *only);
void pel_outcome_sort (PelOutcome *outcome);
PelRecords pel_outcome_records (const PelOutcome *outcome, int variant);
/* The names of all figures, or of all traces, in order of appearance. The outcome owns the text. */
GPtrArray *pel_outcome_names (const PelOutcome *outcome, bool of_traces);

PelSummary pel_records_summary (PelRecords records, const char *figure);
PelSummary pel_records_summary_at (PelRecords records, const char *quantity, int time_index);

/* The names of the figures to print. The outcome owns the text. */
GPtrArray *pel_outcome_reported (const PelOutcome *outcome, GError **error);
/* Makes the folder, and checks that it can be written. */
bool pel_outcome_make_folder (const char *folder, GError **error);
/* The seed of a run, which is the same in every variant. */
uint64_t pel_outcome_run_seed (const PelOutcome *outcome, int run);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRecord, pel_record_free)
