/* Aircraft files, and the keys `aircraft` and `controls` of rigs and scenarios. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "estimator/aircraft/aircraft.h"

/* `location` is a file, or the name of a built-in aircraft. */
bool pel_aircraft_load (const char *location, PelAircraft *aircraft, GError **error);
/* A location, or a file's keys in place. Files are relative to `folder`, and refused if that is
 * NULL. Like the next, it leaves its output alone for an absent value. */
bool pel_aircraft_read (PelYaml yaml, const char *folder, PelAircraft *aircraft, GError **error);
bool pel_commands_read (PelYaml list, PelCommands *commands, GError **error);
/* Both keys, in full and indented once, where they have something to say. */
void pel_aircraft_write (GString *out, const PelAircraft *aircraft, const PelCommands *commands);
