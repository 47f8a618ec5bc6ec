#include "estimator/evaluation/advice.h"

#include <glib/gi18n-lib.h>

#define LEAST_UPDATES 20
#define LEAST_INNOVATIONS 200
/* From this correlation between successive frames on, innovations are not independent. */
#define CORRELATED 0.25
/* How far off σ may be. The second is for correlated innovations, whose weight is known roughly. */
#define TOLERANCE 1.4
#define WIDE_TOLERANCE 2.3
/* Innovations that fill their σ leave R nothing to cover a correlation with. */
#define FULL_SPREAD 0.9
#define FULL_TOLERANCE 1.6
/* Past this spread the filter keeps only its luckiest corners, and the true factor may be larger.
 */
#define SATURATED 2.4
/* With a gate at 95 %, sound measurements average 0.84 to 0.95. */
#define HIGH_NIS 1.2
#define LOW_NIS 0.5
#define IDEAL_NEES 3

/* The mean of n errors with correlations ρ has the variance of n / (1 + 2 Σρ) independent ones. A
 * filter that takes them as independent needs an R that is larger by as much. This is of σ. */
static double
weight_of_correlation (const PelConsistency *consistency)
{
  double sum = 0;
  for (int lag = 0; lag < PEL_MAX_LAG && consistency->correlation[lag] > 0; lag++)
    sum += consistency->correlation[lag];
  return sqrt (1 + 2 * sum);
}

static PelAdvice
judge_corners (const PelConsistency *consistency)
{
  const double spread = consistency->spread, weighed = spread * weight_of_correlation (consistency);
  const bool is_correlated = consistency->correlation[0] >= CORRELATED;
  if (!is_correlated && spread > TOLERANCE)
    return (PelAdvice){ PEL_ADVICE_R_TOO_SMALL, spread };
  if (weighed > (spread > FULL_SPREAD ? FULL_TOLERANCE : WIDE_TOLERANCE))
    return (PelAdvice){ PEL_ADVICE_Q_OR_R_TOO_SMALL, weighed };
  if (!is_correlated && weighed < 1 / TOLERANCE)
    return (PelAdvice){ PEL_ADVICE_R_TOO_LARGE, 1 / spread };
  if (weighed < 1 / WIDE_TOLERANCE)
    return (PelAdvice){ PEL_ADVICE_R_TOO_LARGE, 1 / weighed };
  return (PelAdvice){ spread < 1 / TOLERANCE ? PEL_ADVICE_FITS_CORRELATED : PEL_ADVICE_FITS, 1 };
}

static PelAdvice
judge_nis (const PelConsistency *consistency)
{
  const double nis = consistency->nis / (double) consistency->nis_dof;
  if (nis > HIGH_NIS)
    return (PelAdvice){ PEL_ADVICE_NIS_HIGH, sqrt (nis) };
  if (nis < LOW_NIS && nis > 0)
    return (PelAdvice){ PEL_ADVICE_NIS_LOW, 1 / sqrt (nis) };
  return (PelAdvice){ PEL_ADVICE_FITS, 1 };
}

PelAdvice
pel_advise (const PelConsistency *consistency)
{
  /* An R that is far too small lets nothing through the gate, so corners count without updates. */
  const bool has_corners = consistency->count >= LEAST_INNOVATIONS;
  if (consistency->updates < LEAST_UPDATES && !(has_corners && consistency->spread > TOLERANCE))
    return (PelAdvice){ consistency->updates > 0 ? PEL_ADVICE_TOO_EARLY : PEL_ADVICE_NO_UPDATES,
                        1 };
  const PelAdvice advice = has_corners ? judge_corners (consistency) : judge_nis (consistency);
  if (advice.kind != PEL_ADVICE_FITS && advice.kind != PEL_ADVICE_FITS_CORRELATED)
    return advice;
  const double nees = fmax (consistency->position_nees, consistency->attitude_nees);
  const double error_sigmas =
      sqrt (nees / (IDEAL_NEES * (double) MAX (consistency->nees_count, 1)));
  return error_sigmas > WIDE_TOLERANCE ? (PelAdvice){ PEL_ADVICE_OVERCONFIDENT, error_sigmas }
                                       : advice;
}

/* No more exact than the advice is. */
static double
round_factor (double factor)
{
  const double step = factor < 2    ? 0.5
                      : factor < 12 ? 1
                                    : 5 * pow (10, floor (log10 (factor / 12)));
  return fmax (1.5, step * round (factor / step));
}

char *
pel_advice_text (PelAdvice advice)
{
  const double factor = round_factor (advice.factor);
  switch (advice.kind) {
  case PEL_ADVICE_NO_UPDATES:
    return g_strdup (
        _ ("No advice without updates in motion. Too small an R can prevent a start."));
  case PEL_ADVICE_TOO_EARLY:
    return g_strdup (_ ("No advice yet: it takes a few seconds of motion."));
  case PEL_ADVICE_FITS:
    return g_strdup (_ ("Q and R fit the innovations."));
  case PEL_ADVICE_FITS_CORRELATED:
    return g_strdup (
        _ ("R fits: the innovations are small, but they repeat along each track, and R "
           "has to cover that."));
  case PEL_ADVICE_R_TOO_SMALL:
    if (advice.factor > SATURATED)
      return g_strdup_printf (
          _ ("R is about %g times too small, or more: multiply the corner noise, a σ, by that."),
          factor);
    return g_strdup_printf (
        _ ("R is about %g times too small: multiply the corner noise, a σ, by that."), factor);
  case PEL_ADVICE_R_TOO_LARGE:
    return g_strdup_printf (
        _ ("R is about %g times too large: divide the corner noise, a σ, by that."), factor);
  case PEL_ADVICE_Q_OR_R_TOO_SMALL:
    return g_strdup_printf (
        _ ("The innovations drift: Q is too small, the calibration is off, or the "
           "corner noise (R, as a σ) is about %g times too small."),
        factor);
  case PEL_ADVICE_OVERCONFIDENT:
    return g_strdup_printf (
        _ ("R fits the innovations, but the error is about %g times the filter’s "
           "σ: either Q is small or the truth is not that exact."),
        factor);
  case PEL_ADVICE_NIS_HIGH:
    return g_strdup (_ ("NIS is high: Q or R is too small, and the gate hides by how much."));
  case PEL_ADVICE_NIS_LOW:
    return g_strdup_printf (_ ("NIS is low: R is up to %g times too large as a σ, unless it covers "
                               "errors that repeat along a track."),
                            factor);
  }
  g_return_val_if_reached (NULL);
}
