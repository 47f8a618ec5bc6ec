#include "app/tuning/sweep.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define LOG_REACH 10.0
#define LINEAR_REACH_SHARE 0.1
#define FOV_REACH_SHARE 0.1

void
pel_sweep_suggest (const PelSettings *settings, PelParamId id, double *from, double *to)
{
  const PelParamInfo *info = pel_param_info (id);
  const double value = CLAMP (pel_settings_get (settings, id), info->minimum, info->maximum);
  *from = info->minimum;
  *to = info->maximum;
  if (info->scale == PEL_SCALE_LOG) {
    *from = value / LOG_REACH;
    *to = value * LOG_REACH;
  } else if (id == PEL_PARAM_FOV_H || id == PEL_PARAM_FOV_V) {
    *from = round (value * (1 - FOV_REACH_SHARE));
    *to = round (value * (1 + FOV_REACH_SHARE));
  } else if (info->scale == PEL_SCALE_LINEAR && info->minimum < 0) {
    *from = value - LINEAR_REACH_SHARE * (info->maximum - info->minimum);
    *to = value + LINEAR_REACH_SHARE * (info->maximum - info->minimum);
  } else if (info->scale == PEL_SCALE_INTEGER) {
    *from = round (value / 4);
    *to = fmax (2 * value, info->minimum + 8);
  }
  *from = fmax (*from, info->minimum);
  *to = fmin (*to, info->maximum);
}

/* To as few digits as leave it within a twentieth of a step of its place. */
static double
tidy (double value, double step)
{
  if (step == 0)
    return value;
  const double unit = pow (10, floor (log10 (fabs (step) / 10)));
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return g_ascii_strtod (g_ascii_formatd (text, sizeof text, "%.12g", unit * round (value / unit)),
                         NULL)
         + 0.0; /* not −0 */
}

PelSweepAxis
pel_sweep_axis_new (PelParamId id, double from, double to, int count)
{
  const PelParamInfo *info = pel_param_info (id);
  PelSweepAxis axis = { .id = id };
  count = CLAMP (count, 2, PEL_SWEEP_MAX_STEPS);
  for (int i = 0; i < count; i++) {
    const double share = (double) i / (count - 1);
    double value = from + share * (to - from), step = (to - from) / (count - 1);
    if (info->scale == PEL_SCALE_LOG) {
      value = from * pow (to / from, share);
      step = value * fmin (fabs (log (to / from)) / (count - 1), 1);
    }
    const bool is_discrete = info->scale != PEL_SCALE_LOG && info->scale != PEL_SCALE_LINEAR;
    value = is_discrete ? round (value) : i == 0 ? from : i == count - 1 ? to : tidy (value, step);
    value = CLAMP (value, info->minimum, info->maximum);
    if (axis.count == 0 || value != axis.values[axis.count - 1])
      axis.values[axis.count++] = value;
  }
  return axis;
}

static bool
refuse (const char *text, GError **error)
{
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
               _ ("Cannot sweep “%s”. Write KEY, KEY=FROM:TO, KEY=FROM:TO:STEPS or KEY=A,B,C, for "
                  "2 to %d different values."),
               text, PEL_SWEEP_MAX_STEPS);
  return false;
}

static bool
parse_list (const char *text, const char *list, PelSweepAxis *axis, GError **error)
{
  g_auto (GStrv) words = g_strsplit (list, ",", -1);
  if (g_strv_length (words) > PEL_SWEEP_MAX_STEPS)
    return refuse (text, error);
  for (char **word = words; *word != NULL; word++)
    if (!pel_param_parse (axis->id, *word, &axis->values[axis->count++], error))
      return false;
  return true;
}

static bool
parse_range (const char *text, const char *range, double count, PelSweepAxis *axis, GError **error)
{
  g_auto (GStrv) words = g_strsplit (range, ":", 3);
  double from, to;
  if (!pel_param_parse (axis->id, words[0], &from, error)
      || !pel_param_parse (axis->id, words[1], &to, error))
    return false;
  if ((words[2] != NULL && !pel_text_to_double (words[2], &count)) || count != floor (count)
      || count < 2 || count > PEL_SWEEP_MAX_STEPS)
    return refuse (text, error);
  *axis = pel_sweep_axis_new (axis->id, from, to, (int) count);
  return true;
}

bool
pel_sweep_axis_parse (const char *text, const PelSettings *settings, int default_count,
                      PelSweepAxis *axis, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (text, "=", 2);
  *axis = (PelSweepAxis){ 0 };
  if (sides[0] == NULL)
    return refuse (text, error);
  if (!pel_param_find (g_strstrip (sides[0]), &axis->id, error))
    return false;
  if (sides[1] == NULL) {
    double from, to;
    pel_sweep_suggest (settings, axis->id, &from, &to);
    *axis = pel_sweep_axis_new (axis->id, from, to, default_count);
  } else if (!(strchr (sides[1], ':') != NULL
                   ? parse_range (text, sides[1], default_count, axis, error)
                   : parse_list (text, sides[1], axis, error))) {
    return false;
  }
  return axis->count >= 2 || refuse (text, error);
}
