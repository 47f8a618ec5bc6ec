/* The life of one corner, and of the landmark that it may have become. */
#pragma once

#include "estimator/estimate.h"

typedef struct {
  int64_t time_ns; /* as the frame's PelState has it */
  PelFeature feature;
  PelObservation observation;
  PelPose T_world_from_cam; /* valid with has_pose */
  bool has_pose;
} PelTrailPoint;

/* Immutable once made, in one block: release it with g_free, and copy it with pel_trail_copy. */
typedef struct {
  uint32_t id;
  bool has_landmark;
  PelLandmark landmark; /* at the moment asked for, or else its nearest known state */
  int count;            /* zero where its frames are no longer kept */
  PelTrailPoint points[];
} PelTrail;

static inline PelTrail *
pel_trail_copy (const PelTrail *trail)
{
  return g_memdup2 (trail, sizeof *trail + (size_t) trail->count * sizeof *trail->points);
}
