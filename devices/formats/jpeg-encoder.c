#include "devices/formats/jpeg-encoder.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>
#include <turbojpeg.h>

struct PelJpegEncoder {
  tjhandle jpeg;
  GByteArray *file;
};

PelJpegEncoder *
pel_jpeg_encoder_new (void)
{
  PelJpegEncoder *encoder = g_new (PelJpegEncoder, 1);
  *encoder = (PelJpegEncoder){ tjInitCompress (), g_byte_array_new () };
  return encoder;
}

void
pel_jpeg_encoder_free (PelJpegEncoder *encoder)
{
  g_clear_pointer (&encoder->jpeg, tjDestroy);
  g_byte_array_unref (encoder->file);
  g_free (encoder);
}

const uint8_t *
pel_jpeg_encoder_encode (PelJpegEncoder *encoder, const PelImage *image, int quality, size_t *size,
                         const char *name, GError **error)
{
  unsigned long length = tjBufSize (image->width_px, image->height_px, TJSAMP_GRAY);
  g_byte_array_set_size (encoder->file, (guint) length);
  uint8_t *data = encoder->file->data;
  if (tjCompress2 (encoder->jpeg, image->pixels, image->width_px, (int) image->stride,
                   image->height_px, TJPF_GRAY, &data, &length, TJSAMP_GRAY, quality,
                   TJFLAG_NOREALLOC)
      != 0) {
    pel_format_fail (error, name, 0, _ ("Cannot compress an image: %s."),
                     tjGetErrorStr2 (encoder->jpeg));
    return NULL;
  }
  *size = length;
  return data;
}
