/* What the user tells an estimator in advance, other than numbers that fit a slider. */
#pragma once

#include "estimator/math/rotation.h"

#define PEL_MAX_KNOWN_POINTS 1024

typedef struct {
  Vec3 position_world_m;
  double sigma_m; /* zero: exact, or not stated */
} PelKnownPoint;

/* A plain value. Zeroed, it says nothing. */
typedef struct {
  /* A map to localise against, or the guesses from which to make one. */
  int point_count;
  PelKnownPoint points[PEL_MAX_KNOWN_POINTS];

  /* The state at the first frame. It comes from the truth only when the user asks for that. */
  bool has_start;
  PelPose T_world_from_start;
  Vec3 start_velocity_world_mps;
} PelPriors;
