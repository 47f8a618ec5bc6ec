#include "devices/simulator/scenario.h"

PelScenario
pel_scenario_default (uint64_t seed)
{
  /* The body has x forward and z up. The camera looks forward, a little down and askew. */
  const Mat3 R_forward =
      mat3_from_columns ((Vec3){ 0, -1, 0 }, (Vec3){ 0, 0, -1 }, (Vec3){ 1, 0, 0 });
  const Mat3 R_tilt = so3_from_euler ((Vec3){ 0.015, 0.06, -0.025 });
  const PelCamera camera = {
    PEL_LENS_RADTAN, 752, 480, 470, 468.5, 371.3, 243.6, { -0.16, 0.04, 3e-4, -2e-4 },
  };
  return (PelScenario){
    .seed = seed,
    .duration_s = 60,
    .frame_rate_hz = 20,
    .imu_rate_hz = 200,
    .pace = 1,
    .calibration = {
      .camera = camera,
      .T_body_from_cam = { mat3_mul (R_tilt, R_forward), { 0.06, -0.03, 0.02 } },
      .imu_noise = { 2e-4, 2e-3, 2e-5, 1e-3 },
    },
    .gyro_bias_sigma_radps = 0.005,
    .accel_bias_sigma_mps2 = 0.03,
    .image_noise = 1.5,
    .exposure_swing = 0.1,
    .feature_count = 200,
    .feature_noise_px = 1,
    .feature_loss = 0.01,
  };
}

void
pel_scenario_set_resolution (PelScenario *scenario, int width_px, int height_px)
{
  PelCamera *camera = &scenario->calibration.camera;
  const double scale = (double) width_px / camera->width_px;
  camera->fx_px *= scale;
  camera->fy_px *= scale;
  camera->cx_px = (width_px - 1) / 2.0 + scale * (camera->cx_px - (camera->width_px - 1) / 2.0);
  camera->cy_px = (height_px - 1) / 2.0 + scale * (camera->cy_px - (camera->height_px - 1) / 2.0);
  camera->width_px = width_px;
  camera->height_px = height_px;
}
