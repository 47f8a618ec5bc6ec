/* Auto-tune and sweeps as jobs. On a live rig their threads give way to the running estimate. */
#pragma once

#include "app/session/jobs/job.h"
#include "app/tuning/sweep.h"
#include "app/tuning/tune.h"

/* An open session's recording, or its live rig's recent history, with the present setup. */
PelCourse *pel_course_new_for_session (PelSession *session);

/* Each takes the course. */
PelJob *pel_tune_job_new (PelCourse *course, PelObjective objective, PelJobNotify notify,
                          void *user_data);
PelJob *pel_sweep_job_new (PelCourse *course, const PelSweep *sweep, PelJobNotify notify,
                           void *user_data);

/* For either: what it is doing, translated. */
const char *pel_tuning_job_get_activity (PelJob *job);
/* Once it is done. */
void pel_tune_job_get_result (PelJob *job, PelTuning *tuning);
/* At any time. */
void pel_sweep_job_get_result (PelJob *job, PelSweep *sweep);
