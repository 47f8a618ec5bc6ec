/* Feeds a pipeline from a source, which it reads and decodes a little ahead on its own thread. */
#pragma once

#include "app/session/pipeline.h"

typedef struct PelFeeder PelFeeder;

typedef enum {
  PEL_FEED_FRAME,   /* the pipeline has a frame ready */
  PEL_FEED_WAITING, /* the source is slow: see to other things, and call again */
  PEL_FEED_SKIPPED, /* the error says which sample and why; call again */
  PEL_FEED_END,
  PEL_FEED_FAILED,
} PelFeed;

/* Covers the frames from from_ns to just before until_ns. The source is the feeder's alone until
 * it is freed, apart from its `info`. */
PelFeeder *pel_feeder_new (PelSource *source, int64_t from_ns, int64_t until_ns);
void pel_feeder_free (PelFeeder *feeder);

/* Adds samples until a frame is ready, and gives its stamp. Do not call it after
 * PEL_FEED_FAILED. */
PelFeed pel_feeder_feed (PelFeeder *feeder, PelPipeline *pipeline, int64_t *frame_ns,
                         GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelFeeder, pel_feeder_free)
