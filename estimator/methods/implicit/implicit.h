/* The implicit EKF of Webb, Prazenica, Kurdila and Lind: what its files share. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/filter/kalman.h"
#include "estimator/methods/implicit/constraint.h"

/* The errors. Attitude and position are on the world's axes, and the rest on the body's. During a
 * frame they are followed by a copy from the frame before, and by the camera's step between. */
enum {
  IEKF_ATTITUDE = 0,
  IEKF_POSITION = 3,
  IEKF_VELOCITY = 6,
  IEKF_RATES = 9,
  IEKF_STATES = 12,
  IEKF_BEFORE = IEKF_STATES,
  IEKF_STEP = 2 * IEKF_STATES,
};

/* What one frame's corners came to. */
typedef struct {
  int accepted;
  double nis;
  double surprise_chi2; /* of the step, against the model's prediction */
  double inflation;     /* of the noise's variance, to fit the corners' scatter */
  double parallax_px;   /* the median; negative if the direction is the wrong way round */
  double errors[STEP_ERRORS];
} IekfOutcome;

typedef struct {
  PelCalibration calibration;
  PelDynamics dynamics;
  double noise_px, gate_chi2, velocity_walk, rate_walk;
  bool can_fly, corrects_direction, assumes_steady, restarts, has_gimbal;

  bool has_seen_frame, has_given, running, is_informed;
  int starts;
  int64_t first_ns, time_ns, aided_ns, doubted_until_ns;
  PelFlightState given, state;
  bool is_moving;    /* for a random walk: whether the corners show any travel */
  double distance_m; /* likewise: how far it has gone at its assumed speed */

  PelFeatures previous;
  PelPose T_body_from_previous_cam;
  double interval_s;
  double inflation; /* the last frame's */
  int pair_count;
  RayPair pairs[PEL_MAX_FEATURES];
  PelKalman kalman;
} Iekf;

static inline bool
iekf_walks (const Iekf *self)
{
  return self->dynamics.kind == PEL_DYNAMICS_RANDOM_WALK;
}

PelFlightState iekf_corrected (const PelFlightState *state, const double errors[IEKF_STATES]);
/* Moves the state by one short step, and gives the transition of its errors, without noise. */
void iekf_transition (const PelDynamics *dynamics, PelFlightState *state, double time_s,
                      double step_s, PelModel *model);
/* The camera's step between two poses of the body, and its errors in terms of the states'. */
CameraStep iekf_camera_step (const PelPose T_world_from_body[2], const PelPose T_body_from_cam[2],
                             PelModel *model);
/* The same if the present velocity and rates had held throughout the interval. */
CameraStep iekf_steady_step (const PelFlightState *state, double interval_s,
                             const PelPose T_body_from_cam[2], PelModel *model);
/* Propagates from self->time_ns, and updates with self->pairs. */
IekfOutcome iekf_advance (Iekf *self, double interval_s, const PelFeatures *features,
                          PelObservation *observations);
