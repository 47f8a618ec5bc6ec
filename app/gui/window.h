/* The main window. It owns one session, and shows every failure to the user itself. */
#pragma once

#include "app/session/session.h"

#include <adwaita.h>

#define PEL_TYPE_WINDOW (pel_window_get_type ())
G_DECLARE_FINAL_TYPE (PelWindow, pel_window, PEL, WINDOW, AdwApplicationWindow)

PelWindow *pel_window_new (GtkApplication *application, GSettings *preferences);

/* These hold for the next source that opens. The rig is copied. NULL clears either. */
void pel_window_preset_rig (PelWindow *self, const PelRig *rig);
void pel_window_preset_method (PelWindow *self, const PelMethod *method);

/* Opens a source in the background and plays it. The present one stays if that fails. A rig file is
 * connected if it names devices, and otherwise loaded. */
void pel_window_open (PelWindow *self, const char *location);
/* Connects to the rig's devices, having let go of any that are connected. */
void pel_window_connect (PelWindow *self, const PelRig *rig);
void pel_window_set_recording_folder (PelWindow *self, const char *folder);
/* NULL while nothing is open. */
PelSession *pel_window_get_session (PelWindow *self);

/* Each of these works in the background. A rig loaded with nothing open becomes the preset. */
void pel_window_load_rig (PelWindow *self, const char *path);
void pel_window_save_rig (PelWindow *self, const char *path);
void pel_window_export (PelWindow *self, const char *directory);
/* The plot on show, as SVG, PNG or CSV by the name's ending. */
void pel_window_export_plot (PelWindow *self, const char *path);
void pel_window_export_report (PelWindow *self, const char *path);
/* Shows a GeoTIFF or SRTM tile under the map, and the height errors against it. */
void pel_window_load_elevation (PelWindow *self, const char *path);
