#include "devices/recordings/loose-source.h"

#include "devices/formats/error.h"
#include "devices/formats/stamp.h"
#include "devices/recordings/calibration-beside.h"
#include "devices/recordings/euroc-sensors.h"
#include "devices/recordings/frame-stamps.h"
#include "devices/recordings/loose-files.h"
#include "devices/recordings/sensor-log.h"
#include "devices/recordings/spool-stream.h"
#include "devices/recordings/stream-source.h"

#include <glib/gi18n-lib.h>

static bool
open_sensors (PelStreamSource *self, const char *path, int64_t *boot_ns, GCancellable *cancellable,
              GError **error)
{
  PelSourceInfo *info = &self->source.info;
  PelSensorLog log;
  if (pel_sensor_log_detect (path, &log))
    return pel_sensor_log_read (path, &log, self->streams, boot_ns, info, cancellable, error);
  self->streams[PEL_SAMPLE_IMU] =
      pel_spool_stream_from_table (path, PEL_SAMPLE_IMU, info, NULL, cancellable, error);
  return self->streams[PEL_SAMPLE_IMU] != NULL;
}

/* The IMU's stream, or else any other of the log's. */
static const PelSampleStream *
leading_sensor (const PelStreamSource *self)
{
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (kind != PEL_SAMPLE_IMAGE && self->streams[kind] != NULL)
      return self->streams[kind];
  return NULL;
}

/* Puts the frames on the sensors' clock. `boot_ns` is where an autopilot's own clock has its zero.
 */
static bool
relate_clocks (PelStreamSource *self, const PelOpening *opening, bool is_relative, int64_t boot_ns,
               GError **error)
{
  PelSourceInfo *info = &self->source.info;
  PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  const PelSampleStream *imu = leading_sensor (self);
  double start_s = NAN;
  if (!pel_location_number (&opening->location, PEL_CHOOSE_CAMERA_START, &start_s, error))
    return false;
  if (imu == NULL)
    return true;
  if (is_relative && isnan (start_s)) {
    start_s = 0;
    pel_source_info_warn (
        info,
        _ ("%s has no stamps on the IMU's clock, so its first frame is taken to be "
           "at the first IMU sample. If it is not, give --camera-start."),
        camera->name);
  }
  const long double span_ns = camera->last_ns - camera->first_ns;
  const long double booted_ns = (long double) camera->first_ns + boot_ns;
  if (!isnan (start_s) && (long double) imu->first_ns + span_ns < PEL_MAX_STAMP_NS)
    pel_spool_stream_shift (camera, imu->first_ns + pel_nanoseconds (start_s) - camera->first_ns);
  else if (!pel_sample_streams_overlap (imu, camera) && booted_ns <= imu->last_ns
           && booted_ns + span_ns >= imu->first_ns
           && fabsl (booted_ns) + span_ns < PEL_MAX_STAMP_NS)
    pel_spool_stream_shift (camera, boot_ns);
  if (pel_sample_streams_overlap (imu, camera))
    return true;
  char stamps[4][PEL_STAMP_TEXT_SIZE];
  GError *cause = NULL;
  pel_format_fail (
      &cause, camera->name, 0,
      _ ("The frames' stamps (%s to %s s) do not overlap those of %s (%s to %s s). Give "
         "the seconds from the first IMU sample to the first frame with --camera-start."),
      pel_stamp_format (stamps[0], camera->first_ns), pel_stamp_format (stamps[1], camera->last_ns),
      imu->name, pel_stamp_format (stamps[2], imu->first_ns),
      pel_stamp_format (stamps[3], imu->last_ns));
  cause->domain = PEL_CHOICE_ERROR;
  return pel_opening_object (opening, info, cause, error);
}

static bool
open_streams (PelStreamSource *self, const PelLooseFiles *files, const PelOpening *opening,
              GError **error)
{
  const char *camera = files->chosen[PEL_CHOOSE_CAMERA], *imu = files->chosen[PEL_CHOOSE_IMU];
  int64_t boot_ns = 0;
  if (imu != NULL && !open_sensors (self, imu, &boot_ns, opening->cancellable, error))
    return false;
  if (camera == NULL)
    return true;
  bool is_relative;
  self->streams[PEL_SAMPLE_IMAGE] = pel_frame_stamps_open (
      camera, files->others, imu != NULL, opening, &self->source.info, &is_relative, error);
  return self->streams[PEL_SAMPLE_IMAGE] != NULL
         && relate_clocks (self, opening, is_relative, boot_ns, error);
}

static void
read_extras (const PelLooseFiles *files, PelSourceInfo *info, GCancellable *cancellable)
{
  const char *camera = files->chosen[PEL_CHOOSE_CAMERA], *truth = files->chosen[PEL_CHOOSE_TRUTH];
  g_autoptr (GError) error = NULL;
  if (truth != NULL)
    info->truth = pel_euroc_read_truth (truth, pel_pose_identity (), info, cancellable, &error);
  if (error != NULL)
    pel_source_info_warn (info, _ ("The truth is not used. %s"), error->message);
  if (camera == NULL)
    return;
  g_autoptr (GPtrArray) inside = pel_calibrations_in (camera);
  g_autoptr (GPtrArray) named = pel_calibrations_named_after (camera);
  g_autoptr (GPtrArray) beside = pel_calibrations_in (files->folder);
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  pel_calibrations_merge (inside->len > 0 ? inside : named->len > 0 ? named : beside, rig, info);
  pel_calibration_adopt (info, rig);
}

/* Names the format after the parts in use, and counts them. */
static void
describe_parts (const PelStreamSource *self, const PelOpening *opening, PelSourceInfo *info)
{
  const char *camera = NULL, *imu = NULL;
  for (guint i = 0; i < opening->contents.topics->len; i++) {
    PelTopicEntry *entry = opening->contents.topics->pdata[i];
    if (entry->used_as == PEL_FITS (PEL_CHOOSE_CAMERA)) {
      camera = entry->type;
      entry->count = info->frame_count;
    } else if (entry->used_as == PEL_FITS (PEL_CHOOSE_IMU)) {
      imu = entry->type;
      entry->count = leading_sensor (self)->count;
      entry->used_as = info->imu_count > 0 ? entry->used_as : 0;
    } else if (entry->used_as != 0 && info->truth != NULL) {
      entry->count = (int64_t) pel_truth_count (info->truth);
    }
  }
  info->format = camera != NULL && imu != NULL ? g_strdup_printf (_ ("%s and %s"), camera, imu)
                                               : g_strdup (camera != NULL ? camera : imu);
}

PelSource *
pel_loose_source_open (PelOpening *opening, GError **error)
{
  PelStreamSource *self = pel_stream_source_new (opening->location.path, NULL);
  g_autoptr (PelSource) source = &self->source;
  g_auto (PelLooseFiles) files = { 0 };
  const bool is_found = pel_loose_files_find (&files, opening, &source->info, error);
  opening->contents.takes_timing = true;
  if (!is_found || !open_streams (self, &files, opening, error)
      || !pel_stream_source_measure (self, opening, error))
    return NULL;
  read_extras (&files, &source->info, opening->cancellable);
  describe_parts (self, opening, &source->info);
  return g_steal_pointer (&source);
}
