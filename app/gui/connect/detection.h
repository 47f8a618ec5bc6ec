/* Runs pel_detect in the background. */
#pragma once

#include "devices/links/detect.h"

typedef struct PelDetectJob PelDetectJob;

/* Called on the main loop, with `found` or else `error`. The job ends when it returns. */
typedef void (*PelDetectDone) (const PelDetection *found, const GError *error, void *user_data);

PelDetectJob *pel_detect_job_start (const char *address, PelDetectDone done, void *user_data);
/* Ends the job without waiting. `done` is not called. */
void pel_detect_job_cancel (PelDetectJob *job);
