#include "estimator/likelihood.h"

#include <math.h>

void
pel_likelihood_add (PelLikelihood *sum, PelLikelihood term)
{
  sum->nis += term.nis;
  sum->log_det += term.log_det;
  sum->dof += term.dof;
}

double
pel_likelihood_log (PelLikelihood likelihood)
{
  return -(likelihood.nis + likelihood.log_det + (double) likelihood.dof * log (2 * G_PI)) / 2;
}

int
pel_script_step (PelScript *script, int own)
{
  if (!script->replays) {
    const int16_t choice = (int16_t) own;
    g_array_append_val (script->choices, choice);
    return own;
  }
  script->is_broken = script->is_broken || script->next >= script->choices->len;
  return script->is_broken ? own : g_array_index (script->choices, int16_t, script->next++);
}
