/* Chooses a plot: a button for each that fits, and a menu for the rest. */
#pragma once

#include "widgets/plot/chart.h"

#include <gtk/gtk.h>

/* Emits "changed". */
#define PEL_TYPE_PLOT_SWITCHER (pel_plot_switcher_get_type ())
G_DECLARE_FINAL_TYPE (PelPlotSwitcher, pel_plot_switcher, PEL, PLOT_SWITCHER, GtkWidget)

PelPlotKind pel_plot_switcher_get_kind (PelPlotSwitcher *self);
