#include "devices/recordings/bag-file.h"

#include "devices/formats/error.h"
#include "devices/recordings/scratch.h"
#include "devices/recordings/unpack.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <unistd.h>

#define HEAD_SIZE 16
#define MAX_NAME_BYTES 1024

/* Opening */

/* Does not wait for a pipe's writer. */
static int
open_file (const char *path)
{
  return open (path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static const PelBagFormat *
find_format (int fd, bool *is_packed)
{
  static const PelBagFormat *const formats[] = { &pel_bag_mcap, &pel_bag_ros1, &pel_bag_sqlite };
  uint8_t start[HEAD_SIZE];
  const ssize_t got = pread (fd, start, sizeof start, 0);
  const PelBytes head = { .data = start, .size = (size_t) MAX (got, 0) };
  *is_packed = pel_bytes_has_prefix (head, PEL_ZSTD_MAGIC);
  if (*is_packed && !pel_unpack_file_head (fd, start, head.size))
    return NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    if (pel_bytes_has_prefix (head, formats[i]->magic))
      return formats[i];
  return NULL;
}

const PelBagFormat *
pel_bag_file_format (const char *path)
{
  const int fd = g_file_test (path, G_FILE_TEST_IS_REGULAR) ? open_file (path) : -1;
  if (fd < 0)
    return NULL;
  bool is_packed;
  const PelBagFormat *format = find_format (fd, &is_packed);
  close (fd);
  return format;
}

static uint64_t
size_of (int fd)
{
  const off_t size = lseek (fd, 0, SEEK_END);
  return (uint64_t) MAX (size, 0);
}

/* Such a file has no index that can be reached, so a plain copy takes its place. */
static bool
unpack_whole (PelBagFile *file, bool *is_cut, GCancellable *cancellable, GError **error)
{
  const int packed_fd = file->fd;
  const uint64_t most_bytes =
      MAX (PEL_BAG_MAX_UNPACKED_BYTES, PEL_BAG_MAX_UNPACKED_RATIO * size_of (packed_fd));
  /* Only a library that opens the file itself needs a name. */
  file->fd = pel_scratch_create (file->format->free_handle != NULL ? &file->unpacked_path : NULL);
  const bool ok =
      file->fd < 0 ? pel_format_fail_errno (error, file->path, _ ("Cannot create a temporary file"))
                   : pel_unpack_file (packed_fd, file->path, most_bytes, file->fd, is_cut,
                                      cancellable, error);
  close (packed_fd);
  return ok;
}

static void
free_channel (void *data)
{
  PelBagChannel *channel = data;
  g_free (channel->own.name);
  g_free (channel->own.type_name);
  g_free (channel->own.encoding);
  g_free (channel->own.format_version);
  g_free (channel);
}

static void
remove_unpacked (PelBagFile *file)
{
  if (file->unpacked_path != NULL)
    unlink (file->unpacked_path);
  g_clear_pointer (&file->unpacked_path, g_free);
}

PelBagFile *
pel_bag_file_open (const char *path, GCancellable *cancellable, GError **error)
{
  g_autoptr (PelBagFile) file = g_new0 (PelBagFile, 1);
  file->path = g_strdup (path);
  file->blocks = g_array_new (false, false, sizeof (PelBagBlock));
  file->channels = g_ptr_array_new_with_free_func (free_channel);
  file->channels_by_id = g_hash_table_new (NULL, NULL);
  file->fd = open_file (path);
  if (file->fd < 0) {
    pel_format_fail_errno (error, path, _ ("Cannot open the recording"));
    return NULL;
  }
  bool is_packed, is_cut = false;
  file->format = find_format (file->fd, &is_packed);
  if (file->format == NULL) {
    pel_format_fail (error, path, 0, _ ("This is not an MCAP file or a ROS bag."));
    return NULL;
  }
  if (is_packed && !unpack_whole (file, &is_cut, cancellable, error))
    return NULL;
  file->size = size_of (file->fd);
  if (!file->format->index (file, cancellable, error))
    return NULL;
  file->is_cut |= is_cut;
  remove_unpacked (file);
  return g_steal_pointer (&file);
}

void
pel_bag_file_free (PelBagFile *file)
{
  if (file->handle != NULL)
    file->format->free_handle (file->handle);
  if (file->fd >= 0)
    close (file->fd);
  remove_unpacked (file);
  g_free (file->path);
  g_clear_pointer (&file->blocks, g_array_unref);
  g_ptr_array_unref (file->channels);
  g_hash_table_unref (file->channels_by_id);
  g_free (file);
}

/* Indexing */

PelBagChannel *
pel_bag_file_channel (const PelBagFile *file, int64_t id)
{
  return id >= 0 ? g_hash_table_lookup (file->channels_by_id, GSIZE_TO_POINTER (id)) : NULL;
}

static char *
to_name (PelBytes name)
{
  name.size = MIN (name.size, MAX_NAME_BYTES);
  return pel_bytes_to_text (name);
}

PelBagChannel *
pel_bag_file_add_channel (PelBagFile *file, uint32_t id, PelBytes name, PelBytes type_name,
                          PelBytes encoding)
{
  if (pel_bag_file_channel (file, id) != NULL || file->channels->len == PEL_BAG_MAX_CHANNELS)
    return NULL;
  PelBagChannel *channel = g_new (PelBagChannel, 1);
  *channel = (PelBagChannel){
    .id = id,
    .own = { .name = to_name (name),
             .type_name = to_name (type_name),
             .encoding = to_name (encoding) },
  };
  g_ptr_array_add (file->channels, channel);
  g_hash_table_insert (file->channels_by_id, GSIZE_TO_POINTER (id), channel);
  return channel;
}

void
pel_bag_file_forget (PelBagFile *file)
{
  g_hash_table_remove_all (file->channels_by_id);
  g_ptr_array_set_size (file->channels, 0);
  g_array_set_size (file->blocks, 0);
}

void
pel_bag_file_count (PelBagFile *file, int64_t id, uint64_t log_ns, PelBagBlock *block)
{
  PelBagChannel *channel = pel_bag_file_channel (file, id);
  if (channel == NULL)
    return;
  channel->own.message_count++;
  block->channel_bits |= PEL_BAG_CHANNEL_BIT (id);
  block->start_ns = MIN (block->start_ns, log_ns);
  block->end_ns = MAX (block->end_ns, log_ns);
}

PelBagBlock *
pel_bag_file_run (PelBagFile *file, uint64_t offset)
{
  GArray *blocks = file->blocks;
  PelBagBlock *last =
      blocks->len > 0 ? &g_array_index (blocks, PelBagBlock, blocks->len - 1) : NULL;
  if (last != NULL && !last->is_chunk && last->size <= PEL_BAG_RUN_BYTES
      && offset - last->offset <= PEL_BAG_RUN_BYTES)
    return last;
  const PelBagBlock fresh = { .file = file, .offset = offset, .start_ns = UINT64_MAX };
  g_array_append_val (blocks, fresh);
  return &g_array_index (blocks, PelBagBlock, blocks->len - 1);
}

/* Reading */

bool
pel_bag_file_fail_damaged (const PelBagFile *file, uint64_t offset, const char *why, GError **error)
{
  return pel_format_fail (error, file->path, 0,
                          _ ("The data at byte %llu is damaged: %s. Copy the file again."),
                          (unsigned long long) offset, why);
}

void *
pel_bag_file_allocate (const PelBagFile *file, uint64_t offset, uint64_t size, GError **error)
{
  if (size > PEL_BAG_MAX_RECORD_BYTES) {
    pel_format_fail (error, file->path, 0,
                     _ ("The record at byte %llu takes %llu MiB, but the limit is %d MiB. It is "
                        "damaged, or must be rewritten with smaller chunks."),
                     (unsigned long long) offset, (unsigned long long) size >> 20,
                     PEL_BAG_MAX_RECORD_BYTES >> 20);
    return NULL;
  }
  void *data = g_try_malloc (size + 1);
  if (data == NULL)
    pel_format_fail (error, file->path, 0,
                     _ ("There is not enough memory for the record at byte %llu."),
                     (unsigned long long) offset);
  return data;
}

GBytes *
pel_bag_file_read (const PelBagFile *file, uint64_t offset, uint64_t size, GError **error)
{
  if (offset > file->size || size > file->size - offset) {
    pel_bag_file_fail_damaged (file, offset, _ ("it runs past the file's end"), error);
    return NULL;
  }
  g_autofree void *data = pel_bag_file_allocate (file, offset, size, error);
  if (data == NULL)
    return NULL;
  if (pel_scratch_read (file->fd, offset, data, size))
    return g_bytes_new_take (g_steal_pointer (&data), size);
  pel_format_fail_errno (error, file->path, _ ("Cannot read the recording"));
  return NULL;
}

PelBytes
pel_bag_file_peek (const PelBagFile *file, uint64_t offset, uint64_t size, GBytes **holder)
{
  g_clear_pointer (holder, g_bytes_unref);
  *holder = pel_bag_file_read (file, offset, size, NULL);
  return *holder != NULL ? pel_bytes_of (*holder) : (PelBytes){ .overrun = true };
}

GBytes *
pel_bag_file_unpack (const PelBagFile *file, uint64_t offset, PelBytes compression, GBytes *owner,
                     PelBytes packed, uint64_t size, GError **error)
{
  const bool is_plain = compression.size == 0 || pel_bytes_equal (compression, "none");
  if (is_plain && packed.size == size)
    return g_bytes_new_from_bytes (owner, (size_t) (packed.data - pel_bytes_of (owner).data), size);
  const PelUnpackFunc unpack = pel_unpack_find (compression);
  if (unpack == NULL && !is_plain) {
    g_autofree char *name = to_name (compression);
    pel_format_fail (error, file->path, 0,
                     _ ("The chunk at byte %llu is compressed with “%.32s”. Rewrite the file with "
                        "zstd, lz4, bz2 or no compression."),
                     (unsigned long long) offset, name);
    return NULL;
  }
  g_autofree uint8_t *out = pel_bag_file_allocate (file, offset, size, error);
  if (out == NULL)
    return NULL;
  if (unpack != NULL && unpack (packed, out, size))
    return g_bytes_new_take (g_steal_pointer (&out), size);
  pel_bag_file_fail_damaged (file, offset, _ ("it does not decompress"), error);
  return NULL;
}
