/* A sliding window of keyframes, newest first, and where each corner was seen in them. */
#pragma once

#include "estimator/feature.h"
#include "estimator/filter/anchored-point.h"
#include "estimator/filter/keyframe.h"

#define PEL_WINDOW_CAPACITY 21
#define PEL_WINDOW_MAX_TRACKS (2 * PEL_MAX_FEATURES)

typedef struct {
  uint32_t id;
  int feature;   /* its index in the newest frame's features; -1 once it has ended */
  uint32_t seen; /* bit k: uv_px[k] holds an unused sighting from keyframe k */
  bool is_landmark;
  bool refused; /* its last test failed */
  float uv_px[PEL_WINDOW_CAPACITY][2];
} PelTrack;

/* A zeroed block is empty. */
typedef struct {
  int keyframe_count, track_count;
  PelKeyframe keyframes[PEL_WINDOW_CAPACITY];
  PelTrack tracks[PEL_WINDOW_MAX_TRACKS]; /* by rising id */
} PelWindow;

/* Adds a frame as keyframe 0; there must be room. Tracks that have ended are kept while they have
 * two sightings. */
void pel_window_push (PelWindow *window, const PelKeyframe *keyframe, const PelFeatures *features);
void pel_window_remove (PelWindow *window, int keyframe);
/* NULL if there is none. */
PelTrack *pel_window_find (PelWindow *window, uint32_t id);

static inline int
pel_track_length (const PelTrack *track)
{
  return __builtin_popcount (track->seen);
}

/* Lists a track's sightings, newest first, with the keyframe of each. Returns how many. */
int pel_track_views (const PelTrack *track, const PelExposure *exposures,
                     PelView views[PEL_WINDOW_CAPACITY], int keyframes[PEL_WINDOW_CAPACITY]);
