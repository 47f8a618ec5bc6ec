#include "app/session/jobs/job.h"

#include "estimator/text.h"

#define WIND_DOWN_US (20 * G_TIME_SPAN_SECOND)

static PelMonitor census = PEL_MONITOR_INIT;
static int running;

static void
count_running (int change)
{
  PEL_LOCKED (&census);
  running += change;
  pel_monitor_wake (&census);
}

void
pel_jobs_wait (void)
{
  const int64_t deadline_us = g_get_monotonic_time () + WIND_DOWN_US;
  PEL_LOCKED (&census);
  while (running > 0 && pel_monitor_wait_until (&census, deadline_us))
    continue;
}

static void
release (PelJob *job)
{
  pel_monitor_lock (&job->monitor);
  const bool is_last = job->has_one_user;
  job->has_one_user = true;
  pel_monitor_unlock (&job->monitor);
  if (!is_last)
    return;
  if (job->class->clear != NULL)
    job->class->clear (job);
  pel_monitor_clear (&job->monitor);
  g_free (job->location);
  g_free (job);
}

void
pel_job_changed (PelJob *job)
{
  if (job->bell != NULL)
    pel_bell_ring (job->bell);
}

static void *
run (void *data)
{
  PelJob *job = data;
  g_autoptr (GError) error = NULL;
  const bool is_done = job->class->work (job, &error);
  g_clear_pointer (&job->tap, pel_tap_close);
  pel_monitor_lock (&job->monitor);
  job->status.phase = is_done ? PEL_JOB_DONE : PEL_JOB_FAILED;
  if (error != NULL)
    pel_text_copy (job->status.failure, error->message, sizeof job->status.failure);
  pel_job_changed (job);
  pel_monitor_unlock (&job->monitor);
  release (job);
  count_running (-1);
  return NULL;
}

static gboolean
on_bell (void *data)
{
  const PelJob *job = data;
  job->notify (job->user_data);
  return G_SOURCE_CONTINUE;
}

PelJob *
pel_job_start (PelJob *job, const PelJobClass *class, const PelFeed *feed, PelJobNotify notify,
               void *user_data)
{
  job->class = class;
  job->notify = notify;
  job->user_data = user_data;
  job->monitor = (PelMonitor) PEL_MONITOR_INIT;
  job->bell = pel_bell_new (on_bell, job);
  PelSession *session = feed != NULL ? feed->session : NULL;
  job->status.is_live = session != NULL && pel_session_get_info (session)->is_live;
  if (job->status.is_live) {
    job->tap = pel_tap_new (class->wants_imu, class->max_images);
    pel_session_add_tap (session, job->tap);
  } else if (feed != NULL) {
    job->location =
        g_strdup (session != NULL ? pel_session_get_location (session) : feed->location);
  }
  count_running (1);
  pthread_detach (pel_thread_start ("job", run, job));
  return job;
}

PelJobStatus
pel_job_get_status (PelJob *job)
{
  PEL_LOCKED (&job->monitor);
  return job->status;
}

void
pel_job_finish (PelJob *job)
{
  job->is_finishing = true;
}

void
pel_job_free (PelJob *job)
{
  job->is_cancelled = true;
  job->is_finishing = true;
  pel_monitor_lock (&job->monitor);
  g_clear_pointer (&job->bell, pel_bell_free);
  pel_monitor_unlock (&job->monitor);
  release (job);
}

static void
note_progress (PelJob *job, double elapsed_s, double length_s)
{
  PEL_LOCKED (&job->monitor);
  job->status.elapsed_s = elapsed_s;
  job->status.fraction = length_s > 0 ? CLAMP (elapsed_s / length_s, 0, 1) : 0;
}

static void
read_tap (PelJob *job, PelJobTake take, double limit_s)
{
  int64_t start_ns = INT64_MAX;
  while (!job->is_finishing) {
    g_auto (PelSample) sample = { 0 };
    const PelTapRead read = pel_tap_take (job->tap, &sample);
    if (read == PEL_TAP_CLOSED)
      return;
    if (read == PEL_TAP_QUIET)
      continue;
    start_ns = MIN (start_ns, sample.time_ns);
    const double elapsed_s = pel_seconds (sample.time_ns - start_ns);
    note_progress (job, elapsed_s, 0);
    if (elapsed_s > limit_s || !take (job, &sample, NULL))
      return;
  }
}

static bool
read_recording (PelJob *job, PelJobTake take, double limit_s, GError **error)
{
  g_autoptr (PelSource) source = pel_source_open_recording (job->location, NULL, error);
  if (source == NULL)
    return false;
  const PelSourceInfo *info = &source->info;
  const double length_s = fmin (limit_s, pel_seconds (info->end_ns - info->start_ns));
  while (!job->is_finishing) {
    g_auto (PelSample) sample = { 0 };
    g_autoptr (GError) cause = NULL;
    const PelRead read = pel_source_read (source, &sample, NULL, &cause);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    if (read == PEL_READ_END)
      break;
    const double elapsed_s = cause == NULL ? pel_seconds (sample.time_ns - info->start_ns) : 0;
    if (cause == NULL)
      note_progress (job, elapsed_s, length_s);
    if (elapsed_s > limit_s || !take (job, cause == NULL ? &sample : NULL, cause))
      break;
  }
  return true;
}

bool
pel_job_read (PelJob *job, PelJobTake take, double limit_s, GError **error)
{
  if (job->tap != NULL)
    read_tap (job, take, limit_s);
  else if (!read_recording (job, take, limit_s, error))
    return false;
  g_clear_pointer (&job->tap, pel_tap_close);
  PEL_LOCKED (&job->monitor);
  job->status.phase = PEL_JOB_CONCLUDING;
  pel_job_changed (job);
  return !job->is_cancelled;
}
