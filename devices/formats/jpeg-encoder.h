/* Compresses grey images. It keeps its buffer from one to the next. One thread at a time. */
#pragma once

#include "estimator/image.h"

typedef struct PelJpegEncoder PelJpegEncoder;

PelJpegEncoder *pel_jpeg_encoder_new (void);
void pel_jpeg_encoder_free (PelJpegEncoder *encoder);
/* The file is valid until the next call. `name` is for messages. */
const uint8_t *pel_jpeg_encoder_encode (PelJpegEncoder *encoder, const PelImage *image, int quality,
                                        size_t *size, const char *name, GError **error);
