/* Guides the motions of a rig check, and lists its findings with their fixes. */
#pragma once

#include "app/gui/tools/tool-window.h"

#define PEL_TYPE_CHECK_WINDOW (pel_check_window_get_type ())
G_DECLARE_FINAL_TYPE (PelCheckWindow, pel_check_window, PEL, CHECK_WINDOW, PelToolWindow)
