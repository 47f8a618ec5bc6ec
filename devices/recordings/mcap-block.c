#include "devices/recordings/mcap-block.h"

#include "devices/formats/error.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <lz4frame.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

static bool
reserve (const PelMcapReader *reader, uint64_t offset, uint64_t size, PelMcapBuffer *buffer,
         GError **error)
{
  if (size > PEL_MCAP_MAX_RECORD_BYTES)
    return pel_format_fail (error, reader->path, 0,
                            _ ("The record at byte %llu takes %llu MiB, but the limit is %d MiB. "
                               "It is damaged, or must be rewritten with smaller chunks."),
                            (unsigned long long) offset, (unsigned long long) size >> 20,
                            PEL_MCAP_MAX_RECORD_BYTES >> 20);
  if (size < buffer->capacity)
    return true;
  pel_mcap_buffer_clear (buffer);
  const size_t capacity = size + size / 8 + 1;
  buffer->data = g_try_malloc (capacity);
  if (buffer->data == NULL)
    return pel_format_fail (error, reader->path, 0,
                            _ ("There is not enough memory for the record at byte %llu."),
                            (unsigned long long) offset);
  buffer->capacity = capacity;
  return true;
}

static bool
fail_damaged (const PelMcapReader *reader, uint64_t offset, const char *why, GError **error)
{
  return pel_format_fail (error, reader->path, 0,
                          _ ("The data at byte %llu is damaged: %s. Copy the file again."),
                          (unsigned long long) offset, why);
}

bool
pel_mcap_read (const PelMcapReader *reader, uint64_t offset, uint64_t size, PelMcapBuffer *buffer,
               PelBytes *bytes, GError **error)
{
  if (offset > reader->size || size > reader->size - offset)
    return fail_damaged (reader, offset, _ ("it runs past the file's end"), error);
  if (!reserve (reader, offset, size, buffer, error))
    return false;
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        pread (reader->fd, buffer->data + done, size - done, (off_t) (offset + done));
    if (got == 0)
      return fail_damaged (reader, offset, _ ("the file has shrunk"), error);
    if (got < 0 && errno != EINTR)
      return pel_format_fail_errno (error, reader->path, _ ("Cannot read the recording"));
    done += MAX (got, 0);
  }
  *bytes = (PelBytes){ .data = buffer->data, .size = size };
  return true;
}

static bool
unpack_plain (PelBytes packed, uint8_t *out, size_t size)
{
  if (packed.size == size)
    memcpy (out, packed.data, size);
  return packed.size == size;
}

static bool
unpack_zstd (PelBytes packed, uint8_t *out, size_t size)
{
  return ZSTD_decompress (out, size, packed.data, packed.size) == size;
}

static bool
unpack_lz4 (PelBytes packed, uint8_t *out, size_t size)
{
  LZ4F_dctx *context;
  if (LZ4F_isError (LZ4F_createDecompressionContext (&context, LZ4F_VERSION)))
    return false;
  size_t done = 0, wanted = 1;
  while (packed.size > 0) {
    size_t given = size - done, taken = packed.size;
    wanted = LZ4F_decompress (context, out + done, &given, packed.data, &taken, NULL);
    if (LZ4F_isError (wanted) || given + taken == 0)
      break;
    done += given;
    pel_bytes_take (&packed, taken);
  }
  LZ4F_freeDecompressionContext (context);
  return wanted == 0 && done == size;
}

static bool
unpack (const PelMcapReader *reader, uint64_t offset, PelBytes compression, PelBytes packed,
        uint8_t *out, size_t size, GError **error)
{
  static const struct {
    const char *name;
    bool (*unpack) (PelBytes packed, uint8_t *out, size_t size);
  } methods[] = { { "", unpack_plain }, { "zstd", unpack_zstd }, { "lz4", unpack_lz4 } };
  for (size_t i = 0; i < G_N_ELEMENTS (methods); i++)
    if (pel_bytes_equal (compression, methods[i].name))
      return methods[i].unpack (packed, out, size)
             || fail_damaged (reader, offset, _ ("it does not decompress"), error);
  g_autofree char *name = pel_bytes_to_text (compression);
  return pel_format_fail (error, reader->path, 0,
                          _ ("The chunk at byte %llu is compressed with “%.32s”. Rewrite the file "
                             "with zstd, lz4 or no compression."),
                          (unsigned long long) offset, name);
}

bool
pel_mcap_block_load (const PelMcapReader *reader, const PelMcapBlock *block, PelMcapBuffer *scratch,
                     PelMcapBuffer *buffer, PelBytes *records, GError **error)
{
  if (!block->is_chunk)
    return pel_mcap_read (reader, block->offset, block->size, buffer, records, error);
  PelBytes record = { 0 }, chunk;
  PelMcapOpcode opcode;
  if (!pel_mcap_read (reader, block->offset, block->size, scratch, &record, error))
    return false;
  const bool is_chunk = pel_mcap_take_record (&record, &opcode, &chunk) && opcode == PEL_MCAP_CHUNK;
  pel_bytes_take (&chunk, 16); /* its span in time */
  const uint64_t size = pel_bytes_uint (&chunk, 8);
  const uint64_t crc = pel_bytes_uint (&chunk, 4);
  const PelBytes compression = pel_bytes_sized (&chunk);
  const PelBytes packed = pel_bytes_take (&chunk, pel_bytes_uint (&chunk, 8));
  if (!is_chunk || chunk.overrun)
    return fail_damaged (reader, block->offset, _ ("it is not a chunk"), error);
  if (!reserve (reader, block->offset, size, buffer, error)
      || !unpack (reader, block->offset, compression, packed, buffer->data, size, error))
    return false;
  *records = (PelBytes){ .data = buffer->data, .size = size };
  return crc == 0 || crc == crc32_z (0, buffer->data, size)
         || fail_damaged (reader, block->offset, _ ("its checksum is wrong"), error);
}

bool
pel_mcap_take_record (PelBytes *records, PelMcapOpcode *opcode, PelBytes *content)
{
  *opcode = (PelMcapOpcode) pel_bytes_uint (records, 1);
  *content = pel_bytes_take (records, pel_bytes_uint (records, 8));
  return !records->overrun;
}

int
pel_mcap_parse_message (PelBytes content, PelMcapMessage *message)
{
  const int channel_id = (int) pel_bytes_uint (&content, 2);
  pel_bytes_take (&content, 4); /* its sequence number */
  message->log_ns = pel_bytes_uint (&content, 8);
  message->publish_ns = pel_bytes_uint (&content, 8);
  message->body = content;
  return content.overrun ? -1 : channel_id;
}
