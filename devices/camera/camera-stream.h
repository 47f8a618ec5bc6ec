/* One connection to a camera: a running pipeline that decodes its video. One thread at a time. */
#pragma once

#include "devices/camera/camera-faults.h"
#include "devices/protocols/protocol.h"

typedef struct PelCameraStream PelCameraStream;

typedef struct {
  GstSample *sample;    /* in a format of PEL_GREY_FRAME_CAPS; the caller owns it. NULL: none yet */
  PelDeviceStamp stamp; /* the sender's, for RTP; else zeroed */
  int64_t host_ns;      /* with a stamp the time of arrival, and without it the time of capture */
  int damaged;          /* frames that were found damaged since the last call */
} PelCameraFrame;

/* `socket` and `format` are for RTP. Errors here and below are PEL_CAMERA_ERRORs. */
PelCameraStream *pel_camera_stream_open (const PelCameraAddress *address, GSocket *socket,
                                         PelVideoFormat format, GError **error);
void pel_camera_stream_free (PelCameraStream *stream);

/* Waits for a frame. Returns false once the stream has failed or ended. */
bool pel_camera_stream_read (PelCameraStream *stream, int64_t timeout_ns, PelCameraFrame *frame,
                             GError **error);
/* When the latest RTP packet came, or 0. */
int64_t pel_camera_stream_latest_packet_ns (PelCameraStream *stream);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelCameraStream, pel_camera_stream_free)
