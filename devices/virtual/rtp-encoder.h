/* Grey images in, RTP packets out. One thread at a time. */
#pragma once

#include "devices/camera/camera-mode.h"
#include "estimator/image.h"

/* RTP's JPEG states sizes in blocks of 8 pixels, in one byte. */
#define PEL_RTP_BLOCK_PX 8
#define PEL_RTP_MAX_JPEG_SIDE_PX 2040

typedef struct PelRtpEncoder PelRtpEncoder;

/* The format is mjpeg or h264, and the sides are multiples of PEL_RTP_BLOCK_PX. */
PelRtpEncoder *pel_rtp_encoder_new (const PelCameraMode *mode, GError **error);
void pel_rtp_encoder_free (PelRtpEncoder *encoder);

/* The packets, as GBytes, of the image's top left corner. Times increase from zero. */
GPtrArray *pel_rtp_encoder_encode (PelRtpEncoder *encoder, const PelImage *image, int64_t time_ns,
                                   GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRtpEncoder, pel_rtp_encoder_free)
