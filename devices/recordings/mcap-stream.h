/* One topic of an MCAP file, as decoded messages with rising stamps. */
#pragma once

#include "devices/recordings/mcap-reader.h"
#include "devices/recordings/ros-messages.h"

/* Starts zeroed but for the first four fields. */
typedef struct {
  const PelMcapReader *reader;
  const PelMcapChannel *channel; /* NULL for a stream that is absent, and so empty */
  PelRosType type;
  bool is_ours;

  /* Valid while has_head. Clear that to move on. */
  bool has_head;
  PelRosMessage head;
  uint64_t head_log_ns;

  /* Set by pel_mcap_stream_measure. */
  int64_t first_ns, last_ns;
  uint64_t first_log_ns;

  PelMcapCursor *cursor;
  bool is_seeking, has_previous;
  int64_t from_ns, previous_ns;
} PelMcapStream;

void pel_mcap_stream_clear (PelMcapStream *stream);
/* Brings up the next message as `head`, unless one is there. */
PelRead pel_mcap_stream_peek (PelMcapStream *stream, GCancellable *cancellable, GError **error);
/* Finds the first and last stamps, and rewinds. Fails if the stream has no good message. */
bool pel_mcap_stream_measure (PelMcapStream *stream, GCancellable *cancellable, GError **error);
/* For a measured stream. The next peek does the work. */
void pel_mcap_stream_seek (PelMcapStream *stream, int64_t time_ns);
/* Puts the file, the topic and the head's time before the error's message. */
void pel_mcap_stream_locate_error (const PelMcapStream *stream, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelMcapStream, pel_mcap_stream_clear)
