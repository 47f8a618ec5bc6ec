#include "app/tuning/jobs.h"

#include "app/session/workbench.h"

typedef struct {
  PelJob job;
  PelCourse *course;
  const char *activity;
  PelObjective objective;
  PelTuning tuning;
  PelSweep *sweep;
} Job;

PelCourse *
pel_course_new_for_session (PelSession *session)
{
  const PelSourceInfo *info = pel_session_get_info (session);
  g_autofree PelSetup *setup = g_new (PelSetup, 1);
  pel_session_get_setup (session, setup);
  PelCourse *course =
      pel_course_new (setup, info->is_live ? NULL : pel_session_get_location (session), info,
                      pel_session_get_start_s (session), INFINITY);
  g_autoptr (PelTape) tape = pel_session_get_tape (session);
  if (tape != NULL
      && (course->location == NULL
          || (pel_tape_first_frame (tape) == 0 && pel_tape_frame_end (tape) >= info->frame_count)))
    pel_course_use_tape (course, tape);
  return course;
}

static bool
observe (double fraction, const char *activity, void *data)
{
  Job *self = data;
  PEL_LOCKED (&self->job.monitor);
  self->job.status.fraction = fraction;
  self->activity = activity;
  pel_job_changed (&self->job);
  return !self->job.is_cancelled;
}

static bool
work (PelJob *job, GError **error)
{
  Job *self = (Job *) job;
  PelCrew crew = { .is_nice = self->course->location == NULL, .observe = observe, .data = self };
  if (self->sweep != NULL)
    return pel_sweep_run (self->sweep, self->course, &crew, &job->monitor, error);
  return pel_tune (self->course, self->objective, &crew, &self->tuning, error);
}

static void
clear (PelJob *job)
{
  Job *self = (Job *) job;
  pel_course_free (self->course);
  g_free (self->sweep);
}

static PelJob *
start (const Job *plan, PelJobNotify notify, void *user_data)
{
  static const PelJobClass class = { .work = work, .clear = clear };
  return pel_job_start (g_memdup2 (plan, sizeof *plan), &class, NULL, notify, user_data);
}

PelJob *
pel_tune_job_new (PelCourse *course, PelObjective objective, PelJobNotify notify, void *user_data)
{
  return start (&(Job){ .course = course, .activity = "", .objective = objective }, notify,
                user_data);
}

PelJob *
pel_sweep_job_new (PelCourse *course, const PelSweep *sweep, PelJobNotify notify, void *user_data)
{
  return start (
      &(Job){ .course = course, .activity = "", .sweep = g_memdup2 (sweep, sizeof *sweep) }, notify,
      user_data);
}

const char *
pel_tuning_job_get_activity (PelJob *job)
{
  PEL_LOCKED (&job->monitor);
  return ((Job *) job)->activity;
}

void
pel_tune_job_get_result (PelJob *job, PelTuning *tuning)
{
  g_return_if_fail (pel_job_get_status (job).phase == PEL_JOB_DONE);
  *tuning = ((Job *) job)->tuning;
}

void
pel_sweep_job_get_result (PelJob *job, PelSweep *sweep)
{
  PEL_LOCKED (&job->monitor);
  *sweep = *((Job *) job)->sweep;
}
