/* The history as plots against time, with a switcher between them. */
#pragma once

#include "widgets/axes.h"

#include <adwaita.h>

#define PEL_TYPE_PLOT_PANEL (pel_plot_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelPlotPanel, pel_plot_panel, PEL, PLOT_PANEL, AdwBin)

/* Takes its own reference. NULL empties the view. */
void pel_plot_panel_set_snapshot (PelPlotPanel *self, PelSnapshot *snapshot);
/* How many times it has painted a snapshot. */
guint pel_plot_panel_get_frames_drawn (PelPlotPanel *self);
void pel_plot_panel_set_axes (PelPlotPanel *self, PelAxes axes);
