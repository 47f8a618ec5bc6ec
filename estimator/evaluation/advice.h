/* Says in one sentence what a run's innovations and errors suggest about its tuning. */
#pragma once

#include "estimator/evaluation/consistency.h"

typedef enum {
  PEL_ADVICE_NO_UPDATES,
  PEL_ADVICE_TOO_EARLY,
  PEL_ADVICE_FITS,
  PEL_ADVICE_FITS_CORRELATED, /* the innovations are small, as R covers their correlation */
  PEL_ADVICE_R_TOO_SMALL,
  PEL_ADVICE_R_TOO_LARGE,
  PEL_ADVICE_Q_OR_R_TOO_SMALL,
  PEL_ADVICE_OVERCONFIDENT, /* only the truth shows it */
  /* These two rest on NIS alone, which the gate cuts off and which hides correlation. */
  PEL_ADVICE_NIS_HIGH,
  PEL_ADVICE_NIS_LOW,
} PelAdviceKind;

typedef struct {
  PelAdviceKind kind;
  /* How many times too small or too large; else 1. It is of σ, as the sliders are, not of variance.
   */
  double factor;
} PelAdvice;

PelAdvice pel_advise (const PelConsistency *consistency);
/* A new, translated sentence. */
char *pel_advice_text (PelAdvice advice);
