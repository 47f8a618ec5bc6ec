#include "app/cli/cli.h"
#include "devices/formats/error.h"
#include "devices/recordings/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <stdio.h>
#include <unistd.h>

#define MAX_SKIPS_SHOWN 10

static struct {
  gboolean force;
  int jpeg_quality;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "force", 0, 0, G_OPTION_ARG_NONE, &options.force, N_("Replace OUT if it exists"), NULL },
  { "jpeg", 0, 0, G_OPTION_ARG_INT, &options.jpeg_quality,
    N_("Store images as JPEG of this quality, 1 to 100, instead of without loss"), N_("QUALITY") },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

typedef struct {
  PelReport *report;
  PelSource *source;
  PelRecorder *recorder;
  size_t next_truth;
  guint next_event;
  int64_t skipped;
} Conversion;

static bool
fail_exists (const char *out, GError **error)
{
  return pel_format_fail (error, out, 0,
                          _ ("The file already exists. Choose another name, or add --force."));
}

static bool
check_request (const char *out, GError **error)
{
  g_autofree char *name = g_ascii_strdown (out, -1);
  const char *misuse = !g_str_has_suffix (name, ".mcap") ? _ ("OUT must end in “.mcap”.")
                       : options.jpeg_quality < 0 || options.jpeg_quality > 100
                           ? _ ("--jpeg takes a quality from 1 to 100.")
                           : NULL;
  if (misuse != NULL) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, misuse);
    return false;
  }
  if (!g_file_test (out, G_FILE_TEST_EXISTS))
    return true;
  if (!g_file_test (out, G_FILE_TEST_IS_REGULAR))
    return pel_format_fail (error, out, 0, _ ("This is not a file. Choose another name."));
  return options.force || fail_exists (out, error);
}

static PelRig *
rig_of (const PelSourceInfo *info)
{
  if (info->rig != NULL)
    return pel_rig_copy (info->rig);
  PelRig *rig = pel_rig_new (&(const PelSettings){ .calibration = info->calibration }, NULL);
  if (!info->has_calibration)
    rig->parts &= ~(unsigned) (PEL_RIG_LENS | PEL_RIG_MOUNTING);
  return rig;
}

/* Adds the truth and the events up to a time, so that they lie among their samples. */
static void
catch_up (Conversion *conversion, int64_t until_ns)
{
  const PelTruth *truth = conversion->source->info.truth;
  for (; truth != NULL && conversion->next_truth < pel_truth_count (truth);
       conversion->next_truth++) {
    const int64_t time_ns = pel_truth_time_ns (truth, conversion->next_truth);
    PelPose T_world_from_body;
    if (time_ns > until_ns || !pel_truth_at (truth, time_ns, &T_world_from_body))
      break;
    pel_recorder_add_truth (conversion->recorder, time_ns, T_world_from_body);
  }
  const GArray *events = conversion->source->info.events;
  for (; events != NULL && conversion->next_event < events->len; conversion->next_event++) {
    const PelEvent *event = &g_array_index (events, PelEvent, conversion->next_event);
    if (event->frame_ns > until_ns)
      break;
    pel_recorder_add_event (conversion->recorder, event);
  }
}

static void
copy_sample (Conversion *conversion, const PelSample *sample)
{
  const PelSourceInfo *info = &conversion->source->info;
  catch_up (conversion, sample->time_ns);
  pel_recorder_add_sample (conversion->recorder, sample);
  if (sample->kind != PEL_SAMPLE_IMAGE)
    return;
  if (pel_source_info_is_shed (info, sample->time_ns))
    pel_recorder_mark_shed (conversion->recorder, sample->time_ns);
  pel_cli_progress ((double) (sample->time_ns - info->start_ns)
                        / (double) (info->end_ns - info->start_ns + 1),
                    "");
}

static bool
copy_all (Conversion *conversion, GError **error)
{
  while (!pel_recorder_status (conversion->recorder).failed) {
    if (pel_cli_interrupted (error))
      return false;
    g_auto (PelSample) sample = { 0 };
    g_autoptr (GError) cause = NULL;
    const PelRead read = pel_source_read (conversion->source, &sample, NULL, &cause);
    if (read == PEL_READ_END)
      break;
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    if (read == PEL_READ_SAMPLE)
      copy_sample (conversion, &sample);
    else if (conversion->skipped++ < MAX_SKIPS_SHOWN)
      pel_report_warning (conversion->report, _ ("Skipped a sample. %s"), cause->message);
  }
  catch_up (conversion, INT64_MAX);
  return pel_recorder_finish (conversion->recorder, error);
}

static bool
move_into_place (const char *draft, const char *out, GError **error)
{
  int status = options.force ? rename (draft, out)
                             : renameat2 (AT_FDCWD, draft, AT_FDCWD, out, RENAME_NOREPLACE);
  if (status != 0 && errno == EINVAL) /* Some network file systems lack that flag. */
    status = g_file_test (out, G_FILE_TEST_EXISTS) ? (errno = EEXIST) : rename (draft, out);
  if (status == 0)
    return true;
  return errno == EEXIST ? fail_exists (out, error)
                         : pel_format_fail_errno (error, out, _ ("Cannot write the recording"));
}

static void
report_result (const Conversion *conversion, const char *out)
{
  PelReport *report = conversion->report;
  const PelRecorderStatus status = pel_recorder_status (conversion->recorder);
  json_object_set_int_member (report->json, "frames", status.frames);
  json_object_set_int_member (report->json, "imu_samples", status.imu_samples);
  json_object_set_int_member (report->json, "skipped", conversion->skipped);
  json_object_set_int_member (report->json, "bytes", status.bytes);
  g_autofree char *name = g_filename_display_name (out);
  g_autofree char *size = g_format_size ((guint64) status.bytes);
  pel_report_line (report, _ ("Frames"), "%lld", (long long) status.frames);
  pel_report_line (report, _ ("IMU samples"), "%lld", (long long) status.imu_samples);
  if (conversion->skipped > 0)
    pel_report_line (report, _ ("Skipped"), "%lld", (long long) conversion->skipped);
  pel_report_line (report, _ ("Written"), "%s, %s", name, size);
}

static bool
convert (const char *location, const char *out, PelReport *report, GError **error)
{
  g_autoptr (PelSource) source =
      check_request (out, error) ? pel_source_open_recording (location, error) : NULL;
  if (source == NULL)
    return false;
  source->with_shed_frames = true;
  pel_report_source_warnings (report, &source->info);

  pel_cli_catch_interrupts ();
  g_autofree char *draft = g_strdup_printf ("%s.part-%08x", out, g_random_int ());
  g_autoptr (PelRig) rig = rig_of (&source->info);
  const PelRecorderOptions chosen = { .jpeg_quality = options.jpeg_quality, .patient = true };
  g_autoptr (PelRecorder) recorder = pel_recorder_new (draft, rig, &chosen, error);
  if (recorder == NULL)
    return false;
  Conversion conversion = { .report = report, .source = source, .recorder = recorder };
  if (!copy_all (&conversion, error) || !move_into_place (draft, out, error)) {
    unlink (draft);
    return false;
  }
  report_result (&conversion, out);
  return true;
}

const PelCommand pel_command_convert = {
  .name = "convert",
  .operand = "SOURCE OUT",
  .summary = N_ ("Write a recording or a demo as an MCAP file"),
  .options = entries,
  .run_pair = convert,
};
