#include "app/tuning/crew.h"

#include "app/session/threads.h"

#include <gio/gio.h>
#include <glib/gi18n-lib.h>
#include <math.h>

#define OBSERVE_PERIOD_US 100000

typedef struct {
  PelCrew *crew;
  PelCrewTask task;
  void *data;
  int count;
  atomic_int next;
  PelMonitor monitor;
  int working;
} Batch;

static void *
work_on (void *data)
{
  Batch *batch = data;
  if (batch->crew->is_nice)
    pel_thread_be_nice ();
  for (int index; !batch->crew->is_cancelled && (index = batch->next++) < batch->count;)
    batch->task (batch->crew, index, batch->data);
  PEL_LOCKED (&batch->monitor);
  batch->working--;
  pel_monitor_wake (&batch->monitor);
  return NULL;
}

static bool
wait_a_moment (Batch *batch)
{
  const int64_t deadline_us = g_get_monotonic_time () + OBSERVE_PERIOD_US;
  PEL_LOCKED (&batch->monitor);
  while (batch->working > 0 && pel_monitor_wait_until (&batch->monitor, deadline_us))
    continue;
  return batch->working > 0;
}

void
pel_crew_plan (PelCrew *crew, const char *activity, double goal)
{
  crew->activity = activity;
  crew->goal = fmax (goal, crew->fraction);
}

bool
pel_crew_run (PelCrew *crew, int count, double work, PelCrewTask task, void *data, GError **error)
{
  const int size = MIN (count, crew->threads > 0 ? crew->threads : (int) g_get_num_processors ());
  Batch batch = { crew, task, data, count, .monitor = PEL_MONITOR_INIT, .working = size };
  g_autofree pthread_t *threads = g_new (pthread_t, size);
  crew->work_done = 0;
  for (int i = 0; i < size; i++)
    threads[i] = pel_thread_start ("tuning", work_on, &batch);
  const double from = crew->fraction;
  for (bool goes_on = true; goes_on;) {
    goes_on = wait_a_moment (&batch);
    const double share = goes_on ? fmin ((double) crew->work_done / fmax (work, 1), 1) : 1;
    crew->fraction = from + share * (crew->goal - from);
    if (!crew->is_cancelled && crew->observe != NULL
        && !crew->observe (crew->fraction, crew->activity, crew->data))
      crew->is_cancelled = true;
  }
  for (int i = 0; i < size; i++)
    pthread_join (threads[i], NULL);
  pel_monitor_clear (&batch.monitor);
  if (crew->is_cancelled)
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_CANCELLED,
                         _ ("Interrupted. No file was written."));
  return !crew->is_cancelled;
}
