#include "app/session/pictures.h"

#include "app/session/log.h"
#include "devices/formats/image-file.h"
#include "devices/formats/jpeg-encoder.h"

#define JPEG_QUALITY 70
#define MAX_JPEG_BYTES (16 << 20)
/* Reading on to a frame this near is cheaper than a seek. */
#define NEAR_NS (PEL_NS_PER_S / 8)

struct PelPictures {
  char *location; /* until it has been tried */
  GCancellable *cancellable;
  PelSource *source;
  int64_t read_ns; /* the last image read; INT64_MAX when a seek is needed */

  PelLog *kept;
  PelJpegEncoder *encoder;
  PelImageDecoder *decoder;
};

PelPictures *
pel_pictures_new_for_location (const char *location, GCancellable *cancellable)
{
  PelPictures *pictures = g_new (PelPictures, 1);
  *pictures = (PelPictures){ .location = g_strdup (location),
                             .cancellable = cancellable,
                             .read_ns = INT64_MAX };
  return pictures;
}

PelPictures *
pel_pictures_new_kept (size_t max_bytes)
{
  PelPictures *pictures = g_new (PelPictures, 1);
  *pictures = (PelPictures){ .kept = pel_log_new (max_bytes),
                             .encoder = pel_jpeg_encoder_new (),
                             .decoder = pel_image_decoder_new () };
  return pictures;
}

void
pel_pictures_free (PelPictures *pictures)
{
  g_free (pictures->location);
  g_clear_pointer (&pictures->source, pel_source_free);
  g_clear_pointer (&pictures->kept, pel_log_unref);
  g_clear_pointer (&pictures->encoder, pel_jpeg_encoder_free);
  g_clear_pointer (&pictures->decoder, pel_image_decoder_free);
  g_free (pictures);
}

void
pel_pictures_keep (PelPictures *pictures, int64_t frame_ns, const PelImage *image)
{
  size_t size;
  const uint8_t *file =
      pel_jpeg_encoder_encode (pictures->encoder, image, JPEG_QUALITY, &size, "", NULL);
  if (file == NULL || size > MAX_JPEG_BYTES)
    return;
  pel_log_append (pictures->kept, frame_ns, g_memdup2 (file, size), size);
  pel_log_trim (pictures->kept, INT64_MAX);
}

static PelImage *
decode_kept (PelPictures *pictures, int64_t frame_ns)
{
  g_autofree uint8_t *file = g_malloc (MAX_JPEG_BYTES);
  const size_t size =
      pel_log_read (pictures->kept, pel_log_find (pictures->kept, frame_ns), file, MAX_JPEG_BYTES);
  return size > 0 ? pel_image_decoder_decode (pictures->decoder, file, size, "", NULL) : NULL;
}

static PelImage *
read_again (PelPictures *pictures, int64_t frame_ns)
{
  const bool is_near = pictures->read_ns < frame_ns && frame_ns - pictures->read_ns <= NEAR_NS;
  pictures->read_ns = INT64_MAX;
  if (!is_near && !pel_source_seek (pictures->source, frame_ns, NULL))
    return NULL;
  for (;;) {
    g_auto (PelSample) sample = { 0 };
    const PelRead read = pel_source_read (pictures->source, &sample, pictures->cancellable, NULL);
    if (read == PEL_READ_END || read == PEL_READ_FAILED)
      return NULL;
    if (read == PEL_READ_SAMPLE && sample.kind == PEL_SAMPLE_IMAGE && sample.time_ns >= frame_ns) {
      pictures->read_ns = sample.time_ns;
      return sample.time_ns == frame_ns ? pel_image_ref (sample.image) : NULL;
    }
  }
}

PelImage *
pel_pictures_get (PelPictures *pictures, int64_t frame_ns)
{
  if (pictures->kept != NULL)
    return decode_kept (pictures, frame_ns);
  g_autofree char *location = g_steal_pointer (&pictures->location);
  if (location != NULL)
    pictures->source = pel_source_open_recording (location, pictures->cancellable, NULL);
  return pictures->source != NULL ? read_again (pictures, frame_ns) : NULL;
}
