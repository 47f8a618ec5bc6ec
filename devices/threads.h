/* Threads, and ways for them to meet. They are pthreads' because ThreadSanitizer cannot see GLib's
 * locks. */
#pragma once

#include <glib.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  pthread_mutex_t mutex;
  pthread_cond_t changed;
} PelMonitor;

#define PEL_MONITOR_INIT                                                                           \
  {                                                                                                \
    PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER                                            \
  }

static inline void
pel_monitor_clear (PelMonitor *monitor)
{
  pthread_cond_destroy (&monitor->changed);
  pthread_mutex_destroy (&monitor->mutex);
}

static inline PelMonitor *
pel_monitor_lock (PelMonitor *monitor)
{
  pthread_mutex_lock (&monitor->mutex);
  return monitor;
}

static inline void
pel_monitor_unlock (PelMonitor *monitor)
{
  pthread_mutex_unlock (&monitor->mutex);
}

static inline void
pel_monitor_wake (PelMonitor *monitor)
{
  pthread_cond_broadcast (&monitor->changed);
}

static inline void
pel_monitor_wait (PelMonitor *monitor)
{
  pthread_cond_wait (&monitor->changed, &monitor->mutex);
}

/* The deadline is on g_get_monotonic_time's clock. Returns false once it has passed. */
bool pel_monitor_wait_until (PelMonitor *monitor, int64_t deadline_us);

/* Like g_thread_new, it aborts if the system has no thread to give. */
pthread_t pel_thread_start (const char *name, void *(*run) (void *), void *data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMonitor, pel_monitor_unlock)

/* Holds the lock to the end of the block. */
#define PEL_LOCKED(monitor) G_GNUC_UNUSED g_autoptr (PelMonitor) locked = pel_monitor_lock (monitor)
