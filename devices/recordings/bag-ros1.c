/* ROS 1 bags, version 2.0: their connections, chunks and messages. */
#include "devices/formats/error.h"
#include "devices/recordings/bag-file.h"

#include <glib/gi18n-lib.h>

#define MAGIC "#ROSBAG V2.0\n"
#define MAGIC_SIZE (sizeof MAGIC - 1)
#define MAX_HEADER_BYTES (1 << 20)

typedef enum {
  OP_MESSAGE = 2,
  OP_BAG_HEADER = 3,
  OP_INDEX = 4,
  OP_CHUNK = 5,
  OP_CHUNK_INFO = 6,
  OP_CONNECTION = 7,
} Op;

/* A record whose header has been read. Starts zeroed. */
typedef struct {
  GBytes *holder, *data_holder;
  PelBytes header;
  Op op;
  uint64_t offset, data_offset, end; /* the end may lie past the file's */
} Record;

static void
record_clear (Record *record)
{
  g_clear_pointer (&record->holder, g_bytes_unref);
  g_clear_pointer (&record->data_holder, g_bytes_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Record, record_clear)

/* The value of `name`, which ends in "=". It is overrun where there is none. */
static PelBytes
find_field (PelBytes fields, const char *name)
{
  while (fields.size > 0) {
    PelBytes field = pel_bytes_sized (&fields);
    if (pel_bytes_equal (pel_bytes_take (&field, strlen (name)), name))
      return field;
  }
  return (PelBytes){ .overrun = true };
}

static uint64_t
uint_field (PelBytes fields, const char *name, size_t width)
{
  PelBytes value = find_field (fields, name);
  return pel_bytes_uint (&value, width);
}

/* From seconds in the low half and nanoseconds in the high one. */
static uint64_t
to_ns (uint64_t time)
{
  return (time & UINT32_MAX) * PEL_NS_PER_S + (time >> 32);
}

static int64_t
connection_of (PelBytes header)
{
  return (int64_t) uint_field (header, "conn=", 4);
}

/* Returns false unless a record's header is there. A crash can leave zeros, which are none. */
static bool
find_record (const PelBagFile *file, uint64_t offset, Record *record)
{
  PelBytes bytes = pel_bag_file_peek (file, offset, 4, &record->holder);
  const uint64_t header_size = pel_bytes_uint (&bytes, 4);
  if (header_size == 0 || header_size > MAX_HEADER_BYTES)
    return false;
  bytes = pel_bag_file_peek (file, offset + 4, header_size + 4, &record->holder);
  record->header = pel_bytes_take (&bytes, header_size);
  record->op = (Op) uint_field (record->header, "op=", 1);
  record->offset = offset;
  record->data_offset = offset + 4 + header_size + 4;
  record->end = record->data_offset + pel_bytes_uint (&bytes, 4);
  return record->op != 0;
}

static PelBytes
data_of (const PelBagFile *file, Record *record)
{
  return pel_bag_file_peek (file, record->data_offset, record->end - record->data_offset,
                            &record->data_holder);
}

static int64_t
take_message (PelBytes *records, PelBagMessage *message)
{
  const PelBytes header = pel_bytes_sized (records);
  message->body = pel_bytes_sized (records);
  if (records->overrun || uint_field (header, "op=", 1) != OP_MESSAGE)
    return -1;
  message->log_ns = message->publish_ns = to_ns (uint_field (header, "time=", 8));
  return connection_of (header);
}

static GBytes *
load_block (const PelBagBlock *block, uint64_t channel_bits, GError **error)
{
  const PelBagFile *file = block->file;
  if (!block->is_chunk)
    return pel_bag_file_read (file, block->offset, block->size, error);
  g_auto (Record) chunk = { 0 };
  if (!find_record (file, block->offset, &chunk) || chunk.op != OP_CHUNK) {
    pel_bag_file_fail_damaged (file, block->offset, _ ("it is not a chunk"), error);
    return NULL;
  }
  g_autoptr (GBytes) packed =
      pel_bag_file_read (file, chunk.data_offset, chunk.end - chunk.data_offset, error);
  if (packed == NULL)
    return NULL;
  return pel_bag_file_unpack (file, block->offset, find_field (chunk.header, "compression="),
                              packed, pel_bytes_of (packed), uint_field (chunk.header, "size=", 4),
                              error);
}

static void
add_connection (PelBagFile *file, PelBytes header, PelBytes data)
{
  pel_bag_file_add_channel (file, (uint32_t) connection_of (header), find_field (header, "topic="),
                            find_field (data, "type="), pel_bytes_of_text ("ros1"));
}

/* By the index */

static bool
add_chunk_info (PelBagFile *file, Record *record)
{
  PelBagBlock block = {
    .file = file,
    .offset = uint_field (record->header, "chunk_pos=", 8),
    .start_ns = to_ns (uint_field (record->header, "start_time=", 8)),
    .end_ns = to_ns (uint_field (record->header, "end_time=", 8)),
    .is_chunk = true,
  };
  PelBytes counts = data_of (file, record);
  while (counts.size > 0) {
    PelBagChannel *channel = pel_bag_file_channel (file, (int64_t) pel_bytes_uint (&counts, 4));
    if (channel == NULL)
      return false;
    channel->own.message_count += (int64_t) pel_bytes_uint (&counts, 4);
    block.channel_bits |= PEL_BAG_CHANNEL_BIT (channel->id);
  }
  /* Writers list chunks in the file's order. Insisting on it means that none is read twice. */
  GArray *blocks = file->blocks;
  const uint64_t last =
      blocks->len > 0 ? g_array_index (blocks, PelBagBlock, blocks->len - 1).offset : 0;
  g_array_append_val (blocks, block);
  return !counts.overrun && block.offset > last && block.offset < record->offset;
}

static bool
index_by_summary (PelBagFile *file, PelBytes bag_header)
{
  const uint64_t start = uint_field (bag_header, "index_pos=", 8);
  g_auto (Record) record = { 0 };
  for (uint64_t offset = start; start > 0 && find_record (file, offset, &record);
       offset = record.end) {
    if (record.op == OP_CONNECTION)
      add_connection (file, record.header, data_of (file, &record));
    else if (record.op != OP_CHUNK_INFO || !add_chunk_info (file, &record))
      return false;
  }
  return start > 0 && file->blocks->len == uint_field (bag_header, "chunk_count=", 4);
}

/* By scanning */

/* Goes over the index records that follow a chunk, and counts from them if `block` is given.
 * Returns whether they are all there, and name only known connections. */
static bool
walk_indexes (PelBagFile *file, uint64_t first, PelBagBlock *block)
{
  g_auto (Record) record = { 0 };
  for (uint64_t offset = first; find_record (file, offset, &record); offset = record.end) {
    if (record.op != OP_INDEX)
      return offset > first;
    const int64_t id = connection_of (record.header);
    if (pel_bag_file_channel (file, id) == NULL)
      return false;
    PelBytes entries = block != NULL ? data_of (file, &record) : (PelBytes){ 0 };
    for (; entries.size > 0; pel_bytes_take (&entries, 4))
      pel_bag_file_count (file, id, to_ns (pel_bytes_uint (&entries, 8)), block);
  }
  return false;
}

static void
count_records (PelBagFile *file, PelBytes records, PelBagBlock *block)
{
  while (records.size > 0) {
    const PelBytes header = pel_bytes_sized (&records), data = pel_bytes_sized (&records);
    const Op op = records.overrun ? 0 : (Op) uint_field (header, "op=", 1);
    if (op == OP_CONNECTION)
      add_connection (file, header, data);
    else if (op == OP_MESSAGE)
      pel_bag_file_count (file, connection_of (header), to_ns (uint_field (header, "time=", 8)),
                          block);
  }
}

/* A damaged chunk is listed too, for the cursors to report. */
static void
scan_chunk (PelBagFile *file, const Record *chunk, GError **damage)
{
  PelBagBlock block = {
    .file = file, .offset = chunk->offset, .start_ns = UINT64_MAX, .is_chunk = true
  };
  GArray *blocks = file->blocks;
  g_autoptr (GBytes) records = NULL;
  if (walk_indexes (file, chunk->end, NULL)) {
    walk_indexes (file, chunk->end, &block);
  } else if ((records = load_block (&block, UINT64_MAX, *damage == NULL ? damage : NULL)) != NULL) {
    count_records (file, pel_bytes_of (records), &block);
  } else {
    block.start_ns = block.end_ns =
        blocks->len > 0 ? g_array_index (blocks, PelBagBlock, blocks->len - 1).end_ns : 0;
    block.channel_bits = UINT64_MAX;
  }
  g_array_append_val (blocks, block);
}

static void
scan_message (PelBagFile *file, const Record *record)
{
  PelBagBlock *block = pel_bag_file_run (file, record->offset);
  block->size = record->end - block->offset;
  pel_bag_file_count (file, connection_of (record->header),
                      to_ns (uint_field (record->header, "time=", 8)), block);
}

static bool
index_by_scanning (PelBagFile *file, uint64_t offset, GCancellable *cancellable, GError **error)
{
  pel_bag_file_forget (file);
  file->is_cut = true;
  g_autoptr (GError) damage = NULL;
  g_auto (Record) record = { 0 };
  while (find_record (file, offset, &record)) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return false;
    /* The chunk that was being written has no size yet, or lacks its end. Unless it is compressed,
     * its records can be read as if they stood alone. */
    const bool is_whole = record.end <= file->size;
    if (record.op == OP_CHUNK && (!is_whole || record.end == record.data_offset)) {
      offset = record.data_offset;
      continue;
    }
    if (!is_whole)
      break;
    if (record.op == OP_CHUNK)
      scan_chunk (file, &record, &damage);
    else if (record.op == OP_MESSAGE)
      scan_message (file, &record);
    else if (record.op == OP_CONNECTION)
      add_connection (file, record.header, data_of (file, &record));
    offset = record.end;
  }
  if (damage == NULL || file->channels->len > 0)
    return true;
  g_propagate_error (error, g_steal_pointer (&damage));
  return false;
}

static bool
build_index (PelBagFile *file, GCancellable *cancellable, GError **error)
{
  g_auto (Record) record = { 0 };
  if (!pel_bytes_equal (pel_bag_file_peek (file, 0, MAGIC_SIZE, &record.holder), MAGIC))
    return pel_format_fail (
        error, file->path, 0,
        _ ("This ROS 1 bag is not of version 2.0. Convert it with “rosbag fix”."));
  if (!find_record (file, MAGIC_SIZE, &record) || record.op != OP_BAG_HEADER)
    return pel_bag_file_fail_damaged (file, MAGIC_SIZE, _ ("it is not a bag's header"), error);
  const PelBytes encryptor = find_field (record.header, "encryptor=");
  if (encryptor.size > 0 && !pel_bytes_equal (encryptor, "rosbag/NoEncryptor"))
    return pel_format_fail (error, file->path, 0,
                            _ ("The bag is encrypted. Run “rosbag decrypt” on it first."));
  return index_by_summary (file, record.header)
         || index_by_scanning (file, record.end, cancellable, error);
}

const PelBagFormat pel_bag_ros1 = {
  .name = N_ ("ROS 1 bag"),
  .magic = "#ROSBAG V",
  .index = build_index,
  .load = load_block,
  .take_message = take_message,
};
