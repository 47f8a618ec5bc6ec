/* A bag as a source: one of our MCAP recordings, or a camera and an IMU among ROS topics. */
#pragma once

#include "devices/recordings/opening.h"

PelSource *pel_bag_source_open (PelOpening *opening, GError **error);
