#include "devices/recordings/recording-writer.h"

#include "devices/formats/error.h"
#include "devices/formats/jpeg-encoder.h"
#include "devices/recordings/mcap-writer.h"

#include <glib/gi18n-lib.h>

#define CHUNK_BYTES (4 << 20)
#define CHUNK_NS (PEL_NS_PER_S / 2)

struct PelRecordingWriter {
  PelMcapWriter *mcap;
  char *path;
  int channels[PEL_TOPIC_COUNT]; /* 0 until first used */
  GByteArray *body;
  GString *rig_text; /* waits for the first stamp, so that the file's time does not start at 0 */
  bool has_lens;
  PelCamera camera;
  int jpeg_quality;
  PelJpegEncoder *jpeg;

  int64_t frames, imu_samples, samples;
  int64_t first_log_ns, log_ns, flushed_log_ns; /* of samples */
  int64_t note_log_ns;
};

static int
channel_for (PelRecordingWriter *writer, PelTopic topic)
{
  if (writer->channels[topic] != 0)
    return writer->channels[topic];
  const PelTopicInfo *info = pel_topic_info (topic);
  g_autofree char *schema = pel_ros_type_schema (info->type);
  const char *const metadata[] = { "offered_qos_profiles", "",
                                   topic == PEL_TOPIC_RIG ? PEL_RECORDING_VERSION_KEY : NULL,
                                   G_STRINGIFY (PEL_RECORDING_VERSION), NULL };
  const PelMcapChannelSpec spec = {
    .topic = info->name,
    .encoding = "cdr",
    .schema_name = pel_ros_type_name (info->type),
    .schema_encoding = "ros2msg",
    .schema = schema,
    .metadata = metadata,
    .bulky = topic == PEL_TOPIC_IMAGE || topic == PEL_TOPIC_JPEG,
  };
  writer->channels[topic] = pel_mcap_writer_add_channel (writer->mcap, &spec);
  return writer->channels[topic];
}

static void
take_lens (PelRecordingWriter *writer, const PelRig *rig)
{
  writer->has_lens = rig->parts & PEL_RIG_LENS;
  writer->camera = rig->settings.calibration.camera;
}

PelRecordingWriter *
pel_recording_writer_new (int fd, const char *path, const PelRig *rig, int jpeg_quality)
{
  PelRecordingWriter *writer = g_new0 (PelRecordingWriter, 1);
  writer->mcap = pel_mcap_writer_new (fd, path, "ros2");
  writer->path = g_strdup (path);
  writer->body = g_byte_array_new ();
  writer->jpeg_quality = jpeg_quality;
  g_autoptr (PelRig) kept = pel_recording_rig (rig != NULL ? rig : &(const PelRig){ 0 });
  writer->rig_text = pel_rig_to_text (kept);
  take_lens (writer, kept);
  channel_for (writer, PEL_TOPIC_RIG);
  return writer;
}

void
pel_recording_writer_free (PelRecordingWriter *writer)
{
  pel_mcap_writer_free (writer->mcap);
  g_free (writer->path);
  g_byte_array_unref (writer->body);

  if (writer->rig_text != NULL)
    g_string_free (writer->rig_text, true);
  g_clear_pointer (&writer->jpeg, pel_jpeg_encoder_free);
  g_free (writer);
}

static int64_t
to_log_ns (int64_t time_ns)
{
  return CLAMP (time_ns, 0, PEL_MAX_RECORDED_NS);
}

/* Adds `body`. The publish time holds the exact stamp, also where a ROS header cannot. */
static void
put (PelRecordingWriter *writer, PelTopic topic, int64_t log_ns, int64_t time_ns)
{
  pel_mcap_writer_add_message (writer->mcap, channel_for (writer, topic), (uint64_t) log_ns,
                               (uint64_t) time_ns, writer->body);
}

static void
put_sample (PelRecordingWriter *writer, PelTopic topic, int64_t log_ns, const PelSample *sample)
{
  const PelTopicInfo *info = pel_topic_info (topic);
  pel_ros_encode_sample (writer->body, info->type, info->frame_id, sample);
  put (writer, topic, log_ns, sample->time_ns);
}

static void
put_rig_once (PelRecordingWriter *writer, int64_t log_ns)
{
  if (writer->rig_text == NULL)
    return;
  pel_ros_encode_string (writer->body, writer->rig_text->str);
  put (writer, PEL_TOPIC_RIG, log_ns, log_ns);
  g_string_free (g_steal_pointer (&writer->rig_text), true);
}

static bool
put_jpeg (PelRecordingWriter *writer, const PelSample *sample, GError **error)
{
  const PelImage *image = sample->image;
  if (writer->jpeg == NULL)
    writer->jpeg = pel_jpeg_encoder_new ();
  size_t size;
  const uint8_t *data = pel_jpeg_encoder_encode (writer->jpeg, image, writer->jpeg_quality, &size,
                                                 writer->path, error);
  if (data == NULL)
    return false;
  pel_ros_encode_jpeg (writer->body, sample->time_ns, pel_topic_info (PEL_TOPIC_JPEG)->frame_id,
                       (PelBytes){ .data = data, .size = size });
  put (writer, PEL_TOPIC_JPEG, writer->log_ns, sample->time_ns);
  return true;
}

bool
pel_recording_writer_add_sample (PelRecordingWriter *writer, const PelSample *sample,
                                 GError **error)
{
  /* Log times rise strictly, and so keep the order in which the samples were added. */
  writer->log_ns = MAX (to_log_ns (sample->time_ns), writer->log_ns + 1);
  if (writer->samples++ == 0)
    writer->first_log_ns = writer->flushed_log_ns = writer->log_ns;
  put_rig_once (writer, writer->log_ns);
  const bool is_frame = sample->kind == PEL_SAMPLE_IMAGE;
  writer->frames += is_frame;
  writer->imu_samples += sample->kind == PEL_SAMPLE_IMU;

  /* These two are for other programs. */
  if (sample->kind == PEL_SAMPLE_POSE)
    put_sample (writer, PEL_TOPIC_POSE, writer->log_ns, sample);
  if (is_frame && writer->has_lens) {
    pel_ros_encode_camera (writer->body, sample->time_ns,
                           pel_topic_info (PEL_TOPIC_CAMERA)->frame_id, &writer->camera);
    put (writer, PEL_TOPIC_CAMERA, writer->log_ns, sample->time_ns);
  }

  if (is_frame && writer->jpeg_quality > 0)
    return put_jpeg (writer, sample, error);
  put_sample (writer, pel_topic_for (sample->kind), writer->log_ns, sample);
  return true;
}

void
pel_recording_writer_add_truth (PelRecordingWriter *writer, const PelSample *pose)
{
  put_sample (writer, PEL_TOPIC_TRUTH, to_log_ns (pose->time_ns), pose);
}

void
pel_recording_writer_add_note (PelRecordingWriter *writer, const PelNote *note)
{
  const int64_t now_ns = writer->samples > 0 ? writer->log_ns : to_log_ns (note->frame_ns);
  writer->note_log_ns = MAX (writer->note_log_ns, now_ns);
  g_autoptr (GString) text = pel_note_to_text (note);
  pel_ros_encode_string (writer->body, text->str);
  put (writer, PEL_TOPIC_NOTES, writer->note_log_ns, writer->note_log_ns);
  if (note->rig != NULL)
    take_lens (writer, note->rig);
}

bool
pel_recording_writer_is_due (const PelRecordingWriter *writer)
{
  return pel_mcap_writer_pending_bytes (writer->mcap) >= CHUNK_BYTES
         || writer->log_ns - writer->flushed_log_ns >= CHUNK_NS;
}

bool
pel_recording_writer_flush (PelRecordingWriter *writer, GError **error)
{
  writer->flushed_log_ns = writer->log_ns;
  return pel_mcap_writer_flush (writer->mcap, error);
}

bool
pel_recording_writer_finish (PelRecordingWriter *writer, GError **error)
{
  put_rig_once (writer, writer->note_log_ns);
  return pel_mcap_writer_finish (writer->mcap, error);
}

void
pel_recording_writer_count (const PelRecordingWriter *writer, PelRecorderStatus *status)
{
  status->frames = writer->frames;
  status->imu_samples = writer->imu_samples;
  status->bytes = pel_mcap_writer_written_bytes (writer->mcap);
  status->duration_s = pel_seconds (writer->log_ns - writer->first_log_ns);
}
