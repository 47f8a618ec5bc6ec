#include "estimator/math/random.h"
#include "estimator/settings.h"

#include <string.h>

static PelSettings
make_settings (void)
{
  return (PelSettings){ .calibration = {
                            .camera = pel_camera_from_fov (640, 480, M_PI_2, M_PI / 3),
                            .T_body_from_cam = pel_pose_identity (),
                            .time_offset_s = 0.004,
                            .imu_noise = PEL_IMU_NOISE_TYPICAL,
                        } };
}

static bool
is_continuous (const PelParamInfo *info)
{
  return info->scale == PEL_SCALE_LINEAR || info->scale == PEL_SCALE_LOG;
}

static void
test_table (void)
{
  const PelSettings settings = make_settings ();
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    const PelParamInfo *info = pel_param_info (id);
    g_assert_true (g_regex_match_simple ("^[a-z_]+\\.[a-z_0-9]+$", info->key, 0, 0));
    g_assert_true (*info->label != '\0' && info->unit != NULL);
    g_assert_true (g_str_has_suffix (info->help, "."));
    g_assert_nonnull (pel_param_group_title (info->group));
    g_assert_true (id == 0 || pel_param_info (id - 1)->group <= info->group);
    g_assert_cmpfloat (info->minimum, <, info->maximum);
    g_assert_true (info->scale != PEL_SCALE_LOG || info->minimum > 0);
    g_assert_cmpint (info->choices != NULL, ==, info->scale == PEL_SCALE_CHOICE);
    const double value = pel_settings_default (&settings, id);
    g_assert_true (value >= info->minimum && value <= info->maximum);
    g_assert_true (is_continuous (info) || value == round (value));

    g_autofree char *shouted = g_ascii_strup (info->key, -1);
    PelParamId found = PEL_PARAM_COUNT;
    g_assert_true (pel_param_find (shouted, &found, NULL));
    g_assert_cmpint (found, ==, id);
  }
}

static void
test_misspelt_key (void)
{
  g_autoptr (GError) error = NULL;
  PelParamId id;
  g_assert_false (pel_param_find ("r.pixl_nois", &id, &error));
  g_assert_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_KEY);
  g_assert_nonnull (strstr (error->message, "r.pixel_noise"));
}

static void
test_parse_examples (void)
{
  static const struct {
    PelParamId id;
    const char *text;
    double value;
    const char *remedy; /* part of the error, or NULL if the text is valid */
  } cases[] = {
    { PEL_PARAM_PIXEL_NOISE, " 1.5\t", 1.5, NULL },
    { PEL_PARAM_PIXEL_NOISE, "1,5", 1.5, NULL },
    { PEL_PARAM_GYRO_NOISE, "2E-4", 2e-4, NULL },
    { PEL_PARAM_GYRO_PREDICTION, "Off", 0, NULL },
    { PEL_PARAM_GYRO_PREDICTION, "yes", 1, NULL },
    { PEL_PARAM_DETECTOR, "Harris", PEL_DETECTOR_HARRIS, NULL },
    { PEL_PARAM_PIXEL_NOISE, "", 0, "a number from" },
    { PEL_PARAM_PIXEL_NOISE, "nan", 0, "a number from" },
    { PEL_PARAM_PIXEL_NOISE, "1.5x", 0, "a number from" },
    { PEL_PARAM_PIXEL_NOISE, "-1", 0, "a number from" },
    { PEL_PARAM_MAX_CORNERS, "100.5", 0, "whole number" },
    { PEL_PARAM_GYRO_PREDICTION, "2", 0, "false or true" },
    { PEL_PARAM_DETECTOR, "fast", 0, "shi-tomasi or harris" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    double value = 0;
    g_assert_cmpint (pel_param_parse (cases[i].id, cases[i].text, &value, &error), ==,
                     cases[i].remedy == NULL);
    g_assert_cmpfloat (value, ==, cases[i].value);
    if (cases[i].remedy != NULL) {
      g_assert_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE);
      g_assert_nonnull (strstr (error->message, pel_param_info (cases[i].id)->key));
      g_assert_nonnull (strstr (error->message, cases[i].remedy));
    }
  }
}

/* Any value that can be set reads back exactly, and damaged text is refused or in range. */
static void
test_format_and_parse (void)
{
  static const char damage[] = "0123456789.,-+ex ";
  PelRandom random = { 1 };
  PelSettings settings = make_settings ();
  for (int trial = 0; trial < 5000; trial++) {
    const PelParamId id = pel_random_below (&random, PEL_PARAM_COUNT);
    const PelParamInfo *info = pel_param_info (id);
    const double margin = 0.1 * (info->maximum - info->minimum);
    pel_settings_set (&settings, id,
                      pel_random_uniform (&random, info->minimum - margin, info->maximum + margin));
    g_autofree char *text = pel_param_format (id, pel_settings_get (&settings, id));
    double value = NAN;
    g_assert_true (pel_param_parse (id, text, &value, NULL));
    g_assert_cmpfloat (value, ==, pel_settings_get (&settings, id));

    const uint32_t place = pel_random_below (&random, (uint32_t) strlen (text));
    text[place] = damage[pel_random_below (&random, sizeof damage)];
    g_autoptr (GError) error = NULL;
    if (pel_param_parse (id, text, &value, &error))
      g_assert_true (value >= info->minimum && value <= info->maximum);
    else
      g_assert_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE);
  }
}

static void
test_set_and_unset (void)
{
  PelSettings settings = make_settings ();
  g_assert_cmpfloat_with_epsilon (pel_settings_get (&settings, PEL_PARAM_FOV_H), 90, 1e-9);
  g_assert_cmpfloat_with_epsilon (pel_settings_get (&settings, PEL_PARAM_FOV_V), 60, 1e-9);
  g_assert_cmpfloat_with_epsilon (pel_settings_get (&settings, PEL_PARAM_TIME_OFFSET), 4, 1e-12);
  const PelParamInfo *info = pel_param_info (PEL_PARAM_MAX_CORNERS);
  pel_settings_set (&settings, PEL_PARAM_MAX_CORNERS, 99.6);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_MAX_CORNERS), ==, 100);
  pel_settings_set (&settings, PEL_PARAM_MAX_CORNERS, INFINITY);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_MAX_CORNERS), ==, info->maximum);
  pel_settings_unset (&settings, PEL_PARAM_MAX_CORNERS);
  g_assert_cmpfloat (pel_settings_get (&settings, PEL_PARAM_MAX_CORNERS), ==, info->fallback);
}

static void
test_tuned_calibration (void)
{
  PelSettings settings = make_settings ();
  const PelCalibration original = settings.calibration;
  pel_settings_set (&settings, PEL_PARAM_FOV_H, 60);
  pel_settings_set (&settings, PEL_PARAM_TIME_OFFSET, -12);
  pel_settings_set (&settings, PEL_PARAM_GYRO_NOISE, 1e-3);
  pel_settings_set (&settings, PEL_PARAM_NOISE_INFLATION, 2);
  pel_settings_set (&settings, PEL_PARAM_WALK_INFLATION, 4);
  const PelCalibration tuned = pel_settings_tuned_calibration (&settings);
  g_assert_cmpfloat_with_epsilon (tuned.camera.fx_px, 320 * sqrt (3), 1e-6);
  g_assert_cmpfloat (tuned.camera.fy_px, ==, original.camera.fy_px);
  g_assert_cmpfloat_with_epsilon (tuned.time_offset_s, -0.012, 1e-15);
  const PelImuNoise noise = tuned.imu_noise, stated = original.imu_noise;
  g_assert_cmpfloat (noise.gyro_radps_rthz, ==, 2e-3);
  g_assert_cmpfloat (noise.accel_mps2_rthz, ==, 2 * stated.accel_mps2_rthz);
  g_assert_cmpfloat (noise.gyro_walk_radps2_rthz, ==, 4 * stated.gyro_walk_radps2_rthz);
  g_assert_cmpfloat (noise.accel_walk_mps3_rthz, ==, 4 * stated.accel_walk_mps3_rthz);
  g_assert_cmpfloat_with_epsilon (pel_settings_default (&settings, PEL_PARAM_FOV_H), 90, 1e-9);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/params/table", test_table);
  g_test_add_func ("/params/misspelt-key", test_misspelt_key);
  g_test_add_func ("/params/parse-examples", test_parse_examples);
  g_test_add_func ("/params/format-and-parse", test_format_and_parse);
  g_test_add_func ("/settings/set-and-unset", test_set_and_unset);
  g_test_add_func ("/settings/tuned-calibration", test_tuned_calibration);
  return g_test_run ();
}
