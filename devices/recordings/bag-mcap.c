/* MCAP files: their channels, blocks and messages. */
#include "devices/recordings/bag-file.h"
#include "devices/recordings/mcap.h"
#include "devices/recordings/recording-format.h"

#include <glib/gi18n-lib.h>
#include <zlib.h>

#define MESSAGE_HEAD_SIZE 22
#define MAX_SCHEMA_NAME_BYTES 1024

typedef struct {
  PelBagFile *file;
  GHashTable *schema_names; /* by id */
  GBytes *buffer;
  bool defines_in_chunks;
  GError *damage; /* of the first chunk that could not be scanned */
} Indexer;

typedef struct {
  PelMcapOpcode opcode;
  uint64_t offset, size; /* with its prefix */
} Place;

/* Takes a record from the front. Returns false if there is no whole one. */
static bool
take_record (PelBytes *records, PelMcapOpcode *opcode, PelBytes *content)
{
  *opcode = (PelMcapOpcode) pel_bytes_uint (records, 1);
  *content = pel_bytes_take (records, pel_bytes_uint (records, 8));
  return !records->overrun;
}

/* Returns the channel's id, or -1 if the record is too short. */
static int64_t
parse_message (PelBytes content, PelBagMessage *message)
{
  const int64_t channel_id = (int64_t) pel_bytes_uint (&content, 2);
  pel_bytes_take (&content, 4); /* its sequence number */
  message->log_ns = pel_bytes_uint (&content, 8);
  message->publish_ns = pel_bytes_uint (&content, 8);
  message->body = content;
  return content.overrun ? -1 : channel_id;
}

static int64_t
take_message (PelBytes *records, PelBagMessage *message)
{
  PelMcapOpcode opcode;
  PelBytes content;
  return take_record (records, &opcode, &content) && opcode == PEL_MCAP_MESSAGE
             ? parse_message (content, message)
             : -1;
}

static GBytes *
load_block (const PelBagBlock *block, uint64_t channel_bits, GError **error)
{
  const PelBagFile *file = block->file;
  g_autoptr (GBytes) stored = pel_bag_file_read (file, block->offset, block->size, error);
  if (stored == NULL || !block->is_chunk)
    return g_steal_pointer (&stored);
  PelBytes record = pel_bytes_of (stored), chunk;
  PelMcapOpcode opcode;
  const bool is_chunk = take_record (&record, &opcode, &chunk) && opcode == PEL_MCAP_CHUNK;
  pel_bytes_take (&chunk, 16); /* its span in time */
  const uint64_t size = pel_bytes_uint (&chunk, 8);
  const uint64_t crc = pel_bytes_uint (&chunk, 4);
  const PelBytes compression = pel_bytes_sized (&chunk);
  const PelBytes packed = pel_bytes_take (&chunk, pel_bytes_uint (&chunk, 8));
  if (!is_chunk || chunk.overrun) {
    pel_bag_file_fail_damaged (file, block->offset, _ ("it is not a chunk"), error);
    return NULL;
  }
  g_autoptr (GBytes) records =
      pel_bag_file_unpack (file, block->offset, compression, stored, packed, size, error);
  if (records == NULL || crc == 0 || crc == crc32_z (0, pel_bytes_of (records).data, size))
    return g_steal_pointer (&records);
  pel_bag_file_fail_damaged (file, block->offset, _ ("its checksum is wrong"), error);
  return NULL;
}

static PelBagChannel *
take_channel (const Indexer *indexer, PelBytes *content)
{
  return pel_bag_file_channel (indexer->file, (int64_t) pel_bytes_uint (content, 2));
}

static void
add_channel (Indexer *indexer, PelBytes content)
{
  const uint32_t id = (uint32_t) pel_bytes_uint (&content, 2);
  const uint64_t schema_id = pel_bytes_uint (&content, 2);
  if (content.overrun)
    return;
  const char *schema = g_hash_table_lookup (indexer->schema_names, GSIZE_TO_POINTER (schema_id));
  const PelBytes topic = pel_bytes_sized (&content), encoding = pel_bytes_sized (&content);
  PelBagChannel *channel =
      pel_bag_file_add_channel (indexer->file, id, topic, pel_bytes_of_text (schema), encoding);
  for (PelBytes map = pel_bytes_sized (&content); channel != NULL && map.size > 0;) {
    const PelBytes key = pel_bytes_sized (&map), value = pel_bytes_sized (&map);
    if (pel_bytes_equal (key, PEL_RECORDING_VERSION_KEY) && channel->own.format_version == NULL)
      channel->own.format_version = pel_bytes_to_text (value);
  }
}

/* Returns false for a record that is neither a schema nor a channel. */
static bool
add_definition (Indexer *indexer, PelMcapOpcode opcode, PelBytes content)
{
  if (opcode == PEL_MCAP_SCHEMA) {
    const uint64_t id = pel_bytes_uint (&content, 2);
    PelBytes name = pel_bytes_sized (&content);
    name.size = MIN (name.size, MAX_SCHEMA_NAME_BYTES);
    g_hash_table_insert (indexer->schema_names, GSIZE_TO_POINTER (id), pel_bytes_to_text (name));
  } else if (opcode == PEL_MCAP_CHANNEL) {
    add_channel (indexer, content);
  }
  return opcode == PEL_MCAP_SCHEMA || opcode == PEL_MCAP_CHANNEL;
}

/* By the summary */

static bool
add_chunk_index (Indexer *indexer, PelBytes content)
{
  PelBagBlock block = { .file = indexer->file, .is_chunk = true };
  block.start_ns = pel_bytes_uint (&content, 8);
  block.end_ns = pel_bytes_uint (&content, 8);
  block.offset = pel_bytes_uint (&content, 8);
  block.size = pel_bytes_uint (&content, 8);
  PelBytes map = pel_bytes_sized (&content);
  block.channel_bits = map.size == 0 ? UINT64_MAX : 0;
  for (; map.size > 0; pel_bytes_take (&map, 8))
    block.channel_bits |= PEL_BAG_CHANNEL_BIT (pel_bytes_uint (&map, 2));

  /* Writers list chunks in the file's order. Insisting on it means that none is read twice. */
  GArray *blocks = indexer->file->blocks;
  const PelBagBlock last =
      blocks->len > 0 ? g_array_index (blocks, PelBagBlock, blocks->len - 1) : (PelBagBlock){ 0 };
  g_array_append_val (blocks, block);
  const uint64_t file_size = indexer->file->size;
  return !content.overrun && block.offset >= last.offset + last.size && block.offset <= file_size
         && block.size <= file_size - block.offset;
}

/* Returns whether every message is counted on a known channel. */
static bool
add_statistics (Indexer *indexer, PelBytes content)
{
  uint64_t uncounted = pel_bytes_uint (&content, 8);
  pel_bytes_take (&content, 2 + 4 * 4 + 2 * 8); /* other counts, and the span in time */
  for (PelBytes map = pel_bytes_sized (&content); map.size > 0;) {
    PelBagChannel *channel = take_channel (indexer, &map);
    const uint64_t count = pel_bytes_uint (&map, 8);
    if (channel == NULL || count > INT64_MAX)
      return false;
    channel->own.message_count = (int64_t) count;
    uncounted -= count;
  }
  return !content.overrun && uncounted == 0;
}

/* Finds the summary, if it is there and sound. */
static bool
load_summary (Indexer *indexer, PelBytes *summary)
{
  PelBagFile *file = indexer->file;
  const uint64_t tail_size = PEL_MCAP_FOOTER_SIZE + PEL_MCAP_MAGIC_SIZE;
  const uint64_t footer = file->size - tail_size;
  PelBytes tail = pel_bag_file_peek (file, footer, tail_size, &indexer->buffer);
  const uint64_t opcode = pel_bytes_uint (&tail, 1);
  pel_bytes_take (&tail, 8);
  const uint64_t start = pel_bytes_uint (&tail, 8);
  pel_bytes_take (&tail, 8);
  const uint64_t crc = pel_bytes_uint (&tail, 4);
  file->is_cut = opcode != PEL_MCAP_FOOTER || !pel_bytes_equal (tail, PEL_MCAP_MAGIC);
  if (file->is_cut || start == 0 || start > footer)
    return false;
  *summary =
      pel_bag_file_peek (file, start, footer - start + PEL_MCAP_FOOTER_SIZE - 4, &indexer->buffer);
  if (summary->overrun || (crc != 0 && crc != crc32_z (0, summary->data, summary->size)))
    return false;
  summary->size = footer - start;
  return true;
}

static bool
index_by_summary (Indexer *indexer)
{
  PelBytes summary, content, statistics = { .overrun = true };
  if (!load_summary (indexer, &summary))
    return false;
  PelMcapOpcode opcode;
  while (summary.size > 0) {
    if (!take_record (&summary, &opcode, &content)
        || (opcode == PEL_MCAP_CHUNK_INDEX && !add_chunk_index (indexer, content)))
      return false;
    if (opcode == PEL_MCAP_STATISTICS)
      statistics = content;
    add_definition (indexer, opcode, content);
  }
  return indexer->file->blocks->len > 0 && add_statistics (indexer, statistics);
}

/* By scanning */

/* Returns false unless a whole record is there. A crash can leave zeros, which are none. */
static bool
find_record (Indexer *indexer, uint64_t offset, Place *place)
{
  PelBytes prefix =
      pel_bag_file_peek (indexer->file, offset, PEL_MCAP_PREFIX_SIZE, &indexer->buffer);
  place->opcode = (PelMcapOpcode) pel_bytes_uint (&prefix, 1);
  const uint64_t size = pel_bytes_uint (&prefix, 8);
  place->offset = offset;
  place->size = size + PEL_MCAP_PREFIX_SIZE;
  return place->opcode != 0 && size <= indexer->file->size - offset - PEL_MCAP_PREFIX_SIZE;
}

/* The start of the record's content; nothing if that cannot be read. */
static PelBytes
peek (Indexer *indexer, const Place *place, uint64_t most)
{
  return pel_bag_file_peek (indexer->file, place->offset + PEL_MCAP_PREFIX_SIZE,
                            MIN (place->size - PEL_MCAP_PREFIX_SIZE, most), &indexer->buffer);
}

static void
count_message (Indexer *indexer, PelBytes content, PelBagBlock *block)
{
  PelBagMessage message;
  const int64_t id = parse_message (content, &message);
  pel_bag_file_count (indexer->file, id, message.log_ns, block);
}

/* Goes over the message indexes that follow a chunk, and counts from them if `count`. Returns
 * whether they are all there, and name only known channels. */
static bool
walk_message_indexes (Indexer *indexer, PelBagBlock *block, bool count)
{
  const uint64_t first = block->offset + block->size;
  Place place;
  for (uint64_t offset = first; find_record (indexer, offset, &place); offset += place.size) {
    if (place.opcode != PEL_MCAP_MESSAGE_INDEX)
      return offset > first;
    PelBytes content = peek (indexer, &place, 2 + 4);
    PelBagChannel *channel = take_channel (indexer, &content);
    if (channel == NULL)
      return false;
    if (count) {
      channel->own.message_count += (int64_t) pel_bytes_uint (&content, 4) / 16;
      block->channel_bits |= PEL_BAG_CHANNEL_BIT (channel->id);
    }
  }
  return false;
}

/* A damaged chunk is listed too, for the cursors to report. */
static void
scan_chunk (Indexer *indexer, const Place *place)
{
  PelBagBlock block = {
    .file = indexer->file, .offset = place->offset, .size = place->size, .is_chunk = true
  };
  g_autoptr (GBytes) loaded = NULL;
  PelBytes content = peek (indexer, place, 16);
  block.start_ns = pel_bytes_uint (&content, 8);
  block.end_ns = pel_bytes_uint (&content, 8);
  if (!indexer->defines_in_chunks && walk_message_indexes (indexer, &block, false)) {
    walk_message_indexes (indexer, &block, true);
  } else if ((loaded = load_block (&block, UINT64_MAX,
                                   indexer->damage == NULL ? &indexer->damage : NULL))
             != NULL) {
    PelBytes records = pel_bytes_of (loaded);
    for (PelMcapOpcode opcode; take_record (&records, &opcode, &content);) {
      if (opcode == PEL_MCAP_MESSAGE)
        count_message (indexer, content, &block);
      indexer->defines_in_chunks |= add_definition (indexer, opcode, content);
    }
  } else {
    block.channel_bits = UINT64_MAX;
  }
  g_array_append_val (indexer->file->blocks, block);
}

static void
scan_message (Indexer *indexer, const Place *place)
{
  PelBagBlock *block = pel_bag_file_run (indexer->file, place->offset);
  block->size = place->offset + place->size - block->offset;
  count_message (indexer, peek (indexer, place, MESSAGE_HEAD_SIZE), block);
}

static bool
index_by_scanning (Indexer *indexer, GCancellable *cancellable, GError **error)
{
  g_hash_table_remove_all (indexer->schema_names);
  pel_bag_file_forget (indexer->file);
  Place place;
  for (uint64_t offset = PEL_MCAP_MAGIC_SIZE; find_record (indexer, offset, &place);
       offset += place.size) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return false;
    if (place.opcode == PEL_MCAP_DATA_END || place.opcode == PEL_MCAP_FOOTER)
      return true;
    if (place.opcode == PEL_MCAP_CHUNK)
      scan_chunk (indexer, &place);
    else if (place.opcode == PEL_MCAP_MESSAGE)
      scan_message (indexer, &place);
    else if (place.opcode == PEL_MCAP_SCHEMA || place.opcode == PEL_MCAP_CHANNEL)
      add_definition (indexer, place.opcode, peek (indexer, &place, UINT64_MAX));
  }
  indexer->file->is_cut = true;
  return true;
}

static bool
build_index (PelBagFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GHashTable) schema_names = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  Indexer indexer = { .file = file, .schema_names = schema_names };
  bool ok = index_by_summary (&indexer) || index_by_scanning (&indexer, cancellable, error);
  if (ok && indexer.damage != NULL && file->channels->len == 0) {
    g_propagate_error (error, g_steal_pointer (&indexer.damage));
    ok = false;
  }
  g_clear_error (&indexer.damage);
  g_clear_pointer (&indexer.buffer, g_bytes_unref);
  return ok;
}

const PelBagFormat pel_bag_mcap = {
  .name = N_ ("ROS 2 MCAP"),
  .magic = PEL_MCAP_MAGIC,
  .index = build_index,
  .load = load_block,
  .take_message = take_message,
};
