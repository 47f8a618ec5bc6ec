/* An MCAP file as a source: one of our recordings, or a ROS 2 bag with one camera and one IMU. */
#pragma once

#include "devices/source.h"

/* Whether the location is an MCAP file, by its content, or a rosbag2 folder that has one. */
bool pel_mcap_source_matches (const char *location);
PelSource *pel_mcap_source_open (const char *location, GCancellable *cancellable, GError **error);
