/* Makes the charts that a scenario file asks for. */
#include "app/experiment/chart.h"
#include "app/experiment/experiment-private.h"
#include "devices/simulator/keys.h"

#include <glib/gi18n-lib.h>

#define MAX_PLOTS 64
#define MAX_NAME_LENGTH 60

static const char usual_plots[] =
    "- {title: Position error, label: Error (m), over_time: position_error_m}\n"
    "- {title: Attitude error, label: Error (°), over_time: attitude_error_deg}\n"
    "- {title: Consistency, label: Position error over σ, over_time: consistency}\n"
    "- {title: Final position error, label: Error (m), box: position_error_m.final}\n";

enum { OVER_TIME, BOX, SWEEP, KIND_COUNT };
enum { MEAN, RMS, MEDIAN };

typedef struct {
  const PelOutcome *outcome;
  PelChart chart;
  int kind, statistic;
  GPtrArray *names, *variants; /* borrowed text; no variants stands for all */
} Plot;

static void
clear_series (void *data)
{
  PelChartSeries *series = data;
  g_free (series->label);
  g_array_unref (series->points);
}

static bool
shows (const Plot *plot, int variant)
{
  bool is_named = plot->variants->len == 0;
  for (guint i = 0; i < plot->variants->len; i++)
    is_named |=
        pel_variant_is_called (&plot->outcome->file->variants[variant], plot->variants->pdata[i]);
  return is_named && pel_outcome_records (plot->outcome, variant).count > 0;
}

static PelChartPoint
point_of (const Plot *plot, double x, PelSummary summary)
{
  const double values[] = { [MEAN] = summary.mean, [RMS] = summary.rms, [MEDIAN] = summary.median };
  const bool has_band = plot->statistic != RMS && summary.count > 1;
  return (PelChartPoint){ x, values[plot->statistic], has_band ? summary.q25 : NAN,
                          has_band ? summary.q75 : NAN };
}

/* The variants from `first` up to `end` differ only in the swept value. Returns whether any run has
 * the name. */
static bool
fill_series (const Plot *plot, int first, int end, const char *name, PelChartSeries *series)
{
  const PelRecords records = pel_outcome_records (plot->outcome, first);
  if (plot->kind == BOX) {
    series->box = pel_records_summary (records, name);
    return series->box.count > 0;
  }
  bool has_data = false;
  for (int i = 0; i < (plot->kind == SWEEP ? end - first : records.items[0]->time_count); i++) {
    const PelChartPoint point =
        plot->kind == SWEEP
            ? point_of (plot, plot->outcome->file->variants[first + i].swept,
                        pel_records_summary (pel_outcome_records (plot->outcome, first + i), name))
            : point_of (plot, i * records.items[0]->step_s,
                        pel_records_summary_at (records, name, i));
    has_data |= isfinite (point.y);
    g_array_append_val (series->points, point);
  }
  return has_data;
}

/* The end of the variants that share a line with this one. */
static int
end_of_group (const Plot *plot, int first)
{
  const PelScenarioFile *file = plot->outcome->file;
  int end = first + 1;
  while (plot->kind == SWEEP && end < file->variant_count
         && strcmp (file->variants[end].name, file->variants[first].name) == 0)
    end++;
  return end;
}

/* Variants differ in colour and names in dashes, unless there is only one variant. */
static void
add_group (Plot *plot, int first, int group, int group_count)
{
  const PelVariant *variant = &plot->outcome->file->variants[first];
  const char *label = plot->kind == SWEEP ? variant->name : variant->label;
  for (guint i = 0; i < plot->names->len; i++) {
    const char *name = plot->names->pdata[i];
    PelChartSeries series = {
      .label = group_count == 1        ? g_strdup (name)
               : plot->names->len == 1 ? g_strdup (label)
                                       : g_strdup_printf ("%s: %s", label, name),
      .colour = group_count == 1 ? (int) i : group,
      .dash = group_count == 1 ? 0 : (int) i,
      .points = g_array_new (false, false, sizeof (PelChartPoint)),
    };
    if (fill_series (plot, first, end_of_group (plot, first), name, &series))
      g_array_append_val (plot->chart.series, series);
    else
      clear_series (&series);
  }
}

static void
add_groups (Plot *plot)
{
  const int count = plot->outcome->file->variant_count;
  int group_count = 0;
  for (int i = 0; i < count; i = end_of_group (plot, i))
    group_count += shows (plot, i);
  for (int i = 0, group = 0; i < count; i = end_of_group (plot, i))
    if (shows (plot, i))
      add_group (plot, i, group++, group_count);
}

static char *
describe (const Plot *plot)
{
  static const char *const statistics[] = {
    [MEAN] = N_ ("mean and quartiles"), [RMS] = N_ ("RMS"), [MEDIAN] = N_ ("median and quartiles")
  };
  const PelOutcome *outcome = plot->outcome;
  int runs = 0;
  for (int i = 0; i < outcome->file->variant_count; i++)
    runs = MAX (runs, pel_outcome_records (outcome, i).count);
  if (runs == 1)
    return g_strdup_printf (_ ("%s · one run"), outcome->file->title);
  return g_strdup_printf (_ ("%s · %s of %d runs"), outcome->file->title,
                          plot->kind == BOX ? _ ("range, quartiles and median")
                                            : _ (statistics[plot->statistic]),
                          runs);
}

/* Reading */

/* One name, or a list of them. */
static bool
read_names (PelYaml yaml, GPtrArray *names, GError **error)
{
  const bool is_list = yaml.node != NULL && yaml.node->type == YAML_SEQUENCE_NODE;
  for (int i = 0; i < (is_list ? pel_yaml_count (yaml) : yaml.node != NULL); i++) {
    const char *name = pel_yaml_text (is_list ? pel_yaml_at (yaml, i) : yaml, error);
    if (name == NULL)
      return false;
    g_ptr_array_add (names, (char *) name);
  }
  return true;
}

static bool
read_variants (PelYaml yaml, Plot *plot, GError **error)
{
  if (!read_names (yaml, plot->variants, error))
    return false;
  for (guint i = 0; i < plot->variants->len; i++) {
    g_autoptr (GError) cause = NULL;
    int variant;
    if (!pel_scenario_file_find (plot->outcome->file, plot->variants->pdata[i], &variant, &cause))
      return pel_yaml_fail (yaml, error, "%s", cause->message);
  }
  return true;
}

static bool
read_plot (PelYaml map, Plot *plot, GError **error)
{
  static const char *const keys[] = { "over_time", "box",       "sweep",    "title", "label",
                                      "log",       "statistic", "variants", NULL };
  PelChart *chart = &plot->chart;
  if (!pel_yaml_check_map (map, keys, error))
    return false;
  int kinds = 0;
  for (int kind = 0; kind < KIND_COUNT; kind++)
    if (pel_yaml_get (map, keys[kind]).node != NULL && kinds++ == 0)
      plot->kind = kind;
  if (!read_names (pel_yaml_get (map, keys[plot->kind]), plot->names, error))
    return false;
  if (kinds != 1 || plot->names->len == 0)
    return pel_yaml_fail (map, error, _ ("A plot needs one of “over_time”, “box” and “sweep”."));
  chart->x_label = plot->kind == SWEEP ? plot->outcome->file->sweep_label : _ ("Time (s)");
  if (chart->x_label == NULL)
    return pel_yaml_fail (map, error, _ ("This plot needs the experiment to have a “sweep”."));
  chart->has_boxes = plot->kind == BOX;
  chart->has_markers = plot->kind == SWEEP;
  chart->title = chart->y_label = plot->names->pdata[0];
  return pel_key_text (map, "title", &chart->title, error)
         && pel_key_text (map, "label", &chart->y_label, error)
         && pel_key_switch (map, "log", &chart->is_log, error)
         && pel_key_choice (map, "statistic", PEL_KEYS ("mean", "rms", "median"), &plot->statistic,
                            error)
         && read_variants (pel_yaml_get (map, "variants"), plot, error);
}

/* "2-position-error.svg" */
static char *
file_name (int number, const char *title)
{
  GString *name = g_string_new (NULL);
  g_string_printf (name, "%d", number);
  for (const char *c = title; *c != '\0' && name->len < MAX_NAME_LENGTH; c++) {
    if (!g_ascii_isalnum (*c))
      continue;
    if (c == title || !g_ascii_isalnum (c[-1]))
      g_string_append_c (name, '-');
    g_string_append_c (name, g_ascii_tolower (*c));
  }
  return g_string_free (g_string_append (name, ".svg"), false);
}

static bool
make_plot (const PelOutcome *outcome, PelYaml map, int number, GArray *outputs, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_autoptr (GPtrArray) variants = g_ptr_array_new ();
  g_autoptr (GArray) series = g_array_new (false, false, sizeof (PelChartSeries));
  g_array_set_clear_func (series, clear_series);
  Plot plot = { .outcome = outcome,
                .chart = { .title = "", .series = series },
                .names = names,
                .variants = variants };
  if (!read_plot (map, &plot, error))
    return false;
  add_groups (&plot);
  g_autofree char *subtitle = describe (&plot), *name = file_name (number, plot.chart.title);
  plot.chart.subtitle = subtitle;
  pel_chart_draw (&plot.chart, pel_outputs_add (outputs, name));
  return true;
}

bool
pel_plots_make (const PelOutcome *outcome, GArray *outputs, GError **error)
{
  g_autoptr (PelYamlFile) usual = pel_yaml_file_parse (usual_plots, "", NULL);
  PelYaml list =
      pel_yaml_get (pel_yaml_get (pel_yaml_root (outcome->file->yaml), "experiment"), "plots");
  if (list.node == NULL)
    list = pel_yaml_root (usual);
  if (!pel_key_check_list (list, error))
    return false;
  if (pel_yaml_count (list) > MAX_PLOTS)
    return pel_yaml_fail (list, error, _ ("There are more than %d plots."), MAX_PLOTS);
  for (int i = 0; i < pel_yaml_count (list); i++)
    if (!make_plot (outcome, pel_yaml_at (list, i), i + 1, outputs, error))
      return false;
  return true;
}
