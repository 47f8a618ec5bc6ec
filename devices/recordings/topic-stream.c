#include "devices/recordings/topic-stream.h"

#include "devices/formats/error.h"
#include "devices/formats/stamp.h"
#include "devices/recordings/recording-format.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/tally.h"
#include "devices/recordings/unpack.h"

#include <glib/gi18n-lib.h>

/* The index knows log times, not stamps. A search starts this far back, and widens. */
#define FIRST_MARGIN_NS (PEL_NS_PER_S / 16)
/* Stamps are sorted among this many messages. */
#define IMAGE_WINDOW 5
#define MAX_WINDOW 33

typedef struct {
  PelRosMessage message;
  GBytes *owner; /* of its bytes; NULL where they are not needed */
  uint64_t log_ns;
  int overtaken; /* by messages that were logged later */
} Entry;

typedef struct {
  PelSampleStream stream;
  PelBag *bag;
  const PelBagTopic *topic;
  PelRosType type;
  bool is_ours;
  uint64_t first_log_ns, last_log_ns;

  PelBagCursor *cursor;
  Entry head, window[MAX_WINDOW]; /* the messages to come, by stamp */
  int window_size, waiting;
  bool is_seeking, has_previous;
  int64_t from_ns, previous_ns;
} TopicStream;

PelRosType
pel_topic_type (const PelBagTopic *topic)
{
  return topic->message_count > 0
                 && (g_str_equal (topic->encoding, "cdr") || g_str_equal (topic->encoding, "ros1"))
             ? pel_ros_type_find (topic->type_name)
             : PEL_ROS_UNKNOWN;
}

PelRosWire
pel_topic_wire (const PelBagTopic *topic)
{
  return g_str_equal (topic->encoding, "ros1") ? PEL_ROS_1 : PEL_ROS_CDR;
}

GBytes *
pel_topic_unpack (const PelBagTopic *topic, const PelBagMessage *message, GError **error)
{
  if (pel_topic_wire (topic) == PEL_ROS_CDR && pel_bytes_has_prefix (message->body, PEL_ZSTD_MAGIC))
    return pel_unpack_message (message->body, error);
  return g_bytes_new_from_bytes (message->owner,
                                 (size_t) (message->body.data - pel_bytes_of (message->owner).data),
                                 message->body.size);
}

static void
rewind_stream (TopicStream *self)
{
  g_clear_pointer (&self->cursor, pel_bag_cursor_free);
  g_clear_pointer (&self->head.owner, g_bytes_unref);
  while (self->waiting > 0)
    g_clear_pointer (&self->window[--self->waiting].owner, g_bytes_unref);
  self->has_previous = self->is_seeking = false;
}

static void
restart (TopicStream *self, uint64_t log_ns)
{
  rewind_stream (self);
  self->cursor = pel_bag_cursor_new (self->bag, self->topic, log_ns);
}

static void
locate_at (const TopicStream *self, uint64_t log_ns, GError **error)
{
  char stamp[PEL_STAMP_TEXT_SIZE];
  g_autofree char *name = g_filename_display_name (pel_bag_path (self->bag));
  g_prefix_error (error, _ ("%s, topic %s, at %s s: "), name, self->topic->name,
                  pel_stamp_format (stamp, (int64_t) MIN (log_ns, INT64_MAX)));
}

static void
locate (const PelSampleStream *stream, GError **error)
{
  const TopicStream *self = (const TopicStream *) stream;
  locate_at (self, self->head.log_ns, error);
}

static bool
fail (GError **error, const char *message)
{
  g_set_error_literal (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, message);
  return false;
}

/* What a session once consumed is judged less strictly. */
static bool
decode (const TopicStream *self, const PelBagMessage *logged, Entry *entry, GError **error)
{
  g_autoptr (GBytes) body = pel_topic_unpack (self->topic, logged, error);
  if (body == NULL
      || !pel_ros_decode (pel_topic_wire (self->topic), self->type, pel_bytes_of (body),
                          &entry->message, error))
    return false;
  PelSample *sample = &entry->message.sample;
  if (self->is_ours)
    sample->time_ns = (int64_t) logged->publish_ns;
  else if (sample->time_ns == 0) /* Some drivers leave the header empty. */
    sample->time_ns = (int64_t) logged->log_ns;
  if (sample->time_ns > PEL_MAX_RECORDED_NS || sample->time_ns < -PEL_MAX_RECORDED_NS)
    return fail (error, _ ("The stamp is out of range."));
  if (!self->is_ours && self->type == PEL_ROS_IMU
      && (vec3_norm (sample->imu.gyro_radps) > PEL_MAX_GYRO_RADPS
          || vec3_norm (sample->imu.accel_mps2) > PEL_MAX_ACCEL_MPS2))
    return fail (error, _ ("The reading is beyond any IMU. Check the units."));
  if (entry->message.data.size > 0)
    entry->owner = g_steal_pointer (&body);
  else
    entry->message.encoding = (PelBytes){ 0 };
  entry->message.frame_id = entry->message.child_frame_id = (PelBytes){ 0 };
  return true;
}

static PelRead
fill_window (TopicStream *self, GCancellable *cancellable, GError **error)
{
  while (self->waiting < self->window_size) {
    PelBagMessage logged;
    const PelRead read = pel_bag_cursor_next (self->cursor, &logged, cancellable, error);
    if (read != PEL_READ_SAMPLE)
      return read == PEL_READ_END && self->waiting > 0 ? PEL_READ_SAMPLE : read;
    Entry entry = { .log_ns = logged.log_ns };
    if (!decode (self, &logged, &entry, error)) {
      locate_at (self, logged.log_ns, error);
      return PEL_READ_SKIPPED;
    }
    int place = self->waiting++;
    for (;
         place > 0 && self->window[place - 1].message.sample.time_ns > entry.message.sample.time_ns;
         place--) {
      self->window[place] = self->window[place - 1];
      self->window[place].overtaken++;
    }
    self->window[place] = entry;
  }
  return PEL_READ_SAMPLE;
}

static PelRead
advance (TopicStream *self, GCancellable *cancellable, GError **error)
{
  const PelRead read = fill_window (self, cancellable, error);
  if (read != PEL_READ_SAMPLE)
    return read;
  /* Accepting one stamp from the future would make every later one look backward. */
  const bool is_wild = self->window[self->waiting - 1].overtaken > self->window_size;
  g_clear_pointer (&self->head.owner, g_bytes_unref);
  self->waiting--;
  self->head = self->window[is_wild ? self->waiting : 0];
  if (!is_wild)
    memmove (self->window, self->window + 1, self->waiting * sizeof (Entry));

  const int64_t time_ns = self->head.message.sample.time_ns;
  if (is_wild || (self->has_previous && time_ns < self->previous_ns + !self->is_ours)) {
    fail (error, is_wild ? _ ("The stamp jumps away from those of the messages around it.")
                         : _ ("The stamp is not later than the one before it."));
    locate (&self->stream, error);
    return PEL_READ_SKIPPED;
  }
  self->has_previous = true;
  self->previous_ns = time_ns;
  self->stream.head = self->head.message.sample;
  /* Our log times are the order of consumption. Others' are times of arrival, which latency skews.
   */
  self->stream.head_order_ns = self->is_ours ? (int64_t) self->head.log_ns : time_ns;
  return PEL_READ_SAMPLE;
}

/* Passes over bad messages. */
static PelRead
advance_quietly (TopicStream *self, GCancellable *cancellable, GError **error)
{
  for (;;) {
    g_autoptr (GError) cause = NULL;
    const PelRead read = advance (self, cancellable, &cause);
    if (read == PEL_READ_FAILED)
      g_propagate_error (error, g_steal_pointer (&cause));
    if (read != PEL_READ_SKIPPED)
      return read;
  }
}

/* Goes back from log time `guess_ns` until the head's stamp is before `time_ns`, or the head is the
 * first message. */
static PelRead
back_up (TopicStream *self, uint64_t guess_ns, int64_t time_ns, GCancellable *cancellable,
         GError **error)
{
  for (uint64_t margin_ns = FIRST_MARGIN_NS;; margin_ns = 2 * MIN (margin_ns, UINT64_MAX / 2) + 1) {
    const uint64_t from_ns = guess_ns - MIN (guess_ns, margin_ns);
    const bool is_start = from_ns <= self->first_log_ns;
    restart (self, is_start ? 0 : from_ns);
    const PelRead read = advance_quietly (self, cancellable, error);
    if (read == PEL_READ_FAILED || is_start
        || (read == PEL_READ_SAMPLE && self->stream.head.time_ns < time_ns))
      return read;
  }
}

/* How long the window's messages last. One that is out of order lies at most this far off. */
static int64_t
window_span_ns (const TopicStream *self)
{
  const PelSampleStream *stream = &self->stream;
  const int64_t count = MAX (stream->count, self->window_size);
  return (stream->last_ns - stream->first_ns) / count * (self->window_size - 1);
}

static PelRead
find_start (TopicStream *self, GCancellable *cancellable, GError **error)
{
  const PelSampleStream *stream = &self->stream;
  const int64_t early_ns =
      self->from_ns - MIN (window_span_ns (self), self->from_ns - stream->first_ns);
  const double share =
      (double) (early_ns - stream->first_ns) / ((double) (stream->last_ns - stream->first_ns) + 2);
  const uint64_t log_span_ns = MIN (self->last_log_ns - self->first_log_ns, INT64_MAX);
  const uint64_t guess_ns = self->first_log_ns + (uint64_t) (share * (double) log_span_ns);
  PelRead read = back_up (self, guess_ns, early_ns, cancellable, error);
  while (read == PEL_READ_SAMPLE && stream->head.time_ns < self->from_ns)
    read = advance_quietly (self, cancellable, error);
  return read;
}

static PelRead
next (PelSampleStream *stream, GCancellable *cancellable, GError **error)
{
  TopicStream *self = (TopicStream *) stream;
  if (self->is_seeking)
    return find_start (self, cancellable, error);
  if (self->cursor == NULL)
    restart (self, 0);
  return advance (self, cancellable, error);
}

static void
seek (PelSampleStream *stream, int64_t time_ns)
{
  TopicStream *self = (TopicStream *) stream;
  rewind_stream (self);
  self->from_ns = MIN (time_ns, stream->last_ns + 1);
  self->is_seeking = time_ns > stream->first_ns;
}

static PelImage *
load (PelSampleStream *stream, PelDecoders *decoders, GCancellable *cancellable, GError **error)
{
  const TopicStream *self = (const TopicStream *) stream;
  const PelRosMessage *message = &self->head.message;
  const bool is_raw = self->type == PEL_ROS_IMAGE;
  PelImage *image = is_raw
                        ? pel_ros_image_to_grey (message, &decoders->depth, decoders->pool, error)
                        : pel_image_decoder_decode (decoders->files, message->data.data,
                                                    message->data.size, _ ("The image"), error);
  if (image == NULL)
    locate (stream, error);
  stream->is_uniform = is_raw ? message->step < 2 * (uint64_t) message->width_px
                              : !pel_bytes_has_prefix (message->data, "\x89PNG");
  return image;
}

static void
finalize (PelSampleStream *stream)
{
  rewind_stream ((TopicStream *) stream);
}

PelSampleStream *
pel_topic_stream_new (PelBag *bag, const PelBagTopic *topic, bool is_ours)
{
  static const PelSampleStreamClass class = { next, seek, load, locate, finalize };
  TopicStream *self = g_new0 (TopicStream, 1);
  self->stream = (PelSampleStream){ &class, g_strdup (topic->name), .count = topic->message_count };
  self->bag = bag;
  self->topic = topic;
  self->type = pel_topic_type (topic);
  self->is_ours = is_ours;
  const bool is_image = self->type == PEL_ROS_IMAGE || self->type == PEL_ROS_COMPRESSED_IMAGE;
  self->window_size = is_ours ? 1 : is_image ? IMAGE_WINDOW : MAX_WINDOW;
  return &self->stream;
}

static bool
find_first (TopicStream *self, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) first_cause = NULL;
  PelRead read = PEL_READ_SKIPPED;
  for (int i = 0; read == PEL_READ_SKIPPED && i < PEL_MAX_BAD_IN_A_ROW; i++)
    read = next (&self->stream, cancellable, first_cause == NULL ? &first_cause : NULL);
  if (read == PEL_READ_SAMPLE)
    return true;
  if (first_cause == NULL)
    return pel_format_fail (error, pel_bag_path (self->bag), 0,
                            _ ("The index counts messages on %s, but there are none. The file is "
                               "damaged."),
                            self->topic->name);
  g_propagate_error (error, g_steal_pointer (&first_cause));
  return false;
}

bool
pel_topic_stream_measure (PelSampleStream *stream, GCancellable *cancellable, GError **error)
{
  TopicStream *self = (TopicStream *) stream;
  if (!find_first (self, cancellable, error))
    return false;
  stream->first_ns = stream->last_ns = stream->head.time_ns;
  self->first_log_ns = self->last_log_ns = self->head.log_ns;
  PelRead read = back_up (self, pel_bag_end_ns (self->bag), INT64_MAX, cancellable, error);
  for (; read == PEL_READ_SAMPLE; read = advance_quietly (self, cancellable, error)) {
    stream->last_ns = MAX (stream->last_ns, stream->head.time_ns);
    self->last_log_ns = MAX (self->last_log_ns, self->head.log_ns);
  }
  rewind_stream (self);
  return read == PEL_READ_END;
}

const PelRosMessage *
pel_topic_stream_message (const PelSampleStream *stream)
{
  return &((const TopicStream *) stream)->head.message;
}
