/* A tuning's result in words, for the window and the command line alike. */
#include "app/tuning/tune.h"

#include <glib/gi18n-lib.h>

#define NOTABLY_MORE 1.1

static char *
number_text (double value, int digits)
{
  return isnan (value) ? g_strdup ("—") : g_strdup_printf ("%.*g", digits, value);
}

/* Returns how many rows it wrote: none if both values are unknown. */
static int
write_row (PelTuningRow *row, const char *label, double before, double after, int digits,
           const char *unit)
{
  g_autofree char *from = number_text (before, digits), *to = number_text (after, digits);
  row->label = label;
  if (g_str_equal (from, to))
    g_snprintf (row->change, sizeof row->change, "%s %s", to, unit);
  else
    g_snprintf (row->change, sizeof row->change, "%s → %s %s", from, to, unit);
  g_strchomp (row->change);
  return !isnan (before) || !isnan (after);
}

int
pel_tuning_list (const PelTuning *tuning, PelTuningRow rows[PEL_MAX_TUNING_ROWS])
{
  int count = 0;
  for (int i = 0; i < tuning->given.count; i++) {
    const PelParamInfo *info = pel_param_info (tuning->given.ids[i]);
    count += write_row (&rows[count], _ (info->label), tuning->given.values[i],
                        tuning->tuned.values[i], 3, info->unit);
  }
  const PelFigures *a = &tuning->before, *b = &tuning->after;
  count += write_row (&rows[count], _ ("Error (ATE)"), a->ate_rmse_m, b->ate_rmse_m, 3, "m");
  count += write_row (&rows[count], _ ("Poses"), (double) a->poses, (double) b->poses, 9, "");
  count +=
      write_row (&rows[count], _ ("Resets"), pel_figures_resets (a), pel_figures_resets (b), 9, "");
  count += write_row (&rows[count], _ ("Corners accepted"), 100 * a->acceptance,
                      100 * b->acceptance, 3, "%");
  count += write_row (&rows[count], _ ("NIS"), a->nis_per_dof, b->nis_per_dof, 2, "");
  return count;
}

const char *
pel_tuning_headline (const PelTuning *tuning)
{
  static const char *const headlines[] = {
    [PEL_TUNED_GAIN] = N_ ("Fits the held-out part better"),
    [PEL_TUNED_NO_GAIN] = N_ ("No gain on the held-out part"),
    [PEL_TUNED_UNCHANGED] = N_ ("Nothing to gain"),
    [PEL_TUNED_WITHDRAWN] = N_ ("No gain"),
  };
  return _ (headlines[tuning->verdict]);
}

static char *
describe_held_out (const PelTuning *tuning)
{
  const double before = tuning->held_out_before, after = tuning->held_out_after;
  const double span_s = tuning->held_out_s;
  if (isnan (after))
    return g_strdup (_ ("The tuned values could not be scored on the part that was not fitted."));
  if (isnan (before))
    return g_strdup_printf (
        _ ("The tuned values track in the %.1f s that were not fitted, and the given ones do not."),
        span_s);
  if (tuning->objective == PEL_OBJECTIVE_ERROR)
    return g_strdup_printf (
        _ ("In the last %.1f s, which were not fitted, the error goes from %.4f m to %.4f m."),
        span_s, before, after);
  return g_strdup_printf (_ ("In the %.1f s that were not fitted, the log-likelihood per "
                             "measurement goes from %.3f to %.3f."),
                          span_s, before, after);
}

char *
pel_tuning_describe (const PelTuning *tuning)
{
  if (tuning->is_at_rest)
    return g_strdup (_ ("The rig hardly moved, which hides most noise, so no level was lowered. "
                        "Tune on a recording with motion."));
  if (tuning->verdict == PEL_TUNED_UNCHANGED)
    return g_strdup (_ ("The given values fit as well as any others, so they are kept."));
  if (tuning->verdict == PEL_TUNED_WITHDRAWN)
    return g_strdup (_ ("The values that fit best track worse than the given ones, so those are "
                        "kept. Something other than noise may be wrong: run the rig check."));
  g_autofree char *figures = describe_held_out (tuning);
  if (tuning->verdict == PEL_TUNED_NO_GAIN)
    return g_strconcat (figures, " ",
                        _ ("The given values may serve as well; a longer recording would tell."),
                        NULL);
  if (tuning->after.ate_rmse_m > NOTABLY_MORE * tuning->before.ate_rmse_m)
    return g_strconcat (figures, " ", _ ("Yet over all frames the trajectory error is larger."),
                        NULL);
  return g_steal_pointer (&figures);
}
