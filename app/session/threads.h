/* Threads, and a way for them to call on the main loop. */
#pragma once

#include "devices/threads.h"

/* The calling thread's processor time. */
double pel_thread_cpu_s (void);
/* Makes the calling thread give way to the others, for good. */
void pel_thread_be_nice (void);

/* Calls `callback` at idle priority in the caller's thread-default context, once for any number of
 * rings from any thread. The callback may free the bell. */
GSource *pel_bell_new (GSourceFunc callback, void *data);
void pel_bell_ring (GSource *bell);
void pel_bell_free (GSource *bell);
