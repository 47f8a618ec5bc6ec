#include "estimator/snapshot.h"

#include <stdatomic.h>

typedef struct {
  PelSnapshot snapshot;
  atomic_int references;
} Counted;

PelSnapshot *
pel_snapshot_new (int corner_count, int landmark_count)
{
  Counted *counted = g_new0 (Counted, 1);
  atomic_init (&counted->references, 1);
  PelSnapshot *snapshot = &counted->snapshot;
  snapshot->corner_count = corner_count;
  snapshot->corners = g_new0 (PelSnapshotCorner, corner_count);
  snapshot->now.state.landmark_count = landmark_count;
  snapshot->landmarks = g_new0 (PelLandmark, landmark_count);
  return snapshot;
}

PelSnapshot *
pel_snapshot_derive (const PelSnapshot *head, int corner_count, int landmark_count)
{
  PelSnapshot *snapshot = pel_snapshot_new (corner_count, landmark_count);
  PelSnapshot derived = *head;
  derived.image = NULL;
  derived.corner_count = corner_count;
  derived.corners = snapshot->corners;
  derived.now.state.landmark_count = landmark_count;
  derived.landmarks = snapshot->landmarks;
  pel_series_ref (derived.history);
  pel_series_ref (derived.retired);
  if (derived.incidents != NULL)
    pel_series_ref (derived.incidents);
  *snapshot = derived;
  return snapshot;
}

PelSnapshot *
pel_snapshot_ref (PelSnapshot *snapshot)
{
  atomic_fetch_add (&((Counted *) snapshot)->references, 1);
  return snapshot;
}

void
pel_snapshot_unref (PelSnapshot *snapshot)
{
  if (atomic_fetch_sub (&((Counted *) snapshot)->references, 1) != 1)
    return;
  g_clear_pointer (&snapshot->image, pel_image_unref);
  g_clear_pointer (&snapshot->history, pel_series_unref);
  g_clear_pointer (&snapshot->retired, pel_series_unref);
  g_clear_pointer (&snapshot->incidents, pel_series_unref);
  g_free (snapshot->corners);
  g_free (snapshot->landmarks);
  g_free (snapshot);
}

size_t
pel_history_nearest (const PelSeries *history, int64_t time_ns)
{
  size_t low = 0, high = pel_series_count (history) - 1;
  while (high - low > 1) {
    const size_t middle = low + (high - low) / 2;
    if (pel_history_at (history, middle)->state.time_ns <= time_ns)
      low = middle;
    else
      high = middle;
  }
  const int64_t low_ns = pel_history_at (history, low)->state.time_ns;
  const int64_t high_ns = pel_history_at (history, high)->state.time_ns;
  return time_ns <= low_ns + (high_ns - low_ns) / 2 ? low : high;
}
