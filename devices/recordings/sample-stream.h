/* One sensor of a recording, as samples with rising stamps, whatever holds them. */
#pragma once

#include "devices/formats/image-file.h"
#include "devices/recordings/ros-pixels.h"
#include "devices/source.h"

typedef struct PelSampleStream PelSampleStream;

/* What a camera's stream may decode with. */
typedef struct {
  PelImageDecoder *files;
  PelImagePool *pool;
  PelDepth depth;
} PelDecoders;

typedef struct {
  /* Brings up the next sample as `head`. */
  PelRead (*next) (PelSampleStream *stream, GCancellable *cancellable, GError **error);
  /* Makes the next sample the first at or after time_ns. That call does the work. */
  void (*seek) (PelSampleStream *stream, int64_t time_ns);
  /* The head's image. */
  PelImage *(*load) (PelSampleStream *stream, PelDecoders *decoders, GCancellable *cancellable,
                     GError **error);
  /* Puts the head's place before the error's message. */
  void (*locate) (const PelSampleStream *stream, GError **error);
  void (*finalize) (PelSampleStream *stream);
} PelSampleStreamClass;

/* The first member of each implementation's g_malloc'ed block. */
struct PelSampleStream {
  const PelSampleStreamClass *class;
  char *name; /* its topic or its file, for messages */
  int64_t count, first_ns, last_ns;
  bool is_uniform;       /* one image tells the size and depth of all */
  PelSample head;        /* without an image */
  int64_t head_order_ns; /* by which streams are merged: mostly the stamp */
};

static inline void
pel_sample_stream_free (PelSampleStream *stream)
{
  stream->class->finalize (stream);
  g_free (stream->name);
  g_free (stream);
}

/* Zero for NULL. */
static inline double
pel_sample_stream_rate_hz (const PelSampleStream *stream)
{
  const double span_s = stream != NULL ? pel_seconds (stream->last_ns - stream->first_ns) : 0;
  return span_s > 0 ? (double) (stream->count - 1) / span_s : 0;
}

/* True too if either is NULL. */
static inline bool
pel_sample_streams_overlap (const PelSampleStream *one, const PelSampleStream *other)
{
  return one == NULL || other == NULL
         || (one->first_ns <= other->last_ns && other->first_ns <= one->last_ns);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSampleStream, pel_sample_stream_free)
