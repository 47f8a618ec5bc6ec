#include "devices/recordings/mcap-stream.h"

#include "devices/formats/error.h"
#include "devices/formats/stamp.h"
#include "devices/recordings/recording-format.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/tally.h"

#include <glib/gi18n-lib.h>

/* The index knows log times, not stamps. A search starts this far back, and widens. */
#define FIRST_MARGIN_NS (PEL_NS_PER_S / 4)

void
pel_mcap_stream_clear (PelMcapStream *stream)
{
  g_clear_pointer (&stream->cursor, pel_mcap_cursor_free);
  stream->has_head = stream->has_previous = stream->is_seeking = false;
}

static void
restart (PelMcapStream *stream, uint64_t log_ns)
{
  pel_mcap_stream_clear (stream);
  stream->cursor = pel_mcap_cursor_new (stream->reader, stream->channel, log_ns);
}

void
pel_mcap_stream_locate_error (const PelMcapStream *stream, GError **error)
{
  char stamp[PEL_STAMP_TEXT_SIZE];
  g_autofree char *name = g_filename_display_name (pel_mcap_reader_path (stream->reader));
  g_prefix_error (error, _ ("%s, topic %s, at %s s: "), name, stream->channel->topic,
                  pel_stamp_format (stamp, (int64_t) MIN (stream->head_log_ns, INT64_MAX)));
}

/* What is wrong with the head, or NULL. What a session once consumed is judged less strictly. */
static const char *
find_fault (const PelMcapStream *stream)
{
  const PelSample *sample = &stream->head.sample;
  if (sample->time_ns > PEL_MAX_RECORDED_NS || sample->time_ns < -PEL_MAX_RECORDED_NS)
    return _ ("The stamp is out of range.");
  if (stream->has_previous && sample->time_ns < stream->previous_ns + !stream->is_ours)
    return _ ("The stamp is not later than the one before it.");
  if (!stream->is_ours && stream->type == PEL_ROS_IMU
      && (vec3_norm (sample->imu.gyro_radps) > PEL_MAX_GYRO_RADPS
          || vec3_norm (sample->imu.accel_mps2) > PEL_MAX_ACCEL_MPS2))
    return _ ("The reading is beyond any IMU. Check the units.");
  return NULL;
}

static bool
decode (PelMcapStream *stream, const PelMcapMessage *message, GError **error)
{
  if (!pel_ros_decode (stream->type, message->body, &stream->head, error))
    return false;
  int64_t *time_ns = &stream->head.sample.time_ns;
  if (stream->is_ours)
    *time_ns = (int64_t) message->publish_ns;
  else if (*time_ns == 0) /* Some drivers leave the header empty. */
    *time_ns = (int64_t) message->log_ns;

  const char *fault = find_fault (stream);
  if (fault != NULL) {
    g_set_error_literal (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, fault);
    return false;
  }
  stream->has_previous = true;
  stream->previous_ns = *time_ns;
  return true;
}

static PelRead
advance (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  PelMcapMessage message;
  const PelRead read = pel_mcap_cursor_next (stream->cursor, &message, cancellable, error);
  stream->has_head = false;
  if (read != PEL_READ_SAMPLE)
    return read;
  stream->head_log_ns = message.log_ns;
  stream->has_head = decode (stream, &message, error);
  if (stream->has_head)
    return PEL_READ_SAMPLE;
  pel_mcap_stream_locate_error (stream, error);
  return PEL_READ_SKIPPED;
}

/* Passes over bad messages. */
static PelRead
advance_quietly (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  for (;;) {
    g_autoptr (GError) cause = NULL;
    const PelRead read = advance (stream, cancellable, &cause);
    if (read == PEL_READ_FAILED)
      g_propagate_error (error, g_steal_pointer (&cause));
    if (read != PEL_READ_SKIPPED)
      return read;
  }
}

/* Goes back from log time `guess_ns` until the head's stamp is before `time_ns`, or the head is the
 * first message. */
static PelRead
back_up (PelMcapStream *stream, uint64_t guess_ns, int64_t time_ns, GCancellable *cancellable,
         GError **error)
{
  for (uint64_t margin_ns = FIRST_MARGIN_NS;; margin_ns = 2 * MIN (margin_ns, UINT64_MAX / 2) + 1) {
    const uint64_t from_ns = guess_ns - MIN (guess_ns, margin_ns);
    restart (stream, from_ns);
    const PelRead read = advance_quietly (stream, cancellable, error);
    if (read == PEL_READ_FAILED || from_ns <= stream->first_log_ns
        || (read == PEL_READ_SAMPLE && stream->head.sample.time_ns < time_ns))
      return read;
  }
}

static PelRead
find_start (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  const uint64_t guess_ns = stream->first_log_ns + (uint64_t) (stream->from_ns - stream->first_ns);
  PelRead read = back_up (stream, guess_ns, stream->from_ns, cancellable, error);
  while (read == PEL_READ_SAMPLE && stream->head.sample.time_ns < stream->from_ns)
    read = advance_quietly (stream, cancellable, error);
  return read;
}

PelRead
pel_mcap_stream_peek (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  if (stream->channel == NULL)
    return PEL_READ_END;
  if (stream->has_head)
    return PEL_READ_SAMPLE;
  if (stream->is_seeking)
    return find_start (stream, cancellable, error);
  if (stream->cursor == NULL)
    restart (stream, 0);
  return advance (stream, cancellable, error);
}

static bool
find_first (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) first_cause = NULL;
  PelRead read = PEL_READ_SKIPPED;
  for (int i = 0; read == PEL_READ_SKIPPED && i < PEL_MAX_BAD_IN_A_ROW; i++)
    read = pel_mcap_stream_peek (stream, cancellable, first_cause == NULL ? &first_cause : NULL);
  if (read == PEL_READ_SAMPLE)
    return true;
  if (first_cause == NULL)
    return pel_format_fail (error, pel_mcap_reader_path (stream->reader), 0,
                            _ ("The index counts messages on %s, but there are none. The file is "
                               "damaged."),
                            stream->channel->topic);
  g_propagate_error (error, g_steal_pointer (&first_cause));
  return false;
}

bool
pel_mcap_stream_measure (PelMcapStream *stream, GCancellable *cancellable, GError **error)
{
  if (!find_first (stream, cancellable, error))
    return false;
  stream->first_ns = stream->last_ns = stream->head.sample.time_ns;
  stream->first_log_ns = stream->head_log_ns;
  PelRead read =
      back_up (stream, pel_mcap_reader_end_ns (stream->reader), INT64_MAX, cancellable, error);
  for (; read == PEL_READ_SAMPLE; read = advance_quietly (stream, cancellable, error))
    stream->last_ns = MAX (stream->last_ns, stream->head.sample.time_ns);
  pel_mcap_stream_clear (stream);
  return read == PEL_READ_END;
}

void
pel_mcap_stream_seek (PelMcapStream *stream, int64_t time_ns)
{
  pel_mcap_stream_clear (stream);
  stream->from_ns = MIN (time_ns, stream->last_ns + 1);
  stream->is_seeking = time_ns > stream->first_ns;
}
