/* An IMU, autopilot, GPS or motion-capture stream: a device as devices/device.h describes, which
 * joins a link and a protocol. Its samples' stamps rise strictly within each kind. */
#pragma once

#include "devices/device.h"
#include "estimator/estimate.h"

typedef struct {
  const char *protocol;       /* a name from devices/protocols/protocol.h */
  const char *port;           /* an address, as in devices/links/link.h */
  int baud;                   /* 0 for the protocol's default */
  const char *const *options; /* NULL-terminated "key=value" of the protocol's; or NULL */
} PelSensorConfig;

typedef struct PelSensor PelSensor;

/* Checks the protocol, its options and the address's form, without touching a device. */
bool pel_sensor_config_check (const PelSensorConfig *config, GError **error);

/* Copies the configuration and starts the device's thread, without waiting. It fails only as
 * pel_sensor_config_check does: any other fault shows in the status. */
PelSensor *pel_sensor_new (const PelSensorConfig *config, PelSampleFunc on_sample, void *user_data,
                           GError **error);
/* From any thread. Rate, latency and silence are those of the IMU, if the device has one. */
void pel_sensor_status (PelSensor *sensor, PelDeviceStatus *status);
/* Whether its protocol can carry our estimate. */
bool pel_sensor_takes_odometry (const PelSensor *sensor);
/* Sends an estimate over the sensor's own link, from any thread and without waiting. A state with
 * no pose is withheld, and one that finds the link down is dropped. */
void pel_sensor_send_odometry (PelSensor *sensor, const PelState *state);
/* Stops it. No sample is delivered after this returns. */
void pel_sensor_free (PelSensor *sensor);

/* A device that only sends MAVLink odometry, for an autopilot that is not one of the rig's sensors.
 * It gives no samples, and its status counts the estimates sent. `baud` may be 0. */
PelSensor *pel_sensor_new_output (const char *port, int baud, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSensor, pel_sensor_free)
