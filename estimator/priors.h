/* What the user tells an estimator in advance, other than numbers that fit a slider. */
#pragma once

#include "estimator/aircraft/aircraft.h"
#include "estimator/math/rotation.h"

#define PEL_MAX_KNOWN_POINTS 1024
#define PEL_ORIGIN_SIZE 4096
#define PEL_MAX_COORDINATE_M 1e7

typedef struct {
  Vec3 position_world_m;
  Mat3 covariance_m2; /* zero: exact, or not stated */
  Vec3 facing_world;  /* the side from which it is seen; zero for any */
} PelKnownPoint;

/* A plain value. Zeroed, it says nothing. */
typedef struct {
  /* A map to localise against, or the guesses from which to make one. */
  int point_count;
  PelKnownPoint points[PEL_MAX_KNOWN_POINTS];
  char origin[PEL_ORIGIN_SIZE]; /* their target description or file; "" if they have none */
  bool is_target;               /* else the origin is a map file */

  /* The state at the first frame. It comes from the truth only when the user asks for that. */
  bool has_start;
  PelPose T_world_from_start;
  Vec3 start_velocity_world_mps;
  Vec3 start_turn_body_radps; /* for a method without a gyro */

  PelAircraft aircraft;
  PelCommands commands;

  /* What the user asks of the source's truth. The pipeline acts on these, and no estimator does. */
  bool wants_true_start;
  double truth_as_pose_s; /* it is the external pose for this long; may be infinite */
} PelPriors;
