/* The payloads of MAVLink messages, to and from our values. */
#pragma once

#include "devices/protocols/mavlink/frame.h"
#include "devices/protocols/options.h"

#define MAV_TYPE_QUADROTOR 2
#define MAV_TYPE_ONBOARD_CONTROLLER 18
#define MAV_AUTOPILOT_ARDUPILOT 3
#define MAV_AUTOPILOT_NONE 8
#define MAV_AUTOPILOT_PX4 12
#define MAV_SET_MESSAGE_INTERVAL 511

enum {
  MAV_RESULT_ACCEPTED,
  MAV_RESULT_TRY_LATER,
  MAV_RESULT_DENIED,
  MAV_RESULT_UNSUPPORTED,
  MAV_RESULT_FAILED,
  MAV_RESULT_IN_PROGRESS,
};

/* The IMU messages, best first, in the order of the option `stream` after "auto". */
#define MAV_IMU_STREAM_COUNT 5
extern const uint32_t pel_mav_imu_streams[MAV_IMU_STREAM_COUNT];
/* The pose messages, in the order of the option `pose`. */
extern const uint32_t pel_mav_pose_streams[3];

typedef struct {
  uint64_t time_us;
  uint8_t instance;
  PelImu imu;
  Vec3 field_tesla;
  bool has_imu, has_field;
} MavImu;

typedef struct {
  int64_t answer_ns; /* the responder's clock; 0 in a request */
  int64_t asked_ns;  /* the requester's */
  MavAddress to;     /* zeros for anyone */
} MavTimesync;

MavMessage pel_mav_heartbeat (uint8_t type, uint8_t autopilot);
MavMessage pel_mav_request_rate (MavAddress to, uint32_t id, double rate_hz);
MavMessage pel_mav_from_timesync (MavTimesync timesync);
MavTimesync pel_mav_to_timesync (const MavMessage *message);
MavMessage pel_mav_from_imu (uint32_t id, const MavImu *imu);
MavImu pel_mav_to_imu (const MavMessage *message);
MavMessage pel_mav_from_gps (uint64_t time_us, const PelGpsFix *gps);
/* False without a three-dimensional fix. */
bool pel_mav_to_gps (const MavMessage *message, PelGpsFix *gps);
MavMessage pel_mav_from_pose (uint32_t id, uint64_t time_us, PelPose T_world_from_body);
/* False for a zero quaternion or a frame that is not z-down. */
bool pel_mav_to_pose (const MavMessage *message, PelPose *T_world_from_body);
/* The vehicle's axes are forward, right, down. False if the state has no usable pose. */
bool pel_mav_from_state (const PelState *state, Mat3 R_vehicle_from_body, MavMessage *odometry);
