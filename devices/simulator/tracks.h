/* An ideal front end: follows fixed points of the world from frame to frame. */
#pragma once

#include "devices/simulator/world.h"
#include "estimator/feature.h"
#include "estimator/math/random.h"

typedef struct PelTracks PelTracks;

/* `random` decides the points, the noise and the losses. `world` is NULL for the hall. */
PelTracks *pel_tracks_new (const PelScenario *scenario, const PelWorld *world, PelRandom random);
void pel_tracks_free (PelTracks *tracks);
/* Moves on by one frame. A blind frame ends every track. */
void pel_tracks_step (PelTracks *tracks, PelPose T_world_from_cam, bool blind);
/* The latest frame's features, without their stamp. points_in_world_m may be NULL. */
void pel_tracks_get (const PelTracks *tracks, PelFeatures *features, Vec3 *points_in_world_m);
/* See pel_simulator_track_point. */
bool pel_tracks_point (const PelTracks *tracks, uint32_t id, Vec3 *point_m);
