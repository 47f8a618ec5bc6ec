/* The front end's output for one frame, in raw pixels. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PEL_MAX_FEATURES 1024

typedef struct {
  uint32_t id; /* names one track; never reused, never zero */
  float u_px, v_px;
  uint16_t age;  /* frames since it was detected; saturates */
  bool rejected; /* an outlier: shown for this frame, used by no estimator, and then dropped */
} PelFeature;

typedef struct {
  int64_t time_ns; /* the image's stamp, on the camera's clock */
  int count;
  PelFeature items[PEL_MAX_FEATURES]; /* by rising id */
} PelFeatures;
