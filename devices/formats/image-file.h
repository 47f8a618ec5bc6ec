/* Decodes PNG and JPEG, known by their content, to 8-bit grey. 8-bit colour gives chroma too. */
#pragma once

#include "estimator/image.h"

#include <stdbool.h>

#define PEL_MIN_IMAGE_SIDE 32
#define PEL_MAX_IMAGE_SIDE 8192
#define PEL_MAX_IMAGE_FILE_BYTES (256 << 20)

/* Keeps its buffers from one image to the next. One thread at a time. */
typedef struct PelImageDecoder PelImageDecoder;

PelImageDecoder *pel_image_decoder_new (void);
void pel_image_decoder_free (PelImageDecoder *decoder);

/* `name` is for messages. */
PelImage *pel_image_decoder_decode (PelImageDecoder *decoder, const uint8_t *data, size_t size,
                                    const char *name, GError **error);
PelImage *pel_image_decoder_load (PelImageDecoder *decoder, const char *path, GError **error);

/* Cameras often put 10, 12 or 14 bits in a 16-bit file. From now on, scales such files by the
 * least of these depths that holds every pixel decoded so far. */
void pel_image_decoder_fit_depth (PelImageDecoder *decoder);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelImageDecoder, pel_image_decoder_free)
