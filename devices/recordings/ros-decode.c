#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/recordings/ros-messages.h"

#include "estimator/chroma.h"

#include <glib/gi18n-lib.h>

/* No sensor gives more, and the estimator can square it. */
#define MAX_MAGNITUDE 1e30

typedef struct {
  PelBytes bytes;
  const uint8_t *origin; /* of alignment */
  bool is_big_endian;
  bool has_bad_number;
} Cdr;

#define fail(error, ...)                                                                           \
  (g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, __VA_ARGS__), false)

static uint64_t
take_uint (Cdr *cdr, size_t width)
{
  pel_bytes_take (&cdr->bytes, (width - (size_t) (cdr->bytes.data - cdr->origin) % width) % width);
  const uint64_t value = pel_bytes_uint (&cdr->bytes, width);
  return cdr->is_big_endian ? GUINT64_SWAP_LE_BE (value) >> (64 - 8 * width) : value;
}

static void
skip_doubles (Cdr *cdr, int count)
{
  for (int i = 0; i < count; i++)
    take_uint (cdr, 8);
}

static double
take_double (Cdr *cdr)
{
  const uint64_t bits = take_uint (cdr, 8);
  double value;
  memcpy (&value, &bits, sizeof value);
  cdr->has_bad_number |= !(fabs (value) < MAX_MAGNITUDE);
  return value;
}

static Vec3
take_vector (Cdr *cdr)
{
  const double x = take_double (cdr);
  const double y = take_double (cdr);
  return (Vec3){ x, y, take_double (cdr) };
}

static PelBytes
take_array (Cdr *cdr)
{
  return pel_bytes_take (&cdr->bytes, take_uint (cdr, 4));
}

static PelBytes
take_string (Cdr *cdr)
{
  PelBytes text = take_array (cdr);
  text.size -= text.size > 0 && text.data[text.size - 1] == '\0';
  return text;
}

static int64_t
take_header (Cdr *cdr)
{
  const int64_t seconds = (int32_t) take_uint (cdr, 4);
  const int64_t time_ns = seconds * PEL_NS_PER_S + (int64_t) take_uint (cdr, 4);
  take_string (cdr);
  return time_ns;
}

static void
take_imu (Cdr *cdr, PelRosMessage *message)
{
  skip_doubles (cdr, 4 + 9);
  message->sample.imu.gyro_radps = take_vector (cdr);
  skip_doubles (cdr, 9);
  message->sample.imu.accel_mps2 = take_vector (cdr);
  skip_doubles (cdr, 9);
}

static void
take_image (Cdr *cdr, PelRosMessage *message)
{
  message->height_px = take_uint (cdr, 4);
  message->width_px = take_uint (cdr, 4);
  message->encoding = take_string (cdr);
  message->is_big_endian = take_uint (cdr, 1) != 0;
  message->step = take_uint (cdr, 4);
  message->data = take_array (cdr);
}

static void
take_compressed_image (Cdr *cdr, PelRosMessage *message)
{
  message->encoding = take_string (cdr);
  message->data = take_array (cdr);
}

static void
take_magnetic_field (Cdr *cdr, PelRosMessage *message)
{
  message->sample.magnetic_field_tesla = take_vector (cdr);
  skip_doubles (cdr, 9);
}

static void
take_fix (Cdr *cdr, PelRosMessage *message)
{
  take_uint (cdr, 1);
  take_uint (cdr, 2);
  const Vec3 place = take_vector (cdr);
  const double horizontal_m2 = take_double (cdr);
  skip_doubles (cdr, 7);
  const double vertical_m2 = take_double (cdr);
  take_uint (cdr, 1);
  message->sample.gps = (PelGpsFix){ place.x, place.y, place.z, sqrt (fmax (horizontal_m2, 0)),
                                     sqrt (fmax (vertical_m2, 0)) };
}

static void
take_pose (Cdr *cdr, PelRosMessage *message)
{
  const Vec3 position_m = take_vector (cdr);
  const Vec3 axis = take_vector (cdr);
  const double w = take_double (cdr);
  cdr->has_bad_number |= hypot (vec3_norm (axis), w) < 0.5;
  if (!cdr->has_bad_number)
    message->sample.T_world_from_body =
        (PelPose){ so3_from_quat ((Quat){ w, axis.x, axis.y, axis.z }), position_m };
}

static void
take_pose_matrix (Cdr *cdr, PelRosMessage *message)
{
  const uint64_t dimensions = take_uint (cdr, 4);
  take_uint (cdr, 4);
  cdr->has_bad_number |= take_uint (cdr, 4) != 12 || dimensions != 0;
  PelPose *pose = &message->sample.T_world_from_body;
  for (int row = 0; row < 3; row++)
    vec3_store (pose->R.m[row], take_vector (cdr));
  pose->t_m = take_vector (cdr);
}

static void
take_text (Cdr *cdr, PelRosMessage *message)
{
  message->data = take_string (cdr);
}

static const struct {
  void (*take) (Cdr *cdr, PelRosMessage *message);
  bool has_header;
  PelSampleKind kind;
} decoders[PEL_ROS_UNKNOWN] = {
  [PEL_ROS_IMU] = { take_imu, true, PEL_SAMPLE_IMU },
  [PEL_ROS_IMAGE] = { take_image, true, PEL_SAMPLE_IMAGE },
  [PEL_ROS_COMPRESSED_IMAGE] = { take_compressed_image, true, PEL_SAMPLE_IMAGE },
  [PEL_ROS_MAGNETIC_FIELD] = { take_magnetic_field, true, PEL_SAMPLE_MAGNETOMETER },
  [PEL_ROS_NAV_SAT_FIX] = { take_fix, true, PEL_SAMPLE_GPS },
  [PEL_ROS_POSE_STAMPED] = { take_pose, true, PEL_SAMPLE_POSE },
  [PEL_ROS_POSE_MATRIX] = { take_pose_matrix, false, PEL_SAMPLE_POSE },
  [PEL_ROS_STRING] = { .take = take_text },
};

bool
pel_ros_decode (PelRosType type, PelBytes body, PelRosMessage *message, GError **error)
{
  g_return_val_if_fail (type < PEL_ROS_UNKNOWN && decoders[type].take != NULL, false);
  *message = (PelRosMessage){ .sample.kind = decoders[type].kind };
  const PelBytes prefix = pel_bytes_take (&body, 4);
  if (prefix.overrun || prefix.data[0] != 0 || prefix.data[1] > 1)
    return fail (error, _ ("The message is not in plain CDR."));
  Cdr cdr = { .bytes = body, .origin = body.data, .is_big_endian = prefix.data[1] == 0 };
  if (decoders[type].has_header)
    message->sample.time_ns = take_header (&cdr);
  decoders[type].take (&cdr, message);
  if (cdr.bytes.overrun)
    return fail (error, _ ("The message is too short for a %s."), pel_ros_type_name (type));
  return !cdr.has_bad_number || fail (error, _ ("The message holds an impossible number."));
}

/* Pixels */

/* A grey pixel has the same byte in each role. */
typedef struct {
  const char *name;
  int size, red, green, blue;
} Encoding;

static const Encoding *
find_encoding (const PelRosMessage *message)
{
  static const Encoding encodings[] = {
    { "mono8", 1, 0, 0, 0 }, { "8UC1", 1, 0, 0, 0 },        { "rgb8", 3, 0, 1, 2 },
    { "bgr8", 3, 2, 1, 0 },  { "8UC3", 3, 2, 1, 0 },        { "rgba8", 4, 0, 1, 2 },
    { "bgra8", 4, 2, 1, 0 }, { "yuv422", 2, 1, 1, 1 },      { "uyvy", 2, 1, 1, 1 },
    { "yuyv", 2, 0, 0, 0 },  { "yuv422_yuy2", 2, 0, 0, 0 },
  };
  static const Encoding mono16[] = { { "mono16", 2, 1, 1, 1 }, { "mono16", 2, 0, 0, 0 } };
  for (size_t i = 0; i < G_N_ELEMENTS (encodings); i++)
    if (pel_bytes_equal (message->encoding, encodings[i].name))
      return &encodings[i];
  return pel_bytes_equal (message->encoding, mono16->name) ? &mono16[message->is_big_endian] : NULL;
}

static bool
check_pixels (const PelRosMessage *message, const Encoding *encoding, GError **error)
{
  if (encoding == NULL) {
    g_autofree char *name = pel_bytes_to_text (message->encoding);
    return fail (error,
                 _ ("The image's encoding is “%.32s”. Record mono8, mono16, rgb8, bgr8, rgba8, "
                    "bgra8 or yuv422."),
                 name);
  }
  if (MIN (message->width_px, message->height_px) < PEL_MIN_IMAGE_SIDE
      || MAX (message->width_px, message->height_px) > PEL_MAX_IMAGE_SIDE)
    return fail (error, _ ("The image is %u×%u, but each side must be %d to %d pixels."),
                 message->width_px, message->height_px, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE);
  return (message->step >= message->width_px * encoding->size
          && message->data.size >= (uint64_t) message->step * message->height_px)
         || fail (error, _ ("The image has fewer pixels than its size needs."));
}

PelImage *
pel_ros_image_to_grey (const PelRosMessage *message, PelImagePool *pool, GError **error)
{
  const Encoding *found = find_encoding (message);
  if (!check_pixels (message, found, error))
    return NULL;
  const Encoding encoding = *found;
  const int width_px = (int) message->width_px;
  PelImage *image = pel_image_pool_take (pool, width_px, (int) message->height_px);
  for (int y = 0; y < image->height_px; y++) {
    const uint8_t *in = message->data.data + (size_t) y * message->step;
    uint8_t *out = image->pixels + y * image->stride;
    if (encoding.size == 1) {
      memcpy (out, in, width_px);
      continue;
    }
    for (int x = 0; x < width_px; x++, in += encoding.size) /* BT.601 luma */
      out[x] =
          (77 * in[encoding.red] + 150 * in[encoding.green] + 29 * in[encoding.blue] + 128) >> 8;
  }
  if (encoding.size >= 3)
    pel_chroma_from_rgb (
        image, (PelChannel){ message->data.data, .step = encoding.size, .stride = message->step },
        (const int[]){ encoding.red, encoding.green, encoding.blue });
  return image;
}
