#include "widgets/common/ticks.h"

#include <math.h>

/* Lets a value that rounding has pushed just past a round number count as that number. */
#define SLACK 1e-9

double
pel_tick_step (double least)
{
  const double power = pow (10, floor (log10 (least)));
  const double mantissa = least / power - SLACK;
  return power * (mantissa <= 1 ? 1 : mantissa <= 2 ? 2 : mantissa <= 5 ? 5 : 10);
}

double
pel_tick_step_s (double least_s)
{
  static const double steps_s[] = { 15, 30, 60, 120, 300, 600, 900, 1800 };
  if (least_s <= 10)
    return pel_tick_step (least_s);
  for (size_t i = 0; i < G_N_ELEMENTS (steps_s); i++)
    if (least_s <= steps_s[i])
      return steps_s[i];
  return 3600 * pel_tick_step (fmax (1, least_s / 3600));
}

int
pel_tick_decimals (double step)
{
  return (int) fmin (12, fmax (0, ceil (-log10 (step) - SLACK)));
}

const char *
pel_format_number (char text[PEL_NUMBER_SIZE], double value, int decimals)
{
  if (!isfinite (value)) {
    g_strlcpy (text, "–", PEL_NUMBER_SIZE);
    return text;
  }
  char format[16] = "%.1e", digits[G_ASCII_DTOSTR_BUF_SIZE];
  if (fabs (value) < 1e7)
    g_snprintf (format, sizeof format, "%%.%df", decimals);
  g_ascii_formatd (digits, sizeof digits, format, fabs (value));
  const gboolean is_negative = value < 0 && g_ascii_strtod (digits, NULL) > 0;
  g_snprintf (text, PEL_NUMBER_SIZE, "%s%s", is_negative ? "−" : "", digits);
  return text;
}

const char *
pel_format_clock (char text[PEL_NUMBER_SIZE], double time_s)
{
  const long whole_s = lround (fabs (time_s));
  const char *sign = time_s < 0 && whole_s > 0 ? "−" : "";
  if (whole_s < 3600)
    g_snprintf (text, PEL_NUMBER_SIZE, "%s%ld:%02ld", sign, whole_s / 60, whole_s % 60);
  else
    g_snprintf (text, PEL_NUMBER_SIZE, "%s%ld:%02ld:%02ld", sign, whole_s / 3600, whole_s / 60 % 60,
                whole_s % 60);
  return text;
}

const char *
pel_format_length (char text[PEL_NUMBER_SIZE], double length_m)
{
  static const struct {
    double size_m;
    const char *suffix;
  } units[] = { { 1e3, " km" }, { 1, " m" }, { 1e-2, " cm" }, { 1e-3, " mm" } };
  size_t i = 0;
  while (i + 1 < G_N_ELEMENTS (units) && length_m < units[i].size_m * (1 - SLACK))
    i++;
  const double value = length_m / units[i].size_m;
  pel_format_number (text, value, pel_tick_decimals (value));
  g_strlcat (text, units[i].suffix, PEL_NUMBER_SIZE);
  return text;
}
