#include "app/cli/reading.h"

#include "app/cli/watch.h"
#include "app/session/jobs/diagnosis.h"
#include "devices/formats/error.h"
#include "devices/formats/rig-layers.h"
#include "devices/live/live.h"

#include <glib/gi18n-lib.h>

#define MAX_SKIPS_SHOWN 3
#define LIVE_POLL_US 50000

bool
pel_reading_open (PelReading *reading, const char *location, const PelReadingOptions *options,
                  double default_duration_s, double live_duration_s, GError **error)
{
  *reading = (PelReading){ .duration_s = NAN };
  g_autoptr (PelRig) given = NULL;
  if (!pel_cli_parse_seconds ("--start", options->start, true, &reading->start_s, error)
      || !pel_cli_parse_seconds ("--duration", options->duration, false, &reading->duration_s,
                                 error)
      || !pel_rig_load_all ((const char *const *) options->rigs, &given, error)
      || (reading->source = pel_source_open (location, error)) == NULL)
    return false;
  const PelSourceInfo *info = &reading->source->info;
  if (isnan (reading->duration_s))
    reading->duration_s = info->is_live ? live_duration_s : default_duration_s;

  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  pel_source_layer_settings (info, given, settings);
  for (char **warning = given != NULL ? given->warnings : NULL; warning != NULL && *warning != NULL;
       warning++)
    pel_source_info_warn (&reading->source->info, "%s", *warning);
  const PelRig *base = given != NULL && !info->is_live ? given : info->rig;
  reading->rig = base != NULL ? pel_rig_copy (base) : pel_rig_new (settings, NULL);
  reading->rig->settings = *settings;
  if (info->is_live)
    return true;

  const double length_s = pel_seconds (info->end_ns - info->start_ns);
  if (reading->start_s > length_s)
    return pel_format_fail (error, info->name, 0,
                            _ ("--start %g is past the end: the source lasts %.2f s."),
                            reading->start_s, length_s);
  reading->duration_s = fmin (reading->duration_s, length_s - reading->start_s);
  return reading->start_s == 0
         || pel_source_seek (reading->source, info->start_ns + pel_nanoseconds (reading->start_s),
                             error);
}

void
pel_reading_clear (PelReading *reading)
{
  g_clear_pointer (&reading->source, pel_source_free);
  g_clear_pointer (&reading->rig, pel_rig_free);
}

static bool
run_live (PelReading *reading, PelReadingFunc function, void *data, PelReport *report,
          GError **error)
{
  PelWatch watch;
  pel_watch_begin (&watch, report, reading->source, reading->duration_s);
  while (pel_watch_goes_on (&watch, _ ("Reading"))) {
    PelArrival arrival;
    if (!pel_merge_take (pel_live_merge (reading->source), false,
                         g_get_monotonic_time () + LIVE_POLL_US, &arrival))
      continue;
    if (!arrival.is_truth && !arrival.is_shed)
      function (&arrival.sample, NULL, data);
    pel_sample_clear (&arrival.sample);
  }
  return pel_watch_check_heard (&watch, error);
}

bool
pel_reading_run (PelReading *reading, PelReadingFunc function, void *data, PelReport *report,
                 GError **error)
{
  const PelSourceInfo *info = &reading->source->info;
  pel_report_source_warnings (report, info);
  if (info->is_live)
    return run_live (reading, function, data, report, error);
  const int64_t from_ns = info->start_ns + pel_nanoseconds (reading->start_s);
  pel_cli_catch_interrupts ();
  while (!pel_cli_interrupted (error)) {
    g_auto (PelSample) sample = { 0 };
    g_autoptr (GError) cause = NULL;
    const PelRead read = pel_source_read (reading->source, &sample, NULL, &cause);
    const double elapsed_s = pel_seconds (sample.time_ns - from_ns);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    if (read == PEL_READ_SKIPPED) {
      if (reading->skipped++ < MAX_SKIPS_SHOWN)
        pel_report_warning (report, _ ("Skipped a sample. %s"), cause->message);
      function (NULL, cause, data);
    } else if (read == PEL_READ_END || elapsed_s > reading->duration_s + 1e-6) {
      return true;
    } else {
      pel_cli_progress (elapsed_s / reading->duration_s, _ ("Reading"));
      function (&sample, NULL, data);
    }
  }
  return false;
}

bool
pel_reading_save_rig (PelReading *reading, const PelSettings *settings, const char *path,
                      GError **error)
{
  reading->rig->settings = *settings;
  reading->rig->parts = settings->calibration.camera.fx_px > 0
                            ? PEL_RIG_ALL_PARTS
                            : PEL_RIG_ALL_PARTS & ~(PEL_RIG_LENS | PEL_RIG_MOUNTING);
  return pel_rig_save (reading->rig, path, error);
}
