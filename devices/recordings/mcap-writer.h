/* Writes an indexed MCAP file with zstd chunks and every CRC. It only appends, so whatever has been
 * flushed stays readable if the rest never comes. */
#pragma once

#include "devices/recordings/bytes.h"

typedef struct PelMcapWriter PelMcapWriter;

typedef struct {
  const char *topic, *encoding;
  const char *schema_name, *schema_encoding, *schema;
  const char *const *metadata; /* key, value, …, NULL */
  bool bulky; /* goes in chunks apart, so that the other channels can be read without it */
} PelMcapChannelSpec;

/* Takes the descriptor. `path` is for messages. */
PelMcapWriter *pel_mcap_writer_new (int fd, const char *path, const char *profile);
void pel_mcap_writer_free (PelMcapWriter *writer);

/* Returns the channel's id, which is never 0. */
int pel_mcap_writer_add_channel (PelMcapWriter *writer, const PelMcapChannelSpec *spec);
void pel_mcap_writer_add_message (PelMcapWriter *writer, int channel_id, uint64_t log_ns,
                                  uint64_t publish_ns, const GByteArray *body);
/* The size of the messages that wait for a flush. */
size_t pel_mcap_writer_pending_bytes (const PelMcapWriter *writer);
int64_t pel_mcap_writer_written_bytes (const PelMcapWriter *writer);

/* After either of these fails, the writer can only be freed. */
bool pel_mcap_writer_flush (PelMcapWriter *writer, GError **error);
/* Flushes, adds the summary, and waits for the disk. */
bool pel_mcap_writer_finish (PelMcapWriter *writer, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMcapWriter, pel_mcap_writer_free)
