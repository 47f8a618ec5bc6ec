#pragma once

#include "estimator/target.h"

/* Writes the target at true scale, on A4 or A3 where it fits and else on a page of its own size,
 * with its description and a 100 mm ruler. Replaces the file atomically. */
bool pel_target_write_pdf (const PelTarget *target, const char *path, GError **error);
