/* The two searches behind pel_tune. Private to this folder. */
#pragma once

#include "app/tuning/tune.h"

/* Each takes tuning->given, and fills in the rest. The verdict is gain or no gain. */
bool pel_fit_likelihood (const PelCourse *course, PelCrew *crew, PelTuning *tuning, GError **error);
bool pel_fit_error (const PelCourse *course, PelCrew *crew, PelTuning *tuning, GError **error);

/* Plans a batch of a search whose length is not known: each takes a share of what is left. */
void pel_fit_plan (PelCrew *crew, const char *activity, double share);
/* The nearest value in the parameter's range. */
double pel_fit_clamp (PelParamId id, double value);
/* The same, to three digits. */
double pel_fit_round (PelParamId id, double value);
/* tuning->given with these values in place of its own. */
PelChanges pel_fit_begin_at (const PelTuning *tuning, const PelChanges *start);
/* Runs the given and the tuned values as a user would. `late_frame` is as in PelLap. */
bool pel_fit_compare (const PelCourse *course, PelCrew *crew, PelTuning *tuning, int64_t late_frame,
                      PelLap laps[2], GError **error);
