/* Measures and plots an IMU's Allan deviation. */
#pragma once

#include "app/gui/tools/tool-window.h"

#define PEL_TYPE_NOISE_WINDOW (pel_noise_window_get_type ())
G_DECLARE_FINAL_TYPE (PelNoiseWindow, pel_noise_window, PEL, NOISE_WINDOW, PelToolWindow)
