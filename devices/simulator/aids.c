#include "devices/simulator/aids.h"

#include "devices/simulator/draws.h"
#include "estimator/math/geodesy.h"

static PelGpsFix
measure_gps (const PelScenario *scenario, Vec3 position_m, PelRandom random)
{
  const double *sigma_m = scenario->gps.noise;
  const Vec3 noise_m = pel_draw_normal (&random, (Vec3){ sigma_m[0], sigma_m[0], sigma_m[1] });
  PelGpsFix fix = pel_fix_from_local (scenario->origin, vec3_add (position_m, noise_m));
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
