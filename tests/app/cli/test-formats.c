/* `info` and `convert` on every kind of recording, and the limits, through the real program. */
#include "devices/recordings/bytes.h"
#include "tests/app/cli/call.h"
#include "tests/devices/recordings/hex.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <sys/resource.h>
#include <unistd.h>

#define MEMORY_CAP_BYTES (256 << 20)

static void G_GNUC_PRINTF (2, 3) cli_printf (int expected_status, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *line = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  cli (expected_status, line);
}

static void
test_convert_to_folder (void)
{
  test_write_recording ("r");
  test_write ("r/pelorus-rig.yaml", "parameters: {r.pixel_noise: 1.25}\n");
  cli (0, "convert r a.mcap");
  cli (0, "convert a.mcap 'vol é' --json");
  g_assert_cmpfloat (number ("frames"), ==, TEST_FRAMES);
  cli (0, "info 'vol é' --json");
  g_assert_cmpfloat (number ("truth_poses"), ==, TEST_IMU_SAMPLES);
  g_assert_cmpstr (err, ==, "");
  cli (0, "run r --out a");
  cli (0, "run 'vol é' --out b");
  test_assert_same_results ("a", "b");

  cli (1, "convert r 'vol é'");
  test_assert_mentions (err, "already exists*--force");
  cli (1, "convert a.mcap r --force");
  test_assert_mentions (err, "not a folder that “convert” wrote");
  test_write ("vol é/notes.txt", "mine");
  cli (0, "convert 'vol é' 'vol é/' --force --truth-topic none");
  cli (0, "info 'vol é' --json");
  g_assert_true (number ("truth_poses") == 0
                 && g_file_test ("vol é/notes.txt", G_FILE_TEST_EXISTS));
  cli (0, "convert r/cam0/data bare --imu-file r/imu0/data.csv --rig r/cam0/sensor.yaml --rig "
          "r/imu0/sensor.yaml --rig r/pelorus-rig.yaml");
  cli (0, "run bare --out c");
  test_assert_same_results ("a", "c");
  cli (2, "convert r d --jpeg 80");
  cli (2, "info r --camera-rate fast");

  /* A failure leaves nothing behind. */
  for (int i = 40; i < 70; i++) {
    g_autofree char *path = test_frame_path ("r", i);
    test_write (path, "");
  }
  g_assert_no_errno (g_mkdir ("empty", 0700));
  cli (1, "convert r empty/c");
  g_assert_no_errno (g_rmdir ("empty"));
}

static void
test_real_files (void)
{
  static const struct {
    const char *path;
    int frames, imu_samples;
    double duration_s;
    const char *listed, *missing;
  } files[] = {
    { "ros1/image_raw.bag", 1, 0, 0, "hand_color/image", "Several*no IMU samples" },
    { "ros1/image_compressed.bag", 1, 0, 0, "CompressedImage", "Several*no IMU samples" },
    { "ros1/tilt_laser.bag", 0, 356, 17.75, "LaserScan", "no images" },
    { "ros1/turtlesim_bz2.bag", 0, 0, 21.70, "/turtle1/pose", "No topic holds images or IMU" },
    { "ros2/foxglove_json_images.mcap", 0, 0, 0.9, "in json", "CompressedImage in json" },
    { "ros2/images_db3", 3, 0, 2, "/image", "2×2*no IMU samples" },
    { "ros2/nav2_turtlebot.mcap", 0, 0, 97.36, "Odometry", "No topic holds images or IMU" },
    { "ros2/plotjuggler_db3", 0, 1565, 62.56, "/battery", "no images" },
    { "ros2/talker_mcap", 0, 0, 4.53, "/rosout", "No topic holds images or IMU" },
    { "mavlink/vtol.tlog", 0, 794, 208.51, "gps_fixes", "no images" },
    { "microstrain/mip_data.bin", 0, 4473, 35.78, "magnetometer_samples", "no images" },
    { "nmea/garmin25lp.log", 0, 0, 9, "gps_fixes\" : 10,", "no IMU samples or images" },
    { "nmea/neo-m8n.log", 0, 0, 22, "gps_fixes\" : 23,", "no IMU samples or images" },
    { "nmea/nmea-rtk.log", 0, 0, 641.9, "gps_fixes\" : 122,", "no IMU samples or images" },
    { "nmea/ublox-zed-f9p-nmea.log", 0, 0, 28, "gps_fixes\" : 29,", "no IMU samples or images" },
  };
  g_autofree char *folder = test_data_path ("formats");
  if (folder == NULL)
    return;
  g_assert_no_errno (symlink (folder, "f"));
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    cli_printf (0, "info f/%s --json", files[i].path);
    test_assert_mentions (out, files[i].listed);
    g_assert_cmpfloat (number ("frames"), ==, files[i].frames);
    g_assert_cmpfloat (number ("imu_samples"), ==, files[i].imu_samples);
    g_assert_cmpfloat_with_epsilon (number ("duration_s"), files[i].duration_s, 0.01);
    cli_printf (1, "run f/%s", files[i].path);
    test_assert_mentions (err, files[i].missing);
  }
  cli (0, "info f/ros1/image_raw.bag --camera-topic /spot/camera/hand_mono/image --json");
  g_assert_cmpfloat (number ("image_width"), ==, 224);
}

static void
test_same_trajectory (void)
{
  g_autofree char *folder = test_data_path ("recordings/euroc-mh01/mav0");
  if (folder == NULL)
    return;
  g_assert_no_errno (symlink (folder, "r"));
  int status;
  if (!g_spawn_sync (NULL, (char *[]){ WRITE_BAGS, "r", ".", "plain.bag", NULL }, NULL, 0, NULL,
                     NULL, NULL, NULL, &status, NULL)
      || WEXITSTATUS (status) == 77) {
    g_test_skip ("python3-rosbag is not installed");
    return;
  }
  cli (0, "run r --out folder --json");
  const double ate_m = number ("ate_rmse_m");
  cli (0, "run plain.bag --rig r/cam0/sensor.yaml --rig r/imu0/sensor.yaml --out bag --json");
  g_assert_cmpfloat_with_epsilon (number ("ate_rmse_m"), ate_m, 1e-9);
  test_assert_same_results ("folder", "bag");
  cli (0, "convert r r.mcap");
  cli (0, "run r.mcap --out mcap");
  test_assert_same_results ("folder", "mcap");
}

/* Limits */

static void
cap_memory (void *data)
{
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) /* whose shadow is larger */
  setrlimit (RLIMIT_DATA, &(const struct rlimit){ MEMORY_CAP_BYTES, MEMORY_CAP_BYTES });
#endif
}

/* The file is `hex`, and then zeros up to `size`, which take no room on the disk. */
static void
assert_refused_under_cap (const char *path, const char *hex, off_t size, const char *pattern)
{
  g_autoptr (GByteArray) bytes = bytes_from_hex (hex);
  g_assert_true (g_file_set_contents (path, (const char *) bytes->data, bytes->len, NULL));
  g_assert_no_errno (truncate (path, MAX (size, (off_t) bytes->len)));
  g_autofree char *source =
      g_str_has_prefix (path, "images/") ? g_strdup ("images") : g_strdup (path);
  g_autofree char *message = NULL;
  int status;
  g_assert_true (g_spawn_sync (NULL, (char *[]){ CLI_PATH, "convert", source, "out.mcap", NULL },
                               NULL, 0, cap_memory, NULL, NULL, &message, &status, NULL));
  test_assert_mentions (message, pattern);
  g_assert_true (WIFEXITED (status) && WEXITSTATUS (status) == 1);
}

#define MCAP "894d434150300d0a 0108000000000000000000000000000000"
/* Up to the decompressed size, and from there on. */
#define MCAP_CHUNK "06 2d00000000000000 00*16 "
#define MCAP_CHUNK_REST "00*4 04000000 7a737464 0100000000000000 00"
#define ROS1 "23524f534241472056322e300a 08000000 04000000 6f703d03 00000000"
#define ROS1_CHUNK                                                                                 \
  "28000000 04000000 6f703d05 0f000000 636f6d7072657373696f6e3d627a32 09000000 73697a653d"

static void
test_limits (void)
{
  const off_t gib = 1 << 30;
  assert_refused_under_cap ("a", MCAP MCAP_CHUNK "0000000000010000" MCAP_CHUNK_REST, 0,
                            "1048576 MiB*limit is 512");
  assert_refused_under_cap ("a", MCAP "06 0000004000000000", 2 * gib, "1024 MiB*limit is 512");
  assert_refused_under_cap ("a", ROS1 ROS1_CHUNK "000000c0 01000000 00", 0,
                            "3072 MiB*limit is 512");
  assert_refused_under_cap ("a", ROS1 ROS1_CHUNK "00000000 00000040", 2 * gib,
                            "1024 MiB*limit is 512");
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  assert_refused_under_cap ("a", ROS1 ROS1_CHUNK "00000020 01000000 00", 0, "not enough memory");
#endif
  /* A zstd frame of 1 TiB that begins as an MCAP file. */
  assert_refused_under_cap ("a", "28b52ffd c0 00 0000000000010000 c80000" MCAP, 0,
                            "more than 1024 MiB");

  g_assert_no_errno (g_mkdir ("images", 0700));
  assert_refused_under_cap (
      "images/1.png",
      "89504e470d0a1a0a 0000000d 49484452 00010000 00010000 0800000000 49ef6f3f "
      "00000000 49444154 35af061e",
      0, "65536×65536*32 to 8192");
  assert_refused_under_cap ("images/1.png",
                            "ffd8 ffc0000b08 ea60 ea60 01 011100 ffda0008 01 0100 003f00", 0,
                            "60000×60000*32 to 8192");
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  assert_refused_under_cap ("images/1.png",
                            "89504e470d0a1a0a 0000000d 49484452 00002000 00002000 1006000000 "
                            "223a161a 00000000 49444154 35af061e",
                            0, "not enough memory");
#endif
  assert_refused_under_cap ("images/1.png", "ffd8", gib, "larger than 256 MiB");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/formats/convert-to-folder", test_convert_to_folder);
  test_add_with_files ("/formats/real-files", test_real_files);
  test_add_with_files ("/formats/limits", test_limits);
  if (g_test_slow ())
    test_add_with_files ("/formats/same-trajectory", test_same_trajectory);
  return g_test_run ();
}
