/* What stands in for the timeline on a live rig: the Record button, and how the run is going. */
#pragma once

#include "app/session/session.h"
#include "widgets/timeline.h"

#include <adwaita.h>

#define PEL_TYPE_LIVE_BAR (pel_live_bar_get_type ())
G_DECLARE_FINAL_TYPE (PelLiveBar, pel_live_bar, PEL, LIVE_BAR, GtkBox)

PelTimeline *pel_live_bar_get_timeline (PelLiveBar *self);
void pel_live_bar_update (PelLiveBar *self, const PelSessionStatus *status);
/* Where the next recording goes. */
void pel_live_bar_set_folder (PelLiveBar *self, const char *folder);
/* "1:05 · 34.2 MB" */
char *pel_recording_describe (const PelRecorderStatus *file);
