/* Covariances as shapes on the screen. */
#pragma once

#include "estimator/math/vec.h"

typedef struct {
  double x, y;         /* centre */
  double major, minor; /* half-axes */
  double angle_rad;    /* of the major axis, from x towards y */
} PelEllipse;

/* Where the squared Mahalanobis distance from (x, y) equals chi2. The covariance is xx, xy, yy.
 * Returns false, writing nothing, for anything non-finite or without extent. */
bool pel_ellipse_from_covariance (double x, double y, const double covariance[3], double chi2,
                                  PelEllipse *ellipse);

/* The exact outline, on the plane z = 1, of the ellipsoid that lies `sigmas` standard deviations
 * about a point in front of an eye at the origin. Returns false if the ellipsoid reaches z = 0,
 * where the outline is unbounded. */
bool pel_ellipse_from_ellipsoid (Vec3 centre_eye, Mat3 covariance_eye, double sigmas,
                                 PelEllipse *ellipse);
