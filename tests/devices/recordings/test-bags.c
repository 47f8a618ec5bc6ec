/* ROS 1 and ROS 2 bags, as write-bags.py makes them from a folder. */
#include "devices/location.h"
#include "estimator/evaluation/truth-store.h"
#include "tests/devices/recordings/same.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <sqlite3.h>
#include <sys/wait.h>
#include <unistd.h>

#define ALL_SAMPLES (TEST_FRAMES + TEST_IMU_SAMPLES)
#define LACKS_MODULES 77

/* Writes the folder r, and these bags from it. Returns false if the test is skipped. */
static bool
write_bags (const char *names)
{
  test_write_recording ("r");
  g_autofree char *script = g_shell_quote (SOURCE_FOLDER "/write-bags.py");
  g_autofree char *command = g_strjoin (" ", script, "r .", names, NULL);
  int status;
  if (!g_spawn_command_line_sync (command, NULL, NULL, &status, NULL)
      || WEXITSTATUS (status) == LACKS_MODULES) {
    g_test_skip ("python3-rosbag is not installed");
    return false;
  }
  g_assert_cmpint (status, ==, 0);
  return true;
}

static void
assert_same_with_truth (const char *location)
{
  assert_same_recording ("r", location, 0, 0);
  g_autoptr (PelSource) folder = open_or_fail ("r"), bag = open_or_fail (location);
  g_assert_null (bag->info.warnings);
  g_assert_cmpuint (pel_truth_count (bag->info.truth), ==, TEST_IMU_SAMPLES);
  const PelPose wanted = pel_truth_pose (folder->info.truth, 700),
                got = pel_truth_pose (bag->info.truth, 700);
  assert_vec3_near (got.t_m, wanted.t_m, 0);
  assert_rotation_near (got.R, wanted.R, 1e-12);
}

static void
test_ros1 (void)
{
  if (!write_bags ("plain.bag lz4.bag bz2.bag files.bag deep.bag shuffled.bag"))
    return;
  g_assert_no_errno (g_rename ("plain.bag", "vol d'été?camera=1"));
  static const char *const bags[] = { "vol d'été?camera=1", "lz4.bag", "files.bag", "deep.bag",
                                      "shuffled.bag" };
  for (size_t i = 0; i < G_N_ELEMENTS (bags); i++)
    assert_same_with_truth (bags[i]);
  g_autoptr (PelSource) folder = open_or_fail ("r"), bz2 = open_or_fail ("bz2.bag");
  g_assert_cmpint (assert_same_samples (folder, bz2, 0, 0, G_MAXINT), ==, ALL_SAMPLES);

  test_write ("old.bag", "#ROSBAG V1.2\n");
  assert_refused ("old.bag", "not of version 2.0");
}

static void
test_ros2 (void)
{
  if (!write_bags ("sqlite split zstd-files zstd-messages"))
    return;
  g_assert_no_errno (g_unlink ("split/metadata.yaml"));
  static const char *const bags[] = { "sqlite", "sqlite/sqlite_0.db3", "split", "zstd-files",
                                      "zstd-messages" };
  for (size_t i = 0; i < G_N_ELEMENTS (bags); i++)
    assert_same_with_truth (bags[i]);

  sqlite3 *database;
  sqlite3_open ("other.db3", &database);
  sqlite3_exec (
      database,
      "CREATE TABLE topics (id, name, type, serialization_format); CREATE VIEW messages AS "
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
      "SELECT i rowid, i topic_id, i timestamp, i data FROM n",
      NULL, NULL, NULL);
  sqlite3_close (database);
  assert_refused ("other.db3", "not a ROS 2 bag");
}

/* Returns how many samples come before the first that is lost. */
static int
count_recovered (const char *path, int percent)
{
  GStatBuf status;
  g_assert_no_errno (g_stat (path, &status));
  g_assert_no_errno (truncate (path, status.st_size * percent / 100));
  g_autoptr (PelSource) folder = open_or_fail ("r"), bag = open_or_fail (path);
  test_assert_mentions (bag->info.warnings->pdata[0], "lacks its end");
  /* The last IMU samples were logged before the frames among them. */
  return assert_same_samples (folder, bag, 0, 0, (int) bag->info.frame_count * 11 - 9);
}

static void
test_unfinished (void)
{
  if (!write_bags ("open.bag lz4.bag sqlite zstd-files"))
    return;
  g_assert_cmpint (count_recovered ("open.bag.active", 100), >, ALL_SAMPLES - 11);
  g_assert_cmpint (count_recovered ("open.bag", 60), >, ALL_SAMPLES / 2);
  g_assert_cmpint (count_recovered ("lz4.bag", 95), >, ALL_SAMPLES / 2);
  g_assert_cmpint (count_recovered ("sqlite/sqlite_0.db3", 60), >, ALL_SAMPLES / 2);
  g_assert_cmpint (count_recovered ("zstd-files/zstd-files_0.db3.zstd", 80), >, ALL_SAMPLES / 4);
}

static void
test_choices (void)
{
  if (!write_bags ("stereo.bag"))
    return;
  GError *error = NULL;
  g_assert_null (pel_source_open ("stereo.bag", &error));
  g_assert_true (error->domain == PEL_CHOICE_ERROR);
  test_assert_error (&error, "/cam0/image_raw*/cam1/image_raw*--camera-topic");
  assert_refused ("stereo.bag?camera=%2Fimu0", "“/imu0” cannot be the camera*/cam1/image_raw");
  assert_refused ("stereo.bag?camera-rate=20", "only for a video");
  assert_refused ("demo:room?imu=a", "no topics");

  g_autoptr (PelSource) first = open_or_fail ("stereo.bag?camera=cam0/image_raw&truth=none");
  const PelCalibration *calibration = &first->info.calibration;
  const PelCamera lens = { PEL_LENS_RADTAN, 160, 120, 101, 102, 81, 61, { 0.1, 0, 0, 0, 0.2 } };
  g_assert_true (first->info.has_calibration && first->info.truth == NULL);
  g_assert_true (pel_camera_equal (&calibration->camera, &lens));
  assert_vec3_near (calibration->T_body_from_cam.t_m, ((Vec3){ 2, 0, 3 }), 1e-12);
  assert_rotation_near (calibration->T_body_from_cam.R, so3_exp ((Vec3){ 0, 0, -M_PI / 2 }), 1e-12);

  /* A file named after the bag wins, but only for the first camera. */
  g_assert_no_errno (g_rename ("r/cam0/sensor.yaml", "stereo.yaml"));
  g_autoptr (PelSource) beside = open_or_fail ("stereo.bag?camera=%2Fcam0%2Fimage_raw");
  g_assert_false (pel_camera_equal (&beside->info.calibration.camera, &lens));
  g_autoptr (PelSource) second = open_or_fail ("stereo.bag?camera=%2Fcam1%2Fimage_raw");
  g_assert_false (second->info.has_calibration);
  test_assert_mentions (second->info.warnings->pdata[0],
                        "“rational_polynomial” with 6 coefficients");
  test_assert_mentions (second->info.warnings->pdata[1], "stereo.yaml is not used");
}

static void
test_location (void)
{
  static const char letters[] = "ab?&=%/# é\xff";
  PelRandom random = { 5 };
  for (int i = 0; i < 500; i++) {
    g_auto (PelLocation) given = { .path = g_strdup ("dossier?/vol?.bag") }, back = { 0 };
    for (PelChoose choose = pel_random_below (&random, 3); choose < PEL_CHOOSE_COUNT; choose += 2) {
      given.choices[choose] = g_malloc0 (5);
      for (int k = 0; k < 4; k++)
        given.choices[choose][k] = letters[pel_random_below (&random, sizeof letters)];
    }
    g_autofree char *text = pel_location_to_text (&given), *name = pel_location_display_name (text);
    pel_location_parse (&back, text);
    g_assert_cmpstr (name, ==, "vol?.bag");
    g_assert_cmpstr (back.path, ==, given.path);
    for (PelChoose choose = 0; choose < PEL_CHOOSE_COUNT; choose++)
      g_assert_cmpstr (back.choices[choose], ==, given.choices[choose]);
  }
}

static void
test_damage (void)
{
  assert_survives_damage (SOURCE_FOLDER "/../../fuzz/ros1-seeds/plain.bag", 200);
  assert_survives_damage (SOURCE_FOLDER "/../../fuzz/ros1-seeds/lz4.bag", 100);
  assert_survives_damage (SOURCE_FOLDER "/../../fuzz/sqlite-seeds/plain.db3", 200);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/bags/ros1", test_ros1);
  test_add_with_files ("/bags/ros2", test_ros2);
  test_add_with_files ("/bags/unfinished", test_unfinished);
  test_add_with_files ("/bags/choices", test_choices);
  test_add_with_files ("/bags/damage", test_damage);
  g_test_add_func ("/bags/location", test_location);
  return g_test_run ();
}
