/* The state that the parts of `vio` share. Private to this folder; see docs/estimator.md. */
#pragma once

#include "estimator/filter/health.h"
#include "estimator/filter/inertial.h"
#include "estimator/filter/start/watch.h"

#define VIO_MAX_LANDMARKS 100
#define VIO_MAX_ROWS (2 * PEL_WINDOW_CAPACITY)

/* The order of the factor's states. Keyframe 0 is the inertial state's own pose; the older ones
 * follow the calibration, newest first, and landmarks come last. What changes every frame is so at
 * the front, and a track's rows are short. Calibration that is not estimated has zero rows. */
enum {
  VIO_TIME_OFFSET = PEL_INERTIAL_STATES,
  VIO_MOUNTING_ATTITUDE = VIO_TIME_OFFSET + 1,
  VIO_MOUNTING_POSITION = VIO_MOUNTING_ATTITUDE + 3,
  VIO_LENS = VIO_MOUNTING_POSITION + 3,
  VIO_CLONES = VIO_LENS + PEL_INTRINSIC_COUNT,
  VIO_CALIBRATION_STATES = VIO_CLONES - VIO_TIME_OFFSET,
};

typedef struct {
  PelCalibration calibration;
  double calibration_sigmas[VIO_CALIBRATION_STATES]; /* the priors */
  bool estimates_lens;
  double pixel_sigma_px, still_px, gate_probability;
  double gate_chi2[VIO_MAX_ROWS + 1]; /* by degrees of freedom */
  int clone_count, landmark_count;
} VioTuning;

typedef struct {
  uint32_t id;
  PelAnchoredPoint point;
  int anchor;   /* a keyframe */
  int failures; /* at the gate, in a row */
  bool leaving; /* at the next propagation */
  /* Its depth is a guess, made to hold the position while there is no parallax. */
  bool provisional;
  Vec3 born_at_m;
} VioLandmark;

typedef struct {
  VioTuning tuning;
  PelCalibration calibration; /* as refined */
  bool calibration_stale;     /* its states need their priors again */
  PelImuBuffer imu;
  PelStillness stillness;
  PelWindow window;
  bool keep_newest; /* keyframe 0 stays in the window when the next frame comes */

  bool running;
  int starts;
  PelStartWatch watch;
  PelPose T_world_from_last_good;
  PelMonitor monitor;

  PelInertial inertial;
  int landmark_count;
  VioLandmark landmarks[VIO_MAX_LANDMARKS];
  double scene_inverse_depth_pm; /* a typical corner's */
  PelFactor factor;

  /* Derived from the above by vio_refresh_cameras: each keyframe's camera and its six errors. */
  PelExposure exposures[PEL_WINDOW_CAPACITY];
  PelRow camera_rows[PEL_WINDOW_CAPACITY][6];

  PelRow scratch[VIO_MAX_ROWS];
} Vio;

static inline int
vio_keyframe_state (int keyframe)
{
  return keyframe == 0 ? PEL_ATTITUDE : VIO_CLONES + 6 * (keyframe - 1);
}

/* The columns that a keyframe's camera depends on, together with all newer ones. */
static inline int
vio_keyframe_span (int keyframe)
{
  return VIO_CLONES + 6 * keyframe;
}

static inline int
vio_landmark_state (const Vio *vio, int landmark)
{
  return vio_keyframe_span (vio->window.keyframe_count - 1) + 3 * landmark;
}

/* state.c */

/* Slides the window: drops what is leaving, and propagates to a new keyframe 0 for this frame.
 * Returns the longest IMU gap crossed. */
double vio_advance (Vio *vio, const PelFeatures *features, int64_t time_ns, PelEstimate *estimate);
/* Ends the factor's update and applies it. */
void vio_correct (Vio *vio);
void vio_refresh_cameras (Vio *vio);
/* Adds the terms of a point gradient that concern its two cameras, times `scale`. */
void vio_sum_cameras (const Vio *vio, PelRowSum *sum, const PelPointGradient *gradient, int anchor,
                      int keyframe, double scale);
/* Returns false for one too far or too uncertain in depth to have a place in the map. */
bool vio_describe_landmark (Vio *vio, int landmark, PelLandmark *description);

/* update.c and tracks.c: each adds rows to the factor's update, and counts what it tested. */

void vio_update_landmarks (Vio *vio, PelEstimate *estimate, PelEvidence *evidence);
/* Returns false if the filter is sure that the rig moves. */
bool vio_update_still (Vio *vio, PelLedger *ledger);
/* While still, ties the position to keyframe 1. Returns false if that one will not serve. */
bool vio_hold_position (Vio *vio, PelLedger *ledger);
void vio_update_tracks (Vio *vio, PelEstimate *estimate, PelEvidence *evidence);
/* Adds measurements that were divided by their standard deviation to the factor's update. */
void vio_measure (Vio *vio, const PelRow *rows, const double *innovations, int count, int span,
                  double sigma, PelLedger *ledger);
/* Starts the sum for one coordinate of a sighting, divided by the corner noise; the point's own
 * terms are left to the caller. */
void vio_sum_sighting (const Vio *vio, PelRowSum *sum, const PelPointProjection *projection,
                       int coordinate, int anchor, int keyframe);

/* start.c */

/* Takes a frame while not running. Sets `running`, or else the watch's `waiting_for`. */
void vio_try_start (Vio *vio, const PelFeatures *features, int64_t time_ns);
