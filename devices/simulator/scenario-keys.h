/* Reads the sections of a scenario file that describe the rig. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "devices/simulator/simulator.h"

/* The duration, the sensors and the features, on top of pel_scenario_default. */
bool pel_scenario_read (PelYaml root, PelScenario *scenario, GError **error);
/* Gives a simulator its info.rig and the calibration that it reports. */
bool pel_scenario_read_told (PelYaml root, PelSource *source, GError **error);
