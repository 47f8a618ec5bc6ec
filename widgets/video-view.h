/* The camera's image with corners, tracks, predictions and gates over it. A click on it emits
 * "picked" with the PelImage and the pixel's column and row, and "inspect" with the guint id of the
 * corner there, or 0 for none. */
#pragma once

#include "estimator/snapshot.h"
#include "estimator/trail.h"

#include <adwaita.h>

#define PEL_TYPE_VIDEO_VIEW (pel_video_view_get_type ())
G_DECLARE_FINAL_TYPE (PelVideoView, pel_video_view, PEL, VIDEO_VIEW, AdwBin)

/* Takes its own reference. NULL empties the view. */
void pel_video_view_set_snapshot (PelVideoView *self, PelSnapshot *snapshot);
/* Highlights a corner's track, prediction and gate. Copied; NULL clears. */
void pel_video_view_set_trail (PelVideoView *self, const PelTrail *trail);
/* A closed line over the image, as u, v pairs of doubles, or NULL. Takes its own reference. */
void pel_video_view_set_outline (PelVideoView *self, GArray *outline_px);
const GArray *pel_video_view_get_outline (PelVideoView *self);
/* How many times it has painted a snapshot. */
guint pel_video_view_get_frames_drawn (PelVideoView *self);
