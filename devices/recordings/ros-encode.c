/* Little-endian CDR: each number is aligned to its size, counted from after a four-byte prefix. */
#include "devices/recordings/ros-messages.h"

#define PREFIX_SIZE 4
#define SERVICE_GPS 1
#define COVARIANCE_DIAGONAL 2

static void
begin (GByteArray *out)
{
  g_byte_array_set_size (out, 0);
  pel_put_bytes (out, "\0\1\0\0", PREFIX_SIZE);
}

static void
put_uint (GByteArray *out, uint64_t value, size_t width)
{
  pel_put_uint (out, 0, (width - (out->len - PREFIX_SIZE) % width) % width);
  pel_put_uint (out, value, width);
}

static void
put_doubles (GByteArray *out, const double *values, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    uint64_t bits;
    memcpy (&bits, &values[i], sizeof bits);
    put_uint (out, bits, 8);
  }
}

static void
put_vector (GByteArray *out, Vec3 vector)
{
  put_doubles (out, (const double[]){ vector.x, vector.y, vector.z }, 3);
}

static void
put_diagonal (GByteArray *out, double x, double y, double z)
{
  put_doubles (out, (const double[]){ x, 0, 0, 0, y, 0, 0, 0, z }, 9);
}

static void
put_string (GByteArray *out, const char *text)
{
  const size_t size = strlen (text) + 1;
  put_uint (out, size, 4);
  pel_put_bytes (out, text, size);
}

static void
put_header (GByteArray *out, int64_t time_ns, const char *frame_id)
{
  const int64_t rest_ns = time_ns % PEL_NS_PER_S;
  put_uint (out, (uint64_t) (time_ns / PEL_NS_PER_S - (rest_ns < 0)), 4);
  put_uint (out, (uint64_t) (rest_ns < 0 ? rest_ns + PEL_NS_PER_S : rest_ns), 4);
  put_string (out, frame_id);
}

static void
put_imu (GByteArray *out, const PelImu *imu)
{
  put_doubles (out, (const double[]){ 0, 0, 0, 1 }, 4);
  put_diagonal (out, -1, 0, 0); /* There is no orientation. */
  put_vector (out, imu->gyro_radps);
  put_diagonal (out, 0, 0, 0);
  put_vector (out, imu->accel_mps2);
  put_diagonal (out, 0, 0, 0);
}

static void
put_image (GByteArray *out, const PelImage *image)
{
  put_uint (out, image->height_px, 4);
  put_uint (out, image->width_px, 4);
  put_string (out, "mono8");
  put_uint (out, 0, 1);
  put_uint (out, image->width_px, 4);
  put_uint (out, (uint64_t) image->width_px * image->height_px, 4);
  for (int y = 0; y < image->height_px; y++)
    pel_put_bytes (out, image->pixels + y * image->stride, image->width_px);
}

/* The root of a rounded square is exact, so the sigmas come back as they were. */
static void
put_fix (GByteArray *out, const PelGpsFix *fix)
{
  put_uint (out, 0, 1); /* a plain fix */
  put_uint (out, SERVICE_GPS, 2);
  put_vector (out, (Vec3){ fix->latitude_deg, fix->longitude_deg, fix->altitude_m });
  const double horizontal_m2 = fix->horizontal_sigma_m * fix->horizontal_sigma_m;
  put_diagonal (out, horizontal_m2, horizontal_m2, fix->vertical_sigma_m * fix->vertical_sigma_m);
  put_uint (out, fix->horizontal_sigma_m > 0 ? COVARIANCE_DIAGONAL : 0, 1);
}

static void
put_pose (GByteArray *out, const PelPose *pose)
{
  const Quat q = so3_to_quat (pose->R);
  put_vector (out, pose->t_m);
  put_doubles (out, (const double[]){ q.x, q.y, q.z, q.w }, 4);
}

static void
put_pose_matrix (GByteArray *out, const PelPose *pose)
{
  put_uint (out, 0, 4); /* no dimensions */
  put_uint (out, 0, 4); /* no offset */
  put_uint (out, 12, 4);
  for (int row = 0; row < 3; row++)
    put_doubles (out, pose->R.m[row], 3);
  put_vector (out, pose->t_m);
}

void
pel_ros_encode_sample (GByteArray *out, PelRosType type, const char *frame_id,
                       const PelSample *sample)
{
  begin (out);
  if (type != PEL_ROS_POSE_MATRIX)
    put_header (out, sample->time_ns, frame_id);
  switch (type) {
  case PEL_ROS_IMU:
    put_imu (out, &sample->imu);
    break;
  case PEL_ROS_IMAGE:
    put_image (out, sample->image);
    break;
  case PEL_ROS_MAGNETIC_FIELD:
    put_vector (out, sample->magnetic_field_tesla);
    put_diagonal (out, 0, 0, 0);
    break;
  case PEL_ROS_NAV_SAT_FIX:
    put_fix (out, &sample->gps);
    break;
  case PEL_ROS_POSE_STAMPED:
    put_pose (out, &sample->T_world_from_body);
    break;
  case PEL_ROS_POSE_MATRIX:
    put_pose_matrix (out, &sample->T_world_from_body);
    break;
  default:
    g_return_if_reached ();
  }
}

void
pel_ros_encode_jpeg (GByteArray *out, int64_t time_ns, const char *frame_id, PelBytes jpeg)
{
  begin (out);
  put_header (out, time_ns, frame_id);
  put_string (out, "jpeg");
  put_uint (out, jpeg.size, 4);
  pel_put_bytes (out, jpeg.data, jpeg.size);
}

void
pel_ros_encode_camera (GByteArray *out, int64_t time_ns, const char *frame_id,
                       const PelCamera *camera)
{
  begin (out);
  put_header (out, time_ns, frame_id);
  put_uint (out, camera->height_px, 4);
  put_uint (out, camera->width_px, 4);
  const bool is_fisheye = camera->lens == PEL_LENS_EQUIDISTANT;
  const size_t count = is_fisheye ? 4 : 5;
  put_string (out, is_fisheye ? "equidistant" : "plumb_bob");
  put_uint (out, count, 4);
  put_doubles (out, camera->distortion, count);
  const double projection[3][4] = { { camera->fx_px, 0, camera->cx_px, 0 },
                                    { 0, camera->fy_px, camera->cy_px, 0 },
                                    { 0, 0, 1, 0 } };
  for (int row = 0; row < 3; row++)
    put_doubles (out, projection[row], 3);
  put_diagonal (out, 1, 1, 1);
  for (int row = 0; row < 3; row++)
    put_doubles (out, projection[row], 4);
  for (int i = 0; i < 2 + 4; i++) /* no binning, and no region */
    put_uint (out, 0, 4);
  put_uint (out, false, 1);
}

void
pel_ros_encode_string (GByteArray *out, const char *text)
{
  begin (out);
  put_string (out, text);
}
