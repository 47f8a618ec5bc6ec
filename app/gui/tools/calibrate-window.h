/* Guides a camera's calibration: the target, the views and the fitted lens. */
#pragma once

#include "app/gui/tools/tool-window.h"

#define PEL_TYPE_CALIBRATE_WINDOW (pel_calibrate_window_get_type ())
G_DECLARE_FINAL_TYPE (PelCalibrateWindow, pel_calibrate_window, PEL, CALIBRATE_WINDOW,
                      PelToolWindow)
