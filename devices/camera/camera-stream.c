#include "devices/camera/camera-stream.h"

#include "devices/camera/camera-input.h"
#include "devices/camera/grey-frame.h"
#include "devices/camera/rtp-log.h"

#include <glib/gi18n-lib.h>
#include <gst/app/gstappsink.h>
#include <gst/video/video.h>

/* Frames that wait while the device's thread is held up. Each keeps one of the driver's buffers. */
#define MAX_WAITING_FRAMES 4
/* A time of capture further back than this is on some other clock. */
#define MAX_LATENCY_NS (5 * PEL_NS_PER_S)

/* The answers to decodebin's autoplug-select, which no header declares. */
enum { AUTOPLUG_TRY, AUTOPLUG_EXPOSE, AUTOPLUG_SKIP };

struct PelCameraStream {
  const PelCameraAddress *address;
  GstElement *pipeline, *sink;
  GstBus *bus;
  PelRtpLog *rtp_log;
  int64_t host_minus_clock_ns;
  char *undecodable; /* the media type that no plug-in took */
};

/* Links the first pad that fits. */
static void
on_pad_added (GstElement *element, GstPad *pad, void *next)
{
  g_autoptr (GstPad) input = gst_element_get_static_pad (next, "sink");
  if (!gst_pad_is_linked (input))
    gst_pad_link (pad, input);
}

static void
link_now_or_later (GstElement *element, GstElement *next)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");
  if (pad != NULL)
    on_pad_added (element, pad, next);
  else
    g_signal_connect (element, "pad-added", G_CALLBACK (on_pad_added), next);
}

/* Sound is not needed, and a file that is a playlist must not reach for the network. */
static int
on_autoplug (GstElement *decoder, GstPad *pad, GstCaps *caps, GstElementFactory *factory,
             void *data)
{
  const bool unwanted = pel_gst_is_class (factory, "Decoder/Audio")
                        || pel_gst_is_class (factory, "Adaptive")
                        || pel_gst_is_class (factory, "Demuxer/Network");
  return unwanted ? AUTOPLUG_SKIP : AUTOPLUG_TRY;
}

static void
prepare_element (GstElement *element, PelRtpLog *rtp_log)
{
  GstElementFactory *factory = gst_element_get_factory (element);
  if (pel_gst_is_class (factory, "Depayloader"))
    pel_rtp_log_watch (rtp_log, element);
  if (!pel_gst_is_class (factory, "Decoder/Video"))
    return;
  /* Threads that work on whole frames each hold one back. */
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), "thread-type") != NULL)
    gst_util_set_object_arg (G_OBJECT (element), "thread-type", "slice");
  /* One damaged frame is no reason to reconnect. */
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), "max-errors") != NULL)
    gst_util_set_object_arg (G_OBJECT (element), "max-errors", "-1");
}

static void
on_element_added (GstBin *pipeline, GstBin *parent, GstElement *element, void *rtp_log)
{
  prepare_element (element, rtp_log);
}

static void
on_existing_element (const GValue *item, void *rtp_log)
{
  prepare_element (g_value_get_object (item), rtp_log);
}

static bool
add_decoder (PelCameraStream *stream, GstElement *tail, GError **error)
{
  GstElement *converter, *decoder = pel_gst_add (stream->pipeline, "decodebin", error);
  if (decoder == NULL
      || !pel_gst_add_chain (stream->pipeline, (const char *[]){ "videoconvert", "appsink", NULL },
                             &converter, &stream->sink, error))
    return false;
  g_autoptr (GstCaps) grey = gst_caps_from_string (PEL_GREY_FRAME_CAPS);
  g_object_set (stream->sink, "caps", grey, "max-buffers", MAX_WAITING_FRAMES, "drop", TRUE,
                "enable-last-sample", FALSE, NULL);
  g_signal_connect (decoder, "autoplug-select", G_CALLBACK (on_autoplug), NULL);
  link_now_or_later (tail, decoder);
  link_now_or_later (decoder, converter);

  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (stream->pipeline));
  gst_iterator_foreach (elements, on_existing_element, stream->rtp_log);
  g_signal_connect (stream->pipeline, "deep-element-added", G_CALLBACK (on_element_added),
                    stream->rtp_log);
  return true;
}

/* Takes the narrowest of a few readings, since the thread may be interrupted in one. */
static int64_t
compare_clocks (GstClock *clock)
{
  int64_t host_minus_clock_ns = 0, narrowest_ns = INT64_MAX;
  for (int i = 0; i < 5; i++) {
    const int64_t before_ns = pel_host_time_ns ();
    const int64_t clock_ns = (int64_t) gst_clock_get_time (clock);
    const int64_t width_ns = pel_host_time_ns () - before_ns;
    if (width_ns < narrowest_ns) {
      narrowest_ns = width_ns;
      host_minus_clock_ns = before_ns + width_ns / 2 - clock_ns;
    }
  }
  return host_minus_clock_ns;
}

static void
note_missing_plugin (PelCameraStream *stream, const GstStructure *details)
{
  g_autoptr (GstCaps) caps = NULL;
  if (details == NULL || !gst_structure_has_name (details, "missing-plugin")
      || !gst_structure_get (details, "detail", GST_TYPE_CAPS, &caps, NULL)
      || gst_caps_get_size (caps) == 0)
    return;
  const char *type = gst_structure_get_name (gst_caps_get_structure (caps, 0));
  if (stream->undecodable == NULL
      && (g_str_has_prefix (type, "video/") || g_str_has_prefix (type, "image/")))
    stream->undecodable = g_strdup (type);
}

static bool
read_bus (PelCameraStream *stream, int *damaged, GError **error)
{
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_pop (stream->bus);
    if (message == NULL)
      return true;
    if (message->type == GST_MESSAGE_ERROR)
      return stream->undecodable != NULL
                 ? pel_gst_fail_missing (error, stream->undecodable)
                 : pel_camera_fail_message (stream->address, message, error);
    if (message->type == GST_MESSAGE_ELEMENT) {
      note_missing_plugin (stream, gst_message_get_structure (message));
    } else if (message->type == GST_MESSAGE_WARNING && GST_IS_VIDEO_DECODER (message->src)) {
      g_autoptr (GError) warning = NULL;
      gst_message_parse_warning (message, &warning, NULL);
      *damaged += g_error_matches (warning, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE);
    }
  }
}

static bool
start (PelCameraStream *stream, GError **error)
{
  /* The monotonic clock, which V4L2 stamps its frames by too. */
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  gst_pipeline_use_clock (GST_PIPELINE (stream->pipeline), clock);
  stream->host_minus_clock_ns = compare_clocks (clock);
  const GstStateChangeReturn paused = gst_element_set_state (stream->pipeline, GST_STATE_PAUSED);
  /* A live source sets its own pace. Anything else is held to the clock. */
  g_object_set (stream->sink, "sync", (gboolean) (paused != GST_STATE_CHANGE_NO_PREROLL), NULL);
  if (paused != GST_STATE_CHANGE_FAILURE
      && gst_element_set_state (stream->pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE)
    return true;
  int damaged = 0;
  return read_bus (stream, &damaged, error)
         && pel_camera_fail (error, PEL_DEVICE_FAULTY, _ ("GStreamer cannot start %s."),
                             stream->address->name);
}

PelCameraStream *
pel_camera_stream_open (const PelCameraAddress *address, GSocket *socket, PelVideoFormat format,
                        GError **error)
{
  g_autoptr (PelCameraStream) stream = g_new0 (PelCameraStream, 1);
  GstElement *tail;
  stream->address = address;
  stream->rtp_log = pel_rtp_log_new ();
  stream->pipeline = pel_camera_input_new (address, socket, format, &tail, error);
  if (stream->pipeline == NULL)
    return NULL;
  stream->bus = gst_element_get_bus (stream->pipeline);
  const bool ok = pel_camera_input_select_mode (address, stream->pipeline, &tail, error)
                  && add_decoder (stream, tail, error) && start (stream, error);
  return ok ? g_steal_pointer (&stream) : NULL;
}

void
pel_camera_stream_free (PelCameraStream *stream)
{
  if (stream->pipeline != NULL) {
    gst_element_set_state (stream->pipeline, GST_STATE_NULL);
    /* Waiting messages hold the pipeline. */
    gst_bus_set_flushing (stream->bus, TRUE);
    gst_object_unref (stream->bus);
    gst_object_unref (stream->pipeline);
  }
  pel_rtp_log_free (stream->rtp_log);
  g_free (stream->undecodable);
  g_free (stream);
}

static int64_t
capture_time_ns (const PelCameraStream *stream, GstSample *sample)
{
  const int64_t now_ns = pel_host_time_ns ();
  const GstSegment *segment = gst_sample_get_segment (sample);
  if (segment->format != GST_FORMAT_TIME)
    return now_ns;
  const GstClockTime running_ns =
      gst_segment_to_running_time (segment, GST_FORMAT_TIME, gst_sample_get_buffer (sample)->pts);
  if (!GST_CLOCK_TIME_IS_VALID (running_ns))
    return now_ns;
  const uint64_t time_ns = running_ns + gst_element_get_base_time (stream->pipeline)
                           + (uint64_t) stream->host_minus_clock_ns;
  return (uint64_t) now_ns - time_ns < MAX_LATENCY_NS ? (int64_t) time_ns : now_ns;
}

bool
pel_camera_stream_read (PelCameraStream *stream, int64_t timeout_ns, PelCameraFrame *frame,
                        GError **error)
{
  *frame = (PelCameraFrame){ 0 };
  if (!read_bus (stream, &frame->damaged, error))
    return false;
  GstAppSink *sink = GST_APP_SINK (stream->sink);
  frame->sample = gst_app_sink_try_pull_sample (sink, timeout_ns);
  if (frame->sample == NULL && gst_app_sink_is_eos (sink))
    return read_bus (stream, &frame->damaged, error)
           && pel_camera_fail (error, PEL_DEVICE_SILENT,
                               _ ("The video from %s has ended, and is being started again."),
                               stream->address->name);
  if (frame->sample == NULL)
    return true;
  const GstBuffer *buffer = gst_sample_get_buffer (frame->sample);
  frame->damaged += GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED);
  if (!pel_rtp_log_find (stream->rtp_log, buffer->pts, &frame->stamp, &frame->host_ns))
    frame->host_ns = capture_time_ns (stream, frame->sample);
  return true;
}

int64_t
pel_camera_stream_latest_packet_ns (PelCameraStream *stream)
{
  return pel_rtp_log_latest_ns (stream->rtp_log);
}
