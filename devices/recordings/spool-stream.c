#include "devices/recordings/spool-stream.h"

#include "devices/formats/error.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/scratch.h"

#include <glib/gi18n-lib.h>

#define SAMPLES_PER_MARK 256
#define LONG_GAP_S 0.25
#define LONG_GAP_PERIODS 10

/* Its text follows it: an image's path, or why a sample was skipped. */
typedef struct {
  PelSample sample;
  int64_t index;
  GQuark error_domain; /* 0 for a sample */
  int error_code;
  size_t text_size;
} Record;

typedef struct {
  int64_t time_ns;
  uint64_t offset;
} Mark;

typedef struct {
  PelSampleStream stream;
  PelSpool *spool;
  GArray *marks;
  PelVideo *video;
  int64_t shift_ns;

  uint64_t offset;
  bool is_seeking;
  int64_t from_ns, head_index;
  GString *text;
} SpoolStream;

static PelRead
next (PelSampleStream *stream, GCancellable *cancellable, GError **error)
{
  SpoolStream *self = (SpoolStream *) stream;
  while (self->offset < pel_spool_size (self->spool)) {
    Record record;
    const bool is_read = pel_spool_read (self->spool, self->offset, &record, sizeof record);
    g_string_set_size (self->text, record.text_size);
    if (!is_read
        || !pel_spool_read (self->spool, self->offset + sizeof record, self->text->str,
                            record.text_size)) {
      pel_format_fail_errno (error, stream->name, _ ("Cannot read its temporary copy"));
      return PEL_READ_FAILED;
    }
    self->offset += sizeof record + record.text_size;
    record.sample.time_ns += self->shift_ns;
    if (self->is_seeking && (record.error_domain != 0 || record.sample.time_ns < self->from_ns))
      continue;
    if (record.error_domain != 0) {
      g_set_error_literal (error, record.error_domain, record.error_code, self->text->str);
      return PEL_READ_SKIPPED;
    }
    self->is_seeking = false;
    self->head_index = record.index;
    stream->head = record.sample;
    stream->head_order_ns = record.sample.time_ns;
    return PEL_READ_SAMPLE;
  }
  return PEL_READ_END;
}

static void
seek (PelSampleStream *stream, int64_t time_ns)
{
  SpoolStream *self = (SpoolStream *) stream;
  self->from_ns = time_ns;
  self->is_seeking = time_ns > stream->first_ns;
  self->offset = 0;
  for (guint i = 0; self->is_seeking && i < self->marks->len; i++) {
    const Mark *mark = &g_array_index (self->marks, Mark, i);
    if (mark->time_ns + self->shift_ns > time_ns)
      break;
    self->offset = mark->offset;
  }
}

static PelImage *
load (PelSampleStream *stream, PelDecoders *decoders, GCancellable *cancellable, GError **error)
{
  const SpoolStream *self = (const SpoolStream *) stream;
  return self->video != NULL
             ? pel_video_load (self->video, (guint) self->head_index, cancellable, error)
             : pel_image_decoder_load (decoders->files, self->text->str, error);
}

static void
locate (const PelSampleStream *stream, GError **error)
{
  const SpoolStream *self = (const SpoolStream *) stream;
  g_autofree char *name =
      g_filename_display_name (self->video != NULL ? stream->name : self->text->str);
  g_prefix_error (error, "%s: ", name);
}

static void
finalize (PelSampleStream *stream)
{
  SpoolStream *self = (SpoolStream *) stream;
  pel_spool_free (self->spool);
  g_array_unref (self->marks);
  g_clear_pointer (&self->video, pel_video_free);
  g_string_free (self->text, true);
}

PelSampleStream *
pel_spool_stream_new (const char *name)
{
  static const PelSampleStreamClass class = { next, seek, load, locate, finalize };
  SpoolStream *self = g_new (SpoolStream, 1);
  *self = (SpoolStream){
    .stream = { .class = &class, .name = g_strdup (name) },
    .spool = pel_spool_new (),
    .marks = g_array_new (false, false, sizeof (Mark)),
    .text = g_string_new (NULL),
  };
  return &self->stream;
}

static void
append (SpoolStream *self, Record record, const char *text)
{
  record.text_size = text != NULL ? strlen (text) : 0;
  pel_spool_append (self->spool, &record, sizeof record);
  pel_spool_append (self->spool, text, record.text_size);
}

void
pel_spool_stream_add (PelSampleStream *stream, const PelSample *sample, const char *image_path)
{
  SpoolStream *self = (SpoolStream *) stream;
  if (stream->count % SAMPLES_PER_MARK == 0) {
    const Mark mark = { sample->time_ns, pel_spool_size (self->spool) };
    g_array_append_val (self->marks, mark);
  }
  append (self, (Record){ .sample = *sample, .index = stream->count }, image_path);
  if (stream->count++ == 0)
    stream->first_ns = sample->time_ns;
  stream->last_ns = sample->time_ns;
}

void
pel_spool_stream_add_skip (PelSampleStream *stream, const GError *cause)
{
  append ((SpoolStream *) stream,
          (Record){ .error_domain = cause->domain, .error_code = cause->code }, cause->message);
}

void
pel_spool_stream_set_video (PelSampleStream *stream, PelVideo *video)
{
  ((SpoolStream *) stream)->video = video;
  stream->is_uniform = true;
}

void
pel_spool_stream_shift (PelSampleStream *stream, int64_t shift_ns)
{
  ((SpoolStream *) stream)->shift_ns += shift_ns;
  stream->first_ns += shift_ns;
  stream->last_ns += shift_ns;
}

PelSampleStream *
pel_spool_stream_from_table (const char *path, PelSampleKind kind, PelSourceInfo *info,
                             int64_t *last_line, GCancellable *cancellable, GError **error)
{
  g_autoptr (PelSampleLog) log = pel_sample_log_open (path, kind, error);
  if (log == NULL)
    return NULL;
  g_autoptr (PelSampleStream) stream = pel_spool_stream_new (path);
  int64_t gap_ns = 0, gap_line = 0; /* the longest, and the line after it */
  for (PelRead read = PEL_READ_SAMPLE; read != PEL_READ_END;) {
    const PelLogRow *row = NULL;
    g_autoptr (GError) cause = NULL;
    read = g_cancellable_set_error_if_cancelled (cancellable, &cause)
               ? PEL_READ_FAILED
               : pel_sample_log_next (log, &row, &cause);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return NULL;
    }
    if (read == PEL_READ_SKIPPED) {
      pel_spool_stream_add_skip (stream, cause);
      if (info->bad_count++ == 0)
        info->first_bad = g_strdup (cause->message);
    }
    if (read != PEL_READ_SAMPLE)
      continue;
    if (stream->count > 0 && row->sample.time_ns - stream->last_ns > gap_ns) {
      gap_ns = row->sample.time_ns - stream->last_ns;
      gap_line = row->line;
    }
    if (last_line != NULL)
      *last_line = row->line;
    pel_spool_stream_add (stream, &row->sample, row->image_path);
  }
  const double gap_s = pel_seconds (gap_ns);
  if (gap_s > LONG_GAP_S && gap_s * pel_sample_stream_rate_hz (stream) > LONG_GAP_PERIODS)
    pel_source_info_warn (info, _ ("%s has a gap of %.2f s before line %lld."), path, gap_s,
                          (long long) gap_line);
  return g_steal_pointer (&stream);
}
