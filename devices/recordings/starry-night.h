/* A folder laid out as the Starry Night data set: detections and an external pose, without images.
 * Its landmarks' identities and surveyed positions are not read. See docs/known-points.md. */
#pragma once

#include "devices/source.h"

bool pel_starry_night_matches (const char *folder);
PelSource *pel_starry_night_open (const char *folder, GError **error);
