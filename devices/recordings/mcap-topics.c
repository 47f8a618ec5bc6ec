#include "devices/recordings/mcap-topics.h"

#include "devices/formats/error.h"
#include "devices/recordings/recording-format.h"

#include <glib/gi18n-lib.h>

#define MAX_LISTED_TOPICS 12

/* PEL_ROS_UNKNOWN too for a channel without messages. */
static PelRosType
type_of (const PelMcapChannel *channel)
{
  return channel->message_count > 0 && g_str_equal (channel->encoding, "cdr")
             ? pel_ros_type_find (channel->schema_name)
             : PEL_ROS_UNKNOWN;
}

/* Other programs' files */

static char *
list_topics (const GPtrArray *channels)
{
  GString *text = g_string_new (NULL);
  for (guint i = 0; i < MIN (channels->len, MAX_LISTED_TOPICS); i++) {
    const PelMcapChannel *channel = channels->pdata[i];
    g_string_append_printf (text, "%s%s (%s", i > 0 ? ", " : "", channel->topic,
                            *channel->schema_name != '\0' ? channel->schema_name : "?");
    if (!g_str_equal (channel->encoding, "cdr"))
      g_string_append_printf (text, _ (" in %s"), channel->encoding);
    g_string_append (text, channel->message_count > 0 ? ")" : _ (", empty)"));
  }
  if (channels->len > MAX_LISTED_TOPICS)
    g_string_append (text, ", …");
  return g_string_free (text, false);
}

/* ROS publishes a camera's compressed images under its raw ones. */
static bool
is_compressed_twin (const PelMcapChannel *channel, const PelMcapChannel *raw)
{
  return type_of (raw) == PEL_ROS_IMAGE && g_str_has_prefix (channel->topic, raw->topic)
         && g_str_equal (channel->topic + strlen (raw->topic), "/compressed");
}

static bool
choose_only (const PelMcapReader *reader, PelSampleKind kind, PelMcapStream *stream, GError **error)
{
  const GPtrArray *channels = pel_mcap_reader_channels (reader);
  g_autoptr (GPtrArray) found = g_ptr_array_new ();
  for (guint i = 0; i < channels->len; i++) {
    const PelRosType type = type_of (channels->pdata[i]);
    if (kind == PEL_SAMPLE_IMU ? type == PEL_ROS_IMU
                               : type == PEL_ROS_IMAGE || type == PEL_ROS_COMPRESSED_IMAGE)
      g_ptr_array_add (found, channels->pdata[i]);
  }
  for (guint i = 0; i < 2 && found->len == 2; i++)
    if (is_compressed_twin (found->pdata[i], found->pdata[1 - i]))
      g_ptr_array_remove_index (found, i);
  if (found->len == 1)
    *stream = (PelMcapStream){ .reader = reader,
                               .channel = found->pdata[0],
                               .type = type_of (found->pdata[0]) };
  if (found->len <= 1)
    return true;
  g_autofree char *list = list_topics (found);
  return pel_format_fail (error, pel_mcap_reader_path (reader), 0,
                          _ ("Several topics could be the %s: %s. Keep one of them, as with “mcap "
                             "filter” or “ros2 bag convert”."),
                          kind == PEL_SAMPLE_IMU ? _ ("IMU") : _ ("camera"), list);
}

static bool
read_foreign (const PelMcapReader *reader, PelMcapStream streams[PEL_SAMPLE_KIND_COUNT],
              GError **error)
{
  const GPtrArray *channels = pel_mcap_reader_channels (reader);
  if (!choose_only (reader, PEL_SAMPLE_IMAGE, &streams[PEL_SAMPLE_IMAGE], error)
      || !choose_only (reader, PEL_SAMPLE_IMU, &streams[PEL_SAMPLE_IMU], error))
    return false;
  if (streams[PEL_SAMPLE_IMAGE].channel != NULL || streams[PEL_SAMPLE_IMU].channel != NULL
      || channels->len == 0)
    return true;
  g_autofree char *list = list_topics (channels);
  return pel_format_fail (error, pel_mcap_reader_path (reader), 0,
                          _ ("No topic holds ROS 2 images or IMU samples (sensor_msgs Image, "
                             "CompressedImage or Imu, in CDR). The topics are: %s."),
                          list);
}

/* Our own */

typedef struct {
  const PelMcapReader *reader;
  PelSourceInfo *info;
  GArray *lost_frames_ns;
  int64_t gaps;
} Reading;

typedef bool (*TakeFunc) (Reading *reading, const PelRosMessage *message, GError **error);

static PelMcapStream
our_stream (const PelMcapReader *reader, PelTopic topic)
{
  const PelTopicInfo *wanted = pel_topic_info (topic);
  const GPtrArray *channels = pel_mcap_reader_channels (reader);
  PelMcapStream stream = { .reader = reader, .type = wanted->type, .is_ours = true };
  for (guint i = 0; i < channels->len; i++) {
    const PelMcapChannel *channel = channels->pdata[i];
    if (g_str_equal (channel->topic, wanted->name) && type_of (channel) == wanted->type)
      stream.channel = channel;
  }
  return stream;
}

static bool
take_rig (Reading *reading, const PelRosMessage *message, GError **error)
{
  PelSourceInfo *info = reading->info;
  if (info->rig != NULL)
    return true;
  g_autofree char *text = pel_bytes_to_text (message->data);
  info->rig = pel_recording_parse_rig (text, pel_mcap_reader_path (reading->reader), error);
  if (info->rig == NULL)
    return false;
  const unsigned needed = PEL_RIG_LENS | PEL_RIG_MOUNTING;
  PelSettings settings = { .calibration = info->calibration };
  pel_rig_overlay (info->rig, &settings);
  info->calibration = settings.calibration;
  info->has_calibration = (info->rig->parts & needed) == needed;
  return true;
}

static bool
take_note (Reading *reading, const PelRosMessage *message, GError **error)
{
  g_autofree char *text = pel_bytes_to_text (message->data);
  PelNote note;
  if (!pel_note_parse (text, pel_mcap_reader_path (reading->reader), &note, error))
    return false;
  if (note.kind == PEL_NOTE_SHED) {
    g_array_append_val (reading->info->shed_frames_ns, note.frame_ns);
  } else if (note.kind == PEL_NOTE_LOST) {
    g_array_append_val (reading->lost_frames_ns, note.frame_ns);
  } else if (note.kind == PEL_NOTE_GAP) {
    reading->gaps++;
  } else {
    const PelEvent event = { (PelEventKind) note.kind, note.frame_ns, note.rig };
    g_array_append_val (reading->info->events, event);
  }
  return true;
}

static bool
take_truth (Reading *reading, const PelRosMessage *message, GError **error)
{
  if (reading->info->truth == NULL)
    reading->info->truth = pel_truth_new ();
  PelTruth *truth = reading->info->truth;
  const size_t count = pel_truth_count (truth);
  if (count == 0 || message->sample.time_ns > pel_truth_time_ns (truth, count - 1))
    pel_truth_append (truth, message->sample.time_ns, message->sample.T_world_from_body);
  return true;
}

/* Damage only earns a warning, since the samples around it may be sound. */
static bool
read_topic (Reading *reading, PelTopic topic, TakeFunc take, GCancellable *cancellable,
            GError **error)
{
  g_auto (PelMcapStream) stream = our_stream (reading->reader, topic);
  for (bool warned = false;; stream.has_head = false) {
    g_autoptr (GError) cause = NULL;
    const PelRead read = pel_mcap_stream_peek (&stream, cancellable, &cause);
    if (read == PEL_READ_FAILED)
      g_propagate_error (error, g_steal_pointer (&cause));
    if (read == PEL_READ_FAILED || read == PEL_READ_END)
      return read == PEL_READ_END;
    if (read == PEL_READ_SAMPLE && !take (reading, &stream.head, error))
      return false;
    if (read == PEL_READ_SKIPPED && !warned) {
      pel_source_info_warn (reading->info, _ ("%s Some of %s is lost."), cause->message,
                            stream.channel->topic);
      warned = true;
    }
  }
}

/* Leaves each shed frame listed once, if it is in the file, and warns of the losses that matter. */
static void
reconcile_frames (Reading *reading)
{
  GArray *shed = reading->info->shed_frames_ns, *lost = reading->lost_frames_ns;
  g_array_sort (shed, pel_compare_stamps);
  g_array_sort (lost, pel_compare_stamps);
  int64_t *stamps = (int64_t *) shed->data;
  guint kept = 0;
  for (guint i = 0; i < shed->len; i++)
    if ((kept == 0 || stamps[i] != stamps[kept - 1])
        && !g_array_binary_search (lost, &stamps[i], pel_compare_stamps, NULL))
      stamps[kept++] = stamps[i];
  g_array_set_size (shed, kept);

  const char *path = pel_mcap_reader_path (reading->reader);
  if (reading->gaps > 0)
    pel_source_info_warn (reading->info,
                          _ ("%s lacks frames and other samples, because the disk was too slow. A "
                             "replay will differ from the live estimate."),
                          path);
  else if (lost->len > 0)
    pel_source_info_warn (reading->info,
                          _ ("%s lacks %u frames, because the disk was too slow. A replay may "
                             "differ from the live estimate."),
                          path, lost->len);
}

static void
clear_event (void *event)
{
  g_clear_pointer (&((PelEvent *) event)->rig, pel_rig_free);
}

static bool
read_ours (const PelMcapReader *reader, PelMcapStream streams[PEL_SAMPLE_KIND_COUNT],
           PelSourceInfo *info, GCancellable *cancellable, GError **error)
{
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    streams[kind] = our_stream (reader, pel_topic_for (kind));
  if (streams[PEL_SAMPLE_IMAGE].channel == NULL)
    streams[PEL_SAMPLE_IMAGE] = our_stream (reader, PEL_TOPIC_JPEG);

  info->events = g_array_new (false, false, sizeof (PelEvent));
  g_array_set_clear_func (info->events, clear_event);
  info->shed_frames_ns = g_array_new (false, false, sizeof (int64_t));
  g_autoptr (GArray) lost_frames_ns = g_array_new (false, false, sizeof (int64_t));
  Reading reading = { .reader = reader, .info = info, .lost_frames_ns = lost_frames_ns };
  if (!read_topic (&reading, PEL_TOPIC_RIG, take_rig, cancellable, error)
      || !read_topic (&reading, PEL_TOPIC_NOTES, take_note, cancellable, error)
      || !read_topic (&reading, PEL_TOPIC_TRUTH, take_truth, cancellable, error))
    return false;
  reconcile_frames (&reading);
  return true;
}

bool
pel_mcap_read_topics (const PelMcapReader *reader, PelMcapStream streams[PEL_SAMPLE_KIND_COUNT],
                      PelSourceInfo *info, GCancellable *cancellable, GError **error)
{
  const GPtrArray *channels = pel_mcap_reader_channels (reader);
  const char *version = NULL;
  for (guint i = 0; i < channels->len && version == NULL; i++)
    version = g_hash_table_lookup (((const PelMcapChannel *) channels->pdata[i])->metadata,
                                   PEL_RECORDING_VERSION_KEY);
  info->calibration.T_body_from_cam = pel_pose_identity ();
  info->calibration.imu_noise = PEL_IMU_NOISE_TYPICAL;
  info->format = g_strdup (version != NULL ? _ ("Pelorus MCAP") : _ ("ROS 2 MCAP"));
  if (version == NULL)
    return read_foreign (reader, streams, error);
  if (!g_ascii_string_to_signed (version, 10, 1, PEL_RECORDING_VERSION, NULL, NULL))
    return pel_format_fail (error, pel_mcap_reader_path (reader), 0,
                            _ ("This recording has format version %s, but this Pelorus reads only "
                               "up to version %d. Use a newer Pelorus."),
                            version, PEL_RECORDING_VERSION);
  return read_ours (reader, streams, info, cancellable, error);
}
