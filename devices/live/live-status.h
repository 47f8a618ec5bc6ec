/* How a live rig is doing. A plain value. */
#pragma once

#include "devices/device.h"
#include "devices/formats/rig-devices.h"

/* The camera, the IMU, the further sensors and the odometry output. */
#define PEL_LIVE_MAX_DEVICES (PEL_RIG_MAX_SENSORS + 3)
#define PEL_DEVICE_NAME_SIZE 128
#define PEL_RECENT_IMU 2048

typedef enum {
  PEL_ROLE_CAMERA,
  PEL_ROLE_IMU,
  PEL_ROLE_SENSOR,
  PEL_ROLE_OUTPUT,
} PelDeviceRole;

typedef struct {
  PelDeviceRole role;
  char name[PEL_DEVICE_NAME_SIZE]; /* "MAVLink on /dev/ttyUSB0": plain UTF-8, without passwords */
  PelDeviceStatus status;
} PelLiveDevice;

typedef struct {
  int device_count;
  PelLiveDevice devices[PEL_LIVE_MAX_DEVICES]; /* in the order of their roles */
  int64_t shed_frames;                         /* kept from an estimator that had fallen behind */
  int64_t lost_frames;  /* of those, the ones that overflowed the queue, and so no recording has */
  int64_t lost_samples; /* of other kinds, likewise */
} PelLiveStatus;

typedef struct {
  int64_t time_ns;
  PelImu imu;
} PelImuReading;

/* Translated: "Camera", "IMU". */
const char *pel_device_role_label (PelDeviceRole role);
