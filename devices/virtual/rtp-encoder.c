#include "devices/virtual/rtp-encoder.h"

#include "devices/camera/gstreamer.h"

#include <glib/gi18n-lib.h>
#include <gst/app/app.h>
#include <gst/video/video.h>

#define JPEG_QUALITY 92
#define H264_QUANTIZER 18
#define H264_KEY_FRAME_INTERVAL 10
/* Loopback takes large packets, and few of them cost less and fill a socket's buffer less. */
#define PACKET_BYTES 32000
#define NOMINAL_RATE_HZ 30
#define WAIT_NS (100 * GST_MSECOND)
#define PATIENCE_US (30 * G_TIME_SPAN_SECOND)

struct PelRtpEncoder {
  GstElement *pipeline, *source, *sink;
  GstBufferPool *pool;
  GstVideoInfo info;
};

static bool
add_elements (PelRtpEncoder *encoder, PelVideoFormat format, GError **error)
{
  const bool jpeg = format == PEL_VIDEO_MJPEG;
  GstElement *coder, *payloader;
  if (!pel_gst_add_chain (encoder->pipeline,
                          (const char *[]){ "appsrc", jpeg ? "jpegenc" : "x264enc", NULL },
                          &encoder->source, &coder, error)
      || !pel_gst_add_chain (
          encoder->pipeline,
          (const char *[]){ jpeg ? "rtpjpegpay" : "rtph264pay", "appsink", NULL }, &payloader,
          &encoder->sink, error))
    return false;
  gst_element_link (coder, payloader);
  g_object_set (payloader, "mtu", PACKET_BYTES, NULL);
  g_object_set (encoder->sink, "sync", FALSE, "async", FALSE, NULL);
  if (jpeg) {
    g_object_set (coder, "quality", JPEG_QUALITY, NULL);
    gst_util_set_object_arg (G_OBJECT (coder), "idct-method", "islow");
    return true;
  }
  gst_util_set_object_arg (G_OBJECT (coder), "speed-preset", "ultrafast");
  gst_util_set_object_arg (G_OBJECT (coder), "tune", "zerolatency");
  gst_util_set_object_arg (G_OBJECT (coder), "pass", "quant");
  g_object_set (coder, "quantizer", H264_QUANTIZER, "key-int-max", H264_KEY_FRAME_INTERVAL,
                "threads", 1, NULL);
  g_object_set (payloader, "config-interval", -1, NULL);
  return true;
}

static void
fail_to_encode (const char *reason, GError **error)
{
  pel_camera_fail (error, PEL_DEVICE_FAULTY, _ ("Cannot encode the video: %s"), reason);
}

PelRtpEncoder *
pel_rtp_encoder_new (const PelCameraMode *mode, GError **error)
{
  if (!pel_gst_init (error))
    return NULL;
  g_autoptr (PelRtpEncoder) encoder = g_new0 (PelRtpEncoder, 1);
  encoder->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  encoder->pool = gst_buffer_pool_new ();
  if (!add_elements (encoder, mode->format, error))
    return NULL;

  /* RTP carries no grey, so the images travel as colourless colour. */
  gst_video_info_set_format (&encoder->info, GST_VIDEO_FORMAT_I420, mode->width_px,
                             mode->height_px);
  encoder->info.colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
  /* The stamps set the pace, but without some rate x264 holds each frame until the next. */
  encoder->info.fps_n = NOMINAL_RATE_HZ;
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&encoder->info);
  g_object_set (encoder->source, "caps", caps, "format", GST_FORMAT_TIME, NULL);
  GstStructure *config = gst_buffer_pool_get_config (encoder->pool);
  gst_buffer_pool_config_set_params (config, caps, encoder->info.size, 0, 0);
  if (gst_buffer_pool_set_config (encoder->pool, config)
      && gst_buffer_pool_set_active (encoder->pool, TRUE)
      && gst_element_set_state (encoder->pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE)
    return g_steal_pointer (&encoder);
  fail_to_encode (_ ("GStreamer does not start."), error);
  return NULL;
}

void
pel_rtp_encoder_free (PelRtpEncoder *encoder)
{
  gst_element_set_state (encoder->pipeline, GST_STATE_NULL);
  gst_object_unref (encoder->pipeline);
  gst_buffer_pool_set_active (encoder->pool, FALSE);
  gst_object_unref (encoder->pool);
  g_free (encoder);
}

static void
push_image (PelRtpEncoder *encoder, const PelImage *image, int64_t time_ns)
{
  const GstVideoInfo *info = &encoder->info;
  GstBuffer *buffer = NULL;
  gst_buffer_pool_acquire_buffer (encoder->pool, &buffer, NULL);
  for (int y = 0; y < info->height; y++)
    gst_buffer_fill (buffer, (size_t) y * info->stride[0], image->pixels + y * image->stride,
                     info->width);
  gst_buffer_memset (buffer, info->offset[1], 128, info->size - info->offset[1]);
  buffer->pts = time_ns;
  gst_app_src_push_buffer (GST_APP_SRC (encoder->source), buffer);
}

static bool
check_bus (PelRtpEncoder *encoder, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (encoder->pipeline);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  if (message == NULL)
    return true;
  g_autoptr (GError) cause = NULL;
  gst_message_parse_error (message, &cause, NULL);
  fail_to_encode (cause->message, error);
  return false;
}

/* Returns whether it is the frame's last. */
static bool
add_packet (GPtrArray *packets, GstBuffer *packet)
{
  void *bytes;
  size_t size;
  gst_buffer_extract_dup (packet, 0, gst_buffer_get_size (packet), &bytes, &size);
  g_ptr_array_add (packets, g_bytes_new_take (bytes, size));
  const uint8_t marker_bit = 0x80;
  return ((const uint8_t *) bytes)[1] & marker_bit;
}

GPtrArray *
pel_rtp_encoder_encode (PelRtpEncoder *encoder, const PelImage *image, int64_t time_ns,
                        GError **error)
{
  if (image->width_px < encoder->info.width || image->height_px < encoder->info.height) {
    fail_to_encode (_ ("the images change their size."), error);
    return NULL;
  }
  push_image (encoder, image, time_ns);
  g_autoptr (GPtrArray) packets = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  const int64_t deadline_us = g_get_monotonic_time () + PATIENCE_US;
  while (check_bus (encoder, error)) {
    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (encoder->sink), WAIT_NS);
    if (sample != NULL && add_packet (packets, gst_sample_get_buffer (sample)))
      return g_steal_pointer (&packets);
    if (sample == NULL && g_get_monotonic_time () > deadline_us) {
      fail_to_encode (_ ("the encoder gives nothing."), error);
      break;
    }
  }
  return NULL;
}
