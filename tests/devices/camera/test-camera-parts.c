/* What cameras need that takes no running pipeline. */
#include "devices/camera/camera-address.h"
#include "devices/camera/camera-caps.h"
#include "devices/camera/camera-list.h"
#include "devices/camera/frame-meter.h"
#include "devices/camera/grey-frame.h"
#include "devices/camera/gstreamer.h"
#include "devices/camera/rtp-log.h"
#include "tests/support/files.h"

#include <gst/rtp/rtp.h>
#include <gst/video/video.h>

#define WEBCAM_CAPS                                                                                \
  "video/x-raw, format=YUY2, width=1920, height=1080, framerate=5/1;"                              \
  "video/x-raw, format=YUY2, width=640, height=480, framerate={30000/1001, 15/1};"                 \
  "video/x-bayer, format=rggb, width=640, height=480, framerate=30/1;"                             \
  "image/jpeg, width=1920, height=1080, framerate=30/1;"                                           \
  "image/jpeg, width=1920, height=1080, framerate=30/1, colorimetry=bt709"

static void
assert_mode (const PelCameraMode *mode, const char *expected)
{
  g_autofree char *text = pel_camera_mode_to_text (mode);
  g_assert_cmpstr (text, ==, expected);
}

static void
test_mode_text (void)
{
  static const char *const cases[][2] = {
    { "mjpeg 1280x720 30", "mjpeg 1280x720 30" },
    { " 640×480@29,97 fps  GRAY", "grey 640x480 29.97" },
    { "60Hz", "60" },
    { "", "any" },
    { "h265", NULL },
    { "640x", NULL },
    { "8x8", NULL },
    { "30 60", NULL },
    { "-30", NULL },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    PelCameraMode mode;
    GError *error = NULL;
    g_assert_cmpint (pel_camera_mode_parse (cases[i][0], &mode, &error), ==, cases[i][1] != NULL);
    if (cases[i][1] != NULL)
      assert_mode (&mode, cases[i][1]);
    else
      test_assert_error (&error, "mjpeg 1280x720 30");
  }
}

static void
test_any_text (void)
{
  static const char *const pieces[] = { " ",    "x", "640",    "48",      ".",    "@",
                                        "\xff", ":", "rtp://", "rtsp://", "grey", "[::1]",
                                        "/",    "%", "any",    "file://" };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (int i = 0; i < 2000; i++) {
    g_autoptr (GString) text = g_string_new (NULL);
    for (int n = g_rand_int_range (random, 0, 6); n > 0; n--)
      g_string_append (text, pieces[g_rand_int_range (random, 0, G_N_ELEMENTS (pieces))]);
    g_autoptr (GError) error = NULL;
    if (!pel_camera_config_check (&(PelCameraConfig){ .uri = text->str }, &error))
      g_assert_true (g_utf8_validate (error->message, -1, NULL));
    PelCameraMode mode, again;
    if (!pel_camera_mode_parse (text->str, &mode, NULL))
      continue;
    g_autofree char *written = pel_camera_mode_to_text (&mode);
    g_assert_true (pel_camera_mode_parse (written, &again, NULL));
    assert_mode (&again, written);
  }
}

static void
test_addresses (void)
{
  static const struct {
    const char *uri;
    PelCameraKind kind;
    const char *target;
  } good[] = {
    { "/dev/video7", PEL_CAMERA_V4L2, "/dev/video7" },
    { "v4l2:///dev/video7", PEL_CAMERA_V4L2, "/dev/video7" },
    { "file:///a%20b.mp4", PEL_CAMERA_FILE, "/a b.mp4" },
    { "take:2.mp4", PEL_CAMERA_FILE, "take:2.mp4" },
    { "udp://[::1]:5600", PEL_CAMERA_RTP, "udp://[::1]:5600" },
    { "rtsp://localhost/a", PEL_CAMERA_RTSP, "rtsp://localhost/a" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (good); i++) {
    g_auto (PelCameraAddress) address = { 0 };
    g_assert_true (
        pel_camera_address_init (&address, &(PelCameraConfig){ .uri = good[i].uri }, NULL));
    g_assert_cmpint (address.kind, ==, good[i].kind);
    g_assert_cmpstr (address.target, ==, good[i].target);
  }
  static const PelCameraConfig bad[] = {
    { 0 },
    { .uri = "a", .pipeline = "b" },
    { .uri = "rtp://:5600" },
    { .uri = "rtp://127.0.0.1" },
    { .uri = "rtp://127.0.0.1:5600", .mode.format = PEL_VIDEO_GREY },
    { .uri = "http://localhost/a" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (pel_camera_config_check (&bad[i], NULL));
}

static void
test_passwords (void)
{
  static const char *const cases[][2] = {
    { "rtsp://me:p@s/s w@host:554/a", "rtsp://host:554/a" },
    { "rtsp://host/a?user=me&password=pw&n=1", "rtsp://host/a?user=me&password=…&n=1" },
    { "rtspsrc user-pw=\"p w\" ! queue", "rtspsrc user-pw=… ! queue" },
    { "rtsp://host:554/a", "rtsp://host:554/a" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *shown = pel_camera_config_describe (&(PelCameraConfig){ .uri = cases[i][0] });
    g_assert_cmpstr (shown, ==, cases[i][1]);
  }
}

static void
assert_choice (const char *offer, const char *wish, const char *expected)
{
  PelCameraMode wanted;
  g_assert_true (pel_camera_mode_parse (wish, &wanted, NULL));
  g_autoptr (GstCaps) offered = gst_caps_from_string (offer);
  g_autoptr (GstCaps) chosen = pel_camera_choose_caps (offered, &wanted);
  g_assert_cmpint (chosen != NULL, ==, expected != NULL);
  if (chosen == NULL)
    return;
  g_autoptr (GArray) modes = pel_camera_modes_from_caps (chosen);
  g_assert_cmpuint (modes->len, ==, 1);
  assert_mode ((PelCameraMode *) modes->data, expected);
}

static void
test_choice (void)
{
  assert_choice (WEBCAM_CAPS, "", "colour 640x480 29.97");
  assert_choice (WEBCAM_CAPS, "colour 640x480 29.97", "colour 640x480 29.97");
  assert_choice (WEBCAM_CAPS, "1920x1080", "mjpeg 1920x1080 30");
  assert_choice (WEBCAM_CAPS, "15", "colour 640x480 15");
  assert_choice (WEBCAM_CAPS, "h264", NULL);
  const char *ranges = "video/x-raw, format=GRAY8, width=[32, 2000], height=[32, 2000], "
                       "framerate=[1/1, 90/1]";
  assert_choice (ranges, "", "grey 640x480 30");
  assert_choice (ranges, "752x480 60", "grey 752x480 60");
}

static GstDevice *
mock_device_new (const char *name, const char *path)
{
  static GType type;
  if (type == 0)
    type = g_type_register_static_simple (GST_TYPE_DEVICE, "MockDevice", sizeof (GstDeviceClass),
                                          NULL, sizeof (GstDevice), NULL, 0);
  g_autoptr (GstCaps) caps = gst_caps_from_string (WEBCAM_CAPS);
  g_autoptr (GstStructure) properties =
      gst_structure_new ("mock", "device.path", G_TYPE_STRING, path, NULL);
  return g_object_new (type, "display-name", name, "device-class", "Video/Source", "caps", caps,
                       "properties", properties, NULL);
}

static GList *
probe_mocks (GstDeviceProvider *provider)
{
  GList *devices = g_list_append (NULL, mock_device_new ("Second", "/dev/mock10"));
  devices = g_list_append (devices, mock_device_new ("First", "/dev/mock2"));
  devices = g_list_append (devices, mock_device_new ("First", "/dev/mock2"));
  return g_list_append (devices, mock_device_new ("Unreachable", NULL));
}

static void
mock_provider_class_init (void *class, void *data)
{
  GST_DEVICE_PROVIDER_CLASS (class)->probe = probe_mocks;
  gst_device_provider_class_set_static_metadata (class, "Mock", "Video/Source", "Mock", "Pelorus");
}

static void
test_list (void)
{
  /* The real providers go, so that no real camera is touched. */
  GList *real = gst_device_provider_factory_list_get_device_providers (GST_RANK_NONE);
  for (GList *item = real; item != NULL; item = item->next)
    gst_registry_remove_feature (gst_registry_get (), item->data);
  gst_plugin_feature_list_free (real);
  GError *error = NULL;
  g_assert_null (pel_camera_list (&error));
  test_assert_error (&error, "gstreamer1.0-plugins-good");

  gst_device_provider_register (
      NULL, "mock", GST_RANK_PRIMARY,
      g_type_register_static_simple (GST_TYPE_DEVICE_PROVIDER, "MockProvider",
                                     sizeof (GstDeviceProviderClass), mock_provider_class_init,
                                     sizeof (GstDeviceProvider), NULL, 0));
  g_autoptr (GPtrArray) cameras = pel_camera_list (NULL);
  g_assert_cmpuint (cameras->len, ==, 2);
  const PelCameraInfo *first = cameras->pdata[0];
  g_assert_cmpstr (first->name, ==, "First");
  g_assert_cmpstr (first->uri, ==, "/dev/mock2");
  static const char *const modes[] = { "colour 640x480 29.97", "mjpeg 1920x1080 30",
                                       "colour 640x480 15", "colour 1920x1080 5" };
  g_assert_cmpuint (first->modes->len, ==, G_N_ELEMENTS (modes));
  for (size_t i = 0; i < G_N_ELEMENTS (modes); i++)
    assert_mode (&g_array_index (first->modes, PelCameraMode, i), modes[i]);
}

/* Converts a 34×32 frame whose even and odd rows have these values, and checks two rows. */
static void
assert_converts (PelGreyConverter *converter, const char *format, guint flags, const int rows[2],
                 const int expected[2])
{
  g_autofree char *text = g_strconcat ("video/x-raw, width=34, height=32, format=", format, NULL);
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  GstVideoInfo info;
  g_assert_true (gst_video_info_from_caps (&info, caps));
  const int depth = GST_VIDEO_INFO_COMP_PSTRIDE (&info, 0);
  uint8_t *bytes = g_malloc0 (info.size);
  for (int y = 0; y < 32; y++)
    for (int x = 0; x < 34 * depth; x++)
      bytes[y * info.stride[0] + x] = (uint8_t) (rows[y % 2] >> (x % depth * 8));
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (bytes, info.size);
  GST_BUFFER_FLAG_SET (buffer, flags);
  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);
  g_autoptr (PelImage) image = pel_grey_convert (converter, sample, NULL);
  for (int y = 0; y < 32; y++)
    for (int x = 0; x < 34; x++)
      g_assert_cmpint (image->pixels[y * image->stride + x], ==, expected[y % 2]);
}

static void
test_grey (void)
{
  g_autoptr (PelImagePool) pool = pel_image_pool_new ();
  PelGreyConverter converter = { pool, 0 };
  const int rows[] = { 10, 200 };
  const char *interlaced = "GRAY8, interlace-mode=interleaved";
  assert_converts (&converter, "GRAY8", 0, rows, rows);
  assert_converts (&converter, interlaced, GST_VIDEO_BUFFER_FLAG_TFF, rows, (int[]){ 10, 10 });
  assert_converts (&converter, interlaced, 0, rows, (int[]){ 200, 200 });
  assert_converts (&converter, "GRAY8, interlace-mode=mixed", 0, rows, rows);
  assert_converts (&converter, "GRAY16_LE", 0, (int[]){ 40, 800 }, rows);
  assert_converts (&converter, "GRAY16_LE", 0, (int[]){ 2560, 51200 }, rows);
  assert_converts (&converter, "GRAY16_LE", 0, (int[]){ 40, 800 }, (int[]){ 0, 3 });
}

static void
test_meter (void)
{
  const int64_t frame_ns = PEL_NS_PER_S / 20;
  PelFrameMeter meter = { 0 };
  for (int64_t i = 0; i < 50; i++)
    g_assert_cmpint (pel_frame_meter_add (&meter, i * frame_ns, i * frame_ns + 7000000), ==, 0);
  g_assert_cmpfloat_with_epsilon (meter.rate_hz, 20, 1e-9);
  g_assert_cmpfloat_with_epsilon (meter.latency_ms, 7, 1e-9);
  g_assert_cmpint (pel_frame_meter_add (&meter, 53 * frame_ns, 54 * frame_ns), ==, 3);
  g_assert_cmpint (pel_frame_meter_period_ns (&meter), ==, frame_ns);
}

static GstPadProbeReturn
take_pts (GstPad *pad, GstPadProbeInfo *info, void *pts)
{
  *(GstClockTime *) pts = GST_BUFFER_PTS (info->data);
  return GST_PAD_PROBE_DROP;
}

/* Frames stay apart and in order while their PTS go back, their stamps roll over, and the sender
 * restarts. */
static void
test_rtp_log (void)
{
  static const uint32_t ticks[] = { UINT32_MAX - 3000, UINT32_MAX, 3000, 3000, 3000000000 };
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("fakesink", NULL));
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "sink");
  PelRtpLog *log = pel_rtp_log_new ();
  pel_rtp_log_watch (log, element);
  GstClockTime pts = 0;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, take_pts, &pts, NULL);
  gst_element_set_state (element, GST_STATE_PAUSED);
  GstSegment segment;
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (pad, gst_event_new_stream_start ("test"));
  gst_pad_send_event (pad, gst_event_new_segment (&segment));
  for (size_t i = 0; i < G_N_ELEMENTS (ticks); i++) {
    GstBuffer *packet = gst_rtp_buffer_new_allocate (1, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    g_assert_true (gst_rtp_buffer_map (packet, GST_MAP_WRITE, &rtp));
    gst_rtp_buffer_set_timestamp (&rtp, ticks[i]);
    gst_rtp_buffer_unmap (&rtp);
    packet->pts = (10 - i) * GST_SECOND;
    const GstClockTime before = pts;
    gst_pad_chain (pad, packet);
    g_assert_true (i > 0 && ticks[i] == ticks[i - 1] ? pts == before : pts > before);
    PelDeviceStamp stamp;
    int64_t arrival_ns;
    g_assert_true (pel_rtp_log_find (log, pts, &stamp, &arrival_ns));
    g_assert_cmpuint (stamp.ticks, ==, ticks[i]);
  }
  gst_element_set_state (element, GST_STATE_NULL);
  pel_rtp_log_free (log);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_assert_true (pel_gst_init (NULL));
  g_test_add_func ("/camera/mode-text", test_mode_text);
  g_test_add_func ("/camera/any-text", test_any_text);
  g_test_add_func ("/camera/addresses", test_addresses);
  g_test_add_func ("/camera/passwords", test_passwords);
  g_test_add_func ("/camera/choice", test_choice);
  g_test_add_func ("/camera/list", test_list);
  g_test_add_func ("/camera/grey", test_grey);
  g_test_add_func ("/camera/meter", test_meter);
  g_test_add_func ("/camera/rtp-log", test_rtp_log);
  return g_test_run ();
}
