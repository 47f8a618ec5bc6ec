/* Merges one channel's messages from blocks that may overlap in time. */
#include "devices/formats/error.h"
#include "devices/recordings/mcap-block.h"

#include <glib/gi18n-lib.h>

typedef struct {
  PelMcapBuffer buffer;
  uint64_t offset;
  GArray *messages; /* of PelMcapMessage, by log time */
  guint next;
} Open;

struct PelMcapCursor {
  const PelMcapReader *reader;
  int channel_id;
  uint64_t from_ns;
  guint next_block;
  GPtrArray *open; /* of Open */
  PelMcapBuffer scratch, spare;
};

static void
free_open (void *data)
{
  Open *open = data;
  pel_mcap_buffer_clear (&open->buffer);
  g_array_unref (open->messages);
  g_free (open);
}

PelMcapCursor *
pel_mcap_cursor_new (const PelMcapReader *reader, const PelMcapChannel *channel, uint64_t from_ns)
{
  PelMcapCursor *cursor = g_new (PelMcapCursor, 1);
  *cursor = (PelMcapCursor){
    .reader = reader,
    .channel_id = channel->id,
    .from_ns = from_ns,
    .open = g_ptr_array_new_with_free_func (free_open),
  };
  return cursor;
}

void
pel_mcap_cursor_free (PelMcapCursor *cursor)
{
  g_ptr_array_unref (cursor->open);
  pel_mcap_buffer_clear (&cursor->scratch);
  pel_mcap_buffer_clear (&cursor->spare);
  g_free (cursor);
}

static int
compare_messages (const void *a, const void *b)
{
  const PelMcapMessage *one = a, *other = b;
  return (one->log_ns > other->log_ns) - (one->log_ns < other->log_ns);
}

static bool
open_block (PelMcapCursor *cursor, const PelMcapBlock *block, GError **error)
{
  PelBytes records, content;
  if (!pel_mcap_block_load (cursor->reader, block, &cursor->scratch, &cursor->spare, &records,
                            error))
    return false;
  Open *open = g_new (Open, 1);
  *open = (Open){ .buffer = cursor->spare,
                  .offset = block->offset,
                  .messages = g_array_new (false, false, sizeof (PelMcapMessage)) };
  cursor->spare = (PelMcapBuffer){ 0 };
  g_ptr_array_add (cursor->open, open);

  PelMcapOpcode opcode;
  PelMcapMessage message;
  while (records.size > 0 && pel_mcap_take_record (&records, &opcode, &content))
    if (opcode == PEL_MCAP_MESSAGE
        && pel_mcap_parse_message (content, &message) == cursor->channel_id
        && message.log_ns >= cursor->from_ns)
      g_array_append_val (open->messages, message);
  g_array_sort (open->messages, compare_messages); /* which is stable */
  return !records.overrun
         || pel_format_fail (error, cursor->reader->path, 0,
                             _ ("The chunk at byte %llu ends inside a record."),
                             (unsigned long long) block->offset);
}

static const PelMcapMessage *
head_of (const Open *open)
{
  return &g_array_index (open->messages, PelMcapMessage, open->next);
}

/* Closes the blocks that are used up, and returns the one whose message comes first, if any. */
static Open *
earliest (PelMcapCursor *cursor)
{
  Open *best = NULL;
  for (guint i = cursor->open->len; i-- > 0;) {
    Open *open = cursor->open->pdata[i];
    if (open->next == open->messages->len) {
      const PelMcapBuffer spare = cursor->spare;
      cursor->spare = open->buffer;
      open->buffer = spare;
      g_ptr_array_remove_index_fast (cursor->open, i);
      continue;
    }
    const int order = best != NULL ? compare_messages (head_of (open), head_of (best)) : -1;
    if (order < 0 || (order == 0 && open->offset < best->offset))
      best = open;
  }
  return best;
}

/* The next block that may hold a message for this cursor. */
static const PelMcapBlock *
upcoming (PelMcapCursor *cursor)
{
  const GArray *blocks = cursor->reader->blocks;
  for (; cursor->next_block < blocks->len; cursor->next_block++) {
    const PelMcapBlock *block = &g_array_index (blocks, PelMcapBlock, cursor->next_block);
    if (block->end_ns >= cursor->from_ns
        && (block->channel_bits & PEL_MCAP_CHANNEL_BIT (cursor->channel_id)))
      return block;
  }
  return NULL;
}

static bool
check_room (const PelMcapCursor *cursor, GError **error)
{
  size_t bytes = 0;
  for (guint i = 0; i < cursor->open->len; i++)
    bytes += ((const Open *) cursor->open->pdata[i])->buffer.capacity;
  return (bytes < PEL_MCAP_MAX_OPEN_BYTES && cursor->open->len < PEL_MCAP_MAX_OPEN_CHUNKS)
         || pel_format_fail (error, cursor->reader->path, 0,
                             _ ("More than %d chunks or %d MiB overlap in time. Rewrite the file "
                                "in time order."),
                             PEL_MCAP_MAX_OPEN_CHUNKS, PEL_MCAP_MAX_OPEN_BYTES >> 20);
}

PelRead
pel_mcap_cursor_next (PelMcapCursor *cursor, PelMcapMessage *message, GCancellable *cancellable,
                      GError **error)
{
  for (;;) {
    Open *open = earliest (cursor);
    const PelMcapBlock *block = upcoming (cursor);
    if (open != NULL && (block == NULL || head_of (open)->log_ns < block->start_ns)) {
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
