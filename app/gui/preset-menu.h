/* Lists the presets, and asks for a new one's name. It activates win.load-preset, win.save-preset
 * and win.delete-preset with a name. */
#pragma once

#include <gtk/gtk.h>

#define PEL_TYPE_PRESET_MENU (pel_preset_menu_get_type ())
G_DECLARE_FINAL_TYPE (PelPresetMenu, pel_preset_menu, PEL, PRESET_MENU, GtkPopover)

/* A new path, in the user's configuration. */
char *pel_preset_folder (void);
