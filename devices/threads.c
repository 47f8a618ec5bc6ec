#include "devices/threads.h"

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
