#include "devices/simulator/scenario.h"

#include <gio/gio.h>
#include <glib/gi18n-lib.h>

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

static PelScenario
room (void)
{
  return pel_scenario_default (1);
}

static PelScenario
takeoff (void)
{
  PelScenario scenario = pel_scenario_default (2);
  scenario.duration_s = 40;
  scenario.rests[0] = (PelSpan){ 0, 4 };
  scenario.rests[1] = (PelSpan){ 35, 5 };
  scenario.lands = true;
  return scenario;
}

static PelScenario
fisheye (void)
{
  PelScenario scenario = pel_scenario_default (3);
  scenario.duration_s = 40;
  scenario.calibration.camera = (PelCamera){
    PEL_LENS_EQUIDISTANT, 640, 480, 245, 245.4, 321.2, 237.9, { -0.012, 0.006, -0.002, 2e-4 },
  };
  return scenario;
}

static PelScenario
dropout (void)
{
  PelScenario scenario = pel_scenario_default (4);
  scenario.duration_s = 40;
  scenario.blackout = (PelSpan){ 10, 2 };
  scenario.imu_gap = (PelSpan){ 25, 1 };
  return scenario;
}

/* clang-format off */
static const PelDemo demos[] = {
  { "room", N_("Gallery Loop"), N_("A minute of loops through a hall, starting on the move"), room },
  { "takeoff", N_("Take-Off and Landing"), N_("Rests on the floor, flies, lands and rests"), takeoff },
  { "fisheye", N_("Fisheye Lens"), N_("The same hall through a 150° equidistant lens"), fisheye },
  { "dropout", N_("Sensor Drop-Outs"), N_("Two seconds of black frames, then a gap in the IMU"), dropout },
};
/* clang-format on */

size_t
pel_demo_count (void)
{
  return G_N_ELEMENTS (demos);
}

const PelDemo *
pel_demo_at (size_t index)
{
  g_assert (index < G_N_ELEMENTS (demos));
  return &demos[index];
}

const PelDemo *
pel_demo_find (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (demos); i++) {
    if (g_ascii_strcasecmp (name, demos[i].name) == 0)
      return &demos[i];
    g_string_append_printf (names, "%sdemo:%s", i == 0 ? "" : ", ", demos[i].name);
  }
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
               _ ("There is no demo “%s”. Choose one of %s."), name, names->str);
  return NULL;
}
