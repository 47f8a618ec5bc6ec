/* The likelihood of an estimator's innovations, and what makes it comparable between tunings.
 *
 * A filter chooses its own measurements, so two tunings' sums would be over different data, and the
 * one that refused the most would win. One run therefore records each choice in a script. The
 * others replay that script in place of their own gates and thresholds, and so score exactly the
 * same measurements. See docs/tuning.md. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Of jointly Gaussian innovations e with covariance S, in the measurements' own units. */
typedef struct {
  double nis;     /* eᵀ S⁻¹ e */
  double log_det; /* ln det S */
  int64_t dof;
} PelLikelihood;

void pel_likelihood_add (PelLikelihood *sum, PelLikelihood term);
/* The log-likelihood, in nats. */
double pel_likelihood_log (PelLikelihood likelihood);

/* A place in a list of choices. Any number of replays may share the list. */
typedef struct {
  GArray *choices; /* of int16_t */
  bool replays;
  guint next;
  bool is_broken; /* the replay could not do as it was told, and its likelihood is void */
} PelScript;

/* What a method fills in and consults during one frame. */
typedef struct {
  PelLikelihood likelihood;
  PelScript *script; /* NULL in an ordinary run */
} PelLedger;

int pel_script_step (PelScript *script, int own);

/* The choice to act on: the method's own, unless a script is being replayed. */
static inline int
pel_ledger_choose (PelLedger *ledger, int own)
{
  return ledger->script == NULL ? own : pel_script_step (ledger->script, own);
}

/* The same for whether to take a step that can fail. It is never true unless `is_possible`. */
static inline bool
pel_ledger_allow (PelLedger *ledger, bool is_possible, bool is_wanted)
{
  const bool is_chosen = pel_ledger_choose (ledger, is_possible && is_wanted);
  if (is_chosen && !is_possible && ledger->script != NULL)
    ledger->script->is_broken = true;
  return is_chosen && is_possible;
}
