/* Remembers the RTP stamp and the arrival of recent frames, which decoding would lose. */
#pragma once

#include "devices/protocols/protocol.h"

#include <gst/gst.h>

typedef struct PelRtpLog PelRtpLog;

PelRtpLog *pel_rtp_log_new (void);
/* The pipeline must have stopped. */
void pel_rtp_log_free (PelRtpLog *log);

/* Notes the video packets that go into this depayloader, and sets their PTS. */
void pel_rtp_log_watch (PelRtpLog *log, GstElement *depayloader);
/* For the frame decoded with this time: the sender's stamp, and when its first packet came. */
bool pel_rtp_log_find (PelRtpLog *log, GstClockTime pts, PelDeviceStamp *stamp,
                       int64_t *arrival_ns);
/* When the latest packet came, or 0. */
int64_t pel_rtp_log_latest_ns (PelRtpLog *log);
