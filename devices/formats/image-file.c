#include "devices/formats/image-file.h"

#include "devices/formats/error.h"
#include "estimator/chroma.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <spng.h>
#include <string.h>
#include <sys/stat.h>
#include <turbojpeg.h>
#include <unistd.h>

#define MAX_PNG_CHUNK_BYTES (16 << 20)

struct PelImageDecoder {
  PelImagePool *pool;
  tjhandle jpeg;
  GByteArray *file;
  uint8_t *decoded;
  size_t decoded_capacity;
  unsigned brightest; /* of all 16-bit pixels so far */
  unsigned shift;     /* from 16-bit pixels to 8 */
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC (spng_ctx, spng_ctx_free)

PelImageDecoder *
pel_image_decoder_new (void)
{
  PelImageDecoder *decoder = g_new (PelImageDecoder, 1);
  *decoder = (PelImageDecoder){
    .pool = pel_image_pool_new (),
    .jpeg = tjInitDecompress (),
    .file = g_byte_array_new (),
    .shift = 8,
  };
  return decoder;
}

void
pel_image_decoder_free (PelImageDecoder *decoder)
{
  pel_image_pool_free (decoder->pool);
  tjDestroy (decoder->jpeg);
  g_byte_array_unref (decoder->file);
  g_free (decoder->decoded);
  g_free (decoder);
}

void
pel_image_decoder_fit_depth (PelImageDecoder *decoder)
{
  decoder->shift = decoder->brightest == 0 ? 8 : 0;
  while (decoder->brightest >> decoder->shift > UINT8_MAX)
    decoder->shift += 2;
}

static PelImage *
take_image (PelImageDecoder *decoder, int64_t width_px, int64_t height_px, const char *name,
            GError **error)
{
  if (MIN (width_px, height_px) >= PEL_MIN_IMAGE_SIDE
      && MAX (width_px, height_px) <= PEL_MAX_IMAGE_SIDE)
    return pel_image_pool_take (decoder->pool, (int) width_px, (int) height_px);
  pel_format_fail (error, name, 0, _ ("The image is %lld×%lld; each side must be %d to %d pixels."),
                   (long long) width_px, (long long) height_px, PEL_MIN_IMAGE_SIDE,
                   PEL_MAX_IMAGE_SIDE);
  return NULL;
}

/* A few bytes of header can ask for half a gigabyte. */
static bool
reserve (PelImageDecoder *decoder, size_t size, const char *name, GError **error)
{
  if (size > decoder->decoded_capacity) {
    g_free (decoder->decoded);
    decoder->decoded = g_try_malloc (size);
    decoder->decoded_capacity = decoder->decoded != NULL ? size : 0;
  }
  return size <= decoder->decoded_capacity
         || pel_format_fail (error, name, 0, _ ("There is not enough memory for the image."));
}

static PelImage *
fail_damaged (const char *name, const char *reason, GError **error)
{
  pel_format_fail (error, name, 0, _ ("The image is damaged or truncated (%s)."), reason);
  return NULL;
}

static PelImage *
fail_jpeg (PelImageDecoder *decoder, const char *name, GError **error)
{
  fail_damaged (name, tjGetErrorStr2 (decoder->jpeg), error);
  /* After an error the handle can be left in the middle of that image. */
  tjDestroy (decoder->jpeg);
  decoder->jpeg = tjInitDecompress ();
  return NULL;
}

/* Many webcams pad their frames, which draws a warning but harms no pixel. */
static bool
is_jpeg_sound (tjhandle jpeg, int status)
{
  return status == 0
         || (tjGetErrorCode (jpeg) == TJERR_WARNING
             && strstr (tjGetErrorStr2 (jpeg), "extraneous bytes") != NULL);
}

/* Decodes to the file's own planes, which spares a conversion. Returns TurboJPEG's status. */
static int
decode_colour_jpeg (PelImageDecoder *decoder, const uint8_t *data, size_t size, int subsampling,
                    PelImage *image)
{
  const int width_px = image->width_px, height_px = image->height_px;
  const uint8_t *grey = decoder->decoded;
  const int status = tjDecompressToYUV2 (decoder->jpeg, data, size, decoder->decoded, width_px, 1,
                                         height_px, TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS);
  if (!is_jpeg_sound (decoder->jpeg, status))
    return status;
  const ptrdiff_t stride = tjPlaneWidth (0, width_px, subsampling);
  for (int y = 0; y < height_px; y++)
    memcpy (image->pixels + y * image->stride, grey + y * stride, width_px);
  const PelChannel cb = { grey + stride * tjPlaneHeight (0, height_px, subsampling), 1,
                          tjPlaneWidth (1, width_px, subsampling),
                          g_bit_nth_lsf (tjMCUWidth[subsampling] / 8, -1),
                          g_bit_nth_lsf (tjMCUHeight[subsampling] / 8, -1) };
  PelChannel cr = cb;
  cr.data += cb.stride * tjPlaneHeight (1, height_px, subsampling);
  pel_chroma_from_planes (image, cb, cr);
  return status;
}

static PelImage *
decode_jpeg (PelImageDecoder *decoder, const uint8_t *data, size_t size, const char *name,
             GError **error)
{
  int width_px = 0, height_px = 0, subsampling = -1, colour_space = -1;
  int status = tjDecompressHeader3 (decoder->jpeg, data, size, &width_px, &height_px, &subsampling,
                                    &colour_space);
  if (!is_jpeg_sound (decoder->jpeg, status))
    return fail_jpeg (decoder, name, error);
  g_autoptr (PelImage) image = take_image (decoder, width_px, height_px, name, error);
  if (image == NULL)
    return NULL;
  const bool has_planes =
      colour_space == TJCS_YCbCr && subsampling >= 0 && subsampling != TJSAMP_GRAY;
  if (has_planes
      && !reserve (decoder, tjBufSizeYUV2 (width_px, 1, height_px, subsampling), name, error))
    return NULL;
  if (has_planes)
    status = decode_colour_jpeg (decoder, data, size, subsampling, image);
  else
    status = tjDecompress2 (decoder->jpeg, data, size, image->pixels, width_px, (int) image->stride,
                            height_px, TJPF_GRAY, TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS);
  return is_jpeg_sound (decoder->jpeg, status) ? g_steal_pointer (&image)
                                               : fail_jpeg (decoder, name, error);
}

/* The weights of ITU-R BT.601, which JPEG's grey channel also has. */
static unsigned
luma (unsigned red, unsigned green, unsigned blue)
{
  return (77 * red + 150 * green + 29 * blue + 128) >> 8;
}

static void
convert_8_bit (const uint8_t *in, bool grey, PelImage *image)
{
  const size_t width = image->width_px;
  if (!grey)
    pel_chroma_from_rgb (image, (PelChannel){ in, .step = 3, .stride = 3 * (ptrdiff_t) width },
                         (const int[]){ 0, 1, 2 });
  for (int y = 0; y < image->height_px; y++, in += grey ? width : 3 * width) {
    uint8_t *out = image->pixels + y * image->stride;
    if (grey)
      memcpy (out, in, width);
    else
      for (size_t x = 0; x < width; x++)
        out[x] = luma (in[3 * x], in[3 * x + 1], in[3 * x + 2]);
  }
}

static void
convert_16_bit (PelImageDecoder *decoder, const uint16_t *in, bool grey, PelImage *image)
{
  const unsigned shift = decoder->shift;
  unsigned brightest = decoder->brightest;
  for (int y = 0; y < image->height_px; y++) {
    uint8_t *out = image->pixels + y * image->stride;
    for (int x = 0; x < image->width_px; x++, in += grey ? 1 : 4) {
      const unsigned level = grey ? in[0] : luma (in[0], in[1], in[2]);
      brightest = MAX (brightest, level);
      out[x] = MIN (level >> shift, UINT8_MAX);
    }
  }
  decoder->brightest = brightest;
}

static PelImage *
decode_png (PelImageDecoder *decoder, const uint8_t *data, size_t size, const char *name,
            GError **error)
{
  g_autoptr (spng_ctx) png = spng_ctx_new (0);
  spng_set_chunk_limits (png, MAX_PNG_CHUNK_BYTES, MAX_PNG_CHUNK_BYTES);
  spng_set_png_buffer (png, data, size);
  struct spng_ihdr header;
  int status = spng_get_ihdr (png, &header);
  if (status != 0)
    return fail_damaged (name, spng_strerror (status), error);
  g_autoptr (PelImage) image = take_image (decoder, header.width, header.height, name, error);
  if (image == NULL)
    return NULL;

  const bool grey = header.color_type == SPNG_COLOR_TYPE_GRAYSCALE, deep = header.bit_depth == 16;
  const int format =
      deep ? (grey ? SPNG_FMT_PNG : SPNG_FMT_RGBA16) : (grey ? SPNG_FMT_G8 : SPNG_FMT_RGB8);
  size_t decoded_size = 0;
  status = spng_decoded_image_size (png, format, &decoded_size);
  if (!reserve (decoder, decoded_size, name, error))
    return NULL;
  void *decoded = decoder->decoded;
  if (status == 0)
    status = spng_decode_image (png, decoded, decoded_size, format, 0);
  if (status != 0)
    return fail_damaged (name, spng_strerror (status), error);
  if (deep)
    convert_16_bit (decoder, decoded, grey, image);
  else
    convert_8_bit (decoded, grey, image);
  return g_steal_pointer (&image);
}

PelImage *
pel_image_decoder_decode (PelImageDecoder *decoder, const uint8_t *data, size_t size,
                          const char *name, GError **error)
{
  if (size >= 4 && memcmp (data, "\x89PNG", 4) == 0)
    return decode_png (decoder, data, size, name, error);
  if (size >= 2 && memcmp (data, "\xFF\xD8", 2) == 0)
    return decode_jpeg (decoder, data, size, name, error);
  pel_format_fail (error, name, 0,
                   size == 0 ? _ ("The image file is empty.")
                             : _ ("The image is not PNG or JPEG."));
  return NULL;
}

static bool
read_whole (int descriptor, const char *path, GByteArray *bytes, GError **error)
{
  struct stat status;
  if (descriptor < 0 || fstat (descriptor, &status) != 0)
    return pel_format_fail_errno (error, path, _ ("Cannot open the image"));
  if (status.st_size > PEL_MAX_IMAGE_FILE_BYTES)
    return pel_format_fail (error, path, 0, _ ("The image file is larger than %d MiB."),
                            PEL_MAX_IMAGE_FILE_BYTES >> 20);
  g_byte_array_set_size (bytes, status.st_size);
  for (size_t done = 0; done < bytes->len;) {
    const ssize_t count = read (descriptor, bytes->data + done, bytes->len - done);
    if (count < 0)
      return pel_format_fail_errno (error, path, _ ("Cannot read the image"));
    if (count == 0)
      g_byte_array_set_size (bytes, done);
    done += count;
  }
  return true;
}

PelImage *
pel_image_decoder_load (PelImageDecoder *decoder, const char *path, GError **error)
{
  const int descriptor = open (path, O_RDONLY | O_CLOEXEC);
  const bool ok = read_whole (descriptor, path, decoder->file, error);
  if (descriptor >= 0)
    close (descriptor);
  return ok ? pel_image_decoder_decode (decoder, decoder->file->data, decoder->file->len, path,
                                        error)
            : NULL;
}
