/* The compression that bags use. */
#pragma once

#include "devices/recordings/bytes.h"

#include <gio/gio.h>

#define PEL_ZSTD_MAGIC "\x28\xB5\x2F\xFD"

/* Returns whether `packed` decompresses to exactly `size` bytes. */
typedef bool (*PelUnpackFunc) (PelBytes packed, uint8_t *out, size_t size);
/* For "zstd", "lz4" or "bz2"; else NULL. */
PelUnpackFunc pel_unpack_find (PelBytes name);

/* A message that rosbag2 has compressed on its own. The error names no file. */
GBytes *pel_unpack_message (PelBytes packed, GError **error);

/* These two are for a file that is compressed whole with zstd. */

/* Fills `out` with its first bytes, or returns false. */
bool pel_unpack_file_head (int fd, uint8_t *out, size_t size);
/* Writes all that decompresses, and sets *is_cut if that is not all. `path` is for messages. */
bool pel_unpack_file (int fd, const char *path, uint64_t most_bytes, int out_fd, bool *is_cut,
                      GCancellable *cancellable, GError **error);
