#include "app/session/export.h"

#include "devices/formats/results.h"

#include <stdatomic.h>

typedef struct {
  PelSnapshot *snapshot;
  char *directory;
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

/* GTask hands a job over through locks that ThreadSanitizer cannot see. Touching this on both
 * sides shows it the order. */
static atomic_int handovers;

static void
export_in_thread (GTask *task, void *object, void *data, GCancellable *cancellable)
{
  atomic_fetch_add (&handovers, 1);
  g_autofree Job *job = data;
  GError *error = NULL;
  const bool ok = pel_export (job->snapshot, job->directory, &error);
  pel_snapshot_unref (job->snapshot);
  g_free (job->directory);
  atomic_fetch_add (&handovers, 1);
  if (ok)
    g_task_return_boolean (task, true);
  else
    g_task_return_error (task, error);
}

void
pel_export_async (PelSnapshot *snapshot, const char *directory, GAsyncReadyCallback callback,
                  void *user_data)
{
  g_autoptr (GTask) task = g_task_new (NULL, NULL, callback, user_data);
  Job *job = g_new (Job, 1);
  *job = (Job){ pel_snapshot_ref (snapshot), g_strdup (directory) };
  g_task_set_task_data (task, job, NULL);
  atomic_fetch_add (&handovers, 1);
  g_task_run_in_thread (task, export_in_thread);
}

bool
pel_export_finish (GAsyncResult *result, GError **error)
{
  atomic_fetch_add (&handovers, 1);
  return g_task_propagate_boolean (G_TASK (result), error);
}
