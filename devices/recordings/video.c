#include "devices/recordings/video.h"

#include "devices/camera/grey-frame.h"
#include "devices/camera/gstreamer.h"
#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/recordings/bytes.h"
#include "devices/recordings/folder.h"

#include <glib/gi18n-lib.h>
#include <gst/app/gstappsink.h>

#define TS_PACKET_SIZE 188
#define POLL_NS (20 * GST_MSECOND)
#define MAX_SILENT_POLLS 1500
#define MAX_FRAME_NS (PEL_NS_PER_S * 1000000000)
/* A seek costs about as much as decoding this many frames. */
#define SEEK_COST_FRAMES 4

typedef struct {
  int64_t time_ns;
  bool is_key;
} Frame;

struct PelVideo {
  char *path, *media_type;
  const char *demuxer;
  GArray *frames; /* of Frame */
  GstElement *pipeline, *sink;
  bool is_playing;
  GstSample *ahead; /* decoded, but later than the frame that was wanted */
  guint next;       /* the frame that the decoder comes to next */
  guint wanted;     /* the one after that last asked for; any up to `next` do not decode */
  PelGreyConverter converter;
};

/* Left to itself, GStreamer would also follow a playlist to the network, and at times swallow a
 * demuxer's error. */
static const char *
find_demuxer (const char *path)
{
  uint8_t start[2 * TS_PACKET_SIZE + 1];
  PelBytes head = { .data = start, .size = pel_file_head (path, start, sizeof start) };
  if (head.size < 12)
    return NULL;
  if (head.size == sizeof start && start[0] == 'G' && start[TS_PACKET_SIZE] == 'G'
      && start[sizeof start - 1] == 'G' && memchr (start, 0, sizeof start) != NULL)
    return "tsdemux";
  const PelBytes first = pel_bytes_take (&head, 4), second = pel_bytes_take (&head, 4);
  if (pel_bytes_equal (first, "\x1A\x45\xDF\xA3"))
    return "matroskademux";
  if (pel_bytes_equal (first, "RIFF") && pel_bytes_has_prefix (head, "AVI "))
    return "avidemux";
  const bool is_still = pel_bytes_has_prefix (head, "hei") || pel_bytes_has_prefix (head, "avif");
  const bool is_atom = pel_bytes_equal (second, "ftyp") || pel_bytes_equal (second, "moov")
                       || pel_bytes_equal (second, "wide") || pel_bytes_equal (second, "mdat");
  return start[0] == 0 && is_atom && !is_still ? "qtdemux" : NULL;
}

bool
pel_video_matches (const char *path)
{
  return find_demuxer (path) != NULL;
}

/* The pipeline */

static bool
is_picture (const GstCaps *caps)
{
  const char *type = caps != NULL && gst_caps_get_size (caps) > 0
                         ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
                         : "";
  return g_str_has_prefix (type, "video/") || g_str_has_prefix (type, "image/");
}

/* The first video track is taken. */
static void
on_pad_added (GstElement *bin, GstPad *pad, GstElement *consumer)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);
  g_autoptr (GstPad) inlet = gst_element_get_static_pad (consumer, "sink");
  if (is_picture (caps) && !gst_pad_is_linked (inlet))
    gst_pad_link (pad, inlet);
}

/* Nobody takes other messages off the bus, so they would pile up. */
static GstBusSyncReply
keep_errors (GstBus *bus, GstMessage *message, void *data)
{
  if (message->type == GST_MESSAGE_ERROR)
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
stop (PelVideo *video)
{
  g_clear_pointer (&video->ahead, gst_sample_unref);
  if (video->pipeline != NULL)
    gst_element_set_state (video->pipeline, GST_STATE_NULL);
  g_clear_pointer (&video->pipeline, gst_object_unref);
  video->is_playing = false;
  video->next = video->wanted = 0;
}

static bool
start (PelVideo *video, bool decodes, GError **error)
{
  stop (video);
  video->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (GstBus) bus = gst_element_get_bus (video->pipeline);
  gst_bus_set_sync_handler (bus, keep_errors, NULL, NULL);
  GstElement *file, *demuxer, *bin, *consumer;
  const char *const front[] = { "filesrc", video->demuxer, NULL };
  const char *const back[] = { "videoconvert", "appsink", NULL };
  if (!pel_gst_add_chain (video->pipeline, front, &file, &demuxer, error)
      || (bin = pel_gst_add (video->pipeline, decodes ? "decodebin" : "parsebin", error)) == NULL
      || !pel_gst_add_chain (video->pipeline, back + !decodes, &consumer, &video->sink, error)) {
    stop (video);
    return false;
  }
  g_object_set (file, "location", video->path, NULL);
  g_object_set (video->sink, "sync", FALSE, "max-buffers", decodes ? 2U : 32U, "enable-last-sample",
                FALSE, NULL);
  if (decodes) {
    g_autoptr (GstCaps) caps = gst_caps_from_string (PEL_GREY_FRAME_CAPS);
    g_object_set (video->sink, "caps", caps, NULL);
    /* Graphics cards differ in their pixels, and results must not. */
    g_object_set (bin, "force-sw-decoders", TRUE, NULL);
  }
  g_signal_connect (demuxer, "pad-added", G_CALLBACK (on_pad_added), bin);
  g_signal_connect (bin, "pad-added", G_CALLBACK (on_pad_added), consumer);
  gst_element_set_state (video->pipeline, GST_STATE_PLAYING);
  return true;
}

static bool
check_bus (const PelVideo *video, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (video->pipeline);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  if (message == NULL)
    return true;
  g_autoptr (GError) cause = NULL;
  gst_message_parse_error (message, &cause, NULL);
  if (video->media_type != NULL
      && (g_error_matches (cause, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN)
          || g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND)))
    return pel_gst_fail_missing (error, video->media_type);
  return pel_format_fail (error, video->path, 0,
                          _ ("Cannot read the video. It is damaged, was never finished, or has no "
                             "picture. GStreamer says: %s"),
                          cause->message);
}

/* NULL without an error at the end. */
static GstSample *
pull (PelVideo *video, GCancellable *cancellable, GError **error)
{
  if (video->ahead != NULL)
    return g_steal_pointer (&video->ahead);
  GstAppSink *sink = GST_APP_SINK (video->sink);
  for (int i = 0; i < MAX_SILENT_POLLS; i++) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return NULL;
    GstSample *sample = gst_app_sink_try_pull_sample (sink, POLL_NS);
    video->is_playing |= sample != NULL;
    if (sample != NULL || !check_bus (video, error))
      return sample;
    if (gst_app_sink_is_eos (sink)) {
      if (video->is_playing)
        return NULL;
      g_usleep (POLL_NS / 1000); /* it says so too until it has started */
    }
  }
  pel_format_fail (error, video->path, 0, _ ("The video gives no frames."));
  return NULL;
}

/* -1 for a frame that is not meant to be shown. */
static int64_t
time_of (GstSample *sample)
{
  const GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstSegment *segment = gst_sample_get_segment (sample);
  if (buffer == NULL || segment->format != GST_FORMAT_TIME)
    return -1;
  const GstClockTime stamp = GST_BUFFER_PTS_IS_VALID (buffer) ? buffer->pts : buffer->dts;
  const GstClockTime time = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, stamp);
  return time < MAX_FRAME_NS ? (int64_t) time : -1;
}

/* Listing */

static bool
check_format (PelVideo *video, const GstCaps *caps, GError **error)
{
  if (!is_picture (caps))
    return pel_format_fail (error, video->path, 0, _ ("The file has no picture."));
  const GstStructure *format = gst_caps_get_structure (caps, 0);
  if (video->media_type == NULL)
    video->media_type = g_strdup (gst_structure_get_name (format));
  int width_px = 0, height_px = 0;
  gst_structure_get_int (format, "width", &width_px);
  gst_structure_get_int (format, "height", &height_px);
  return MAX (width_px, height_px) <= PEL_MAX_IMAGE_SIDE
         || pel_format_fail (error, video->path, 0,
                             _ ("The video is %d×%d; each side must be %d to %d pixels."), width_px,
                             height_px, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE);
}

static void
order_frames (GArray *list)
{
  g_array_sort (list, pel_compare_stamps);
  Frame *frames = (Frame *) list->data;
  guint kept = 0;
  for (guint i = 0; i < list->len; i++)
    if (kept == 0 || frames[i].time_ns > frames[kept - 1].time_ns)
      frames[kept++] = frames[i];
  g_array_set_size (list, kept);
}

/* A file that is cut short keeps the frames before the cut. */
static bool
list_frames (PelVideo *video, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) cause = NULL;
  for (;;) {
    g_autoptr (GstSample) sample = pull (video, cancellable, &cause);
    if (sample == NULL)
      break;
    if (!check_format (video, gst_sample_get_caps (sample), error))
      return false;
    Frame frame = { .time_ns = time_of (sample) };
    if (frame.time_ns < 0)
      continue;
    frame.is_key =
        !GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (sample), GST_BUFFER_FLAG_DELTA_UNIT);
    g_array_append_val (video->frames, frame);
  }
  order_frames (video->frames);
  if (video->frames->len > 0 && !g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return true;
  if (cause == NULL)
    return pel_format_fail (error, video->path, 0, _ ("The video gives no frames."));
  g_propagate_error (error, g_steal_pointer (&cause));
  return false;
}

PelVideo *
pel_video_open (const char *path, GCancellable *cancellable, GError **error)
{
  g_autoptr (PelVideo) video = g_new0 (PelVideo, 1);
  video->path = g_strdup (path);
  video->frames = g_array_new (false, false, sizeof (Frame));
  video->converter.pool = pel_image_pool_new ();
  video->demuxer = find_demuxer (path);
  if (video->demuxer == NULL) {
    pel_format_fail (error, path, 0,
                     _ ("This is not a video in MP4, QuickTime, Matroska, WebM, AVI or MPEG-TS."));
    return NULL;
  }
  if (!pel_gst_init (error) || !start (video, false, error)
      || !list_frames (video, cancellable, error))
    return NULL;
  stop (video);
  return g_steal_pointer (&video);
}

void
pel_video_free (PelVideo *video)
{
  stop (video);
  pel_image_pool_free (video->converter.pool);
  g_array_unref (video->frames);
  g_free (video->media_type);
  g_free (video->path);
  g_free (video);
}

guint
pel_video_frame_count (const PelVideo *video)
{
  return video->frames->len;
}

int64_t
pel_video_frame_ns (const PelVideo *video, guint index)
{
  return g_array_index (video->frames, Frame, index).time_ns;
}

/* Decoding */

static guint
key_at_or_before (const PelVideo *video, guint index)
{
  while (index > 0 && !g_array_index (video->frames, Frame, index).is_key)
    index--;
  return index;
}

/* The listed frame that is nearest in time: decoders round differently. */
static guint
index_at (const PelVideo *video, int64_t time_ns)
{
  guint low = 0, high = video->frames->len - 1;
  while (low < high) {
    const guint middle = low + (high - low) / 2;
    if (time_ns - pel_video_frame_ns (video, middle)
        > pel_video_frame_ns (video, middle + 1) - time_ns)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Leaves the first frame at or after `index` in `ahead`, which is NULL at the end. */
static bool
decode_up_to (PelVideo *video, guint index, GCancellable *cancellable, GError **error)
{
  for (;;) {
    GError *cause = NULL;
    g_autoptr (GstSample) sample = pull (video, cancellable, &cause);
    if (cause != NULL) {
      g_propagate_error (error, cause);
      stop (video);
      return false;
    }
    const int64_t time_ns = sample != NULL ? time_of (sample) : -1;
    if (sample != NULL && time_ns < 0)
      continue;
    video->next = sample != NULL ? index_at (video, time_ns) : video->frames->len;
    if (video->next >= index) {
      video->ahead = g_steal_pointer (&sample);
      return true;
    }
  }
}

/* Containers without an index overshoot, so it backs off, in the end to the start. */
static bool
jump (PelVideo *video, guint index, GCancellable *cancellable, GError **error)
{
  for (guint back = 0; back < index; back = 2 * back + SEEK_COST_FRAMES) {
    const guint key = key_at_or_before (video, index - back);
    g_clear_pointer (&video->ahead, gst_sample_unref);
    if (key == 0
        || !gst_element_seek_simple (video->pipeline, GST_FORMAT_TIME,
                                     GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT
                                         | GST_SEEK_FLAG_SNAP_BEFORE,
                                     pel_video_frame_ns (video, key)))
      break;
    if (!decode_up_to (video, 0, cancellable, error))
      return false;
    if (video->next <= key_at_or_before (video, index))
      return true;
  }
  return start (video, true, error);
}

PelImage *
pel_video_load (PelVideo *video, guint index, GCancellable *cancellable, GError **error)
{
  /* A pipeline takes no seek before its first frame. */
  if (video->pipeline == NULL
      && !(start (video, true, error) && decode_up_to (video, 0, cancellable, error)))
    return NULL;
  const bool is_passed = index < video->wanted;
  const bool is_far = key_at_or_before (video, index) > video->next + SEEK_COST_FRAMES;
  if (((is_passed || is_far) && !jump (video, index, cancellable, error))
      || !decode_up_to (video, index, cancellable, error))
    return NULL;
  video->wanted = index + 1;
  if (video->next != index) {
    pel_format_fail (error, video->path, 0, _ ("Frame %u does not decode."), index + 1);
    return NULL;
  }
  g_autoptr (GstSample) sample = g_steal_pointer (&video->ahead);
  video->next++;
  PelImage *image = pel_grey_convert (&video->converter, sample, error);
  if (image == NULL) {
    g_autofree char *name = g_filename_display_name (video->path);
    g_prefix_error (error, "%s: ", name);
  }
  return image;
}
