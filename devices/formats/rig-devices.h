/* The part of a rig file that says how to reach a live rig. It is kept as text: devices/live checks
 * it against the protocols when it connects. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define PEL_RIG_MAX_SENSORS 4

/* Strings are owned, and NULL when not stated. A `line` is for messages, and may be 0. */

typedef struct {
  char *pipeline, *uri; /* at most one; the key `device` is another name for `uri` */
  char *mode;           /* see pel_camera_mode_parse */
  int64_t line;
} PelRigCamera;

typedef struct {
  char *protocol, *port;
  int baud;           /* 0 for the protocol's default */
  char **options;     /* NULL-terminated "key=value" of the protocol's */
  bool pose_is_input; /* else its poses are truth, for scoring only */
  int64_t line;
} PelRigSensor;

typedef struct {
  bool enabled;
  char *port; /* NULL: over the link of the rig's first MAVLink device */
  int baud;
  int64_t line;
} PelRigOdometry;

/* All zero is a rig without devices. */
typedef struct {
  PelRigCamera camera;
  PelRigSensor imu;
  PelRigSensor sensors[PEL_RIG_MAX_SENSORS]; /* GPS, motion capture */
  int sensor_count;
  PelRigOdometry odometry;
} PelRigDevices;

PelRigDevices pel_rig_devices_copy (const PelRigDevices *devices);
void pel_rig_devices_clear (PelRigDevices *devices);
bool pel_rig_devices_has_camera (const PelRigDevices *devices);
bool pel_rig_devices_has_imu (const PelRigDevices *devices);

/* Whether there is anything to connect to. */
static inline bool
pel_rig_devices_any (const PelRigDevices *devices)
{
  return pel_rig_devices_has_camera (devices) || pel_rig_devices_has_imu (devices);
}
