/* Reads and writes the device keys, for rig-file.c. */
#pragma once

#include "devices/formats/rig-devices.h"
#include "devices/formats/yaml-file.h"

#define PEL_RIG_CAMERA_KEYS "pipeline", "uri", "device", "mode"
#define PEL_RIG_SENSOR_KEYS "protocol", "port", "baud", "options", "pose"

/* The caller checks the keys of the root, `camera` and `imu`. */
bool pel_rig_devices_read (PelYaml root, PelRigDevices *devices, GError **error);

/* These two write the lines below a section's key. */
void pel_rig_camera_write (GString *out, const PelRigCamera *camera);
void pel_rig_sensor_write (GString *out, const PelRigSensor *sensor, int indent);
/* Writes the sections `sensors` and `odometry`. */
void pel_rig_extras_write (GString *out, const PelRigDevices *devices);
