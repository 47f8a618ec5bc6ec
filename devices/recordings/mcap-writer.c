#include "devices/recordings/mcap-writer.h"

#include "devices/formats/error.h"
#include "devices/recordings/mcap.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

/* Higher levels cost several times as much, and gain little on camera noise. */
#define ZSTD_LEVEL 1

typedef struct {
  uint64_t start_ns, end_ns;
} Span;

#define EMPTY_SPAN ((Span){ UINT64_MAX, 0 })

typedef struct {
  GByteArray *records;
  Span span;
} Chunk;

typedef struct {
  Chunk *chunk;
  uint64_t count;
  GByteArray *index; /* of its messages in the open chunk */
} Channel;

struct PelMcapWriter {
  int fd;
  char *path;
  ZSTD_CCtx *zstd;
  GByteArray *out;  /* to be written next */
  uint64_t written; /* bytes */
  uint32_t crc;     /* of those */
  Chunk light, bulky;
  GArray *channels; /* of Channel, by id - 1 */

  /* For the summary. */
  GByteArray *schema_records, *channel_records, *chunk_indexes;
  GPtrArray *schema_names; /* by id - 1 */
  uint32_t chunk_count;
  Span span;
};

static void
put_string (GByteArray *out, const char *text)
{
  pel_put_uint (out, strlen (text), 4);
  pel_put_bytes (out, text, strlen (text));
}

static size_t
begin_record (GByteArray *out, PelMcapOpcode opcode)
{
  const size_t start = out->len;
  pel_put_uint (out, opcode, 1);
  pel_put_uint (out, 0, 8);
  return start;
}

static void
end_record (GByteArray *out, size_t start)
{
  pel_patch_length (out, start + 1, 8);
}

static void
put_span (GByteArray *out, Span span)
{
  pel_put_uint (out, MIN (span.start_ns, span.end_ns), 8);
  pel_put_uint (out, span.end_ns, 8);
}

static Span
widen (Span span, uint64_t time_ns)
{
  return (Span){ MIN (span.start_ns, time_ns), MAX (span.end_ns, time_ns) };
}

/* The place in the file of the next byte put in `out`. */
static uint64_t
position (const PelMcapWriter *writer)
{
  return writer->written + writer->out->len;
}

static void
clear_channel (void *channel)
{
  g_byte_array_unref (((Channel *) channel)->index);
}

PelMcapWriter *
pel_mcap_writer_new (int fd, const char *path, const char *profile)
{
  PelMcapWriter *writer = g_new (PelMcapWriter, 1);
  *writer = (PelMcapWriter){
    .fd = fd,
    .path = g_strdup (path),
    .zstd = ZSTD_createCCtx (),
    .out = g_byte_array_new (),
    .light = { g_byte_array_new (), EMPTY_SPAN },
    .bulky = { g_byte_array_new (), EMPTY_SPAN },
    .channels = g_array_new (false, false, sizeof (Channel)),
    .schema_records = g_byte_array_new (),
    .channel_records = g_byte_array_new (),
    .chunk_indexes = g_byte_array_new (),
    .schema_names = g_ptr_array_new_with_free_func (g_free),
    .span = EMPTY_SPAN,
  };
  if (writer->zstd == NULL)
    g_error ("out of memory");
  g_array_set_clear_func (writer->channels, clear_channel);
  pel_put_bytes (writer->out, PEL_MCAP_MAGIC, PEL_MCAP_MAGIC_SIZE);
  const size_t start = begin_record (writer->out, PEL_MCAP_HEADER);
  put_string (writer->out, profile);
  put_string (writer->out, "Pelorus " PEL_VERSION);
  end_record (writer->out, start);
  return writer;
}

void
pel_mcap_writer_free (PelMcapWriter *writer)
{
  close (writer->fd);
  g_free (writer->path);
  ZSTD_freeCCtx (writer->zstd);
  g_byte_array_unref (writer->out);
  g_byte_array_unref (writer->light.records);
  g_byte_array_unref (writer->bulky.records);
  g_array_unref (writer->channels);
  g_byte_array_unref (writer->schema_records);
  g_byte_array_unref (writer->channel_records);
  g_byte_array_unref (writer->chunk_indexes);
  g_ptr_array_unref (writer->schema_names);
  g_free (writer);
}

/* Definitions go outside the chunks, where recovery finds them without decompressing anything. */
static void
end_definition (PelMcapWriter *writer, GByteArray *records, size_t start)
{
  end_record (records, start);
  pel_put_bytes (writer->out, records->data + start, records->len - start);
}

static guint
add_schema (PelMcapWriter *writer, const PelMcapChannelSpec *spec)
{
  guint index;
  if (g_ptr_array_find_with_equal_func (writer->schema_names, spec->schema_name, g_str_equal,
                                        &index))
    return index + 1;
  g_ptr_array_add (writer->schema_names, g_strdup (spec->schema_name));
  GByteArray *out = writer->schema_records;
  const size_t start = begin_record (out, PEL_MCAP_SCHEMA);
  pel_put_uint (out, writer->schema_names->len, 2);
  put_string (out, spec->schema_name);
  put_string (out, spec->schema_encoding);
  put_string (out, spec->schema);
  end_definition (writer, out, start);
  return writer->schema_names->len;
}

int
pel_mcap_writer_add_channel (PelMcapWriter *writer, const PelMcapChannelSpec *spec)
{
  const guint schema_id = add_schema (writer, spec);
  const Channel channel = { spec->bulky ? &writer->bulky : &writer->light, 0, g_byte_array_new () };
  g_array_append_val (writer->channels, channel);

  GByteArray *out = writer->channel_records;
  const size_t start = begin_record (out, PEL_MCAP_CHANNEL);
  pel_put_uint (out, writer->channels->len, 2);
  pel_put_uint (out, schema_id, 2);
  put_string (out, spec->topic);
  put_string (out, spec->encoding);
  const size_t map = out->len;
  pel_put_uint (out, 0, 4);
  for (const char *const *text = spec->metadata; text != NULL && *text != NULL; text++)
    put_string (out, *text);
  pel_patch_length (out, map, 4);
  end_definition (writer, out, start);
  return (int) writer->channels->len;
}

static Channel *
channel_of (const PelMcapWriter *writer, guint id)
{
  return &g_array_index (writer->channels, Channel, id - 1);
}

void
pel_mcap_writer_add_message (PelMcapWriter *writer, int channel_id, uint64_t log_ns,
                             uint64_t publish_ns, const GByteArray *body)
{
  g_return_if_fail (channel_id >= 1 && (guint) channel_id <= writer->channels->len);
  Channel *channel = channel_of (writer, channel_id);
  GByteArray *out = channel->chunk->records;
  const size_t start = begin_record (out, PEL_MCAP_MESSAGE);
  pel_put_uint (out, channel_id, 2);
  pel_put_uint (out, channel->count++, 4);
  pel_put_uint (out, log_ns, 8);
  pel_put_uint (out, publish_ns, 8);
  pel_put_bytes (out, body->data, body->len);
  end_record (out, start);
  pel_put_uint (channel->index, log_ns, 8);
  pel_put_uint (channel->index, start, 8);
  channel->chunk->span = widen (channel->chunk->span, log_ns);
  writer->span = widen (writer->span, log_ns);
}

size_t
pel_mcap_writer_pending_bytes (const PelMcapWriter *writer)
{
  return (size_t) writer->light.records->len + writer->bulky.records->len;
}

int64_t
pel_mcap_writer_written_bytes (const PelMcapWriter *writer)
{
  return (int64_t) writer->written;
}

/* Returns the compressed size. */
static size_t
put_chunk_record (PelMcapWriter *writer, const Chunk *chunk)
{
  GByteArray *out = writer->out;
  const GByteArray *records = chunk->records;
  const size_t start = begin_record (out, PEL_MCAP_CHUNK);
  put_span (out, chunk->span);
  pel_put_uint (out, records->len, 8);
  pel_put_uint (out, crc32_z (0, records->data, records->len), 4);
  put_string (out, "zstd");
  pel_put_uint (out, 0, 8);

  const size_t data = out->len, room = ZSTD_compressBound (records->len);
  g_byte_array_set_size (out, (guint) (data + room));
  const size_t size = ZSTD_compressCCtx (writer->zstd, out->data + data, room, records->data,
                                         records->len, ZSTD_LEVEL);
  if (ZSTD_isError (size)) /* With room for the worst case, that leaves a lack of memory. */
    g_error ("%s", ZSTD_getErrorName (size));
  g_byte_array_set_size (out, (guint) (data + size));
  pel_patch_length (out, data - 8, 8);
  end_record (out, start);
  return size;
}

/* Also appends the map of their places to the chunk's index. */
static void
put_message_indexes (PelMcapWriter *writer, const Chunk *chunk)
{
  GByteArray *places = writer->chunk_indexes;
  const size_t map = places->len;
  pel_put_uint (places, 0, 4);
  for (guint id = 1; id <= writer->channels->len; id++) {
    const Channel *channel = channel_of (writer, id);
    if (channel->chunk != chunk || channel->index->len == 0)
      continue;
    pel_put_uint (places, id, 2);
    pel_put_uint (places, position (writer), 8);
    const size_t start = begin_record (writer->out, PEL_MCAP_MESSAGE_INDEX);
    pel_put_uint (writer->out, id, 2);
    pel_put_uint (writer->out, channel->index->len, 4);
    pel_put_bytes (writer->out, channel->index->data, channel->index->len);
    end_record (writer->out, start);
    g_byte_array_set_size (channel->index, 0);
  }
  pel_patch_length (places, map, 4);
}

static void
put_chunk (PelMcapWriter *writer, Chunk *chunk)
{
  if (chunk->records->len == 0)
    return;
  const uint64_t offset = position (writer);
  const size_t compressed_size = put_chunk_record (writer, chunk);
  const uint64_t end = position (writer);

  GByteArray *index = writer->chunk_indexes;
  const size_t start = begin_record (index, PEL_MCAP_CHUNK_INDEX);
  put_span (index, chunk->span);
  pel_put_uint (index, offset, 8);
  pel_put_uint (index, end - offset, 8);
  put_message_indexes (writer, chunk);
  pel_put_uint (index, position (writer) - end, 8);
  put_string (index, "zstd");
  pel_put_uint (index, compressed_size, 8);
  pel_put_uint (index, chunk->records->len, 8);
  end_record (index, start);

  writer->chunk_count++;
  g_byte_array_set_size (chunk->records, 0);
  chunk->span = EMPTY_SPAN;
}

static bool
fail_to_write (const PelMcapWriter *writer, GError **error)
{
  return pel_format_fail_errno (error, writer->path, _ ("Cannot write the recording"));
}

static bool
write_out (PelMcapWriter *writer, GError **error)
{
  GByteArray *out = writer->out;
  for (size_t done = 0; done < out->len;) {
    const ssize_t size = write (writer->fd, out->data + done, out->len - done);
    if (size < 0 && errno != EINTR)
      return fail_to_write (writer, error);
    done += MAX (size, 0);
  }
  writer->crc = crc32_z (writer->crc, out->data, out->len);
  writer->written += out->len;
  g_byte_array_set_size (out, 0);
  return true;
}

bool
pel_mcap_writer_flush (PelMcapWriter *writer, GError **error)
{
  /* In this order, a file that is cut short has no image without its other samples. */
  put_chunk (writer, &writer->light);
  put_chunk (writer, &writer->bulky);
  return write_out (writer, error);
}

static GByteArray *
statistics_record (const PelMcapWriter *writer)
{
  uint64_t total = 0;
  for (guint id = 1; id <= writer->channels->len; id++)
    total += channel_of (writer, id)->count;
  GByteArray *out = g_byte_array_new ();
  begin_record (out, PEL_MCAP_STATISTICS);
  pel_put_uint (out, total, 8);
  pel_put_uint (out, writer->schema_names->len, 2);
  pel_put_uint (out, writer->channels->len, 4);
  pel_put_uint (out, 0, 4); /* attachments */
  pel_put_uint (out, 0, 4); /* metadata */
  pel_put_uint (out, writer->chunk_count, 4);
  put_span (out, writer->span);
  pel_put_uint (out, (uint64_t) writer->channels->len * (2 + 8), 4);
  for (guint id = 1; id <= writer->channels->len; id++) {
    pel_put_uint (out, id, 2);
    pel_put_uint (out, channel_of (writer, id)->count, 8);
  }
  end_record (out, 0);
  return out;
}

static void
put_summary (PelMcapWriter *writer)
{
  GByteArray *out = writer->out;
  const size_t summary = out->len;
  g_autoptr (GByteArray) statistics = statistics_record (writer);
  g_autoptr (GByteArray) offsets = g_byte_array_new ();
  const GByteArray *const groups[] = { writer->schema_records, writer->channel_records, statistics,
                                       writer->chunk_indexes };
  for (size_t i = 0; i < G_N_ELEMENTS (groups); i++) {
    if (groups[i]->len == 0)
      continue;
    const size_t start = begin_record (offsets, PEL_MCAP_SUMMARY_OFFSET);
    pel_put_uint (offsets, groups[i]->data[0], 1);
    pel_put_uint (offsets, position (writer), 8);
    pel_put_uint (offsets, groups[i]->len, 8);
    end_record (offsets, start);
    pel_put_bytes (out, groups[i]->data, groups[i]->len);
  }
  const uint64_t offsets_start = position (writer);
  pel_put_bytes (out, offsets->data, offsets->len);

  pel_put_uint (out, PEL_MCAP_FOOTER, 1);
  pel_put_uint (out, PEL_MCAP_FOOTER_SIZE - PEL_MCAP_PREFIX_SIZE, 8);
  pel_put_uint (out, writer->written + summary, 8);
  pel_put_uint (out, offsets_start, 8);
  pel_put_uint (out, crc32_z (0, out->data + summary, out->len - summary), 4);
}

bool
pel_mcap_writer_finish (PelMcapWriter *writer, GError **error)
{
  if (!pel_mcap_writer_flush (writer, error))
    return false;
  const size_t start = begin_record (writer->out, PEL_MCAP_DATA_END);
  pel_put_uint (writer->out, writer->crc, 4);
  end_record (writer->out, start);
  put_summary (writer);
  pel_put_bytes (writer->out, PEL_MCAP_MAGIC, PEL_MCAP_MAGIC_SIZE);
  /* EINVAL is a pipe's answer. */
  return write_out (writer, error)
         && (fsync (writer->fd) == 0 || errno == EINVAL || fail_to_write (writer, error));
}
