#pragma once

#include "devices/protocols/driver.h"

extern const struct PelEmulatorClass pel_mav_emulator_class;
