/* An ideal front end: follows fixed points of the hall from frame to frame. */
#pragma once

#include "devices/simulator/scenario.h"
#include "estimator/feature.h"
#include "estimator/math/random.h"

typedef struct PelTracks PelTracks;

/* `random` decides the points, the noise and the losses. */
PelTracks *pel_tracks_new (const PelScenario *scenario, PelRandom random);
void pel_tracks_free (PelTracks *tracks);
/* Moves on by one frame. A blind frame ends every track. */
void pel_tracks_step (PelTracks *tracks, PelPose T_world_from_cam, bool blind);
/* The latest frame's features, without their stamp. points_in_world_m may be NULL. */
void pel_tracks_get (const PelTracks *tracks, PelFeatures *features, Vec3 *points_in_world_m);
