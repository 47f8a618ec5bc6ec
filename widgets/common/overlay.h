/* Other runs, drawn beside the present one. */
#pragma once

#include "estimator/snapshot.h"
#include "widgets/common/palette.h"

/* The ghost, and four pinned runs. */
#define PEL_MAX_OVERLAYS 5

typedef struct {
  PelSnapshot *snapshot; /* only its history counts */
  PelInk ink;
  bool is_ghost;  /* the run before the last change: faint, and behind all else */
  char label[64]; /* plain UTF-8 */
} PelOverlay;

/* Starts zeroed, and holds a reference to each snapshot. */
typedef struct {
  int count;
  PelOverlay items[PEL_MAX_OVERLAYS];
} PelOverlays;

/* Makes `overlays` a copy of `from`, or empty for NULL. Returns whether that changed it. */
bool pel_overlays_set (PelOverlays *overlays, const PelOverlays *from);

/* Each run has a world frame of its own. Gives the yaw and shift that make the two agree at the
 * first moment when both have a pose; false while there is none. */
bool pel_overlay_align (const PelSeries *history, const PelSeries *other_history,
                        PelPose *T_world_from_other);
/* One step of that search: the same at one frame of the present run. */
bool pel_overlay_align_at (const PelState *state, const PelSeries *other_history,
                           PelPose *T_world_from_other);
/* The frame nearest to a time, or NULL if it is far from it or has no pose. */
const PelState *pel_overlay_state_at (const PelSeries *history, int64_t time_ns);
