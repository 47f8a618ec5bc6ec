#include "devices/recordings/mcap-source.h"

#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/recordings/mcap-topics.h"
#include "devices/recordings/tally.h"

#include <glib/gi18n-lib.h>

typedef struct {
  PelSource source;
  PelMcapReader *reader;
  PelMcapStream streams[PEL_SAMPLE_KIND_COUNT];
  PelTally tallies[PEL_SAMPLE_KIND_COUNT];
  PelImageDecoder *decoder;
  PelImagePool *pool;
} McapSource;

/* From the head of the camera's stream. */
static PelImage *
load_image (McapSource *self, GError **error)
{
  const PelMcapStream *stream = &self->streams[PEL_SAMPLE_IMAGE];
  const PelSourceInfo *info = &self->source.info;
  const PelBytes data = stream->head.data;
  PelImage *image =
      stream->type == PEL_ROS_IMAGE
          ? pel_ros_image_to_grey (&stream->head, self->pool, error)
          : pel_image_decoder_decode (self->decoder, data.data, data.size, _ ("The image"), error);
  if (image != NULL && info->width_px > 0
      && (image->width_px != info->width_px || image->height_px != info->height_px)) {
    g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
                 _ ("The image's resolution is %d×%d, but the recording's is %d×%d."),
                 image->width_px, image->height_px, info->width_px, info->height_px);
    g_clear_pointer (&image, pel_image_unref);
  }
  if (image == NULL)
    pel_mcap_stream_locate_error (stream, error);
  return image;
}

static bool
is_hidden (const McapSource *self, const PelSample *sample)
{
  return sample->kind == PEL_SAMPLE_IMAGE && !self->source.with_shed_frames
         && pel_source_info_is_shed (&self->source.info, sample->time_ns);
}

/* Our log times are the order of consumption. Others' are times of arrival, which latency skews. */
static bool
precedes (const PelMcapStream *one, const PelMcapStream *other)
{
  return one->is_ours ? one->head_log_ns < other->head_log_ns
                      : one->head.sample.time_ns < other->head.sample.time_ns;
}

/* Finds the stream whose head comes next. */
static PelRead
choose_stream (McapSource *self, PelMcapStream **next, GCancellable *cancellable, GError **error)
{
  *next = NULL;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    PelMcapStream *stream = &self->streams[kind];
    GError *cause = NULL;
    PelRead read;
    while ((read = pel_mcap_stream_peek (stream, cancellable, &cause)) == PEL_READ_SAMPLE
           && is_hidden (self, &stream->head.sample))
      stream->has_head = false;
    if (read == PEL_READ_SKIPPED)
      return pel_tally_bad (&self->tallies[kind], cause, error);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, cause);
      return read;
    }
    if (read == PEL_READ_SAMPLE && (*next == NULL || precedes (stream, *next)))
      *next = stream;
  }
  return *next != NULL ? PEL_READ_SAMPLE : PEL_READ_END;
}

static PelRead
mcap_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  McapSource *self = (McapSource *) source;
  PelMcapStream *stream;
  const PelRead read = choose_stream (self, &stream, cancellable, error);
  if (read != PEL_READ_SAMPLE || stream == NULL)
    return read;
  stream->has_head = false;
  PelSample next = stream->head.sample;
  next.kind = (PelSampleKind) (stream - self->streams); /* a mounting is stored like a pose */
  GError *cause = NULL;
  if (next.kind == PEL_SAMPLE_IMAGE)
    next.image = load_image (self, &cause);
  if (cause != NULL)
    return pel_tally_bad (&self->tallies[next.kind], cause, error);
  pel_tally_good (&self->tallies[next.kind]);
  *sample = next;
  return PEL_READ_SAMPLE;
}

static bool
mcap_seek (PelSource *source, int64_t time_ns, GError **error)
{
  McapSource *self = (McapSource *) source;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    pel_mcap_stream_seek (&self->streams[kind], time_ns);
    pel_tally_clear (&self->tallies[kind]);
  }
  return true;
}

static void
mcap_finalize (PelSource *source)
{
  McapSource *self = (McapSource *) source;
  mcap_seek (source, INT64_MIN, NULL);
  g_clear_pointer (&self->reader, pel_mcap_reader_free);
  pel_image_decoder_free (self->decoder);
  pel_image_pool_free (self->pool);
}

static const PelSourceClass mcap_class = {
  .read = mcap_read,
  .seek = mcap_seek,
  .finalize = mcap_finalize,
};

/* Opening */

/* Takes the resolution from the first image that decodes. */
static bool
probe_images (McapSource *self, GCancellable *cancellable, GError **error)
{
  PelMcapStream *stream = &self->streams[PEL_SAMPLE_IMAGE];
  PelSourceInfo *info = &self->source.info;
  g_autoptr (GError) first_cause = NULL;
  for (int i = 0; i < PEL_MAX_BAD_IN_A_ROW && info->width_px == 0; i++) {
    GError **cause = first_cause == NULL ? &first_cause : NULL;
    if (pel_mcap_stream_peek (stream, cancellable, cause) != PEL_READ_SAMPLE)
      continue;
    stream->has_head = false;
    g_autoptr (PelImage) image = load_image (self, cause);
    if (image != NULL) {
      info->width_px = image->width_px;
      info->height_px = image->height_px;
    }
  }
  pel_mcap_stream_clear (stream);
  if (info->width_px > 0 || first_cause == NULL)
    return true;
  g_propagate_error (error, g_steal_pointer (&first_cause));
  return false;
}

static int64_t
count_of (const PelMcapStream *stream)
{
  return stream->channel != NULL ? stream->channel->message_count : 0;
}

static double
rate_hz (const PelMcapStream *stream)
{
  const double span_s = pel_seconds (stream->last_ns - stream->first_ns);
  return span_s > 0 ? (double) (count_of (stream) - 1) / span_s : 0;
}

/* A mark can outlast its frame, where the file was cut. */
static int64_t
count_frames (const McapSource *self)
{
  const PelMcapStream *camera = &self->streams[PEL_SAMPLE_IMAGE];
  const GArray *shed = self->source.info.shed_frames_ns;
  int64_t count = count_of (camera);
  for (guint i = 0; shed != NULL && i < shed->len && count > 0; i++) {
    const int64_t time_ns = g_array_index (shed, int64_t, i);
    count -= time_ns >= camera->first_ns && time_ns <= camera->last_ns;
  }
  return count;
}

static bool
measure (McapSource *self, GCancellable *cancellable, GError **error)
{
  PelSourceInfo *info = &self->source.info;
  info->start_ns = INT64_MAX;
  info->end_ns = INT64_MIN;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    PelMcapStream *stream = &self->streams[kind];
    if (stream->channel == NULL)
      continue;
    if (!pel_mcap_stream_measure (stream, cancellable, error))
      return false;
    info->inputs |= PEL_INPUT (kind);
    info->start_ns = MIN (info->start_ns, stream->first_ns);
    info->end_ns = MAX (info->end_ns, stream->last_ns);
  }
  info->frame_count = count_frames (self);
  info->imu_count = count_of (&self->streams[PEL_SAMPLE_IMU]);
  info->camera_hz = rate_hz (&self->streams[PEL_SAMPLE_IMAGE]);
  info->imu_hz = rate_hz (&self->streams[PEL_SAMPLE_IMU]);
  return info->inputs != 0
         || pel_format_fail (error, pel_mcap_reader_path (self->reader), 0,
                             _ ("The recording holds no samples. It was stopped or cut before the "
                                "first one."));
}

static void
warn_of_faults (McapSource *self)
{
  PelSourceInfo *info = &self->source.info;
  const char *path = pel_mcap_reader_path (self->reader);
  if (pel_mcap_reader_is_cut (self->reader))
    pel_source_info_warn (info,
                          _ ("%s lacks its end, as after a crash or a full disk. Its first %.1f s "
                             "were recovered."),
                          path, pel_seconds (info->end_ns - info->start_ns));
  const PelMcapStream *imu = &self->streams[PEL_SAMPLE_IMU];
  const PelMcapStream *camera = &self->streams[PEL_SAMPLE_IMAGE];
  if (imu->channel != NULL && camera->channel != NULL
      && (imu->first_ns > camera->last_ns || camera->first_ns > imu->last_ns))
    pel_source_info_warn (info,
                          _ ("In %s, the stamps of %s and %s do not overlap. Check that both use "
                             "one clock."),
                          path, imu->channel->topic, camera->channel->topic);
}

/* The file itself, or those of a rosbag2 folder. */
static GPtrArray *
find_files (const char *location)
{
  GPtrArray *files = g_ptr_array_new_with_free_func (g_free);
  if (pel_mcap_is_file (location))
    g_ptr_array_add (files, g_strdup (location));
  g_autofree char *metadata = g_build_filename (location, "metadata.yaml", NULL);
  g_autoptr (GDir) folder =
      g_file_test (metadata, G_FILE_TEST_EXISTS) ? g_dir_open (location, 0, NULL) : NULL;
  for (const char *name; folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree char *path = g_build_filename (location, name, NULL);
    if (pel_mcap_is_file (path))
      g_ptr_array_add (files, g_steal_pointer (&path));
  }
  return files;
}

bool
pel_mcap_source_matches (const char *location)
{
  g_autoptr (GPtrArray) files = find_files (location);
  return files->len > 0;
}

PelSource *
pel_mcap_source_open (const char *location, GCancellable *cancellable, GError **error)
{
  g_autoptr (GPtrArray) files = find_files (location);
  if (files->len > 1) {
    pel_format_fail (error, location, 0,
                     _ ("This bag is split into %u files. Give one of them, or join them with "
                        "“mcap merge”."),
                     files->len);
    return NULL;
  }
  McapSource *self = g_new0 (McapSource, 1);
  g_autoptr (PelSource) source = &self->source;
  source->class = &mcap_class;
  self->decoder = pel_image_decoder_new ();
  self->pool = pel_image_pool_new ();
  const char *path = files->len > 0 ? files->pdata[0] : location;
  source->info.name = g_filename_display_basename (path);
  self->reader = pel_mcap_reader_open (path, cancellable, error);
  if (self->reader == NULL
      || !pel_mcap_read_topics (self->reader, self->streams, &source->info, cancellable, error)
      || !measure (self, cancellable, error) || !probe_images (self, cancellable, error))
    return NULL;
  warn_of_faults (self);
  return g_steal_pointer (&source);
}
