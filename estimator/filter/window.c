#include "estimator/filter/window.h"

#include <stdlib.h>
#include <string.h>

static int
compare_ids (const void *a, const void *b)
{
  /* Either side may be a track, whose first member is its id. */
  const uint32_t id_a = *(const uint32_t *) a, id_b = *(const uint32_t *) b;
  return (id_a > id_b) - (id_a < id_b);
}

static void
sight (PelTrack *track, const PelFeatures *features, int index)
{
  track->feature = index;
  track->seen |= 1;
  track->uv_px[0][0] = features->items[index].u_px;
  track->uv_px[0][1] = features->items[index].v_px;
}

/* Ages the tracks by one keyframe, continues those in the frame, and marks their features. */
static void
continue_tracks (PelWindow *window, const PelFeatures *features, bool *continued)
{
  int kept = 0, ended = 0, next = 0;
  for (int i = 0; i < window->track_count; i++) {
    PelTrack *track = &window->tracks[i];
    while (next < features->count && features->items[next].id < track->id)
      next++;
    const bool alive = next < features->count && features->items[next].id == track->id
                       && !features->items[next].rejected;
    if (!alive
        && (pel_track_length (track) < 2 || ++ended > PEL_WINDOW_MAX_TRACKS - PEL_MAX_FEATURES))
      continue;
    memmove (track->uv_px[1], track->uv_px[0], sizeof track->uv_px - sizeof track->uv_px[0]);
    track->seen <<= 1;
    track->feature = -1;
    if (alive) {
      sight (track, features, next);
      continued[next] = true;
    }
    window->tracks[kept++] = *track;
  }
  window->track_count = kept;
}

void
pel_window_push (PelWindow *window, const PelKeyframe *keyframe, const PelFeatures *features)
{
  g_assert (window->keyframe_count < PEL_WINDOW_CAPACITY);
  memmove (&window->keyframes[1], &window->keyframes[0],
           (size_t) window->keyframe_count++ * sizeof (PelKeyframe));
  window->keyframes[0] = *keyframe;

  bool continued[PEL_MAX_FEATURES] = { false }, sorted = true;
  continue_tracks (window, features, continued);
  for (int i = 0; i < features->count; i++) {
    if (continued[i] || features->items[i].rejected)
      continue;
    PelTrack *track = &window->tracks[window->track_count++];
    *track = (PelTrack){ .id = features->items[i].id };
    sight (track, features, i);
    sorted = sorted && (track == window->tracks || track[-1].id < track->id);
  }
  if (!sorted)
    qsort (window->tracks, (size_t) window->track_count, sizeof (PelTrack), compare_ids);
}

void
pel_window_remove (PelWindow *window, int keyframe)
{
  const size_t older = (size_t) (--window->keyframe_count - keyframe);
  PelKeyframe *removed = &window->keyframes[keyframe];
  memmove (removed, removed + 1, older * sizeof (PelKeyframe));
  const uint32_t newer = (1U << keyframe) - 1;
  for (int i = 0; i < window->track_count; i++) {
    PelTrack *track = &window->tracks[i];
    memmove (track->uv_px + keyframe, track->uv_px + keyframe + 1, older * sizeof track->uv_px[0]);
    track->seen = (track->seen & newer) | ((track->seen >> 1) & ~newer);
  }
}

PelTrack *
pel_window_find (PelWindow *window, uint32_t id)
{
  return bsearch (&id, window->tracks, (size_t) window->track_count, sizeof (PelTrack),
                  compare_ids);
}

int
pel_track_views (const PelTrack *track, const PelExposure *exposures,
                 PelView views[PEL_WINDOW_CAPACITY], int keyframes[PEL_WINDOW_CAPACITY])
{
  int count = 0;
  for (uint32_t seen = track->seen; seen != 0; seen &= seen - 1) {
    const int k = keyframes[count] = __builtin_ctz (seen);
    views[count++] =
        (PelView){ &exposures[k].T_world_from_cam, { track->uv_px[k][0], track->uv_px[k][1] } };
  }
  return count;
}
