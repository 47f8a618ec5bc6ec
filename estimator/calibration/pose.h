/* A target's pose in one view, through a known camera. */
#pragma once

#include "estimator/calibration/detect.h"
#include "estimator/camera/camera.h"

/* Large misfits count linearly past this, so that a bad corner cannot bend the fit. */
#define PEL_CALIBRATION_HUBER_PX 1.0

/* The pose that best fits the view, and its RMS misfit, which is infinite if there is none. A
 * rectangle's corners are renumbered if its sides fit better the other way round. */
double pel_target_pose (const PelTarget *target, const PelCamera *camera, PelTargetView *view,
                        PelPose *T_cam_from_target);
/* The same from a pose that is already near. */
double pel_target_pose_refine (const PelTarget *target, const PelCamera *camera,
                               const PelTargetView *view, PelPose *T_cam_from_target);

/* Its angle from facing the camera squarely. */
double pel_target_tilt_rad (PelPose T_cam_from_target);

/* One view's weighted normal equations. The unknowns are the camera's intrinsics, then a turn of
 * the target about its centre and a shift of it, both in camera axes. */
#define PEL_VIEW_UNKNOWNS (PEL_INTRINSIC_COUNT + 6)
typedef struct {
  double information[PEL_VIEW_UNKNOWNS][PEL_VIEW_UNKNOWNS]; /* the lower triangle */
  double pull[PEL_VIEW_UNKNOWNS];
  double cost, squares_px2;
} PelViewEquations;

/* Fills in the unknowns from `first` on. Returns false if a corner leaves the lens's range. */
bool pel_view_equations (const PelTarget *target, const PelCamera *camera,
                         const PelTargetView *view, PelPose T_cam_from_target, int first,
                         PelViewEquations *equations);
PelPose pel_view_pose_step (PelPose T_cam_from_target, const double step[6]);
