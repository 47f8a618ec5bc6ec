#include "app/tuning/tune.h"
#include "app/cli/study.h"

#include <glib/gi18n-lib.h>

static PelStudyOptions options;
static char *objective_key, *out;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &out,
    N_("Write the rig file with the tuned values"), N_("RIG") },
  { "objective", 0, 0, G_OPTION_ARG_FILENAME, &objective_key,
    N_("Fit by “likelihood”, the default, or by trajectory “error”, which needs truth"),
    N_("NAME") },
  PEL_STUDY_ENTRIES (options),
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool
parse_objective (PelObjective *objective, GError **error)
{
  for (*objective = 0; *objective <= PEL_OBJECTIVE_ERROR; (*objective)++)
    if (objective_key == NULL || g_str_equal (objective_key, pel_objective_key (*objective)))
      return true;
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
               _ ("--objective is “likelihood” or “error”, not “%s”."), objective_key);
  return false;
}

static JsonObject *
describe_run (const PelChanges *values, const PelFigures *figures, double held_out)
{
  JsonObject *object = json_object_new (), *parameters = json_object_new ();
  for (int i = 0; i < values->count; i++)
    pel_json_set_number (parameters, pel_param_info (values->ids[i])->key, values->values[i]);
  json_object_set_object_member (object, "parameters", parameters);
  pel_json_set_number (object, "held_out", held_out);
  json_object_set_int_member (object, "poses", figures->poses);
  json_object_set_int_member (object, "resets", pel_figures_resets (figures));
  pel_json_set_number (object, "ate_rmse_m", figures->ate_rmse_m);
  pel_json_set_number (object, "nis_per_dof", figures->nis_per_dof);
  pel_json_set_number (object, "acceptance", figures->acceptance);
  return object;
}

static void
report_json (const PelStudy *study, const PelTuning *tuning, PelReport *report)
{
  static const char *const verdicts[] = { [PEL_TUNED_GAIN] = "gain",
                                          [PEL_TUNED_NO_GAIN] = "no-gain",
                                          [PEL_TUNED_UNCHANGED] = "unchanged",
                                          [PEL_TUNED_WITHDRAWN] = "withdrawn" };
  JsonObject *json = report->json;
  json_object_set_string_member (json, "estimator", study->course->setup.method->name);
  json_object_set_string_member (json, "objective", pel_objective_key (tuning->objective));
  json_object_set_string_member (json, "verdict", verdicts[tuning->verdict]);
  json_object_set_int_member (json, "frames", pel_course_frames (study->course));
  json_object_set_int_member (json, "runs", study->crew.runs);
  pel_report_number (report, "held_out_s", tuning->held_out_s);
  pel_report_number (report, "held_out_gain",
                     (tuning->objective == PEL_OBJECTIVE_ERROR ? -1 : 1)
                         * (tuning->held_out_after - tuning->held_out_before));
  pel_report_number (report, "correlation", tuning->correlation);
  json_object_set_object_member (
      json, "before", describe_run (&tuning->given, &tuning->before, tuning->held_out_before));
  json_object_set_object_member (
      json, "after", describe_run (&tuning->tuned, &tuning->after, tuning->held_out_after));
}

static void
report_text (const PelStudy *study, const PelTuning *tuning, PelReport *report)
{
  pel_report_line (report, _ ("Estimator"), "%s", study->course->setup.method->name);
  pel_report_line (report, _ ("Objective"), _ ("%s, in %d runs over %.1f s"),
                   pel_objective_key (tuning->objective), (int) study->crew.runs,
                   study->course->length_s);
  PelTuningRow rows[PEL_MAX_TUNING_ROWS];
  const int count = pel_tuning_list (tuning, rows);
  for (int i = 0; i < count; i++) {
    if (i == 0 || i == tuning->given.count)
      g_string_append_c (report->text, '\n');
    pel_report_line (report,
                     i < tuning->given.count ? pel_param_info (tuning->given.ids[i])->key
                                             : rows[i].label,
                     "%s", rows[i].change);
  }
  g_autofree char *description = pel_tuning_describe (tuning);
  g_string_append_printf (report->text, "\n%s. %s\n", pel_tuning_headline (tuning), description);
  if (out != NULL)
    pel_report_line (report, _ ("Written"), "%s", out);
  else if (pel_tuning_has_changes (tuning))
    pel_report_line (report, _ ("Written"),
                     _ ("nothing; add --out FILE for a rig with these values"));
}

static bool
save_rig (const PelStudy *study, const PelTuning *tuning, GError **error)
{
  g_autoptr (PelRig) rig = pel_setup_to_rig (&study->course->setup);
  pel_tuning_apply (tuning, &rig->settings);
  if (study->rig != NULL)
    rig->devices = pel_rig_devices_copy (&study->rig->devices);
  return pel_rig_save (rig, out, error);
}

static bool
tune_source (const char *location, PelReport *report, GError **error)
{
  g_auto (PelStudy) study = { 0 };
  PelObjective objective;
  PelTuning tuning;
  if (!parse_objective (&objective, error)
      || !pel_study_open (&study, location, &options, report, error)
      || !pel_objective_check (objective, study.course->setup.method, study.course->has_truth,
                               error)
      || (out != NULL && !pel_study_check_writable (out, error))
      || !pel_tune (study.course, objective, &study.crew, &tuning, error)
      || (out != NULL && !save_rig (&study, &tuning, error)))
    return false;
  pel_study_report_skips (&study, report);
  report_json (&study, &tuning, report);
  report_text (&study, &tuning, report);
  return true;
}

const PelCommand pel_command_tune = {
  .name = "tune",
  .operand = "SOURCE",
  .summary = N_ ("Fit the noise levels Q and R to a recording"),
  .options = entries,
  .run = tune_source,
};
