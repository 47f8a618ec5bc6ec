/* The container, and files that other programs write. */
#include "devices/recordings/bag.h"
#include "devices/recordings/mcap-writer.h"
#include "devices/recordings/mcap.h"
#include "devices/recordings/recording-format.h"
#include "tests/devices/recordings/hex.h"
#include "tests/devices/recordings/script.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <lz4frame.h>
#include <zlib.h>

/* A file from @mcap/core, whose topic “t” has the message “{}” at time 1. */
#define GOLDEN_HEAD "894d434150300d0a 0108000000000000000000000000000000"
#define GOLDEN_RECORDS                                                                             \
  "041500000000000000000000000100000074040000006a736f6e00000000"                                   \
  "051800000000000000000000000000010000000000000001000000000000007b7d"
#define GOLDEN_TAIL                                                                                \
  "0f040000000000000011fe2dcf 02140000000000000000000000000000000000000000000000b0c9c46f"          \
  "894d434150300d0a"

#define BAG_STEPS 600

static void
save (const char *path, const void *data, size_t size)
{
  g_assert_true (g_file_set_contents_full (path, data, (gssize) size, 0, 0600, NULL));
}

static GByteArray *
load (const char *path)
{
  char *data;
  size_t size;
  g_assert_true (g_file_get_contents (path, &data, &size, NULL));
  return g_byte_array_new_take ((guint8 *) data, size);
}

static void
assert_golden_message (const GByteArray *file, bool is_cut)
{
  save ("r", file->data, file->len);
  g_autoptr (PelBag) bag = pel_bag_open ("r", NULL, NULL);
  g_assert_cmpint (pel_bag_cut_path (bag) != NULL, ==, is_cut);
  g_assert_cmpuint (pel_bag_topics (bag)->len, ==, 1);
  const PelBagTopic *channel = pel_bag_topics (bag)->pdata[0];
  g_assert_cmpstr (channel->name, ==, "t");
  g_assert_cmpstr (channel->encoding, ==, "json");
  g_autoptr (PelBagCursor) cursor = pel_bag_cursor_new (bag, channel, 0);
  PelBagMessage message;
  g_assert_cmpint (pel_bag_cursor_next (cursor, &message, NULL, NULL), ==, PEL_READ_SAMPLE);
  g_assert_true (message.log_ns == 1 && pel_bytes_equal (message.body, "{}"));
  g_assert_cmpint (pel_bag_cursor_next (cursor, &message, NULL, NULL), ==, PEL_READ_END);
}

static void
test_golden (void)
{
  g_autoptr (GByteArray) file = bytes_from_hex (GOLDEN_HEAD GOLDEN_RECORDS GOLDEN_TAIL);
  assert_golden_message (file, false);
  g_autoptr (GByteArray) crashed = bytes_from_hex (GOLDEN_HEAD GOLDEN_RECORDS "00*100");
  assert_golden_message (crashed, true);
}

static void
put_chunk (GByteArray *file, const char *compression, uint64_t size, PelBytes packed)
{
  g_autoptr (GByteArray) head = bytes_from_hex ("06 00*8 01 00*7 01 00*7");
  const size_t start = file->len;
  pel_put_bytes (file, head->data, head->len);
  pel_put_uint (file, size, 8);
  pel_put_uint (file, 0, 4);
  pel_put_uint (file, strlen (compression), 4);
  pel_put_bytes (file, compression, strlen (compression));
  pel_put_uint (file, packed.size, 8);
  pel_put_bytes (file, packed.data, packed.size);
  pel_patch_length (file, start + 1, 8);
}

static void
test_compression (void)
{
  g_autoptr (GByteArray) records = bytes_from_hex (GOLDEN_RECORDS);
  uint8_t frame[256];
  const size_t size = LZ4F_compressFrame (frame, sizeof frame, records->data, records->len, NULL);
  const PelBytes lz4 = { .data = frame, .size = size };
  for (int i = 0; i < 2; i++) {
    g_autoptr (GByteArray) file = bytes_from_hex (GOLDEN_HEAD);
    put_chunk (file, i == 0 ? "" : "lz4", records->len, i == 0 ? bytes_of (records) : lz4);
    assert_golden_message (file, true);
  }

  const struct {
    const char *compression;
    uint64_t size;
    const char *message;
  } faults[] = {
    { "brotli", records->len, "compressed with “brotli”" },
    { "lz4", records->len - 1, "does not decompress" },
    { "zstd", records->len, "does not decompress" },
    { "lz4", PEL_BAG_MAX_RECORD_BYTES + 1, "limit is 512 MiB" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (GByteArray) file = bytes_from_hex (GOLDEN_HEAD);
    put_chunk (file, faults[i].compression, faults[i].size, lz4);
    save ("r", file->data, file->len);
    GError *error = NULL;
    g_assert_null (pel_source_open ("r", &error));
    test_assert_error (&error, faults[i].message);
  }
}

static PelMcapWriter *
new_writer (const char *path)
{
  return pel_mcap_writer_new (open (path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), path,
                              "ros2");
}

static int
add_topic (PelMcapWriter *writer, const char *topic, PelRosType type, const char *version)
{
  const char *const metadata[] = { PEL_RECORDING_VERSION_KEY, version, NULL };
  return pel_mcap_writer_add_channel (
      writer, &(PelMcapChannelSpec){ topic, "cdr", pel_ros_type_name (type), "ros2msg", "",
                                     version != NULL ? metadata : NULL, false });
}

/* Messages that are written in any order come back by time, and then in the order written. */
static void
test_order (void)
{
  g_autoptr (PelMcapWriter) writer = new_writer ("r");
  const int id = add_topic (writer, "t", PEL_ROS_STRING, NULL);
  g_autoptr (GByteArray) body = bytes_from_hex ("00");
  PelRandom random = { 3 };
  int wanted = 0;
  for (int i = 0; i < 2000; i++) {
    const uint64_t log_ns = i / 10 + pel_random_below (&random, 50);
    wanted += log_ns >= 70;
    pel_mcap_writer_add_message (writer, id, log_ns, i, body);
    g_assert_true (i % 37 != 0 || pel_mcap_writer_flush (writer, NULL));
  }
  g_assert_true (pel_mcap_writer_finish (writer, NULL));

  g_autoptr (PelBag) bag = pel_bag_open ("r", NULL, NULL);
  g_autoptr (PelBagCursor) cursor = pel_bag_cursor_new (bag, pel_bag_topics (bag)->pdata[0], 70);
  for (PelBagMessage message, last = { 0 };
       pel_bag_cursor_next (cursor, &message, NULL, NULL) == PEL_READ_SAMPLE; last = message) {
    g_assert_true (message.log_ns > last.log_ns
                   || (message.log_ns == last.log_ns && message.publish_ns > last.publish_ns));
    wanted--;
  }
  g_assert_cmpint (wanted, ==, 0);

  /* No reader of ours checks the data section's CRC. */
  g_autoptr (GByteArray) file = load ("r");
  PelBytes footer = { .data = file->data + file->len - PEL_MCAP_MAGIC_SIZE - 20, .size = 8 };
  const size_t summary = pel_bytes_uint (&footer, 8);
  PelBytes crc = { .data = file->data + summary - 4, .size = 4 };
  g_assert_cmpuint (pel_bytes_uint (&crc, 4), ==,
                    crc32_z (0, file->data, summary - 4 - PEL_MCAP_PREFIX_SIZE));
}

/* As rosbag2 would: logged on another clock than the stamps, and the images late. */
static void
write_bag (const char *path, const char *extra_topic)
{
  g_autoptr (PelMcapWriter) writer = new_writer (path);
  const int imu = add_topic (writer, "/imu0", PEL_ROS_IMU, NULL);
  const int camera = add_topic (writer, "/cam0", PEL_ROS_IMAGE, NULL);
  const int extra = add_topic (writer, extra_topic, PEL_ROS_COMPRESSED_IMAGE, NULL);
  g_autoptr (GByteArray) body = g_byte_array_new ();
  for (int step = 0; step < BAG_STEPS; step++) {
    const uint64_t log_ns = 77 * PEL_NS_PER_S + step * TEST_IMU_NS / 2;
    const PelSample sample = script_sample (step, PEL_SAMPLE_IMU);
    pel_ros_encode_sample (body, PEL_ROS_IMU, "base_link", &sample);
    pel_mcap_writer_add_message (writer, imu, log_ns, 0, body);
    if (step % SCRIPT_STEPS_PER_FRAME != 0)
      continue;
    g_auto (PelSample) frame = script_sample (step, PEL_SAMPLE_IMAGE);
    pel_ros_encode_sample (body, PEL_ROS_IMAGE, "", &frame);
    pel_mcap_writer_add_message (writer, camera, log_ns + 8 * TEST_IMU_NS, 0, body);
    pel_mcap_writer_add_message (writer, extra, log_ns, 0, body);
    g_assert_true (pel_mcap_writer_flush (writer, NULL));
  }
  g_assert_true (pel_mcap_writer_finish (writer, NULL));
}

static void
test_bag (void)
{
  g_assert_no_errno (g_mkdir ("bag", 0700));
  test_write ("bag/metadata.yaml", "rosbag2_bagfile_information:\n");
  write_bag ("bag/bag_0.mcap", "/cam0/compressed");
  g_autoptr (PelSource) source = pel_source_open ("bag", NULL);
  const PelSourceInfo *info = &source->info;
  g_assert_true (info->rig == NULL && !info->has_calibration && info->warnings == NULL);
  g_assert_cmpint (info->frame_count, ==, BAG_STEPS / SCRIPT_STEPS_PER_FRAME);
  g_assert_cmpint (info->end_ns, ==, script_time_ns (BAG_STEPS - 1));
  g_assert_cmpfloat_with_epsilon (info->imu_hz, 200, 1e-9);
  g_assert_cmpint (info->width_px, ==, 35);

  for (int first = 450; first >= 0; first -= 150) {
    g_assert_true (pel_source_seek (source, script_time_ns (first), NULL));
    int count = 0;
    int64_t last_ns = script_time_ns (first);
    for (PelSample sample; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;
         pel_sample_clear (&sample), count++) {
      g_assert_cmpint (sample.time_ns, >=, last_ns);
      last_ns = sample.time_ns;
    }
    g_assert_cmpint (count, ==, (BAG_STEPS - first) * 11 / 10);
  }

  GError *error = NULL;
  write_bag ("bag/bag_1.mcap", "/cam1");
  g_assert_null (pel_source_open ("bag/bag_1.mcap", &error));
  test_assert_error (&error, "Several topics could be the camera: /cam0*/cam1");
  g_autoptr (PelSource) split = pel_source_open ("bag?camera=/cam0", NULL);
  g_assert_cmpint (split->info.imu_count, ==, 2 * source->info.imu_count);
}

static PelSource *
open_with_rig (const char *version, const char *rig, GError **error)
{
  g_autoptr (PelMcapWriter) writer = new_writer ("r");
  g_autoptr (GByteArray) body = g_byte_array_new ();
  pel_ros_encode_string (body, rig);
  pel_mcap_writer_add_message (writer, add_topic (writer, "/pelorus/rig", PEL_ROS_STRING, version),
                               1, 1, body);
  g_autofree char *event = g_strconcat ("tuning 1\n", rig, NULL);
  pel_ros_encode_string (body, event);
  pel_mcap_writer_add_message (writer, add_topic (writer, "/pelorus/events", PEL_ROS_STRING, NULL),
                               1, 1, body);
  pel_ros_encode_sample (body, PEL_ROS_IMU, "", &(PelSample){ 0 });
  pel_mcap_writer_add_message (writer, add_topic (writer, "/imu/data_raw", PEL_ROS_IMU, NULL), 1, 1,
                               body);
  g_assert_true (pel_mcap_writer_finish (writer, NULL));
  return pel_source_open ("r", error);
}

static void
test_version (void)
{
  GError *error = NULL;
  g_assert_null (open_with_rig ("2", "anything: new", &error));
  test_assert_error (&error, "format version 2*newer Pelorus");
}

static void
test_devices_stripped (void)
{
  g_autoptr (PelSource) source = open_with_rig (
      "1",
      "camera: {pipeline: videotestsrc}\nimu: {protocol: mavlink, port: 'udp://127.0.0.1:1'}\n",
      NULL);
  const PelRig *rigs[] = { source->info.rig, g_array_index (source->info.events, PelEvent, 0).rig };
  for (size_t i = 0; i < G_N_ELEMENTS (rigs); i++) {
    g_autoptr (GString) text = pel_rig_to_text (rigs[i]);
    g_assert_null (strstr (text->str, "videotestsrc"));
    g_assert_null (strstr (text->str, "127.0.0.1"));
  }
}

/* Returns the number of samples, and adds up the complaints. */
static int
read_all (const char *path, int *complaints)
{
  g_autoptr (GError) refusal = NULL;
  g_autoptr (PelSource) source = pel_source_open (path, &refusal);
  g_assert_true ((source == NULL) == (refusal != NULL));
  *complaints = source == NULL || source->info.warnings != NULL;
  int count = 0;
  for (PelRead read = PEL_READ_SAMPLE; source != NULL && read <= PEL_READ_SKIPPED;) {
    g_auto (PelSample) sample = { 0 };
    g_autoptr (GError) error = NULL;
    read = pel_source_read (source, &sample, NULL, &error);
    g_assert_true ((error != NULL) == (read == PEL_READ_SKIPPED || read == PEL_READ_FAILED));
    count += read == PEL_READ_SAMPLE;
    *complaints += error != NULL;
  }
  return count;
}

/* A changed byte anywhere either does no harm, or is reported. */
static void
test_mutated (void)
{
  g_autoptr (GByteArray) file = load (SOURCE_FOLDER "/golden-v1.mcap");
  int complaints;
  const int whole = read_all (SOURCE_FOLDER "/golden-v1.mcap", &complaints);
  PelRandom random = { 4 };
  int reported = 0;
  for (int i = 0; i < 400; i++) {
    const guint place = pel_random_below (&random, file->len);
    const uint8_t flip = 1 + pel_random_below (&random, 255);
    file->data[place] ^= flip;
    save ("r", file->data, file->len);
    file->data[place] ^= flip;
    g_assert_true (read_all ("r", &complaints) == whole || complaints > 0);
    reported += complaints > 0;
  }
  g_assert_cmpint (reported, >, 0);
}

static int64_t
count_messages (const char *path)
{
  g_autoptr (PelBag) bag = pel_bag_open (path, NULL, NULL);
  const GPtrArray *channels = pel_bag_topics (bag);
  int64_t total = 0;
  for (guint i = 0; i < channels->len; i++) {
    const PelBagTopic *channel = channels->pdata[i];
    g_autoptr (PelBagCursor) cursor = pel_bag_cursor_new (bag, channel, 0);
    int64_t count = 0;
    for (PelBagMessage message;
         pel_bag_cursor_next (cursor, &message, NULL, NULL) == PEL_READ_SAMPLE;)
      count++;
    g_assert_cmpint (count, ==, channel->message_count);
    total += count;
  }
  return total;
}

static void
test_real_files (void)
{
  static const char *const files[][2] = {
    { "formats/ros2/nav2_turtlebot.mcap", "/odom (nav_msgs/msg/Odometry)" },
    { "formats/ros2/talker_mcap/talker.mcap", "/topic (std_msgs/msg/String)" },
    { "formats/ros2/foxglove_json_images.mcap", "CompressedImage in json" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree char *path = test_data_path (files[i][0]);
    if (path == NULL)
      return;
    GError *error = NULL;
    g_assert_null (pel_source_open (path, &error));
    test_assert_error (&error, files[i][1]);
    const int64_t count = count_messages (path);
    g_assert_cmpint (count, >, 0);
    g_autoptr (GByteArray) file = load (path);
    save ("r", file->data, file->len - 1);
    g_assert_cmpint (count_messages ("r"), ==, count);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/mcap/golden", test_golden);
  test_add_with_files ("/mcap/compression", test_compression);
  test_add_with_files ("/mcap/order", test_order);
  test_add_with_files ("/mcap/bag", test_bag);
  test_add_with_files ("/mcap/version", test_version);
  test_add_with_files ("/mcap/devices-stripped", test_devices_stripped);
  test_add_with_files ("/mcap/mutated", test_mutated);
  test_add_with_files ("/mcap/real-files", test_real_files);
  return g_test_run ();
}
