/* A stream of samples that were read once, on opening, from a file without an index. They are kept
 * in a spool, where a seek costs next to nothing. */
#pragma once

#include "devices/recordings/sample-stream.h"
#include "devices/recordings/video.h"

PelSampleStream *pel_spool_stream_new (const char *name);
/* Stamps must rise. An image's sample needs the path of its file, or else a video. */
void pel_spool_stream_add (PelSampleStream *stream, const PelSample *sample,
                           const char *image_path);
/* Reading will report a skipped sample here. */
void pel_spool_stream_add_skip (PelSampleStream *stream, const GError *cause);
/* Takes the video, whose frames belong to the samples in turn. */
void pel_spool_stream_set_video (PelSampleStream *stream, PelVideo *video);
/* Moves all stamps, once all are added. */
void pel_spool_stream_shift (PelSampleStream *stream, int64_t shift_ns);

/* Reads a table of IMU samples or of images through, so that one beyond skipping is refused here.
 * Bad rows are counted in `info`, and a long gap is a warning. `last_line` may be NULL. */
PelSampleStream *pel_spool_stream_from_table (const char *path, PelSampleKind kind,
                                              PelSourceInfo *info, int64_t *last_line,
                                              GCancellable *cancellable, GError **error);
