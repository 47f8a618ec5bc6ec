/* pelorus-cli on other tools' calibrations, and in other people's locales and folders. */
#include "devices/formats/lens-export.h"
#include "tests/app/cli/call.h"
#include "tests/support/files.h"
#include "tests/support/german.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <inttypes.h>

#define FOLDER "Flüge März (2)"
#define CAMERA_LAG_NS (30 * PEL_NS_PER_S / 1000)

/* Exports the calibration of a recording as a camchain. */
static void
export_camchain (const char *folder, double time_offset_s, const char *path)
{
  g_autoptr (PelSource) source = pel_source_open (folder, NULL);
  PelCalibration calibration = source->info.calibration;
  calibration.time_offset_s = time_offset_s;
  g_assert_true (pel_lens_export (&calibration, true, PEL_EXPORT_KALIBR, path, NULL));
}

static void
test_time_shift_sign (void)
{
  test_write_recording ("r");
  cli (0, "run r --json");
  const double true_error_m = number ("ate_rmse_m");

  /* The camera's clock is behind, so that t_imu = t_cam + lag. */
  g_autoptr (GString) list = g_string_new (NULL);
  for (int64_t i = 0; i < TEST_FRAMES; i++)
    g_string_append_printf (list, "%" PRId64 ",%" PRId64 ".png\n",
                            TEST_EPOCH_NS + i * TEST_FRAME_NS - CAMERA_LAG_NS,
                            TEST_EPOCH_NS + i * TEST_FRAME_NS);
  test_write ("r/cam0/data.csv", list->str);
  export_camchain ("r", pel_seconds (CAMERA_LAG_NS), "right.yaml");
  export_camchain ("r", -pel_seconds (CAMERA_LAG_NS), "wrong.yaml");
  g_assert_no_errno (g_unlink ("r/cam0/sensor.yaml"));
  g_assert_no_errno (g_rename ("r/imu0/sensor.yaml", "imu.yaml"));
  cli (0, "run r --rig right.yaml --rig imu.yaml --json");
  g_assert_cmpfloat_with_epsilon (number ("ate_rmse_m"), true_error_m, 1e-9);
  cli (0, "run r --rig wrong.yaml --rig imu.yaml --json");
  g_assert_cmpfloat (number ("ate_rmse_m"), >, 1.2 * true_error_m);
}

static void
test_info_and_warnings (void)
{
  test_write ("k.txt", "K: [100, 0, 79.5, 0, 100, 59.5, 0, 0, 1]\nD: []\n"
                       "K2: [80, 0, 79.5, 0, 60, 59.5, 0, 0, 1]\nD2: []\n");
  cli (0, "info k.txt#cam1 --json");
  g_assert_cmpfloat (number ("fx"), ==, 80);
  g_assert_cmpfloat_with_epsilon (number ("fov_h_deg"), 90, 1e-6);
  g_assert_cmpfloat_with_epsilon (number ("fov_v_deg"), 90, 1e-6);
  test_assert_mentions (out, "k.txt: *no image size");

  test_write_recording ("r");
  cli (0, "check r --rig k.txt --duration 0.5");
  test_assert_mentions (err, "k.txt: *no image size");
  cli (1, "check r --rig k.txt --duration 0.5 --out k.txt");
  test_assert_mentions (err, "OpenCV calibration*another name");
  cli (1, "run k.txt");
  test_assert_mentions (err, "not a recording*--rig");
}

/* All that the commands print as JSON and write, without the times that they measure. */
static char *
outputs_under (const char *locale)
{
  static const char *const commands[] = {
    "info '" FOLDER "/r' --json",
    "info '" FOLDER "/kamera é.yaml' --json",
    "run '" FOLDER "/r' --rig '" FOLDER
    "/kamera é.yaml' --set r.pixel_noise=1.5 --out 'aus ü' --json",
    "check '" FOLDER "/r' --out 'aus ü/rig.yaml' --json",
    "convert '" FOLDER "/r' 'aus ü/r.mcap' --json",
  };
  static const char *const files[] = { "trajectory.tum", "states.csv", "map.ply", "rig.yaml",
                                       "r.mcap" };
  g_setenv ("LC_ALL", locale, true);
  g_autoptr (GString) all = g_string_new (NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (commands); i++) {
    cli (0, commands[i]);
    g_auto (GStrv) lines = g_strsplit (out, "\n", -1);
    for (char **line = lines; *line != NULL; line++)
      if (strstr (*line, "_ms\"") == NULL)
        g_string_append_printf (all, "%s\n", *line);
  }
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree char *path = g_build_filename ("aus ü", files[i], NULL);
    g_autoptr (GMappedFile) file = g_mapped_file_new (path, false, NULL);
    g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (file);
    g_autofree char *sum = g_compute_checksum_for_bytes (G_CHECKSUM_SHA1, bytes);
    g_string_append_printf (all, "%s %s\n", files[i], sum);
    g_assert_no_errno (g_unlink (path));
  }
  return g_string_free (g_steal_pointer (&all), false);
}

static void
test_german_locale (void)
{
  if (!test_make_german ("."))
    return;
  test_write_recording (FOLDER "/r");
  export_camchain (FOLDER "/r", 0.0005, FOLDER "/kamera é.yaml");
  g_autofree char *plain = outputs_under ("C"), *german = outputs_under (TEST_GERMAN);
  g_assert_cmpstr (german, ==, plain);
  /* The locale did act: people are shown commas. */
  cli (0, "info '" FOLDER "/kamera é.yaml'");
  test_assert_mentions (out, "0,5 ms");
  g_unsetenv ("LC_ALL");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/foreign-files/time-shift-sign", test_time_shift_sign);
  test_add_with_files ("/foreign-files/info-and-warnings", test_info_and_warnings);
  test_add_with_files ("/foreign-files/german-locale", test_german_locale);
  return g_test_run ();
}
