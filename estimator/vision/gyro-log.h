/* The recent past of the gyro, for the rotation between two images. */
#pragma once

#include "estimator/sample.h"

#define PEL_GYRO_LOG_SIZE 2048

/* Start from a zeroed value. */
typedef struct {
  int64_t count; /* ever added */
  struct PelGyroReading {
    int64_t time_ns;
    Vec3 rate_radps;
  } ring[PEL_GYRO_LOG_SIZE];
} PelGyroLog;

/* Ignores a reading that is not finite, or not later than the last. */
void pel_gyro_log_add (PelGyroLog *log, int64_t time_ns, Vec3 rate_radps);
/* The body's rotation over an interval. Returns false if the readings leave much of it uncovered.
 * Readings after the interval are not used, so the result does not depend on how far ahead the
 * caller has read. */
bool pel_gyro_log_rotation (const PelGyroLog *log, int64_t start_ns, int64_t end_ns,
                            Mat3 *R_start_from_end);
