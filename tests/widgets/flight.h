/* A made-up flight round a circle, for the views to draw. */
#pragma once

#include "estimator/snapshot.h"
#include "estimator/trail.h"

#define FLIGHT_FRAME_NS 50000000
#define FLIGHT_LANDMARKS 12

typedef struct {
  PelSeriesWriter *history, *retired;
  PelHistoryPoint now;
  int frame_count;
  /* These may be changed between calls. */
  double radius_m;
  int segment;
  bool has_truth;
  double yaw_rad; /* of the whole flight, about the origin */
} Flight;

Flight *flight_new (size_t max_frames);
void flight_free (Flight *flight);
/* Adds frames of one health, each of which retires a landmark if it has a pose. The truth is always
 * 1 % of the radius below the estimate. */
void flight_advance (Flight *flight, int frames, PelHealth health);
/* With a grey 320×240 image and corners 1 to 3: tracked at (60, 60), a landmark at (160, 120) with
 * a gate of 30 by 15 pixels about it, and rejected at (260, 180). */
PelSnapshot *flight_snapshot (Flight *flight);
/* Corner 2 over the last `count` frames. It moves a pixel to the right in each, is always 0.3 and
 * 0.4 pixels off its prediction, and is the second landmark. */
PelTrail *flight_trail (const PelSnapshot *snapshot, int count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Flight, flight_free)
