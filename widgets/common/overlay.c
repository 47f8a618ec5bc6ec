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

bool
pel_overlay_align (const PelSeries *history, const PelSeries *other_history,
                   PelPose *T_world_from_other)
{
  const size_t other_count = pel_series_count (other_history);
  for (size_t i = 0; other_count > 0 && i < pel_series_count (history); i++) {
    const PelState *state = &pel_history_at (history, i)->state;
    if (!state->has_pose)
      continue;
    const size_t nearest = pel_history_nearest (other_history, state->time_ns);
    const PelState *other = &pel_history_at (other_history, nearest)->state;
    if (other->has_pose && ABS (other->time_ns - state->time_ns) < PEL_NS_PER_S / 4) {
      *T_world_from_other =
          pel_align_yaw_and_shift (state->T_world_from_body, other->T_world_from_body);
      return true;
    }
  }
  return false;
}
