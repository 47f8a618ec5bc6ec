/* The rig's true motion: an analytic path with exact derivatives. */
#pragma once

#include "devices/simulator/simulator.h"
#include "estimator/math/random.h"

#define PEL_WAVES_PER_AXIS 2

typedef struct {
  double amplitude, rate_radps, phase_rad;
} PelWave;

typedef struct {
  PelScenario scenario;
  double start_rad;                    /* where on the loop it starts */
  PelWave sway[6][PEL_WAVES_PER_AXIS]; /* added to x, y, z, roll, pitch and yaw */
} PelPath;

PelPath pel_path_make (const PelScenario *scenario, PelRandom *random);
/* Defined at all times, with continuous acceleration. The biases are left zero. */
PelTrueState pel_path_at (const PelPath *path, double time_s);
