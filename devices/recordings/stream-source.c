#include "devices/recordings/stream-source.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

/* Images looked at, spread over the recording, to learn its resolution and bit depth. */
#define PROBE_COUNT 5
#define TRIES_PER_PROBE 5

static PelImage *
load_image (PelStreamSource *self, GCancellable *cancellable, GError **error)
{
  PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  const PelSourceInfo *info = &self->source.info;
  g_autoptr (PelImage) image = camera->class->load (camera, &self->decoders, cancellable, error);
  if (image == NULL || (image->width_px == info->width_px && image->height_px == info->height_px))
    return g_steal_pointer (&image);
  g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
               _ ("The image's resolution is %d×%d, but the recording's is %d×%d."),
               image->width_px, image->height_px, info->width_px, info->height_px);
  camera->class->locate (camera, error);
  return NULL;
}

static bool
is_hidden (const PelStreamSource *self, PelSampleKind kind)
{
  return kind == PEL_SAMPLE_IMAGE && !self->source.with_shed_frames
         && pel_source_info_is_shed (&self->source.info, self->streams[kind]->head.time_ns);
}

/* Gives the stream a head, unless it has one or has ended. */
static PelRead
peek (PelStreamSource *self, PelSampleKind kind, GCancellable *cancellable, GError **error)
{
  PelSampleStream *stream = self->streams[kind];
  while (stream != NULL && (!self->has_head[kind] || is_hidden (self, kind))) {
    GError *cause = NULL;
    const PelRead read = stream->class->next (stream, cancellable, &cause);
    self->has_head[kind] = read == PEL_READ_SAMPLE;
    if (read == PEL_READ_SKIPPED)
      return pel_tally_bad (&self->tallies[kind], cause, error);
    if (read == PEL_READ_FAILED)
      g_propagate_error (error, cause);
    if (read != PEL_READ_SAMPLE)
      return read;
  }
  return stream != NULL ? PEL_READ_SAMPLE : PEL_READ_END;
}

static PelRead
read_sample (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  PelStreamSource *self = (PelStreamSource *) source;
  const PelSampleStream *first = NULL;
  PelSample next = { 0 };
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    const PelRead read = peek (self, kind, cancellable, error);
    if (read == PEL_READ_SKIPPED || read == PEL_READ_FAILED)
      return read;
    if (read == PEL_READ_SAMPLE
        && (first == NULL || self->streams[kind]->head_order_ns < first->head_order_ns)) {
      first = self->streams[kind];
      next = first->head;
      next.kind = kind; /* a mounting is stored like a pose */
    }
  }
  if (first == NULL)
    return PEL_READ_END;
  GError *cause = NULL;
  if (next.kind == PEL_SAMPLE_IMAGE)
    next.image = load_image (self, cancellable, &cause);
  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
    g_propagate_error (error, cause);
    return PEL_READ_FAILED;
  }
  self->has_head[next.kind] = false;
  if (cause != NULL)
    return pel_tally_bad (&self->tallies[next.kind], cause, error);
  pel_tally_good (&self->tallies[next.kind]);
  *sample = next;
  return PEL_READ_SAMPLE;
}

/* The next read does the work, where it can be cancelled. */
static bool
seek (PelSource *source, int64_t time_ns, GError **error)
{
  PelStreamSource *self = (PelStreamSource *) source;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    if (self->streams[kind] != NULL)
      self->streams[kind]->class->seek (self->streams[kind], time_ns);
    self->has_head[kind] = false;
    pel_tally_clear (&self->tallies[kind]);
  }
  return true;
}

static void
finalize (PelSource *source)
{
  PelStreamSource *self = (PelStreamSource *) source;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    g_clear_pointer (&self->streams[kind], pel_sample_stream_free);
    pel_tally_clear (&self->tallies[kind]);
  }
  if (self->container != NULL)
    self->free_container (self->container);
  pel_image_decoder_free (self->decoders.files);
  pel_image_pool_free (self->decoders.pool);
}

PelStreamSource *
pel_stream_source_new (const char *path, const char *format)
{
  static const PelSourceClass class = { .read = read_sample, .seek = seek, .finalize = finalize };
  PelStreamSource *self = g_new0 (PelStreamSource, 1);
  self->source.class = &class;
  self->decoders = (PelDecoders){ pel_image_decoder_new (), pel_image_pool_new (), { .shift = 8 } };
  PelSourceInfo *info = &self->source.info;
  g_autofree char *whole = g_canonicalize_filename (path, NULL);
  info->name = g_filename_display_basename (whole);
  info->format = g_strdup (format);
  info->calibration.T_body_from_cam = pel_pose_identity ();
  info->calibration.imu_noise = PEL_IMU_NOISE_TYPICAL;
  return self;
}

/* Measuring */

/* The first image from this time on that decodes. It keeps the first error that it meets. */
static PelImage *
probe (PelStreamSource *self, int64_t time_ns, GCancellable *cancellable, GError **failure)
{
  PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  camera->class->seek (camera, time_ns);
  PelImage *image = NULL;
  for (int i = 0; i < TRIES_PER_PROBE && image == NULL; i++)
    if (camera->class->next (camera, cancellable, *failure == NULL ? failure : NULL)
        == PEL_READ_SAMPLE)
      image = camera->class->load (camera, &self->decoders, cancellable,
                                   *failure == NULL ? failure : NULL);
  return image;
}

/* Takes the resolution that most probes have, so that one odd image cannot decide it. */
static bool
probe_images (PelStreamSource *self, GCancellable *cancellable, GError **error)
{
  PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  PelSourceInfo *info = &self->source.info;
  g_autoptr (GError) failure = NULL;
  const int64_t step_ns = (camera->last_ns - camera->first_ns) / PROBE_COUNT;
  for (int i = 0, votes = 0; i < PROBE_COUNT && !(votes > 0 && camera->is_uniform); i++) {
    g_autoptr (PelImage) image =
        probe (self, camera->first_ns + i * step_ns, cancellable, &failure);
    if (image == NULL)
      continue;
    if (votes == 0) {
      info->width_px = image->width_px;
      info->height_px = image->height_px;
    }
    votes += image->width_px == info->width_px && image->height_px == info->height_px ? 1 : -1;
  }
  camera->class->seek (camera, INT64_MIN);
  pel_image_decoder_fit_depth (self->decoders.files);
  pel_depth_fit (&self->decoders.depth);
  if (info->width_px > 0 || failure == NULL)
    return true;
  g_propagate_error (error, g_steal_pointer (&failure));
  return false;
}

/* A mark can outlast its frame, where the file was cut. */
static int64_t
count_frames (const PelSampleStream *camera, const GArray *shed)
{
  int64_t count = camera != NULL ? camera->count : 0;
  for (guint i = 0; shed != NULL && i < shed->len && count > 0; i++) {
    const int64_t time_ns = g_array_index (shed, int64_t, i);
    count -= time_ns >= camera->first_ns && time_ns <= camera->last_ns;
  }
  return count;
}

bool
pel_stream_source_measure (PelStreamSource *self, PelOpening *opening, GError **error)
{
  PelSourceInfo *info = &self->source.info;
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    const PelSampleStream *stream = self->streams[kind];
    if (stream == NULL)
      continue;
    info->start_ns = info->inputs == 0 ? stream->first_ns : MIN (info->start_ns, stream->first_ns);
    info->end_ns = info->inputs == 0 ? stream->last_ns : MAX (info->end_ns, stream->last_ns);
    info->inputs |= PEL_INPUT (kind);
    opening->contents.counts[kind] = stream->count;
  }
  const PelSampleStream *imu = self->streams[PEL_SAMPLE_IMU],
                        *camera = self->streams[PEL_SAMPLE_IMAGE];
  info->frame_count = count_frames (camera, info->shed_frames_ns);
  info->imu_count = imu != NULL ? imu->count : 0;
  info->camera_hz = pel_sample_stream_rate_hz (camera);
  info->imu_hz = pel_sample_stream_rate_hz (imu);

  g_autoptr (GError) cause = NULL;
  const bool has_images = camera == NULL || probe_images (self, opening->cancellable, &cause);
  if (g_cancellable_set_error_if_cancelled (opening->cancellable, error))
    return false;
  if (has_images)
    return true;
  return pel_opening_object (
      opening, info,
      imu != NULL ? g_steal_pointer (&cause)
                  : g_error_new (cause->domain, cause->code,
                                 _ ("%s The recording has no IMU samples either."), cause->message),
      error);
}
