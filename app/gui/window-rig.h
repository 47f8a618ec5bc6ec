/* A rig file or another tool's calibration that is loaded into the window. */
#pragma once

#include "app/gui/window.h"

/* Lays it over the calibration in use, or over the rig that waits for a source. */
bool pel_window_take_rig (PelWindow *self, const PelRig *loaded, GError **error);
/* Says what was loaded, offers the file's next camera, and shows its warnings. */
void pel_window_announce_rig (PelWindow *self, const PelRig *loaded);
/* The warnings alone. `rig` may be NULL. */
void pel_window_show_rig_warnings (PelWindow *self, const PelRig *rig);
