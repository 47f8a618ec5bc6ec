/* The CSV files. */
#include "app/experiment/experiment-private.h"

#define STATISTICS "runs,mean,rms,sd,min,q25,median,q75,max\n"

/* Quoted, and so that no spreadsheet takes it for a formula. */
static void
put_text (GString *out, const char *text)
{
  const bool is_formula = *text != '\0' && strchr ("=+-@\t\r", *text) != NULL
                          && text[strspn (text, "+-.0123456789e")] != '\0';
  if (!is_formula && strpbrk (text, ",\"\r\n") == NULL) {
    g_string_append (out, text);
    return;
  }
  g_string_append (out, is_formula ? "\"'" : "\"");
  for (const char *c = text; *c != '\0'; c++)
    g_string_append_len (out, *c == '"' ? "\"\"" : c, *c == '"' ? 2 : 1);
  g_string_append_c (out, '"');
}

/* After a comma. One that is not finite leaves its cell empty. */
static void
put_number (GString *out, double value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_c (out, ',');
  if (isfinite (value))
    g_string_append (out, g_ascii_formatd (text, sizeof text, "%.7g", value));
}

static void
put_summary (GString *out, PelSummary summary)
{
  const double values[] = { summary.count, summary.mean,   summary.rms, summary.sd, summary.min,
                            summary.q25,   summary.median, summary.q75, summary.max };
  for (size_t i = 0; i < G_N_ELEMENTS (values); i++)
    put_number (out, values[i]);
  g_string_append_c (out, '\n');
}

static void
put_names (GString *out, const char *label, const char *name)
{
  put_text (out, label);
  g_string_append_c (out, ',');
  put_text (out, name);
}

static void
make_runs (const PelOutcome *outcome, const GPtrArray *figures, GString *out)
{
  g_string_append (out, "variant,run,seed");
  for (guint i = 0; i < figures->len; i++)
    put_text (g_string_append_c (out, ','), figures->pdata[i]);
  g_string_append_c (out, '\n');
  for (guint i = 0; i < outcome->records->len; i++) {
    const PelRecord *record = outcome->records->pdata[i];
    put_text (out, outcome->file->variants[record->variant].label);
    g_string_append_printf (out, ",%d,%" G_GUINT64_FORMAT, record->run + 1,
                            pel_outcome_run_seed (outcome, record->run));
    for (guint j = 0; j < figures->len; j++) {
      const PelFigure *figure = pel_record_figure (record, figures->pdata[j]);
      put_number (out, figure != NULL ? figure->value : NAN);
    }
    g_string_append_c (out, '\n');
  }
}

static void
add_over_time (PelRecords records, const char *label, const char *quantity, GString *out)
{
  for (int i = 0; i < records.items[0]->time_count; i++) {
    const PelSummary summary = pel_records_summary_at (records, quantity, i);
    if (summary.count == 0)
      continue;
    put_names (out, label, quantity);
    put_number (out, i * records.items[0]->step_s);
    put_summary (out, summary);
  }
}

void
pel_tables_make (const PelOutcome *outcome, GArray *outputs)
{
  g_autoptr (GPtrArray) figures = pel_outcome_names (outcome, false);
  g_autoptr (GPtrArray) quantities = pel_outcome_names (outcome, true);
  make_runs (outcome, figures, pel_outputs_add (outputs, "runs.csv"));
  GString *summaries = pel_outputs_add (outputs, "summary.csv");
  GString *over_time = pel_outputs_add (outputs, "over-time.csv");
  g_string_append (summaries, "variant,figure," STATISTICS);
  g_string_append (over_time, "variant,quantity,time_s," STATISTICS);
  for (int variant = 0; variant < outcome->file->variant_count; variant++) {
    const PelRecords records = pel_outcome_records (outcome, variant);
    const char *label = outcome->file->variants[variant].label;
    for (guint i = 0; records.count > 0 && i < figures->len; i++) {
      put_names (summaries, label, figures->pdata[i]);
      put_summary (summaries, pel_records_summary (records, figures->pdata[i]));
    }
    for (guint i = 0; records.count > 0 && i < quantities->len; i++)
      add_over_time (records, label, quantities->pdata[i], over_time);
  }
}
