#include "devices/formats/error.h"
#include "devices/recordings/ros-messages.h"

#include <glib/gi18n-lib.h>

/* No sensor gives more, and the estimator can square it. */
#define MAX_MAGNITUDE 1e30

typedef struct {
  PelBytes bytes;
  const uint8_t *origin; /* of alignment; NULL in ROS 1, which has none */
  bool is_big_endian;
  bool has_bad_number;
} Cdr; /* or ROS 1's form, which differs in little */

#define fail(error, ...)                                                                           \
  (g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, __VA_ARGS__), false)

static uint64_t
take_uint (Cdr *cdr, size_t width)
{
  if (cdr->origin != NULL)
    pel_bytes_take (&cdr->bytes,
                    (width - (size_t) (cdr->bytes.data - cdr->origin) % width) % width);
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

static void
take_header (Cdr *cdr, PelRosMessage *message)
{
  const bool is_ros_1 = cdr->origin == NULL;
  if (is_ros_1)
    take_uint (cdr, 4); /* its sequence number */
  const uint64_t field = take_uint (cdr, 4);
  const int64_t seconds = is_ros_1 ? (int64_t) field : (int32_t) field;
  message->sample.time_ns = seconds * PEL_NS_PER_S + (int64_t) take_uint (cdr, 4);
  message->frame_id = take_string (cdr);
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
  cdr->has_bad_number |= fabs (hypot (vec3_norm (axis), w) - 1) > 0.5;
  if (!cdr->has_bad_number)
    message->sample.T_world_from_body =
        (PelPose){ so3_from_quat ((Quat){ w, axis.x, axis.y, axis.z }), position_m };
}

/* Odometry and a transform begin alike. */
static void
take_child_pose (Cdr *cdr, PelRosMessage *message)
{
  message->child_frame_id = take_string (cdr);
  take_pose (cdr, message);
}

static void
take_camera (Cdr *cdr, PelRosMessage *message)
{
  message->height_px = take_uint (cdr, 4);
  message->width_px = take_uint (cdr, 4);
  message->encoding = take_string (cdr);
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
  [PEL_ROS_CAMERA_INFO] = { .take = take_camera, .has_header = true },
  [PEL_ROS_STRING] = { .take = take_text },
  [PEL_ROS_POSE_WITH_COVARIANCE] = { take_pose, true, PEL_SAMPLE_POSE },
  [PEL_ROS_ODOMETRY] = { take_child_pose, true, PEL_SAMPLE_POSE },
  [PEL_ROS_TRANSFORM_STAMPED] = { take_child_pose, true, PEL_SAMPLE_POSE },
};

static bool
begin (Cdr *cdr, PelRosWire wire, PelBytes body, GError **error)
{
  *cdr = (Cdr){ .bytes = body };
  if (wire == PEL_ROS_1)
    return true;
  const PelBytes prefix = pel_bytes_take (&cdr->bytes, 4);
  if (prefix.overrun || prefix.data[0] != 0 || prefix.data[1] > 1)
    return fail (error, _ ("The message is not in plain CDR."));
  cdr->origin = cdr->bytes.data;
  cdr->is_big_endian = prefix.data[1] == 0;
  return true;
}

static void
take_message (Cdr *cdr, PelRosType type, PelRosMessage *message)
{
  *message = (PelRosMessage){ .sample.kind = decoders[type].kind };
  if (decoders[type].has_header)
    take_header (cdr, message);
  if (decoders[type].take != NULL)
    decoders[type].take (cdr, message);
}

static bool
conclude (const Cdr *cdr, PelRosType type, GError **error)
{
  if (cdr->bytes.overrun)
    return fail (error, _ ("The message is too short for a %s."), pel_ros_type_name (type));
  return !cdr->has_bad_number || fail (error, _ ("The message holds an impossible number."));
}

bool
pel_ros_decode (PelRosWire wire, PelRosType type, PelBytes body, PelRosMessage *message,
                GError **error)
{
  g_return_val_if_fail (type < PEL_ROS_UNKNOWN, false);
  Cdr cdr;
  if (!begin (&cdr, wire, body, error))
    return false;
  take_message (&cdr, type, message);
  return conclude (&cdr, type, error);
}

static void
take_doubles (Cdr *cdr, double *values, int count)
{
  for (int i = 0; i < count; i++)
    values[i] = take_double (cdr);
}

bool
pel_ros_decode_camera (PelRosWire wire, PelBytes body, PelRosMessage *message, PelRosLens *lens,
                       GError **error)
{
  Cdr cdr;
  if (!begin (&cdr, wire, body, error))
    return false;
  take_message (&cdr, PEL_ROS_CAMERA_INFO, message);
  const uint64_t count = take_uint (&cdr, 4);
  if (count > PEL_ROS_MAX_COEFFICIENTS)
    return fail (error, _ ("The lens has %llu coefficients."), (unsigned long long) count);
  *lens = (PelRosLens){ .count = (int) count };
  take_doubles (&cdr, lens->coefficients, lens->count);
  take_doubles (&cdr, lens->K, 9);
  skip_doubles (&cdr, 9);
  take_doubles (&cdr, lens->P, 12);
  return conclude (&cdr, PEL_ROS_CAMERA_INFO, error);
}

void
pel_ros_decode_transforms (PelRosWire wire, PelBytes body, guint most, GArray *messages)
{
  Cdr cdr;
  if (!begin (&cdr, wire, body, NULL))
    return;
  for (uint64_t left = take_uint (&cdr, 4); left > 0 && !cdr.bytes.overrun && messages->len < most;
       left--) {
    PelRosMessage message;
    cdr.has_bad_number = false;
    take_message (&cdr, PEL_ROS_TRANSFORM_STAMPED, &message);
    if (conclude (&cdr, PEL_ROS_TRANSFORMS, NULL))
      g_array_append_val (messages, message);
  }
}
