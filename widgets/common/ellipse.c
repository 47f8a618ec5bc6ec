#include "widgets/common/ellipse.h"

bool
pel_ellipse_from_covariance (double x, double y, const double covariance[3], double chi2,
                             PelEllipse *ellipse)
{
  const double mean = (covariance[0] + covariance[2]) / 2;
  const double half_difference = (covariance[0] - covariance[2]) / 2;
  const double spread = hypot (half_difference, covariance[1]);
  const double major = sqrt (chi2 * (mean + spread));
  if (!isfinite (x + y + major) || major == 0)
    return false;
  *ellipse = (PelEllipse){ x, y, major, sqrt (chi2 * fmax (0, mean - spread)),
                           atan2 (covariance[1], half_difference) / 2 };
  return true;
}

/* A plane through the eye with normal n touches the ellipsoid (c, S) when (n·c)² = nᵀSn, so the
 * outline's dual conic is D = ccᵀ − S. An ellipse with centre m and shape E has the dual conic
 * [mmᵀ − E, m; mᵀ, 1]; dividing D by its last entry gives both. The shear that moves c onto the z
 * axis comes first, so that a small E is not the difference of large terms. */
bool
pel_ellipse_from_ellipsoid (Vec3 centre_eye, Mat3 covariance_eye, double sigmas,
                            PelEllipse *ellipse)
{
  const double x = centre_eye.x / centre_eye.z, y = centre_eye.y / centre_eye.z;
  const Mat3 shear = { { { 1, 0, -x }, { 0, 1, -y }, { 0, 0, 1 } } };
  const Mat3 S = mat3_scale (mat3_sandwich (shear, covariance_eye), sigmas * sigmas);
  const double last = centre_eye.z * centre_eye.z - S.m[2][2];
  if (!(centre_eye.z > 0 && last > 0))
    return false;
  const double mx = -S.m[0][2] / last, my = -S.m[1][2] / last;
  const double shape[3] = { mx * mx + S.m[0][0] / last, mx * my + S.m[0][1] / last,
                            my * my + S.m[1][1] / last };
  return pel_ellipse_from_covariance (x + mx, y + my, shape, 1, ellipse);
}
