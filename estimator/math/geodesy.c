#include "estimator/math/geodesy.h"

#define WGS84_RADIUS_M 6378137.0
#define WGS84_ECCENTRICITY2 6.69437999014e-3

static double
normal_radius_m (double latitude_rad)
{
  return WGS84_RADIUS_M / sqrt (1 - WGS84_ECCENTRICITY2 * pow (sin (latitude_rad), 2));
}

/* Through Earth-centred coordinates, turned so that the origin has longitude zero. */
PelGpsFix
pel_fix_from_local (PelGpsFix origin, Vec3 east_north_up_m)
{
  double latitude_rad = origin.latitude_deg * PEL_RAD_PER_DEG;
  const double s = sin (latitude_rad), c = cos (latitude_rad), n_m = normal_radius_m (latitude_rad);
  const double out_m = n_m + origin.altitude_m + east_north_up_m.z;
  const double x_m = out_m * c - east_north_up_m.y * s,
               from_axis_m = hypot (x_m, east_north_up_m.x);
  const double z_m = (out_m - WGS84_ECCENTRICITY2 * n_m) * s + east_north_up_m.y * c;
  double rise_m = 0;
  for (int i = 0; i < 6; i++) {
    rise_m = z_m + WGS84_ECCENTRICITY2 * normal_radius_m (latitude_rad) * sin (latitude_rad);
    latitude_rad = atan2 (rise_m, from_axis_m);
  }
  const double east_deg = atan2 (east_north_up_m.x, x_m) / PEL_RAD_PER_DEG;
  return (PelGpsFix){ latitude_rad / PEL_RAD_PER_DEG,
                      remainder (origin.longitude_deg + east_deg, 360),
                      .altitude_m = hypot (from_axis_m, rise_m) - normal_radius_m (latitude_rad) };
}

static Vec3
earth_centred_m (PelGpsFix fix, double meridian_deg)
{
  const double latitude_rad = fix.latitude_deg * PEL_RAD_PER_DEG;
  const double east_rad = (fix.longitude_deg - meridian_deg) * PEL_RAD_PER_DEG;
  const double n_m = normal_radius_m (latitude_rad);
  const double from_axis_m = (n_m + fix.altitude_m) * cos (latitude_rad);
  return (Vec3){ from_axis_m * cos (east_rad), from_axis_m * sin (east_rad),
                 (n_m * (1 - WGS84_ECCENTRICITY2) + fix.altitude_m) * sin (latitude_rad) };
}

Vec3
pel_local_from_fix (PelGpsFix origin, PelGpsFix fix)
{
  const Vec3 d = vec3_sub (earth_centred_m (fix, origin.longitude_deg),
                           earth_centred_m (origin, origin.longitude_deg));
  const double latitude_rad = origin.latitude_deg * PEL_RAD_PER_DEG;
  const double s = sin (latitude_rad), c = cos (latitude_rad);
  return (Vec3){ d.y, c * d.z - s * d.x, c * d.x + s * d.z };
}
