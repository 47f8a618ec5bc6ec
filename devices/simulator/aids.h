/* What a scenario's magnetometer, GPS, external pose and gimbal report. */
#pragma once

#include "devices/simulator/scenario.h"

/* Fills in a sample of one of the first three, whose kind is set. `index` decides the noise. */
void pel_aid_measure (const PelScenario *scenario, PelPose T_world_from_body, int64_t index,
                      PelSample *sample);
/* T_body_from_cam, with or without a gimbal. */
PelPose pel_gimbal_mounting (const PelScenario *scenario, PelPose T_world_from_body, double time_s);
