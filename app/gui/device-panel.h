/* A card for each device of a live rig, and the IMU's readings. */
#pragma once

#include "app/session/session.h"

#include <adwaita.h>

#define PEL_TYPE_DEVICE_PANEL (pel_device_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelDevicePanel, pel_device_panel, PEL, DEVICE_PANEL, GtkBox)

void pel_device_panel_update (PelDevicePanel *self, PelSession *session, const PelLiveStatus *live);
/* Forgets the previous rig's readings. */
void pel_device_panel_clear (PelDevicePanel *self);
