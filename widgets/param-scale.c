#include "widgets/param-scale.h"

#include <math.h>

#define LOG_STEP_DECADES 0.05

/* A power of ten that divides the range into several hundred steps or more. */
static double
linear_step (const PelParamInfo *info)
{
  if (info->scale == PEL_SCALE_INTEGER)
    return 1;
  return pow (10, floor (log10 ((info->maximum - info->minimum) / 200)));
}

GtkAdjustment *
pel_param_scale_new_adjustment (const PelParamInfo *info)
{
  const double low = pel_param_scale_position (info, info->minimum);
  const double high = pel_param_scale_position (info, info->maximum);
  const double step = info->scale == PEL_SCALE_LOG ? LOG_STEP_DECADES : linear_step (info);
  return gtk_adjustment_new (low, low, high, step, 10 * step, 0);
}

double
pel_param_scale_position (const PelParamInfo *info, double value)
{
  const double bounded = fmin (fmax (value, info->minimum), info->maximum);
  return info->scale == PEL_SCALE_LOG ? log10 (bounded) : bounded;
}

/* Going through text gives the double nearest to the short decimal, so files stay tidy. */
static double
round_to_digits (double value, int digits)
{
  g_autofree char *text = pel_param_scale_text (value, digits);
  return g_ascii_strtod (text, NULL);
}

double
pel_param_scale_value (const PelParamInfo *info, double position)
{
  const double step = linear_step (info);
  const double value = info->scale == PEL_SCALE_LOG
                           ? round_to_digits (pow (10, position), 3)
                           : round_to_digits (round (position / step) * step, 9);
  return fmin (fmax (value, info->minimum), info->maximum);
}

char *
pel_param_scale_text (double value, int digits)
{
  char format[16], text[G_ASCII_DTOSTR_BUF_SIZE];
  g_snprintf (format, sizeof format, "%%.%dg", digits);
  if (value == 0)
    return g_strdup ("0");
  if (fabs (value) >= 1e-3)
    return g_strdup (g_ascii_formatd (text, sizeof text, format, value));
  const int exponent = (int) floor (log10 (fabs (value)) + 1e-12);
  g_ascii_formatd (text, sizeof text, format, value / pow (10, exponent));
  return g_strdup_printf ("%se%d", text, exponent);
}

void
pel_slider_ignore_scrolling (GtkScale *slider)
{
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (GTK_WIDGET (slider));
  for (guint i = 0; i < g_list_model_get_n_items (controllers); i++) {
    g_autoptr (GtkEventController) controller = g_list_model_get_item (controllers, i);
    if (GTK_IS_EVENT_CONTROLLER_SCROLL (controller))
      gtk_event_controller_set_propagation_phase (controller, GTK_PHASE_NONE);
  }
}
