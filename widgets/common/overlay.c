#include "widgets/common/overlay.h"

#include "estimator/evaluation/score.h"

#include <string.h>

static bool
same_overlay (const PelOverlay *a, const PelOverlay *b)
{
  return a->snapshot == b->snapshot && a->ink == b->ink && a->is_ghost == b->is_ghost
         && strcmp (a->label, b->label) == 0;
}

bool
pel_overlays_set (PelOverlays *overlays, const PelOverlays *from)
{
  const PelOverlays old = *overlays;
  *overlays = from != NULL ? *from : (PelOverlays){ 0 };
  bool changed = overlays->count != old.count;
  for (int i = 0; i < overlays->count; i++) {
    pel_snapshot_ref (overlays->items[i].snapshot);
    changed = changed || !same_overlay (&overlays->items[i], &old.items[i]);
  }
  for (int i = 0; i < old.count; i++)
    pel_snapshot_unref (old.items[i].snapshot);
  return changed;
}

const PelState *
pel_overlay_state_at (const PelSeries *history, int64_t time_ns)
{
  if (pel_series_count (history) == 0)
    return NULL;
  const PelState *state = &pel_history_at (history, pel_history_nearest (history, time_ns))->state;
  return state->has_pose && ABS (state->time_ns - time_ns) < PEL_NS_PER_S / 4 ? state : NULL;
}

bool
pel_overlay_align_at (const PelState *state, const PelSeries *other_history,
                      PelPose *T_world_from_other)
{
  const PelState *other =
      state->has_pose ? pel_overlay_state_at (other_history, state->time_ns) : NULL;
  if (other != NULL)
    *T_world_from_other =
        pel_align_yaw_and_shift (state->T_world_from_body, other->T_world_from_body);
  return other != NULL;
}

bool
pel_overlay_align (const PelSeries *history, const PelSeries *other_history,
                   PelPose *T_world_from_other)
{
  for (size_t i = 0; i < pel_series_count (history); i++)
    if (pel_overlay_align_at (&pel_history_at (history, i)->state, other_history,
                              T_world_from_other))
      return true;
  return false;
}
