/* A bag's inside: each file as a list of blocks that hold messages. */
#pragma once

#include "devices/recordings/bag.h"

#define PEL_BAG_MAX_CHANNELS 65536
/* Messages that are in no chunk are read in runs of about this size. */
#define PEL_BAG_RUN_BYTES (1 << 20)
#define PEL_BAG_CACHED_BLOCKS 16
#define PEL_BAG_CHANNEL_BIT(id) (UINT64_C (1) << ((uint64_t) (id) % 64))

typedef struct PelBagFile PelBagFile;

/* A chunk record, or a run of messages that are in no chunk. */
typedef struct {
  PelBagFile *file;
  uint64_t offset, size; /* for SQLite, the first row and the size that the run loads to */
  uint64_t start_ns, end_ns;
  uint64_t channel_bits; /* it has no message of a channel whose bit is clear */
  uint32_t row_span;     /* for SQLite, from the first row to the last */
  bool is_chunk;
} PelBagBlock;

typedef struct {
  uint32_t id;
  PelBagTopic own;          /* what this file says of it */
  const PelBagTopic *topic; /* the bag's */
} PelBagChannel;

/* One kind of container. */
typedef struct {
  const char *name; /* untranslated */
  const char *magic;
  /* Finds the file's channels and blocks. */
  bool (*index) (PelBagFile *file, GCancellable *cancellable, GError **error);
  /* Reads, decompresses and checks a block. If `is_selective`, it leaves out other channels. */
  GBytes *(*load) (const PelBagBlock *block, uint64_t channel_bits, GError **error);
  bool is_selective;
  /* Takes a record from the front of a loaded block, which overruns if there is no whole one.
   * Returns the channel's id for a message, else -1. */
  int64_t (*take_message) (PelBytes *records, PelBagMessage *message);
  GDestroyNotify free_handle;
} PelBagFormat;

extern const PelBagFormat pel_bag_mcap, pel_bag_ros1, pel_bag_sqlite;

struct PelBagFile {
  const PelBagFormat *format;
  char *path;
  char *unpacked_path; /* of a file that was compressed whole; it is unlinked once indexed */
  int fd;
  uint64_t size;
  bool is_cut;
  GArray *blocks;      /* of PelBagBlock, until the bag takes them */
  GPtrArray *channels; /* of PelBagChannel */
  GHashTable *channels_by_id;
  void *handle; /* the format's own */
};

struct PelBag {
  char *path;
  GPtrArray *files, *topics;
  GArray *blocks; /* of all files, by start time */
  uint64_t start_ns, end_ns;
  /* The blocks loaded last, newest first, which the other topics' cursors will want too. */
  struct {
    const PelBagBlock *block;
    GBytes *records;
  } cache[PEL_BAG_CACHED_BLOCKS];
};

/* NULL for a file that begins like no bag. One that is compressed whole is known by its inside. */
const PelBagFormat *pel_bag_file_format (const char *path);
PelBagFile *pel_bag_file_open (const char *path, GCancellable *cancellable, GError **error);
void pel_bag_file_free (PelBagFile *file);

/* For the formats */

PelBagChannel *pel_bag_file_channel (const PelBagFile *file, int64_t id);
/* Returns NULL, adding nothing, if the id is taken or there are too many. */
PelBagChannel *pel_bag_file_add_channel (PelBagFile *file, uint32_t id, PelBytes name,
                                         PelBytes type_name, PelBytes encoding);
/* Forgets the channels and blocks, as when an index proves unsound. */
void pel_bag_file_forget (PelBagFile *file);
/* Counts a message in its channel and its block, unless the channel is unknown. */
void pel_bag_file_count (PelBagFile *file, int64_t id, uint64_t log_ns, PelBagBlock *block);
/* The last block if it is a run with room, else a new run from `offset`. */
PelBagBlock *pel_bag_file_run (PelBagFile *file, uint64_t offset);

/* Memory for the record at `offset`. Its lack, or a size past the limit, is an error in the file.
 */
void *pel_bag_file_allocate (const PelBagFile *file, uint64_t offset, uint64_t size,
                             GError **error);
GBytes *pel_bag_file_read (const PelBagFile *file, uint64_t offset, uint64_t size, GError **error);
/* Replaces *holder by a range of the file, and returns its bytes: overrun if it cannot be read. */
PelBytes pel_bag_file_peek (const PelBagFile *file, uint64_t offset, uint64_t size,
                            GBytes **holder);
/* Decompresses `packed`, which lies in `owner`, to exactly `size` bytes. */
GBytes *pel_bag_file_unpack (const PelBagFile *file, uint64_t offset, PelBytes compression,
                             GBytes *owner, PelBytes packed, uint64_t size, GError **error);
/* Returns false. */
bool pel_bag_file_fail_damaged (const PelBagFile *file, uint64_t offset, const char *why,
                                GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelBagFile, pel_bag_file_free)
