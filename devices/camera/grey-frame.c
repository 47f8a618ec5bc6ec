#include "devices/camera/grey-frame.h"

#include "devices/camera/gstreamer.h"
#include "devices/formats/image-file.h"
#include "estimator/chroma.h"

#include <glib/gi18n-lib.h>
#include <gst/video/video.h>
#include <string.h>

static const uint8_t *
frame_row (const GstVideoFrame *frame, int y)
{
  return GST_VIDEO_FRAME_COMP_DATA (frame, 0)
         + (ptrdiff_t) y * GST_VIDEO_FRAME_COMP_STRIDE (frame, 0);
}

static void
copy_8_bit (const GstVideoFrame *frame, PelImage *image)
{
  const ptrdiff_t width_px = image->width_px;
  for (int y = 0; y < image->height_px; y++) {
    const uint8_t *restrict in = frame_row (frame, y);
    uint8_t *restrict out = image->pixels + y * image->stride;
    if (GST_VIDEO_FRAME_COMP_PSTRIDE (frame, 0) == 1)
      memcpy (out, in, width_px);
    else
      for (ptrdiff_t x = 0; x < width_px; x++)
        out[x] = in[2 * x];
  }
}

/* Returns every bit that is set in some pixel. */
static unsigned
copy_16_bit (const GstVideoFrame *frame, int shift, PelImage *image)
{
  const ptrdiff_t width_px = image->width_px;
  const bool big_endian = GST_VIDEO_FRAME_FORMAT (frame) == GST_VIDEO_FORMAT_GRAY16_BE;
  unsigned bits = 0;
  for (int y = 0; y < image->height_px; y++) {
    const uint8_t *restrict in = frame_row (frame, y);
    uint8_t *restrict out = image->pixels + y * image->stride;
    for (ptrdiff_t x = 0; x < width_px; x++) {
      const unsigned value =
          big_endian ? GST_READ_UINT16_BE (in + 2 * x) : GST_READ_UINT16_LE (in + 2 * x);
      bits |= value;
      out[x] = (uint8_t) (value >> shift);
    }
  }
  return bits;
}

static void
scale_16_bit (PelGreyConverter *converter, const GstVideoFrame *frame, PelImage *image)
{
  const unsigned bits = copy_16_bit (frame, converter->shift, image);
  if (bits >> converter->shift <= UINT8_MAX)
    return;
  while (bits >> converter->shift > UINT8_MAX)
    converter->shift += 2;
  copy_16_bit (frame, converter->shift, image);
}

/* GStreamer's deinterlacer takes no grey video, and its better methods blend moments, whereas a
 * tracker needs one moment per image. */
static void
replace_field (PelImage *image, int first_row)
{
  const int width_px = image->width_px;
  for (int y = first_row; y < image->height_px; y += 2) {
    uint8_t *restrict row = image->pixels + y * image->stride;
    const uint8_t *above = y > 0 ? row - image->stride : row + image->stride;
    const uint8_t *below = y + 1 < image->height_px ? row + image->stride : above;
    for (int x = 0; x < width_px; x++)
      row[x] = (uint8_t) ((above[x] + below[x] + 1) / 2);
  }
}

static PelChannel
channel (const GstVideoFrame *frame, int component)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  return (PelChannel){ GST_VIDEO_FRAME_COMP_DATA (frame, component),
                       GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component),
                       GST_VIDEO_FRAME_COMP_STRIDE (frame, component),
                       (int) GST_VIDEO_FORMAT_INFO_W_SUB (format, component),
                       (int) GST_VIDEO_FORMAT_INFO_H_SUB (format, component) };
}

PelImage *
pel_grey_convert (PelGreyConverter *converter, GstSample *sample, GError **error)
{
  GstVideoInfo info;
  GstVideoFrame frame;
  GstCaps *caps = gst_sample_get_caps (sample);
  if (caps == NULL || !gst_video_info_from_caps (&info, caps)
      || !gst_video_frame_map (&frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ)) {
    pel_camera_fail (error, PEL_DEVICE_FAULTY,
                     _ ("The camera's frames do not match their format. Try another mode."));
    return NULL;
  }
  PelImage *image = NULL;
  if (MIN (info.width, info.height) < PEL_MIN_IMAGE_SIDE
      || MAX (info.width, info.height) > PEL_MAX_IMAGE_SIDE) {
    pel_camera_fail (error, PEL_DEVICE_FAULTY,
                     _ ("The video is %d×%d; each side must be %d to %d pixels."), info.width,
                     info.height, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE);
  } else {
    image = pel_image_pool_take (converter->pool, info.width, info.height);
    if (GST_VIDEO_FRAME_COMP_DEPTH (&frame, 0) == 16)
      scale_16_bit (converter, &frame, image);
    else
      copy_8_bit (&frame, image);
    if (GST_VIDEO_INFO_IS_YUV (&info))
      pel_chroma_from_planes (image, channel (&frame, 1), channel (&frame, 2));
    if (GST_VIDEO_FRAME_IS_INTERLACED (&frame))
      replace_field (image, GST_VIDEO_FRAME_IS_TFF (&frame) ? 1 : 0);
  }
  gst_video_frame_unmap (&frame);
  return image;
}
