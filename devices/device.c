#include "devices/device.h"

#include <pthread.h>
#include <time.h>

static int64_t unix_minus_monotonic_ns;

static int64_t
read_clock_ns (clockid_t clock)
{
  struct timespec now;
  clock_gettime (clock, &now);
  return now.tv_sec * PEL_NS_PER_S + now.tv_nsec;
}

static void
fix_origin (void)
{
  unix_minus_monotonic_ns = read_clock_ns (CLOCK_REALTIME) - read_clock_ns (CLOCK_MONOTONIC);
}

int64_t
pel_host_time_ns (void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, fix_origin);
  return read_clock_ns (CLOCK_MONOTONIC) + unix_minus_monotonic_ns;
}
