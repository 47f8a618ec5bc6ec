#include "devices/recordings/unpack.h"

#include "devices/formats/error.h"
#include "devices/recordings/bag.h"
#include "devices/recordings/scratch.h"

#include <bzlib.h>
#include <glib/gi18n-lib.h>
#include <lz4frame.h>
#include <unistd.h>
#include <zstd.h>

/* More than zstd's largest block. */
#define PIECE_BYTES (256 << 10)

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ZSTD_DCtx, ZSTD_freeDCtx)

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
unpack_bz2 (PelBytes packed, uint8_t *out, size_t size)
{
  unsigned given = (unsigned) size;
  return BZ2_bzBuffToBuffDecompress ((char *) out, &given, (char *) packed.data,
                                     (unsigned) packed.size, 0, 0)
             == BZ_OK
         && given == size;
}

PelUnpackFunc
pel_unpack_find (PelBytes name)
{
  static const struct {
    const char *name;
    PelUnpackFunc unpack;
  } methods[] = { { "zstd", unpack_zstd }, { "lz4", unpack_lz4 }, { "bz2", unpack_bz2 } };
  for (size_t i = 0; i < G_N_ELEMENTS (methods); i++)
    if (pel_bytes_equal (name, methods[i].name))
      return methods[i].unpack;
  return NULL;
}

GBytes *
pel_unpack_message (PelBytes packed, GError **error)
{
  const unsigned long long size = ZSTD_getFrameContentSize (packed.data, packed.size);
  if (size > PEL_BAG_MAX_RECORD_BYTES && size < ZSTD_CONTENTSIZE_ERROR) {
    g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
                 _ ("The message decompresses to %llu MiB, but the limit is %d MiB."), size >> 20,
                 PEL_BAG_MAX_RECORD_BYTES >> 20);
    return NULL;
  }
  g_autofree uint8_t *out = size < ZSTD_CONTENTSIZE_ERROR ? g_try_malloc (size + 1) : NULL;
  if (out != NULL && unpack_zstd (packed, out, size))
    return g_bytes_new_take (g_steal_pointer (&out), size);
  g_set_error_literal (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
                       out == NULL && size < ZSTD_CONTENTSIZE_ERROR
                           ? _ ("There is not enough memory for the message.")
                           : _ ("The message does not decompress."));
  return NULL;
}

static ZSTD_inBuffer
read_piece (int fd, uint64_t offset, uint8_t *piece)
{
  const ssize_t got = pread (fd, piece, PIECE_BYTES, (off_t) offset);
  return (ZSTD_inBuffer){ piece, (size_t) MAX (got, 0), 0 };
}

bool
pel_unpack_file_head (int fd, uint8_t *out, size_t size)
{
  g_autoptr (ZSTD_DCtx) context = ZSTD_createDCtx ();
  g_autofree uint8_t *piece = g_malloc (PIECE_BYTES);
  ZSTD_inBuffer in = read_piece (fd, 0, piece);
  ZSTD_outBuffer head = { .size = size };
  head.dst = out;
  return !ZSTD_isError (ZSTD_decompressStream (context, &head, &in)) && head.pos == size;
}

static bool
fail_too_large (const char *path, uint64_t most_bytes, GError **error)
{
  return pel_format_fail (
      error, path, 0,
      _ ("The file decompresses to more than %llu MiB, the limit for one of its "
         "size. If you trust it, unpack it with “zstd -d”."),
      (unsigned long long) most_bytes >> 20);
}

bool
pel_unpack_file (int fd, const char *path, uint64_t most_bytes, int out_fd, bool *is_cut,
                 GCancellable *cancellable, GError **error)
{
  g_autoptr (ZSTD_DCtx) context = ZSTD_createDCtx ();
  g_autofree uint8_t *packed = g_malloc (PIECE_BYTES), *plain = g_malloc (PIECE_BYTES);
  ZSTD_inBuffer in = read_piece (fd, 0, packed);
  const uint64_t declared = ZSTD_getFrameContentSize (in.src, in.size);
  if (declared > most_bytes && declared < ZSTD_CONTENTSIZE_ERROR)
    return fail_too_large (path, most_bytes, error);
  *is_cut = true;
  for (uint64_t taken = in.size, written = 0;;) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return false;
    ZSTD_outBuffer out = { plain, PIECE_BYTES, 0 };
    const size_t wanted = ZSTD_decompressStream (context, &out, &in);
    if (ZSTD_isError (wanted) || (in.size == 0 && out.pos == 0))
      return true;
    *is_cut = wanted != 0;
    if (written + out.pos > most_bytes)
      return fail_too_large (path, most_bytes, error);
    if (!pel_scratch_write (out_fd, written, plain, out.pos))
      return pel_format_fail_errno (error, path,
                                    _ ("Cannot unpack the file; set TMPDIR to a folder with room"));
    written += out.pos;
    if (in.pos == in.size) {
      in = read_piece (fd, taken, packed);
      taken += in.size;
    }
  }
}
