/* What a sensor sent, saved to a file: a MAVLink telemetry log, or a plain capture of MAVLink,
 * MicroStrain MIP or NMEA. It is decoded by the drivers that serve live rigs. */
#pragma once

#include "devices/protocols/protocol.h"
#include "devices/recordings/sample-stream.h"

typedef struct {
  const PelProtocol *protocol;
  bool has_arrivals; /* a .tlog: each frame follows the Unix time at which it came */
} PelSensorLog;

/* By the file's first bytes. */
bool pel_sensor_log_detect (const char *path, PelSensorLog *log);
/* For people. */
const char *pel_sensor_log_format (const PelSensorLog *log);
/* Sets a stream for each kind of sample in the file. Stamps are the device's own, which in a .tlog
 * are moved to Unix time by *shift_ns. */
bool pel_sensor_log_read (const char *path, const PelSensorLog *log,
                          PelSampleStream *streams[PEL_SAMPLE_KIND_COUNT], int64_t *shift_ns,
                          PelSourceInfo *info, GCancellable *cancellable, GError **error);
