/* The equations of camera-centric. Everything is held in the reference frame, which is the camera
 * at the last image. So PelInertial's "world" means that frame here, and the real world's pose is a
 * state. Each function writes its Jacobian as a model for pel_kalman_transform or an update. */
#pragma once

#include "estimator/filter/kalman-inertial.h"

/* The states after the inertial ones: the world's attitude and origin, then the points. */
enum {
  CENTRIC_WORLD = PEL_INERTIAL_STATES,
  CENTRIC_POINTS = CENTRIC_WORLD + 6,
};

/* A point's states: its origin, then these. */
enum { CENTRIC_INVERSE_DEPTH = 3, CENTRIC_ELEVATION, CENTRIC_AZIMUTH, CENTRIC_POINT_STATES };

/* Azimuth turns the camera's z towards its x, and elevation lifts that towards its y. */
typedef struct {
  Vec3 origin_m; /* from where it was first seen */
  double inverse_depth_pm, elevation_rad, azimuth_rad;
} CentricPoint;

/* Moves the body by `delta`, under the gravity that the world's attitude gives. Adds no noise. */
void centric_predict (PelInertial *body, const PelPose *T_ref_from_world, const PelImuDelta *delta,
                      PelModel *model);
/* The composition step for the states before the points, which must be composed first. */
void centric_compose (PelInertial *body, PelPose *T_ref_from_world, PelPose T_body_from_cam,
                      PelModel *model);
/* The body in the world. The model gives its attitude, position and velocity errors. */
PelInertial centric_body_in_world (const PelInertial *body, const PelPose *T_ref_from_world,
                                   PelModel *model);

/* A point seen from the reference, so independent of every state. `noise` holds the ray's change
 * for one standard deviation along each image axis. */
CentricPoint centric_point_new (Vec3 ray, const Vec3 noise[2], double inverse_depth_pm,
                                double inverse_depth_sigma_pm, PelModel *model);
void centric_point_add_errors (CentricPoint *point, const double *errors);
/* In the rest, `first` is the point's first state. This gives a vector towards it in the camera. */
Vec3 centric_point_sight (const CentricPoint *point, int first, PelPose T_ref_from_body,
                          PelPose T_body_from_cam, PelModel *model);
void centric_point_compose (CentricPoint *point, int first, PelPose T_ref_from_body,
                            PelPose T_body_from_cam, PelModel *model);
/* The inverse depth must not be zero. */
Vec3 centric_point_in_world (const CentricPoint *point, int first, const PelPose *T_ref_from_world,
                             PelModel *model);
