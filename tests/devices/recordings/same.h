/* Compares a recording with the one that it was made from. */
#pragma once

#include "devices/source.h"

PelSource *open_or_fail (const char *location);
void assert_refused (const char *location, const char *pattern);
/* Reads both to the end of `copy`, whose stamps are `shift_ns` later, and returns how many samples
 * that were. Pixels are the same; IMU samples within `tolerance`. Other kinds are passed over. */
int assert_same_samples (PelSource *original, PelSource *copy, int64_t shift_ns, double tolerance,
                         int most);
/* The same from the start, and for a few samples after each of some seeks in any direction. */
void assert_same_recording (const char *original, const char *copy, int64_t shift_ns,
                            double tolerance);
/* Changes or cuts the file a few times. Each must open and read, or fail with an error. */
void assert_survives_damage (const char *path, int rounds);
