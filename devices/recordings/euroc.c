#include "devices/recordings/euroc.h"

#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/formats/stamp.h"
#include "devices/recordings/euroc-sensors.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/tally.h"

#include <glib/gi18n-lib.h>

/* Images looked at, spread over the recording, to learn its resolution and bit depth. */
#define PROBE_COUNT 5
#define LONG_GAP_S 0.25
#define LONG_GAP_PERIODS 10
#define UNEQUAL_END_NS PEL_NS_PER_S

typedef struct {
  PelSampleKind kind;
  char *path; /* NULL where the recording lacks this sensor */
  int64_t count, first_ns, last_ns, last_line;
  int64_t gap_ns, gap_line; /* the longest, and the line after it */

  PelSampleLog *log;     /* opened by the first read after a seek */
  const PelLogRow *next; /* read from the log, and not yet given out */
  bool ended;
} Stream;

typedef struct {
  PelSource source;
  Stream imu, camera;
  PelImageDecoder *decoder;
  PelTally image_tally;
  int64_t from_ns;
} Euroc;

/* Brings up the stream's next row, unless it has ended. */
static PelRead
advance (Stream *stream, int64_t from_ns, GCancellable *cancellable, GError **error)
{
  if (stream->path == NULL || stream->ended || stream->next != NULL)
    return PEL_READ_SAMPLE;
  const bool seeking = stream->log == NULL && from_ns > stream->first_ns;
  if (stream->log == NULL)
    stream->log = pel_sample_log_open (stream->path, stream->kind, error);
  while (stream->log != NULL && !g_cancellable_set_error_if_cancelled (cancellable, error)) {
    g_autoptr (GError) cause = NULL;
    const PelLogRow *row = NULL;
    const PelRead read = pel_sample_log_next (stream->log, &row, &cause);
    if (read == PEL_READ_SAMPLE ? row->sample.time_ns < from_ns
                                : read == PEL_READ_SKIPPED && seeking)
      continue;
    if (cause != NULL) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return read;
    }
    stream->next = row;
    stream->ended = read == PEL_READ_END;
    return PEL_READ_SAMPLE;
  }
  return PEL_READ_FAILED;
}

static void
rewind_stream (Stream *stream)
{
  g_clear_pointer (&stream->log, pel_sample_log_free);
  stream->next = NULL;
  stream->ended = false;
}

static PelRead
load_image (Euroc *self, const PelLogRow *row, PelSample *sample, GError **error)
{
  const PelSourceInfo *info = &self->source.info;
  GError *cause = NULL;
  g_autoptr (PelImage) image = pel_image_decoder_load (self->decoder, row->image_path, &cause);
  if (image != NULL && (image->width_px != info->width_px || image->height_px != info->height_px))
    pel_format_fail (&cause, row->image_path, 0,
                     _ ("The image's resolution is %d×%d, but the recording's is %d×%d."),
                     image->width_px, image->height_px, info->width_px, info->height_px);
  if (cause != NULL)
    return pel_tally_bad (&self->image_tally, cause, error);
  pel_tally_good (&self->image_tally);
  *sample = row->sample;
  sample->image = g_steal_pointer (&image);
  return PEL_READ_SAMPLE;
}

static PelRead
euroc_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  Euroc *self = (Euroc *) source;
  PelRead read = advance (&self->imu, self->from_ns, cancellable, error);
  if (read == PEL_READ_SAMPLE)
    read = advance (&self->camera, self->from_ns, cancellable, error);
  if (read != PEL_READ_SAMPLE)
    return read;

  const PelLogRow *imu = self->imu.next, *frame = self->camera.next;
  if (imu != NULL && (frame == NULL || imu->sample.time_ns <= frame->sample.time_ns)) {
    self->imu.next = NULL;
    *sample = imu->sample;
    return PEL_READ_SAMPLE;
  }
  self->camera.next = NULL;
  return frame == NULL ? PEL_READ_END : load_image (self, frame, sample, error);
}

/* The next read does the work, where it can be cancelled. */
static bool
euroc_seek (PelSource *source, int64_t time_ns, GError **error)
{
  Euroc *self = (Euroc *) source;
  rewind_stream (&self->imu);
  rewind_stream (&self->camera);
  pel_tally_clear (&self->image_tally);
  self->from_ns = time_ns;
  return true;
}

static void
euroc_finalize (PelSource *source)
{
  Euroc *self = (Euroc *) source;
  euroc_seek (source, 0, NULL);
  g_free (self->imu.path);
  g_free (self->camera.path);
  pel_image_decoder_free (self->decoder);
}

static const PelSourceClass euroc_class = { euroc_read, euroc_seek, euroc_finalize };

/* Opening */

static double
rate_hz (const Stream *stream)
{
  const double span_s = pel_seconds (stream->last_ns - stream->first_ns);
  return span_s > 0 ? (double) (stream->count - 1) / span_s : 0;
}

static void
count_row (Stream *stream, const PelLogRow *row)
{
  const int64_t time_ns = row->sample.time_ns;
  if (stream->count++ == 0) {
    stream->first_ns = time_ns;
  } else if (time_ns - stream->last_ns > stream->gap_ns) {
    stream->gap_ns = time_ns - stream->last_ns;
    stream->gap_line = row->line;
  }
  stream->last_ns = time_ns;
  stream->last_line = row->line;
}

/* Counts the rows of root/folder/data.csv, if the folder is there. */
static bool
scan (Stream *stream, const char *root, const char *folder, PelSourceInfo *info,
      GCancellable *cancellable, GError **error)
{
  g_autofree char *directory = g_build_filename (root, folder, NULL);
  if (!g_file_test (directory, G_FILE_TEST_IS_DIR))
    return true;
  stream->path = g_build_filename (directory, "data.csv", NULL);
  while (!stream->ended) {
    g_autoptr (GError) cause = NULL;
    const PelRead read = advance (stream, INT64_MIN, cancellable, &cause);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    if (read == PEL_READ_SKIPPED && info->bad_count++ == 0)
      info->first_bad = g_strdup (cause->message);
    const PelLogRow *row = g_steal_pointer (&stream->next);
    if (row != NULL)
      count_row (stream, row);
  }
  rewind_stream (stream);
  const double gap_s = pel_seconds (stream->gap_ns);
  if (gap_s > LONG_GAP_S && gap_s * rate_hz (stream) > LONG_GAP_PERIODS)
    pel_source_info_warn (info, _ ("%s has a gap of %.2f s before line %lld."), stream->path, gap_s,
                          (long long) stream->gap_line);
  info->inputs |= PEL_INPUT (stream->kind);
  info->start_ns = MIN (info->start_ns, stream->first_ns);
  info->end_ns = MAX (info->end_ns, stream->last_ns);
  return true;
}

/* Takes the resolution that most probes have, so that one odd image cannot decide it. */
static bool
probe_images (Euroc *self, GCancellable *cancellable, GError **error)
{
  Stream *camera = &self->camera;
  PelSourceInfo *info = &self->source.info;
  g_autoptr (GError) first_failure = NULL;
  int votes = 0;
  for (int64_t index = 0; camera->path != NULL && !camera->ended;) {
    if (advance (camera, INT64_MIN, cancellable, NULL) == PEL_READ_FAILED)
      break;
    const PelLogRow *row = g_steal_pointer (&camera->next);
    if (row == NULL || index++ % (camera->count / PROBE_COUNT + 1) != 0)
      continue;
    g_autoptr (PelImage) image = pel_image_decoder_load (
        self->decoder, row->image_path, first_failure == NULL ? &first_failure : NULL);
    if (image == NULL)
      continue;
    if (votes == 0) {
      info->width_px = image->width_px;
      info->height_px = image->height_px;
    }
    votes += image->width_px == info->width_px && image->height_px == info->height_px ? 1 : -1;
  }
  rewind_stream (camera);
  pel_image_decoder_fit_depth (self->decoder);
  if (info->width_px > 0 || first_failure == NULL)
    return true;
  g_propagate_error (error, g_steal_pointer (&first_failure));
  return false;
}

static bool
check_overlap (Euroc *self, GError **error)
{
  const Stream *imu = &self->imu, *camera = &self->camera;
  if (imu->path == NULL || camera->path == NULL)
    return true;
  if (imu->first_ns > camera->last_ns || camera->first_ns > imu->last_ns) {
    char stamps[4][PEL_STAMP_TEXT_SIZE];
    return pel_format_fail (
        error, imu->path, 0,
        _ ("The IMU's stamps (%s to %s s) do not overlap the camera's (%s to %s s). Check that "
           "neither table is truncated, that both use one clock, and that each header gives the "
           "unit, as in “timestamp [ns]”."),
        pel_stamp_format (stamps[0], imu->first_ns), pel_stamp_format (stamps[1], imu->last_ns),
        pel_stamp_format (stamps[2], camera->first_ns),
        pel_stamp_format (stamps[3], camera->last_ns));
  }
  const int64_t lead_ns = camera->last_ns - imu->last_ns;
  const Stream *shorter = lead_ns > 0 ? imu : camera;
  /* An IMU is often left running a little longer than the camera, which costs nothing. */
  if (lead_ns > UNEQUAL_END_NS
      || -lead_ns > MAX (UNEQUAL_END_NS, (imu->last_ns - imu->first_ns) / 5))
    pel_source_info_warn (&self->source.info,
                          _ ("%s ends at line %lld, %.1f s before the recording does. It may be "
                             "truncated."),
                          shorter->path, (long long) shorter->last_line,
                          pel_seconds (ABS (lead_ns)));
  return true;
}

static char *
recording_name (const char *folder)
{
  g_autofree char *path = g_canonicalize_filename (folder, NULL);
  g_autofree char *parent = g_path_get_dirname (path);
  return g_filename_display_basename (g_str_has_suffix (path, "/mav0") ? parent : path);
}

PelSource *
pel_euroc_open (const char *folder, GCancellable *cancellable, GError **error)
{
  Euroc *self = g_new0 (Euroc, 1);
  g_autoptr (PelSource) source = &self->source;
  source->class = &euroc_class;
  self->imu.kind = PEL_SAMPLE_IMU;
  self->camera.kind = PEL_SAMPLE_IMAGE;
  self->decoder = pel_image_decoder_new ();
  self->from_ns = INT64_MIN;
  PelSourceInfo *info = &source->info;
  info->name = recording_name (folder);
  info->format = g_strdup (_ ("EuRoC folder"));
  info->start_ns = INT64_MAX;
  info->end_ns = INT64_MIN;

  g_autofree char *mav0 = g_build_filename (folder, "mav0", NULL);
  const char *root = g_file_test (mav0, G_FILE_TEST_IS_DIR) ? mav0 : folder;
  if (!scan (&self->camera, root, "cam0", info, cancellable, error)
      || !scan (&self->imu, root, "imu0", info, cancellable, error))
    return NULL;
  if (info->inputs == 0) {
    pel_format_fail (error, folder, 0,
                     _ ("This folder is not a recording. Choose one that holds cam0/data.csv and "
                        "imu0/data.csv, directly or in mav0."));
    return NULL;
  }
  info->frame_count = self->camera.count;
  info->imu_count = self->imu.count;
  info->camera_hz = rate_hz (&self->camera);
  info->imu_hz = rate_hz (&self->imu);
  if (!check_overlap (self, error) || !probe_images (self, cancellable, error)
      || !pel_euroc_read_sensors (root, info, cancellable, error))
    return NULL;
  return g_steal_pointer (&source);
}
