/* Chooses one sensor: its port, protocol and options. Before detecting, it emits "port-needed"
 * with the address, so that whoever holds that port can let go. */
#pragma once

#include "app/gui/connect/form-group.h"
#include "devices/links/ports.h"

#define PEL_TYPE_SENSOR_GROUP (pel_sensor_group_get_type ())
G_DECLARE_FINAL_TYPE (PelSensorGroup, pel_sensor_group, PEL, SENSOR_GROUP, PelFormGroup)

/* A further sensor, which is appended to the rig that it is stored in. Without `sensor`, it begins
 * with the protocol that best suits `kind`. Its Remove button emits "removed". A group made from a
 * template is the IMU. */
PelSensorGroup *pel_sensor_group_new_further (const PelRigSensor *sensor, PelSampleKind kind);
/* Takes a reference to an array of PelPortInfo. The choice stays; without one, the IMU takes the
 * first USB port. */
void pel_sensor_group_set_ports (PelSensorGroup *self, GPtrArray *ports);
