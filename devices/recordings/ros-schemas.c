#include "devices/recordings/ros-messages.h"

typedef enum {
  HEADER = 1 << 0,
  VECTOR = 1 << 1,
  QUATERNION = 1 << 2,
  POSE = 1 << 3,
  STATUS = 1 << 4,
  REGION = 1 << 5,
  LAYOUT = 1 << 6,
} Need;

static const struct {
  Need need;
  const char *name, *fields;
} parts[] = {
  { HEADER, "std_msgs/Header", "builtin_interfaces/Time stamp\nstring frame_id\n" },
  { HEADER, "builtin_interfaces/Time", "int32 sec\nuint32 nanosec\n" },
  { VECTOR, "geometry_msgs/Vector3", "float64 x\nfloat64 y\nfloat64 z\n" },
  { POSE, "geometry_msgs/Pose",
    "geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n" },
  { POSE, "geometry_msgs/Point", "float64 x\nfloat64 y\nfloat64 z\n" },
  { QUATERNION, "geometry_msgs/Quaternion", "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n" },
  { STATUS, "sensor_msgs/NavSatStatus", "int8 status\nuint16 service\n" },
  { REGION, "sensor_msgs/RegionOfInterest",
    "uint32 x_offset\nuint32 y_offset\nuint32 height\nuint32 width\nbool do_rectify\n" },
  { LAYOUT, "std_msgs/MultiArrayLayout",
    "std_msgs/MultiArrayDimension[] dim\nuint32 data_offset\n" },
  { LAYOUT, "std_msgs/MultiArrayDimension", "string label\nuint32 size\nuint32 stride\n" },
};

/* Where a type needs a header, that is its first field. */
static const struct {
  const char *name;
  unsigned needs;
  const char *fields;
} types[PEL_ROS_UNKNOWN] = {
  [PEL_ROS_IMU] = { "sensor_msgs/msg/Imu", HEADER | QUATERNION | VECTOR,
                    "geometry_msgs/Quaternion orientation\n"
                    "float64[9] orientation_covariance\n"
                    "geometry_msgs/Vector3 angular_velocity\n"
                    "float64[9] angular_velocity_covariance\n"
                    "geometry_msgs/Vector3 linear_acceleration\n"
                    "float64[9] linear_acceleration_covariance\n" },
  [PEL_ROS_IMAGE] = { "sensor_msgs/msg/Image", HEADER,
                      "uint32 height\nuint32 width\nstring encoding\nuint8 is_bigendian\n"
                      "uint32 step\nuint8[] data\n" },
  [PEL_ROS_COMPRESSED_IMAGE] = { "sensor_msgs/msg/CompressedImage", HEADER,
                                 "string format\nuint8[] data\n" },
  [PEL_ROS_MAGNETIC_FIELD] = { "sensor_msgs/msg/MagneticField", HEADER | VECTOR,
                               "geometry_msgs/Vector3 magnetic_field\n"
                               "float64[9] magnetic_field_covariance\n" },
  [PEL_ROS_NAV_SAT_FIX] = { "sensor_msgs/msg/NavSatFix", HEADER | STATUS,
                            "sensor_msgs/NavSatStatus status\n"
                            "float64 latitude\nfloat64 longitude\nfloat64 altitude\n"
                            "float64[9] position_covariance\nuint8 position_covariance_type\n" },
  [PEL_ROS_POSE_STAMPED] = { "geometry_msgs/msg/PoseStamped", HEADER | POSE | QUATERNION,
                             "geometry_msgs/Pose pose\n" },
  [PEL_ROS_POSE_MATRIX] = { "std_msgs/msg/Float64MultiArray", LAYOUT,
                            "std_msgs/MultiArrayLayout layout\nfloat64[] data\n" },
  [PEL_ROS_CAMERA_INFO] = { "sensor_msgs/msg/CameraInfo", HEADER | REGION,
                            "uint32 height\nuint32 width\nstring distortion_model\n"
                            "float64[] d\nfloat64[9] k\nfloat64[9] r\nfloat64[12] p\n"
                            "uint32 binning_x\nuint32 binning_y\n"
                            "sensor_msgs/RegionOfInterest roi\n" },
  [PEL_ROS_STRING] = { "std_msgs/msg/String", 0, "string data\n" },
  [PEL_ROS_POSE_WITH_COVARIANCE] = { .name = "geometry_msgs/msg/PoseWithCovarianceStamped" },
  [PEL_ROS_ODOMETRY] = { .name = "nav_msgs/msg/Odometry" },
  [PEL_ROS_TRANSFORM_STAMPED] = { .name = "geometry_msgs/msg/TransformStamped" },
  [PEL_ROS_TRANSFORMS] = { .name = "tf2_msgs/msg/TFMessage" },
};

const char *
pel_ros_type_name (PelRosType type)
{
  return types[type].name;
}

PelRosType
pel_ros_type_find (const char *name)
{
  g_autoptr (GString) full = g_string_new (name);
  if (strstr (name, "/msg/") == NULL)
    g_string_replace (full, "/", "/msg/", 1);
  PelRosType type = 0;
  while (type < PEL_ROS_UNKNOWN && !g_str_equal (full->str, types[type].name))
    type++;
  return type;
}

char *
pel_ros_type_schema (PelRosType type)
{
  g_return_val_if_fail (types[type].fields != NULL, NULL);
  g_autofree char *rule = g_strnfill (80, '=');
  GString *text = g_string_new (types[type].needs & HEADER ? "std_msgs/Header header\n" : "");
  g_string_append (text, types[type].fields);
  for (size_t i = 0; i < G_N_ELEMENTS (parts); i++)
    if (types[type].needs & parts[i].need)
      g_string_append_printf (text, "%s\nMSG: %s\n%s", rule, parts[i].name, parts[i].fields);
  return g_string_free (text, false);
}
