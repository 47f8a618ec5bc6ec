#pragma once

#include <time.h>

/* Of the calling thread, so that other programs do not count. */
static inline double
cpu_time_ms (void)
{
  struct timespec now;
  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return (double) now.tv_sec * 1e3 + (double) now.tv_nsec * 1e-6;
}
