/* The inertial EKF that known points correct: all of `localize`, and `map` after its hand-over. */
#pragma once

#include "estimator/filter/association.h"
#include "estimator/filter/kalman-inertial.h"
#include "estimator/math/random.h"
#include "estimator/methods/known-points/tuning.h"

/* The states after the inertial ones. Those that are not estimated have no variance. */
enum {
  NAVIGATOR_FOCAL = PEL_INERTIAL_STATES, /* fx, fy */
  NAVIGATOR_NORTH = NAVIGATOR_FOCAL + 2,
  NAVIGATOR_STATES,
};

/* A zeroed block is ready for navigator_configure. */
typedef struct {
  KnownTuning tuning;
  PelCalibration calibration; /* as refined, and as a gimbal has moved it */
  bool has_gimbal;
  PelImuBuffer imu;
  bool has_field, has_north;
  int64_t field_ns, used_field_ns;
  Vec3 field_body_tesla;
  double north_rad;

  bool running;
  int starts;
  PelCause lost_for;
  int64_t aided_ns;
  PelRandom random;
  PelInertial inertial;
  PelKalman kalman;

  /* Work space, parallel to the points. */
  PelExpected expected[PEL_MAX_KNOWN_POINTS];
  PelMatch matches[PEL_MAX_KNOWN_POINTS];
} Navigator;

/* What one frame's detections came to. */
typedef struct {
  int visible, matched;
  double chance; /* how many matches a wrong pose would have found */
  double nis;
  /* What the points' own errors do to the pose. They are the same in every frame, so they do not
   * average out as the filter supposes. */
  Mat3 attitude_floor_rad2, position_floor_m2;
} NavigatorEvidence;

/* navigator.c */

void navigator_configure (Navigator *navigator, const KnownTuning *tuning, double vibration_share);
void navigator_add_sample (Navigator *navigator, const PelSample *sample);
/* Whether the IMU's samples reach about this time. */
bool navigator_has_imu (const Navigator *navigator, int64_t time_ns);
/* Starts from this state, or moves a running filter to it. */
void navigator_start (Navigator *navigator, const PelInertial *state,
                      const PelInertialSigmas *sigmas);
/* Takes the next pose of an external system, starting from it if need be. */
void navigator_add_pose (Navigator *navigator, int64_t time_ns, const PelPose *T_world_from_body);
/* Propagates, and takes the magnetometer's last sample. Stops at a long hole in the IMU. Returns
 * the longest one crossed. */
double navigator_advance (Navigator *navigator, int64_t time_ns);
/* Does all that a frame calls for, and fills in the estimate but for its landmarks. The time is
 * the estimate's. */
void navigator_add_frame (Navigator *navigator, const PelKnownPoint *points, int count,
                          const PelFeatures *features, PelEstimate *estimate);
/* The angle of a field's level part from world x, and its gradient with respect to the attitude. */
double navigator_field_heading (Vec3 field_world, Vec3 *d_attitude);

/* corners.c */

/* Applies the filter's pending correction. */
void navigator_correct (Navigator *navigator);
/* Pairs detections with points and updates with one pair after another. */
NavigatorEvidence navigator_use_corners (Navigator *navigator, const PelKnownPoint *points,
                                         int count, const PelFeatures *features,
                                         PelEstimate *estimate);
