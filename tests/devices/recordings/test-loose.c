/* Videos and folders of images beside a log, and TUM-VI's folders. */
#include "devices/camera/gstreamer.h"
#include "devices/formats/lens-export.h"
#include "devices/protocols/mavlink/messages.h"
#include "devices/protocols/wire.h"
#include "devices/recordings/video.h"
#include "tests/devices/recordings/same.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <glib/gstdio.h>
#include <unistd.h>

#define BOOT_US 7000000
#define LEAST_DELAY_US 3000

static void
copy_text (const char *from, const char *to)
{
  g_autofree char *text = test_read (from);
  test_write (to, text);
}

/* As folder/frame-0.png and so on. */
static void
link_frames (const char *folder)
{
  g_assert_no_errno (g_mkdir_with_parents (folder, 0700));
  for (int i = 0; i < TEST_FRAMES; i++) {
    g_autofree char *from = test_frame_path ("r", i),
                    *to = g_strdup_printf ("%s/frame-%d.png", folder, i);
    g_assert_no_errno (link (from, to));
  }
}

static void
write_times (const char *path, int64_t first_ns, int count)
{
  g_autoptr (GString) text = g_string_new ("timestamp [ns]\n");
  for (int i = 0; i < count; i++)
    g_string_append_printf (text, "%lld\n", (long long) first_ns + i * TEST_FRAME_NS);
  test_write (path, text->str);
}

static void
test_images (void)
{
  test_write_recording ("r");
  link_frames ("a/left");
  copy_text ("r/imu0/data.csv", "a/log.txt");
  copy_text ("r/state_groundtruth_estimate0/data.csv", "a/groundtruth.csv");
  copy_text ("r/state_groundtruth_estimate0/data.csv", "a/result.csv");
  copy_text ("r/cam0/sensor.yaml", "a/camera.yaml");
  assert_refused ("a", "not time stamps*--camera-rate");
  assert_same_recording ("r", "a/left?camera-rate=20", 0, 0);
  g_autoptr (PelSource) later = open_or_fail ("a?camera-rate=20&camera-start=0,5");
  g_assert_cmpint (later->info.end_ns, ==, TEST_EPOCH_NS + (TEST_FRAMES + 9) * TEST_FRAME_NS);
  g_assert_true (later->info.has_calibration && later->info.warnings == NULL);
  g_assert_cmpuint (pel_truth_count (later->info.truth), ==, TEST_IMU_SAMPLES);

  write_times ("a/times.txt", TEST_EPOCH_NS, TEST_FRAMES - 1);
  assert_refused ("a", "79 stamps, but there are 80 frames");
  write_times ("a/times.txt", TEST_EPOCH_NS / 2, TEST_FRAMES);
  assert_refused ("a", "do not overlap*--camera-start");
  write_times ("a/times.txt", TEST_EPOCH_NS, TEST_FRAMES);
  assert_same_recording ("r", "a", 0, 0);

  copy_text ("a/log.txt", "a/again.txt");
  assert_refused ("a", "Several files could be the IMU: again.txt*log.txt");
  assert_same_recording ("r", "r/cam0/data?imu-file=a%2Flog.txt", 0, 0);
  g_autoptr (PelSource) alone = open_or_fail ("a/log.txt");
  g_assert_cmpuint (alone->info.inputs, ==, PEL_INPUT (PEL_SAMPLE_IMU));
}

static void
test_names (void)
{
  static const char *const names[][2] = {
    { "1403636579.75", "1403636579.8" },
    { "f_1403636579750", "f_1403636579800" },
    { "1403636579750000", "1403636579800000" },
    { "9975", "10025" },
    { "img9975000", "img10025000" },
  };
  static const uint8_t black[32 * 32];
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *folder = g_strdup_printf ("%zu", i);
    for (int k = 0; k < 2; k++) {
      g_autofree char *path = g_strdup_printf ("%s/%s.png", folder, names[i][k]);
      test_write_png (path, 32, 32, 1, 8, black);
    }
    g_autoptr (PelSource) source = open_or_fail (folder);
    g_assert_null (source->info.warnings);
    g_assert_cmpint (source->info.end_ns - source->info.start_ns, ==, TEST_FRAME_NS);
  }
}

static void
encode (const char *encoder, const char *path)
{
  g_assert_true (pel_gst_init (NULL));
  g_autofree char *description = g_strdup_printf (
      "multifilesrc location=frames/frame-%%d.png caps=image/png,framerate=20/1 ! pngdec ! "
      "videorate ! videoconvert ! %s ! filesink location=%s",
      encoder, path);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  g_assert_no_error (error);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_assert_cmpint (end->type, ==, GST_MESSAGE_EOS);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

static void
test_video (void)
{
  test_write_recording ("r");
  link_frames ("frames");
  copy_text ("r/imu0/data.csv", "v/imu.csv");
  encode ("video/x-raw,format=GRAY8 ! avenc_ffv1 ! matroskamux", "v/exact");
  assert_same_recording ("r", "v", 0, 0);
  g_autoptr (PelSource) source = open_or_fail ("v/exact");
  test_assert_mentions (source->info.warnings->pdata[0], "first IMU sample*--camera-start");

  /* With frames out of order between key frames, a seek must still give the same pixels. */
  static const char *const encoders[] = {
    "video/x-raw,format=I420 ! x264enc key-int-max=12 bframes=2 b-adapt=false threads=1 ! mp4mux",
    "video/x-raw,format=I420 ! x264enc key-int-max=12 bframes=2 b-adapt=false threads=1 ! "
    "mpegtsmux",
    "video/x-raw,format=I420 ! avenc_mpeg4 ! avimux",
    "video/x-raw,format=I420 ! jpegenc ! avimux",
  };
  for (size_t i = 0; i < G_N_ELEMENTS (encoders); i++) {
    g_test_message ("%s", encoders[i]);
    encode (encoders[i], "lossy");
    g_assert_true (pel_video_matches ("lossy"));
    g_autoptr (PelVideo) video = pel_video_open ("lossy", NULL, NULL);
    g_assert_cmpuint (pel_video_frame_count (video), ==, TEST_FRAMES);
    g_autoptr (GPtrArray) images =
        g_ptr_array_new_with_free_func ((GDestroyNotify) pel_image_unref);
    PelRandom random = { 6 };
    for (guint k = 0; k < TEST_FRAMES + 15; k++) {
      const guint index = k < TEST_FRAMES ? k : pel_random_below (&random, TEST_FRAMES);
      g_autoptr (GError) error = NULL;
      PelImage *image = pel_video_load (video, index, NULL, &error);
      g_assert_no_error (error);
      g_ptr_array_add (images, image);
      const PelImage *wanted = images->pdata[index];
      g_assert_cmpint (memcmp (image->pixels, wanted->pixels, image->stride * image->height_px), ==,
                       0);
    }
  }
  encode (encoders[0], "lossy");
  g_assert_no_errno (truncate ("lossy", 2000));
  assert_refused ("lossy", "lossy: Cannot read the video");
}

/* The link delays most frames by more than the least, and once stalls. */
static void
write_tlog (const char *path)
{
  g_autoptr (PelSource) source = open_or_fail ("r?camera=none");
  g_autoptr (GByteArray) log = g_byte_array_new ();
  MavSender sender = { .address = { 1, 1 } };
  PelSample sample;
  for (uint64_t i = 0; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE; i++) {
    const uint64_t since_us = i * TEST_IMU_NS / 1000;
    const uint64_t delay_us = i > 700 ? 5000000 : LEAST_DELAY_US + (i + 1) % 7 * 500;
    const MavImu imu = { .time_us = BOOT_US + since_us, .imu = sample.imu, .has_imu = true };
    const MavMessage message = pel_mav_from_imu (MAV_HIGHRES_IMU, &imu);
    uint8_t record[8 + MAV_FRAME_SIZE];
    wire_put_uint (record, 8, WIRE_BE, TEST_EPOCH_NS / 1000 + since_us + delay_us);
    g_byte_array_append (log, record, 8 + pel_mav_pack (&sender, &message, record + 8));
  }
  g_assert_true (g_file_set_contents (path, (const char *) log->data, log->len, NULL));
}

static void
test_tlog (void)
{
  test_write_recording ("r");
  link_frames ("a/frames");
  write_tlog ("a/flight");
  const int64_t shift_ns = LEAST_DELAY_US * INT64_C (1000) - TEST_EPOCH_NS % 1000;
  write_times ("a/frames.txt", TEST_EPOCH_NS + shift_ns, TEST_FRAMES);
  assert_same_recording ("r", "a", shift_ns, 1e-5);
  write_times ("a/frames.txt", BOOT_US * INT64_C (1000), TEST_FRAMES);
  assert_same_recording ("r", "a", shift_ns, 1e-5);
  assert_survives_damage ("a/flight", 40);
}

/* 16-bit images, Kalibr's files in dso, and mocap0. */
static void
test_tum_vi (void)
{
  test_write_recording ("r");
  test_write_recording ("t/mav0");
  g_autoptr (PelSource) plain = open_or_fail ("r");
  for (PelSample sample; pel_source_read (plain, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample)) {
    if (sample.kind != PEL_SAMPLE_IMAGE)
      continue;
    uint16_t deep[160 * 120];
    for (size_t i = 0; i < G_N_ELEMENTS (deep); i++)
      deep[i] = sample.image->pixels[i] << 8 | 0x70;
    g_autofree char *path =
        test_frame_path ("t/mav0", (int) ((sample.time_ns - TEST_EPOCH_NS) / TEST_FRAME_NS));
    test_write_png (path, 160, 120, 1, 16, deep);
  }
  g_assert_no_errno (g_rename ("t/mav0/state_groundtruth_estimate0", "t/mav0/mocap0"));
  g_assert_no_errno (g_unlink ("t/mav0/cam0/sensor.yaml"));
  copy_text ("t/mav0/imu0/sensor.yaml", "t/dso/imu_config.yaml");
  g_assert_no_errno (g_unlink ("t/mav0/imu0/sensor.yaml"));
  PelCalibration wanted = plain->info.calibration;
  wanted.camera.lens = PEL_LENS_EQUIDISTANT;
  wanted.camera.distortion[4] = 0;
  g_assert_true (pel_lens_export (&wanted, true, PEL_EXPORT_KALIBR, "t/dso/camchain.yaml", NULL));

  assert_same_recording ("r", "t", 0, 0);
  for (int i = 0; i < 2; i++) {
    g_autoptr (PelSource) source = open_or_fail (i == 0 ? "t" : "t/mav0");
    const PelCalibration *got = &source->info.calibration;
    g_assert_true (source->info.has_calibration && source->info.truth != NULL);
    g_assert_null (source->info.warnings);
    g_assert_true (pel_camera_equal (&got->camera, &wanted.camera));
    assert_vec3_near (got->T_body_from_cam.t_m, wanted.T_body_from_cam.t_m, 1e-9);
    g_assert_cmpfloat (got->imu_noise.gyro_radps_rthz, ==, wanted.imu_noise.gyro_radps_rthz);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/loose/images", test_images);
  test_add_with_files ("/loose/names", test_names);
  test_add_with_files ("/loose/video", test_video);
  test_add_with_files ("/loose/tlog", test_tlog);
  test_add_with_files ("/loose/tum-vi", test_tum_vi);
  return g_test_run ();
}
