/* A camera's rate, latency and missed frames, from its stamps alone. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define PEL_FRAME_METER_SIZE 32

/* Starts zeroed. */
typedef struct {
  double rate_hz, latency_ms; /* over the last second, as far as the meter's size allows */
  int64_t stamps_ns[PEL_FRAME_METER_SIZE], latencies_ns[PEL_FRAME_METER_SIZE]; /* newest first */
  size_t count;
} PelFrameMeter;

/* Stamps rise. Returns how many frames fit in the gap before this one. */
int64_t pel_frame_meter_add (PelFrameMeter *meter, int64_t stamp_ns, int64_t now_ns);
/* The usual time between recent frames, or 0 while there are too few to tell. */
int64_t pel_frame_meter_period_ns (const PelFrameMeter *meter);
