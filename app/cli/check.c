#include "app/cli/reading.h"
#include "devices/formats/error.h"
#include "estimator/diagnosis/rig-check.h"

#include <glib/gi18n-lib.h>

#define LIVE_DURATION_S 30

static PelReadingOptions options;
static char *out;

static const GOptionEntry entries[] = {
  PEL_READING_ENTRIES (options),
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &out, N_ ("Write the rig file with every fix applied"),
    N_ ("FIXED_RIG") },
  G_OPTION_ENTRY_NULL,
};

static bool
is_imu_stamp (const GError *error)
{
  return g_error_matches (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_IMU_STAMP);
}

static void
take_sample (const PelSample *sample, const GError *skipped, void *check)
{
  if (sample != NULL)
    pel_rig_check_add (check, sample);
  else if (is_imu_stamp (skipped))
    pel_rig_check_add_refused (check);
}

static void
report_findings (const PelFindings *findings, PelReport *report)
{
  JsonArray *faults = json_array_new (), *doubts = json_array_new ();
  bool has_fix = false;
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++) {
    const PelFinding *finding = &findings->checks[id];
    if (finding->verdict == PEL_VERDICT_SOUND) {
      pel_report_line (report, pel_check_key (id), "%s", _ ("sound"));
      continue;
    }
    pel_report_line (report, pel_check_key (id),
                     finding->verdict == PEL_VERDICT_FAULT ? _ ("FAULT. %s")
                                                           : _ ("cannot tell. %s"),
                     finding->message);
    JsonObject *object = json_object_new ();
    json_object_set_string_member (object, "id", pel_check_key (id));
    json_object_set_string_member (object, "message", finding->message);
    if (finding->verdict == PEL_VERDICT_FAULT)
      json_object_set_boolean_member (object, "has_fix", finding->has_fix);
    json_array_add_object_element (finding->verdict == PEL_VERDICT_FAULT ? faults : doubts, object);
    has_fix = has_fix || finding->has_fix;
  }
  json_object_set_array_member (report->json, "findings", faults);
  json_object_set_array_member (report->json, "cannot_tell", doubts);
  pel_report_number (report, "time_offset_s", findings->time_offset_s);
  pel_report_number (report, "mounting_error_deg", findings->mounting_error_rad / PEL_RAD_PER_DEG);

  g_string_append_c (report->text, '\n');
  if (!isnan (findings->time_offset_s))
    pel_report_line (report, _ ("Time offset"), _ ("%+.1f ms (t_imu = t_cam + offset)"),
                     1e3 * findings->time_offset_s);
  if (!isnan (findings->mounting_error_rad))
    pel_report_line (report, _ ("Rotation"), _ ("%.1f° from the rig's"),
                     findings->mounting_error_rad / PEL_RAD_PER_DEG);
  if (out != NULL)
    pel_report_line (report, _ ("Written"), "%s", out);
  else if (has_fix)
    pel_report_line (report, _ ("Written"), _ ("nothing; add --out FILE for a rig with the fixes"));
}

static bool
check_source (const char *location, PelReport *report, GError **error)
{
  g_auto (PelReading) reading = { 0 };
  if (!pel_reading_open (&reading, location, &options, PEL_RIG_CHECK_MAX_S, LIVE_DURATION_S, error))
    return false;
  if (reading.source->info.is_live)
    pel_cli_complain (_ ("Hold the rig still for two seconds, turn it back and forth about each "
                         "axis, then move it about."));
  g_autoptr (PelRigCheck) check = pel_rig_check_new (&reading.rig->settings);
  if (!pel_reading_run (&reading, take_sample, check, report, error))
    return false;
  g_autofree PelFindings *findings = g_new (PelFindings, 1);
  pel_rig_check_judge (check, findings);
  report_findings (findings, report);
  return out == NULL || pel_reading_save_rig (&reading, &findings->fixed, out, error);
}

const PelCommand pel_command_check = {
  .name = "check",
  .operand = "SOURCE",
  .summary = N_ ("Find faults in a rig's units, mounting, timing, lens and images"),
  .options = entries,
  .run = check_source,
};
