/* The source that every recording becomes: it merges the sensors' streams by time, decodes their
 * images, and tells a few bad samples from a broken stream. */
#pragma once

#include "devices/recordings/opening.h"
#include "devices/recordings/sample-stream.h"
#include "devices/recordings/tally.h"

typedef struct {
  PelSource source;
  PelSampleStream *streams[PEL_SAMPLE_KIND_COUNT]; /* owned; NULL where it lacks the sensor */
  void *container;                                 /* freed after the streams */
  GDestroyNotify free_container;

  /* Its own. */
  bool has_head[PEL_SAMPLE_KIND_COUNT];
  PelTally tallies[PEL_SAMPLE_KIND_COUNT];
  PelDecoders decoders;
} PelStreamSource;

/* It is named after `path`, and has no calibration yet. */
PelStreamSource *pel_stream_source_new (const char *path, const char *format);
/* Once the streams are set: fills in the counts, rates and span, and the images' size. */
bool pel_stream_source_measure (PelStreamSource *self, PelOpening *opening, GError **error);
