/* Playback buttons, the timeline, and rates. */
#pragma once

#include "app/session/session.h"
#include "widgets/timeline.h"

#include <adwaita.h>

#define PEL_TYPE_TRANSPORT_BAR (pel_transport_bar_get_type ())
G_DECLARE_FINAL_TYPE (PelTransportBar, pel_transport_bar, PEL, TRANSPORT_BAR, GtkBox)

/* The speeds on offer, slowest first. The action win.speed holds an index. */
#define PEL_TRANSPORT_SPEED_COUNT 7
#define PEL_TRANSPORT_REAL_TIME 3
double pel_transport_speed_at (int index);

PelTimeline *pel_transport_bar_get_timeline (PelTransportBar *self);
void pel_transport_bar_show_speed (PelTransportBar *self, int index);
void pel_transport_bar_update (PelTransportBar *self, const PelSessionStatus *status);

/* The cost of a frame, or how far a re-run has come. */
void pel_show_timings (GtkLabel *label, const PelSessionStatus *status);
