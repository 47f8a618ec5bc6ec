#include "devices/protocols/mavlink/messages.h"

#include "devices/protocols/wire.h"

#define STATE_ACTIVE 4
#define UPDATED_IMU 0x03F
#define UPDATED_FIELD 0x1C0
#define FIX_3D 3
#define FRAME_LOCAL_NED 1
#define FRAME_BODY_FRD 12
#define FRAME_LOCAL_FRD 20
#define ESTIMATOR_VIO 3
#define ESTIMATOR_MOCAP 6
#define UNKNOWN_RATE_VARIANCE 1e4
#define LEAST_COS_PITCH 0.01

const uint32_t pel_mav_imu_streams[] = { MAV_HIGHRES_IMU, MAV_RAW_IMU, MAV_SCALED_IMU,
                                         MAV_SCALED_IMU2, MAV_SCALED_IMU3 };
const uint32_t pel_mav_pose_streams[] = { MAV_ATT_POS_MOCAP, MAV_VISION_POSITION_ESTIMATE,
                                          MAV_ODOMETRY };

/* Between our world and MAVLink's local frame, either way: half a turn about x. */
static const Mat3 R_flip = { { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } };

MavMessage
pel_mav_heartbeat (uint8_t type, uint8_t autopilot)
{
  return (MavMessage){ .id = MAV_HEARTBEAT,
                       .payload = { [4] = type, [5] = autopilot, [7] = STATE_ACTIVE, [8] = 3 } };
}

MavMessage
pel_mav_request_rate (MavAddress to, uint32_t id, double rate_hz)
{
  MavMessage message = { .id = MAV_COMMAND_LONG,
                         .payload = { [30] = to.system, [31] = to.component } };
  wire_put_f32 (message.payload, WIRE_LE, id);
  wire_put_f32 (message.payload + 4, WIRE_LE, round (1e6 / rate_hz));
  wire_put_uint (message.payload + 28, 2, WIRE_LE, MAV_SET_MESSAGE_INTERVAL);
  return message;
}

MavMessage
pel_mav_from_timesync (MavTimesync timesync)
{
  MavMessage message = { .id = MAV_TIMESYNC,
                         .payload = { [16] = timesync.to.system, [17] = timesync.to.component } };
  wire_put_uint (message.payload, 8, WIRE_LE, (uint64_t) timesync.answer_ns);
  wire_put_uint (message.payload + 8, 8, WIRE_LE, (uint64_t) timesync.asked_ns);
  return message;
}

MavTimesync
pel_mav_to_timesync (const MavMessage *message)
{
  const uint8_t *p = message->payload;
  return (MavTimesync){ (int64_t) wire_uint (p, 8, WIRE_LE),
                        (int64_t) wire_uint (p + 8, 8, WIRE_LE),
                        { p[16], p[17] } };
}

MavMessage
pel_mav_from_imu (uint32_t id, const MavImu *imu)
{
  MavMessage message = { .id = id };
  uint8_t *p = message.payload;
  if (id == MAV_HIGHRES_IMU) {
    wire_put_uint (p, 8, WIRE_LE, imu->time_us);
    wire_put_vec3_f32 (p + 8, WIRE_LE, 1, imu->imu.accel_mps2);
    wire_put_vec3_f32 (p + 20, WIRE_LE, 1, imu->imu.gyro_radps);
    wire_put_vec3_f32 (p + 32, WIRE_LE, PEL_TESLA_PER_GAUSS, imu->field_tesla);
    wire_put_uint (p + 60, 2, WIRE_LE,
                   (imu->has_imu ? UPDATED_IMU : 0) | (imu->has_field ? UPDATED_FIELD : 0));
    p[62] = imu->instance;
    return message;
  }
  const bool raw = id == MAV_RAW_IMU;
  wire_put_uint (p, raw ? 8 : 4, WIRE_LE, raw ? imu->time_us : imu->time_us / 1000);
  p += raw ? 8 : 4;
  wire_put_vec3_i16 (p, WIRE_LE, 1e-3 * PEL_STANDARD_GRAVITY_MPS2, imu->imu.accel_mps2);
  wire_put_vec3_i16 (p + 6, WIRE_LE, 1e-3, imu->imu.gyro_radps);
  wire_put_vec3_i16 (p + 12, WIRE_LE, 1e-3 * PEL_TESLA_PER_GAUSS, imu->field_tesla);
  p[18] = raw ? imu->instance : 0;
  return message;
}

MavImu
pel_mav_to_imu (const MavMessage *message)
{
  const uint8_t *p = message->payload;
  if (message->id == MAV_HIGHRES_IMU) {
    const uint64_t updated = wire_uint (p + 60, 2, WIRE_LE);
    return (MavImu){
      .time_us = wire_uint (p, 8, WIRE_LE),
      .instance = p[62],
      .imu.accel_mps2 = wire_vec3_f32 (p + 8, WIRE_LE, 1),
      .imu.gyro_radps = wire_vec3_f32 (p + 20, WIRE_LE, 1),
      .field_tesla = wire_vec3_f32 (p + 32, WIRE_LE, PEL_TESLA_PER_GAUSS),
      /* Home-made senders leave the flags empty. */
      .has_imu = updated == 0 || (updated & UPDATED_IMU),
      .has_field = updated == 0 || (updated & UPDATED_FIELD),
    };
  }
  const bool raw = message->id == MAV_RAW_IMU;
  const uint8_t *values = p + (raw ? 8 : 4);
  return (MavImu){
    .time_us = raw ? wire_uint (p, 8, WIRE_LE) : wire_uint (p, 4, WIRE_LE) * 1000,
    .instance = raw ? p[26] : 0,
    .imu.accel_mps2 = wire_vec3_i16 (values, WIRE_LE, 1e-3 * PEL_STANDARD_GRAVITY_MPS2),
    .imu.gyro_radps = wire_vec3_i16 (values + 6, WIRE_LE, 1e-3),
    .field_tesla = wire_vec3_i16 (values + 12, WIRE_LE, 1e-3 * PEL_TESLA_PER_GAUSS),
    .has_imu = true,
    .has_field = true,
  };
}

static void
put_i32 (uint8_t *at, double value)
{
  wire_put_uint (at, 4, WIRE_LE, wire_round (value, INT32_MIN, INT32_MAX));
}

static double
get_i32 (const uint8_t *at)
{
  return (int32_t) wire_uint (at, 4, WIRE_LE);
}

MavMessage
pel_mav_from_gps (uint64_t time_us, const PelGpsFix *gps)
{
  MavMessage message = { .id = MAV_GPS_RAW_INT, .payload = { [28] = FIX_3D, [29] = UINT8_MAX } };
  uint8_t *p = message.payload;
  wire_put_uint (p, 8, WIRE_LE, time_us);
  put_i32 (p + 8, gps->latitude_deg * 1e7);
  put_i32 (p + 12, gps->longitude_deg * 1e7);
  put_i32 (p + 16, gps->altitude_m * 1e3);
  wire_put_uint (p + 20, 8, WIRE_LE, UINT64_MAX); /* dilutions, speed and course unknown */
  put_i32 (p + 30, gps->altitude_m * 1e3);
  put_i32 (p + 34, gps->horizontal_sigma_m * 1e3);
  put_i32 (p + 38, gps->vertical_sigma_m * 1e3);
  return message;
}

bool
pel_mav_to_gps (const MavMessage *message, PelGpsFix *gps)
{
  const uint8_t *p = message->payload;
  const double above_ellipsoid_mm = get_i32 (p + 30);
  *gps = (PelGpsFix){
    .latitude_deg = get_i32 (p + 8) / 1e7,
    .longitude_deg = get_i32 (p + 12) / 1e7,
    /* Without the extension there is only the height above sea level. */
    .altitude_m = (above_ellipsoid_mm != 0 ? above_ellipsoid_mm : get_i32 (p + 16)) / 1e3,
    .horizontal_sigma_m = fmax (get_i32 (p + 34), 0) / 1e3,
    .vertical_sigma_m = fmax (get_i32 (p + 38), 0) / 1e3,
  };
  return p[28] >= FIX_3D;
}

static void
put_rotation (uint8_t *at, Mat3 R)
{
  const Quat q = so3_to_quat (R);
  wire_put_f32 (at, WIRE_LE, q.w);
  wire_put_vec3_f32 (at + 4, WIRE_LE, 1, (Vec3){ q.x, q.y, q.z });
}

MavMessage
pel_mav_from_pose (uint32_t id, uint64_t time_us, PelPose T_world_from_body)
{
  MavMessage message = { .id = id };
  uint8_t *p = message.payload;
  const Mat3 R_local_from_body = mat3_mul (R_flip, T_world_from_body.R);
  wire_put_uint (p, 8, WIRE_LE, time_us);
  wire_put_vec3_f32 (p + (id == MAV_ATT_POS_MOCAP ? 24 : 8), WIRE_LE, 1,
                     mat3_apply (R_flip, T_world_from_body.t_m));
  /* A covariance that starts with NaN is unknown. */
  if (id == MAV_ATT_POS_MOCAP) {
    put_rotation (p + 8, R_local_from_body);
    wire_put_f32 (p + 36, WIRE_LE, NAN);
  } else if (id == MAV_VISION_POSITION_ESTIMATE) {
    wire_put_vec3_f32 (p + 20, WIRE_LE, 1, so3_to_euler (R_local_from_body));
    wire_put_f32 (p + 32, WIRE_LE, NAN);
  } else {
    put_rotation (p + 20, R_local_from_body);
    for (size_t at = 36; at <= 60; at += 4) /* the velocities too */
      wire_put_f32 (p + at, WIRE_LE, NAN);
    wire_put_f32 (p + 144, WIRE_LE, NAN);
    p[228] = FRAME_LOCAL_FRD;
    p[229] = FRAME_BODY_FRD;
    p[231] = ESTIMATOR_MOCAP;
  }
  return message;
}

bool
pel_mav_to_pose (const MavMessage *message, PelPose *T_world_from_body)
{
  const uint8_t *p = message->payload;
  const bool mocap = message->id == MAV_ATT_POS_MOCAP;
  if (message->id == MAV_ODOMETRY && p[228] != FRAME_LOCAL_NED && p[228] != FRAME_LOCAL_FRD)
    return false;
  Mat3 R_local_from_body;
  if (message->id == MAV_VISION_POSITION_ESTIMATE) {
    R_local_from_body = so3_from_euler (wire_vec3_f32 (p + 20, WIRE_LE, 1));
  } else {
    const uint8_t *q = p + (mocap ? 8 : 20);
    const double w = wire_f32 (q, WIRE_LE);
    const Vec3 v = wire_vec3_f32 (q + 4, WIRE_LE, 1);
    if (!(fabs (hypot (w, vec3_norm (v)) - 1) < 0.1))
      return false;
    R_local_from_body = so3_from_quat ((Quat){ w, v.x, v.y, v.z });
  }
  T_world_from_body->R = mat3_mul (R_flip, R_local_from_body);
  T_world_from_body->t_m = mat3_apply (R_flip, wire_vec3_f32 (p + (mocap ? 24 : 8), WIRE_LE, 1));
  return true;
}

/* Writes the upper triangle of the 6×6 matrix with these diagonal blocks. */
static void
put_covariance (uint8_t *at, Mat3 linear, Mat3 angular)
{
  for (int row = 0; row < 6; row++)
    for (int column = row; column < 6; column++, at += 4)
      wire_put_f32 (at, WIRE_LE,
                    column < 3 ? linear.m[row][column]
                    : row >= 3 ? angular.m[row - 3][column - 3]
                               : 0);
}

/* d (roll, pitch, yaw) / d (a small turn about the local axes), kept finite at the poles. */
static Mat3
euler_jacobian (Mat3 R_local_from_vehicle)
{
  const Vec3 euler_rad = so3_to_euler (R_local_from_vehicle);
  const double c = cos (euler_rad.z), s = sin (euler_rad.z);
  const double secant = 1 / fmax (cos (euler_rad.y), LEAST_COS_PITCH);
  const double tangent = sin (euler_rad.y) * secant;
  return (Mat3){ { { c * secant, s * secant, 0 }, { -s, c, 0 }, { c * tangent, s * tangent, 1 } } };
}

/* From 1 to 100: the share of corners that the filter accepts, cut down while it is degraded. */
static uint8_t
rate_quality (const PelState *state)
{
  const double share =
      state->corners_tracked > 0 ? (double) state->corners_accepted / state->corners_tracked : 0;
  const double lowest = state->health == PEL_HEALTH_DEGRADED ? 1 : 50;
  const double highest = state->health == PEL_HEALTH_DEGRADED ? 25 : 100;
  return (uint8_t) wire_round (lowest + share * (highest - lowest), lowest, highest);
}

bool
pel_mav_from_state (const PelState *state, Mat3 R_vehicle_from_body, MavMessage *odometry)
{
  if (!state->has_pose || state->health == PEL_HEALTH_LOST)
    return false;
  const Mat3 R_world_from_vehicle =
      mat3_mul (state->T_world_from_body.R, mat3_transpose (R_vehicle_from_body));
  const Mat3 R_vehicle_from_world = mat3_transpose (R_world_from_vehicle);
  const Mat3 J_euler = mat3_mul (euler_jacobian (mat3_mul (R_flip, R_world_from_vehicle)), R_flip);

  *odometry = pel_mav_from_pose (MAV_ODOMETRY, (uint64_t) state->time_ns / 1000,
                                 (PelPose){ R_world_from_vehicle, state->T_world_from_body.t_m });
  uint8_t *p = odometry->payload;
  wire_put_vec3_f32 (p + 36, WIRE_LE, 1,
                     mat3_apply (R_vehicle_from_world, state->velocity_world_mps));
  put_covariance (p + 60, mat3_sandwich (R_flip, state->position_covariance_m2),
                  mat3_sandwich (J_euler, state->attitude_covariance_rad2));
  put_covariance (p + 144, mat3_sandwich (R_vehicle_from_world, state->velocity_covariance_m2ps2),
                  mat3_scale (mat3_identity (), UNKNOWN_RATE_VARIANCE));
  p[230] = (uint8_t) state->segment;
  p[231] = ESTIMATOR_VIO;
  p[232] = rate_quality (state);

  for (size_t at = 8; at < 228; at += 4) { /* only the angular rates may be unknown */
    if ((at < 48 || at >= 60) && !isfinite (wire_f32 (p + at, WIRE_LE)))
      return false;
  }
  return true;
}
