#include "app/cli/cli.h"
#include "app/cli/rig-report.h"
#include "app/session/setup.h"
#include "devices/formats/error.h"
#include "devices/formats/rig-layers.h"
#include "devices/recordings/euroc-writer.h"
#include "devices/recordings/recorder.h"
#include "estimator/chroma.h"
#include "estimator/evaluation/truth-store.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <stdio.h>
#include <unistd.h>

#define MAX_SKIPS_SHOWN 10
#define CHROMA_NOISE 4

static struct {
  char **rigs;
  gboolean force;
  int jpeg_quality;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "rig", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.rigs,
    N_("Store this rig file or calibration over the source's own; may be repeated"), N_("FILE") },
  { "force", 0, 0, G_OPTION_ARG_NONE, &options.force, N_("Replace OUT if it exists"), NULL },
  { "jpeg", 0, 0, G_OPTION_ARG_INT, &options.jpeg_quality,
    N_("Store images as JPEG of this quality, 1 to 100, instead of without loss"), N_("QUALITY") },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

typedef struct {
  PelReport *report;
  PelSource *source;
  PelRecorder *recorder;  /* for MCAP; or else */
  PelEurocWriter *folder; /* for a folder */
  size_t next_truth;
  guint next_event;
  int64_t frames, imu_samples, skipped;
  bool has_colour;
} Conversion;

static bool
fail_exists (const char *out, GError **error)
{
  return pel_format_fail (error, out, 0,
                          _ ("The file already exists. Choose another name, or add --force."));
}

static bool
is_mcap (const char *out)
{
  g_autofree char *name = g_ascii_strdown (out, -1);
  return g_str_has_suffix (name, ".mcap");
}

/* Such as flight.bag, where a folder would be a surprise. */
static bool
is_named_as_file (const char *out)
{
  return g_regex_match_simple ("[^/.]\\.[A-Za-z][A-Za-z0-9]{1,3}$", out, G_REGEX_RAW, 0)
         && !g_file_test (out, G_FILE_TEST_IS_DIR);
}

static const char *
find_misuse (const char *out)
{
  if (options.jpeg_quality < 0 || options.jpeg_quality > 100)
    return _ ("--jpeg takes a quality from 1 to 100.");
  if (is_mcap (out))
    return NULL;
  if (*out == '\0' || is_named_as_file (out))
    return _ (
        "OUT must end in “.mcap”, or name a folder. End a folder's name in “/” if it has a dot.");
  return options.jpeg_quality > 0 ? _ ("--jpeg is only for MCAP files.") : NULL;
}

static bool
check_request (const char *out, GError **error)
{
  const char *misuse = find_misuse (out);
  if (misuse != NULL) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, misuse);
    return false;
  }
  if (!is_mcap (out) || !g_file_test (out, G_FILE_TEST_EXISTS))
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

static bool
add_given_rig (PelRig *rig, const PelSourceInfo *info, PelReport *report, GError **error)
{
  g_autoptr (PelRig) given = NULL;
  if (!pel_cli_load_rigs (options.rigs, &given, report, error))
    return false;
  if (given == NULL)
    return true;
  pel_rig_fit_size (given, info->width_px, info->height_px);
  pel_rig_lay_over (rig, given);
  return info->width_px == 0 || !(given->parts & PEL_RIG_LENS)
         || pel_setup_check_resolution (info, given, error);
}

/* Adds the truth and the events up to a time, so that they lie among their samples. */
static bool
catch_up (Conversion *conversion, int64_t until_ns, GError **error)
{
  const PelTruth *truth = conversion->source->info.truth;
  for (; truth != NULL && conversion->next_truth < pel_truth_count (truth);
       conversion->next_truth++) {
    PelSample pose = { PEL_SAMPLE_POSE,
                       .time_ns = pel_truth_time_ns (truth, conversion->next_truth) };
    if (pose.time_ns > until_ns)
      break;
    pose.T_world_from_body = pel_truth_pose (truth, conversion->next_truth);
    if (conversion->recorder != NULL)
      pel_recorder_add_truth (conversion->recorder, pose.time_ns, pose.T_world_from_body);
    else if (!pel_euroc_writer_add (conversion->folder, &pose, error))
      return false;
  }
  const GArray *events = conversion->recorder != NULL ? conversion->source->info.events : NULL;
  for (; events != NULL && conversion->next_event < events->len; conversion->next_event++) {
    const PelEvent *event = &g_array_index (events, PelEvent, conversion->next_event);
    if (event->frame_ns > until_ns)
      break;
    pel_recorder_add_event (conversion->recorder, event);
  }
  return true;
}

/* Grey video is often stored with chroma too. */
static bool
has_colour (const PelImage *image)
{
  const size_t size =
      image->chroma != NULL ? (size_t) 2 * (image->width_px / 2) * (image->height_px / 2) : 0;
  for (size_t i = 0; i < size; i++)
    if (ABS (image->chroma[i] - PEL_CHROMA_NEUTRAL) > CHROMA_NOISE)
      return true;
  return false;
}

static bool
copy_sample (Conversion *conversion, const PelSample *sample, GError **error)
{
  const PelSourceInfo *info = &conversion->source->info;
  if (!catch_up (conversion, sample->time_ns, error))
    return false;
  const bool is_frame = sample->kind == PEL_SAMPLE_IMAGE, is_imu = sample->kind == PEL_SAMPLE_IMU;
  conversion->frames += is_frame;
  conversion->imu_samples += is_imu;
  conversion->has_colour |= is_frame && !conversion->has_colour && has_colour (sample->image);
  pel_cli_progress ((double) (sample->time_ns - info->start_ns)
                        / (double) (info->end_ns - info->start_ns + 1),
                    "");
  if (conversion->recorder == NULL)
    return !(is_frame || is_imu) || pel_euroc_writer_add (conversion->folder, sample, error);
  pel_recorder_add_sample (conversion->recorder, sample);
  if (is_frame && pel_source_info_is_shed (info, sample->time_ns))
    pel_recorder_mark_shed (conversion->recorder, sample->time_ns);
  return true;
}

static bool
copy_all (Conversion *conversion, GError **error)
{
  while (conversion->recorder == NULL || !pel_recorder_status (conversion->recorder).failed) {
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
    if (read == PEL_READ_SAMPLE && !copy_sample (conversion, &sample, error))
      return false;
    if (read == PEL_READ_SKIPPED && conversion->skipped++ < MAX_SKIPS_SHOWN)
      pel_report_warning (conversion->report, _ ("Skipped a sample. %s"), cause->message);
  }
  return catch_up (conversion, INT64_MAX, error);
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
report_result (const Conversion *conversion, const char *out, int64_t bytes)
{
  PelReport *report = conversion->report;
  if (conversion->has_colour)
    pel_report_warning (
        report,
        _ ("The copy's images are grey. Only the colour-blob detector needs their colour."));
  json_object_set_int_member (report->json, "frames", conversion->frames);
  json_object_set_int_member (report->json, "imu_samples", conversion->imu_samples);
  json_object_set_int_member (report->json, "skipped", conversion->skipped);
  json_object_set_int_member (report->json, "bytes", bytes);
  g_autofree char *name = g_filename_display_name (out);
  g_autofree char *size = g_format_size ((guint64) bytes);
  pel_report_line (report, _ ("Frames"), "%lld", (long long) conversion->frames);
  pel_report_line (report, _ ("IMU samples"), "%lld", (long long) conversion->imu_samples);
  if (conversion->skipped > 0)
    pel_report_line (report, _ ("Skipped"), "%lld", (long long) conversion->skipped);
  pel_report_line (report, _ ("Written"), "%s, %s", name, size);
}

static bool
write_mcap (Conversion conversion, const PelRig *rig, const char *out, GError **error)
{
  conversion.source->with_shed_frames = true;
  g_autofree char *draft = g_strdup_printf ("%s.part-%08x", out, g_random_int ());
  const PelRecorderOptions chosen = { .jpeg_quality = options.jpeg_quality, .patient = true };
  g_autoptr (PelRecorder) recorder = conversion.recorder =
      pel_recorder_new (draft, rig, &chosen, error);
  if (recorder == NULL)
    return false;
  if (!copy_all (&conversion, error) || !pel_recorder_finish (recorder, error)
      || !move_into_place (draft, out, error)) {
    unlink (draft);
    return false;
  }
  report_result (&conversion, out, pel_recorder_status (recorder).bytes);
  return true;
}

static bool
write_folder (Conversion conversion, const PelRig *rig, const char *out, GError **error)
{
  const PelSourceInfo *info = &conversion.source->info;
  const PelInputs held = PEL_INPUT (PEL_SAMPLE_IMAGE) | PEL_INPUT (PEL_SAMPLE_IMU);
  if ((info->inputs & held) == 0)
    return pel_format_fail (error, info->name, 0,
                            _ ("The source has neither images nor IMU samples for a EuRoC folder. "
                               "Convert it to MCAP."));
  g_autoptr (PelEurocWriter) folder = conversion.folder =
      pel_euroc_writer_new (out, rig, options.force, error);
  if (folder == NULL || !copy_all (&conversion, error) || !pel_euroc_writer_finish (folder, error))
    return false;
  if ((info->inputs & ~held) != 0
      || (info->events != NULL && info->events->len + info->shed_frames_ns->len > 0))
    pel_report_warning (
        conversion.report,
        _ ("A EuRoC folder holds only images, IMU samples and truth. The source's other "
           "samples, events and shed frames are left out; MCAP keeps them."));
  report_result (&conversion, out, pel_euroc_writer_bytes (folder));
  return true;
}

static bool
convert (const char *location, const char *out, PelReport *report, GError **error)
{
  g_autoptr (PelSource) source =
      check_request (out, error) ? pel_source_open_recording (location, NULL, error) : NULL;
  if (source == NULL)
    return false;
  pel_report_source_warnings (report, &source->info);
  g_autoptr (PelRig) rig = rig_of (&source->info);
  if (!add_given_rig (rig, &source->info, report, error))
    return false;
  pel_cli_catch_interrupts ();
  const Conversion conversion = { .report = report, .source = source };
  return is_mcap (out) ? write_mcap (conversion, rig, out, error)
                       : write_folder (conversion, rig, out, error);
}

const PelCommand pel_command_convert = {
  .name = "convert",
  .operand = "SOURCE OUT",
  .summary = N_ ("Write a recording or a demo as an MCAP file or a EuRoC folder"),
  .options = entries,
  .run_pair = convert,
};
