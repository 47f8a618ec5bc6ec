/* A shard's records, bit for bit, as a serialised GVariant and its checksum. */
#include "app/experiment/experiment-private.h"

#include <glib/gi18n-lib.h>

#define MARK "Pelorus " PEL_VERSION " shard"
/* The mark, the scenario's name and text, the variants asked for, the seed, runs and shard count.
 */
#define PLAN_TYPE "(sssstii)"
/* The variant, run, time count and step, the figures, and the traces as floats. */
#define RECORD_TYPE "(iiida(sd)a(say))"
#define SHARD_TYPE "(" PLAN_TYPE "ia" RECORD_TYPE ")"
#define CHECKSUM_SIZE 64
#define MAX_TIME_COUNT 100000

static GVariant *
pack_record (const PelRecord *record)
{
  GVariantBuilder figures, traces;
  g_variant_builder_init (&figures, G_VARIANT_TYPE ("a(sd)"));
  g_variant_builder_init (&traces, G_VARIANT_TYPE ("a(say)"));
  for (guint i = 0; i < record->figures->len; i++) {
    const PelFigure *figure = &g_array_index (record->figures, PelFigure, i);
    g_variant_builder_add (&figures, "(sd)", figure->name, figure->value);
  }
  for (guint i = 0; i < record->traces->len; i++) {
    const PelTrace *trace = &g_array_index (record->traces, PelTrace, i);
    g_variant_builder_add (&traces, "(s@ay)", trace->name,
                           g_variant_new_fixed_array (G_VARIANT_TYPE_BYTE, trace->values,
                                                      record->time_count * sizeof (float), 1));
  }
  return g_variant_new (RECORD_TYPE, record->variant, record->run, record->time_count,
                        record->step_s, &figures, &traces);
}

void
pel_shard_make (const PelOutcome *outcome, GArray *outputs)
{
  GVariantBuilder records;
  g_variant_builder_init (&records, G_VARIANT_TYPE ("a" RECORD_TYPE));
  for (guint i = 0; i < outcome->records->len; i++)
    g_variant_builder_add_value (&records, pack_record (outcome->records->pdata[i]));
  g_autoptr (GVariant) shard = g_variant_ref_sink (
      g_variant_new (SHARD_TYPE, MARK, outcome->file->name, outcome->file->text, outcome->only,
                     outcome->seed, outcome->runs, outcome->shard_count, outcome->shard, &records));
  g_autoptr (GBytes) bytes = g_variant_get_data_as_bytes (shard);
  g_autofree char *checksum = g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, bytes);
  GString *out = pel_outputs_add (outputs, PEL_SHARD_FILE);
  g_string_append_len (out, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes));
  g_string_append (out, checksum);
}

/* Merging */

static bool
fail_damaged (const char *path, GError **error)
{
  return pel_format_fail (error, path, 0,
                          _ ("The shard is damaged, or from another version of Pelorus. Run it "
                             "again."));
}

static GVariant *
load_shard (const char *path, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
    pel_format_fail (error, path, 0,
                     _ ("There is no such file. Give folders that were written with --shard."));
    return NULL;
  }
  g_autofree char *data = NULL;
  gsize size;
  if (!g_file_get_contents (path, &data, &size, error))
    return NULL;
  size -= MIN (size, CHECKSUM_SIZE);
  g_autofree char *checksum =
      g_compute_checksum_for_data (G_CHECKSUM_SHA256, (guchar *) data, size);
  if (strcmp (checksum, data + size) != 0) {
    fail_damaged (path, error);
    return NULL;
  }
  g_autoptr (GBytes) bytes = g_bytes_new_take (g_steal_pointer (&data), size);
  return g_variant_ref_sink (g_variant_new_from_bytes (G_VARIANT_TYPE (SHARD_TYPE), bytes, false));
}

static PelOutcome *
unpack_plan (GVariant *plan, const char *path, GError **error)
{
  const char *mark, *name, *text, *only;
  uint64_t seed;
  int runs, shard_count;
  g_variant_get (plan, "(&s&s&s&stii)", &mark, &name, &text, &only, &seed, &runs, &shard_count);
  if (strcmp (mark, MARK) != 0 || shard_count < 1 || shard_count > PEL_MAX_RUNS) {
    fail_damaged (path, error);
    return NULL;
  }
  g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, name, NULL);
  PelScenarioFile *file = pel_scenario_file_parse (text, location, error);
  if (file == NULL)
    return NULL;
  PelOutcome *outcome = pel_outcome_new (file, only);
  outcome->seed = seed;
  outcome->runs = runs;
  outcome->shard_count = shard_count;
  return outcome;
}

static bool
unpack_record (GVariant *packed, PelOutcome *outcome)
{
  PelRecord *record = pel_record_new (0, 0);
  g_ptr_array_add (outcome->records, record);
  g_autoptr (GVariantIter) figures = NULL;
  g_autoptr (GVariantIter) traces = NULL;
  g_variant_get (packed, RECORD_TYPE, &record->variant, &record->run, &record->time_count,
                 &record->step_s, &figures, &traces);
  for (PelFigure figure; g_variant_iter_next (figures, "(sd)", &figure.name, &figure.value);)
    g_array_append_val (record->figures, figure);
  bool ok = record->variant >= 0 && record->variant < outcome->file->variant_count
            && record->run >= 0 && record->run < outcome->runs && record->time_count > 0
            && record->time_count <= MAX_TIME_COUNT && record->step_s > 0;
  GVariant *values;
  for (PelTrace trace; g_variant_iter_next (traces, "(s@ay)", &trace.name, &values);) {
    ok = ok && g_variant_get_size (values) == record->time_count * sizeof (float);
    trace.values = g_memdup2 (g_variant_get_data (values), g_variant_get_size (values));
    g_array_append_val (record->traces, trace);
    g_variant_unref (values);
  }
  return ok;
}

typedef struct {
  PelOutcome *outcome;
  GVariant *plan;
  const char **folders; /* of each shard so far */
} Merger;

static bool
add_shard (Merger *merger, const char *folder, GError **error)
{
  g_autofree char *path = g_build_filename (folder, PEL_SHARD_FILE, NULL);
  g_autoptr (GVariant) shard = load_shard (path, error);
  if (shard == NULL)
    return false;
  g_autoptr (GVariant) plan = NULL;
  g_autoptr (GVariantIter) records = NULL;
  int number;
  g_variant_get (shard, "(@" PLAN_TYPE "ia" RECORD_TYPE ")", &plan, &number, &records);
  if (merger->outcome == NULL) {
    if ((merger->outcome = unpack_plan (plan, path, error)) == NULL)
      return false;
    merger->plan = g_variant_ref (plan);
    merger->folders = g_new0 (const char *, merger->outcome->shard_count);
  }
  if (!g_variant_equal (plan, merger->plan))
    return pel_format_fail (error, folder, 0,
                            _ ("This shard does not belong with those before it. All must have the "
                               "same scenario, variants, seed, runs and number of shards."));
  if (number < 1 || number > merger->outcome->shard_count)
    return fail_damaged (path, error);
  if (merger->folders[number - 1] != NULL)
    return pel_format_fail (error, folder, 0, _ ("Shard %d is also in %s. Give it only once."),
                            number, merger->folders[number - 1]);
  merger->folders[number - 1] = folder;
  for (;;) {
    g_autoptr (GVariant) record = g_variant_iter_next_value (records);
    if (record == NULL)
      return true;
    if (!unpack_record (record, merger->outcome))
      return fail_damaged (path, error);
  }
}

static bool
check_complete (const Merger *merger, GError **error)
{
  const int count = merger->outcome->shard_count;
  for (int i = 0; i < count; i++)
    if (merger->folders[i] == NULL) {
      g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
                   _ ("A shard is missing. Run --shard %d/%d, and give its folder too."), i + 1,
                   count);
      return false;
    }
  return true;
}

PelOutcome *
pel_outcome_merge (const char *const *folders, GError **error)
{
  g_return_val_if_fail (folders[0] != NULL, NULL);
  Merger merger = { 0 };
  bool ok = true;
  for (size_t i = 0; ok && folders[i] != NULL; i++)
    ok = add_shard (&merger, folders[i], error);
  g_autoptr (PelOutcome) outcome = merger.outcome;
  ok = ok && outcome != NULL && check_complete (&merger, error);
  g_clear_pointer (&merger.plan, g_variant_unref);
  g_free (merger.folders);
  if (!ok)
    return NULL;
  outcome->shard_count = 0;
  pel_outcome_sort (outcome);
  return g_steal_pointer (&outcome);
}
