/* Streams an MCAP file: by its index, or, where that is absent or damaged, by one that is rebuilt
 * from all the complete records. Only the index and the chunks in use are held in memory. */
#pragma once

#include "devices/recordings/bytes.h"
#include "devices/source.h"

typedef struct PelMcapReader PelMcapReader;
typedef struct PelMcapCursor PelMcapCursor;

/* The strings are valid UTF-8. */
typedef struct {
  int id;
  char *topic, *encoding;
  char *schema_name;    /* "" without one */
  GHashTable *metadata; /* of strings */
  int64_t message_count;
} PelMcapChannel;

typedef struct {
  uint64_t log_ns, publish_ns;
  PelBytes body; /* valid until the cursor next moves */
} PelMcapMessage;

/* Whether the file begins as an MCAP file does. */
bool pel_mcap_is_file (const char *path);

PelMcapReader *pel_mcap_reader_open (const char *path, GCancellable *cancellable, GError **error);
void pel_mcap_reader_free (PelMcapReader *reader);
const char *pel_mcap_reader_path (const PelMcapReader *reader);
/* Of PelMcapChannel. */
const GPtrArray *pel_mcap_reader_channels (const PelMcapReader *reader);
/* The latest log time. */
uint64_t pel_mcap_reader_end_ns (const PelMcapReader *reader);
/* Whether the file lacks its end, as after a crash. */
bool pel_mcap_reader_is_cut (const PelMcapReader *reader);

/* Goes through one channel from log time `from_ns` on: in the order of log times, and among equal
 * ones in the file's. The reader must outlive it. */
PelMcapCursor *pel_mcap_cursor_new (const PelMcapReader *reader, const PelMcapChannel *channel,
                                    uint64_t from_ns);
void pel_mcap_cursor_free (PelMcapCursor *cursor);
/* PEL_READ_SKIPPED is a damaged chunk. */
PelRead pel_mcap_cursor_next (PelMcapCursor *cursor, PelMcapMessage *message,
                              GCancellable *cancellable, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMcapReader, pel_mcap_reader_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMcapCursor, pel_mcap_cursor_free)
