/* Rows for the whole parameter table, in their groups. */
#pragma once

#include "estimator/estimator.h"

#include <adwaita.h>

#define PEL_TYPE_PARAM_PANEL (pel_param_panel_get_type ())
G_DECLARE_FINAL_TYPE (PelParamPanel, pel_param_panel, PEL, PARAM_PANEL, GtkBox)

/* The panel edits its own copy, and emits "changed" after each edit by the user. */
void pel_param_panel_set_settings (PelParamPanel *self, const PelSettings *settings);
const PelSettings *pel_param_panel_get_settings (PelParamPanel *self);
/* Shows only what this method reads. Hidden parameters keep their values. */
void pel_param_panel_set_method (PelParamPanel *self, const PelMethod *method);
