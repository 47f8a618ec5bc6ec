/* Auto-tune: fits Q and R to the main window's source, which must be open. */
#pragma once

#include "app/gui/tools/tool-window.h"

#define PEL_TYPE_TUNE_WINDOW (pel_tune_window_get_type ())
G_DECLARE_FINAL_TYPE (PelTuneWindow, pel_tune_window, PEL, TUNE_WINDOW, PelToolWindow)
