#include "app/session/threads.h"

#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#define NICENESS 10

double
pel_thread_cpu_s (void)
{
  struct timespec now;
  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return (double) now.tv_sec + 1e-9 * (double) now.tv_nsec;
}

void
pel_thread_be_nice (void)
{
  setpriority (PRIO_PROCESS, (id_t) gettid (), NICENESS); /* on Linux, a thread has its own */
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
  /* A toolkit's redraw priority, so that neither can starve the other. */
  g_source_set_priority (bell, G_PRIORITY_HIGH_IDLE + 20);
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
