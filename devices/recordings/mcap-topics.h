/* Decides which topics of an MCAP file are its sensors, and reads what else ours hold. */
#pragma once

#include "devices/recordings/mcap-stream.h"

/* Sets up the zeroed streams, one for each kind of sample. From our own recordings it also takes
 * the rig, the calibration, the events, the shed frames and the truth. */
bool pel_mcap_read_topics (const PelMcapReader *reader,
                           PelMcapStream streams[PEL_SAMPLE_KIND_COUNT], PelSourceInfo *info,
                           GCancellable *cancellable, GError **error);
