/* One topic of a bag, as decoded messages with rising stamps. */
#pragma once

#include "devices/recordings/bag.h"
#include "devices/recordings/sample-stream.h"

/* PEL_ROS_UNKNOWN too for a topic that is empty, or in an encoding that we do not read. */
PelRosType pel_topic_type (const PelBagTopic *topic);
PelRosWire pel_topic_wire (const PelBagTopic *topic);
/* The message's body, decompressed if it was compressed on its own. The error names no file. */
GBytes *pel_topic_unpack (const PelBagTopic *topic, const PelBagMessage *message, GError **error);

/* The topic's type must be known, and the bag must outlive the stream. Our own recordings keep the
 * order of their log times; others' messages are put in the order of their stamps. */
PelSampleStream *pel_topic_stream_new (PelBag *bag, const PelBagTopic *topic, bool is_ours);
/* Finds the first and last stamps, which seeking needs, and rewinds. Fails if the stream has no
 * good message. */
bool pel_topic_stream_measure (PelSampleStream *stream, GCancellable *cancellable, GError **error);
/* All of the head, until the stream next moves. */
const PelRosMessage *pel_topic_stream_message (const PelSampleStream *stream);
