/* Hands a live session's raw samples to one other thread. It never holds up the session: what does
 * not fit is dropped. */
#pragma once

#include "estimator/sample.h"

typedef struct PelTap PelTap;

/* It takes IMU readings if asked, and holds up to `max_images`. It has two ends, and each is closed
 * once; the second closing frees it. */
PelTap *pel_tap_new (bool with_imu, int max_images);
void pel_tap_close (PelTap *tap);
/* Copies the sample. Returns false once the other end is closed. */
bool pel_tap_put (PelTap *tap, const PelSample *sample);

typedef enum {
  PEL_TAP_SAMPLE,
  PEL_TAP_QUIET, /* nothing came for a tenth of a second */
  PEL_TAP_CLOSED,
} PelTapRead;

PelTapRead pel_tap_take (PelTap *tap, PelSample *sample);
