/* Opens an MCAP file: finds its channels and its blocks. */
#include "devices/formats/error.h"
#include "devices/recordings/mcap-block.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define LOOSE_BLOCK_BYTES (1 << 20)
#define MESSAGE_HEAD_SIZE 22
#define MAX_NAME_BYTES 1024

typedef struct {
  PelMcapReader *reader;
  GHashTable *schema_names, *channels; /* by id */
  PelMcapBuffer buffer, scratch, unpacked;
  bool defines_in_chunks;
  GError *damage; /* of the first chunk that could not be scanned */
} Indexer;

typedef struct {
  PelMcapOpcode opcode;
  uint64_t offset, size; /* with its prefix */
} Place;

static void
free_channel (void *data)
{
  PelMcapChannel *channel = data;
  g_free (channel->topic);
  g_free (channel->encoding);
  g_free (channel->schema_name);
  g_hash_table_unref (channel->metadata);
  g_free (channel);
}

static char *
take_name (PelBytes *content)
{
  PelBytes name = pel_bytes_sized (content);
  name.size = MIN (name.size, MAX_NAME_BYTES);
  return pel_bytes_to_text (name);
}

static PelMcapChannel *
find_channel (const Indexer *indexer, uint64_t id)
{
  return g_hash_table_lookup (indexer->channels, GSIZE_TO_POINTER (id));
}

static void
add_channel (Indexer *indexer, PelBytes content)
{
  const uint64_t id = pel_bytes_uint (&content, 2), schema_id = pel_bytes_uint (&content, 2);
  if (content.overrun || find_channel (indexer, id) != NULL)
    return;
  const char *schema = g_hash_table_lookup (indexer->schema_names, GSIZE_TO_POINTER (schema_id));
  PelMcapChannel *channel = g_new0 (PelMcapChannel, 1);
  channel->id = (int) id;
  channel->schema_name = g_strdup (schema != NULL ? schema : "");
  channel->topic = take_name (&content);
  channel->encoding = take_name (&content);
  channel->metadata = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  for (PelBytes map = pel_bytes_sized (&content); map.size > 0;) {
    char *key = take_name (&map);
    g_hash_table_insert (channel->metadata, key, take_name (&map));
  }
  g_ptr_array_add (indexer->reader->channels, channel);
  g_hash_table_insert (indexer->channels, GSIZE_TO_POINTER (id), channel);
}

/* Returns false for a record that is neither a schema nor a channel. */
static bool
add_definition (Indexer *indexer, PelMcapOpcode opcode, PelBytes content)
{
  if (opcode == PEL_MCAP_SCHEMA) {
    const uint64_t id = pel_bytes_uint (&content, 2);
    g_hash_table_insert (indexer->schema_names, GSIZE_TO_POINTER (id), take_name (&content));
  } else if (opcode == PEL_MCAP_CHANNEL) {
    add_channel (indexer, content);
  }
  return opcode == PEL_MCAP_SCHEMA || opcode == PEL_MCAP_CHANNEL;
}

/* By the summary */

static bool
add_chunk_index (Indexer *indexer, PelBytes content)
{
  PelMcapBlock block = { .is_chunk = true };
  block.start_ns = pel_bytes_uint (&content, 8);
  block.end_ns = pel_bytes_uint (&content, 8);
  block.offset = pel_bytes_uint (&content, 8);
  block.size = pel_bytes_uint (&content, 8);
  PelBytes map = pel_bytes_sized (&content);
  block.channel_bits = map.size == 0 ? UINT64_MAX : 0;
  for (; map.size > 0; pel_bytes_take (&map, 8))
    block.channel_bits |= PEL_MCAP_CHANNEL_BIT (pel_bytes_uint (&map, 2));

  /* Writers list chunks in the file's order. Insisting on it means that none is read twice. */
  GArray *blocks = indexer->reader->blocks;
  const PelMcapBlock last =
      blocks->len > 0 ? g_array_index (blocks, PelMcapBlock, blocks->len - 1) : (PelMcapBlock){ 0 };
  g_array_append_val (blocks, block);
  const uint64_t file_size = indexer->reader->size;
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
    PelMcapChannel *channel = find_channel (indexer, pel_bytes_uint (&map, 2));
    const uint64_t count = pel_bytes_uint (&map, 8);
    if (channel == NULL || count > INT64_MAX)
      return false;
    channel->message_count = (int64_t) count;
    uncounted -= count;
  }
  return !content.overrun && uncounted == 0;
}

/* Finds the summary, if it is there and sound. */
static bool
load_summary (Indexer *indexer, PelBytes *summary)
{
  PelMcapReader *reader = indexer->reader;
  const uint64_t tail_size = PEL_MCAP_FOOTER_SIZE + PEL_MCAP_MAGIC_SIZE;
  const uint64_t footer = reader->size - tail_size;
  PelBytes tail;
  reader->is_cut = true;
  if (!pel_mcap_read (reader, footer, tail_size, &indexer->buffer, &tail, NULL))
    return false;
  const uint64_t opcode = pel_bytes_uint (&tail, 1);
  pel_bytes_take (&tail, 8);
  const uint64_t start = pel_bytes_uint (&tail, 8);
  pel_bytes_take (&tail, 8);
  const uint64_t crc = pel_bytes_uint (&tail, 4);
  reader->is_cut = opcode != PEL_MCAP_FOOTER || !pel_bytes_equal (tail, PEL_MCAP_MAGIC);
  if (reader->is_cut || start == 0 || start > footer
      || !pel_mcap_read (reader, start, footer - start + PEL_MCAP_FOOTER_SIZE - 4, &indexer->buffer,
                         summary, NULL)
      || (crc != 0 && crc != crc32_z (0, summary->data, summary->size)))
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
    if (!pel_mcap_take_record (&summary, &opcode, &content)
        || (opcode == PEL_MCAP_CHUNK_INDEX && !add_chunk_index (indexer, content)))
      return false;
    if (opcode == PEL_MCAP_STATISTICS)
      statistics = content;
    add_definition (indexer, opcode, content);
  }
  return indexer->reader->blocks->len > 0 && add_statistics (indexer, statistics);
}

/* By scanning */

/* Returns false unless a whole record is there. A crash can leave zeros, which are none. */
static bool
find_record (Indexer *indexer, uint64_t offset, Place *place)
{
  PelBytes prefix;
  if (!pel_mcap_read (indexer->reader, offset, PEL_MCAP_PREFIX_SIZE, &indexer->buffer, &prefix,
                      NULL))
    return false;
  place->opcode = (PelMcapOpcode) pel_bytes_uint (&prefix, 1);
  const uint64_t size = pel_bytes_uint (&prefix, 8);
  place->offset = offset;
  place->size = size + PEL_MCAP_PREFIX_SIZE;
  return place->opcode != 0 && size <= indexer->reader->size - offset - PEL_MCAP_PREFIX_SIZE;
}

/* The start of the record's content; nothing if that cannot be read. */
static PelBytes
peek (Indexer *indexer, const Place *place, uint64_t most)
{
  PelBytes content = { .overrun = true };
  pel_mcap_read (indexer->reader, place->offset + PEL_MCAP_PREFIX_SIZE,
                 MIN (place->size - PEL_MCAP_PREFIX_SIZE, most), &indexer->buffer, &content, NULL);
  return content;
}

static void
count_message (Indexer *indexer, PelBytes content, PelMcapBlock *block)
{
  PelMcapMessage message;
  const int id = pel_mcap_parse_message (content, &message);
  PelMcapChannel *channel = id >= 0 ? find_channel (indexer, id) : NULL;
  if (channel == NULL)
    return;
  channel->message_count++;
  block->channel_bits |= PEL_MCAP_CHANNEL_BIT (id);
  block->start_ns = MIN (block->start_ns, message.log_ns);
  block->end_ns = MAX (block->end_ns, message.log_ns);
}

/* Goes over the message indexes that follow a chunk, and counts from them if `count`. Returns
 * whether they are all there, and name only known channels. */
static bool
walk_message_indexes (Indexer *indexer, PelMcapBlock *block, bool count)
{
  const uint64_t first = block->offset + block->size;
  Place place;
  for (uint64_t offset = first; find_record (indexer, offset, &place); offset += place.size) {
    if (place.opcode != PEL_MCAP_MESSAGE_INDEX)
      return offset > first;
    PelBytes content = peek (indexer, &place, 2 + 4);
    PelMcapChannel *channel = find_channel (indexer, pel_bytes_uint (&content, 2));
    if (channel == NULL)
      return false;
    if (count) {
      channel->message_count += (int64_t) pel_bytes_uint (&content, 4) / 16;
      block->channel_bits |= PEL_MCAP_CHANNEL_BIT (channel->id);
    }
  }
  return false;
}

/* A damaged chunk is listed too, for the cursors to report. */
static void
scan_chunk (Indexer *indexer, const Place *place)
{
  PelMcapBlock block = { .offset = place->offset, .size = place->size, .is_chunk = true };
  PelBytes records, content = peek (indexer, place, 16);
  block.start_ns = pel_bytes_uint (&content, 8);
  block.end_ns = pel_bytes_uint (&content, 8);
  if (!indexer->defines_in_chunks && walk_message_indexes (indexer, &block, false)) {
    walk_message_indexes (indexer, &block, true);
  } else if (pel_mcap_block_load (indexer->reader, &block, &indexer->scratch, &indexer->unpacked,
                                  &records, indexer->damage == NULL ? &indexer->damage : NULL)) {
    for (PelMcapOpcode opcode; pel_mcap_take_record (&records, &opcode, &content);) {
      if (opcode == PEL_MCAP_MESSAGE)
        count_message (indexer, content, &block);
      indexer->defines_in_chunks |= add_definition (indexer, opcode, content);
    }
  } else {
    block.channel_bits = UINT64_MAX;
  }
  g_array_append_val (indexer->reader->blocks, block);
}

static void
scan_message (Indexer *indexer, const Place *place)
{
  GArray *blocks = indexer->reader->blocks;
  const PelMcapBlock *last =
      blocks->len > 0 ? &g_array_index (blocks, PelMcapBlock, blocks->len - 1) : NULL;
  if (last == NULL || last->is_chunk || place->offset - last->offset > LOOSE_BLOCK_BYTES) {
    const PelMcapBlock fresh = { .offset = place->offset, .start_ns = UINT64_MAX };
    g_array_append_val (blocks, fresh);
  }
  PelMcapBlock *block = &g_array_index (blocks, PelMcapBlock, blocks->len - 1);
  block->size = place->offset + place->size - block->offset;
  count_message (indexer, peek (indexer, place, MESSAGE_HEAD_SIZE), block);
}

static bool
index_by_scanning (Indexer *indexer, GCancellable *cancellable, GError **error)
{
  g_hash_table_remove_all (indexer->channels);
  g_hash_table_remove_all (indexer->schema_names);
  g_ptr_array_set_size (indexer->reader->channels, 0);
  g_array_set_size (indexer->reader->blocks, 0);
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
  indexer->reader->is_cut = true;
  return true;
}

static int
compare_blocks (const void *a, const void *b)
{
  const PelMcapBlock *one = a, *other = b;
  return (one->start_ns > other->start_ns) - (one->start_ns < other->start_ns);
}

static bool
build_index (PelMcapReader *reader, GCancellable *cancellable, GError **error)
{
  g_autoptr (GHashTable) schema_names = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  g_autoptr (GHashTable) channels = g_hash_table_new (NULL, NULL);
  Indexer indexer = { .reader = reader, .schema_names = schema_names, .channels = channels };
  bool ok = index_by_summary (&indexer) || index_by_scanning (&indexer, cancellable, error);
  if (ok && indexer.damage != NULL && reader->channels->len == 0) {
    g_propagate_error (error, g_steal_pointer (&indexer.damage));
    ok = false;
  }
  g_clear_error (&indexer.damage);
  pel_mcap_buffer_clear (&indexer.buffer);
  pel_mcap_buffer_clear (&indexer.scratch);
  pel_mcap_buffer_clear (&indexer.unpacked);
  g_array_sort (reader->blocks, compare_blocks);
  for (guint i = 0; i < reader->blocks->len; i++)
    reader->end_ns = MAX (reader->end_ns, g_array_index (reader->blocks, PelMcapBlock, i).end_ns);
  return ok;
}

/* Does not wait for a pipe's writer. */
static int
open_file (const char *path)
{
  return open (path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static bool
has_magic (int fd)
{
  char magic[PEL_MCAP_MAGIC_SIZE];
  return pread (fd, magic, sizeof magic, 0) == sizeof magic
         && memcmp (magic, PEL_MCAP_MAGIC, sizeof magic) == 0;
}

bool
pel_mcap_is_file (const char *path)
{
  const int fd = g_file_test (path, G_FILE_TEST_IS_REGULAR) ? open_file (path) : -1;
  if (fd < 0)
    return false;
  const bool is_mcap = has_magic (fd);
  close (fd);
  return is_mcap;
}

PelMcapReader *
pel_mcap_reader_open (const char *path, GCancellable *cancellable, GError **error)
{
  g_autoptr (PelMcapReader) reader = g_new0 (PelMcapReader, 1);
  reader->path = g_strdup (path);
  reader->blocks = g_array_new (false, false, sizeof (PelMcapBlock));
  reader->channels = g_ptr_array_new_with_free_func (free_channel);
  reader->fd = open_file (path);
  struct stat status;
  if (reader->fd < 0 || fstat (reader->fd, &status) != 0) {
    pel_format_fail_errno (error, path, _ ("Cannot open the recording"));
    return NULL;
  }
  reader->size = (uint64_t) status.st_size;
  if (!has_magic (reader->fd)) {
    pel_format_fail (error, path, 0, _ ("This is not an MCAP file."));
    return NULL;
  }
  return build_index (reader, cancellable, error) ? g_steal_pointer (&reader) : NULL;
}

void
pel_mcap_reader_free (PelMcapReader *reader)
{
  if (reader->fd >= 0)
    close (reader->fd);
  g_free (reader->path);
  g_array_unref (reader->blocks);
  g_ptr_array_unref (reader->channels);
  g_free (reader);
}

const char *
pel_mcap_reader_path (const PelMcapReader *reader)
{
  return reader->path;
}

const GPtrArray *
pel_mcap_reader_channels (const PelMcapReader *reader)
{
  return reader->channels;
}

uint64_t
pel_mcap_reader_end_ns (const PelMcapReader *reader)
{
  return reader->end_ns;
}

bool
pel_mcap_reader_is_cut (const PelMcapReader *reader)
{
  return reader->is_cut;
}
