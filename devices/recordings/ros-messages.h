/* ROS 2 messages in CDR, whatever container holds them. */
#pragma once

#include "devices/recordings/bytes.h"
#include "estimator/camera/camera.h"
#include "estimator/sample.h"

typedef enum {
  PEL_ROS_IMU,
  PEL_ROS_IMAGE,
  PEL_ROS_COMPRESSED_IMAGE,
  PEL_ROS_MAGNETIC_FIELD,
  PEL_ROS_NAV_SAT_FIX,
  PEL_ROS_POSE_STAMPED,
  PEL_ROS_POSE_MATRIX, /* a Float64MultiArray: the rotation by rows, then the position */
  PEL_ROS_CAMERA_INFO,
  PEL_ROS_STRING,
  PEL_ROS_UNKNOWN,
} PelRosType;

/* As in "sensor_msgs/msg/Imu". */
const char *pel_ros_type_name (PelRosType type);
PelRosType pel_ros_type_find (const char *name);
/* The type's definition and those that it needs, in the `ros2msg` encoding. */
char *pel_ros_type_schema (PelRosType type);

/* Each replaces the contents of `out` by one message. */

/* The type must be one that holds the sample's kind, and not a compressed image. */
void pel_ros_encode_sample (GByteArray *out, PelRosType type, const char *frame_id,
                            const PelSample *sample);
void pel_ros_encode_jpeg (GByteArray *out, int64_t time_ns, const char *frame_id, PelBytes jpeg);
void pel_ros_encode_camera (GByteArray *out, int64_t time_ns, const char *frame_id,
                            const PelCamera *camera);
void pel_ros_encode_string (GByteArray *out, const char *text);

/* Its bytes point into the encoded message. */
typedef struct {
  PelSample sample; /* with the header's stamp, if there is one; without an image */
  PelBytes data;    /* an image's pixels or file, or a string */
  PelBytes encoding;
  uint32_t width_px, height_px, step;
  bool is_big_endian; /* of the pixels */
} PelRosMessage;

/* These two give errors that name no file. A camera's description is not decoded. */
bool pel_ros_decode (PelRosType type, PelBytes body, PelRosMessage *message, GError **error);
/* Turns the pixels of a PEL_ROS_IMAGE to grey. */
PelImage *pel_ros_image_to_grey (const PelRosMessage *message, PelImagePool *pool, GError **error);
