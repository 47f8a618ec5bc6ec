/* Decodes the input as a PNG or JPEG file, and as a ROS image message. */
#include "devices/formats/image-file.h"
#include "devices/recordings/ros-pixels.h"
#include "tests/fuzz/fuzz.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  g_autoptr (GError) error = NULL;
  g_autoptr (PelImage) image = pel_image_decoder_decode (decoder, data, size, "input", &error);
  g_assert ((image == NULL) == (error != NULL));

  PelRosMessage message;
  if (!pel_ros_decode (PEL_ROS_1, PEL_ROS_IMAGE, (PelBytes){ .data = data, .size = size }, &message,
                       NULL))
    return 0;
  g_clear_error (&error);
  g_autoptr (PelImagePool) pool = pel_image_pool_new ();
  g_autoptr (PelImage) raw =
      pel_ros_image_to_grey (&message, &(PelDepth){ .shift = 8 }, pool, &error);
  g_assert ((raw == NULL) == (error != NULL));
  return 0;
}
