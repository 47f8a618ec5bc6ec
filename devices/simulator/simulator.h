/* A seeded camera-IMU rig in a textured hall or a scenario's world, as a source with truth. The
 * same scenario always gives the same samples. Stamps start at zero; at equal stamps the image
 * comes last, after the IMU. */
#pragma once

#include "devices/simulator/scenario.h"
#include "devices/source.h"
#include "estimator/feature.h"

typedef struct {
  PelPose T_world_from_body;
  Vec3 velocity_mps; /* in the world */
  PelImu imu;        /* what a perfect IMU reads */
  PelImu bias;
} PelTrueState;

typedef struct PelMotion PelMotion;
typedef struct PelWorld PelWorld;

/* `name` is what follows "demo:". */
PelSource *pel_simulator_open_demo (const char *name, GError **error);
PelSource *pel_simulator_open (const PelScenario *scenario);
/* Takes over `motion` and `world`. Where one is NULL, the hall's is used. */
PelSource *pel_simulator_open_in (const PelScenario *scenario, PelMotion *motion, PelWorld *world);

/* The functions below take only sources opened above. */

const PelScenario *pel_simulator_scenario (const PelSource *source);
/* NULL for the hall. */
const PelWorld *pel_simulator_world (const PelSource *source);
/* The true point of an ideal feature so far. False for clutter and for bare detections. */
bool pel_simulator_track_point (const PelSource *source, uint32_t id, Vec3 *point_m);

/* time_ns is on the IMU's clock. */
PelTrueState pel_simulator_true_state (const PelSource *source, int64_t time_ns);

/* What an ideal front end would find in the image with this stamp, without rendering: fixed
 * points of the world, projected with Gaussian noise. A point that returns to view gets a new id.
 * points_in_world_m (may be NULL) receives each feature's true point, or NaN for clutter. The
 * result does not depend on earlier calls, but rising stamps are quickest. */
void pel_simulator_features (PelSource *source, int64_t time_ns, PelFeatures *features,
                             Vec3 *points_in_world_m);
