/* The panel beside the views: tuning, and for a live rig its devices. */
#pragma once

#include "app/gui/device-panel.h"
#include "widgets/param-panel.h"

#define PEL_TYPE_SIDE_PANEL (pel_side_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelSidePanel, pel_side_panel, PEL, SIDE_PANEL, GtkBox)

PelParamPanel *pel_side_panel_get_params (PelSidePanel *self);
PelDevicePanel *pel_side_panel_get_devices (PelSidePanel *self);
/* Opens on the devices of a live rig, and offers only tuning otherwise. */
void pel_side_panel_set_live (PelSidePanel *self, bool is_live);
