#include "app/gui/connect/detection.h"

struct PelDetectJob {
  char *address;
  PelInterrupt *interrupt;
  PelDetectDone done;
  void *user_data;
  PelDetection found;
  GError *error;
};

static void
detect_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  PelDetectJob *job = data;
  g_task_return_boolean (task, pel_detect (job->address, job->interrupt, &job->found, &job->error));
}

static void
on_detected (GObject *source, GAsyncResult *result, gpointer data)
{
  PelDetectJob *job = data;
  const bool is_found = g_task_propagate_boolean (G_TASK (result), NULL);
  if (!pel_interrupt_is_raised (job->interrupt))
    job->done (is_found ? &job->found : NULL, job->error, job->user_data);
  g_free (job->address);
  pel_interrupt_free (job->interrupt);
  g_clear_error (&job->error);
  g_free (job);
}

PelDetectJob *
pel_detect_job_start (const char *address, PelDetectDone done, void *user_data)
{
  PelDetectJob *job = g_new0 (PelDetectJob, 1);
  job->address = g_strdup (address);
  job->interrupt = pel_interrupt_new ();
  job->done = done;
  job->user_data = user_data;
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_detected, job);
  g_task_set_task_data (task, job, NULL);
  g_task_run_in_thread (task, detect_in_thread);
  return job;
}

void
pel_detect_job_cancel (PelDetectJob *job)
{
  pel_interrupt_raise (job->interrupt);
}
