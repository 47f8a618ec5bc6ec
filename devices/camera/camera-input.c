#include "devices/camera/camera-input.h"

#include "devices/camera/camera-caps.h"

#include <glib/gi18n-lib.h>
#include <gst/rtp/rtp.h>
#include <string.h>
#include <sys/socket.h>

/* How long a missing packet is waited for. Packets that come in order are not delayed. */
#define REORDER_MS 30
#define RECEIVE_BUFFER_BYTES (8 << 20)
#define RTSP_TIMEOUT_US (3 * G_TIME_SPAN_SECOND)
#define MAX_DATAGRAM_BYTES 65536
#define TAIL_NAME "pelorus-tail"

GSocket *
pel_camera_listen (const PelCameraAddress *address, GError **error)
{
  /* This decoder is slow to load, and packets would pile up meanwhile. */
  if (address->mode.format == PEL_VIDEO_H264) {
    GstPlugin *plugin = gst_plugin_load_by_name ("libav");
    gst_clear_object (&plugin);
  }
  g_autoptr (GError) cause = NULL;
  g_autoptr (GSocket) socket = g_socket_new (g_socket_address_get_family (address->listen),
                                             G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, &cause);
  if (socket == NULL || !g_socket_bind (socket, address->listen, false, &cause)) {
    pel_camera_fail_bind (address, cause, error);
    return NULL;
  }
  /* A frame comes as one burst. The kernel grants what its limit allows. */
  g_socket_set_option (socket, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES, NULL);
  GInetAddress *host = g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (address->listen));
  if (g_inet_address_get_is_multicast (host)
      && !g_socket_join_multicast_group (socket, host, false, NULL, &cause)) {
    pel_camera_fail_bind (address, cause, error);
    return NULL;
  }
  return g_steal_pointer (&socket);
}

PelVideoFormat
pel_camera_detect_rtp (GSocket *socket, int64_t timeout_us)
{
  if (!g_socket_condition_timed_wait (socket, G_IO_IN, timeout_us, NULL, NULL))
    return PEL_VIDEO_ANY;
  const int fd = g_socket_get_fd (socket);
  g_autofree uint8_t *bytes = g_malloc (MAX_DATAGRAM_BYTES);
  const ssize_t size = recv (fd, bytes, MAX_DATAGRAM_BYTES, MSG_PEEK | MSG_DONTWAIT);
  g_autoptr (GstBuffer) packet = size > 0 ? gst_buffer_new_memdup (bytes, size) : NULL;
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  PelVideoFormat format = PEL_VIDEO_ANY;
  if (packet != NULL && gst_rtp_buffer_map (packet, GST_MAP_READ, &rtp)) {
    /* A JPEG payload begins with zero, which is no type of H.264 unit. */
    if (gst_rtp_buffer_get_payload_len (&rtp) > 0)
      format = gst_rtp_buffer_get_payload_type (&rtp) == GST_RTP_PAYLOAD_JPEG
                       || *(const uint8_t *) gst_rtp_buffer_get_payload (&rtp) == 0
                   ? PEL_VIDEO_MJPEG
                   : PEL_VIDEO_H264;
    gst_rtp_buffer_unmap (&rtp);
  }
  if (format == PEL_VIDEO_ANY)
    (void) recv (fd, bytes, 1, MSG_DONTWAIT);
  return format;
}

/* Takes any payload type for the one format. */
static GstCaps *
on_payload_type (GstElement *jitter_buffer, guint payload_type, void *caps)
{
  GstCaps *typed = gst_caps_copy (caps);
  gst_caps_set_simple (typed, "payload", G_TYPE_INT, (int) payload_type, NULL);
  return typed;
}

static void
release_caps (void *caps, GClosure *closure)
{
  gst_caps_unref (caps);
}

static GstElement *
add_rtp (GstElement *pipeline, GSocket *socket, PelVideoFormat format, GError **error)
{
  GstElement *source, *tail;
  if (!pel_gst_add_chain (pipeline, (const char *[]){ "udpsrc", "rtpjitterbuffer", NULL }, &source,
                          &tail, error))
    return NULL;
  GstCaps *caps = gst_caps_new_simple (
      "application/x-rtp", "media", G_TYPE_STRING, "video", "clock-rate", G_TYPE_INT, 90000,
      "encoding-name", G_TYPE_STRING, format == PEL_VIDEO_MJPEG ? "JPEG" : "H264", NULL);
  g_object_set (source, "socket", socket, "close-socket", FALSE, "auto-multicast", FALSE, "caps",
                caps, NULL);
  g_object_set (tail, "latency", REORDER_MS, "faststart-min-packets", 1, NULL);
  g_signal_connect_data (tail, "request-pt-map", G_CALLBACK (on_payload_type), caps, release_caps,
                         0);
  return tail;
}

static gboolean
on_rtsp_stream (GstElement *source, guint index, GstCaps *caps, void *data)
{
  return g_strcmp0 (gst_structure_get_string (gst_caps_get_structure (caps, 0), "media"), "video")
         == 0;
}

static GstElement *
add_rtsp (GstElement *pipeline, const char *uri, GError **error)
{
  GstElement *source = pel_gst_add (pipeline, "rtspsrc", error);
  if (source == NULL)
    return NULL;
  g_object_set (source, "location", uri, "latency", REORDER_MS, "tcp-timeout",
                (guint64) RTSP_TIMEOUT_US, NULL);
  /* UDP would listen on every address, so it has to be asked for. */
  if (!g_str_equal (g_uri_peek_scheme (uri), "rtspu"))
    gst_util_set_object_arg (G_OBJECT (source), "protocols", "tcp");
  g_signal_connect (source, "select-stream", G_CALLBACK (on_rtsp_stream), NULL);
  return source;
}

static GstElement *
add_path_source (GstElement *pipeline, const char *factory, const char *property, const char *path,
                 GError **error)
{
  GstElement *source = pel_gst_add (pipeline, factory, error);
  if (source != NULL)
    g_object_set (source, property, path, NULL);
  return source;
}

/* Puts our tail in the place of the first appsink, or else of a final sink, or else at the end.
 * This is done in the text because the parser keeps links to sinks for pads that come later. */
static char *
add_tail_to_text (const char *text)
{
#define QUOTED "\"(?:\\\\.|[^\"\\\\])*+\""
#define PROPERTIES "(?:\\s+[\\w:-]+\\s*=\\s*(?:" QUOTED "|[^\\s!]++))*+"
  g_autoptr (GRegex) sink = g_regex_new (QUOTED "(*SKIP)(*FAIL)|!\\s*(?:appsink\\b" PROPERTIES
                                                "|(?:\\w*sink" PROPERTIES ")?\\s*$)|$",
                                         0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  int start = (int) strlen (text), end = start;
  if (g_regex_match (sink, text, 0, &match))
    g_match_info_fetch_pos (match, 0, &start, &end);
  return g_strdup_printf ("%.*s ! identity name=" TAIL_NAME " %s", start, text, text + end);
}

static GstElement *
parse_pipeline (const PelCameraAddress *address, GstElement **tail, GError **error)
{
  g_autofree char *text = add_tail_to_text (address->target);
  g_autoptr (GstParseContext) context = gst_parse_context_new ();
  g_autoptr (GError) cause = NULL;
  GstElement *parsed = gst_parse_launch_full (text, context, GST_PARSE_FLAG_FATAL_ERRORS, &cause);
  g_autoptr (GstElement) pipeline = parsed != NULL ? gst_object_ref_sink (parsed) : NULL;
  g_autoptr (GstElement) found =
      GST_IS_PIPELINE (pipeline) ? gst_bin_get_by_name (GST_BIN (pipeline), TAIL_NAME) : NULL;
  if (cause == NULL && found != NULL && GST_OBJECT_PARENT (found) == GST_OBJECT (pipeline)) {
    *tail = found;
    return g_steal_pointer (&pipeline);
  }
  g_auto (GStrv) missing = gst_parse_context_get_missing_elements (context);
  g_autofree char *reason =
      pel_hide_passwords (cause != NULL ? cause->message : _ ("it has no end to take video from"));
  if (missing != NULL && g_error_matches (cause, GST_PARSE_ERROR, GST_PARSE_ERROR_NO_SUCH_ELEMENT))
    pel_gst_fail_missing (error, missing[0]);
  else
    pel_camera_fail (error, PEL_DEVICE_FAULTY,
                     _ ("The camera's pipeline is wrong: %s. Try it with gst-launch-1.0."), reason);
  return NULL;
}

GstElement *
pel_camera_input_new (const PelCameraAddress *address, GSocket *socket, PelVideoFormat format,
                      GstElement **tail, GError **error)
{
  if (address->kind == PEL_CAMERA_PIPELINE)
    return parse_pipeline (address, tail, error);
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  const char *target = address->target;
  *tail = NULL;
  if (address->kind == PEL_CAMERA_RTP)
    *tail = add_rtp (pipeline, socket, format, error);
  else if (address->kind == PEL_CAMERA_RTSP)
    *tail = add_rtsp (pipeline, target, error);
  else if (address->kind == PEL_CAMERA_V4L2 && pel_camera_check_device (target, error))
    *tail = add_path_source (pipeline, "v4l2src", "device", target, error);
  else if (address->kind == PEL_CAMERA_FILE && pel_camera_check_file (target, error))
    *tail = add_path_source (pipeline, "filesrc", "location", target, error);
  return *tail != NULL ? g_steal_pointer (&pipeline) : NULL;
}

/* The source that `tail` is, or that feeds it directly in a user's pipeline; or NULL. */
static GstElement *
find_v4l2_source (GstElement *tail)
{
  if (pel_gst_is_made_by (tail, "v4l2src"))
    return gst_object_ref (tail);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (tail, "sink");
  g_autoptr (GstPad) peer = pad != NULL ? gst_pad_get_peer (pad) : NULL;
  g_autoptr (GstElement) feeder = peer != NULL ? gst_pad_get_parent_element (peer) : NULL;
  return feeder != NULL && pel_gst_is_made_by (feeder, "v4l2src") ? g_steal_pointer (&feeder)
                                                                  : NULL;
}

bool
pel_camera_input_select_mode (const PelCameraAddress *address, GstElement *pipeline,
                              GstElement **tail, GError **error)
{
  g_autoptr (GstElement) source = find_v4l2_source (*tail);
  if (source == NULL || gst_element_set_state (source, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE)
    return true;
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");
  g_autoptr (GstCaps) offered = gst_pad_query_caps (pad, NULL);
  g_autoptr (GstCaps) chosen = pel_camera_choose_caps (offered, &address->mode);
  if (chosen == NULL) {
    g_autofree char *mode = pel_camera_mode_to_text (&address->mode);
    return pel_camera_fail (error, PEL_DEVICE_FAULTY,
                            _ ("The camera %s has no usable mode that fits “%s”. “pelorus-cli "
                               "devices” lists its modes."),
                            address->name, mode);
  }
  GstElement *filter = pel_gst_add (pipeline, "capsfilter", error);
  if (filter == NULL)
    return false;
  g_object_set (filter, "caps", chosen, NULL);
  gst_element_link (*tail, filter);
  *tail = filter;
  return true;
}
