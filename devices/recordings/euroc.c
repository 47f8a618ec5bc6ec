#include "devices/recordings/euroc.h"

#include "devices/formats/error.h"
#include "devices/formats/stamp.h"
#include "devices/recordings/calibration-beside.h"
#include "devices/recordings/euroc-sensors.h"
#include "devices/recordings/folder.h"
#include "devices/recordings/recording-format.h"
#include "devices/recordings/spool-stream.h"
#include "devices/recordings/stream-source.h"

#include <glib/gi18n-lib.h>

#define UNEQUAL_END_NS PEL_NS_PER_S

static bool
holds (const char *folder, const char *name)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  return g_file_test (path, G_FILE_TEST_EXISTS);
}

bool
pel_euroc_matches (const char *folder)
{
  return holds (folder, "mav0/") || holds (folder, "imu0/") || holds (folder, "cam0/data.csv")
         || holds (folder, "cam0/data/");
}

static void
list_sensors (const char *root, PelOpening *opening)
{
  g_autoptr (GPtrArray) paths = pel_folder_list (root);
  for (guint i = 0; i < paths->len; i++) {
    g_autofree char *name = g_path_get_basename (paths->pdata[i]);
    const bool is_camera = g_str_equal (name, "cam0"), is_imu = g_str_equal (name, "imu0");
    const bool is_truth = g_strcmp0 (name, pel_euroc_truth_folder (root)) == 0;
    if (is_camera || is_imu || holds (paths->pdata[i], "data.csv"))
      pel_opening_list (opening, name,
                        g_str_has_prefix (name, "cam")   ? _ ("images")
                        : g_str_has_prefix (name, "imu") ? _ ("IMU table")
                                                         : _ ("table"),
                        -1,
                        is_camera << PEL_CHOOSE_CAMERA | is_imu << PEL_CHOOSE_IMU
                            | is_truth << PEL_CHOOSE_TRUTH);
  }
}

/* Reads the chosen sensor's data.csv, if there is such a sensor. */
static bool
open_sensor (PelStreamSource *self, PelOpening *opening, const char *root, PelSampleKind kind,
             int64_t *last_line, GError **error)
{
  PelSourceInfo *info = &self->source.info;
  int index;
  if (!pel_opening_choose (opening, kind == PEL_SAMPLE_IMU ? PEL_CHOOSE_IMU : PEL_CHOOSE_CAMERA,
                           info, &index, error))
    return false;
  if (index < 0)
    return true;
  PelTopicEntry *entry = opening->contents.topics->pdata[index];
  g_autofree char *path = g_build_filename (root, entry->name, "data.csv", NULL);
  self->streams[kind] =
      pel_spool_stream_from_table (path, kind, info, last_line, opening->cancellable, error);
  if (self->streams[kind] != NULL)
    entry->count = self->streams[kind]->count;
  return self->streams[kind] != NULL;
}

static bool
check_overlap (PelStreamSource *self, int64_t last_imu_line, int64_t last_camera_line,
               GError **error)
{
  const PelSampleStream *imu = self->streams[PEL_SAMPLE_IMU];
  const PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  if (imu == NULL || camera == NULL)
    return true;
  if (!pel_sample_streams_overlap (imu, camera)) {
    char stamps[4][PEL_STAMP_TEXT_SIZE];
    return pel_format_fail (
        error, imu->name, 0,
        _ ("The IMU's stamps (%s to %s s) do not overlap the camera's (%s to %s s). Check that "
           "neither table is truncated, that both use one clock, and that each header gives the "
           "unit, as in “timestamp [ns]”."),
        pel_stamp_format (stamps[0], imu->first_ns), pel_stamp_format (stamps[1], imu->last_ns),
        pel_stamp_format (stamps[2], camera->first_ns),
        pel_stamp_format (stamps[3], camera->last_ns));
  }
  const int64_t lead_ns = camera->last_ns - imu->last_ns;
  /* An IMU is often left running a little longer than the camera, which costs nothing. */
  if (lead_ns > UNEQUAL_END_NS
      || -lead_ns > MAX (UNEQUAL_END_NS, (imu->last_ns - imu->first_ns) / 5))
    pel_source_info_warn (&self->source.info,
                          _ ("%s ends at line %lld, %.1f s before the recording does. It may be "
                             "truncated."),
                          lead_ns > 0 ? imu->name : camera->name,
                          (long long) (lead_ns > 0 ? last_imu_line : last_camera_line),
                          pel_seconds (ABS (lead_ns)));
  return true;
}

/* TUM-VI keeps Kalibr's files in dso, beside mav0. Others leave them at the top. */
static PelRig *
find_other_calibration (const char *top, PelSourceInfo *info)
{
  g_autofree char *dso = g_build_filename (top, "dso", NULL);
  g_autoptr (GPtrArray) paths = pel_calibrations_in (holds (dso, "camchain.yaml") ? dso : top);
  PelRig *rig = g_new0 (PelRig, 1);
  pel_calibrations_merge (paths, rig, info);
  return rig;
}

static bool
read_own_rig (const char *root, PelSourceInfo *info, GError **error)
{
  g_autofree char *path = g_build_filename (root, PEL_EUROC_RIG_NAME, NULL);
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return true;
  g_autoptr (PelRig) rig = pel_rig_load (path, error);
  if (rig == NULL)
    return false;
  pel_calibration_adopt (info, rig);
  g_clear_pointer (&info->rig, pel_rig_free);
  info->rig = pel_recording_rig (rig);
  info->rig->settings.calibration = info->calibration;
  info->rig->parts |= info->has_calibration ? PEL_RIG_ALL_PARTS : 0;
  return true;
}

static bool
read_extras (PelOpening *opening, const char *top, const char *root, PelSourceInfo *info,
             GError **error)
{
  int truth_index;
  if (!pel_opening_choose (opening, PEL_CHOOSE_TRUTH, info, &truth_index, error))
    return false;
  g_autoptr (PelRig) other = holds (root, "cam0/sensor.yaml") || holds (root, PEL_EUROC_RIG_NAME)
                                 ? g_new0 (PelRig, 1)
                                 : find_other_calibration (top, info);
  pel_calibration_adopt (info, other);
  if (!pel_euroc_read_sensors (root, other->parts & PEL_RIG_GYRO_NOISE, truth_index >= 0, info,
                               opening->cancellable, error))
    return false;
  if (info->truth != NULL)
    ((PelTopicEntry *) opening->contents.topics->pdata[truth_index])->count =
        (int64_t) pel_truth_count (info->truth);
  return read_own_rig (root, info, error);
}

PelSource *
pel_euroc_open (PelOpening *opening, GError **error)
{
  const char *folder = opening->location.path;
  g_autofree char *whole = g_canonicalize_filename (folder, NULL);
  g_autofree char *top =
      g_str_has_suffix (whole, "/mav0") ? g_path_get_dirname (whole) : g_strdup (folder);
  g_autofree char *root = g_build_filename (folder, holds (folder, "mav0/") ? "mav0" : NULL, NULL);
  PelStreamSource *self = pel_stream_source_new (top, _ ("EuRoC folder"));
  g_autoptr (PelSource) source = &self->source;

  list_sensors (root, opening);
  int64_t last_imu_line = 0, last_camera_line = 0;
  if (!pel_opening_check_unused (opening, PEL_CHOOSE_TOPIC_COUNT, error)
      || !open_sensor (self, opening, root, PEL_SAMPLE_IMAGE, &last_camera_line, error)
      || !open_sensor (self, opening, root, PEL_SAMPLE_IMU, &last_imu_line, error)
      || !check_overlap (self, last_imu_line, last_camera_line, error)
      || !pel_stream_source_measure (self, opening, error))
    return NULL;
  if (source->info.inputs == 0) {
    pel_format_fail (error, folder, 0,
                     _ ("This folder is not a recording: it has neither cam0/data.csv nor "
                        "imu0/data.csv, directly or in mav0."));
    return NULL;
  }
  return read_extras (opening, top, root, &source->info, error) ? g_steal_pointer (&source) : NULL;
}
