/* An emulated IMU on the device's end of a link. One thread at a time. */
#pragma once

#include "devices/formats/rig-devices.h"
#include "estimator/sample.h"

typedef struct PelVirtualImu PelVirtualImu;

/* The arguments are as in PelVirtualRigConfig. */
PelVirtualImu *pel_virtual_imu_new (const char *protocol, const char *const *options,
                                    const char *port, int baud, GError **error);
void pel_virtual_imu_free (PelVirtualImu *imu);

/* How a client reaches it. The caller owns the strings. */
PelRigSensor pel_virtual_imu_describe (const PelVirtualImu *imu);
/* Answers the host, returning when it has spoken or the time is up. */
void pel_virtual_imu_serve (PelVirtualImu *imu, int64_t timeout_ns);
/* The stamp is on the host's clock; the IMU reports it on a clock of its own. */
void pel_virtual_imu_put (PelVirtualImu *imu, const PelSample *sample);
/* While cut, bytes are lost in both directions. */
void pel_virtual_imu_set_cut (PelVirtualImu *imu, bool cut);
