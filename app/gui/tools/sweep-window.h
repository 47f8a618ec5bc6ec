/* Sweeps one or two parameters over the main window's source, which must be open. */
#pragma once

#include "app/gui/tools/tool-window.h"

#define PEL_TYPE_SWEEP_WINDOW (pel_sweep_window_get_type ())
G_DECLARE_FINAL_TYPE (PelSweepWindow, pel_sweep_window, PEL, SWEEP_WINDOW, PelToolWindow)
