/* Puts a live rig together. It emits "chosen" with a borrowed PelRig before it closes, and
 * "port-needed" with an address before it opens that port to detect a protocol. */
#pragma once

#include "devices/formats/rig-file.h"

#include <adwaita.h>

#define PEL_TYPE_CONNECT_DIALOG (pel_connect_dialog_get_type ())
G_DECLARE_FINAL_TYPE (PelConnectDialog, pel_connect_dialog, PEL, CONNECT_DIALOG, AdwWindow)

/* Begins from a copy of `rig`, or afresh for NULL. Tuning passes through untouched. */
PelConnectDialog *pel_connect_dialog_new (GtkWindow *parent, const PelRig *rig, bool is_connected);
/* Writes what is chosen as a rig file, and says how that went. */
void pel_connect_dialog_save (PelConnectDialog *self, const char *path);
