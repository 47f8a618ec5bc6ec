/* Tells from the image whether the rig is still. The IMU cannot: motors shake it at rest, and it
 * does not feel a steady velocity. */
#pragma once

#include "estimator/feature.h"

/* A zeroed block has seen nothing. */
typedef struct {
  /* Two earlier frames, replaced in turn, so that slow creep always has time to show. */
  PelFeatures references[2];
  int older;
  bool still;
  int64_t since_ns; /* while still: the stamp of the frame since which nothing has moved */
} PelStillness;

/* Takes the next frame. Still means that the median corner has moved less than threshold_px. */
bool pel_stillness_update (PelStillness *stillness, const PelFeatures *features,
                           double threshold_px);
