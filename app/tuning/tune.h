/* Auto-tune: fits the noise levels Q and R to a course. See docs/tuning.md. */
#pragma once

#include "app/tuning/lap.h"

typedef enum {
  PEL_OBJECTIVE_LIKELIHOOD, /* of the innovations; it never reads the truth */
  PEL_OBJECTIVE_ERROR,      /* of the trajectory, against the truth */
} PelObjective;

typedef enum {
  PEL_TUNED_GAIN,
  PEL_TUNED_NO_GAIN,   /* other values fit better, but not on the held-out part */
  PEL_TUNED_UNCHANGED, /* the given values fit as well as any */
  PEL_TUNED_WITHDRAWN, /* the best fit tracked worse, so the given values stay */
} PelTuneVerdict;

typedef struct {
  PelObjective objective;
  PelChanges given, tuned; /* the same parameters, in the same order */
  PelTuneVerdict verdict;
  bool is_at_rest; /* the rig hardly moved, so no level was lowered */
  /* On the part that was not fitted: the log-likelihood per measurement in nats, or the error in
   * metres. NaN for a tuning that does not track there. */
  double held_out_before, held_out_after, held_out_s;
  double correlation;       /* see PelReplay; NaN if it was not measured */
  PelFigures before, after; /* of ordinary runs over the whole course */
} PelTuning;

/* "likelihood" or "error". */
const char *pel_objective_key (PelObjective objective);
/* Whether it can be used; the error says why not. */
bool pel_objective_check (PelObjective objective, const PelMethod *method, bool has_truth,
                          GError **error);

/* The result depends on the course and the objective alone. */
bool pel_tune (PelCourse *course, PelObjective objective, PelCrew *crew, PelTuning *tuning,
               GError **error);

/* Sets the parameters that have changed. */
void pel_tuning_apply (const PelTuning *tuning, PelSettings *settings);
bool pel_tuning_has_changes (const PelTuning *tuning);

#define PEL_MAX_TUNING_ROWS (PEL_MAX_CHANGES + 5)
typedef struct {
  const char *label; /* translated */
  char change[96];   /* "0.5 → 0.42 px" */
} PelTuningRow;

/* For people: the parameters in their order, and then the runs' figures. Returns how many. */
int pel_tuning_list (const PelTuning *tuning, PelTuningRow rows[PEL_MAX_TUNING_ROWS]);
/* Translated: a few words, and a new sentence or two on the held-out part. */
const char *pel_tuning_headline (const PelTuning *tuning);
char *pel_tuning_describe (const PelTuning *tuning);
