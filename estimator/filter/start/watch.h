/* Gathers frames into a window while a method is not running, and says when a start is worth
 * trying. */
#pragma once

#include "estimator/filter/start/moving-start.h"
#include "estimator/filter/stillness.h"

/* How long a rig must have been still for a start at rest. */
#define PEL_START_REST_NS (PEL_NS_PER_S / 2)
/* A filter goes on to use a moving start's sightings again, so it is told less than they showed. */
#define PEL_START_SIGMA_FACTOR 1.5

/* A zeroed block has seen nothing. Empty the window to begin again. */
typedef struct {
  bool keep_newest;
  PelCause waiting_for;
  int64_t waiting_since_ns, next_attempt_ns;
} PelStartWatch;

typedef enum {
  PEL_START_NOT_YET,
  PEL_START_AT_REST,
  PEL_START_MOVING,
} PelStartChance;

/* Takes a frame that `stillness` has seen, at time_ns on the IMU's clock. After a loss, `restart`
 * keeps its cause in waiting_for while there is nothing more to say than "collecting". */
PelStartChance pel_start_watch (PelStartWatch *watch, PelWindow *window, const PelImuBuffer *imu,
                                const PelStillness *stillness, const PelFeatures *features,
                                int64_t time_ns, bool restart);
/* Tries the moving start. Returns whether its scale is good enough, and else sets waiting_for. */
bool pel_start_watch_solve (PelStartWatch *watch, const PelStartInput *input,
                            PelStartSolution *solution);
/* The state at a solution's newest keyframe. */
PelInertial pel_start_inertial (const PelStartSolution *solution);
/* The solution's error that stands for one of the inertial states. */
int pel_start_inertial_error (int state);
