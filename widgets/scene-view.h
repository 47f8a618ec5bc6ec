/* The 3-D view: vehicle, path, truth, landmarks and their uncertainty. It emits "inspect" with the
 * guint id of the landmark that the user chooses, or 0 for none. */
#pragma once

#include "estimator/trail.h"
#include "widgets/axes.h"
#include "widgets/common/overlay.h"

#include <adwaita.h>

#define PEL_TYPE_SCENE_VIEW (pel_scene_view_get_type ())
G_DECLARE_FINAL_TYPE (PelSceneView, pel_scene_view, PEL, SCENE_VIEW, AdwBin)

/* Takes its own reference. NULL empties the view. */
void pel_scene_view_set_snapshot (PelSceneView *self, PelSnapshot *snapshot);
/* Other runs to draw beside it. Copied; NULL removes them. */
void pel_scene_view_set_overlays (PelSceneView *self, const PelOverlays *overlays);
/* Emphasises that stretch of the path; PEL_ALL_TIME for none. */
void pel_scene_view_set_selection (PelSceneView *self, PelInterval selection);
/* Highlights a corner's landmark and rays, and shows the card about it. Copied; NULL clears. */
void pel_scene_view_set_trail (PelSceneView *self, const PelTrail *trail);
/* Shows ground, as for pel_scene_set_terrain, and a line of plain text about it. */
void pel_scene_view_set_terrain (PelSceneView *self, const Vec3 *grid_m, int side,
                                 const char *note);
/* How many times it has painted a snapshot. */
guint pel_scene_view_get_frames_drawn (PelSceneView *self);
void pel_scene_view_set_axes (PelSceneView *self, PelAxes axes);
/* Why there is no 3-D picture, or NULL. Known once the view has been shown. */
const char *pel_scene_view_get_problem (PelSceneView *self);
