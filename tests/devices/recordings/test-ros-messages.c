#include "devices/recordings/ros-pixels.h"
#include "tests/devices/recordings/hex.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

/* These four came from Foxglove's serialiser. Their stamp is 1 s and 2 ns. */
#define STAMP_NS (PEL_NS_PER_S + 2)
#define IMU                                                                                        \
  "00010000010000000200000005000000696d7530 00*38 f03f000000000000f0bf 00*70 e03f 00*109 802340 "  \
  "00*72"
#define IMAGE                                                                                      \
  "0001000001000000020000000500000063616d30000000000200000002000000060000006d6f6e6f38000000020000" \
  "000400000001020304"
#define JPEG                                                                                       \
  "0001000001000000020000000500000063616d3000000000050000006a7065670000000004000000ffd8ffd9"
#define POSE                                                                                       \
  "00010000010000000200000006000000776f726c6400000000000000000000000000f03f0000000000000040000000" \
  "0000000840 00*30 f03f"

/* Decodes `encoded`, having compared it with the hex. */
static PelRosMessage
assert_golden (const GByteArray *encoded, PelRosType type, const char *hex)
{
  g_autoptr (GByteArray) golden = bytes_from_hex (hex);
  g_assert_cmpmem (encoded->data, encoded->len, golden->data, golden->len);
  PelRosMessage message;
  for (size_t size = 0; size < encoded->len; size++)
    g_assert_false (pel_ros_decode (
        PEL_ROS_CDR, type, (PelBytes){ .data = encoded->data, .size = size }, &message, NULL));
  g_assert_true (pel_ros_decode (PEL_ROS_CDR, type, bytes_of (encoded), &message, NULL));
  g_assert_cmpint (message.sample.time_ns, ==, STAMP_NS);
  return message;
}

static void
test_golden (void)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  PelSample sample = { PEL_SAMPLE_IMU, STAMP_NS, .imu = { { 0.5, 0, 0 }, { 0, 0, 9.75 } } };
  pel_ros_encode_sample (out, PEL_ROS_IMU, "imu0", &sample);
  PelRosMessage message = assert_golden (out, PEL_ROS_IMU, IMU);
  assert_vec3_near (message.sample.imu.gyro_radps, sample.imu.gyro_radps, 0);
  assert_vec3_near (message.sample.imu.accel_mps2, sample.imu.accel_mps2, 0);

  sample.T_world_from_body = (PelPose){ mat3_identity (), { 1, 2, 3 } };
  pel_ros_encode_sample (out, PEL_ROS_POSE_STAMPED, "world", &sample);
  message = assert_golden (out, PEL_ROS_POSE_STAMPED, POSE);
  assert_vec3_near (message.sample.T_world_from_body.t_m, sample.T_world_from_body.t_m, 0);

  g_autoptr (PelImage) image = pel_image_new (2, 2);
  for (int i = 0; i < 4; i++)
    image->pixels[i / 2 * image->stride + i % 2] = i + 1;
  sample.image = image;
  pel_ros_encode_sample (out, PEL_ROS_IMAGE, "cam0", &sample);
  message = assert_golden (out, PEL_ROS_IMAGE, IMAGE);
  g_assert_true (pel_bytes_equal (message.data, "\1\2\3\4"));
  g_assert_true (pel_bytes_equal (message.encoding, "mono8"));

  pel_ros_encode_jpeg (out, STAMP_NS, "cam0",
                       (PelBytes){ .data = (const uint8_t *) "\xff\xd8\xff\xd9", .size = 4 });
  message = assert_golden (out, PEL_ROS_COMPRESSED_IMAGE, JPEG);
  g_assert_true (pel_bytes_equal (message.data, "\xff\xd8\xff\xd9"));
}

static void
test_byte_order (void)
{
  g_autoptr (GByteArray) body = bytes_from_hex (
      "00000000 00000001 00000002 00000001 00 000000 3ff0 00*6 4000 00*6 4008 00*6 00*72");
  PelRosMessage message;
  g_assert_true (
      pel_ros_decode (PEL_ROS_CDR, PEL_ROS_MAGNETIC_FIELD, bytes_of (body), &message, NULL));
  g_assert_cmpint (message.sample.time_ns, ==, STAMP_NS);
  assert_vec3_near (message.sample.magnetic_field_tesla, ((Vec3){ 1, 2, 3 }), 0);

  GError *error = NULL;
  body->data[20] = 0x7f;
  g_assert_false (
      pel_ros_decode (PEL_ROS_CDR, PEL_ROS_MAGNETIC_FIELD, bytes_of (body), &message, &error));
  test_assert_error (&error, "impossible number");
  body->data[1] = 3;
  g_assert_false (
      pel_ros_decode (PEL_ROS_CDR, PEL_ROS_MAGNETIC_FIELD, bytes_of (body), &message, &error));
  test_assert_error (&error, "plain CDR");
}

static void
test_encodings (void)
{
  static const struct {
    const char *name;
    bool is_big_endian;
    int grey; /* of the last row's second pixel */
  } cases[] = {
    { "mono8", false, 20 }, { "rgb8", false, 48 },        { "bgr8", false, 52 },
    { "rgba8", false, 58 }, { "bgra8", false, 62 },       { "mono16", false, 40 },
    { "mono16", true, 30 }, { "yuv422", false, 40 },      { "yuv422_yuy2", false, 30 },
    { "16UC1", false, 40 }, { "bayer_rggb8", false, 10 }, { "bayer_gbrg16", true, 15 },
    { "32FC1", false, -1 },
  };
  uint8_t pixels[32][130] = { [31] = { 10, 20, 30, 40, 50, 60, 70, 80 } };
  g_autoptr (PelImagePool) pool = pel_image_pool_new ();
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    PelRosMessage message = {
      .data = { .data = (const uint8_t *) pixels, .size = sizeof pixels },
      .encoding = { .data = (const uint8_t *) cases[i].name, .size = strlen (cases[i].name) },
      .width_px = 32,
      .height_px = 32,
      .step = sizeof pixels[0],
      .is_big_endian = cases[i].is_big_endian,
    };
    GError *error = NULL;
    g_autoptr (PelImage) image =
        pel_ros_image_to_grey (&message, &(PelDepth){ .shift = 8 }, pool, &error);
    if (cases[i].grey < 0) {
      test_assert_error (&error, "encoding is “32FC1”");
      continue;
    }
    g_assert_cmpint (image->pixels[31 * image->stride + 1], ==, cases[i].grey);
    message.data.size--;
    g_assert_null (pel_ros_image_to_grey (&message, &(PelDepth){ .shift = 8 }, pool, &error));
    test_assert_error (&error, "fewer pixels");
  }
}

/* Any bytes, taken as any type, give an error or a message that lies within them. */
static void
test_mutated (void)
{
  static const char *const seeds[] = { IMU, IMAGE, JPEG, POSE };
  PelRandom random = { 2 };
  for (int i = 0; i < 4000; i++) {
    g_autoptr (GByteArray) body = bytes_from_hex (seeds[i % 4]);
    body->data[pel_random_below (&random, body->len)] = pel_random_below (&random, 256);
    const PelRosType type = pel_random_below (&random, PEL_ROS_CAMERA_INFO);
    g_autoptr (GError) error = NULL;
    PelRosMessage message;
    const bool ok = pel_ros_decode (PEL_ROS_CDR, type, bytes_of (body), &message, &error);
    g_assert_true (ok == (error == NULL));
    if (ok && message.data.size > 0)
      g_assert_true (message.data.data + message.data.size <= body->data + body->len);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ros/golden", test_golden);
  g_test_add_func ("/ros/byte-order", test_byte_order);
  g_test_add_func ("/ros/encodings", test_encodings);
  g_test_add_func ("/ros/mutated", test_mutated);
  return g_test_run ();
}
