#include "app/cli/cli.h"
#include "app/experiment/outcome.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MAX_THREADS 1024

static struct {
  char *runs, *seed, *shard, *threads, *variant, *out;
  gboolean list, merge;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "list", 0, 0, G_OPTION_ARG_NONE, &options.list, N_("List the built-in experiments"), NULL },
  { "runs", 0, 0, G_OPTION_ARG_STRING, &options.runs, N_("Run each variant this often"), "N" },
  { "seed", 0, 0, G_OPTION_ARG_STRING, &options.seed, N_("Use this seed, not the file's"), "S" },
  { "variant", 0, 0, G_OPTION_ARG_FILENAME, &options.variant, N_("Run only this variant"), N_("NAME") },
  { "threads", 0, 0, G_OPTION_ARG_STRING, &options.threads, N_("Use this many, not all cores"), "N" },
  { "shard", 0, 0, G_OPTION_ARG_STRING, &options.shard, N_("Do part K of N, counting from 1"), "K/N" },
  { "merge", 0, 0, G_OPTION_ARG_NONE, &options.merge, N_("Join the shards in the folders given in place of NAME"), NULL },
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, N_("Write CSV files and SVG plots here"), N_("DIR") },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool G_GNUC_PRINTF (2, 3) fail_usage (GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_propagate_error (error,
                     g_error_new_valist (G_OPTION_ERROR, G_OPTION_ERROR_FAILED, format, arguments));
  va_end (arguments);
  return false;
}

static bool
parse_whole (const char *text, int least, int most, int *value)
{
  guint64 number;
  if (!g_ascii_string_to_unsigned (text, 10, least, most, &number, NULL))
    return false;
  *value = (int) number;
  return true;
}

static bool
parse_option (const char *name, const char *text, int least, int most, int *value, GError **error)
{
  return text == NULL || parse_whole (text, least, most, value)
         || fail_usage (error, _ ("--%s needs a whole number from %d to %d."), name, least, most);
}

static bool
parse_shard (PelExperimentOptions *request, GError **error)
{
  if (options.shard == NULL)
    return true;
  g_auto (GStrv) parts = g_strsplit (options.shard, "/", -1);
  if (g_strv_length (parts) != 2 || !parse_whole (parts[1], 1, PEL_MAX_RUNS, &request->shard_count)
      || !parse_whole (parts[0], 1, request->shard_count, &request->shard))
    return fail_usage (error, _ ("--shard needs K/N, with K from 1 to N, as in 2/8."));
  return true;
}

static bool
show_progress (int done, int total, GError **error)
{
  g_autofree char *note = g_strdup_printf (_ ("%d of %d runs"), done, total);
  pel_cli_progress ((double) done / total, note);
  return !pel_cli_interrupted (error);
}

static bool
check_out (GError **error)
{
  return options.out == NULL || pel_outcome_make_folder (options.out, error);
}

static PelOutcome *
run_named (const char *const *operands, GError **error)
{
  if (operands[0] == NULL || operands[1] != NULL) {
    fail_usage (error, _ ("“experiment” needs one NAME or scenario file. --list shows the names."));
    return NULL;
  }
  PelExperimentOptions request = { .has_seed = options.seed != NULL,
                                   .variant = options.variant,
                                   .progress = show_progress };
  int seed = 0;
  if (!parse_option ("runs", options.runs, 1, PEL_MAX_RUNS, &request.runs, error)
      || !parse_option ("seed", options.seed, 0, INT32_MAX, &seed, error)
      || !parse_option ("threads", options.threads, 1, MAX_THREADS, &request.threads, error)
      || !parse_shard (&request, error) || !check_out (error))
    return NULL;
  request.seed = (uint64_t) seed;
  pel_cli_catch_interrupts ();
  return pel_experiment_run (operands[0], &request, error);
}

static PelOutcome *
merge (const char *const *folders, GError **error)
{
  if (folders[0] == NULL)
    fail_usage (error, _ ("--merge needs the shards' folders."));
  else if (options.runs != NULL || options.seed != NULL || options.shard != NULL
           || options.variant != NULL)
    fail_usage (error, _ ("--merge takes the runs, seed and variants from the shards."));
  else
    return pel_outcome_merge (folders, error);
  return NULL;
}

/* Reporting */

static JsonObject *
summary_as_json (PelSummary summary)
{
  PelReport part = { .json = json_object_new () };
  json_object_set_int_member (part.json, "runs", summary.count);
  pel_report_number (&part, "mean", summary.mean);
  pel_report_number (&part, "rms", summary.rms);
  pel_report_number (&part, "sd", summary.sd);
  pel_report_number (&part, "min", summary.min);
  pel_report_number (&part, "median", summary.median);
  pel_report_number (&part, "max", summary.max);
  return part.json;
}

static void
report_json (const PelOutcome *outcome, const GPtrArray *figures, JsonObject *json)
{
  json_object_set_string_member (json, "experiment", outcome->file->name);
  json_object_set_int_member (json, "runs", outcome->runs);
  json_object_set_int_member (json, "seed", (gint64) outcome->seed);
  json_object_set_int_member (json, "shard", MAX (outcome->shard, 1));
  json_object_set_int_member (json, "shards", MAX (outcome->shard_count, 1));
  JsonObject *variants = json_object_new ();
  for (int i = 0; i < outcome->file->variant_count; i++) {
    const PelRecords records = pel_outcome_records (outcome, i);
    if (records.count == 0)
      continue;
    JsonObject *variant = json_object_new ();
    for (guint j = 0; j < figures->len; j++)
      json_object_set_object_member (
          variant, figures->pdata[j],
          summary_as_json (pel_records_summary (records, figures->pdata[j])));
    json_object_set_object_member (variants, outcome->file->variants[i].label, variant);
  }
  json_object_set_object_member (json, "variants", variants);
}

static void
put_padded (GString *text, const char *words, int width)
{
  g_string_append_printf (text, "%s%*s", words, (int) MAX (width - g_utf8_strlen (words, -1), 0),
                          "");
}

static void
report_variant (PelRecords records, const char *label, const GPtrArray *figures, int width,
                GString *text)
{
  put_padded (g_string_append_c (text, '\n'), label, width + 2);
  g_string_append_printf (text, " %10s %10s %10s %10s %6s\n", _ ("mean"), _ ("sd"), _ ("median"),
                          _ ("max"), _ ("runs"));
  for (guint i = 0; i < figures->len; i++) {
    const PelSummary summary = pel_records_summary (records, figures->pdata[i]);
    const double values[] = { summary.mean, summary.sd, summary.median, summary.max };
    put_padded (g_string_append (text, "  "), figures->pdata[i], width);
    for (size_t j = 0; j < G_N_ELEMENTS (values); j++) {
      char number[G_ASCII_DTOSTR_BUF_SIZE];
      g_ascii_formatd (number, sizeof number, "%.4g", values[j]);
      g_string_append_printf (text, " %10s", isfinite (values[j]) ? number : "-");
    }
    g_string_append_printf (text, " %6d\n", summary.count);
  }
}

static void
report_text (const PelOutcome *outcome, const GPtrArray *figures, PelReport *report)
{
  const PelScenarioFile *file = outcome->file;
  pel_report_line (report, _ ("Experiment"), "%s", file->title);
  pel_report_line (report, _ ("Runs"), _ ("%d of each variant, from seed %d"), outcome->runs,
                   (int) outcome->seed);
  if (outcome->shard_count > 0)
    pel_report_line (report, _ ("Shard"), "%d/%d", outcome->shard, outcome->shard_count);
  pel_report_line (report, _ ("Files"), "%s",
                   options.out != NULL ? options.out
                                       : _ ("none; --out DIR writes tables and plots"));
  glong width = 0;
  for (guint i = 0; i < figures->len; i++)
    width = MAX (width, g_utf8_strlen (figures->pdata[i], -1));
  for (int i = 0; i < file->variant_count; i++)
    width = MAX (width, g_utf8_strlen (file->variants[i].label, -1));
  for (int i = 0; i < file->variant_count; i++) {
    const PelRecords records = pel_outcome_records (outcome, i);
    if (records.count > 0)
      report_variant (records, file->variants[i].label, figures, (int) width, report->text);
  }
}

/* A summary covers only the runs that have its figure, so say where that could flatter. */
static void
warn_of_gaps (const PelOutcome *outcome, const GPtrArray *reported, GPtrArray *known,
              PelReport *report)
{
  for (int i = 0; i < outcome->file->variant_count; i++) {
    const PelRecords records = pel_outcome_records (outcome, i);
    int troubled = 0;
    for (int j = 0; j < records.count; j++) {
      const PelFigure *ended = pel_record_figure (records.items[j], "ends_with_pose");
      const PelFigure *resets = pel_record_figure (records.items[j], "resets");
      troubled += (ended != NULL && ended->value == 0) || (resets != NULL && resets->value > 0);
    }
    if (troubled > 0)
      pel_report_warning (report, _ ("%s: %d of %d runs restarted, or ended without a pose."),
                          outcome->file->variants[i].label, troubled, records.count);
  }
  g_ptr_array_add (known, NULL);
  const char *const *names = (const char *const *) known->pdata;
  for (guint i = 0; names[0] != NULL && i < reported->len; i++)
    if (!g_strv_contains (names, reported->pdata[i]))
      pel_report_warning (report, _ ("No run has the figure “%s”. The nearest is “%s”."),
                          (const char *) reported->pdata[i],
                          pel_text_nearest (reported->pdata[i], names));
}

static void
list_experiments (PelReport *report)
{
  JsonArray *list = json_array_new ();
  const char *group = "";
  for (size_t i = 0; i < pel_demo_count (); i++) {
    const PelDemo *demo = pel_demo_at (i);
    if (demo->scenario != NULL)
      continue;
    if (strcmp (group, demo->group) != 0)
      g_string_append_printf (report->text, "%s%s\n", report->text->len > 0 ? "\n" : "",
                              _ (demo->group));
    group = demo->group;
    g_string_append_printf (report->text, "  %-22s %s\n", demo->name, _ (demo->summary));
    JsonObject *entry = json_object_new ();
    json_object_set_string_member (entry, "name", demo->name);
    json_object_set_string_member (entry, "title", demo->label);
    json_object_set_string_member (entry, "summary", demo->summary);
    json_object_set_string_member (entry, "group", demo->group);
    json_array_add_object_element (list, entry);
  }
  json_object_set_array_member (report->json, "experiments", list);
}

static bool
experiment (const char *const *operands, PelReport *report, GError **error)
{
  if (options.list && operands[0] != NULL)
    return fail_usage (error, _ ("--list takes no NAME."));
  if (options.list) {
    list_experiments (report);
    return true;
  }
  g_autoptr (PelOutcome) outcome =
      options.merge ? merge (operands, error) : run_named (operands, error);
  if (outcome == NULL || (options.out != NULL && !pel_outcome_write (outcome, options.out, error)))
    return false;
  g_autoptr (GPtrArray) reported = pel_outcome_reported (outcome, error);
  if (reported == NULL)
    return false;
  g_autoptr (GPtrArray) figures = pel_outcome_names (outcome, false);
  report_json (outcome, figures, report->json);
  report_text (outcome, reported, report);
  if (outcome->shard_count > 0 && options.out == NULL)
    pel_report_warning (report, _ ("Without --out, this shard cannot be merged."));
  warn_of_gaps (outcome, reported, figures, report);
  return true;
}

const PelCommand pel_command_experiment = {
  .name = "experiment",
  .operand = "NAME",
  .summary = N_ ("Run a scenario many times, and compare its variants"),
  .options = entries,
  .run_list = experiment,
};
