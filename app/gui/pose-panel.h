/* The pose in figures with their standard deviations, and the run's score. */
#pragma once

#include "app/session/session.h"
#include "widgets/axes.h"

#include <adwaita.h>

#define PEL_TYPE_POSE_PANEL (pel_pose_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelPosePanel, pel_pose_panel, PEL, POSE_PANEL, GtkBox)

/* Takes its own reference to `snapshot`, which is NULL before the first frame. */
void pel_pose_panel_update (PelPosePanel *self, const PelSessionStatus *status,
                            PelSnapshot *snapshot);
void pel_pose_panel_set_axes (PelPosePanel *self, PelAxes axes);
