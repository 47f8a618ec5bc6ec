/* The controls for one parameter of the table. */
#pragma once

#include "estimator/settings.h"

#include <adwaita.h>

#define PEL_TYPE_PARAM_ROW (pel_param_row_get_type ())
G_DECLARE_FINAL_TYPE (PelParamRow, pel_param_row, PEL, PARAM_ROW, GtkBox)

/* The widget's name is the parameter's key. It emits "edited" (double value) and "reset" for what
 * the user does, and expects pel_param_row_update in answer. */
PelParamRow *pel_param_row_new (PelParamId id);
PelParamId pel_param_row_get_id (PelParamRow *self);
/* Gives the typed value's field the same width as the others in the group. */
void pel_param_row_align (PelParamRow *self, GtkSizeGroup *fields);
/* Shows the parameter's value and default in these settings. Emits nothing. */
void pel_param_row_update (PelParamRow *self, const PelSettings *settings);
