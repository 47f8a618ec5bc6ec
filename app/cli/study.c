#include "app/cli/study.h"

#include "app/cli/rig-report.h"
#include "devices/formats/atomic-file.h"

#include <glib/gi18n-lib.h>

#define MAX_THREADS 1024

static bool
show_progress (double fraction, const char *activity, void *data)
{
  pel_cli_progress (fraction, activity);
  return !pel_cli_interrupted (NULL);
}

static bool
parse_threads (const char *text, int *threads, GError **error)
{
  gint64 count = 0;
  if (text != NULL && !g_ascii_string_to_signed (text, 10, 1, MAX_THREADS, &count, NULL)) {
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                 _ ("--threads needs a whole number from 1 to %d, not “%s”."), MAX_THREADS, text);
    return false;
  }
  *threads = (int) count;
  return true;
}

bool
pel_study_open (PelStudy *study, const char *location, const PelStudyOptions *options,
                PelReport *report, GError **error)
{
  g_autofree PelRequest *request = g_new (PelRequest, 1);
  if (!pel_request_parse (request, &options->request, error)
      || !parse_threads (options->threads, &study->crew.threads, error)
      || !pel_cli_load_rigs (options->request.rigs, &study->rig, report, error)
      || !pel_prior_options_apply (&options->request.priors, &study->rig, error))
    return false;
  g_autoptr (PelSource) source = pel_source_open_recording (location, NULL, error);
  g_autofree PelSetup *setup = g_new (PelSetup, 1);
  if (source == NULL
      || !pel_setup_resolve (setup, &source->info, study->rig, request->method, error)
      || !pel_request_check_start (request, &source->info, error))
    return false;
  pel_request_override (request, &source->info, setup, report);
  study->course =
      pel_course_new (setup, location, &source->info, request->start_s, request->duration_s);
  study->crew.observe = show_progress;
  pel_cli_catch_interrupts ();
  return true;
}

void
pel_study_clear (PelStudy *study)
{
  g_clear_pointer (&study->course, pel_course_free);
  g_clear_pointer (&study->rig, pel_rig_free);
}

void
pel_study_report_skips (const PelStudy *study, PelReport *report)
{
  if (study->course->skipped > 0)
    pel_report_warning (report, _ ("Bad samples skipped: %lld. “pelorus-cli run” names them."),
                        (long long) study->course->skipped);
}

bool
pel_study_check_writable (const char *path, GError **error)
{
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (path, error);
  return file != NULL;
}

void
pel_json_set_number (JsonObject *object, const char *key, double value)
{
  pel_report_number (&(PelReport){ .json = object }, key, value);
}
