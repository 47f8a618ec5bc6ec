/* The virtual rig, as the real camera and sensor devices see it. */
#include "devices/links/sensor.h"
#include "devices/protocols/protocol.h"
#include "devices/virtual/virtual-rig.h"
#include "tests/devices/camera/watcher.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

/* A made-up source whose samples tell their number. */
#define WIDTH_PX 75
#define HEIGHT_PX 50
#define LAP_SAMPLES 100
#define SAMPLES_PER_FRAME 5
#define FRAME_NS (SAMPLES_PER_FRAME * TEST_IMU_NS)

typedef struct {
  PelSource source;
  int next, fail_at;
  bool image_is_next;
} Counter;

static int
pixel_value (int frame, int x, int y)
{
  return 10 + 5 * frame + x + y;
}

static PelRead
counter_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  Counter *counter = (Counter *) source;
  if (counter->next == counter->fail_at) {
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED, "The disk is gone.");
    return PEL_READ_FAILED;
  }
  if (counter->next == LAP_SAMPLES)
    return PEL_READ_END;
  *sample = (PelSample){ .time_ns = TEST_EPOCH_NS + counter->next * TEST_IMU_NS };
  counter->image_is_next = !counter->image_is_next && counter->next % SAMPLES_PER_FRAME == 0;
  if (!counter->image_is_next) {
    sample->imu = (PelImu){ { 0.01 * counter->next++, 0, 0 }, { 1, 2, PEL_GRAVITY_MPS2 } };
    return PEL_READ_SAMPLE;
  }
  sample->kind = PEL_SAMPLE_IMAGE;
  PelImage *image = sample->image = pel_image_new (WIDTH_PX, HEIGHT_PX);
  for (int y = 0; y < HEIGHT_PX; y++)
    for (int x = 0; x < WIDTH_PX; x++)
      image->pixels[y * image->stride + x] = pixel_value (counter->next / SAMPLES_PER_FRAME, x, y);
  return PEL_READ_SAMPLE;
}

static bool
counter_seek (PelSource *source, int64_t time_ns, GError **error)
{
  ((Counter *) source)->next = (int) ((time_ns - TEST_EPOCH_NS) / TEST_IMU_NS);
  return true;
}

static void
counter_finalize (PelSource *source)
{
}

static PelSource *
counter_new (int fail_at)
{
  static const PelSourceClass class = { .read = counter_read,
                                        .seek = counter_seek,
                                        .finalize = counter_finalize };
  Counter *counter = g_new0 (Counter, 1);
  counter->fail_at = fail_at;
  counter->source.class = &class;
  counter->source.info = (PelSourceInfo){
    .name = g_strdup ("counter"),
    .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
    .has_calibration = true,
    .calibration.camera = { .width_px = WIDTH_PX, .height_px = HEIGHT_PX, .cx_px = 37 },
    .start_ns = TEST_EPOCH_NS,
    .end_ns = TEST_EPOCH_NS + (LAP_SAMPLES - 1) * TEST_IMU_NS,
  };
  return &counter->source;
}

static PelVirtualRig *
serve (PelVirtualRigConfig config)
{
  g_autoptr (GError) error = NULL;
  PelVirtualRig *rig = pel_virtual_rig_new (counter_new (-1), &config, &error);
  g_assert_no_error (error);
  return rig;
}

static Watcher *
watch (const PelVirtualRig *rig)
{
  const PelRigCamera *camera = &pel_virtual_rig_description (rig)->devices.camera;
  PelCameraConfig config = { .uri = camera->uri };
  g_assert_true (pel_camera_mode_parse (camera->mode, &config.mode, NULL));
  return watcher_new (config);
}

static PelVirtualRigStatus
await_end (PelVirtualRig *rig, GError **error)
{
  PelVirtualRigStatus status;
  while (pel_virtual_rig_status (rig, &status, error) && !status.finished)
    g_usleep (5000);
  return status;
}

static void
test_video (const void *format)
{
  g_autoptr (PelVirtualRig) rig = serve ((PelVirtualRigConfig){
      .video = GPOINTER_TO_INT (format), .wait_for_client = true, .loop = true });
  const PelCamera *lens = &pel_virtual_rig_description (rig)->settings.calibration.camera;
  g_assert_true (lens->width_px == 72 && lens->height_px == 48 && lens->cx_px == 37);
  PelVirtualRigStatus status;
  g_usleep (50000);
  g_assert_true (pel_virtual_rig_status (rig, &status, NULL) && !status.started);

  g_autoptr (Watcher) watcher = watch (rig);
  const PelSample sample = watcher_await_frames (watcher, 25);
  const PelImage *image = sample.image;
  g_assert_true (image->width_px == 72 && image->height_px == 48);
  const int frame = (image->pixels[0] - pixel_value (0, 0, 0) + 2) / 5;
  for (int y = 0; y < image->height_px; y++)
    for (int x = 0; x < image->width_px; x++)
      g_assert_cmpint (abs (image->pixels[y * image->stride + x] - pixel_value (frame, x, y)), <=,
                       3);
  /* It cannot have come before it was due, and it is of the second lap or a later one. */
  g_assert_true (pel_virtual_rig_status (rig, &status, NULL));
  g_assert_cmpint (status.lap_ns, ==, LAP_SAMPLES * TEST_IMU_NS);
  g_assert_cmpint (sample.time_ns - status.host_minus_source_ns, >, TEST_EPOCH_NS + status.lap_ns);
}

static void
check_imu (const PelSample *sample, void *data)
{
  if (sample->kind != PEL_SAMPLE_IMU)
    return;
  assert_vec3_near (sample->imu.accel_mps2, ((Vec3){ 1, 2, PEL_GRAVITY_MPS2 }), 0.02);
  g_assert_cmpfloat_with_epsilon (sample->imu.gyro_radps.x, 0.495, 0.5);
}

static PelSensor *
connect_imu (const PelVirtualRig *rig)
{
  const PelRigSensor *imu = &pel_virtual_rig_description (rig)->devices.imu;
  const PelSensorConfig config = { imu->protocol, imu->port, imu->baud,
                                   (const char *const *) imu->options };
  return pel_sensor_new (&config, check_imu, NULL, NULL);
}

static void
await_imu (PelSensor *sensor, PelDeviceState state)
{
  const int64_t deadline_us = g_get_monotonic_time () + WATCHER_PATIENCE_US;
  for (PelDeviceStatus status;; g_usleep (5000)) {
    pel_sensor_status (sensor, &status);
    if (status.state == state)
      return;
    if (g_get_monotonic_time () > deadline_us)
      g_error ("wanted state %d, not %d: %s", state, status.state, status.message);
  }
}

/* All at once, to save time. */
static void
test_protocols (void)
{
  g_autoptr (GPtrArray) rigs =
      g_ptr_array_new_with_free_func ((GDestroyNotify) pel_virtual_rig_free);
  g_autoptr (GPtrArray) sensors = g_ptr_array_new_with_free_func ((GDestroyNotify) pel_sensor_free);
  const PelProtocol *protocol;
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++) {
    const PelVirtualRigConfig config = { .protocol = protocol->name, .loop = true };
    PelVirtualRig *rig = pel_virtual_rig_new (counter_new (-1), &config, NULL);
    g_assert_cmpint (rig != NULL, ==, (protocol->kinds & PEL_INPUT (PEL_SAMPLE_IMU)) != 0);
    if (rig != NULL) {
      g_ptr_array_add (rigs, rig);
      g_ptr_array_add (sensors, connect_imu (rig));
    }
  }
  for (guint i = 0; i < sensors->len; i++)
    await_imu (sensors->pdata[i], PEL_DEVICE_STREAMING);
}

static void
test_cut (void)
{
  /* A rig finds us a free port. */
  g_autoptr (PelVirtualRig) scout = serve ((PelVirtualRigConfig){ .duration_s = 1e-3 });
  g_autofree char *port = g_strconcat (
      "udp", strstr (pel_virtual_rig_description (scout)->devices.camera.uri, "://"), NULL);
  g_clear_pointer (&scout, pel_virtual_rig_free);

  g_autoptr (PelVirtualRig) rig = serve ((PelVirtualRigConfig){ .port = port, .loop = true });
  g_autoptr (PelSensor) sensor = connect_imu (rig);
  g_autoptr (Watcher) watcher = watch (rig);
  await_imu (sensor, PEL_DEVICE_STREAMING);
  watcher_await_frames (watcher, 1);
  pel_virtual_rig_cut (rig, PEL_INPUT (PEL_SAMPLE_IMAGE) | PEL_INPUT (PEL_SAMPLE_IMU));
  await_imu (sensor, PEL_DEVICE_SILENT);
  watcher_await_state (watcher, PEL_DEVICE_SILENT, "No video");
  pel_virtual_rig_cut (rig, 0);
  await_imu (sensor, PEL_DEVICE_STREAMING);
  g_assert_cmpint (watcher_await_state (watcher, PEL_DEVICE_STREAMING, "").reconnections, >, 0);
}

static void
test_ends (void)
{
  g_autoptr (PelVirtualRig) whole = serve ((PelVirtualRigConfig){ 0 });
  g_autoptr (PelVirtualRig) gapped =
      serve ((PelVirtualRigConfig){ .loop = true,
                                    .duration_s = 0.6,
                                    .cut = PEL_INPUT (PEL_SAMPLE_IMAGE),
                                    .cut_at_s = 0.11,
                                    .cut_for_s = 0.1 });
  g_autoptr (PelVirtualRig) failing =
      pel_virtual_rig_new (counter_new (10), &(PelVirtualRigConfig){ 0 }, NULL);
  PelVirtualRigStatus status = await_end (whole, NULL);
  g_assert_true (status.frames == 20 && status.imu_samples == 100);
  g_assert_cmpint (pel_host_time_ns () - status.host_minus_source_ns, >,
                   TEST_EPOCH_NS + 19 * FRAME_NS);
  status = await_end (gapped, NULL);
  g_assert_true (status.frames == 24 - 4 && status.imu_samples == 120);
  GError *error = NULL;
  g_assert_cmpint (await_end (failing, &error).imu_samples, ==, 10);
  test_assert_error (&error, "The disk is gone");

  PelSource *blind = counter_new (-1);
  blind->info.inputs = PEL_INPUT (PEL_SAMPLE_IMU);
  g_assert_null (pel_virtual_rig_new (blind, &(PelVirtualRigConfig){ 0 }, &error));
  test_assert_error (&error, "needs both images and IMU");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/virtual-rig/mjpeg", GINT_TO_POINTER (PEL_VIDEO_MJPEG), test_video);
  g_test_add_data_func ("/virtual-rig/h264", GINT_TO_POINTER (PEL_VIDEO_H264), test_video);
  g_test_add_func ("/virtual-rig/protocols", test_protocols);
  g_test_add_func ("/virtual-rig/cut", test_cut);
  g_test_add_func ("/virtual-rig/ends", test_ends);
  return g_test_run ();
}
