/* A scripted session with a fixed camera and every event. golden-v1.mcap and independent/check.cjs
 * rest on its values, so they must not change. */
#pragma once

#include "devices/recordings/recorder.h"

#define SCRIPT_STEPS_PER_FRAME 10
#define SCRIPT_GOLDEN_STEPS 120
#define SCRIPT_SHED_STEP 20

int64_t script_time_ns (int step);
/* Each step has an IMU sample, and each tenth one of every kind but a mounting. The caller clears
 * it. */
PelSample script_sample (int step, PelSampleKind kind);
PelRig *script_rig (void);

/* Adds the steps from `first` up to `end`, with their truth, events and marks. */
void script_play (PelRecorder *recorder, int first, int end);
void script_record (const char *path, int steps, int jpeg_quality);

/* Reads to the end, asserting that the samples are exactly the script's from step `first` on.
 * Returns the first step that is not all there. */
int script_follow (PelSource *source, int first);
/* Asserts that the recording is exactly the script. */
void script_check (const char *path, int steps);
