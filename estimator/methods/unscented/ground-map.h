/* The landmarks of ukf-slam: points that begin on the ground plane, are found again among bare
 * detections, and stay in the state while out of view. Each function leaves no pending correction.
 */
#pragma once

#include "estimator/methods/unscented/core.h"

#define GROUND_MAX_LANDMARKS ((PEL_KALMAN_MAX_STATES - UKF_SCALED_STATES) / 3)
/* A detection with a lower Z against some prediction may be that landmark's, and is nothing new. */
#define GROUND_NOVELTY_Z 25.0

typedef struct {
  uint32_t id; /* of its first detection */
  Vec3 position_world_m;
  int sightings, misses; /* the misses are in a row, and while it should have been seen */
  int64_t seen_ns;
  double farthest_m; /* the longest range at which it has been seen */
} GroundLandmark;

typedef struct {
  double ground_z_m, roughness_m;
  int max_landmarks;
  bool merges;
  int count;
  GroundLandmark landmarks[GROUND_MAX_LANDMARKS]; /* oldest first */
} GroundMap;

static inline int
ground_first_state (int landmark)
{
  return UKF_SCALED_STATES + 3 * landmark;
}

/* Applies the pending correction to the rig and the map. */
void ground_map_correct (GroundMap *map, UkfCore *core);
/* Adds the point where a detection's ray meets the ground, with its cross-covariances. There must
 * be room. Returns false for a ray that meets it too flatly or not at all. */
bool ground_map_add (GroundMap *map, UkfCore *core, const PelFeature *feature);
/* If two landmarks can be in one place, fuses them and removes the younger. */
bool ground_map_merge (GroundMap *map, UkfCore *core, int one, int other);
/* Removes the landmarks that keep being missed, and those beyond max_landmarks. */
void ground_map_prune (GroundMap *map, UkfCore *core, PelEstimate *estimate);
/* Adds the detections marked as new, spread over the image, for as long as there is room or a
 * landmark that is out of view can be retired. */
void ground_map_grow (GroundMap *map, UkfCore *core, const PelFeatures *features,
                      const bool *is_new, PelEstimate *estimate);
void ground_map_report (const GroundMap *map, const UkfCore *core, PelEstimate *estimate);

/* Pairs the detections with the landmarks, updates the filter, and merges duplicates.
 * Marks the detections that no landmark explains. */
void ground_map_observe (GroundMap *map, UkfCore *core, const PelFeatures *features, bool *is_new,
                         PelEstimate *estimate, PelEvidence *evidence);
