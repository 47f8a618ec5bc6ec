/* Merges one topic's messages from blocks that may overlap in time. */
#include "devices/formats/error.h"
#include "devices/recordings/bag-file.h"

#include <glib/gi18n-lib.h>

#define MAX_CACHED_BYTES (4 << 20)
#define MAX_BLOCK_MESSAGES (1 << 21)

typedef struct {
  const PelBagBlock *block;
  GBytes *records;
  GArray *messages; /* of PelBagMessage, by log time */
  guint next;
} Open;

struct PelBagCursor {
  PelBag *bag;
  const PelBagTopic *topic;
  uint64_t from_ns;
  guint next_block;
  GPtrArray *open; /* of Open */
  const PelBagFile *file;
  uint64_t channel_bits; /* of the topic in that file */
};

static void
free_open (void *data)
{
  Open *open = data;
  g_bytes_unref (open->records);
  g_array_unref (open->messages);
  g_free (open);
}

PelBagCursor *
pel_bag_cursor_new (PelBag *bag, const PelBagTopic *topic, uint64_t from_ns)
{
  PelBagCursor *cursor = g_new (PelBagCursor, 1);
  *cursor = (PelBagCursor){
    .bag = bag,
    .topic = topic,
    .from_ns = from_ns,
    .open = g_ptr_array_new_with_free_func (free_open),
  };
  return cursor;
}

void
pel_bag_cursor_free (PelBagCursor *cursor)
{
  g_ptr_array_unref (cursor->open);
  g_free (cursor);
}

static uint64_t
bits_in (PelBagCursor *cursor, const PelBagFile *file)
{
  if (cursor->file == file)
    return cursor->channel_bits;
  cursor->file = file;
  cursor->channel_bits = 0;
  for (guint i = 0; i < file->channels->len; i++) {
    const PelBagChannel *channel = file->channels->pdata[i];
    if (channel->topic == cursor->topic)
      cursor->channel_bits |= PEL_BAG_CHANNEL_BIT (channel->id);
  }
  return cursor->channel_bits;
}

static void
remember (PelBag *bag, const PelBagBlock *block, GBytes *records)
{
  g_clear_pointer (&bag->cache[PEL_BAG_CACHED_BLOCKS - 1].records, g_bytes_unref);
  memmove (bag->cache + 1, bag->cache, sizeof bag->cache - sizeof bag->cache[0]);
  bag->cache[0].block = block;
  bag->cache[0].records = g_bytes_ref (records);
  size_t size = 0;
  for (size_t i = 0; i < PEL_BAG_CACHED_BLOCKS && bag->cache[i].records != NULL; i++) {
    const bool is_full = size > MAX_CACHED_BYTES;
    size += g_bytes_get_size (bag->cache[i].records);
    if (is_full)
      g_clear_pointer (&bag->cache[i].records, g_bytes_unref);
  }
}

static GBytes *
load (PelBagCursor *cursor, const PelBagBlock *block, GError **error)
{
  PelBag *bag = cursor->bag;
  for (size_t i = 0; i < PEL_BAG_CACHED_BLOCKS && bag->cache[i].records != NULL; i++)
    if (bag->cache[i].block == block)
      return g_bytes_ref (bag->cache[i].records);
  const PelBagFormat *format = block->file->format;
  const uint64_t bits = bits_in (cursor, block->file);
  GBytes *records = format->load (block, bits, error);
  if (records != NULL && !format->is_selective && (block->channel_bits & ~bits) != 0)
    remember (bag, block, records);
  return records;
}

static int
compare_messages (const void *a, const void *b)
{
  const PelBagMessage *one = a, *other = b;
  return (one->log_ns > other->log_ns) - (one->log_ns < other->log_ns);
}

static bool
open_block (PelBagCursor *cursor, const PelBagBlock *block, GError **error)
{
  GBytes *owner = load (cursor, block, error);
  if (owner == NULL)
    return false;
  Open *open = g_new (Open, 1);
  *open = (Open){ block, owner, g_array_new (false, false, sizeof (PelBagMessage)), 0 };
  g_ptr_array_add (cursor->open, open);

  const PelBagFile *file = block->file;
  PelBytes records = pel_bytes_of (owner);
  while (records.size > 0 && open->messages->len < MAX_BLOCK_MESSAGES) {
    PelBagMessage message = { .owner = owner };
    const PelBagChannel *channel =
        pel_bag_file_channel (file, file->format->take_message (&records, &message));
    if (channel != NULL && channel->topic == cursor->topic && message.log_ns >= cursor->from_ns)
      g_array_append_val (open->messages, message);
  }
  g_array_sort (open->messages, compare_messages); /* which is stable */
  if (records.size > 0)
    return pel_format_fail (error, file->path, 0,
                            _ ("The chunk at byte %llu has more than %d messages of one topic. "
                               "Rewrite the file with smaller chunks."),
                            (unsigned long long) block->offset, MAX_BLOCK_MESSAGES);
  return !records.overrun
         || pel_format_fail (error, file->path, 0,
                             _ ("The chunk at byte %llu ends inside a record."),
                             (unsigned long long) block->offset);
}

static const PelBagMessage *
head_of (const Open *open)
{
  return &g_array_index (open->messages, PelBagMessage, open->next);
}

/* Whether a block's message at one time comes before another block's at another. */
static bool
precedes (const PelBagBlock *one, uint64_t one_ns, const PelBagBlock *other, uint64_t other_ns)
{
  if (one_ns != other_ns)
    return one_ns < other_ns;
  return one->file == other->file ? one->offset < other->offset : one < other;
}

/* Closes the blocks that are used up, and returns the one whose message comes first, if any. */
static Open *
earliest (PelBagCursor *cursor)
{
  Open *best = NULL;
  for (guint i = cursor->open->len; i-- > 0;) {
    Open *open = cursor->open->pdata[i];
    if (open->next == open->messages->len)
      g_ptr_array_remove_index_fast (cursor->open, i);
    else if (best == NULL
             || precedes (open->block, head_of (open)->log_ns, best->block, head_of (best)->log_ns))
      best = open;
  }
  return best;
}

/* The next block that may hold a message for this cursor. */
static const PelBagBlock *
upcoming (PelBagCursor *cursor)
{
  const GArray *blocks = cursor->bag->blocks;
  for (; cursor->next_block < blocks->len; cursor->next_block++) {
    const PelBagBlock *block = &g_array_index (blocks, PelBagBlock, cursor->next_block);
    if (block->end_ns >= cursor->from_ns && (block->channel_bits & bits_in (cursor, block->file)))
      return block;
  }
  return NULL;
}

static bool
check_room (const PelBagCursor *cursor, GError **error)
{
  size_t bytes = 0;
  for (guint i = 0; i < cursor->open->len; i++)
    bytes += g_bytes_get_size (((const Open *) cursor->open->pdata[i])->records);
  return (bytes < PEL_BAG_MAX_OPEN_BYTES && cursor->open->len < PEL_BAG_MAX_OPEN_CHUNKS)
         || pel_format_fail (error, cursor->bag->path, 0,
                             _ ("More than %d chunks or %d MiB overlap in time. Rewrite the file "
                                "in time order."),
                             PEL_BAG_MAX_OPEN_CHUNKS, PEL_BAG_MAX_OPEN_BYTES >> 20);
}

PelRead
pel_bag_cursor_next (PelBagCursor *cursor, PelBagMessage *message, GCancellable *cancellable,
                     GError **error)
{
  for (;;) {
    Open *open = earliest (cursor);
    const PelBagBlock *block = upcoming (cursor);
    if (open != NULL
        && (block == NULL
            || precedes (open->block, head_of (open)->log_ns, block, block->start_ns))) {
      *message = *head_of (open);
      open->next++;
      return PEL_READ_SAMPLE;
    }
    if (block == NULL)
      return PEL_READ_END;
    if (g_cancellable_set_error_if_cancelled (cancellable, error) || !check_room (cursor, error))
      return PEL_READ_FAILED;
    cursor->next_block++;
    if (!open_block (cursor, block, error))
      return PEL_READ_SKIPPED;
  }
}
