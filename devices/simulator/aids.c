#include "devices/simulator/aids.h"

#include "devices/simulator/draws.h"

#define WGS84_RADIUS_M 6378137.0
#define WGS84_ECCENTRICITY2 6.69437999014e-3

static double
normal_radius_m (double latitude_rad)
{
  return WGS84_RADIUS_M / sqrt (1 - WGS84_ECCENTRICITY2 * pow (sin (latitude_rad), 2));
}

/* Through Earth-centred coordinates, turned so that the origin has longitude zero. */
static PelGpsFix
fix_at (PelGpsFix origin, Vec3 east_north_up_m)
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

static PelGpsFix
measure_gps (const PelScenario *scenario, Vec3 position_m, PelRandom random)
{
  const double *sigma_m = scenario->gps.noise;
  const Vec3 noise_m = pel_draw_normal (&random, (Vec3){ sigma_m[0], sigma_m[0], sigma_m[1] });
  PelGpsFix fix = fix_at (scenario->origin, vec3_add (position_m, noise_m));
  fix.horizontal_sigma_m = sigma_m[0];
  fix.vertical_sigma_m = sigma_m[1];
  return fix;
}

void
pel_aid_measure (const PelScenario *scenario, PelPose T_world_from_body, int64_t index,
                 PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_GPS) {
    sample->gps = measure_gps (scenario, T_world_from_body.t_m,
                               pel_random_for (scenario->seed, PEL_STREAM_GPS, index));
  } else if (sample->kind == PEL_SAMPLE_MAGNETOMETER) {
    PelRandom random = pel_random_for (scenario->seed, PEL_STREAM_MAGNETOMETER, index);
    sample->magnetic_field_tesla =
        vec3_add (mat3_transpose_apply (T_world_from_body.R, scenario->magnetic_field_tesla),
                  pel_random_normal3 (&random, scenario->magnetometer.noise[0]));
  } else {
    PelRandom random = pel_random_for (scenario->seed, PEL_STREAM_POSE, index);
    const Vec3 shift_m = pel_random_normal3 (&random, scenario->pose.noise[0]);
    const Vec3 turn_rad = pel_random_normal3 (&random, scenario->pose.noise[1]);
    sample->T_world_from_body = (PelPose){ mat3_mul (so3_exp (turn_rad), T_world_from_body.R),
                                           vec3_add (T_world_from_body.t_m, shift_m) };
  }
}

PelPose
pel_gimbal_mounting (const PelScenario *scenario, PelPose T_world_from_body, double time_s)
{
  const PelGimbal *gimbal = &scenario->gimbal;
  PelPose T = scenario->calibration.T_body_from_cam;
  if (!gimbal->is_fitted)
    return T;
  double angle_rad[2];
  if (gimbal->follows) {
    const Vec3 sight_m =
        pel_pose_apply_inverse (pel_pose_mul (T_world_from_body, T), gimbal->target_m);
    angle_rad[0] = atan2 (sight_m.x, sight_m.z);
    angle_rad[1] = atan2 (-sight_m.y, hypot (sight_m.x, sight_m.z));
  } else {
    for (int i = 0; i < 2; i++)
      angle_rad[i] = gimbal->angle_rad[i]
                     + gimbal->swing_rad[i] * sin (2 * M_PI * time_s / gimbal->period_s[i]);
  }
  T.R = mat3_mul (T.R, so3_from_euler ((Vec3){ angle_rad[1], angle_rad[0], 0 }));
  return T;
}
