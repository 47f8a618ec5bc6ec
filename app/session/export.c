#include "app/session/export.h"

#include "app/session/threads.h"
#include "devices/formats/results.h"

typedef struct {
  PelSnapshot *snapshot;
  char *directory;
  GError *error;
  GTask *task;
  GSource *done;
  pthread_t thread;
} Job;

bool
pel_export (const PelSnapshot *snapshot, const char *directory, GError **error)
{
  g_autoptr (PelResults) results = pel_results_open (directory, error);
  bool ok = results != NULL;
  for (size_t i = 0; ok && i < pel_series_count (snapshot->history); i++) {
    const PelHistoryPoint *point = pel_series_at (snapshot->history, i);
    ok = pel_results_add (results, &point->state, error);
  }
  return ok && pel_results_commit (results, snapshot, error);
}

static void *
run_job (void *data)
{
  Job *job = data;
  pel_export (job->snapshot, job->directory, &job->error);
  pel_bell_ring (job->done);
  return NULL;
}

static gboolean
finish_job (void *data)
{
  g_autofree Job *job = data;
  pthread_join (job->thread, NULL);
  pel_bell_free (job->done);
  pel_snapshot_unref (job->snapshot);
  g_free (job->directory);
  g_autoptr (GTask) task = job->task;
  if (job->error != NULL)
    g_task_return_error (task, job->error);
  else
    g_task_return_boolean (task, true);
  return G_SOURCE_REMOVE;
}

void
pel_export_async (PelSnapshot *snapshot, const char *directory, GAsyncReadyCallback callback,
                  void *user_data)
{
  Job *job = g_new (Job, 1);
  *job = (Job){
    .snapshot = pel_snapshot_ref (snapshot),
    .directory = g_strdup (directory),
    .task = g_task_new (NULL, NULL, callback, user_data),
    .done = pel_bell_new (finish_job, job),
  };
  job->thread = pel_thread_start ("pelorus-export", run_job, job);
}

bool
pel_export_finish (GAsyncResult *result, GError **error)
{
  return g_task_propagate_boolean (G_TASK (result), error);
}
