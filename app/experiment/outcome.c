#include "app/experiment/outcome.h"

#include "devices/simulator/draws.h"

#include <stdlib.h>

static void
clear_figure (void *figure)
{
  g_free (((PelFigure *) figure)->name);
}

static void
clear_trace (void *data)
{
  PelTrace *trace = data;
  g_free (trace->name);
  g_free (trace->values);
}

PelRecord *
pel_record_new (int variant, int run)
{
  PelRecord *record = g_new (PelRecord, 1);
  *record = (PelRecord){ variant, run, .figures = g_array_new (false, false, sizeof (PelFigure)),
                         .traces = g_array_new (false, false, sizeof (PelTrace)) };
  g_array_set_clear_func (record->figures, clear_figure);
  g_array_set_clear_func (record->traces, clear_trace);
  return record;
}

void
pel_record_free (PelRecord *record)
{
  g_array_unref (record->figures);
  g_array_unref (record->traces);
  g_free (record);
}

PelFigure *
pel_record_figure (const PelRecord *record, const char *name)
{
  for (guint i = 0; i < record->figures->len; i++)
    if (strcmp (g_array_index (record->figures, PelFigure, i).name, name) == 0)
      return &g_array_index (record->figures, PelFigure, i);
  return NULL;
}

PelTrace *
pel_record_trace (const PelRecord *record, const char *name)
{
  for (guint i = 0; i < record->traces->len; i++)
    if (strcmp (g_array_index (record->traces, PelTrace, i).name, name) == 0)
      return &g_array_index (record->traces, PelTrace, i);
  return NULL;
}

static void
free_record (void *record)
{
  pel_record_free (record);
}

PelOutcome *
pel_outcome_new (PelScenarioFile *file, const char *only)
{
  PelOutcome *outcome = g_new (PelOutcome, 1);
  *outcome = (PelOutcome){ .file = file,
                           .only = g_strdup (only != NULL ? only : ""),
                           .records = g_ptr_array_new_with_free_func (free_record) };
  return outcome;
}

void
pel_outcome_free (PelOutcome *outcome)
{
  g_ptr_array_unref (outcome->records);
  pel_scenario_file_free (outcome->file);
  g_free (outcome->only);
  g_free (outcome);
}

/* Below 2³¹, so that it can be put in a scenario file to watch that run. */
uint64_t
pel_outcome_run_seed (const PelOutcome *outcome, int run)
{
  return run == 0 ? outcome->seed : pel_random_for (outcome->seed, PEL_STREAM_RUN, run).state >> 33;
}

static int
compare_records (const void *a, const void *b)
{
  const PelRecord *one = *(PelRecord *const *) a, *other = *(PelRecord *const *) b;
  return one->variant != other->variant ? one->variant - other->variant : one->run - other->run;
}

void
pel_outcome_sort (PelOutcome *outcome)
{
  g_ptr_array_sort (outcome->records, compare_records);
}

PelRecords
pel_outcome_records (const PelOutcome *outcome, int variant)
{
  const PelRecord *const *all = (const PelRecord *const *) outcome->records->pdata;
  PelRecords records = { 0 };
  for (guint i = 0; i < outcome->records->len; i++)
    if (all[i]->variant == variant && records.count++ == 0)
      records.items = &all[i];
  return records;
}

GPtrArray *
pel_outcome_names (const PelOutcome *outcome, bool of_traces)
{
  GPtrArray *names = g_ptr_array_new ();
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < outcome->records->len; i++) {
    const PelRecord *record = outcome->records->pdata[i];
    for (guint j = 0; j < (of_traces ? record->traces : record->figures)->len; j++) {
      char *name = of_traces ? g_array_index (record->traces, PelTrace, j).name
                             : g_array_index (record->figures, PelFigure, j).name;
      if (g_hash_table_add (seen, name))
        g_ptr_array_add (names, name);
    }
  }
  return names;
}

/* Statistics */

static int
compare_numbers (const void *a, const void *b)
{
  const double *one = a, *other = b;
  return (*one > *other) - (*one < *other);
}

static double
quantile (const double *sorted, int count, double fraction)
{
  const double place = fraction * (count - 1);
  const int below = (int) place, above = MIN (below + 1, count - 1);
  return sorted[below] + (place - below) * (sorted[above] - sorted[below]);
}

static PelSummary
summarise (double *values, int count)
{
  if (count == 0)
    return (PelSummary){ 0, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN };
  qsort (values, count, sizeof *values, compare_numbers);
  double sum = 0, squares = 0, deviations = 0;
  for (int i = 0; i < count; i++) {
    sum += values[i];
    squares += values[i] * values[i];
  }
  const double mean = sum / count;
  for (int i = 0; i < count; i++)
    deviations += (values[i] - mean) * (values[i] - mean);
  return (PelSummary){
    .count = count,
    .mean = mean,
    .rms = sqrt (squares / count),
    .sd = count > 1 ? sqrt (deviations / (count - 1)) : NAN,
    .min = values[0],
    .q25 = quantile (values, count, 0.25),
    .median = quantile (values, count, 0.5),
    .q75 = quantile (values, count, 0.75),
    .max = values[count - 1],
  };
}

PelSummary
pel_records_summary (PelRecords records, const char *figure)
{
  g_autofree double *values = g_new (double, records.count);
  int count = 0;
  for (int i = 0; i < records.count; i++) {
    const PelFigure *found = pel_record_figure (records.items[i], figure);
    if (found != NULL)
      values[count++] = found->value;
  }
  return summarise (values, count);
}

PelSummary
pel_records_summary_at (PelRecords records, const char *quantity, int time_index)
{
  g_autofree double *values = g_new (double, records.count);
  int count = 0;
  for (int i = 0; i < records.count; i++) {
    const PelTrace *trace = pel_record_trace (records.items[i], quantity);
    if (trace != NULL && time_index < records.items[i]->time_count
        && isfinite (trace->values[time_index]))
      values[count++] = trace->values[time_index];
  }
  return summarise (values, count);
}

static PelRecords
records_called (const PelOutcome *outcome, const char *label)
{
  for (int i = 0; i < outcome->file->variant_count; i++) {
    const PelRecords records = pel_outcome_records (outcome, i);
    if (records.count > 0
        && (label == NULL || strcmp (outcome->file->variants[i].label, label) == 0))
      return records;
  }
  return (PelRecords){ 0 };
}

PelSummary
pel_outcome_summary (const PelOutcome *outcome, const char *variant, const char *figure)
{
  return pel_records_summary (records_called (outcome, variant), figure);
}

PelSummary
pel_outcome_summary_at (const PelOutcome *outcome, const char *variant, const char *quantity,
                        double time_s)
{
  const PelRecords records = records_called (outcome, variant);
  if (records.count == 0)
    return summarise (NULL, 0);
  const double index = round (time_s / records.items[0]->step_s);
  return pel_records_summary_at (records, quantity,
                                 (int) CLAMP (index, 0, records.items[0]->time_count - 1));
}
