/* Stretches of a run's time, and what happened in them. Times are on the IMU's clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Both ends belong to it. */
typedef struct {
  int64_t from_ns, to_ns;
} PelInterval;

#define PEL_ALL_TIME ((PelInterval){ INT64_MIN, INT64_MAX })

static inline bool
pel_interval_holds (PelInterval interval, int64_t time_ns)
{
  return time_ns >= interval.from_ns && time_ns <= interval.to_ns;
}

static inline bool
pel_interval_is_whole (PelInterval interval)
{
  return interval.from_ns == INT64_MIN && interval.to_ns == INT64_MAX;
}

typedef enum {
  PEL_INCIDENT_RESET,      /* a new segment began */
  PEL_INCIDENT_TUNING,     /* the settings changed, and the estimate went on */
  PEL_INCIDENT_CAMERA_GAP, /* this and the next have a length */
  PEL_INCIDENT_IMU_GAP,
  PEL_INCIDENT_KIND_COUNT,
} PelIncidentKind;

typedef struct {
  PelIncidentKind kind;
  PelInterval interval;
} PelIncident;
