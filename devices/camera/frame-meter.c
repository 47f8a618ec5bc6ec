#include "devices/camera/frame-meter.h"

#include "estimator/sample.h"

#include <stdlib.h>
#include <string.h>

/* Few, so that a camera that slows down in dim light is soon believed. */
#define PERIOD_INTERVALS 5

static int
compare_intervals (const void *a, const void *b)
{
  const int64_t *first = a, *second = b;
  return (*first > *second) - (*first < *second);
}

int64_t
pel_frame_meter_period_ns (const PelFrameMeter *meter)
{
  if (meter->count <= PERIOD_INTERVALS)
    return 0;
  int64_t intervals_ns[PERIOD_INTERVALS];
  for (size_t i = 0; i < PERIOD_INTERVALS; i++)
    intervals_ns[i] = meter->stamps_ns[i] - meter->stamps_ns[i + 1];
  qsort (intervals_ns, PERIOD_INTERVALS, sizeof *intervals_ns, compare_intervals);
  return intervals_ns[PERIOD_INTERVALS / 2];
}

static void
push_front (int64_t values[PEL_FRAME_METER_SIZE], int64_t value)
{
  memmove (values + 1, values, (PEL_FRAME_METER_SIZE - 1) * sizeof *values);
  values[0] = value;
}

int64_t
pel_frame_meter_add (PelFrameMeter *meter, int64_t stamp_ns, int64_t now_ns)
{
  const int64_t period_ns = pel_frame_meter_period_ns (meter);
  const int64_t periods =
      period_ns > 0 ? (stamp_ns - meter->stamps_ns[0] + period_ns / 3) / period_ns : 0;
  push_front (meter->stamps_ns, stamp_ns);
  push_front (meter->latencies_ns, now_ns - stamp_ns);
  meter->count = MIN (meter->count + 1, PEL_FRAME_METER_SIZE);

  size_t recent = 0;
  double latency_s = 0;
  while (recent < meter->count
         && (recent < 2 || stamp_ns - meter->stamps_ns[recent] <= PEL_NS_PER_S))
    latency_s += pel_seconds (meter->latencies_ns[recent++]);
  meter->latency_ms = 1e3 * latency_s / (double) recent;
  if (recent > 1)
    meter->rate_hz = (double) (recent - 1) / pel_seconds (stamp_ns - meter->stamps_ns[recent - 1]);
  return MAX (0, periods - 1);
}
