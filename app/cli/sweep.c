#include "app/cli/study.h"
#include "app/tuning/sweep-figure.h"

#include <glib/gi18n-lib.h>

#define CURVE_STEPS 9
#define MAP_STEPS 7
#define COLUMN_WIDTH 12

static PelStudyOptions options;
static char **axes, **outs;
static char *measure_key;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "vary", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &axes,
    N_("Sweep KEY, KEY=FROM:TO[:STEPS] or KEY=A,B,C; twice for a heat map"), N_("RANGE") },
  { "measure", 0, 0, G_OPTION_ARG_FILENAME, &measure_key,
    N_("Draw the error, likelihood, nis, acceptance or poses"), N_("NAME") },
  { "out", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &outs,
    N_("Write a .csv, .svg or .png file; may be repeated"), N_("FILE") },
  PEL_STUDY_ENTRIES (options),
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool
check_options (GError **error)
{
  if (axes == NULL || g_strv_length (axes) > 2) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("Give --vary once or twice, as in --vary r.pixel_noise=0.1:2."));
    return false;
  }
  for (char **out = outs; out != NULL && *out != NULL; out++)
    if (!pel_sweep_check_path (*out, error) || !pel_study_check_writable (*out, error))
      return false;
  return true;
}

static bool
parse_measure (PelMeasure *measure, GError **error)
{
  for (*measure = 0; *measure < PEL_MEASURE_COUNT; (*measure)++)
    if (g_str_equal (measure_key, pel_measure_info (*measure)->key))
      return true;
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
               _ ("--measure is error, likelihood, nis, acceptance or poses, not “%s”."),
               measure_key);
  return false;
}

static bool
plan (PelSweep *sweep, const PelStudy *study, GError **error)
{
  const PelSetup *setup = &study->course->setup;
  sweep->axis_count = (int) g_strv_length (axes);
  for (int i = 0; i < sweep->axis_count; i++)
    if (!pel_sweep_axis_parse (axes[i], &setup->settings,
                               sweep->axis_count > 1 ? MAP_STEPS : CURVE_STEPS, &sweep->axes[i],
                               error))
      return false;
  sweep->measure = pel_sweep_default_measure (sweep, study->course);
  return (measure_key == NULL || parse_measure (&sweep->measure, error))
         && pel_sweep_check (sweep, study->course, error);
}

static JsonObject *
describe_point (const PelSweep *sweep, int point)
{
  JsonObject *object = json_object_new ();
  const PelChanges changes = pel_sweep_changes (sweep, point);
  for (int i = 0; i < changes.count; i++)
    pel_json_set_number (object, pel_param_info (changes.ids[i])->key, changes.values[i]);
  for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++)
    pel_json_set_number (object, pel_measure_info (measure)->column,
                         pel_sweep_value (sweep, point, measure));
  json_object_set_int_member (object, "resets", pel_figures_resets (&sweep->points[point].figures));
  return object;
}

static void
report_json (const PelSweep *sweep, PelReport *report)
{
  JsonArray *points = json_array_new ();
  for (int point = 0; point < pel_sweep_size (sweep); point++)
    json_array_add_object_element (points, describe_point (sweep, point));
  json_object_set_string_member (report->json, "measure", pel_measure_info (sweep->measure)->key);
  json_object_set_array_member (report->json, "points", points);
  if (pel_sweep_best (sweep) >= 0)
    json_object_set_object_member (report->json, "best",
                                   describe_point (sweep, pel_sweep_best (sweep)));
  else
    json_object_set_null_member (report->json, "best");
}

static bool
has_column (const PelSweep *sweep, PelMeasure measure)
{
  for (int point = 0; point < pel_sweep_size (sweep); point++)
    if (!isnan (pel_sweep_value (sweep, point, measure)))
      return true;
  return false;
}

static void
append_row (GString *text, const PelSweep *sweep, int point)
{
  const PelChanges changes = pel_sweep_changes (sweep, point);
  for (int i = 0; i < changes.count; i++) {
    g_autofree char *value = pel_sweep_value_text (changes.ids[i], changes.values[i]);
    g_string_append_printf (text, "%*s  ", (int) strlen (pel_param_info (changes.ids[i])->key),
                            value);
  }
  for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++) {
    const double value = pel_sweep_value (sweep, point, measure);
    if (!isnan (value))
      g_string_append_printf (text, "%*.4f", COLUMN_WIDTH, value);
    else if (has_column (sweep, measure))
      g_string_append_printf (text, "%*s", COLUMN_WIDTH, "-");
  }
  g_string_append_printf (text, "%*d", COLUMN_WIDTH,
                          pel_figures_resets (&sweep->points[point].figures));
}

static void
report_text (const PelSweep *sweep, PelReport *report)
{
  GString *text = report->text;
  for (int i = 0; i < sweep->axis_count; i++)
    g_string_append_printf (text, "%s  ", pel_param_info (sweep->axes[i].id)->key);
  for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++)
    if (has_column (sweep, measure))
      g_string_append_printf (text, "%*s", COLUMN_WIDTH, pel_measure_info (measure)->key);
  g_string_append_printf (text, "%*s\n", COLUMN_WIDTH, "resets");
  const int best = pel_sweep_best (sweep);
  for (int point = 0; point < pel_sweep_size (sweep); point++) {
    append_row (text, sweep, point);
    if (point == best || pel_sweep_is_partial (sweep, point))
      g_string_append_printf (text, "  %s", point == best ? _ ("best") : _ ("late or lost"));
    g_string_append_c (text, '\n');
  }
  for (char **out = outs; out != NULL && *out != NULL; out++)
    pel_report_line (report, _ ("Written"), "%s", *out);
}

static bool
sweep_source (const char *location, PelReport *report, GError **error)
{
  g_auto (PelStudy) study = { 0 };
  g_autofree PelSweep *sweep = g_new0 (PelSweep, 1);
  static PelMonitor lock = PEL_MONITOR_INIT;
  if (!check_options (error) || !pel_study_open (&study, location, &options, report, error)
      || !plan (sweep, &study, error)
      || !pel_sweep_run (sweep, study.course, &study.crew, &lock, error))
    return false;
  for (char **out = outs; out != NULL && *out != NULL; out++)
    if (!pel_sweep_save (sweep, *out, error))
      return false;
  pel_study_report_skips (&study, report);
  report_json (sweep, report);
  report_text (sweep, report);
  return true;
}

const PelCommand pel_command_sweep = {
  .name = "sweep",
  .operand = "SOURCE",
  .summary = N_ ("Run a recording at each value of one or two parameters"),
  .options = entries,
  .run = sweep_source,
};
