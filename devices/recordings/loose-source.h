/* A video or a folder of images beside an IMU table or a sensor's log, or either alone. */
#pragma once

#include "devices/recordings/opening.h"

PelSource *pel_loose_source_open (PelOpening *opening, GError **error);
