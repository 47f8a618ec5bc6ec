/* What the unscented filters have in common, so that they differ only in how they use
 * the camera: the start, unscented propagation, standing still and health. */
#pragma once

#include "estimator/estimator.h"
#include "estimator/filter/health.h"
#include "estimator/filter/start/starter.h"

/* Where a method that has them keeps the accelerometer's three relative scale errors. */
enum { UKF_ACCEL_SCALE = PEL_INERTIAL_STATES, UKF_SCALED_STATES = UKF_ACCEL_SCALE + 3 };

/* The first member of each method's state. */
typedef struct {
  PelCalibration calibration;
  double pixel_sigma_px, still_px, gate_probability;
  double gate_chi2; /* for the degrees of freedom of one corner's measurement */
  bool restarts, has_gimbal;
  PelPose T_body_from_gimballed_cam;

  bool running;
  Vec3 last_good_world_m;
  PelImuBuffer imu;
  PelStarter starter;
  PelStillness stillness;
  PelMonitor monitor;
  PelInertial inertial;
  bool has_accel_scale;
  Vec3 accel_scale;
  PelKalman kalman;
} UkfCore;

/* The parameters that the core reads. */
#define UKF_CORE_PARAMS                                                                            \
  PEL_PARAM_GYRO_NOISE, PEL_PARAM_ACCEL_NOISE, PEL_PARAM_GYRO_WALK, PEL_PARAM_ACCEL_WALK,          \
      PEL_PARAM_NOISE_INFLATION, PEL_PARAM_WALK_INFLATION, PEL_PARAM_VIBRATION,                    \
      PEL_PARAM_START_GYRO_BIAS, PEL_PARAM_START_ACCEL_BIAS, PEL_PARAM_PIXEL_NOISE,                \
      PEL_PARAM_GATE, PEL_PARAM_FOV_H, PEL_PARAM_FOV_V, PEL_PARAM_TIME_OFFSET,                     \
      PEL_PARAM_STILL_DISPARITY, PEL_PARAM_RESTART_WHEN_LOST

typedef enum {
  UKF_WAITING, /* there is no pose, and the estimate is complete */
  UKF_STARTED, /* the filter holds just the inertial states */
  UKF_ADVANCED,
} UkfStep;

/* A corner as a unit ray in the camera. The two gradients are each other's inverse across it. */
typedef struct {
  Vec3 ray_cam;
  Vec3 duv_dray[2], dray_duv[2];
} UkfSighting;

void ukf_configure (UkfCore *core, const PelSettings *settings, int corner_dof);
/* These two fit PelMethod. */
void ukf_add_sample (void *state, const PelSample *sample);
int64_t ukf_time_offset_ns (const void *state);

/* Starts the filter, or moves it to the frame. A rig that is still leaves a pending correction. */
UkfStep ukf_begin_frame (UkfCore *core, const PelFeatures *features, PelEstimate *estimate,
                         PelEvidence *evidence);
/* Adds the scale states to a filter that has just started. The method corrects accel_scale. */
void ukf_add_accel_scale (UkfCore *core, double sigma);
/* Reports the motion and the health, and stops the filter if it is lost. */
void ukf_end_frame (UkfCore *core, const PelEvidence *evidence, PelEstimate *estimate);

/* False for a corner that the front end rejected, or that no ray projects to. */
bool ukf_sight (const UkfCore *core, const PelFeature *feature, UkfSighting *sighting);
/* The camera's pose in the world, with six errors added to the body's. */
PelPose ukf_camera_pose (PelPose T_world_from_body, const double *errors, PelPose T_body_from_cam);

/* The parts of a frame, for camera-centric, which has its own propagation and report. The first
 * starts the filter but does not move it, and says only whether the image is still. */
UkfStep ukf_open_frame (UkfCore *core, const PelFeatures *features, PelEstimate *estimate,
                        PelEvidence *evidence);
bool ukf_measure_rest (UkfCore *core, PelLedger *ledger);
void ukf_judge_frame (UkfCore *core, const PelEvidence *evidence, PelEstimate *estimate);

/* A track's index in the frame; -1 if it is absent or rejected. */
int ukf_find_feature (const PelFeatures *features, uint32_t id);
/* Lowers each corner's score to what its distance from a taken one, and its age, allow. */
void ukf_crowd_out (const PelFeatures *features, int taken, float *scores);
/* Takes the usable corner with the best score, and returns its index, or -1. */
int ukf_take_corner (const UkfCore *core, const PelFeatures *features, float *scores,
                     UkfSighting *sighting);
