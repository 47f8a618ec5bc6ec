/* The GTK application: style, accelerators and About. Each process is its own instance. */
#pragma once

#include "app/gui/window.h"

#define PEL_TYPE_APPLICATION (pel_application_get_type ())
G_DECLARE_FINAL_TYPE (PelApplication, pel_application, PEL, APPLICATION, AdwApplication)

PelApplication *pel_application_new (GError **error);
/* A window that is not yet shown, which GTK owns. Register the application first. */
PelWindow *pel_application_add_window (PelApplication *self);
