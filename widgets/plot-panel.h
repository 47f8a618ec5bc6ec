/* The history as plots, with a switcher between them. */
#pragma once

#include "widgets/plot/plot-export.h"

#include <adwaita.h>

/* Emits "seek" (gint64 time_ns) when the user picks a moment, and "export" (int, a PelPlotFormat)
 * when they ask for a file. */
#define PEL_TYPE_PLOT_PANEL (pel_plot_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelPlotPanel, pel_plot_panel, PEL, PLOT_PANEL, AdwBin)

/* Takes its own reference. NULL empties the view, and unless there are overlays undoes the zoom. */
void pel_plot_panel_set_snapshot (PelPlotPanel *self, PelSnapshot *snapshot);
/* Takes its own references. NULL for none. */
void pel_plot_panel_set_overlays (PelPlotPanel *self, const PelOverlays *overlays);
/* Where the cursor stands. With PEL_NO_MOMENT, as at first, it is at each snapshot's `now`. */
void pel_plot_panel_set_moment (PelPlotPanel *self, int64_t time_ns);
/* PEL_ALL_TIME for none. */
void pel_plot_panel_set_selection (PelPlotPanel *self, PelInterval selection);
void pel_plot_panel_set_axes (PelPlotPanel *self, PelAxes axes);

/* What is on show. Valid until the panel next changes. */
const PelPlotSubject *pel_plot_panel_get_subject (PelPlotPanel *self);
/* The same with its size and colours, for pel_plot_export. Free with pel_plot_picture_free. */
PelPlotPicture *pel_plot_panel_take_picture (PelPlotPanel *self);
/* How many times it has painted a snapshot. */
guint pel_plot_panel_get_frames_drawn (PelPlotPanel *self);
