#include "devices/recordings/ros-pixels.h"

#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "estimator/chroma.h"

#include <glib/gi18n-lib.h>

#define fail(error, ...)                                                                           \
  (g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, __VA_ARGS__), false)

typedef enum {
  LAYOUT_GREY,
  LAYOUT_RGB,    /* `at` has the offsets of red, green and blue in a pixel */
  LAYOUT_YUV422, /* of the first Y, of Cb and of Cr in a pair of pixels */
  LAYOUT_NV,     /* of Y, and of Cb and Cr in the half-size plane that follows */
  LAYOUT_BAYER,  /* of red, a green and blue in a cell of 2×2, by rows */
} Layout;

typedef struct {
  const char *name, *deep_name; /* with 8 bits, and with 16 */
  Layout layout;
  int channels;
  int at[3];
} Encoding;

/* 8-bit pixels. */
typedef struct {
  const uint8_t *data;
  ptrdiff_t stride;
} Rows;

static const Encoding *
find_encoding (PelBytes name, bool *is_deep)
{
  static const Encoding encodings[] = {
    { "mono8", "mono16", LAYOUT_GREY, 1, { 0 } },
    { "8UC1", "16UC1", LAYOUT_GREY, 1, { 0 } },
    { "rgb8", "rgb16", LAYOUT_RGB, 3, { 0, 1, 2 } },
    { "bgr8", "bgr16", LAYOUT_RGB, 3, { 2, 1, 0 } },
    { "8UC3", "16UC3", LAYOUT_RGB, 3, { 2, 1, 0 } },
    { "rgba8", "rgba16", LAYOUT_RGB, 4, { 0, 1, 2 } },
    { "bgra8", "bgra16", LAYOUT_RGB, 4, { 2, 1, 0 } },
    { "8UC4", "16UC4", LAYOUT_RGB, 4, { 2, 1, 0 } },
    { "yuv422", NULL, LAYOUT_YUV422, 2, { 1, 0, 2 } },
    { "uyvy", NULL, LAYOUT_YUV422, 2, { 1, 0, 2 } },
    { "yuv422_yuy2", NULL, LAYOUT_YUV422, 2, { 0, 1, 3 } },
    { "yuyv", NULL, LAYOUT_YUV422, 2, { 0, 1, 3 } },
    { "nv12", NULL, LAYOUT_NV, 1, { 0, 0, 1 } },
    { "nv21", NULL, LAYOUT_NV, 1, { 0, 1, 0 } },
    { "bayer_rggb8", "bayer_rggb16", LAYOUT_BAYER, 1, { 0, 1, 3 } },
    { "bayer_bggr8", "bayer_bggr16", LAYOUT_BAYER, 1, { 3, 1, 0 } },
    { "bayer_grbg8", "bayer_grbg16", LAYOUT_BAYER, 1, { 1, 0, 2 } },
    { "bayer_gbrg8", "bayer_gbrg16", LAYOUT_BAYER, 1, { 2, 0, 1 } },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (encodings); i++) {
    *is_deep = encodings[i].deep_name != NULL && pel_bytes_equal (name, encodings[i].deep_name);
    if (*is_deep || pel_bytes_equal (name, encodings[i].name))
      return &encodings[i];
  }
  return NULL;
}

static bool
check_pixels (const PelRosMessage *message, const Encoding *encoding, bool is_deep, GError **error)
{
  if (encoding == NULL) {
    g_autofree char *name = pel_bytes_to_text (message->encoding);
    return fail (
        error,
        _ ("The image's encoding is “%.32s”. Record grey, RGB, Bayer or YUV images of 8 or "
           "16 bits."),
        name);
  }
  if (MIN (message->width_px, message->height_px) < PEL_MIN_IMAGE_SIDE
      || MAX (message->width_px, message->height_px) > PEL_MAX_IMAGE_SIDE)
    return fail (error, _ ("The image is %u×%u, but each side must be %d to %d pixels."),
                 message->width_px, message->height_px, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE);
  const uint64_t rows =
      message->height_px + (encoding->layout == LAYOUT_NV ? message->height_px / 2 : 0);
  return (message->step >= message->width_px * encoding->channels * (is_deep ? 2 : 1)
          && message->data.size >= message->step * rows)
         || fail (error, _ ("The image has fewer pixels than its size needs."));
}

void
pel_depth_fit (PelDepth *depth)
{
  depth->shift = depth->brightest == 0 ? 8 : 0;
  while (depth->brightest >> depth->shift > UINT8_MAX)
    depth->shift += 2;
}

static void
narrow (const PelRosMessage *message, int channels, PelDepth *depth, uint8_t *out, ptrdiff_t stride)
{
  const ptrdiff_t count = (ptrdiff_t) message->width_px * channels;
  const int high = !message->is_big_endian;
  const unsigned shift = depth->shift;
  unsigned brightest = depth->brightest;
  for (size_t y = 0; y < message->height_px; y++, out += stride) {
    const uint8_t *in = message->data.data + y * message->step;
    for (ptrdiff_t i = 0; i < count; i++) {
      const unsigned level = in[2 * i + high] << 8 | in[2 * i + 1 - high];
      if (channels < 4 || i % 4 < 3) /* alpha says nothing of the depth */
        brightest = MAX (brightest, level);
      out[i] = MIN (level >> shift, UINT8_MAX);
    }
  }
  depth->brightest = brightest;
}

/* A binomial kernel weighs red, green and blue 1:2:1 wherever it stands on the mosaic, and so
 * neither leaves a pattern nor shifts a corner. The edges are mirrored, which keeps the colours. */
static void
smooth_mosaic (Rows rows, int y, const PelImage *image, uint8_t *out)
{
  const uint8_t *row = rows.data + y * rows.stride;
  const uint8_t *above = y > 0 ? row - rows.stride : row + rows.stride;
  const uint8_t *below = y + 1 < image->height_px ? row + rows.stride : above;
  for (int x = 0; x < image->width_px; x++) {
    const int left = x > 0 ? x - 1 : 1, right = x + 1 < image->width_px ? x + 1 : left;
    const int sides =
        above[left] + above[right] + 2 * (row[left] + row[right]) + below[left] + below[right];
    out[x] = (sides + 2 * (above[x] + 2 * row[x] + below[x]) + 8) / 16;
  }
}

static void
fill_grey (Rows rows, const Encoding *encoding, PelImage *image)
{
  const ptrdiff_t width_px = image->width_px, size = encoding->channels;
  const int *at = encoding->at;
  for (int y = 0; y < image->height_px; y++) {
    const uint8_t *in = rows.data + y * rows.stride;
    uint8_t *out = image->pixels + y * image->stride;
    if (encoding->layout == LAYOUT_BAYER)
      smooth_mosaic (rows, y, image, out);
    else if (size == 1)
      memcpy (out, in, width_px);
    else if (encoding->layout == LAYOUT_YUV422)
      for (ptrdiff_t x = 0; x < width_px; x++)
        out[x] = in[2 * x + at[0]];
    else
      for (ptrdiff_t x = 0; x < width_px; x++, in += size) /* BT.601 luma */
        out[x] = (77 * in[at[0]] + 150 * in[at[1]] + 29 * in[at[2]] + 128) >> 8;
  }
}

static void
fill_chroma_from_mosaic (Rows rows, const int at[3], PelImage *image)
{
  pel_chroma_add (image);
  for (int y = 0; y + 1 < image->height_px; y += 2)
    for (int x = 0; x + 1 < image->width_px; x += 2) {
      uint8_t rgb[3];
      for (int i = 0; i < 3; i++)
        rgb[i] = rows.data[(y + at[i] / 2) * rows.stride + x + at[i] % 2];
      pel_chroma_of_rgb (rgb, pel_chroma_at (image, x, y));
    }
}

static void
fill_chroma (Rows rows, const Encoding *encoding, PelImage *image)
{
  const int *at = encoding->at;
  const bool is_nv = encoding->layout == LAYOUT_NV;
  if (encoding->layout == LAYOUT_RGB) {
    pel_chroma_from_rgb (
        image, (PelChannel){ rows.data, .step = encoding->channels, .stride = rows.stride }, at);
  } else if (encoding->layout == LAYOUT_BAYER) {
    fill_chroma_from_mosaic (rows, at, image);
  } else if (encoding->layout != LAYOUT_GREY) {
    const uint8_t *plane = rows.data + (is_nv ? image->height_px * rows.stride : 0);
    const PelChannel cb = { plane + at[1], is_nv ? 2 : 4, rows.stride, 1, is_nv };
    PelChannel cr = cb;
    cr.data = plane + at[2];
    pel_chroma_from_planes (image, cb, cr);
  }
}

PelImage *
pel_ros_image_to_grey (const PelRosMessage *message, PelDepth *depth, PelImagePool *pool,
                       GError **error)
{
  bool is_deep;
  const Encoding *encoding = find_encoding (message->encoding, &is_deep);
  if (!check_pixels (message, encoding, is_deep, error))
    return NULL;
  Rows rows = { message->data.data, message->step };
  g_autofree uint8_t *narrowed = NULL;
  if (is_deep) {
    rows.stride = (ptrdiff_t) message->width_px * encoding->channels;
    rows.data = narrowed = g_malloc_n (message->height_px, rows.stride);
    narrow (message, encoding->channels, depth, narrowed, rows.stride);
  }
  PelImage *image = pel_image_pool_take (pool, (int) message->width_px, (int) message->height_px);
  fill_grey (rows, encoding, image);
  fill_chroma (rows, encoding, image);
  return image;
}
