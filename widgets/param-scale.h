/* How a numeric parameter maps to a slider and to short text. */
#pragma once

#include "estimator/params.h"

#include <gtk/gtk.h>

/* A slider's range and steps: decades for a logarithmic parameter, else its own unit. */
GtkAdjustment *pel_param_scale_new_adjustment (const PelParamInfo *info);
double pel_param_scale_position (const PelParamInfo *info, double value);
/* The value at a slider position, rounded to what a person would type. */
double pel_param_scale_value (const PelParamInfo *info, double position);
/* A number to `digits` significant digits, with a short exponent where it is small. */
char *pel_param_scale_text (double value, int digits);

/* Leaves the wheel to the slider's parents. Scrolling a panel would otherwise move whichever slider
 * passed under the pointer. */
void pel_slider_ignore_scrolling (GtkScale *slider);
