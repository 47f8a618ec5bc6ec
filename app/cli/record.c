/* Nothing is estimated while recording here, so no frame is ever shed. */
#include "app/cli/watch.h"
#include "app/session/live-run.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>

#define PATIENCE_US 50000

static struct {
  char *out, *duration;
  gboolean force;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, N_("Write this MCAP file"), N_("FILE") },
  { "duration", 0, 0, G_OPTION_ARG_FILENAME, &options.duration,
    N_("Stop after this many seconds, rather than at Ctrl-C"), "S" },
  { "force", 0, 0, G_OPTION_ARG_NONE, &options.force, N_("Replace the file if it exists"), NULL },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool
parse_options (double *duration_s, GError **error)
{
  if (options.out != NULL)
    return pel_cli_parse_seconds ("--duration", options.duration, false, duration_s, error);
  g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                       _ ("“record” needs --out FILE.mcap."));
  return false;
}

static PelRecorder *
open_recorder (const PelSourceInfo *info, GError **error)
{
  PelSetup setup;
  if (!pel_setup_resolve (&setup, info, NULL, NULL, error))
    return NULL;
  g_autoptr (PelRig) rig = pel_setup_to_rig (&setup);
  g_autoptr (GError) cause = NULL;
  PelRecorder *recorder = pel_recorder_new (
      options.out, rig, &(PelRecorderOptions){ .overwrite = options.force }, &cause);
  if (g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_EXIST))
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST,
                 _ ("%s: The file exists. Choose another name, or add --force to replace it."),
                 options.out);
  else if (cause != NULL)
    g_propagate_error (error, g_steal_pointer (&cause));
  return recorder;
}

static bool
record_next (PelMerge *merge, PelRecorder *recorder, bool draining)
{
  PelArrival arrival;
  if (!pel_merge_take (merge, draining, draining ? 0 : g_get_monotonic_time () + PATIENCE_US,
                       &arrival))
    return false;
  pel_record_arrival (recorder, &arrival);
  pel_sample_clear (&arrival.sample);
  return true;
}

static void
record_until_stopped (PelWatch *watch, PelRecorder *recorder)
{
  PelMerge *merge = pel_live_merge (watch->source);
  for (;;) {
    const PelRecorderStatus status = pel_recorder_status (recorder);
    g_autofree char *note = g_strdup_printf (_ ("%lld frames, %.1f MB"), (long long) status.frames,
                                             1e-6 * (double) status.bytes);
    if (status.failed || !pel_watch_goes_on (watch, note))
      break;
    record_next (merge, recorder, false);
  }
  while (record_next (merge, recorder, true))
    continue;
}

static void
report_file (PelReport *report, const PelRecorderStatus *status)
{
  json_object_set_int_member (report->json, "frames", status->frames);
  json_object_set_int_member (report->json, "imu_samples", status->imu_samples);
  json_object_set_int_member (report->json, "bytes", status->bytes);
  json_object_set_int_member (report->json, "dropped_frames", status->dropped_frames);
  pel_report_number (report, "duration_s", status->duration_s);
  pel_report_line (report, _ ("Frames"), _ ("%lld in %.1f s"), (long long) status->frames,
                   status->duration_s);
  pel_report_line (report, _ ("IMU samples"), "%lld", (long long) status->imu_samples);
  if (status->dropped_frames > 0 || status->dropped_samples > 0)
    pel_report_warning (
        report, _ ("The disk was too slow: %lld frames and %lld other samples were dropped."),
        (long long) status->dropped_frames, (long long) status->dropped_samples);
}

static bool
record (const char *path, PelReport *report, GError **error)
{
  double duration_s = INFINITY;
  g_autoptr (PelRig) rig = NULL;
  g_autoptr (PelSource) source = NULL;
  g_autoptr (PelRecorder) recorder = NULL;
  if (!parse_options (&duration_s, error) || (rig = pel_rig_load (path, error)) == NULL
      || (source = pel_live_open (rig, error)) == NULL)
    return false;
  PelWatch watch;
  pel_watch_begin (&watch, report, source, duration_s);
  if ((recorder = open_recorder (&source->info, error)) == NULL)
    return false;

  record_until_stopped (&watch, recorder);
  pel_watch_report (&watch);
  const bool written = pel_recorder_finish (recorder, error);
  const PelRecorderStatus status = pel_recorder_status (recorder);
  report_file (report, &status);
  /* An empty file would only stand in the way of the next try. */
  if (watch.first_sample_us == 0 && !options.force)
    (void) g_unlink (options.out);
  else
    pel_report_line (report, _ ("Written"), _ ("%s, %.1f MB"), options.out,
                     1e-6 * (double) status.bytes);
  return written && pel_watch_check_heard (&watch, error);
}

const PelCommand pel_command_record = {
  .name = "record",
  .operand = "RIG",
  .summary = N_ ("Record a live rig to an MCAP file"),
  .options = entries,
  .run = record,
};
