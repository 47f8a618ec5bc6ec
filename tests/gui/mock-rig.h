/* Made-up devices for the connection dialog to list, a virtual rig to connect to, and ways to work
 * the dialog. */
#pragma once

#include "devices/virtual/virtual-rig.h"
#include "tests/gui/harness.h"

#define MOCK_WIDTH_PX 376
#define MOCK_HEIGHT_PX 240

/* From now on the dialog lists a camera for each file in this folder whose name begins with
 * "video", and a serial port for each that begins with "tty". */
void mock_devices_in (const char *folder);
/* Adds such a file, as a link to `target`, and returns its path. */
char *mock_plug (const char *name, const char *target);
/* Serves a small demo on loopback and a pseudo-terminal. NULL is MAVLink. */
PelVirtualRig *mock_serve (const char *protocol);

GtkWindow *open_dialog (Fixture *fixture);
/* Presses Connect or Reconnect, and waits for the new session. */
void confirm_dialog (Fixture *fixture, GtkWindow *dialog);
bool can_confirm (GtkWindow *dialog);
/* Rows go by their widget names. Picks the first choice that contains the text. */
void pick (gpointer group, const char *row, const char *text);
const char *picked (gpointer group, const char *row);
void enter (gpointer group, const char *row, const char *text);
const char *entered (gpointer group, const char *row);
