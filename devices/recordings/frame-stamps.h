/* Gives stamps to the frames of a video or a folder of images. See docs/recordings.md. */
#pragma once

#include "devices/recordings/opening.h"
#include "devices/recordings/sample-stream.h"

/* `neighbours` are the files beside and in it, among which a table of its stamps is looked for.
 * Sets *is_relative if the stamps only count from the first frame. Without `needs_timing`, a rate
 * that cannot be known is assumed. */
PelSampleStream *pel_frame_stamps_open (const char *path, const GPtrArray *neighbours,
                                        bool needs_timing, const PelOpening *opening,
                                        PelSourceInfo *info, bool *is_relative, GError **error);
