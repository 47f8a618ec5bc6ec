#include "app/session/threads.h"

#include <time.h>

bool
pel_monitor_wait_until (PelMonitor *monitor, int64_t deadline_us)
{
  const struct timespec deadline = { deadline_us / G_USEC_PER_SEC,
                                     deadline_us % G_USEC_PER_SEC * 1000 };
  return pthread_cond_clockwait (&monitor->changed, &monitor->mutex, CLOCK_MONOTONIC, &deadline)
         == 0;
}

pthread_t
pel_thread_start (const char *name, void *(*run) (void *), void *data)
{
  pthread_t thread;
  const int code = pthread_create (&thread, NULL, run, data);
  if (code != 0)
    g_error ("cannot start the thread %s: %s", name, g_strerror (code));
  pthread_setname_np (thread, name);
  return thread;
}

static gboolean
dispatch_bell (GSource *bell, GSourceFunc callback, void *data)
{
  g_source_set_ready_time (bell, -1);
  return callback (data);
}

GSource *
pel_bell_new (GSourceFunc callback, void *data)
{
  static GSourceFuncs functions = { .dispatch = dispatch_bell };
  GSource *bell = g_source_new (&functions, sizeof (GSource));
  g_source_set_callback (bell, callback, data, NULL);
  g_source_set_priority (bell, G_PRIORITY_DEFAULT_IDLE);
  g_source_attach (bell, g_main_context_get_thread_default ());
  return bell;
}

void
pel_bell_ring (GSource *bell)
{
  g_source_set_ready_time (bell, 0);
}

void
pel_bell_free (GSource *bell)
{
  g_source_destroy (bell);
  g_source_unref (bell);
}
