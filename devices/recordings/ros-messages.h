/* ROS messages, whatever container holds them. We write ROS 2's CDR, and read ROS 1's form too. */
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
  /* These are only read. */
  PEL_ROS_POSE_WITH_COVARIANCE,
  PEL_ROS_ODOMETRY,
  PEL_ROS_TRANSFORM_STAMPED,
  PEL_ROS_TRANSFORMS,
  PEL_ROS_UNKNOWN,
} PelRosType;

/* As in "sensor_msgs/msg/Imu". */
const char *pel_ros_type_name (PelRosType type);
/* Also by ROS 1's name, which lacks the "msg/". */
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

typedef enum {
  PEL_ROS_CDR,
  PEL_ROS_1,
} PelRosWire;

#define PEL_ROS_MAX_COEFFICIENTS 14

typedef struct {
  int count;
  double coefficients[PEL_ROS_MAX_COEFFICIENTS];
  double K[9], P[12];
} PelRosLens;

/* Its bytes point into the encoded message. */
typedef struct {
  PelSample sample; /* with the header's stamp, if there is one; without an image */
  PelBytes frame_id, child_frame_id;
  PelBytes data;     /* an image's pixels or file, or a string */
  PelBytes encoding; /* or a lens's distortion model */
  uint32_t width_px, height_px, step;
  bool is_big_endian; /* of the pixels */
} PelRosMessage;

/* These give errors that name no file. */

/* Of a camera's description it gives only the size and the model; of a list of transforms, nothing.
 */
bool pel_ros_decode (PelRosWire wire, PelRosType type, PelBytes body, PelRosMessage *message,
                     GError **error);
bool pel_ros_decode_camera (PelRosWire wire, PelBytes body, PelRosMessage *message,
                            PelRosLens *lens, GError **error);
/* Appends a PelRosMessage for each sound transform, up to `most` in all. */
void pel_ros_decode_transforms (PelRosWire wire, PelBytes body, guint most, GArray *messages);
