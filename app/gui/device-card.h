/* One device's state and figures. */
#pragma once

#include "devices/live/live-status.h"

#include <adwaita.h>

#define PEL_TYPE_DEVICE_CARD (pel_device_card_get_type ())
G_DECLARE_FINAL_TYPE (PelDeviceCard, pel_device_card, PEL, DEVICE_CARD, GtkBox)

void pel_device_card_update (PelDeviceCard *self, const PelLiveDevice *device);
/* Translated: a word or two. */
const char *pel_device_state_label (PelDeviceState state);
